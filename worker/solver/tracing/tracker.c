/* A particle's steps: through the pieces of cells, across their sides, and through wells. */
#include "tracing/tracker.h"

#include "base/memory.h"
#include "labels/well_path.h"
#include "mesh/vec3.h"
#include "tracing/cell_flow.h"
#include "tracing/outlets.h"
#include "tracing/release.h"
#include "tracing/side_chart.h"

/* A particle is kept this far from the sides of a piece, as a share of the piece. So it passes
 * beside a vertex or an edge, where the velocity has no one value. */
static const double MARGIN = 1e-9;

/* A step is short if it crosses less than this share of its piece. Fluxes can circle an edge, and
 * hold a particle close to it. So after more short steps in a row than it takes to pass a vertex,
 * the margin doubles with each, until the steps are no longer short. */
static const double SHORT_STEP = 0.01;
static const double WIDEST_MARGIN = 0.05;
enum { USUAL_SHORT_STEPS = 60, MAX_SHORT_STEPS = 1000 };

/* A particle is circulating once it has passed through one cell this often. */
enum { MAX_PASSES = 200 };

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

struct tracker *tracker_create(const struct flow_network *network, const struct job *job,
                               const struct particle_set *set, struct locator *locator)
{
    enum direction direction = set->is_backward ? BACKWARD : FORWARD;
    struct tracker *tracker = NEW(struct tracker, 1);
    *tracker = (struct tracker){.network = network,
                                .job = job,
                                .outlets = {.network = network, .direction = direction},
                                .max_time = set->max_time > 0 ? set->max_time : INFINITY,
                                .locator = locator,
                                .crossing = crossing_create(network, direction),
                                .cache = NEW(struct cell_flow, CACHED_CELLS),
                                .well_paths = NEW(struct well_path, job->well_count),
                                .visits = NEW(struct visit, network->node_count)};
    return tracker;
}

void tracker_destroy(struct tracker *tracker)
{
    for (int slot = 0; slot < CACHED_CELLS; slot++)
        free(tracker->cache[slot].pieces);
    for (int w = 0; w < tracker->job->well_count; w++)
        well_path_clear(&tracker->well_paths[w]);
    crossing_destroy(tracker->crossing);
    free(tracker->cache);
    free(tracker->well_paths);
    free(tracker->visits);
    free(tracker->path.points);
    free(tracker);
}

static double draw_lot(struct particle *particle)
{
    return particle_lot(particle->index, ++particle->draw_count);
}

static void record_point(struct tracker *self)
{
    struct path *path = &self->path;
    path->points =
        memory_reserve(path->points, &path->capacity, path->count + 1, sizeof *path->points);
    struct waypoint *next = &path->points[path->count++];
    vec3_copy(next->point, self->particle.spot.point);
    next->time = self->particle.time;
}

static void end_at(struct tracker *self, int terminal)
{
    self->particle.whereabouts = ENDED;
    self->path.end = terminal;
}

static void end_for(struct tracker *self, enum fixed_terminal reason)
{
    end_at(self, self->network->terminals->fixed[reason]);
    self->path.is_lost = reason != TERMINAL_MAX_TIME;
}

static void count_passes(struct tracker *self, int node, double passes)
{
    struct visit *visit = &self->visits[node];
    if (visit->index != self->particle.index + 1)
        *visit = (struct visit){.index = self->particle.index + 1};
    visit->passes += (float)passes;
    if (visit->passes > MAX_PASSES)
        end_for(self, TERMINAL_CIRCULATING);
}

static const struct cell_flow *flow_of(struct tracker *self, int cell)
{
    struct cell_flow *flow = &self->cache[cell % CACHED_CELLS];
    if (flow->count == 0 || flow->cell != cell)
        cell_flow_make(flow, self->network, cell, self->outlets.direction);
    return flow;
}

static const struct well_path *well_path_of(struct tracker *self, int node)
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
    const struct well_path *path = well_path_of(self, node);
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
    record_point(self);
    if (!arrives)
        end_for(self, TERMINAL_MAX_TIME);
    return arrives;
}

