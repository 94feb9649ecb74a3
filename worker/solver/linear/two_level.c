/* With A = L + D + L', and P the prolongation from the coarse space, the preconditioner is the
 * multiplicative auxiliary-space method (Xu 1996, Computing 56):
 *
 *     z  = (D + L)^-1 r                      forward Gauss-Seidel
 *     z += P B P' (r - A z)                  B is one BoomerAMG cycle on P' A P
 *     z += (D + L')^-1 (r - A z)             backward Gauss-Seidel
 *
 * Conjugate gradients take the form of Chronopoulos and Gear (1989, J. Comput. Appl. Math. 25),
 * which needs A z rather than A p, and one reduction for both of its products:
 *
 *     beta  = r'z / (the last r'z)
 *     alpha = r'z / (z'A z - beta r'z / (the last alpha))
 *     p = z + beta p,    A p = A z + beta A p,    x += alpha p,    r -= alpha A p
 *
 * The time goes in reading memory, so an iteration passes over L just twice. One pass updates the
 * vectors and sweeps forward; the other sweeps backward and finds A z and both products. A row's
 * entries serve twice while they are at hand: gathered as a row of L, and scattered as a column of
 * L'.
 */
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
    int width;
    int *parents; /* [row][width]: the coarse unknowns whose mean it is. */
    double *coarse;
    double *is_owned; /* By shared row: 1 if this rank owns it, else 0. */

    /* These are in the matrix's order, and share one allocation, which starts at x. */
    double *x, *residual;
    double *direction, *product; /* p and A p. */
    double *z, *next_z;          /* The preconditioned residual, and the one being made. */
    /* After the forward sweep, this rank's share of A z - r. After the backward one, A z, which in
     * the inner rows still lacks L z. */
    double *partial;
};

static void mark_owned(struct two_level *self)
{
    const struct halo *halo = self->matrix->halo;
    int first_shared = self->matrix->inner_count;
    self->is_owned = NEW(double, halo->size - first_shared);
    for (int row = first_shared; row < halo->size; row++)
        self->is_owned[row - first_shared] = 1;
    for (int g = 0; g < halo->ghosts.count; g++) {
        assert(halo->ghosts.list[g].local >= first_shared);
        self->is_owned[halo->ghosts.list[g].local - first_shared] = 0;
    }
}

struct two_level *two_level_create(const struct elements *faces, const struct nodal_space *nodal)
{
    size_t size = faces->halo->size;
    struct two_level *self = NEW(struct two_level, 1);
    self->matrix = symmetric_csr_create(faces);
    mark_owned(self);

    const struct elements *coarse = nodal ? &nodal->elements : faces;
    self->coarse_halo = coarse->halo;
    self->coarse = NEW(double, coarse->halo->size);
    self->amg = amg_create(coarse);
    self->width = nodal ? nodal->dim : 1;
    self->parents = NEW(int, size * self->width);
    if (nodal) {
        nodal_space_parents(nodal, self->matrix->permutation, self->parents);
    } else {
        for (size_t u = 0; u < size; u++)
            self->parents[self->matrix->permutation[u]] = (int)u;
    }

    double **vectors[] = {&self->x,       &self->residual,  &self->z,      &self->next_z,
                          &self->partial, &self->direction, &self->product};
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
    free(self->is_owned);
    free(self->x);
    free(self);
}

void two_level_update(struct two_level *self, bool new_hierarchy)
{
    symmetric_csr_assemble(self->matrix);
    if (new_hierarchy)
        amg_update(self->amg);
}

/* One row of L. */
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

/* Updates one row of p, A p, x and r, given that row of A z. Returns its new D^-1 r. */
KERNEL double update_row(const struct two_level *self, int row, double a_times_z, double beta,
                         double alpha)
{
    double direction = self->z[row] + beta * self->direction[row];
    double product = a_times_z + beta * self->product[row];
    double residual = self->residual[row] - alpha * product;
    self->direction[row] = direction;
    self->product[row] = product;
    self->residual[row] = residual;
    self->x[row] += alpha * direction;
    return residual * self->matrix->inverse_diagonal[row];
}

/* For inner rows of one length: the update, and next_z = D^-1 (r - L next_z). That leaves
 * A next_z - r = L' next_z, which is scattered into `partial`. */
KERNEL void forward_run(int length, const struct two_level *self, const int run[2], double beta,
                        double alpha, double *squares)
{
    struct row row = row_of(self->matrix, run[0]);
    row.length = length;
    for (int i = run[0]; i < run[1]; i++) {
        double from_earlier = gather(row, self->next_z) * self->matrix->inverse_diagonal[i];
        double a_times_z = self->partial[i] + gather(row, self->z);
        double scaled_residual = update_row(self, i, a_times_z, beta, alpha);
        *squares += scaled_residual * scaled_residual;

        double value = scaled_residual - from_earlier;
        self->next_z[i] = value;
        self->partial[i] = 0;
        scatter(row, value, self->partial);
        row.columns += length;
        row.values += length;
    }
}

/* The products that conjugate gradients need. */
struct products {
    double r_z, z_a_z;
};

/* For inner rows of one length: z = D^-1 (r - L z_old - L' z), with L' z gathering in `partial`. */
KERNEL void backward_run(int length, const struct two_level *self, const int run[2],
                         struct products *products)
{
    struct row row = row_of(self->matrix, run[1]);
    row.length = length;
    for (int i = run[1] - 1; i >= run[0]; i--) {
        row.columns -= length;
        row.values -= length;
        double residual = self->residual[i];
        double from_later = self->partial[i];                     /* L' z */
        double upper_part = residual - gather(row, self->next_z); /* (D + L') z */
        double value = (upper_part - from_later) * self->matrix->inverse_diagonal[i];
        self->next_z[i] = value;
        self->partial[i] = upper_part;
        scatter(row, value, self->partial);

        products->r_z += value * residual;
        products->z_a_z += value * (upper_part + from_later); /* z'A z = z'(D + 2 L') z */
    }
}

