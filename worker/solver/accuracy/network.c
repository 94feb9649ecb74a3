/* The tree is grown from the given potentials, always along the arc that conducts best (Prim 1957),
 * so that no detour goes through a tight cell if it can go around. */
#include "accuracy/network.h"

#include "base/memory.h"

#include <float.h>

/* Arcs are ranked by their conductance in classes that differ by 2 to this power, and are taken
 * first come, first served within a class. That keeps the paths short, and needs no heap. */
enum { CLASS_BITS = 5, CLASS_COUNT = 2 * DBL_MAX_EXP / CLASS_BITS + 1 };

struct network {
    const struct galerkin *faces;
    int cell_count, side_count; /* The cells are the first nodes, and the sides the first arcs. */
    int node_count, arc_count;
    int (*ends)[2];       /* By arc: the nodes that it leads from and to. */
    int tree_size, *tree; /* The nodes without a given potential, each after its parent. */
    int *arc_to_parent;   /* By node. */
};

static void list_arcs(struct network *network)
{
    const struct linear_problem *linear = network->faces->linear;
    const struct space *space = network->faces->space;
    network->ends = memory_new(network->arc_count, sizeof *network->ends);
    for (int side = 0; side < network->side_count; side++) {
        network->ends[side][0] = side / (linear->dim + 1);
        network->ends[side][1] = network->cell_count + space->of_cell[side];
    }
    for (int i = 0; i < linear->link_count; i++) {
        int *ends = network->ends[network->side_count + i];
        bool from_cell = linear->links[i].face == WHOLE_CELL;
        ends[0] = from_cell ? linear->links[i].cell : network->cell_count + space->links[i].near[0];
        ends[1] = network->cell_count + space->links[i].far[0];
    }
}

static int class_of(const struct network *network, int arc)
{
    double conductance = arc < network->side_count
                             ? 1 / network->faces->elements[network->ends[arc][0]].spread
                             : network->faces->linear->links[arc - network->side_count].conductance;
    return (ilogb(clamp(conductance, DBL_MIN, DBL_MAX)) + DBL_MAX_EXP) / CLASS_BITS;
}

/* The state of Prim's method. Its lists hold the ends of arcs, as 2 * arc + end + 1; 0 is none. */
struct growth {
    int *first_at_node, *next_at_node;
    bool *is_reached;
    int head[CLASS_COUNT], tail[CLASS_COUNT], *next_in_queue;
    int best; /* No better class has an arc waiting. */
};

/* Queues the far end of each arc that leads from a node to one that the tree lacks. */
static void reach(const struct network *network, struct growth *growth, int node)
{
    growth->is_reached[node] = true;
    for (int near = growth->first_at_node[node]; near > 0; near = growth->next_at_node[near]) {
        int arc = (near - 1) / 2, far_end = 1 - (near - 1) % 2;
        if (growth->is_reached[network->ends[arc][far_end]])
            continue;
        int far = 2 * arc + far_end + 1, class = class_of(network, arc);
        if (growth->head[class] == 0)
            growth->head[class] = far;
        else
            growth->next_in_queue[growth->tail[class]] = far;
        growth->tail[class] = far;
        growth->best = class > growth->best ? class : growth->best;
    }
}

