/* The time goes in reading memory, so an iteration passes over the triangle just twice, and each
 * pass does all that it can. A row's entries serve twice while they are at hand: gathered as a row,
 * and scattered as a column. The form of conjugate gradients is that of Chronopoulos and Gear,
 * which knows its step before the product of the matrix and the direction. */
#include "linear/two_level.h"

#include "base/memory.h"
#include "linear/amg.h"
#include "linear/symmetric_csr.h"
#include "parallel/vector.h"

#include <math.h>

struct two_level {
    struct symmetric_csr *matrix;
    const struct halo *coarse_halo;
    struct amg *amg;
    int width, *parents; /* [row][width]: the coarse unknowns whose mean it is. */
    double *coarse;
    double *share; /* By shared row: 1 if this rank owns it, else 0. */
    /* In the matrix's order. */
    double *x, *residual, *direction, *product; /* The last is the matrix times the direction. */
    double *z, *swept; /* The preconditioned residual, and the next one while it is being made. */
    /* After the forward sweep, the rank's share of the residual that it leaves, negated. After the
     * backward one, the matrix times z, less lower times z in the inner rows. */
    double *rest;
};

struct two_level *two_level_create(const struct elements *faces, const struct nodal_space *nodal)
{
    size_t size = faces->halo->size;
    struct two_level *self = NEW(struct two_level, 1);
    const struct elements *coarse = nodal ? &nodal->elements : faces;
    self->matrix = symmetric_csr_create(faces);
    self->coarse_halo = coarse->halo;
    self->amg = amg_create(coarse);
    self->width = nodal ? nodal->dim : 1;
    self->parents = NEW(int, size * self->width);
    if (nodal)
        nodal_space_parents(nodal, self->matrix->permutation, self->parents);
    for (size_t u = 0; u < size && !nodal; u++)
        self->parents[self->matrix->permutation[u]] = (int)u;
    self->share = NEW(double, size - self->matrix->inner_count);
    for (size_t row = self->matrix->inner_count; row < size; row++)
        self->share[row - self->matrix->inner_count] = 1;
    for (int g = 0; g < self->matrix->halo->ghosts.count; g++)
        self->share[self->matrix->halo->ghosts.list[g].local - self->matrix->inner_count] = 0;
    self->coarse = NEW(double, coarse->halo->size);
    double **vectors[] = {&self->x,    &self->residual,  &self->z,      &self->swept,
                          &self->rest, &self->direction, &self->product};
    self->x = NEW(double, COUNT_OF(vectors) * size);
    for (size_t v = 1; v < COUNT_OF(vectors); v++)
        *vectors[v] = self->x + v * size;
    return self;
}

void two_level_destroy(struct two_level *self)
{
    if (!self)
        return;
    symmetric_csr_destroy(self->matrix);
    amg_destroy(self->amg);
    free(self->parents);
    free(self->coarse);
    free(self->share);
    free(self->x);
    free(self);
}

void two_level_update(struct two_level *self, bool new_hierarchy)
{
    symmetric_csr_assemble(self->matrix);
    if (new_hierarchy)
        amg_update(self->amg);
}

/* One row of the triangle. */
struct row {
    int length;
    const int *columns;
    const float *values;
};

KERNEL struct row row_of(const struct symmetric_csr *a, int index)
{
    int first = a->lower_pattern.start[index];
    return (struct row){a->lower_pattern.start[index + 1] - first, a->lower_pattern.columns + first,
                        a->lower + first};
}

