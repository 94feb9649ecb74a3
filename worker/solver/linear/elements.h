/* A symmetric positive definite matrix, given as the sum of one small matrix for each cell. */
#pragma once

#include "linear/pattern.h"
#include "parallel/halo.h"

enum { MAX_ELEMENT_SIZE = 12 }; /* Unknowns in the element of a simplex, with its wells. */

struct elements {
    const struct halo *halo;
    int count; /* In the order of partition/bisect.h. */
    /* Element e has the unknowns from unknowns[start[e]] up to unknowns[start[e + 1]]. One that is
     * -1 is left out. The entries of one that appears twice are added. An unknown in no element is
     * 0 in every solution. */
    const int *start, *unknowns;
    /* Writes the whole of an element's matrix, row by row. */
    void (*matrix)(const void *context, int element, double *values);
    const void *context;
    int max_size; /* No element has more unknowns than this; 0 stands for MAX_ELEMENT_SIZE. */
};

/* Room for any one element: its matrix, and an index for each of its unknowns. */
struct element_buffer {
    int capacity;
    double *values;
    int *rows;
};

struct element_buffer element_buffer_create(const struct elements *elements);
void element_buffer_clear(struct element_buffer *buffer);

/* Writes an element's matrix to buffer->values, and returns the number of its unknowns. */
static inline int elements_load(const struct elements *elements, int element,
                                const struct element_buffer *buffer)
{
    int size = elements->start[element + 1] - elements->start[element];
    assert(size <= buffer->capacity);
    elements->matrix(elements->context, element, buffer->values);
    return size;
}

/* Where this rank's share of the matrix has entries. */
struct pattern elements_pattern(const struct elements *elements);

/* This rank's share of the matrix, with a copy of that pattern. */
struct csr_matrix elements_assemble(const struct elements *elements, const struct pattern *pattern);

/* The number of unknowns that are in both halves of this rank's elements. */
int elements_separator_size(const struct elements *elements);
