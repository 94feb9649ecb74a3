/* The ways out of a node, as the flow is followed in one direction: its sinks, which are the ports
 * that act within it, and the sides of a cell's shape. */
#pragma once

#include "tracing/network.h"

struct outlets {
    const struct flow_network *network;
    enum direction direction;
};

struct outflows {
    double to_sinks, to_sides;
};

double outlets_to_sinks(const struct outlets *self, int node);
struct outflows outlets_sum(const struct outlets *self, int node);

/* Whether nearly all of a cell's flow comes from wells, or goes to them. */
bool outlets_are_radial(const struct outlets *self, int cell);

/* Chooses the sink at `*place` in the flow to all of them, and leaves there the place within the
 * sink's own flow, as a share. The node must have one. */
const struct port *outlets_choose_sink(const struct outlets *self, int node, double *place);

/* The same among the sides of a cell's shape. */
int outlets_choose_side(const struct outlets *self, int cell, double *place);
