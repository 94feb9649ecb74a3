/* A rank's share of the matrix, kept for Gauss-Seidel sweeps: A = lower + diagonal + lower' +
 * among.
 *
 * The unknowns are reordered. The inner ones, which are the rank's alone, come first, in blocks
 * that fit the cache; in a block by colour, so that no row waits for the one before it; and in a
 * colour by their length, so that the processor can foresee the loops.
 *
 * Shared unknowns come last, and are relaxed all at once. Their diagonal is summed over the ranks
 * and enlarged enough for that to converge; `among` has the rest of the entries between them.
 *
 * `lower` is in single precision. The diagonal takes up its rounding, so that each row keeps its
 * sum: otherwise rounding in a permeable body would outweigh the flow through the tight rock around
 * it.
 */
#pragma once

#include "linear/elements.h"
#include "linear/pattern.h"

struct symmetric_csr {
    const struct elements *elements;
    struct halo *halo; /* Of vectors in this order. */
    int *permutation;  /* Of each unknown. */
    int inner_count;
    int run_count, *runs; /* Where each run of inner rows of one length starts, then `inner`. */
    struct pattern lower_pattern;
    struct pattern shared_pattern; /* Its rows count from the first shared one. */
    float *lower;
    double *shared_block;
    double *inverse_diagonal; /* Of the diagonal; 0 for an unknown in no element. */
};

/* Collective. It borrows the elements. */
struct symmetric_csr *symmetric_csr_create(const struct elements *elements);

/* Accepts NULL. */
void symmetric_csr_destroy(struct symmetric_csr *matrix);

/* Collective. */
void symmetric_csr_assemble(struct symmetric_csr *matrix);