/* Calls a kernel with a length that is constant if it is a face's, so that its loops unroll. */
#define FOR_LENGTH(length, kernel, ...) \
    switch (length) {                   \
    case 0:                             \
        kernel(0, __VA_ARGS__);         \
        break;                          \
    case 1:                             \
        kernel(1, __VA_ARGS__);         \
        break;                          \
    case 2:                             \
        kernel(2, __VA_ARGS__);         \
        break;                          \
    case 3:                             \
        kernel(3, __VA_ARGS__);         \
        break;                          \
    case 4:                             \
        kernel(4, __VA_ARGS__);         \
        break;                          \
    case 5:                             \
        kernel(5, __VA_ARGS__);         \
        break;                          \
    case 6:                             \
        kernel(6, __VA_ARGS__);         \
        break;                          \
    default:                            \
        kernel(length, __VA_ARGS__);    \
    }

KERNEL double gather(struct row row, const double x[])
{
    double sum = 0;
    for (int k = 0; k < row.length; k++)
        sum += row.values[k] * x[row.columns[k]];
    return sum;
}

KERNEL void scatter(struct row row, double value, double y[])
{
    for (int k = 0; k < row.length; k++)
        y[row.columns[k]] += row.values[k] * value;
}

static double gather_shared(const struct symmetric_csr *a, int row, const double x[])
{
    const int *start = a->shared_pattern.start + (row - a->inner_count);
    double sum = 0;
    for (int at = start[0]; at < start[1]; at++)
        sum += a->shared_block[at] * x[a->shared_pattern.columns[at]];
    return sum;
}

static double diagonal(const struct symmetric_csr *a, int row)
{
    return a->inverse_diagonal[row] > 0 ? 1 / a->inverse_diagonal[row] : 0;
}

/* Turns the direction, steps along it, and returns the row's new residual over its diagonal. */
KERNEL double advance(const struct two_level *self, int row, double times_z, double beta,
                      double alpha)
{
    double direction = self->z[row] + beta * self->direction[row];
    double product = times_z + beta * self->product[row];
    double residual = self->residual[row] - alpha * product;
    self->direction[row] = direction;
    self->product[row] = product;
    self->residual[row] = residual;
    self->x[row] += alpha * direction;
    return residual * self->matrix->inverse_diagonal[row];
}

KERNEL void forward_run(int length, const struct two_level *self, const int run[2], double beta,
                        double alpha, double *squares)
{
    struct row row = row_of(self->matrix, run[0]);
    row.length = length;
    for (int i = run[0]; i < run[1]; i++, row.columns += length, row.values += length) {
        double earlier = gather(row, self->swept) * self->matrix->inverse_diagonal[i];
        double scaled = advance(self, i, self->rest[i] + gather(row, self->z), beta, alpha);
        self->rest[i] = 0;
        scatter(row, self->swept[i] = scaled - earlier, self->rest);
        *squares += scaled * scaled;
    }
}

KERNEL void backward_run(int length, const struct two_level *self, const int run[2], double *energy,
                         double *curvature)
{
    struct row row = row_of(self->matrix, run[1]);
    row.length = length;
    for (int i = run[1] - 1; i >= run[0]; i--) {
        row.columns -= length;
        row.values -= length;
        double residual = self->residual[i], later = self->rest[i];
        double left = residual - gather(row, self->swept);
        double value = self->swept[i] = (left - later) * self->matrix->inverse_diagonal[i];
        self->rest[i] = left;
        scatter(row, value, self->rest);
        *energy += value * residual;
        *curvature += value * (left + later);
    }
}

/* Takes a step, and sweeps forward on the new residual. Returns its norm. */
HOT static double step_and_sweep(struct two_level *self, double beta, double alpha)
{
    const struct symmetric_csr *a = self->matrix;
    double *swept = self->swept, *rest = self->rest, squares = 0;
    for (const int *run = a->runs; run < a->runs + a->run_count; run++)
        FOR_LENGTH(row_of(a, *run).length, forward_run, self, run, beta, alpha, &squares)
    for (int row = a->inner_count; row < a->halo->size; row++)
        swept[row] = gather(row_of(a, row), swept);
    halo_add(a->halo, swept);
    for (int row = a->inner_count; row < a->halo->size; row++) {
        double scaled = advance(self, row, rest[row], beta, alpha);
        squares += scaled * scaled * self->share[row - a->inner_count];
        scatter(row_of(a, row), swept[row] = scaled - swept[row] * a->inverse_diagonal[row], rest);
    }
    for (int row = a->inner_count; row < a->halo->size; row++)
        rest[row] = gather_shared(a, row, swept);
    return sqrt(comm_sum_of(a->halo->comm, squares));
}

