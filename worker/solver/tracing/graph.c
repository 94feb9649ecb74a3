/* Finding the swept nodes, and sorting them with Kosaraju's algorithm. */
#include "tracing/graph.h"

#include "base/memory.h"

/* Appends to the row of `node`, which must be the last so far. */
static void add_link(struct links *links, int node, int neighbor, double flow)
{
    int link = links->start[node + 1]++;
    links->nodes[link] = neighbor;
    links->flows[link] = flow;
}

/* The links that the flow follows out of each node. */
static struct links list_links(const struct flow_network *network, enum direction direction)
{
    const struct mesh *mesh = network->mesh;
    size_t most = (size_t)mesh->faces.count + network->port_start[network->node_count];
    struct links links = {.start = NEW(int, network->node_count + 1),
                          .nodes = NEW(int, most),
                          .flows = NEW(double, most)};
    for (int node = 0; node < network->node_count; node++) {
        links.start[node + 1] = links.start[node];
        FOR_PORTS (port, network, node)
            if (port->peer != NONE && direction * port->outflow > 0)
                add_link(&links, node, port->peer, fabs(port->outflow));
        if (network_is_well(network, node))
            continue;

        int end = mesh_first_side(mesh, node + 1);
        for (int side = mesh_first_side(mesh, node); side < end; side++) {
            double flow = direction * network_passing_flow(network, node, side);
            if (flow > 0)
                add_link(&links, node, mesh_neighbor(mesh, node, side), flow);
        }
    }
    return links;
}

/* Drops the links from and to the other nodes. */
static void keep_links(struct links *links, int node_count, const bool keep[])
{
    int first = 0;
    for (int node = 0; node < node_count; node++) {
        int end = links->start[node + 1];
        links->start[node + 1] = links->start[node];
        for (int link = first; link < end && keep[node]; link++)
            if (keep[links->nodes[link]])
                add_link(links, node, links->nodes[link], links->flows[link]);
        first = end;
    }
}

static bool has_outlet(const struct flow_network *network, int node, enum direction direction)
{
    FOR_PORTS (port, network, node)
        if (port->terminal != NONE && direction * port->outflow > 0)
            return true;
    return false;
}

/* Marks the nodes from which fluid can reach a terminal. The caller frees the array. */
static bool *find_drained(const struct flow_graph *graph)
{
    const struct flow_network *network = graph->network;
    bool *is_drained = NEW(bool, network->node_count);
    int *queue = NEW(int, network->node_count);
    int count = 0;
    for (int node = 0; node < network->node_count; node++) {
        is_drained[node] = !network->is_stagnant[node] && has_outlet(network, node, FORWARD);
        if (is_drained[node])
            queue[count++] = node;
    }

    for (int next = 0; next < count; next++)
        FOR_LINKS (link, &graph->upstream, queue[next]) {
            int feeder = graph->upstream.nodes[link];
            if (is_drained[feeder] || network->is_stagnant[feeder])
                continue;
            is_drained[feeder] = true;
            queue[count++] = feeder;
        }
    free(queue);
    return is_drained;
}

struct visit {
    int node, next_link;
};

/* Searches depth first from `root` through drained nodes. Marks each as swept, and appends it to
 * `finished` after all that lie downstream of it. */
static void search_downstream(struct flow_graph *graph, int root, const bool is_drained[],
                              struct visit stack[], int finished[])
{
    const struct links *links = &graph->downstream;
    int depth = 0;
    graph->is_swept[root] = true;
    stack[depth++] = (struct visit){root, links->start[root]};
    while (depth > 0) {
        struct visit *top = &stack[depth - 1];
        if (top->next_link == links->start[top->node + 1]) {
            finished[graph->swept_count++] = top->node;
            depth--;
            continue;
        }
        int next = links->nodes[top->next_link++];
        if (is_drained[next] && !graph->is_swept[next]) {
            graph->is_swept[next] = true;
            stack[depth++] = (struct visit){next, links->start[next]};
        }
    }
}

/* Returns the swept nodes in the order in which the search finished them, for the caller to free.
 */
static int *find_swept(struct flow_graph *graph)
{
    const struct flow_network *network = graph->network;
    bool *is_drained = find_drained(graph);
    struct visit *stack = NEW(struct visit, network->node_count);
    int *finished = NEW(int, network->node_count);
    graph->is_swept = NEW(bool, network->node_count);
    for (int node = 0; node < network->node_count; node++)
        if (is_drained[node] && !graph->is_swept[node] && has_outlet(network, node, BACKWARD))
            search_downstream(graph, node, is_drained, stack, finished);
    free(stack);
    free(is_drained);
    return finished;
}

/* Numbers the blocks from 1, and returns each node's for the caller to free. Of the nodes in no
 * block yet, the one that was finished last forms the next with all those upstream of it. */
static int *number_blocks(struct flow_graph *graph, const int finished[])
{
    int *block_of = NEW(int, graph->network->node_count);
    int *queue = graph->order;
    int count = 0;
    for (int f = graph->swept_count - 1; f >= 0; f--) {
        if (block_of[finished[f]])
            continue;
        int first = count;
        int block = ++graph->block_count;
        block_of[finished[f]] = block;
        queue[count++] = finished[f];
        for (int next = first; next < count; next++)
            FOR_LINKS (link, &graph->upstream, queue[next]) {
                int feeder = graph->upstream.nodes[link];
                if (block_of[feeder])
                    continue;
                block_of[feeder] = block;
                queue[count++] = feeder;
            }
        graph->block_start[block] = count;
    }
    return block_of;
}

/* Within a block the nodes are in the reverse order of finishing, in which only the links that
 * close cycles point backward. */
static void sort_into_blocks(struct flow_graph *graph, const int finished[])
{
    graph->order = NEW(int, graph->swept_count);
    graph->block_start = NEW(int, graph->swept_count + 1);
    int *block_of = number_blocks(graph, finished);
    int *next_place = memory_copy(graph->block_start, graph->block_count + 1, sizeof(int));
    for (int f = graph->swept_count - 1; f >= 0; f--)
        graph->order[next_place[block_of[finished[f]] - 1]++] = finished[f];
    free(next_place);
    free(block_of);
}

struct flow_graph flow_graph_create(const struct flow_network *network)
{
    struct flow_graph graph = {.network = network,
                               .upstream = list_links(network, BACKWARD),
                               .downstream = list_links(network, FORWARD)};
    int *finished = find_swept(&graph);
    keep_links(&graph.upstream, network->node_count, graph.is_swept);
    keep_links(&graph.downstream, network->node_count, graph.is_swept);
    sort_into_blocks(&graph, finished);
    free(finished);
    return graph;
}

void links_clear(struct links *links)
{
    free(links->start);
    free(links->nodes);
    free(links->flows);
}

void flow_graph_clear(struct flow_graph *graph)
{
    links_clear(&graph->upstream);
    links_clear(&graph->downstream);
    free(graph->is_swept);
    free(graph->order);
    free(graph->block_start);
    *graph = (struct flow_graph){0};
}

int flow_graph_block(const struct flow_graph *graph, enum direction direction, int step,
                     int nodes[])
{
    int block = direction == FORWARD ? step : graph->block_count - 1 - step;
    const int *order = graph->order + graph->block_start[block];
    int count = graph->block_start[block + 1] - graph->block_start[block];
    for (int n = 0; n < count; n++)
        nodes[n] = order[direction == FORWARD ? n : count - 1 - n];
    return count;
}