static void grow_tree(struct network *network)
{
    size_t end_count = 2 * (size_t)network->arc_count + 1;
    struct growth growth = {.first_at_node = NEW(int, network->node_count),
                            .next_at_node = NEW(int, end_count),
                            .is_reached = NEW(bool, network->node_count),
                            .next_in_queue = NEW(int, end_count)};
    for (int end = 1; end < (int)end_count; end++) {
        int node = network->ends[(end - 1) / 2][(end - 1) % 2];
        growth.next_at_node[end] = growth.first_at_node[node];
        growth.first_at_node[node] = end;
    }

    const struct space *space = network->faces->space;
    for (int u = 0; u < space->count; u++)
        growth.is_reached[network->cell_count + u] = space_is_given(space, u);
    for (int u = 0; u < space->count; u++)
        if (space_is_given(space, u))
            reach(network, &growth, network->cell_count + u);

    while (growth.best >= 0) {
        int end = growth.head[growth.best];
        if (end == 0) {
            growth.best--;
            continue;
        }
        growth.head[growth.best] = growth.next_in_queue[end];
        int arc = (end - 1) / 2, node = network->ends[arc][(end - 1) % 2];
        if (growth.is_reached[node])
            continue;
        network->tree[network->tree_size++] = node;
        network->arc_to_parent[node] = arc;
        reach(network, &growth, node);
    }
    for (int node = 0; node < network->node_count; node++)
        assert(growth.is_reached[node]);

    free(growth.first_at_node);
    free(growth.next_at_node);
    free(growth.is_reached);
    free(growth.next_in_queue);
}

struct network *network_create(const struct galerkin *faces)
{
    assert(faces->space->kind == SPACE_CROUZEIX_RAVIART);
    const struct linear_problem *linear = faces->linear;
    struct network *network = NEW(struct network, 1);
    network->faces = faces;
    network->cell_count = linear->mesh->cell_count;
    network->side_count = network->cell_count * (linear->dim + 1);
    network->node_count = network->cell_count + faces->space->count;
    network->arc_count = network->side_count + linear->link_count;
    network->tree = NEW(int, network->node_count);
    network->arc_to_parent = NEW(int, network->node_count);
    list_arcs(network);
    grow_tree(network);
    return network;
}

void network_destroy(struct network *network)
{
    if (!network)
        return;
    free(network->ends);
    free(network->tree);
    free(network->arc_to_parent);
    free(network);
}

int network_arc_count(const struct network *network)
{
    return network->arc_count;
}

/* RT0's flows: those of the gradient, and an equal share of the cell's net source on each side. */
static void find_flows(const struct network *network, int problem, const double values[],
                       double arcs[])
{
    const struct galerkin *faces = network->faces;
    const struct linear_problem *linear = faces->linear;
    int corners = linear->dim + 1;
    for (int c = 0; c < network->cell_count; c++) {
        double outflows[4];
        FOR_DIMENSION(linear->dim, galerkin_outflows, faces, c, values, outflows);
        double source = problem == PRIMAL ? linear->source[c] : 0;
        for (int k = 0; k < corners; k++)
            arcs[c * corners + k] = outflows[k] + source / corners;
    }
    for (int i = 0; i < linear->link_count; i++) {
        double flow = galerkin_link_flow(faces, i, values);
        arcs[network->side_count + i] = flow;
        for (int k = 0; k < corners && linear->links[i].face == WHOLE_CELL; k++)
            arcs[linear->links[i].cell * corners + k] -= flow / corners;
    }
}

void network_balance(const struct network *network, int problem, const double values[],
                     double arcs[], double outflows[])
{
    const struct linear_problem *linear = network->faces->linear;
    const struct space *space = network->faces->space;
    find_flows(network, problem, values, arcs);

    double *surplus = NEW(double, network->node_count);
    if (problem == PRIMAL) {
        vector_copy(network->cell_count, surplus, linear->source);
        vector_copy(space->count, surplus + network->cell_count, space->inflow);
    }
    for (int arc = 0; arc < network->arc_count; arc++) {
        surplus[network->ends[arc][0]] -= arcs[arc];
        surplus[network->ends[arc][1]] += arcs[arc];
    }

    for (int i = network->tree_size - 1; i >= 0; i--) {
        int node = network->tree[i], arc = network->arc_to_parent[node];
        bool leads_out = network->ends[arc][0] == node;
        arcs[arc] += leads_out ? surplus[node] : -surplus[node];
        surplus[network->ends[arc][leads_out ? 1 : 0]] += surplus[node];
    }

    vector_zero(linear->outlet_count, outflows);
    for (int u = 0; u < space->count; u++)
        if (space->holder[u] >= 0)
            outflows[space->holder[u]] += surplus[network->cell_count + u];
    free(surplus);
}
