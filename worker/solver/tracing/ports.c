/* From each rank's boundaries, wells, sources and storage to one list of ports. */
#include "tracing/ports.h"

#include "base/memory.h"
#include "discretization/forcing.h"

struct collector {
    const struct problem *problem;
    const struct solution *solution;
    const struct terminals *terminals;
    int first_well; /* The node of well 0. */
    struct port_list ports;
};

void ports_add(struct port_list *ports, struct port port)
{
    if (port.outflow == 0)
        return;
    ports->items = memory_reserve(ports->items, &ports->capacity, ports->count + 1, sizeof port);
    ports->items[ports->count++] = port;
}

static void add_inflow(struct collector *self, int node, int terminal, double inflow)
{
    struct port port = {
        .node = node, .terminal = terminal, .peer = NONE, .face = NONE, .outflow = -inflow};
    ports_add(&self->ports, port);
}

static void collect_boundaries(struct collector *self)
{
    const struct problem *problem = self->problem;
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->entry < 0)
            continue;
        ports_add(&self->ports,
                  (struct port){.node = problem->subdomain->cell_id[condition->cell],
                                .terminal = self->terminals->of_boundary[condition->entry],
                                .peer = NONE,
                                .face = condition->face,
                                .outflow = self->solution->condition_outflow[i]});
    }
}

static void collect_perforations(struct collector *self)
{
    for (int p = 0; p < self->solution->perforation_count; p++) {
        const struct perforation_flow *flow = &self->solution->perforations[p];
        int cell = self->problem->subdomain->cell_id[flow->cell];
        int well = self->first_well + flow->well;
        ports_add(&self->ports, (struct port){cell, NONE, well, NONE, -flow->inflow});
        ports_add(&self->ports, (struct port){well, NONE, cell, NONE, flow->inflow});
    }
}

/* A given rate is taken as given, so that a shut well with crossflow has no port at its head. */
static void collect_wellheads(struct collector *self)
{
    for (int w = 0; w < self->problem->well_count; w++) {
        enum control_state state = self->solution->control_states[w];
        if (state == STOPPED)
            continue;
        double rate =
            state == ON_RATE ? self->problem->controls[w].rate : self->solution->control_rate[w];
        add_inflow(self, self->first_well + w, self->terminals->of_well[w], rate);
    }
}

static void collect_sources(struct collector *self)
{
    const struct problem *problem = self->problem;
    const int *cell_id = problem->subdomain->cell_id;
    const int *of_source = self->terminals->of_source;

    const double *inflow = problem->label_inflow;
    FOR_LABELS (source_label, label, &problem->subdomain->labels, LABEL_SOURCE)
        add_inflow(self, cell_id[label->cell], of_source[label->source], *inflow++);

    for (int i = 0; i < problem->exchange_count; i++) {
        const struct exchange *exchange = &problem->exchanges[i];
        if (exchange->source >= 0)
            add_inflow(self, cell_id[exchange->cell], of_source[exchange->source],
                       self->solution->exchange_inflow[i]);
    }
}

/* A component's multiplier stands for storage in the pseudo-steady state. Otherwise it gives back
 * what the bounds take, and is only round-off where none acts. */
static void collect_storage_and_bounds(struct collector *self)
{
    const struct problem *problem = self->problem;
    const struct solution *solution = self->solution;
    bool has_active = false;
    for (int cell = 0; cell < problem->mesh->cell_count; cell++)
        has_active |= solution->active_set[cell] != 0;
    has_active = comm_max_of(problem->comm, has_active) > 0;

    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        double released = solution->storage_release ? solution->storage_release[cell] : 0;
        double added = solution->active_set[cell] ? solution->defect[cell] : 0;
        if (problem->cell_component && problem->is_pseudo_steady)
            released += multiplier_inflow(problem, cell, solution->globals);
        else if (problem->cell_component && has_active)
            added += multiplier_inflow(problem, cell, solution->globals);

        int node = problem->subdomain->cell_id[cell];
        add_inflow(self, node, self->terminals->fixed[TERMINAL_STORAGE], released);
        add_inflow(self, node, self->terminals->fixed[TERMINAL_BOUNDS], added);
    }
}

static void receive_ports(struct port_list *ports, int rank)
{
    int count;
    struct port *theirs = comm_receive(rank, sizeof *theirs, &count);
    for (int p = 0; p < count; p++)
        ports_add(ports, theirs[p]);
    free(theirs);
}

struct port_list ports_gather(const struct problem *problem, const struct solution *solution,
                              const struct terminals *terminals, const struct mesh *whole)
{
    struct comm comm = problem->comm;
    struct collector self = {.problem = problem,
                             .solution = solution,
                             .terminals = terminals,
                             .first_well = whole ? whole->cell_count : 0};
    comm_broadcast(comm, 0, &self.first_well, sizeof self.first_well);
    collect_boundaries(&self);
    collect_perforations(&self);
    collect_sources(&self);
    collect_storage_and_bounds(&self);

    if (comm.rank > 0) {
        comm_send(0, self.ports.items, self.ports.count, sizeof(struct port));
        free(self.ports.items);
        return (struct port_list){0};
    }
    collect_wellheads(&self);
    for (int rank = 1; rank < comm.size; rank++)
        receive_ports(&self.ports, rank);
    return self.ports;
}
