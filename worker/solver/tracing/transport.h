/* Time of flight and steady tracers, by upwinding (Møyner, Krogstad and Lie 2015, SPE J. 20).
 *
 * For each terminal i, the share c of the fluid that comes from it and that share's age a obey
 *
 *     div(u c) = the inflow from i,        div(u a) = porosity c.
 *
 * The time of flight is the sum of the ages. By the adjoint equations, the flow from i to a
 * terminal j is what j takes of c, and the pore volume between them is what it takes of a. So one
 * sweep finds every pair, and keeps tracers only for the nodes at its front. */
#pragma once

#include "tracing/graph.h"

/* The time and the terminal of a cell that is not swept. */
enum { STAGNANT_VALUE = -1 };

struct pair_total {
    double flow, pore_volume;
};

struct transport {
    double *times;  /* By cell, in seconds: the mean of those at its inlets and its outlets. */
    int *terminals; /* By cell: the one with the largest share. */
    /* [terminal reached][terminal left]. A row is NULL if nothing reaches its terminal. */
    struct pair_total **pairs;
    int terminal_count;
    double residual; /* The worst of any block of cycles, relative to its inflow. */
};

struct transport transport_solve(const struct flow_graph *graph, enum direction direction);
void transport_clear(struct transport *transport);
