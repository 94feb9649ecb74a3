/* Conjugate gradients for a system on faces. The preconditioner is a Gauss-Seidel sweep, a
 * BoomerAMG cycle on a coarse space, and the sweep backward. Calls are collective. */
#pragma once

#include "linear/nodal_space.h"

struct two_level;

/* It borrows both. With no nodal space, BoomerAMG works on the faces themselves: each cycle costs
 * several times as much, but it can tell apart bodies of rock that touch only at nodes. */
struct two_level *two_level_create(const struct elements *faces, const struct nodal_space *nodal);

/* Accepts NULL. */
void two_level_destroy(struct two_level *self);

/* Takes up the elements' present matrices. An old hierarchy is slower, but still right. */
void two_level_update(struct two_level *self, bool new_hierarchy);

/* Stops when the residual over the diagonal has fallen by `tolerance`, or after `max_iterations`
 * iterations. Returns their number, and writes the factor by which it fell. */
int two_level_solve(struct two_level *self, const double rhs[], double solution[], double tolerance,
                    int max_iterations, double *reduction);
