/* Linear systems that rank 0 assembles and all ranks solve.
 *
 * Rank 0 has the whole mesh, because it refines it, and so its code for the intervals is plain and
 * serial. It hands each rank a share of the elements, and later the right-hand sides. The other
 * ranks call shared_systems_serve, and do as they are told until rank 0 calls
 * shared_systems_dismiss. */
#pragma once

#include "linear/spd_solver.h"

enum { MAX_SHARED_SYSTEMS = 2 }; /* That can live at one time, each in its own slot. */

/* A symmetric positive definite matrix as a sum of elements. The caller owns the arrays. */
struct assembly {
    int unknown_count, element_count;
    int *start, *unknowns; /* As in struct elements. */
    double *values;        /* Each element's whole matrix, one after the other. */
};

struct shared_systems {
    struct comm comm;
    struct share *shares[MAX_SHARED_SYSTEMS];
};

/* The first element of a rank. Each rank's run should be in the order of partition/bisect.h. */
int shared_systems_first_element(struct comm comm, int element_count, int rank);

/* These are for rank 0. A matrix replaces the one in its slot. */
void shared_systems_set_matrix(struct shared_systems *systems, int slot,
                               const struct assembly *assembly, const struct spd_options *options);
/* Replaces a right-hand side by the solution, to about `tolerance`. Unknowns that are in no element
 * become 0. Returns the number of multigrid cycles, or 0 for a direct solve. */
int shared_systems_solve(struct shared_systems *systems, int slot, double vector[],
                         double tolerance);
void shared_systems_dismiss(struct shared_systems *systems);

/* This is for the other ranks. */
void shared_systems_serve(struct comm comm);
