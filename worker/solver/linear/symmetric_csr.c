/* Ordering and assembling the lower triangle. */
#include "linear/symmetric_csr.h"

#include "base/memory.h"
#include "parallel/vector.h"

#include <math.h>

enum { BLOCK = 4096, COLORS = 16, LENGTHS = 8 };

/* Rows that are left without a colour share the last one. That costs speed only. */
static void order_block(const struct pattern *whole, const bool shared[], int first, int last,
                        int permutation[], int *next)
{
    unsigned char color[BLOCK], key[BLOCK];
    int start[COLORS * LENGTHS + 1] = {0};
    for (int u = first; u < last; u++) {
        unsigned taken = 0;
        for (int at = whole->start[u]; whole->columns[at] < u; at++)
            taken |= whole->columns[at] >= first ? 1U << color[whole->columns[at] - first] : 0;
        color[u - first] = (unsigned char)__builtin_ctz(~taken | 1U << (COLORS - 1));
    }
    for (int u = first; u < last; u++) {
        int before = 0;
        for (int at = whole->start[u]; at < whole->start[u + 1]; at++) {
            int v = whole->columns[at];
            before +=
                !shared[v] && (v < first || (v < last && color[v - first] < color[u - first]));
        }
        key[u - first] =
            (unsigned char)(color[u - first] * LENGTHS + (before < LENGTHS ? before : LENGTHS - 1));
        start[key[u - first] + 1] += !shared[u];
    }
    for (int k = 0; k < COLORS * LENGTHS; k++)
        start[k + 1] += start[k];
    for (int u = first; u < last; u++)
        if (!shared[u])
            permutation[u] = *next + start[key[u - first]]++;
    *next += start[COLORS * LENGTHS];
}

static void order_unknowns(struct symmetric_csr *matrix, const struct pattern *whole)
{
    const struct halo *halo = matrix->elements->halo;
    bool *shared = halo_shared(halo);
    matrix->permutation = NEW(int, halo->size);
    for (int first = 0; first < halo->size; first += BLOCK)
        order_block(whole, shared, first, first + BLOCK < halo->size ? first + BLOCK : halo->size,
                    matrix->permutation, &matrix->inner_count);
    for (int u = 0, next = matrix->inner_count; u < halo->size; u++)
        if (shared[u])
            matrix->permutation[u] = next++;
    free(shared);
    matrix->halo = halo_reorder(halo, matrix->permutation);
}

/* The pattern of `lower`, or of `among`. */
static struct pattern select_entries(const struct symmetric_csr *matrix,
                                     const struct pattern *whole, const int unknown_at[],
                                     bool of_lower)
{
    int size = matrix->halo->size, first = of_lower ? 0 : matrix->inner_count, count = 0;
    struct pattern kept = {NEW(int, size - first + 2),
                           NEW(int, of_lower ? whole->start[size] / 2 : 0)};
    size_t capacity = of_lower ? whole->start[size] / 2 : 0;
    for (int row = first; row < size; kept.start[++row - first] = count)
        for (int at = whole->start[unknown_at[row]]; at < whole->start[unknown_at[row] + 1]; at++) {
            int column = matrix->permutation[whole->columns[at]], hole = count;
            if (of_lower ? column >= row || column >= matrix->inner_count
                         : column < matrix->inner_count)
                continue;
            if ((size_t)++count > capacity)
                kept.columns = memory_reserve(kept.columns, &capacity, count, sizeof(int));
            for (; hole > kept.start[row - first] && kept.columns[hole - 1] > column; hole--)
                kept.columns[hole] = kept.columns[hole - 1];
            kept.columns[hole] = column;
        }
    return kept;
}

static void find_runs(struct symmetric_csr *matrix)
{
    const int *start = matrix->lower_pattern.start;
    matrix->runs = NEW(int, matrix->inner_count + 1);
    for (int row = 0; row < matrix->inner_count; row++)
        if (row == 0 || start[row + 1] - start[row] != start[row] - start[row - 1])
            matrix->runs[matrix->run_count++] = row;
    matrix->runs[matrix->run_count] = matrix->inner_count;
}

