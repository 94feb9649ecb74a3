/* The particle takes the node's mean residence time, and moves straight to or from the well. */
#include "tracing/node_steps.h"

#include "mesh/vec3.h"
#include "tracing/side_chart.h"

const struct well_path *node_well_path(struct tracker *self, int node)
{
    int well = node - self->network->mesh->cell_count;
    struct well_path *path = &self->well_paths[well];
    if (path->piece_count == 0) {
        struct findings told_before = {0};
        *path = well_path_create(self->job, well, self->locator, &told_before);
        findings_clear(&told_before);
    }
    return path;
}

/* The middle of a well's piece in a cell. */
static void find_well_point(struct tracker *self, int node, int cell, double point[3])
{
    const struct well_path *path = node_well_path(self, node);
    mesh_cell_centroid(self->network->mesh, cell, point);
    for (int p = 0; p < path->piece_count; p++)
        if (path->pieces[p].cell == cell)
            vec3_copy(point, path->pieces[p].middle);
}

/* Moves straight to a point in radial flow, where the radius squared changes evenly with time.
 * Returns false if the particle's time runs out on the way. */
static bool move_radially(struct tracker *self, const double to[3], double duration,
                          bool is_outward)
{
    struct particle *particle = &self->particle;
    bool arrives = particle->time + duration <= self->max_time;
    double part = arrives ? 1 : (self->max_time - particle->time) / duration;
    double way[3];
    vec3_subtract(way, to, particle->spot.point);
    vec3_add(particle->spot.point, is_outward ? sqrt(part) : 1 - sqrt(1 - part), way);
    particle->time = min(particle->time + duration, self->max_time);
    tracker_record_point(self);
    if (!arrives)
        tracker_end_for(self, TERMINAL_MAX_TIME);
    return arrives;
}

void node_leave_by_sink(struct tracker *self, int node, double place, double duration)
{
    struct particle *particle = &self->particle;
    const struct port *port = outlets_choose_sink(&self->outlets, node, &place);
    bool is_well = network_is_well(self->network, node);
    double to[3];
    vec3_copy(to, particle->spot.point);
    if (port->peer != NONE)
        find_well_point(self, is_well ? node : port->peer, is_well ? port->peer : node, to);
    if (self->path.count == 0)
        vec3_copy(particle->spot.point, to);
    bool stays = duration == 0 && port->peer == NONE && self->path.count > 0;
    if (!stays && !move_radially(self, to, duration, false))
        return;

    if (port->peer == NONE) {
        tracker_end_at(self, port->terminal);
        return;
    }
    particle->whereabouts = AT_NODE;
    particle->node = port->peer;
    particle->fraction = place;
}

static void leave_by_side(struct tracker *self, int cell, double place, double duration)
{
    struct particle *particle = &self->particle;
    struct spot *spot = &particle->spot;
    spot->cell = cell;
    spot->shape_side = outlets_choose_side(&self->outlets, cell, &place);
    spot->at[0] = place;
    spot->at[1] = particle_draw_lot(particle);

    struct side_chart chart;
    double to[3];
    side_chart_make(self->network->mesh, cell, spot->shape_side, &chart);
    side_chart_point(&chart, spot->at, to);
    if (!move_radially(self, to, duration, true))
        return;
    particle->whereabouts = AT_SIDE;
    particle->gate = INTERIOR;
    particle->endurance = -log(particle_draw_lot(particle));
}

/* A source acts evenly over its cell, unless the flow there is radial. */
static void spread_into_cell(struct tracker *self, int cell)
{
    struct particle *particle = &self->particle;
    const struct cell_flow *flow = tracker_flow_of(self, cell);
    double lots[3] = {particle->fraction};
    for (int k = 1; k < 3; k++)
        lots[k] = particle_draw_lot(particle);
    particle->whereabouts = IN_PIECE;
    particle->place = cell_flow_sample(flow, lots);
    particle->endurance = -log(particle_draw_lot(particle));
    particle->spot.cell = cell;
    particle->spot.at[1] = particle_draw_lot(particle);
}

void node_step(struct tracker *self)
{
    int node = self->particle.node;
    if (!network_is_well(self->network, node) && !outlets_are_radial(&self->outlets, node)) {
        spread_into_cell(self, node);
        return;
    }

    struct outflows outflows = outlets_sum(&self->outlets, node);
    double total = outflows.to_sinks + outflows.to_sides;
    if (total == 0 || self->network->is_stagnant[node]) {
        tracker_end_for(self, TERMINAL_STAGNANT);
        return;
    }

    double place = self->particle.fraction * total;
    double duration = self->network->pore_volume[node] / total;
    if (place < outflows.to_sinks || outflows.to_sides == 0)
        node_leave_by_sink(self, node, place, duration);
    else
        leave_by_side(self, node, place - outflows.to_sinks, duration);
    if (self->particle.whereabouts != ENDED)
        tracker_count_passes(self, node, 1);
}
