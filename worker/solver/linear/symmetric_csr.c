/* Ordering and assembling the lower triangle of a symmetric matrix. */
#include "linear/symmetric_csr.h"

#include "base/memory.h"
#include "parallel/vector.h"

#include <math.h>

/* A block's rows and vectors take about 400 kB, the size of a level 2 cache. The other two limits
 * suit the faces of tetrahedra, which have six neighbours. All three affect only speed. */
enum { BLOCK = 4096, COLORS = 16, LENGTHS = 8 };

/* The unknowns from `first` up to `last`. */
struct block {
    int first, last;
    unsigned char color[BLOCK];
};

/* Greedy colouring. Rows that are left without a colour share the last one. */
static void color_block(const struct pattern *whole, struct block *block)
{
    for (int u = block->first; u < block->last; u++) {
        unsigned taken = 0;
        for (int at = whole->start[u]; whole->columns[at] < u; at++)
            if (whole->columns[at] >= block->first)
                taken |= 1U << block->color[whole->columns[at] - block->first];
        unsigned available = ~taken | 1U << (COLORS - 1);
        block->color[u - block->first] = (unsigned char)__builtin_ctz(available);
    }
}

/* Orders rows by colour, and then by the length that they will have in `lower`. */
static int sort_key(const struct pattern *whole, const bool shared[], const struct block *block,
                    int unknown)
{
    int color = block->color[unknown - block->first];
    int length = 0;
    for (int at = whole->start[unknown]; at < whole->start[unknown + 1]; at++) {
        int other = whole->columns[at];
        bool is_earlier = other < block->first ||
                          (other < block->last && block->color[other - block->first] < color);
        length += is_earlier && !shared[other];
    }
    return color * LENGTHS + (length < LENGTHS ? length : LENGTHS - 1);
}

/* Gives the block's inner unknowns the next rows, by a counting sort. */
static void order_block(struct symmetric_csr *matrix, const struct pattern *whole,
                        const bool shared[], const struct block *block)
{
    unsigned char keys[BLOCK];
    int start[COLORS * LENGTHS + 1] = {0};
    for (int u = block->first; u < block->last; u++) {
        int key = sort_key(whole, shared, block, u);
        keys[u - block->first] = (unsigned char)key;
        start[key + 1] += !shared[u];
    }
    for (int key = 0; key < COLORS * LENGTHS; key++)
        start[key + 1] += start[key];

    for (int u = block->first; u < block->last; u++)
        if (!shared[u])
            matrix->permutation[u] = matrix->inner_count + start[keys[u - block->first]]++;
    matrix->inner_count += start[COLORS * LENGTHS];
}

static void order_unknowns(struct symmetric_csr *matrix, const struct pattern *whole)
{
    const struct halo *halo = matrix->elements->halo;
    bool *shared = halo_shared(halo);
    matrix->permutation = NEW(int, halo->size);
    for (int first = 0; first < halo->size; first += BLOCK) {
        struct block block = {first, first + BLOCK < halo->size ? first + BLOCK : halo->size};
        color_block(whole, &block);
        order_block(matrix, whole, shared, &block);
    }

    int next = matrix->inner_count;
    for (int u = 0; u < halo->size; u++)
        if (shared[u])
            matrix->permutation[u] = next++;
    assert(next == halo->size);
    free(shared);
    matrix->halo = halo_reorder(halo, matrix->permutation);
}

/* Adds a column to a sorted row, which has room for it. */
static void insert_column(int columns[], int length, int column)
{
    int hole = length;
    for (; hole > 0 && columns[hole - 1] > column; hole--)
        columns[hole] = columns[hole - 1];
    columns[hole] = column;
}

/* The pattern of `lower`, or else of `shared_block`. */
static struct pattern select_entries(const struct symmetric_csr *matrix,
                                     const struct pattern *whole, const int unknown_at[],
                                     bool of_lower)
{
    int size = matrix->halo->size;
    int first_row = of_lower ? 0 : matrix->inner_count;
    size_t capacity = of_lower ? whole->start[size] / 2 : 0;
    struct pattern kept = {NEW(int, size - first_row + 2), NEW(int, capacity)};
    int count = 0;
    for (int row = first_row; row < size; row++) {
        int row_start = count;
        for (int at = whole->start[unknown_at[row]]; at < whole->start[unknown_at[row] + 1]; at++) {
            int column = matrix->permutation[whole->columns[at]];
            bool is_shared = column >= matrix->inner_count;
            bool is_wanted = of_lower ? column < row && !is_shared : is_shared;
            if (!is_wanted)
                continue;
            if ((size_t)count == capacity)
                kept.columns = memory_reserve(kept.columns, &capacity, count + 1, sizeof(int));
            insert_column(kept.columns + row_start, count - row_start, column);
            count++;
        }
        kept.start[row - first_row + 1] = count;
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
    int size = elements->halo->size;
    int *unknown_at = NEW(int, size);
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
        if (row != column)
            *shared_entry(matrix, column, row) += value;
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

/* Moves the l1 norm of each row of the shared block to the diagonal. */
static void split_shared_block(struct symmetric_csr *matrix, double diagonal[])
{
    for (int row = matrix->inner_count; row < matrix->halo->size; row++) {
        const int *start = matrix->shared_pattern.start + (row - matrix->inner_count);
        double norm = 0;
        for (int at = start[0]; at < start[1]; at++)
            norm += fabs(matrix->shared_block[at]);
        *shared_entry(matrix, row, row) -= norm;
        diagonal[row] += norm;
    }
}

void symmetric_csr_assemble(struct symmetric_csr *matrix)
{
    int size = matrix->halo->size;
    double *diagonal = matrix->inverse_diagonal; /* It is inverted in place at the end. */
    memset(matrix->lower, 0, matrix->lower_pattern.start[size] * sizeof *matrix->lower);
    vector_zero(matrix->shared_pattern.start[size - matrix->inner_count], matrix->shared_block);
    vector_zero(size, diagonal);

    struct element_buffer buffer = element_buffer_create(matrix->elements);
    for (int e = 0; e < matrix->elements->count; e++)
        add_element(matrix, e, &buffer, diagonal);
    element_buffer_clear(&buffer);

    split_shared_block(matrix, diagonal);
    halo_add(matrix->halo, diagonal);
    for (int row = 0; row < size; row++)
        matrix->inverse_diagonal[row] = diagonal[row] > 0 ? 1 / diagonal[row] : 0;
}
