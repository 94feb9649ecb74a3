/* PETSc's KSP: conjugate gradients with BoomerAMG, unless PETSc's options say otherwise.
 *
 * It has no options prefix, so -ksp_monitor, -pc_type and the like apply. Calls are collective.
 */
#pragma once

#include "linear/elements.h"
#include "linear/two_point.h"

struct ksp;

/* Each borrows its matrix, and does not yet look at the values.
 *
 * If `matrix_free`, products are taken on the pairs themselves. Only HYPRE then holds a copy of the
 * matrix, and its hierarchy outlives small changes. Otherwise KSP gets a plain AIJ matrix. */
struct ksp *ksp_create(const struct elements *elements);
struct ksp *ksp_create_two_point(const struct two_point_matrix *matrix, bool matrix_free);

/* Accepts NULL. */
void ksp_destroy(struct ksp *self);

/* Takes up the matrix's present values. */
void ksp_update(struct ksp *self);

/* Stops when the residual over the diagonal has fallen by `tolerance`, or after `max_iterations`.
 * Returns their number, and writes the factor by which it fell. The vectors are consistent, and may
 * be the same array. */
int ksp_solve(struct ksp *self, const double rhs[], double solution[], double tolerance,
              int max_iterations, double *reduction);
