/* Finite volumes with the two-point flux approximation, on cells of any shape (K. Aziz and
 * A. Settari, Petroleum Reservoir Simulation, 1979). It is conservative and monotone, but
 * consistent only where the cells are K-orthogonal. */
#pragma once

#include "discretization/scheme.h"

/* Pairs of unknowns between which fluid flows. The first of each is a cell of this rank. */
struct connections {
    int count;
    int first_perforation; /* The map's perforations come last, in their order. */
    int (*pairs)[2];
    double *conductance; /* Transmissibility over the viscosity that counts as 1. */
    int *face;           /* For those before the perforations. */

    /* The hydrostatic offset at which the viscosity is taken. NULL if it makes no difference. */
    double *offset;
    /* The work that a varying body force does from the first to the second. NULL without one. */
    double *shift;
};

/* Collective. `face_unknowns` comes from dof_map_on_cells. */
struct connections connections_create(const struct problem *problem, const struct dof_map *map,
                                      const int face_unknowns[]);
void connections_clear(struct connections *connections);

/* As in struct discretization. */
struct scheme *tpfa_scheme_create(const struct problem *problem, enum linear_method linear);
double tpfa_inconsistency(const struct problem *problem, const struct solution *solution);
