/* One sweep through the blocks of a flow graph, with a sparse mixture of tracers at each node.
 *
 * A node's inflow of each tracer is divided by its outflow, not by its inflow. The two differ by
 * the solver's residual, and this way no tracer and no pore volume is lost to that. */
#include "tracing/transport.h"

#include "base/memory.h"
#include "tracing/cycle.h"

/* A tracer is dropped from a node where it has less than this share of both the fluid and its age.
 * Even over a million nodes in a row, that loses less than the upwinding errs. */
static const double NEGLIGIBLE = 1e-11;

/* Shares this close count as equal, so that round-off does not choose between them. */
static const double TIE = 1e-6;

struct tracer {
    int terminal;
    double share, age;
};

/* What flows out of a node. */
struct mixture {
    int count;
    int reader_count; /* The links that have yet to take from it. */
    struct tracer tracers[];
};

struct sweep {
    const struct flow_network *network;
    enum direction direction;
    const struct links *feeders, *readers;
    double *outflow;           /* By node. */
    struct mixture **mixtures; /* By node; NULL before the front and behind it. */
    int *places;               /* For cycle_create. */
    struct transport *result;

    /* The mixture that is being made: its tracers, and by terminal the place of each from 1. */
    int count;
    struct tracer *tracers;
    int *place_of;
};

static double *sum_outflows(const struct sweep *self)
{
    double *outflow = NEW(double, self->network->node_count);
    for (int node = 0; node < self->network->node_count; node++) {
        FOR_LINKS (link, self->readers, node)
            outflow[node] += self->readers->flows[link];
        FOR_PORTS (port, self->network, node)
            if (port->terminal != NONE)
                outflow[node] += max(self->direction * port->outflow, 0);
    }
    return outflow;
}

static inline struct tracer *find_tracer(struct sweep *self, int terminal)
{
    if (self->place_of[terminal] == 0) {
        self->tracers[self->count++] = (struct tracer){.terminal = terminal};
        self->place_of[terminal] = self->count;
    }
    return &self->tracers[self->place_of[terminal] - 1];
}

static void forget_tracers(struct sweep *self)
{
    for (int t = 0; t < self->count; t++)
        self->place_of[self->tracers[t].terminal] = 0;
    self->count = 0;
}

static struct tracer sum_tracers(const struct tracer tracers[], int count)
{
    struct tracer sum = {.terminal = NONE};
    for (int t = 0; t < count; t++) {
        sum.share += tracers[t].share;
        sum.age += tracers[t].age;
    }
    return sum;
}

/* Returns the mixture that was being made, for the caller to free, and starts a new one. */
static struct mixture *take_mixture(struct sweep *self)
{
    struct tracer sum = sum_tracers(self->tracers, self->count);
    struct mixture *mixture =
        memory_resize(NULL, 1, sizeof *mixture + self->count * sizeof(struct tracer));
    mixture->count = 0;
    for (const struct tracer *tracer = self->tracers; tracer < self->tracers + self->count;
         tracer++)
        if (tracer->share > NEGLIGIBLE * sum.share || tracer->age > NEGLIGIBLE * sum.age)
            mixture->tracers[mixture->count++] = *tracer;
    forget_tracers(self);
    return mixture;
}

/* Mixes what comes to a node from terminals and from earlier blocks. */
static void mix_inflows(struct sweep *self, int node)
{
    FOR_PORTS (port, self->network, node) {
        double inflow = -self->direction * port->outflow;
        if (port->terminal != NONE && inflow > 0)
            find_tracer(self, port->terminal)->share += inflow / self->outflow[node];
    }
    FOR_LINKS (link, self->feeders, node) {
        const struct mixture *fed = self->mixtures[self->feeders->nodes[link]];
        double weight = self->feeders->flows[link] / self->outflow[node];
        for (int t = 0; fed && t < fed->count; t++) {
            struct tracer *tracer = find_tracer(self, fed->tracers[t].terminal);
            tracer->share += weight * fed->tracers[t].share;
            tracer->age += weight * fed->tracers[t].age;
        }
    }
}

