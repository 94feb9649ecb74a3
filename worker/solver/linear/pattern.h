/* Sparse matrices in compressed rows (CSR), and the sparsity of a sum of elements. */
#pragma once

#include <assert.h>

struct pattern {
    int *start, *columns; /* The columns of each row rise. */
};

/* Element e has the unknowns from unknowns[start[e]] up to unknowns[start[e + 1]], or `width` of
 * them if start is NULL. One that is -1 is left out. Every row has its diagonal. */
struct pattern pattern_create(int size, int count, const int start[], int width,
                              const int unknowns[]);
void pattern_clear(struct pattern *pattern);

/* The index of an entry, which must exist. The binary search has no branch to mispredict. */
static inline int pattern_find(const struct pattern *pattern, int row, int column)
{
    int low = pattern->start[row];
    for (int count = pattern->start[row + 1] - low; count > 1; count -= count / 2)
        low += pattern->columns[low + count / 2] <= column ? count / 2 : 0;
    assert(pattern->columns[low] == column);
    return low;
}

struct csr_matrix {
    struct pattern pattern;
    double *values;
};

void csr_clear(struct csr_matrix *matrix);

static inline double *csr_entry(const struct csr_matrix *matrix, int row, int column)
{
    return &matrix->values[pattern_find(&matrix->pattern, row, column)];
}