/* Takes the particle out of a node by the sink at `place` in its outflow, within `duration`. */
static void leave_by_sink(struct tracker *self, int node, double place, double duration)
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
        end_at(self, port->terminal);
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
    spot->at[1] = draw_lot(particle);

    struct side_chart chart;
    double to[3];
    side_chart_make(self->network->mesh, cell, spot->shape_side, &chart);
    side_chart_point(&chart, spot->at, to);
    if (!move_radially(self, to, duration, true))
        return;
    particle->whereabouts = AT_SIDE;
    particle->gate = INTERIOR;
    particle->endurance = -log(draw_lot(particle));
}

/* A source acts evenly over its cell, unless the flow there is radial. */
static void spread_into_cell(struct tracker *self, int cell)
{
    struct particle *particle = &self->particle;
    const struct cell_flow *flow = flow_of(self, cell);
    double lots[3] = {particle->fraction};
    for (int k = 1; k < 3; k++)
        lots[k] = draw_lot(particle);
    particle->whereabouts = IN_PIECE;
    particle->place = cell_flow_sample(flow, lots);
    particle->endurance = -log(draw_lot(particle));
    particle->spot.cell = cell;
    particle->spot.at[1] = draw_lot(particle);
}

static void step_from_node(struct tracker *self)
{
    int node = self->particle.node;
    if (!network_is_well(self->network, node) && !outlets_are_radial(&self->outlets, node)) {
        spread_into_cell(self, node);
        return;
    }

    struct outflows outflows = outlets_sum(&self->outlets, node);
    double total = outflows.to_sinks + outflows.to_sides;
    if (total == 0 || self->network->is_stagnant[node]) {
        end_for(self, TERMINAL_STAGNANT);
        return;
    }

    double place = self->particle.fraction * total;
    double duration = self->network->pore_volume[node] / total;
    if (place < outflows.to_sinks || outflows.to_sides == 0)
        leave_by_sink(self, node, place, duration);
    else
        leave_by_side(self, node, place - outflows.to_sinks, duration);
    if (self->particle.whereabouts != ENDED)
        count_passes(self, node, 1);
}

static void enter_cell(struct tracker *self)
{
    struct particle *particle = &self->particle;
    int cell = particle->spot.cell;
    if (outlets_are_radial(&self->outlets, cell)) {
        particle->whereabouts = AT_NODE;
        particle->node = cell;
        particle->fraction = draw_lot(particle);
    } else {
        particle->whereabouts = IN_PIECE;
        particle->place = cell_flow_enter(flow_of(self, cell), &particle->spot);
    }
}

static void step_across_side(struct tracker *self)
{
    struct particle *particle = &self->particle;
    bool is_from_interior = particle->gate.side == NONE;
    struct gate exit = crossing_pass_layer(self->crossing, particle->gate, &particle->spot);
    if (self->path.count == 0)
        record_point(self);

    if (exit.terminal != NONE) {
        end_at(self, exit.terminal);
    } else if (exit.side == NONE) {
        enter_cell(self);
    } else {
        particle->gate = crossing_pass_face(self->crossing, exit, &particle->spot);
        particle->short_steps += !is_from_interior;
    }
}

/* The pseudo-time, up to `most`, that takes this long over the pore volume. By bisection. */
static double find_pseudo_time(const struct element *element, struct gaps start, double duration,
                               double most)
{
    enum { HALVINGS = 60 };
    double least = 0;
    for (int halving = 0; halving < HALVINGS; halving++) {
        double middle = (least + most) / 2;
        if (element_duration(element, start, middle) < duration)
            least = middle;
        else
            most = middle;
    }
    return most;
}

/* Returns false if the particle's time runs out on the way. */
static bool move_in_piece(struct tracker *self, const struct element *element, double pseudo_time)
{
    struct particle *particle = &self->particle;
    struct gaps start = particle->place.gaps;
    double pore_volume = self->network->pore_volume[particle->spot.cell];
    double time_left = self->max_time - particle->time;
    double duration = pore_volume * element_duration(element, start, pseudo_time);
    bool arrives = duration <= time_left;
    if (!arrives)
        pseudo_time = find_pseudo_time(element, start, time_left / pore_volume, pseudo_time);

    struct gaps end = element_advance(element, start, pseudo_time);
    double length = 0;
    for (int k = 0; k < element_side_count(element); k++)
        length = max(length, fabs(end.to[k] - start.to[k]));
    particle->short_steps = length < SHORT_STEP ? particle->short_steps + 1 : 0;
    particle->place.gaps = end;
    particle->time = arrives ? particle->time + duration : self->max_time;
    element_point(element, end, particle->spot.point);
    record_point(self);
    return arrives;
}

