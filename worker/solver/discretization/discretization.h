/* The table of formulations. The layers above know a formulation only by its row. */
#pragma once

#include "discretization/mixed.h"
#include "discretization/scheme.h"

/* Where a formulation errs badly, and how to tell from an answer. */
struct weakness {
    /* Collective. The relative error that it makes in the energy of this flow. */
    double (*measure)(const struct problem *problem, const struct solution *solution);
    double limit; /* Over this the user is warned. */
    const char *cause, *remedy;
};

struct discretization {
    const char *title; /* As messages name it. */
    bool is_nodal;     /* Its pressures are at the nodes, and otherwise in the cells. */
    /* Whether the viscosity depends on the pressure only through problem->hydrostatic_offset and
     * the pressure DOFs, so that continuation can make it lag. */
    bool can_lag_viscosity;
    bool needs_cell_order;      /* It relies on subdomain_distribute, so cannot borrow the model. */
    enum formulation companion; /* What an estimate compares it with. */

    /* Each borrows the problem. A formulation that the paper's method lacks has no mixed form. */
    struct scheme *(*create_scheme)(const struct problem *problem, enum linear_method linear);
    struct mixed *(*create_mixed)(const struct problem *problem);

    /* Returns the discrete pressure at a point of a cell, and writes the velocity there. */
    double (*value_at)(const struct problem *problem, const struct solution *solution, int cell,
                       const double point[3], double velocity[3]);

    const struct weakness *weakness; /* NULL if none is known. */
};

const struct discretization *discretization_of(enum formulation formulation);
