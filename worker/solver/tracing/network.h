/* A whole flow field as a network, on rank 0. It is the same for any number of ranks, up to the
 * solver's tolerance.
 *
 * Its nodes are the mesh's cells and then the wells. A well is a node with no volume, in which
 * crossflow mixes with what passes its head. Flows are in m^3/s. */
#pragma once

#include "tracing/ports.h"

/* A flow times this is the flow that is followed. */
enum direction { BACKWARD = -1, FORWARD = 1 };

struct flow_network {
    const struct model *model;
    const struct mesh *mesh;
    const struct terminals *terminals;
    int node_count;

    double *face_flow;   /* From the face's first cell to its second; 0 on the boundary. */
    struct port *ports;  /* By rising node. */
    int *port_start;     /* [node_count + 1] */
    double *pore_volume; /* By node. */
    bool *is_stagnant;   /* By node: its flow is too slow to be told from none. */
};

/* Collective. Only rank 0 has the model, and gets a network; the others get NULL. The network
 * borrows the model and the terminals. */
struct flow_network *flow_network_gather(const struct model *model, const struct problem *problem,
                                         const struct solution *solution,
                                         const struct terminals *terminals);

/* Accepts NULL. */
void flow_network_destroy(struct flow_network *network);

// NOLINTBEGIN(bugprone-macro-parentheses): a name that is being declared takes none.
#define FOR_PORTS(name, network, node)                                             \
    for (const struct port *name = (network)->ports + (network)->port_start[node]; \
         name < (network)->ports + (network)->port_start[(node) + 1]; name++)
// NOLINTEND(bugprone-macro-parentheses)

static inline bool network_is_well(const struct flow_network *network, int node)
{
    return node >= network->mesh->cell_count;
}

/* What passes from a cell through one of its sides into the cell beyond. */
static inline double network_passing_flow(const struct flow_network *network, int cell, int side)
{
    int face = network->mesh->faces.of_cell[side];
    double flow = network->face_flow[face];
    return network->mesh->faces.cells[face][0] == cell ? flow : -flow;
}

/* The side of a cell's shape on which one of its sides lies. */
static inline int shape_side_of(const struct mesh *mesh, int cell, int side)
{
    return mesh->faces.shape_side ? mesh->faces.shape_side[side]
                                  : side - mesh_first_side(mesh, cell);
}

/* The net flow out through one side of a cell's shape, to cells and to terminals. */
double network_side_outflow(const struct flow_network *network, int cell, int shape_side);
