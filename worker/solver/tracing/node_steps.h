/* A particle's steps where the fluid mixes: in wells, in cells with radial flow, and into sinks. */
#pragma once

#include "tracing/tracker_state.h"

/* Moves on a particle that is AT_NODE. */
void node_step(struct tracker *self);

/* Takes the particle out of a node by the sink at `place` in its outflow, within `duration`. */
void node_leave_by_sink(struct tracker *self, int node, double place, double duration);

/* The path of the well that is this node. The tracker keeps it. */
const struct well_path *node_well_path(struct tracker *self, int node);
