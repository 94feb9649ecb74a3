/* Solving a symmetric positive definite (SPD) system by whichever method suits it.
 *
 * Every call is collective, and every vector is consistent.
 */
#pragma once

#include "job/job.h"
#include "linear/elements.h"
#include "linear/two_point.h"
#include "mesh/mesh.h"

struct spd_solver;

struct spd_options {
    enum linear_method method;
    int dim;
    double anisotropy, heterogeneity; /* As in struct problem. */
    int common;                       /* Global unknowns, before those of the faces or nodes. */
    /* The unknowns are on faces. Multigrid then iterates to the tolerance. On nodes it takes one
     * cycle, and leaves the rest to the caller's Krylov method. */
    bool on_faces;
    /* For the faces of simplices, and implies on_faces: the mesh, whose nodes make a much smaller
     * space for multigrid. Otherwise NULL. */
    const struct mesh *mesh;
    const struct ghosts *node_ghosts;
    double memory_limit; /* Bytes that the whole job may use over all ranks; 0 for no limit. */
};

/* Each borrows its matrix, both the struct and the arrays, and does not yet look at the values. */
struct spd_solver *spd_create(const struct elements *elements, const struct spd_options *options);
struct spd_solver *spd_create_two_point(const struct two_point_matrix *matrix,
                                        const struct spd_options *options);

/* Accepts NULL. */
void spd_destroy(struct spd_solver *self);

/* Fails, on every rank, if the job asks for the direct solver and its factor cannot fit in memory.
 * Call it before the first spd_update, which takes that memory. */
int spd_check_memory(const struct spd_solver *self, struct error *err);

/* Call it before the first solve, and after the elements marked in `changed` have changed. NULL
 * stands for all of them, and is what a two-point matrix takes: its changes are found here. */
void spd_update(struct spd_solver *self, const bool changed[]);

/* Reduces the residual over the diagonal by `tolerance` or more, if it can. Returns the number of
 * multigrid cycles, or 1 for a direct solve. The vectors may be the same array. */
int spd_solve(struct spd_solver *self, const double rhs[], double solution[], double tolerance);

/* Not collective: "direct", "multigrid" or "petsc". */
const char *spd_method(const struct spd_solver *self);
