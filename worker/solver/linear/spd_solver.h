/* Solving a symmetric positive definite system by whichever method suits it. Calls are collective.
 */
#pragma once

#include "job/job.h"
#include "linear/elements.h"
#include "mesh/mesh.h"

struct spd_solver;

struct spd_options {
    enum linear_method method;
    int dim;
    double anisotropy, heterogeneity; /* As in struct problem. */
    int common;                       /* Unknowns before those of the faces or nodes. */
    /* If the unknowns are faces: the mesh, whose nodes make a much smaller space for multigrid. */
    const struct mesh *mesh;
    const struct ghosts *node_ghosts;
};

/* It borrows the elements, and does not yet look at their matrices. */
struct spd_solver *spd_create(const struct elements *elements, const struct spd_options *setting);

/* Accepts NULL. */
void spd_destroy(struct spd_solver *self);

/* Call it before the first solve, and after the elements marked in `changed` have changed. */
void spd_update(struct spd_solver *self, const bool changed[]);

/* Reduces the residual by `tolerance` or more, if it can; for 1, it takes one multigrid cycle.
 * Returns the number of cycles, or 1 for a direct solve. */
int spd_solve(struct spd_solver *self, const double rhs[], double solution[], double tolerance);

/* "direct" or "multigrid". */
const char *spd_method(const struct spd_solver *self);
