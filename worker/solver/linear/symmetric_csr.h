/* A rank's share of a symmetric matrix in compressed rows, arranged for Gauss-Seidel sweeps:
 *
 *     A = lower + D + lower' + shared_block
 *
 * The unknowns are permuted. The inner ones, which only this rank has, come first, in blocks that
 * fit the cache. A block is sorted by colour, so that no row depends on the one before it, and a
 * colour by row length, so that the processor predicts the loops.
 *
 * Shared unknowns come last, and are relaxed all at once by l1 Jacobi (Baker, Falgout, Kolev and
 * Yang 2011, SIAM J. Sci. Comput. 33): their D is the sum over the ranks of the absolute values of
 * the entries between shared unknowns. `shared_block` is those entries less this rank's part of D.
 *
 * `lower` is in single precision. D takes up its rounding, so that each row keeps its sum.
 * Otherwise rounding in a permeable body would outweigh the flow through the tight rock around it.
 */
#pragma once

#include "linear/elements.h"
#include "linear/pattern.h"

struct symmetric_csr {
    const struct elements *elements;
    struct halo *halo; /* Of permuted vectors. */
    int *permutation;  /* The row of each unknown. */
    int inner_count;
    int run_count;
    int *runs; /* Where each run of inner rows of one length starts, and then inner_count. */
    struct pattern lower_pattern;
    struct pattern shared_pattern; /* Its rows count from the first shared one. */
    float *lower;
    double *shared_block;
    double *inverse_diagonal; /* Of D; 0 for an unknown in no element. */
};

/* Collective. It borrows the elements. */
struct symmetric_csr *symmetric_csr_create(const struct elements *elements);

/* Accepts NULL. */
void symmetric_csr_destroy(struct symmetric_csr *matrix);

/* Collective. Takes up the elements' present values. */
void symmetric_csr_assemble(struct symmetric_csr *matrix);
