/* GMRES with a Gauss-Seidel sweep as its preconditioner. A sweep is exact but for the links that
 * close cycles, so a small block takes one iteration for each of those, however often its fluid
 * goes round. */
#include "tracing/cycle.h"

#include "base/memory.h"
#include "linear/gmres.h"
#include "parallel/vector.h"

static const double TOLERANCE = 1e-13;
enum { MAX_ITERATIONS = 2000 };

struct cycle {
    struct links matrix; /* By place in the block. Each flow is over its row's outflow. */
    struct halo halo;
    struct gmres gmres;
    double *ones, *residual;
};

static void multiply(void *context, const double x[], double product[])
{
    const struct cycle *cycle = context;
    const struct links *matrix = &cycle->matrix;
    for (int row = 0; row < cycle->halo.size; row++) {
        product[row] = x[row];
        FOR_LINKS (link, matrix, row)
            product[row] -= matrix->flows[link] * x[matrix->nodes[link]];
    }
}

static void sweep(void *context, const double b[], double x[], double tolerance)
{
    (void)tolerance;
    const struct cycle *cycle = context;
    const struct links *matrix = &cycle->matrix;
    for (int row = 0; row < cycle->halo.size; row++) {
        x[row] = b[row];
        FOR_LINKS (link, matrix, row)
            if (matrix->nodes[link] < row)
                x[row] += matrix->flows[link] * x[matrix->nodes[link]];
    }
}

static struct links extract_block(const struct links *feeders, const int nodes[], int count,
                                  const double outflow[], int places[])
{
    int most = 0;
    for (int row = 0; row < count; row++) {
        places[nodes[row]] = row + 1;
        most += feeders->start[nodes[row] + 1] - feeders->start[nodes[row]];
    }

    struct links matrix = {
        .start = NEW(int, count + 1), .nodes = NEW(int, most), .flows = NEW(double, most)};
    int size = 0;
    for (int row = 0; row < count; row++) {
        FOR_LINKS (link, feeders, nodes[row]) {
            int place = places[feeders->nodes[link]];
            if (place == 0)
                continue;
            matrix.nodes[size] = place - 1;
            matrix.flows[size++] = feeders->flows[link] / outflow[nodes[row]];
        }
        matrix.start[row + 1] = size;
    }

    for (int row = 0; row < count; row++)
        places[nodes[row]] = 0;
    return matrix;
}

struct cycle *cycle_create(const struct links *feeders, const int nodes[], int count,
                           const double outflow[], int places[])
{
    struct cycle *cycle = NEW(struct cycle, 1);
    cycle->matrix = extract_block(feeders, nodes, count, outflow, places);
    cycle->halo = (struct halo){.comm = COMM_SELF, .size = count};
    cycle->residual = NEW(double, count);
    cycle->ones = NEW(double, count);
    for (int row = 0; row < count; row++)
        cycle->ones[row] = 1;
    cycle->gmres = (struct gmres){.halo = &cycle->halo,
                                  .scale = cycle->ones,
                                  .multiply = multiply,
                                  .precondition = sweep,
                                  .context = cycle};
    return cycle;
}

void cycle_destroy(struct cycle *cycle)
{
    gmres_clear(&cycle->gmres);
    links_clear(&cycle->matrix);
    free(cycle->ones);
    free(cycle->residual);
    free(cycle);
}

double cycle_solve(struct cycle *cycle, double values[])
{
    int count = cycle->halo.size;
    vector_copy(count, cycle->residual, values);
    vector_zero(count, values);
    double residual =
        gmres_solve(&cycle->gmres, cycle->residual, values, TOLERANCE, MAX_ITERATIONS);
    for (int row = 0; row < count; row++)
        values[row] = max(values[row], 0);
    return residual;
}
