/* The table of formulations. The layers above know a formulation only by its row. */
#pragma once

#include "discretization/mixed.h"
#include "discretization/scheme.h"

enum well_index_method {
    WELL_INDEX_CALIBRATED, /* From the discrete equations on a patch around the well. */
    WELL_INDEX_PEACEMAN    /* From the cell's size, where the cell is a block. */
};

struct discretization {
    const char *title; /* As messages name it. */
    bool is_nodal;     /* Its pressures are at the nodes, and otherwise in the cells. */
    /* Whether the viscosity depends on the pressure only through problem->hydrostatic_offset and
     * the pressure DOFs, so that continuation can make it lag. */
    bool can_lag_viscosity;
    bool needs_cell_order;      /* It relies on subdomain_distribute, so cannot borrow the model. */
    enum formulation companion; /* What an estimate compares it with. */
    enum well_index_method well_index;

    /* Each borrows the problem. A formulation that the paper's method lacks has no mixed form. */
    struct scheme *(*create_scheme)(const struct problem *problem, enum linear_method linear);
    struct mixed *(*create_mixed)(const struct problem *problem);

    /* Returns the discrete pressure at a point of a cell, and writes the velocity there. */
    double (*value_at)(const struct problem *problem, const struct solution *solution, int cell,
                       const double point[3], double velocity[3]);

    /* Collective; NULL for a consistent formulation. The relative error that its inconsistency
     * makes in the energy of this flow. */
    double (*inconsistency)(const struct problem *problem, const struct solution *solution);
};

const struct discretization *discretization_of(enum formulation formulation);
