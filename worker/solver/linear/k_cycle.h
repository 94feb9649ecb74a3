/* Conjugate gradients with aggregation multigrid, for a two-point matrix on one rank. */
#pragma once

#include "linear/two_point.h"

struct k_cycle;

/* It borrows the matrix, and does not yet look at the values. */
struct k_cycle *k_cycle_create(const struct two_point_matrix *matrix);

/* Accepts NULL. */
void k_cycle_destroy(struct k_cycle *self);

/* Takes up the matrix's present values. */
void k_cycle_update(struct k_cycle *self);

/* As ksp_solve in linear/ksp.h. */
int k_cycle_solve(struct k_cycle *self, const double rhs[], double solution[], double tolerance,
                  int max_iterations, double *reduction);
