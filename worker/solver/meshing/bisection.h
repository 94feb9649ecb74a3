/* One pass of longest-edge bisection in a metric (Rivara 1984), for refinement.c. */
#pragma once

#include "meshing/refinement.h"

/* A mesh on the way from the coarse one to the fine one. It has faces, but no groups. */
struct bisection {
    struct refinement refinement;
    int *pending; /* By cell: the bisections that are still asked of it. */
};

/* Halves each cell that has a bisection pending, and as many others as conformity needs. The
 * requests are by coarse cell. The children of a cell follow each other, in their parents' order.
 */
struct bisection bisection_pass(const struct bisection *before,
                                const struct cell_request *requests);
