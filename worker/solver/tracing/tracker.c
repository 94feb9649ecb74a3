/* A particle's steps through the pieces of cells, and across their sides. */
#include "tracing/tracker.h"

#include "base/memory.h"
#include "mesh/vec3.h"
#include "tracing/node_steps.h"

/* A particle is kept this far from the sides of a piece, as a share of the piece. So it passes
 * beside a vertex or an edge, where the velocity has no one value. */
static const double MARGIN = 1e-9;

/* A step is short if it crosses less than this share of its piece. Fluxes can circle an edge, and
 * hold a particle close to it. So after more short steps in a row than it takes to pass a vertex,
 * the margin doubles with each, until the steps are no longer short. */
static const double SHORT_STEP = 0.01;
static const double WIDEST_MARGIN = 0.05;
enum { USUAL_SHORT_STEPS = 60, MAX_SHORT_STEPS = 1000 };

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

static void enter_cell(struct tracker *self)
{
    struct particle *particle = &self->particle;
    int cell = particle->spot.cell;
    if (outlets_are_radial(&self->outlets, cell)) {
        particle->whereabouts = AT_NODE;
        particle->node = cell;
        particle->fraction = particle_draw_lot(particle);
    } else {
        particle->whereabouts = IN_PIECE;
        particle->place = cell_flow_enter(tracker_flow_of(self, cell), &particle->spot);
    }
}

static void step_across_side(struct tracker *self)
{
    struct particle *particle = &self->particle;
    bool is_from_interior = particle->gate.side == NONE;
    struct gate exit = crossing_pass_layer(self->crossing, particle->gate, &particle->spot);
    if (self->path.count == 0)
        tracker_record_point(self);

    if (exit.terminal != NONE) {
        tracker_end_at(self, exit.terminal);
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
    self->path.distorted_time += element->distortion * min(duration, time_left);
    particle->time = arrives ? particle->time + duration : self->max_time;
    element_point(element, end, particle->spot.point);
    tracker_record_point(self);
    return arrives;
}

static void step_in_piece(struct tracker *self)
{
    struct particle *particle = &self->particle;
    int cell = particle->spot.cell;
    const struct cell_flow *flow = tracker_flow_of(self, cell);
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
        tracker_end_for(self, TERMINAL_STAGNANT);
    } else if (!move_in_piece(self, element, pseudo_time)) {
        tracker_end_for(self, TERMINAL_MAX_TIME);
    } else if (until_taken < until_exit) {
        node_leave_by_sink(self, cell, particle_draw_lot(particle) * to_sinks, 0);
    } else {
        particle->endurance = max(particle->endurance - to_sinks * pseudo_time, 0);
        particle->gate = INTERIOR;
        if (!cell_flow_move_on(flow, side, &particle->place, &particle->spot))
            particle->whereabouts = AT_SIDE;
        if (particle->short_steps == 0)
            tracker_count_passes(self, cell, 1.0 / flow->count);
    }
}

static struct particle *start_particle(struct tracker *self, int index)
{
    self->path.count = 0;
    self->path.is_lost = false;
    self->path.distorted_time = 0;
    self->particle = (struct particle){.index = index};
    self->particle.endurance = -log(particle_draw_lot(&self->particle));
    return &self->particle;
}

static const struct path *follow(struct tracker *self)
{
    const struct particle *particle = &self->particle;
    while (particle->whereabouts != ENDED) {
        if (particle->short_steps > MAX_SHORT_STEPS)
            tracker_end_for(self, TERMINAL_STAGNANT);
        else if (particle->whereabouts == IN_PIECE)
            step_in_piece(self);
        else if (particle->whereabouts == AT_SIDE)
            step_across_side(self);
        else
            node_step(self);
    }
    if (self->path.count == 0)
        tracker_record_point(self);
    return &self->path;
}

const struct path *tracker_follow_point(struct tracker *tracker, const double point[3])
{
    struct particle *particle = start_particle(tracker, 0);
    struct spot *spot = &particle->spot;
    spot->cell = locator_find(tracker->locator, point, spot->point);
    assert(spot->cell >= 0);
    spot->at[1] = particle_draw_lot(particle);
    particle->whereabouts = IN_PIECE;
    particle->place = cell_flow_locate(tracker_flow_of(tracker, spot->cell), spot->point);
    tracker_record_point(tracker);
    return follow(tracker);
}

const struct path *tracker_follow_port(struct tracker *tracker, const struct port *port, int index,
                                       double fraction)
{
    struct particle *particle = start_particle(tracker, index);
    if (port->face != NONE) {
        double at[2] = {fraction, particle_draw_lot(particle)};
        particle->whereabouts = AT_SIDE;
        particle->gate = crossing_start(tracker->crossing, port, at, &particle->spot);
        return follow(tracker);
    }

    particle->whereabouts = AT_NODE;
    particle->node = port->node;
    particle->fraction = fraction;
    if (network_is_well(tracker->network, port->node)) {
        vec3_copy(particle->spot.point, node_well_path(tracker, port->node)->reference);
    } else {
        mesh_cell_centroid(tracker->network->mesh, port->node, particle->spot.point);
        tracker_record_point(tracker);
    }
    return follow(tracker);
}
