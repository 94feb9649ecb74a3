/* What every kind of step does to a particle and its path. */
#include "tracing/tracker_state.h"

#include "base/memory.h"
#include "mesh/vec3.h"
#include "tracing/release.h"

/* A particle is circulating once it has passed through one cell this often. */
enum { MAX_PASSES = 200 };

double particle_draw_lot(struct particle *particle)
{
    return particle_lot(particle->index, ++particle->draw_count);
}

void tracker_record_point(struct tracker *self)
{
    struct path *path = &self->path;
    path->points =
        memory_reserve(path->points, &path->capacity, path->count + 1, sizeof *path->points);
    struct waypoint *next = &path->points[path->count++];
    vec3_copy(next->point, self->particle.spot.point);
    next->time = self->particle.time;
}

void tracker_end_at(struct tracker *self, int terminal)
{
    self->particle.whereabouts = ENDED;
    self->path.end = terminal;
}

void tracker_end_for(struct tracker *self, enum fixed_terminal reason)
{
    tracker_end_at(self, self->network->terminals->fixed[reason]);
    self->path.is_lost = reason != TERMINAL_MAX_TIME;
}

void tracker_count_passes(struct tracker *self, int node, double passes)
{
    struct visit *visit = &self->visits[node];
    if (visit->index != self->particle.index + 1)
        *visit = (struct visit){.index = self->particle.index + 1};
    visit->passes += (float)passes;
    if (visit->passes > MAX_PASSES)
        tracker_end_for(self, TERMINAL_CIRCULATING);
}

const struct cell_flow *tracker_flow_of(struct tracker *self, int cell)
{
    struct cell_flow *flow = &self->cache[cell % CACHED_CELLS];
    if (flow->count == 0 || flow->cell != cell)
        cell_flow_make(flow, self->network, cell, self->outlets.direction);
    return flow;
}
