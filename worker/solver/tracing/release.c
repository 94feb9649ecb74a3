/* Systematic sampling of a terminal's inflow, in an order that keeps neighbours together. */
#include "tracing/release.h"

#include "base/memory.h"

struct inlet {
    const struct port *port;
    double flow, point[3];
    double key; /* For sorting. */
};

/* A Weyl sequence for each draw, whose step is the square root of a prime. */
double particle_lot(int index, int draw)
{
    static const double primes[] = {2, 3, 7, 13, 11, 19, 29, 31, 23, 41, 43, 47, 53};
    int round = draw / (int)COUNT_OF(primes);
    return fmod(0.5 + (index + round) * sqrt(primes[draw % COUNT_OF(primes)]), 1);
}

static int compare_inlets(const void *first, const void *second)
{
    const struct inlet *a = first, *b = second;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->port > b->port) - (a->port < b->port);
}

static int longest_axis(const struct inlet inlets[], int count)
{
    int longest = 0;
    double extents[3];
    for (int d = 0; d < 3; d++) {
        double least = INFINITY, most = -INFINITY;
        for (int i = 0; i < count; i++) {
            least = min(least, inlets[i].point[d]);
            most = max(most, inlets[i].point[d]);
        }
        extents[d] = most - least;
        if (extents[d] > extents[longest])
            longest = d;
    }
    return longest;
}

/* By recursive bisection. */
static void sort_by_place(struct inlet inlets[], int count)
{
    if (count < 2)
        return;
    int axis = longest_axis(inlets, count);
    for (int i = 0; i < count; i++)
        inlets[i].key = inlets[i].point[axis];
    qsort(inlets, count, sizeof *inlets, compare_inlets);
    sort_by_place(inlets, count / 2);
    sort_by_place(inlets + count / 2, count - count / 2);
}

/* The caller frees the list, which is NULL if there are none. */
static struct inlet *list_inlets(const struct flow_network *network, int terminal,
                                 enum direction direction, int *count)
{
    const struct mesh *mesh = network->mesh;
    struct inlet *inlets = NULL;
    size_t capacity = 0;
    *count = 0;
    for (int p = 0; p < network->port_start[network->node_count]; p++) {
        const struct port *port = &network->ports[p];
        struct inlet inlet = {.port = port, .flow = -direction * port->outflow};
        if (port->terminal != terminal || inlet.flow <= 0 || network->is_stagnant[port->node])
            continue;
        double normal[3];
        if (port->face != NONE)
            mesh_side_geometry(mesh, port->node, mesh_first_side(mesh, port->node) + port->face,
                               normal, inlet.point);
        inlets = memory_reserve(inlets, &capacity, *count + 1, sizeof inlet);
        inlets[(*count)++] = inlet;
    }
    return inlets;
}

struct release *release_spread(const struct flow_network *network, int terminal,
                               enum direction direction, int count)
{
    int inlet_count;
    struct inlet *inlets = list_inlets(network, terminal, direction, &inlet_count);
    if (!inlets)
        return NULL;
    sort_by_place(inlets, inlet_count);
    double total = 0;
    for (int i = 0; i < inlet_count; i++)
        total += inlets[i].flow;

    struct release *releases = NEW(struct release, count);
    const struct inlet *inlet = inlets;
    double before = 0;
    for (int index = 0; index < count; index++) {
        /* In 3D, even steps could fall in with the rows or the layers of a grid. */
        double offset = network->mesh->dimension == 2 ? 0.5 : particle_lot(index, 0);
        double place = (index + offset) / count * total;
        for (; inlet + 1 < inlets + inlet_count && before + inlet->flow <= place; inlet++)
            before += inlet->flow;
        releases[index] = (struct release){.port = inlet->port,
                                           .fraction = min((place - before) / inlet->flow, 1)};
    }
    free(inlets);
    return releases;
}