KERNEL void correct_on_coarse(int width, struct two_level *self)
{
    size_t size = self->matrix->halo->size;
    double *restrict coarse = self->coarse;
    vector_zero(self->coarse_halo->size, coarse);
    for (size_t row = 0; row < size; row++) {
        double share = self->rest[row] * (1.0 / width / width);
        self->rest[row] = 0;
        for (int d = 0; d < width; d++)
            coarse[self->parents[row * width + d]] -= share;
    }
    halo_add(self->coarse_halo, coarse);
    amg_cycle(self->amg, coarse, coarse);
    for (size_t row = 0; row < size; row++) {
        double sum = 0;
        for (int d = 0; d < width; d++)
            sum += coarse[self->parents[row * width + d]];
        self->swept[row] += sum;
    }
}

/* Completes z. Writes its products with the residual and with the matrix times itself. */
HOT static void correct_and_sweep_back(struct two_level *self, double products[2])
{
    const struct symmetric_csr *a = self->matrix;
    double *z = self->swept, *rest = self->rest, energy = 0, curvature = 0;
    const double *r = self->residual;
    if (self->width == 1)
        correct_on_coarse(1, self);
    else
        FOR_DIMENSION(self->width, correct_on_coarse, self);
    for (int row = a->inner_count; row < a->halo->size; row++)
        rest[row] = gather(row_of(a, row), z) + gather_shared(a, row, z);
    halo_add(a->halo, rest);
    for (int row = a->inner_count; row < a->halo->size; row++)
        scatter(row_of(a, row), z[row] = (r[row] - rest[row]) * a->inverse_diagonal[row], rest);
    for (int run = a->run_count - 1; run >= 0; run--)
        FOR_LENGTH(row_of(a, a->runs[run]).length, backward_run, self, a->runs + run, &energy,
                   &curvature)
    for (int row = a->inner_count; row < a->halo->size; row++) {
        double share = self->share[row - a->inner_count];
        double own = gather_shared(a, row, z) + share * diagonal(a, row) * z[row];
        rest[row] = own + gather(row_of(a, row), z);
        energy += share * z[row] * r[row];
        curvature += z[row] * own;
    }
    halo_add(a->halo, rest);
    self->swept = self->z;
    self->z = z;
    products[0] = energy;
    products[1] = curvature;
    comm_sum(a->halo->comm, products, 2);
}

int two_level_solve(struct two_level *self, const double rhs[], double solution[], double tolerance,
                    int max_iterations, double *reduction)
{
    const struct symmetric_csr *a = self->matrix;
    int size = a->halo->size, count = 0;
    for (int u = 0; u < size; u++)
        self->residual[a->permutation[u]] = rhs[u];
    vector_zero(size, self->x);
    double start = step_and_sweep(self, 0, 0), norm = start, last_energy = INFINITY, alpha = 1;
    for (; norm > 0 && (count == 0 || (count < max_iterations && norm > tolerance * start));
         count++) {
        double products[2];
        correct_and_sweep_back(self, products);
        double energy = products[0], beta = energy / last_energy;
        alpha = energy / (products[1] - beta * energy / alpha);
        if (!(energy > 0 && alpha > 0 && isfinite(alpha)))
            break;
        norm = step_and_sweep(self, beta, alpha);
        last_energy = energy;
    }
    for (int u = 0; u < size; u++)
        solution[u] = self->x[a->permutation[u]];
    *reduction = start > 0 ? norm / start : 0;
    return count;
}