static void step_in_piece(struct tracker *self)
{
    struct particle *particle = &self->particle;
    int cell = particle->spot.cell;
    const struct cell_flow *flow = flow_of(self, cell);
    const struct element *element = &flow->pieces[particle->place.piece].element;
    int doublings = (int)max(particle->short_steps - USUAL_SHORT_STEPS, 0);
    double margin = min(ldexp(MARGIN, doublings), WIDEST_MARGIN);
    particle->place.gaps = element_keep_inside(element, particle->place.gaps, margin);

    int side = NONE;
    double to_sinks = outlets_to_sinks(&self->outlets, cell);
    double until_exit = element_exit(element, particle->place.gaps, &side);
    double until_taken = to_sinks > 0 ? particle->endurance / to_sinks : INFINITY;
    double pseudo_time = min(until_exit, until_taken);
    if (isinf(pseudo_time) || self->network->is_stagnant[cell]) {
        end_for(self, TERMINAL_STAGNANT);
    } else if (!move_in_piece(self, element, pseudo_time)) {
        end_for(self, TERMINAL_MAX_TIME);
    } else if (until_taken < until_exit) {
        leave_by_sink(self, cell, draw_lot(particle) * to_sinks, 0);
    } else {
        particle->endurance = max(particle->endurance - to_sinks * pseudo_time, 0);
        particle->gate = INTERIOR;
        if (!cell_flow_move_on(flow, side, &particle->place, &particle->spot))
            particle->whereabouts = AT_SIDE;
        if (particle->short_steps == 0)
            count_passes(self, cell, 1.0 / flow->count);
    }
}

static struct particle *start_particle(struct tracker *self, int index)
{
    self->path.count = 0;
    self->path.is_lost = false;
    self->particle = (struct particle){.index = index};
    self->particle.endurance = -log(draw_lot(&self->particle));
    return &self->particle;
}

static const struct path *follow(struct tracker *self)
{
    const struct particle *particle = &self->particle;
    while (particle->whereabouts != ENDED) {
        if (particle->short_steps > MAX_SHORT_STEPS)
            end_for(self, TERMINAL_STAGNANT);
        else if (particle->whereabouts == IN_PIECE)
            step_in_piece(self);
        else if (particle->whereabouts == AT_SIDE)
            step_across_side(self);
        else
            step_from_node(self);
    }
    if (self->path.count == 0)
        record_point(self);
    return &self->path;
}

const struct path *tracker_follow_point(struct tracker *tracker, const double point[3])
{
    struct particle *particle = start_particle(tracker, 0);
    struct spot *spot = &particle->spot;
    spot->cell = locator_find(tracker->locator, point, spot->point);
    assert(spot->cell >= 0);
    spot->at[1] = draw_lot(particle);
    particle->whereabouts = IN_PIECE;
    particle->place = cell_flow_locate(flow_of(tracker, spot->cell), spot->point);
    record_point(tracker);
    return follow(tracker);
}

const struct path *tracker_follow_port(struct tracker *tracker, const struct port *port, int index,
                                       double fraction)
{
    struct particle *particle = start_particle(tracker, index);
    if (port->face != NONE) {
        double at[2] = {fraction, draw_lot(particle)};
        particle->whereabouts = AT_SIDE;
        particle->gate = crossing_start(tracker->crossing, port, at, &particle->spot);
        return follow(tracker);
    }

    particle->whereabouts = AT_NODE;
    particle->node = port->node;
    particle->fraction = fraction;
    if (network_is_well(tracker->network, port->node)) {
        vec3_copy(particle->spot.point, well_path_of(tracker, port->node)->reference);
    } else {
        mesh_cell_centroid(tracker->network->mesh, port->node, particle->spot.point);
        record_point(tracker);
    }
    return follow(tracker);
}
