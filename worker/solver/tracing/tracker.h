/* Following particles through a network, one after another.
 *
 * A sink within a cell takes particles as it takes fluid. Each particle has a lot between 0 and 1,
 * and ends where only that share of the fluid that set out with it is left. The lots of a set are
 * spread evenly, and that of a set's first particle is a half. */
#pragma once

#include "labels/locate.h"
#include "tracing/network.h"

struct waypoint {
    double point[3]; /* Along the mesh's axes. */
    double time;
};

struct path {
    int count; /* At least 1. */
    size_t capacity;
    struct waypoint *points;
    int end;               /* A terminal. */
    bool is_lost;          /* It is stagnant or circulating, so it has no travel time. */
    double distorted_time; /* The integral over time of its elements' distortion. */
};

struct tracker;

/* It borrows all its arguments. */
struct tracker *tracker_create(const struct flow_network *network, const struct job *job,
                               const struct particle_set *set, struct locator *locator);
void tracker_destroy(struct tracker *tracker);

/* Each returns a path that lasts until the next call. The point must be in the mesh. */
const struct path *tracker_follow_point(struct tracker *tracker, const double point[3]);

/* `index` is the particle's number in its set, and `fraction` its place in the port's inflow. */
const struct path *tracker_follow_port(struct tracker *tracker, const struct port *port, int index,
                                       double fraction);
