/* A symmetric positive definite matrix, given as the sum of one small matrix for each cell. */
#pragma once

#include "parallel/halo.h"

enum { MAX_ELEMENT_SIZE = 12 }; /* Unknowns in one element. */

struct elements {
    const struct halo *halo;
    int count; /* In the order of partition/bisect.h. */
    /* Element e has the unknowns from unknowns[start[e]] up to unknowns[start[e + 1]]. One that is
     * -1 is left out. An unknown in no element is 0 in every solution. */
    const int *start, *unknowns;
    /* Writes the whole of an element's matrix, row by row. */
    void (*matrix)(const void *context, int element, double *values);
    const void *context;
};
