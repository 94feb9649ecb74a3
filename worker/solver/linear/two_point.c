/* Products with a two-point matrix, and its assembly. */
#include "linear/two_point.h"

#include "base/memory.h"
#include "parallel/vector.h"
#include "partition/bisect.h"

void two_point_inverse_diagonal(const struct two_point_matrix *matrix, double inverse[])
{
    int size = matrix->halo->size;
    double *diagonal = inverse;
    vector_copy(size, diagonal, matrix->diagonal);
    for (int p = 0; p < matrix->count; p++) {
        int i = matrix->pairs[p][0];
        int j = matrix->pairs[p][1];
        assert(i >= matrix->first_cell && i < matrix->first_cell + matrix->cell_count);
        assert(j >= 0 && j < size);
        diagonal[i] += matrix->conductance[p];
        diagonal[j] += matrix->conductance[p];
    }
    halo_add(matrix->halo, diagonal);

    for (int u = 0; u < size; u++)
        inverse[u] = matrix->is_fixed[u] || diagonal[u] == 0 ? 0 : 1 / diagonal[u];
}

/* Taking each difference first keeps the round-off in a permeable body below the flow that leaks
 * from it. */
void two_point_multiply(const struct two_point_matrix *matrix, const double x[], double product[])
{
    for (int u = 0; u < matrix->halo->size; u++)
        product[u] = matrix->diagonal[u] * x[u];
    for (int p = 0; p < matrix->count; p++) {
        int i = matrix->pairs[p][0];
        int j = matrix->pairs[p][1];
        double flow = matrix->conductance[p] * (x[i] - x[j]);
        product[i] += flow;
        product[j] -= flow;
    }
}

struct csr_matrix two_point_assemble(const struct two_point_matrix *matrix)
{
    int size = matrix->halo->size;
    struct csr_matrix sum = {
        .pattern = pattern_create(size, matrix->count, NULL, 2, (const int *)matrix->pairs)};
    sum.values = NEW(double, sum.pattern.start[size]);

    double *diagonal = memory_copy(matrix->diagonal, size, sizeof *diagonal);
    for (int p = 0; p < matrix->count; p++) {
        int i = matrix->pairs[p][0];
        int j = matrix->pairs[p][1];
        double conductance = matrix->conductance[p];
        diagonal[i] += conductance;
        diagonal[j] += conductance;
        if (matrix->is_fixed[i] || matrix->is_fixed[j])
            continue;
        *csr_entry(&sum, i, j) -= conductance;
        *csr_entry(&sum, j, i) -= conductance;
    }
    for (int u = 0; u < size; u++)
        *csr_entry(&sum, u, u) += diagonal[u];
    free(diagonal);
    return sum;
}

int two_point_separator_size(const struct two_point_matrix *matrix)
{
    int middle = matrix->first_cell + bisect_start(matrix->cell_count, 1, 1);
    int end = matrix->first_cell + matrix->cell_count;
    bool *is_counted = NEW(bool, end);
    int count = 0;
    for (int p = 0; p < matrix->count; p++) {
        const int *pair = matrix->pairs[p];
        int low = pair[0] < pair[1] ? pair[0] : pair[1];
        int high = pair[0] < pair[1] ? pair[1] : pair[0];
        bool crosses = low >= matrix->first_cell && low < middle && high >= middle && high < end;
        if (crosses && !is_counted[high]) {
            is_counted[high] = true;
            count++;
        }
    }
    free(is_counted);
    return count;
}
