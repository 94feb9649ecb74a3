/* With A = D - L - L' on each level, and P the prolongation from its aggregates, a cycle is
 *
 *     z  = (D - L)^-1 r                      forward Gauss-Seidel
 *     z += P B P' (r - A z)
 *     z += (D - L')^-1 (r - A z)             backward Gauss-Seidel
 *
 * B is two steps of conjugate gradients on the next level, preconditioned by its own cycle. That is
 * the K-cycle (Y. Notay and P. S. Vassilevski, Recursive Krylov-based multigrid cycles, 2008,
 * Numer. Linear Algebra Appl. 15). It is not a linear operator, so the outer iteration is flexible
 * conjugate gradients (Y. Notay, 2000, SIAM J. Sci. Comput. 22).
 *
 * BoomerAMG takes fewer iterations, but more time and half as much memory again on
 * SPE10 model 2.
 */
#include "linear/k_cycle.h"

#include "base/memory.h"
#include "linear/aggregation.h"
#include "linear/dense.h"
#include "parallel/vector.h"

#include <math.h>
#include <string.h>

/* A level of up to this size is factored. */
enum { DENSE_SIZE = 400, MAX_LEVELS = 30 };

/* A level takes its second step only if it is this many times smaller than the last one that did,
 * which keeps the work of a cycle proportional to the unknowns. */
static const double SECOND_STEP_RATIO = 2.9;

struct level {
    struct network network;
    double *inverse_diagonal;
    int *aggregates; /* NULL on the last level. */
    bool takes_two_steps;
    double *from_later; /* L' z in the backward sweep; 0 at other times. */
    /* On all levels but the first. `rhs` and `x` end in an entry for the vertices left out. */
    double *rhs, *x, *product, *second_x, *second_product;
};

struct k_cycle {
    const struct two_point_matrix *matrix;
    int level_count;
    struct level levels[MAX_LEVELS];
    double *factor;         /* Of the last level; NULL if that is too large, and is only relaxed. */
    double *built_diagonal; /* The exact inverse diagonal when the levels were built. */
    double *residual, *z, *direction, *product; /* During a solve, in one allocation. */
};

struct k_cycle *k_cycle_create(const struct two_point_matrix *matrix)
{
    struct k_cycle *self = NEW(struct k_cycle, 1);
    self->matrix = matrix;
    return self;
}

static void clear_levels(struct k_cycle *self)
{
    for (int l = 0; l < self->level_count; l++) {
        struct level *level = &self->levels[l];
        network_clear(&level->network);
        free(level->inverse_diagonal);
        free(level->aggregates);
        free(level->from_later);
        free(level->rhs);
        free(level->x);
        free(level->product);
        free(level->second_x);
        free(level->second_product);
    }
    free(self->factor);
    self->factor = NULL;
    self->level_count = 0;
}

void k_cycle_destroy(struct k_cycle *self)
{
    if (!self)
        return;
    clear_levels(self);
    free(self->built_diagonal);
    free(self);
}

/* Takes over the network. */
static struct level *add_level(struct k_cycle *self, struct network network)
{
    size_t size = network.size;
    struct level *level = &self->levels[self->level_count++];
    *level = (struct level){
        .network = network, .inverse_diagonal = NEW(double, size), .from_later = NEW(double, size)};
    for (size_t i = 0; i < size; i++)
        level->inverse_diagonal[i] = network.diagonal[i] > 0 ? 1 / network.diagonal[i] : 0;
    if (self->level_count == 1)
        return level;

    level->rhs = NEW(double, size + 1);
    level->x = NEW(double, size + DENSE_MARGIN);
    level->product = NEW(double, size);
    level->second_x = NEW(double, size);
    level->second_product = NEW(double, size);
    return level;
}

static double *factor_network(const struct network *network)
{
    size_t size = network->size;
    double *room = NEW(double, dense_stride(size) * dense_stride(size));
    struct dense matrix = dense_zero(network->size, room);
    for (int i = 0; i < network->size; i++) {
        dense_column(matrix, i)[i] = network->diagonal[i] > 0 ? network->diagonal[i] : 1;
        for (int at = network->start[i]; at < network->start[i + 1]; at++)
            dense_column(matrix, network->neighbors[at])[i] -= network->conductance[at];
    }
    double *factor = NEW(double, dense_packed_size(size, size) + DENSE_MARGIN);
    dense_eliminate(matrix, network->size, factor, NULL);
    free(room);
    return factor;
}

static void build_levels(struct k_cycle *self)
{
    struct level *level = add_level(self, network_from_two_point(self->matrix));
    double size_at_two_steps = level->network.size;
    while (level->network.size > DENSE_SIZE && self->level_count < MAX_LEVELS) {
        level->aggregates = NEW(int, level->network.size);
        level = add_level(self, network_coarsen(&level->network, level->aggregates));
        level->takes_two_steps = level->network.size * SECOND_STEP_RATIO < size_at_two_steps;
        if (level->takes_two_steps)
            size_at_two_steps = level->network.size;
    }
    if (level->network.size <= DENSE_SIZE)
        self->factor = factor_network(&level->network);
}

void k_cycle_update(struct k_cycle *self)
{
    size_t size = self->matrix->halo->size;
    double *diagonal = NEW(double, size);
    two_point_inverse_diagonal(self->matrix, diagonal);
    bool is_current =
        self->level_count > 0 && memcmp(diagonal, self->built_diagonal, size * sizeof(double)) == 0;
    free(self->built_diagonal);
    self->built_diagonal = diagonal;
    if (is_current)
        return;
    clear_levels(self);
    build_levels(self);
}

KERNEL double gather(const struct network *network, int row, const double x[])
{
    double sum = 0;
    for (int at = network->start[row]; at < network->start[row + 1]; at++)
        sum += network->conductance[at] * x[network->neighbors[at]];
    return sum;
}

