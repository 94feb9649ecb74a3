/* Pairwise aggregation with a control of quality (A. Napov and Y. Notay, An algebraic multigrid
 * method with guaranteed convergence rate, 2012, SIAM J. Sci. Comput. 34).
 *
 * Two vertices with the diagonal entries w and the conductance c between them make a pair if
 *
 *     (w_i in series with w_j) / c
 *
 * is small, since that bounds the condition number of the two-level method on them. Pairs are then
 * paired in the same way, each with the sum of its w.
 */
#include "linear/aggregation.h"

#include "base/memory.h"
#include "parallel/vector.h"

#include <math.h>

/* The worst pair that is accepted. Pairing is repeated, at most MAX_PASSES times, until the network
 * is COARSENING times smaller. SPE10 model 2 takes 22 iterations with these, and 24 with twice the
 * first. */
static const double MAX_QUALITY = 4, COARSENING = 3.5;
enum { MAX_PASSES = 4 };

/* A vertex with this share of its diagonal in the ground needs no coarse correction. */
static const double GROUNDED_SHARE = 0.8;

enum { UNPAIRED = -2, LEFT_OUT = -1 };

/* A network is built in two passes over its edges: one counts them, and the next places them. */
static struct network network_start(int size)
{
    return (struct network){.size = size, .start = NEW(int, size + 2), .ground = NEW(double, size)};
}

/* An end of LEFT_OUT stands for the ground. */
KERNEL void count_edge(struct network *network, int i, int j)
{
    if (i != j && i != LEFT_OUT && j != LEFT_OUT)
        network->start[(i > j ? i : j) + 2]++;
}

/* Leaves in start[i + 1] the place of row i's first edge. */
static void allocate_edges(struct network *network)
{
    for (int i = 0; i < network->size; i++)
        network->start[i + 2] += network->start[i + 1];
    size_t count = network->start[network->size + 1];
    network->neighbors = memory_resize(NULL, count + 1, sizeof(int));
    network->conductance = memory_resize(NULL, count + 1, sizeof(float));
}

KERNEL void place_edge(struct network *network, int i, int j, double conductance)
{
    int row = i > j ? i : j;
    int column = i > j ? j : i;
    if (row == column)
        return;
    if (column == LEFT_OUT) {
        network->ground[row] += conductance;
        return;
    }
    int at = network->start[row + 1]++;
    network->neighbors[at] = column;
    network->conductance[at] = (float)conductance;
}

/* Adds up the edges that join the same two vertices. */
static void merge_edges(struct network *network)
{
    int *place = NEW(int, network->size); /* By column: where it last was. */
    int kept = 0;
    int at = 0;
    for (int i = 0; i < network->size; i++) {
        int first = kept;
        for (; at < network->start[i + 1]; at++) {
            int j = network->neighbors[at];
            if (place[j] > first) {
                network->conductance[place[j] - 1] += network->conductance[at];
                continue;
            }
            network->neighbors[kept] = j;
            network->conductance[kept] = network->conductance[at];
            place[j] = ++kept;
        }
        network->start[i + 1] = kept;
    }
    free(place);
    network->neighbors = memory_resize(network->neighbors, kept + 1, sizeof(int));
    network->conductance = memory_resize(network->conductance, kept + 1, sizeof(float));
}

static void sum_diagonal(struct network *network)
{
    network->diagonal = memory_copy(network->ground, network->size, sizeof(double));
    for (int i = 0; i < network->size; i++)
        for (int at = network->start[i]; at < network->start[i + 1]; at++) {
            network->diagonal[i] += network->conductance[at];
            network->diagonal[network->neighbors[at]] += network->conductance[at];
        }
}

KERNEL int vertex_of(const struct two_point_matrix *matrix, int pair, int end)
{
    int unknown = matrix->pairs[pair][end];
    return matrix->is_fixed[unknown] ? LEFT_OUT : unknown;
}

struct network network_from_two_point(const struct two_point_matrix *matrix)
{
    assert(matrix->halo->comm.size == 1);
    struct network network = network_start(matrix->halo->size);
    for (int u = 0; u < network.size; u++)
        network.ground[u] = matrix->is_fixed[u] ? 0 : matrix->diagonal[u];

