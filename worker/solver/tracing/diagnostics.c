/* A sweep each way, and what the result says of them. */
#include "tracing/diagnostics.h"

#include "base/json.h"
#include "base/memory.h"
#include "tracing/heterogeneity.h"
#include "tracing/transport.h"

/* A pair is left out if it has less than this share of the flow and of the pore volume of both its
 * terminals. Upwinding carries some trace of every origin to most destinations. */
static const double LEAST_PAIR_SHARE = 1e-9;

/* A larger residual in a block of cycles might show in the figures that are printed. */
static const double MOST_RESIDUAL = 1e-7;

struct pair {
    int from, to;
    struct pair_total total;
};

struct diagnostics {
    json_t *names; /* Of the terminals. */
    int pair_count;
    struct pair *pairs; /* By falling flow. */
    double swept_pore_volume, stagnant_pore_volume;
    int stagnant_cells;
    struct heterogeneity heterogeneity;
};

static int compare_pairs(const void *first, const void *second)
{
    const struct pair *a = first, *b = second;
    if (a->total.flow != b->total.flow)
        return a->total.flow < b->total.flow ? 1 : -1;
    return a->from != b->from ? a->from - b->from : a->to - b->to;
}

static void add_total(struct pair_total *sum, struct pair_total part)
{
    sum->flow += part.flow;
    sum->pore_volume += part.pore_volume;
}

static bool matters_to(struct pair_total part, struct pair_total whole)
{
    return part.flow > LEAST_PAIR_SHARE * whole.flow ||
           part.pore_volume > LEAST_PAIR_SHARE * whole.pore_volume;
}

static void list_pairs(struct diagnostics *self, const struct transport *forward)
{
    int count = forward->terminal_count;
    struct pair_total *of_terminal = NEW(struct pair_total, count);
    for (int to = 0; to < count; to++)
        for (int from = 0; from < count && forward->pairs[to]; from++) {
            add_total(&of_terminal[from], forward->pairs[to][from]);
            add_total(&of_terminal[to], forward->pairs[to][from]);
        }

    size_t capacity = 0;
    for (int to = 0; to < count; to++)
        for (int from = 0; from < count && forward->pairs[to]; from++) {
            struct pair pair = {.from = from, .to = to, .total = forward->pairs[to][from]};
            if (!matters_to(pair.total, of_terminal[from]) &&
                !matters_to(pair.total, of_terminal[to]))
                continue;
            self->pairs = memory_reserve(self->pairs, &capacity, self->pair_count + 1, sizeof pair);
            self->pairs[self->pair_count++] = pair;
        }
    if (self->pairs)
        qsort(self->pairs, self->pair_count, sizeof *self->pairs, compare_pairs);
    free(of_terminal);
}

static void measure_cells(struct diagnostics *self, const struct flow_network *network,
                          const double from_inflow[], const double to_outflow[])
{
    struct streamtube *tubes = NEW(struct streamtube, network->mesh->cell_count);
    int count = 0;
    for (int cell = 0; cell < network->mesh->cell_count; cell++) {
        struct streamtube tube = {.time = from_inflow[cell] + to_outflow[cell],
                                  .pore_volume = network->pore_volume[cell]};
        if (from_inflow[cell] == STAGNANT_VALUE || to_outflow[cell] == STAGNANT_VALUE) {
            self->stagnant_cells++;
            self->stagnant_pore_volume += tube.pore_volume;
        } else if (tube.pore_volume > 0 && tube.time > 0) {
            self->swept_pore_volume += tube.pore_volume;
            tubes[count++] = tube;
        }
    }
    self->heterogeneity = heterogeneity_measure(tubes, count);
    free(tubes);
}

static json_t *curve_to_json(const struct curve *curve, const char *x_name, const char *y_name)
{
    json_t *x = json_array(), *y = json_array();
    for (int p = 0; p < curve->count; p++) {
        json_array_append_new(x, json_finite(curve->x[p]));
        json_array_append_new(y, json_finite(curve->y[p]));
    }
    return json_pack("{so so}", x_name, x, y_name, y);
}

static json_t *pair_to_json(const struct pair *pair, const json_t *names)
{
    json_t *object = json_object();
    json_object_set(object, "from", json_array_get(names, pair->from));
    json_object_set(object, "to", json_array_get(names, pair->to));
    json_object_set_new(object, "flow", json_finite(pair->total.flow));
    json_object_set_new(object, "pore_volume", json_finite(pair->total.pore_volume));
    return object;
}

static json_t *diagnostics_to_json(const struct job *job, const void *section)
{
    (void)job;
    const struct diagnostics *self = section;
    const struct heterogeneity *measures = &self->heterogeneity;
    json_t *pairs = json_array();
    for (int p = 0; p < self->pair_count; p++)
        json_array_append_new(pairs, pair_to_json(&self->pairs[p], self->names));

    json_t *object = json_object();
    json_object_set_new(object, "pairs", pairs);
    json_object_set_new(object, "lorenz", json_finite(measures->lorenz));
    json_object_set_new(object, "swept_pore_volume", json_finite(self->swept_pore_volume));
    json_object_set_new(object, "stagnant_pore_volume", json_finite(self->stagnant_pore_volume));
    json_object_set_new(object, "stagnant_cells", json_integer(self->stagnant_cells));
    json_object_set_new(object, "flow_capacity",
                        curve_to_json(&measures->flow_capacity, "pore_volume", "flow"));
    json_object_set_new(object, "sweep",
                        curve_to_json(&measures->sweep, "pore_volumes_injected", "swept"));
    return object;
}

static void diagnostics_destroy(void *section)
{
    struct diagnostics *self = section;
    json_decref(self->names);
    free(self->pairs);
    free(self);
}

static const struct section_type diagnostics_section = {
    .key = "flow_diagnostics", .to_json = diagnostics_to_json, .destroy = diagnostics_destroy};

/* The fields take over the transport's arrays. */
static void move_to_fields(struct transport *transport, const char *time_name,
                           const char *terminal_name, struct fields *fields)
{
    fields_add(fields, (struct vtu_array){.name = time_name,
                                          .type = VTU_FLOAT64,
                                          .components = 1,
                                          .values = transport->times});
    fields_add(fields, (struct vtu_array){.name = terminal_name,
                                          .type = VTU_INT32,
                                          .components = 1,
                                          .values = transport->terminals});
    transport->times = NULL;
    transport->terminals = NULL;
}

void diagnostics_attach(const struct flow_network *network, struct report *report,
                        struct findings *findings)
{
    struct flow_graph graph = flow_graph_create(network);
    struct transport forward = transport_solve(&graph, FORWARD);
    struct transport backward = transport_solve(&graph, BACKWARD);
    flow_graph_clear(&graph);
    if (max(forward.residual, backward.residual) > MOST_RESIDUAL)
        findings_warn(findings, "tracing_not_converged",
                      "The flow circulates so strongly that its times of flight and its pairs "
                      "could not be found accurately. Use \"particles\" to follow it.");

    struct diagnostics *self = NEW(struct diagnostics, 1);
    self->names = json_incref(network->terminals->names);
    list_pairs(self, &forward);
    measure_cells(self, network, forward.times, backward.times);
    report_attach(report, &diagnostics_section, self);

    move_to_fields(&forward, "time_from_inflow", "origin", &report->fields);
    move_to_fields(&backward, "time_to_outflow", "destination", &report->fields);
    transport_clear(&forward);
    transport_clear(&backward);
}