/* How long fluid stays in a node, whose tracers' shares add up to `share`. */
static double residence_time(const struct sweep *self, int node, double share)
{
    double flow = share * self->outflow[node];
    return flow > 0 ? self->network->pore_volume[node] / flow : 0;
}

static void solve_node(struct sweep *self, int node)
{
    mix_inflows(self, node);
    double residence = residence_time(self, node, sum_tracers(self->tracers, self->count).share);
    for (int t = 0; t < self->count; t++)
        self->tracers[t].age += residence * self->tracers[t].share;
    self->mixtures[node] = take_mixture(self);
}

/* A block of several nodes, whose arrays are by place in it. */
struct block {
    const int *nodes;
    int count;
    struct cycle *cycle;
    struct mixture **inflows, **outflows;
    double *residences, *shares, *ages;
};

static void solve_in_block(struct sweep *self, struct block *block, double values[])
{
    double residual = cycle_solve(block->cycle, values);
    self->result->residual = max(self->result->residual, residual);
}

static void append_tracer(struct mixture **mixture, struct tracer tracer)
{
    int count = (*mixture)->count + 1;
    *mixture = memory_resize(*mixture, 1, sizeof **mixture + count * sizeof tracer);
    (*mixture)->tracers[count - 1] = tracer;
    (*mixture)->count = count;
}

static void spread_tracer(struct sweep *self, struct block *block, int terminal)
{
    for (int n = 0; n < block->count; n++) {
        const struct mixture *inflow = block->inflows[n];
        int t = 0;
        while (t < inflow->count && inflow->tracers[t].terminal != terminal)
            t++;
        block->shares[n] = t < inflow->count ? inflow->tracers[t].share : 0;
        block->ages[n] = t < inflow->count ? inflow->tracers[t].age : 0;
    }
    solve_in_block(self, block, block->shares);
    for (int n = 0; n < block->count; n++)
        block->ages[n] += block->residences[n] * block->shares[n];
    solve_in_block(self, block, block->ages);

    for (int n = 0; n < block->count; n++)
        if (block->shares[n] > 0)
            append_tracer(&block->outflows[n],
                          (struct tracer){terminal, block->shares[n], block->ages[n]});
}

static void solve_block(struct sweep *self, const int nodes[], int count)
{
    struct block block = {
        .nodes = nodes,
        .count = count,
        .cycle = cycle_create(self->feeders, nodes, count, self->outflow, self->places),
        .inflows = NEW(struct mixture *, count),
        .outflows = NEW(struct mixture *, count),
        .residences = NEW(double, count),
        .shares = NEW(double, count),
        .ages = NEW(double, count)};
    for (int n = 0; n < count; n++) {
        mix_inflows(self, nodes[n]);
        block.shares[n] = sum_tracers(self->tracers, self->count).share;
        block.inflows[n] = take_mixture(self);
        block.outflows[n] = NEW(struct mixture, 1);
    }
    solve_in_block(self, &block, block.shares);

    for (int n = 0; n < count; n++) {
        block.residences[n] = residence_time(self, nodes[n], block.shares[n]);
        for (int t = 0; t < block.inflows[n]->count; t++)
            find_tracer(self, block.inflows[n]->tracers[t].terminal);
    }
    for (int t = 0; t < self->count; t++)
        spread_tracer(self, &block, self->tracers[t].terminal);
    forget_tracers(self);

    for (int n = 0; n < count; n++) {
        self->mixtures[nodes[n]] = block.outflows[n];
        free(block.inflows[n]);
    }
    cycle_destroy(block.cycle);
    free(block.inflows);
    free(block.outflows);
    free(block.residences);
    free(block.shares);
    free(block.ages);
}

/* Of equal shares, that of the first terminal counts as the largest. */
static int main_terminal(const struct mixture *mixture)
{
    double largest = 0;
    for (int t = 0; t < mixture->count; t++)
        largest = max(largest, mixture->tracers[t].share);
    int terminal = NONE;
    for (int t = 0; t < mixture->count; t++) {
        const struct tracer *tracer = &mixture->tracers[t];
        bool is_largest = tracer->share >= (1 - TIE) * largest;
        if (is_largest && (terminal == NONE || tracer->terminal < terminal))
            terminal = tracer->terminal;
    }
    return terminal;
}

