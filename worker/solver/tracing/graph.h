/* The swept part of a network as a directed graph, in the order of its flow (Natvig and Lie 2008,
 * J. Comput. Phys. 227). A node is swept if fluid from a terminal passes it on its way to one. */
#pragma once

#include "tracing/network.h"

/* Each node's neighbours on one side of it, in compressed rows. */
struct links {
    int *start; /* [node_count + 1] */
    int *nodes;
    double *flows; /* Positive. */
};

void links_clear(struct links *links);

struct flow_graph {
    const struct flow_network *network;
    struct links upstream, downstream; /* Between swept nodes only. */
    bool *is_swept;

    /* The swept nodes in blocks, each of which follows all that feed it. A block is a strongly
     * connected component: one node, unless the fluxes form cycles. */
    int swept_count, block_count;
    int *order;
    int *block_start; /* [block_count + 1] into order. */
};

struct flow_graph flow_graph_create(const struct flow_network *network);
void flow_graph_clear(struct flow_graph *graph);

/* Lists the nodes of the block that comes at this step of a sweep, in order, and counts them. */
int flow_graph_block(const struct flow_graph *graph, enum direction direction, int step,
                     int nodes[]);

/* The links by which fluid comes to each node, as it is followed in that direction. */
static inline const struct links *flow_graph_feeders(const struct flow_graph *graph,
                                                     enum direction direction)
{
    return direction == FORWARD ? &graph->upstream : &graph->downstream;
}

// NOLINTBEGIN(bugprone-macro-parentheses): a name that is being declared takes none.
#define FOR_LINKS(link, links, node) \
    for (int link = (links)->start[node]; (link) < (links)->start[(node) + 1]; (link)++)
// NOLINTEND(bugprone-macro-parentheses)
