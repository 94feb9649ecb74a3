/* The plan of a nested dissection (George 1973, SIAM J. Numer. Anal. 10): which unknowns are
 * eliminated where.
 *
 * Halving the elements again and again makes a binary tree. An unknown is eliminated at the lowest
 * vertex that has all its elements, in a dense matrix called a front. Unknowns that other ranks
 * share are never eliminated: they are the border of the root.
 */
#pragma once

#include "linear/elements.h"

struct front {
    int first, pivots; /* It eliminates these positions of the elimination order. */
    int border;        /* It passes this many unknowns on to its parent. */
    int left;          /* Its first child, or -1 for a leaf. The second is the front before it. */
    int first_element, last_element;
    size_t rows;               /* Where its border starts in `border_rows` and `in_parent`. */
    size_t factor, complement; /* Where its packed numbers start. */
};

struct dissection {
    int front_count;
    struct front *fronts; /* Children before parents. */
    int *permutation;     /* Each unknown's position in the elimination order, or -1. */
    int ordered_count;
    int *border_rows;   /* The positions in each front's border, rising. */
    int *in_parent;     /* The row of each of those in the parent's front. */
    int max_front_size; /* The size of the largest front. */
    size_t factor_size, complement_size;
    double operations; /* Multiplications and additions in a whole factorisation. */
};

/* Not collective. */
struct dissection *dissection_create(const struct elements *elements, const bool shared[]);

/* Accepts NULL. */
void dissection_destroy(struct dissection *plan);