static void record_cell(struct sweep *self, int cell, const struct mixture *mixture)
{
    struct tracer sum = sum_tracers(mixture->tracers, mixture->count);
    if (sum.share == 0)
        return;
    double at_outlets = sum.age / sum.share;
    self->result->times[cell] = max(at_outlets - residence_time(self, cell, sum.share) / 2, 0);
    self->result->terminals[cell] = main_terminal(mixture);
}

static void record_pairs(struct sweep *self, int node, const struct mixture *mixture)
{
    struct transport *result = self->result;
    FOR_PORTS (port, self->network, node) {
        double outflow = self->direction * port->outflow;
        if (port->terminal == NONE || outflow <= 0)
            continue;
        if (!result->pairs[port->terminal])
            result->pairs[port->terminal] = NEW(struct pair_total, result->terminal_count);
        for (int t = 0; t < mixture->count; t++) {
            const struct tracer *tracer = &mixture->tracers[t];
            struct pair_total *pair = &result->pairs[port->terminal][tracer->terminal];
            pair->flow += outflow * tracer->share;
            pair->pore_volume += outflow * tracer->age;
        }
    }
}

/* A node counts as its own reader until it has been recorded. */
static void release_mixture(struct sweep *self, int node)
{
    if (--self->mixtures[node]->reader_count > 0)
        return;
    free(self->mixtures[node]);
    self->mixtures[node] = NULL;
}

static void advance_front(struct sweep *self, const int nodes[], int count)
{
    if (count == 1)
        solve_node(self, nodes[0]);
    else
        solve_block(self, nodes, count);

    const int *reader_start = self->readers->start;
    for (const int *node = nodes; node < nodes + count; node++) {
        struct mixture *mixture = self->mixtures[*node];
        mixture->reader_count = 1 + reader_start[*node + 1] - reader_start[*node];
        record_pairs(self, *node, mixture);
        if (!network_is_well(self->network, *node))
            record_cell(self, *node, mixture);
    }
    for (const int *node = nodes; node < nodes + count; node++) {
        FOR_LINKS (link, self->feeders, *node)
            release_mixture(self, self->feeders->nodes[link]);
        release_mixture(self, *node);
    }
}

static struct transport transport_create(const struct flow_network *network)
{
    int cell_count = network->mesh->cell_count;
    int terminal_count = terminals_count(network->terminals);
    struct transport transport = {.times = NEW(double, cell_count),
                                  .terminals = NEW(int, cell_count),
                                  .pairs = NEW(struct pair_total *, terminal_count),
                                  .terminal_count = terminal_count};
    for (int cell = 0; cell < cell_count; cell++) {
        transport.times[cell] = STAGNANT_VALUE;
        transport.terminals[cell] = STAGNANT_VALUE;
    }
    return transport;
}

struct transport transport_solve(const struct flow_graph *graph, enum direction direction)
{
    const struct flow_network *network = graph->network;
    struct transport result = transport_create(network);
    struct sweep self = {.network = network,
                         .direction = direction,
                         .feeders = flow_graph_feeders(graph, direction),
                         .readers = flow_graph_feeders(graph, -direction),
                         .mixtures = NEW(struct mixture *, network->node_count),
                         .places = NEW(int, network->node_count),
                         .result = &result,
                         .tracers = NEW(struct tracer, result.terminal_count),
                         .place_of = NEW(int, result.terminal_count)};
    self.outflow = sum_outflows(&self);

    int *nodes = NEW(int, graph->swept_count);
    for (int step = 0; step < graph->block_count; step++) {
        int count = flow_graph_block(graph, direction, step, nodes);
        advance_front(&self, nodes, count);
    }

    free(nodes);
    free(self.outflow);
    free(self.mixtures);
    free(self.places);
    free(self.tracers);
    free(self.place_of);
    return result;
}

void transport_clear(struct transport *transport)
{
    for (int t = 0; t < transport->terminal_count; t++)
        free(transport->pairs[t]);
    free(transport->pairs);
    free(transport->times);
    free(transport->terminals);
    *transport = (struct transport){0};
}