struct symmetric_csr *symmetric_csr_create(const struct elements *elements)
{
    int size = elements->halo->size, *unknown_at = NEW(int, size);
    struct symmetric_csr *matrix = NEW(struct symmetric_csr, 1);
    struct pattern whole = elements_pattern(elements);
    matrix->elements = elements;
    order_unknowns(matrix, &whole);
    for (int u = 0; u < size; u++)
        unknown_at[matrix->permutation[u]] = u;
    matrix->lower_pattern = select_entries(matrix, &whole, unknown_at, true);
    matrix->shared_pattern = select_entries(matrix, &whole, unknown_at, false);
    pattern_clear(&whole);
    free(unknown_at);
    find_runs(matrix);
    matrix->lower = NEW(float, matrix->lower_pattern.start[size]);
    matrix->shared_block = NEW(double, matrix->shared_pattern.start[size - matrix->inner_count]);
    matrix->inverse_diagonal = NEW(double, size);
    return matrix;
}

void symmetric_csr_destroy(struct symmetric_csr *matrix)
{
    if (!matrix)
        return;
    halo_destroy(matrix->halo);
    pattern_clear(&matrix->lower_pattern);
    pattern_clear(&matrix->shared_pattern);
    free(matrix->lower);
    free(matrix->shared_block);
    free(matrix->runs);
    free(matrix->permutation);
    free(matrix->inverse_diagonal);
    free(matrix);
}

static double *shared_entry(const struct symmetric_csr *matrix, int row, int column)
{
    return &matrix->shared_block[pattern_find(&matrix->shared_pattern, row - matrix->inner_count,
                                              column)];
}

/* Adds to an entry and to its mirror image. The row is not before the column. */
static void add_entry(struct symmetric_csr *matrix, int row, int column, double value,
                      double diagonal[])
{
    if (column >= matrix->inner_count) {
        *shared_entry(matrix, row, column) += value;
        *shared_entry(matrix, column, row) += row == column ? 0 : value;
    } else if (row == column) {
        diagonal[row] += value;
    } else {
        float *entry = &matrix->lower[pattern_find(&matrix->lower_pattern, row, column)];
        double exact = *entry + value;
        *entry = (float)exact;
        diagonal[row] += exact - *entry;
        diagonal[column] += exact - *entry;
    }
}

static void add_element(struct symmetric_csr *matrix, int element,
                        const struct element_buffer *buffer, double diagonal[])
{
    const struct elements *elements = matrix->elements;
    const int *unknowns = elements->unknowns + elements->start[element];
    int *rows = buffer->rows;
    int size = elements_load(elements, element, buffer);
    for (int i = 0; i < size; i++) {
        rows[i] = unknowns[i] < 0 ? -1 : matrix->permutation[unknowns[i]];
        for (int j = 0; j <= i && rows[i] >= 0; j++) {
            int row = rows[i] > rows[j] ? rows[i] : rows[j];
            int column = rows[i] > rows[j] ? rows[j] : rows[i];
            /* An unknown that appears twice puts an entry and its mirror image on the diagonal. */
            int copies = j < i && row == column ? 2 : 1;
            if (column >= 0)
                add_entry(matrix, row, column, copies * buffer->values[i * size + j], diagonal);
        }
    }
}

void symmetric_csr_assemble(struct symmetric_csr *matrix)
{
    int size = matrix->halo->size;
    const int *start = matrix->shared_pattern.start;
    double *diagonal = matrix->inverse_diagonal;
    memset(matrix->lower, 0, matrix->lower_pattern.start[size] * sizeof *matrix->lower);
    vector_zero(start[size - matrix->inner_count], matrix->shared_block);
    vector_zero(size, diagonal);
    struct element_buffer buffer = element_buffer_create(matrix->elements);
    for (int e = 0; e < matrix->elements->count; e++)
        add_element(matrix, e, &buffer, diagonal);
    element_buffer_clear(&buffer);
    for (int row = matrix->inner_count; row < size; row++, start++) {
        double sum = 0;
        for (int at = start[0]; at < start[1]; at++)
            sum += fabs(matrix->shared_block[at]);
        *shared_entry(matrix, row, row) -= sum;
        diagonal[row] += sum;
    }
    halo_add(matrix->halo, diagonal);
    for (int row = 0; row < size; row++)
        matrix->inverse_diagonal[row] = diagonal[row] > 0 ? 1 / diagonal[row] : 0;
}
