/* The state of a tracker and of its particle, which tracker.c and node_steps.c share. */
#pragma once

#include "labels/well_path.h"
#include "tracing/cell_flow.h"
#include "tracing/outlets.h"
#include "tracing/tracker.h"

enum { CACHED_CELLS = 4093 }; /* A prime, so that the rows of a grid do not share slots. */

enum whereabouts {
    IN_PIECE,
    AT_SIDE,
    /* In a well, or in a cell with radial flow, which the cell's own velocity cannot show. There
     * the fluid mixes, and the particle takes its mean residence time. */
    AT_NODE,
    ENDED
};

struct particle {
    enum whereabouts whereabouts;
    int index, draw_count, short_steps;
    double time;
    double endurance; /* The integral of sink rate over pore volume that it has yet to survive. */

    struct spot spot;        /* Its point always holds, and its cell unless it is at a node. */
    struct cell_place place; /* In a piece. */
    struct gate gate;        /* At a side: the way by which it came. */
    int node;                /* At a node. */
    double fraction;         /* At a node: its place in the outflow. */
};

struct visit {
    int index;    /* Of the last particle that came, from 1. */
    float passes; /* By that particle. */
};

struct tracker {
    const struct flow_network *network;
    const struct job *job;
    struct outlets outlets;
    double max_time;
    struct locator *locator;
    struct crossing *crossing;
    struct cell_flow *cache;
    struct well_path *well_paths; /* By well; each is found when it is first needed. */
    struct visit *visits;         /* By node. */

    struct particle particle;
    struct path path;
};

/* The particle's next number between 0 and 1. */
double particle_draw_lot(struct particle *particle);

void tracker_record_point(struct tracker *self);
void tracker_end_at(struct tracker *self, int terminal);
void tracker_end_for(struct tracker *self, enum fixed_terminal reason);

/* Ends the path if it has passed through the node too often. */
void tracker_count_passes(struct tracker *self, int node, double passes);

/* It lasts until the next call. */
const struct cell_flow *tracker_flow_of(struct tracker *self, int cell);