/* Takes a step, and sweeps forward on the new residual. Returns the norm of D^-1 r. */
HOT static double step_and_sweep(struct two_level *self, double beta, double alpha)
{
    const struct symmetric_csr *a = self->matrix;
    double *next_z = self->next_z;
    double *partial = self->partial;
    double squares = 0;
    for (const int *run = a->runs; run < a->runs + a->run_count; run++)
        FOR_LENGTH(row_of(a, *run).length, forward_run, self, run, beta, alpha, &squares)

    /* The shared rows first sum L next_z over the ranks. */
    for (int row = a->inner_count; row < a->halo->size; row++)
        next_z[row] = gather(row_of(a, row), next_z);
    halo_add(a->halo, next_z);
    for (int row = a->inner_count; row < a->halo->size; row++) {
        double scaled_residual = update_row(self, row, partial[row], beta, alpha);
        squares += scaled_residual * scaled_residual * self->is_owned[row - a->inner_count];
        next_z[row] = scaled_residual - next_z[row] * a->inverse_diagonal[row];
        scatter(row_of(a, row), next_z[row], partial);
    }
    for (int row = a->inner_count; row < a->halo->size; row++)
        partial[row] = gather_shared(a, row, next_z);
    return sqrt(comm_sum_of(a->halo->comm, squares));
}

/* next_z += P B P' (r - A next_z). P takes the mean of `width` parents, and both of its factors
 * 1 / width are applied on the way down. It clears `partial`. */
KERNEL void correct_on_coarse(int width, struct two_level *self)
{
    size_t size = self->matrix->halo->size;
    double *restrict coarse = self->coarse;
    vector_zero(self->coarse_halo->size, coarse);
    for (size_t row = 0; row < size; row++) {
        double weighted = self->partial[row] * (1.0 / width / width);
        self->partial[row] = 0;
        for (int d = 0; d < width; d++)
            coarse[self->parents[row * width + d]] -= weighted;
    }
    halo_add(self->coarse_halo, coarse);
    amg_cycle(self->amg, coarse, coarse);
    for (size_t row = 0; row < size; row++) {
        double sum = 0;
        for (int d = 0; d < width; d++)
            sum += coarse[self->parents[row * width + d]];
        self->next_z[row] += sum;
    }
}

/* Completes next_z by the coarse correction and the backward sweep, and makes it z. */
HOT static struct products correct_and_sweep_back(struct two_level *self)
{
    const struct symmetric_csr *a = self->matrix;
    const double *r = self->residual;
    double *z = self->next_z;
    double *partial = self->partial;
    if (self->width == 1)
        correct_on_coarse(1, self);
    else
        FOR_DIMENSION(self->width, correct_on_coarse, self);

    /* The shared rows are last in the order, so the backward sweep starts with them. */
    for (int row = a->inner_count; row < a->halo->size; row++)
        partial[row] = gather(row_of(a, row), z) + gather_shared(a, row, z);
    halo_add(a->halo, partial);
    for (int row = a->inner_count; row < a->halo->size; row++) {
        z[row] = (r[row] - partial[row]) * a->inverse_diagonal[row];
        scatter(row_of(a, row), z[row], partial);
    }
    struct products products = {0};
    for (int run = a->run_count - 1; run >= 0; run--)
        FOR_LENGTH(row_of(a, a->runs[run]).length, backward_run, self, a->runs + run, &products)

    /* Now that all of z is known, the shared rows of A z can be found. */
    for (int row = a->inner_count; row < a->halo->size; row++) {
        double is_owned = self->is_owned[row - a->inner_count];
        double from_shared = gather_shared(a, row, z) + is_owned * diagonal(a, row) * z[row];
        partial[row] = from_shared + gather(row_of(a, row), z);
        products.r_z += is_owned * z[row] * r[row];
        products.z_a_z += z[row] * from_shared;
    }
    halo_add(a->halo, partial);
    self->next_z = self->z;
    self->z = z;

    double sums[] = {products.r_z, products.z_a_z};
    comm_sum(a->halo->comm, sums, COUNT_OF(sums));
    return (struct products){.r_z = sums[0], .z_a_z = sums[1]};
}

int two_level_solve(struct two_level *self, const double rhs[], double solution[], double tolerance,
                    int max_iterations, double *reduction)
{
    assert(max_iterations > 0);
    const int *permutation = self->matrix->permutation;
    int size = self->matrix->halo->size;
    for (int u = 0; u < size; u++)
        self->residual[permutation[u]] = rhs[u];
    vector_zero(size, self->x);

    double initial_norm = step_and_sweep(self, 0, 0);
    double norm = initial_norm;
    double last_r_z = INFINITY; /* So that the first beta is 0. */
    double alpha = 1;
    int iterations = 0;
    while (norm > 0 && iterations < max_iterations) {
        struct products products = correct_and_sweep_back(self);
        double beta = products.r_z / last_r_z;
        alpha = products.r_z / (products.z_a_z - beta * products.r_z / alpha);
        bool is_definite = products.r_z > 0 && alpha > 0 && isfinite(alpha);
        if (!is_definite)
            break; /* Round-off has taken over. */
        norm = step_and_sweep(self, beta, alpha);
        last_r_z = products.r_z;
        iterations++;
        if (norm <= tolerance * initial_norm)
            break;
    }

    for (int u = 0; u < size; u++)
        solution[u] = self->x[permutation[u]];
    *reduction = initial_norm > 0 ? norm / initial_norm : 0;
    return iterations;
}