    for (int p = 0; p < matrix->count; p++)
        count_edge(&network, vertex_of(matrix, p, 0), vertex_of(matrix, p, 1));
    allocate_edges(&network);
    for (int p = 0; p < matrix->count; p++)
        place_edge(&network, vertex_of(matrix, p, 0), vertex_of(matrix, p, 1),
                   matrix->conductance[p]);
    sum_diagonal(&network);
    return network;
}

/* The Galerkin product P' A P, for a P that gives each vertex the value of its aggregate. */
static struct network contract(const struct network *fine, const int aggregates[], int size)
{
    struct network coarse = network_start(size);
    for (int i = 0; i < fine->size; i++)
        for (int at = fine->start[i]; at < fine->start[i + 1]; at++)
            count_edge(&coarse, aggregates[i], aggregates[fine->neighbors[at]]);
    allocate_edges(&coarse);

    for (int i = 0; i < fine->size; i++) {
        if (aggregates[i] != LEFT_OUT)
            coarse.ground[aggregates[i]] += fine->ground[i];
        for (int at = fine->start[i]; at < fine->start[i + 1]; at++)
            place_edge(&coarse, aggregates[i], aggregates[fine->neighbors[at]],
                       fine->conductance[at]);
    }
    merge_edges(&coarse);
    sum_diagonal(&coarse);
    return coarse;
}

/* Pairs the vertices that are UNPAIRED, and returns the number of pairs, of which some have one
 * vertex. It goes backward, so that the partners still to be had are all in a vertex's row of L. */
static int pair_vertices(const struct network *network, const double weights[], double max_quality,
                         int pairs[])
{
    int count = 0;
    for (int i = network->size - 1; i >= 0; i--) {
        if (pairs[i] != UNPAIRED)
            continue;
        int partner = i;
        double best = 1 / max_quality;
        for (int at = network->start[i]; at < network->start[i + 1]; at++) {
            int j = network->neighbors[at];
            if (pairs[j] != UNPAIRED)
                continue;
            double strength = network->conductance[at] * (1 / weights[i] + 1 / weights[j]);
            if (strength > best) {
                best = strength;
                partner = j;
            }
        }
        pairs[i] = count;
        pairs[partner] = count;
        count++;
    }

    for (int i = 0; i < network->size; i++)
        if (pairs[i] != LEFT_OUT)
            pairs[i] = count - 1 - pairs[i];
    return count;
}

/* Pairs the aggregates of `coarse`, which it replaces. */
static void pair_again(const struct network *fine, struct network *coarse, double max_quality,
                       int aggregates[])
{
    double *weights = NEW(double, coarse->size);
    for (int i = 0; i < fine->size; i++)
        if (aggregates[i] != LEFT_OUT)
            weights[aggregates[i]] += fine->diagonal[i];

    int *pairs = NEW(int, coarse->size);
    for (int i = 0; i < coarse->size; i++)
        pairs[i] = UNPAIRED;
    int count = pair_vertices(coarse, weights, max_quality, pairs);
    free(weights);

    struct network coarser = contract(coarse, pairs, count);
    network_clear(coarse);
    *coarse = coarser;
    for (int i = 0; i < fine->size; i++)
        if (aggregates[i] != LEFT_OUT)
            aggregates[i] = pairs[aggregates[i]];
    free(pairs);
}

struct network network_coarsen(const struct network *fine, int aggregates[])
{
    for (int i = 0; i < fine->size; i++)
        aggregates[i] = fine->ground[i] >= GROUNDED_SHARE * fine->diagonal[i] ? LEFT_OUT : UNPAIRED;
    double max_quality = MAX_QUALITY;
    int count = pair_vertices(fine, fine->diagonal, max_quality, aggregates);
    struct network coarse = contract(fine, aggregates, count);

    /* Passes after the second accept worse pairs, since too slow a coarsening costs more. */
    for (int pass = 2; pass <= MAX_PASSES && coarse.size * COARSENING > fine->size; pass++) {
        pair_again(fine, &coarse, max_quality, aggregates);
        max_quality *= 2;
    }

    for (int i = 0; i < fine->size; i++)
        if (aggregates[i] == LEFT_OUT)
            aggregates[i] = coarse.size;
    return coarse;
}

void network_clear(struct network *network)
{
    free(network->start);
    free(network->neighbors);
    free(network->conductance);
    free(network->ground);
    free(network->diagonal);
}
