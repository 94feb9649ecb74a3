/* The lowest-order Raviart-Thomas element on simplices: a flow for each face, and a pressure for
 * each cell (P. A. Raviart and J. M. Thomas, A mixed finite element method for 2nd order elliptic
 * problems, 1977). */
#pragma once

#include "discretization/hybrid/cell.h"
#include "discretization/mixed.h"

struct hybrid_cells rt0_cells_create(const struct problem *problem);

/* As in struct discretization. */
struct scheme *rt0_scheme_create(const struct problem *problem, enum linear_method linear);
struct mixed *rt0_mixed_create(const struct problem *problem);
double rt0_value_at(const struct problem *problem, const struct solution *solution, int cell,
                    const double point[3], double velocity[3]);
