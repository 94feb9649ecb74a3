/* Ports: all the flows of a solution that do not pass from cell to cell through a face. */
#pragma once

#include "discretization/solution.h"
#include "tracing/terminals.h"

enum { NONE = -1 };

/* A port leads from a node of the network (tracing/network.h) to a terminal or to another node. A
 * perforation is a port of its cell and a port of its well. */
struct port {
    int node;
    int terminal, peer; /* One of them is NONE. */
    int face;           /* Among the cell's own, from 0; NONE if it acts within the node. */
    double outflow;     /* In m^3/s. */
};

/* Start from {0}, and release `items` with free(). */
struct port_list {
    int count;
    size_t capacity;
    struct port *items;
};

/* Leaves out a port with no flow. */
void ports_add(struct port_list *ports, struct port port);

/* Collective. Gives rank 0 the ports of all the ranks, in no order, and the others none. Only rank
 * 0 has `whole`, the mesh by which the ports are numbered. */
struct port_list ports_gather(const struct problem *problem, const struct solution *solution,
                              const struct terminals *terminals, const struct mesh *whole);
