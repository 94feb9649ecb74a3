/* What the direct solver and multigrid would cost, and whether the direct solver fits in memory.
 *
 * Costs are for the busiest rank, in the factorisation's floating-point operations, of which a core
 * does about 2e10 a second.
 */
#pragma once

#include "linear/cholesky.h"
#include "linear/spd_solver.h"

enum multigrid_kind {
    MULTIGRID_NODAL_SPACE, /* Relaxation on the faces, and BoomerAMG on the nodes. */
    MULTIGRID_FULL,        /* BoomerAMG on all the unknowns of a sum of elements. */
    MULTIGRID_AGGREGATION, /* The K-cycle, on a two-point matrix that one rank has. */
    MULTIGRID_TWO_POINT    /* BoomerAMG on a two-point matrix. */
};

/* The kind to start with, for a sum of elements. */
enum multigrid_kind cost_first_multigrid(const struct spd_options *options);

double cost_of_iteration(enum multigrid_kind kind, double unknowns);

/* Each is for a whole job, on a matrix that this kind of multigrid would take. */
double cost_of_multigrid(enum multigrid_kind kind, const struct spd_options *options,
                         double unknowns);
double cost_of_direct(enum multigrid_kind kind, struct cholesky_cost factor);

/* A low estimate of a factor that is not yet planned, from the size of its first separator. */
struct cholesky_cost cost_from_separator(double size);

/* Bytes for each rank. */
struct memory_room {
    double left;      /* Before the job or a host would reach its limit. */
    double advisable; /* What a factor may take unasked. */
    double limit;     /* The limit that binds, over all ranks. */
};

/* Collective. `job_limit` is over all ranks, and 0 for none. */
struct memory_room cost_memory_room(struct comm comm, double job_limit, double unknowns);