KERNEL void scatter(const struct network *network, int row, double value, double y[])
{
    for (int at = network->start[row]; at < network->start[row + 1]; at++)
        y[network->neighbors[at]] += network->conductance[at] * value;
}

HOT static void multiply(const struct network *network, const double x[], double product[])
{
    for (int i = 0; i < network->size; i++) {
        double sum = network->ground[i] * x[i];
        for (int at = network->start[i]; at < network->start[i + 1]; at++) {
            int j = network->neighbors[at];
            double flow = network->conductance[at] * (x[i] - x[j]);
            sum += flow;
            product[j] -= flow;
        }
        product[i] = sum;
    }
}

/* Leaves the residual r - A z, which is L' z, in from_later. */
HOT static void sweep_forward(const struct level *level, const double r[], double z[])
{
    for (int i = 0; i < level->network.size; i++) {
        z[i] = (r[i] + gather(&level->network, i, z)) * level->inverse_diagonal[i];
        level->from_later[i] = 0;
        scatter(&level->network, i, z[i], level->from_later);
    }
}

HOT static void sweep_backward(const struct level *level, const double r[], double z[])
{
    for (int i = level->network.size - 1; i >= 0; i--) {
        double inflow = r[i] + gather(&level->network, i, z) + level->from_later[i];
        z[i] = inflow * level->inverse_diagonal[i];
        scatter(&level->network, i, z[i], level->from_later);
    }
}

static void solve_level(struct k_cycle *self, struct level *level);

/* On a level that has a factor, z must have DENSE_MARGIN entries to spare. */
static void cycle(struct k_cycle *self, struct level *level, const double r[], double z[])
{
    int size = level->network.size;
    if (!level->aggregates && self->factor) {
        vector_copy(size, z, r);
        vector_zero(DENSE_MARGIN, z + size);
        dense_forward(size, size, self->factor, z);
        dense_backward(size, size, self->factor, z);
        return;
    }

    sweep_forward(level, r, z);
    if (level->aggregates) {
        struct level *coarse = level + 1;
        vector_zero(coarse->network.size + 1, coarse->rhs);
        for (int i = 0; i < size; i++)
            coarse->rhs[level->aggregates[i]] += level->from_later[i];
        solve_level(self, coarse);
        coarse->x[coarse->network.size] = 0;
        for (int i = 0; i < size; i++)
            z[i] += coarse->x[level->aggregates[i]];
    }
    vector_zero(size, level->from_later);
    sweep_backward(level, r, z);
}

/* Approximates x from rhs, which it spoils. With the directions x1 and x2 from two cycles, the
 * answer is the combination of them that has the least energy of error. */
static void solve_level(struct k_cycle *self, struct level *level)
{
    int size = level->network.size;
    cycle(self, level, level->rhs, level->x);
    if (!level->takes_two_steps || !level->aggregates)
        return;

    multiply(&level->network, level->x, level->product);
    double energy = vector_dot(size, level->x, level->product);
    if (!(energy > 0))
        return;
    double step = vector_dot(size, level->x, level->rhs) / energy;
    vector_add(size, level->rhs, -step, level->product);

    cycle(self, level, level->rhs, level->second_x);
    multiply(&level->network, level->second_x, level->second_product);
    double overlap = vector_dot(size, level->second_x, level->product) / energy;
    double second_energy =
        vector_dot(size, level->second_x, level->second_product) - overlap * overlap * energy;
    double second_step =
        second_energy > 0 ? vector_dot(size, level->second_x, level->rhs) / second_energy : 0;
    vector_scale(size, level->x, step - overlap * second_step, level->x);
    vector_add(size, level->x, second_step, level->second_x);
}

/* x += step p, and r -= step A p. Returns the norm of D^-1 r. */
HOT static double take_step(struct k_cycle *self, double step, double x[])
{
    const double *inverse_diagonal = self->built_diagonal;
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (int i = 0; i < self->matrix->halo->size; i++) {
        double residual = self->residual[i] - step * self->product[i];
        self->residual[i] = inverse_diagonal[i] != 0 ? residual : 0;
        x[i] += step * self->direction[i];
        squares += (residual * inverse_diagonal[i]) * (residual * inverse_diagonal[i]);
    }
    return sqrt(squares);
}

int k_cycle_solve(struct k_cycle *self, const double rhs[], double solution[], double tolerance,
                  int max_iterations, double *reduction)
{
    assert(self->level_count > 0);
    int size = self->matrix->halo->size;
    self->residual = NEW(double, 4 * (size_t)size + DENSE_MARGIN);
    self->direction = self->residual + size;
    self->product = self->direction + size;
    self->z = self->product + size;
    vector_copy(size, self->residual, rhs);
    vector_zero(size, solution);

    double initial_norm = take_step(self, 0, solution);
    double norm = initial_norm;
    double energy = 1; /* Of the last direction. */
    int iterations = 0;
    while (norm > 0 && iterations < max_iterations) {
        cycle(self, &self->levels[0], self->residual, self->z);
        double overlap = vector_dot(size, self->z, self->product) / energy;
        for (int i = 0; i < size; i++)
            self->direction[i] = self->z[i] - overlap * self->direction[i];

        two_point_multiply(self->matrix, self->direction, self->product);
        energy = vector_dot(size, self->direction, self->product);
        if (!(energy > 0 && isfinite(energy)))
            break; /* Round-off has taken over. */
        norm =
            take_step(self, vector_dot(size, self->direction, self->residual) / energy, solution);
        iterations++;
        if (norm <= tolerance * initial_norm)
            break;
    }
    free(self->residual);
    *reduction = initial_norm > 0 ? norm / initial_norm : 0;
    return iterations;
}
