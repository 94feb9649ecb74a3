/* Spreading a set of particles over a well or a boundary, so that each carries the same flow. */
#pragma once

#include "tracing/network.h"

struct release {
    const struct port *port;
    double fraction; /* Its place in the port's inflow. */
};

/* Returns `count` of them for the caller to free; or NULL if nothing comes in from the terminal, as
 * the flow is followed in that direction. */
struct release *release_spread(const struct flow_network *network, int terminal,
                               enum direction direction, int count);

/* Number `draw` of a particle's lots. Over the particles, each draw is spread evenly between 0 and
 * 1, and independently of the next few. Draw 0 is for its release. */
double particle_lot(int index, int draw);
