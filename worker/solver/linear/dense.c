/* Dense Cholesky, in tiles that stay in the processor's registers.
 *
 *     L_jj = sqrt(A_jj - sum_k L_jk^2),     L_ij = (A_ij - sum_k L_ik L_jk) / L_jj,     k < j
 *
 * It is left-looking within a panel of columns and right-looking between panels (Golub and Van
 * Loan, Matrix Computations, section 4.2). A tile is eight rows by four columns.
 *
 * It does not call BLAS. Most fronts are too small for that, and Debian's OpenBLAS falls back to
 * SSE on processors newer than itself.
 */
#include "linear/dense.h"

#include "parallel/vector.h"

#include <assert.h>
#include <math.h>

/* Columns in a panel: a multiple of four, and few enough that a large front's panel stays in the
 * level 2 cache. */
enum { PANEL = 48 };

/* A pivot below this fraction of its original diagonal entry, about four units of round-off, is
 * noise. The absolute floor is for a row of zeros, and leaves room to divide by it. */
static const double RELATIVE_PIVOT_FLOOR = 1e-15, ABSOLUTE_PIVOT_FLOOR = 1e-290;

typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));

/* From the four columns at `first`, subtracts their products with the columns from `from` up to
 * `to`. It overruns into the margins and above the diagonal. */
KERNEL void update_four(struct dense matrix, size_t first, size_t from, size_t to)
{
    for (size_t i = first; i < (size_t)matrix.size; i += 8) {
        quad sum[4][2] = {0};
        for (const double *column = dense_column(matrix, from); column < dense_column(matrix, to);
             column += matrix.stride) {
            quad upper = *(const quad *)(column + i);
            quad lower = *(const quad *)(column + i + 4);
            for (int c = 0; c < 4; c++) {
                sum[c][0] += upper * column[first + c];
                sum[c][1] += lower * column[first + c];
            }
        }
        for (int c = 0; c < 4; c++) {
            quad *target = (quad *)(dense_column(matrix, first + c) + i);
            target[0] -= sum[c][0];
            target[1] -= sum[c][1];
        }
    }
}

/* The same for column j alone. */
KERNEL void subtract_products(struct dense matrix, size_t j, size_t from, size_t to)
{
    for (size_t i = j; i < (size_t)matrix.size; i += 4) {
        quad sum = {0};
        for (size_t k = from; k < to; k++)
            sum += *(const quad *)(dense_column(matrix, k) + i) * dense_column(matrix, k)[j];
        *(quad *)(dense_column(matrix, j) + i) -= sum;
    }
}

/* Finishes column j, which lacks only the products of the columns from `from` on. On entry,
 * factor[0] is the floor for its pivot. */
KERNEL void finish_column(struct dense matrix, size_t j, size_t from, double factor[])
{
    double *column = dense_column(matrix, j);
    subtract_products(matrix, j, from, j);
    double scale = 1 / sqrt(max(fabs(column[j]), factor[0]));
    for (size_t i = j; i < (size_t)matrix.size; i += 4)
        *(quad *)(column + i) *= scale;
    vector_copy(matrix.size - j, factor, column + j);
    factor[0] = scale;
}

struct dense dense_zero(int size, double room[])
{
    struct dense matrix = {size, dense_stride(size), room};
    for (int j = 0; j < size + DENSE_MARGIN / 2; j++) {
        int top = j < 4 ? 0 : j - 4; /* A tile reaches above the diagonal. */
        vector_zero(matrix.stride - top, dense_column(matrix, j) + top);
    }
    return matrix;
}

HOT void dense_eliminate(struct dense matrix, int pivots, double factor[], double complement[])
{
    assert(pivots >= 0 && pivots <= matrix.size);
    int size = matrix.size;
    /* Each column of the factor holds the floor for its pivot until it is finished. */
    for (int j = 0; j < pivots; j++)
        factor[dense_packed_size(size, j)] =
            RELATIVE_PIVOT_FLOOR * fabs(dense_column(matrix, j)[j]) + ABSOLUTE_PIVOT_FLOOR;
    for (int first = 0; first < pivots; first += PANEL) {
        int last = first + PANEL < pivots ? first + PANEL : pivots;
        int next = first;
        for (; next < last; next += 4) {
            if (next > first)
                update_four(matrix, next, first, next);
            for (int j = next; j < next + 4 && j < last; j++)
                finish_column(matrix, j, next, factor + dense_packed_size(size, j));
        }
        /* The last group of four may reach past the pivots, and has been updated only in part. */
        for (int j = last; j < next && j < size; j++)
            subtract_products(matrix, j, next - 4, last);
        for (; next < size; next += 4)
            update_four(matrix, next, first, last);
    }
    for (int j = pivots; j < size; j++) {
        vector_copy(size - j, complement, dense_column(matrix, j) + j);
        complement += size - j;
    }
}

/* Up to four columns of a packed factor, each placed so that its index is the row. */
struct group {
    int first, count;
    const double *column[4]; /* Those past the count repeat the last. */
};

KERNEL struct group group_at(int size, int pivots, const double factor[], int first)
{
    struct group group = {first, pivots - first < 4 ? pivots - first : 4};
    const double *column = factor + dense_packed_size(size, first) - first;
    for (int c = 0; c < 4; c++) {
        group.column[c] = column;
        column += c + 1 < group.count ? size - (first + c) - 1 : 0;
    }
    return group;
}

HOT void dense_forward(int size, int pivots, const double factor[], double x[])
{
    for (int first = 0; first < pivots; first += 4) {
        struct group g = group_at(size, pivots, factor, first);
        double value[4] = {0};
        for (int c = 0; c < 4 && c < g.count; c++) {
            double rest = x[first + c];
            for (int k = 0; k < c; k++)
                rest -= g.column[k][first + c] * value[k];
            value[c] = rest * g.column[c][first + c];
            x[first + c] = value[c];
        }
        for (int i = first + g.count; i < size; i += 4) {
            quad sum = *(quad *)(x + i);
            for (int c = 0; c < 4; c++)
                sum -= *(const quad *)(g.column[c] + i) * value[c];
            *(quad *)(x + i) = sum;
        }
    }
}

HOT void dense_backward(int size, int pivots, const double factor[], double x[])
{
    *(quad *)(x + size) = (quad){0};
    for (int first = (pivots + 3) / 4 * 4 - 4; first >= 0; first -= 4) {
        struct group g = group_at(size, pivots, factor, first);
        quad sum[4] = {0};
        for (int i = first + g.count; i < size; i += 4)
            for (int c = 0; c < 4; c++)
                sum[c] += *(const quad *)(g.column[c] + i) * *(const quad *)(x + i);
        for (int c = 3; c >= 0; c--) {
            if (c >= g.count)
                continue;
            double rest = x[first + c] - ((sum[c][0] + sum[c][2]) + (sum[c][1] + sum[c][3]));
            for (int k = g.count - 1; k > c; k--)
                rest -= g.column[c][first + k] * x[first + k];
            x[first + c] = rest * g.column[c][first + c];
        }
    }
}
