/* The gaps between the final answers of two formulations. */
#include "accuracy/estimate.h"

#include "accuracy/disagreement.h"
#include "base/json.h"
#include "base/memory.h"

/* Differences in pressure under this fraction of the pressure itself are round-off. */
static const double NOISE = 1e-11;

/* Flows that agree better than this were fixed by the job, or by the balance of mass. */
static const double BALANCED = 1e-6;

/* Entries with one name add up. */
static void add_pair(struct estimate_table *table, const char *name, double first, double second)
{
    int p = 0;
    while (p < table->count && strcmp(table->pairs[p].name, name) != 0)
        p++;
    if (p == table->count)
        table->pairs[table->count++].name = name;
    table->pairs[p].values[0] += first;
    table->pairs[p].values[1] += second;
}

static void fill_tables(struct estimate *estimate, const struct job *job, const struct stage *first,
                        const struct stage *second)
{
    estimate->boundaries.pairs = NEW(struct estimate_pair, job->boundary_count);
    estimate->wells.pairs = NEW(struct estimate_pair, job->well_count);
    estimate->sources.pairs = NEW(struct estimate_pair, job->source_count);
    estimate->well_pressures.pairs = NEW(struct estimate_pair, job->well_count);
    estimate->probes.pairs = NEW(struct estimate_pair, job->probe_count);

    for (int b = 0; b < job->boundary_count; b++)
        add_pair(&estimate->boundaries, job->boundaries[b].name, first->flow.boundaries[b],
                 second->flow.boundaries[b]);
    for (int w = 0; w < job->well_count; w++) {
        const struct well_result *a = &first->flow.wells[w], *b = &second->flow.wells[w];
        add_pair(&estimate->wells, job->wells[w].name, a->rate, b->rate);
        add_pair(&estimate->well_pressures, job->wells[w].name, a->pressure, b->pressure);
    }
    for (int s = 0; s < job->source_count; s++) {
        const struct source *source = &job->sources[s];
        if (source->name && condition_gives_potential(source_types[source->kind].law))
            add_pair(&estimate->sources, source->name, first->flow.by_source[s],
                     second->flow.by_source[s]);
    }
    for (int p = 0; p < job->probe_count; p++)
        add_pair(&estimate->probes, job->probes[p].name, first->probes[p].pressure,
                 second->probes[p].pressure);
}

static double largest_flow(const struct estimate *estimate, int which)
{
    const struct estimate_table tables[] = {estimate->boundaries, estimate->wells,
                                            estimate->sources};
    double largest = 0;
    for (size_t t = 0; t < COUNT_OF(tables); t++)
        for (int p = 0; p < tables[t].count; p++)
            largest = max(largest, fabs(tables[t].pairs[p].values[which]));
    return largest;
}

/* Returns the widest. A difference within `noise` is none, and no gap is over 2. */
static double set_gaps(struct estimate_table *table, double scale, double noise)
{
    double widest = 0;
    for (int p = 0; p < table->count; p++) {
        struct estimate_pair *pair = &table->pairs[p];
        double difference = fabs(pair->values[0] - pair->values[1]);
        pair->gap = difference > noise ? difference / max(scale, difference / 2) : 0;
        widest = max(widest, pair->gap);
    }
    return widest;
}

/* The flow that one pascal drives across a square or cube of the model's size and mean
 * permeability. */
static double typical_conductance(const struct job *job, const struct mesh *mesh,
                                  const struct fields *fields)
{
    const double *entries = fields_find(fields, "permeability")->values;
    double integral = 0, measure = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double *diagonal = entries + 6 * (size_t)cell;
        double volume = mesh_cell_volume(mesh, cell);
        integral += volume * (diagonal[0] + diagonal[1] + diagonal[2]) / mesh->dimension;
        measure += volume;
    }
    return integral / pow(measure, 2.0 / mesh->dimension) / job->fluid.viscosity;
}

static void warn_if_gap_says_nothing(const struct job *job, const struct estimate *estimate,
                                     const struct intervals *intervals, struct findings *findings)
{
    double allowed = job->accuracy.target > 0 ? job->accuracy.target : 0.01;
    if (estimate->gap >= BALANCED)
        return;
    if (!estimate->has_companion && intervals->misfit > allowed)
        findings_warn(
            findings, "gap_too_small",
            "The job's own rates, or the balance of mass, fix the flows, so their accuracy says "
            "nothing of the pressures. To judge those, solve again with more cells.");
    else if (estimate->disagreement > allowed)
        findings_warn(findings, "gap_too_small",
                      "%s and %s agree on the flows, as they must where rates are given, but "
                      "inside the model they disagree by %.3g %%. Judge the pressures by the gaps "
                      "at probes and wells, and ask for more cells if those are wide.",
                      discretization_of(estimate->formulations[0])->title,
                      discretization_of(estimate->formulations[1])->title,
                      100 * estimate->disagreement);
}

static void add_cell_field(struct report *answer, const char *name, double values[])
{
    fields_add(
        &answer->fields,
        (struct vtu_array){.name = name, .type = VTU_FLOAT64, .components = 1, .values = values});
}

static void compare(struct estimate *estimate, const struct job *job, const struct model *model,
                    struct report *answer, const struct report *companion)
{
    /* The order is the table's, whichever of the two the job asked for. */
    const struct mesh *mesh = model->mesh;
    bool is_first = answer->formulation < companion->formulation;
    const struct report *first = is_first ? answer : companion;
    const struct report *second = is_first ? companion : answer;
    const struct stage *stage = report_final_stage(first);
    estimate->has_companion = true;
    estimate->formulations[0] = first->formulation;
    estimate->formulations[1] = second->formulation;
    fill_tables(estimate, job, stage, report_final_stage(second));

    double range = stage->pressure.max - stage->pressure.min;
    double pressure_noise = NOISE * max(fabs(stage->pressure.min), fabs(stage->pressure.max));
    set_gaps(&estimate->probes, range, pressure_noise);
    set_gaps(&estimate->well_pressures, range, pressure_noise);

    /* The lesser of the two, so that a true flow between them has a relative error within the gap.
     */
    double flow = min(largest_flow(estimate, 0), largest_flow(estimate, 1));
    double flow_noise = pressure_noise * typical_conductance(job, mesh, &first->fields);
    estimate->gap = max(set_gaps(&estimate->boundaries, flow, flow_noise),
                        set_gaps(&estimate->wells, flow, flow_noise));
    estimate->gap = max(estimate->gap, set_gaps(&estimate->sources, flow, flow_noise));

    double *disagreement = NEW(double, mesh->cell_count);
    if (flow > flow_noise || job->source_count || job->body_force.count)
        disagreement_of_velocities(model, &first->fields, &second->fields, disagreement);
    if (flow > flow_noise) {
        disagreement_add_defects(mesh, &first->fields, flow, disagreement);
        disagreement_add_defects(mesh, &second->fields, flow, disagreement);
    }
    for (int cell = 0; cell < mesh->cell_count; cell++)
        estimate->disagreement += disagreement[cell];
    add_cell_field(answer, "disagreement", disagreement);
}

void estimate_attach(const struct job *job, const struct model *model,
                     const struct intervals *intervals, struct report *answer,
                     const struct report *companion, struct findings *findings)
{
    if (!companion && !intervals->indicator)
        return;
    struct estimate *estimate = NEW(struct estimate, 1);
    estimate->intervals = intervals_copy(intervals);
    if (companion)
        compare(estimate, job, model, answer, companion);
    else
        estimate->gap = intervals_gap(intervals, intervals_largest_flow(intervals), false);
    warn_if_gap_says_nothing(job, estimate, intervals, findings);
    if (intervals->indicator)
        add_cell_field(answer, "error_share",
                       memory_copy(intervals->indicator, model->mesh->cell_count, sizeof(double)));
    report_attach(answer, &estimate_section, estimate);
}

double estimate_unproven_gap(const struct estimate *estimate)
{
    const struct estimate_table *tables[] = {[OUTLET_BOUNDARY] = &estimate->boundaries,
                                             [OUTLET_WELL] = &estimate->wells,
                                             [OUTLET_SOURCE] = &estimate->sources};
    double widest = 0;
    for (int f = 0; f < estimate->intervals.count; f++) {
        const struct flow_interval *flow = &estimate->intervals.flows[f];
        const struct estimate_table *table = tables[flow->kind];
        for (int p = 0; p < table->count && flow->unproven; p++)
            if (strcmp(table->pairs[p].name, flow->name) == 0)
                widest = max(widest, table->pairs[p].gap);
    }
    return widest;
}

static json_t *table_to_json(const struct estimate *estimate, const struct estimate_table *table)
{
    json_t *object = json_object();
    for (int p = 0; p < table->count; p++) {
        const struct estimate_pair *pair = &table->pairs[p];
        json_t *entry = json_object();
        for (int k = 0; k < 2; k++)
            json_object_set_new(entry, formulation_name(estimate->formulations[k]),
                                json_finite(pair->values[k]));
        json_object_set_new(entry, "gap", json_finite(pair->gap));
        json_object_set_new(object, pair->name, entry);
    }
    return object;
}

static void add_intervals(json_t *object, const struct intervals *intervals)
{
    json_t *proved = json_object(), *unproven = json_object();
    for (int f = 0; f < intervals->count; f++) {
        const struct flow_interval *flow = &intervals->flows[f];
        if (flow->kind == OUTLET_SOURCE)
            continue;
        if (flow->unproven)
            json_object_set_new(unproven, flow->name, json_text(flow->unproven));
        else
            json_object_set_new(proved, flow->name,
                                json_pack("{soso}", "lower", json_finite(flow->bracket.lower),
                                          "upper", json_finite(flow->bracket.upper)));
    }
    json_object_set_new(object, "intervals", proved);
    json_object_set_new(object, "unproven", unproven);
}

static void add_history(json_t *object, const struct estimate *estimate)
{
    static const char *const stop_names[] = {[STOP_AT_TARGET] = "target",
                                             [STOP_AT_MAX_CELLS] = "max_cells",
                                             [STOP_AT_MIN_SIZE] = "min_size"};
    json_t *history = json_array();
    for (int i = 0; i < estimate->history_count; i++) {
        const struct history_entry *entry = &estimate->history[i];
        json_array_append_new(history,
                              json_pack("{sisososf}", "cells", entry->cells, "error",
                                        json_finite(entry->error), "gap", json_finite(entry->gap),
                                        "seconds", entry->seconds));
    }
    json_object_set_new(object, "history", history);
    json_object_set_new(object, "stopped_by", json_string(stop_names[estimate->stop]));
}

static json_t *estimate_to_json(const struct job *job, const void *section)
{
    const struct estimate *estimate = section;
    json_t *object = json_object();
    add_intervals(object, &estimate->intervals);
    if (estimate->facet_error > 0)
        json_object_set_new(object, "facet_error", json_finite(estimate->facet_error));
    json_object_set_new(object, "boundaries", table_to_json(estimate, &estimate->boundaries));
    json_object_set_new(object, "wells", table_to_json(estimate, &estimate->wells));
    json_object_set_new(object, "sources", table_to_json(estimate, &estimate->sources));
    json_object_set_new(object, "well_pressures",
                        table_to_json(estimate, &estimate->well_pressures));
    json_object_set_new(object, "probes", table_to_json(estimate, &estimate->probes));
    json_object_set_new(object, "gap", json_finite(estimate->gap));
    if (estimate->has_companion)
        json_object_set_new(object, "disagreement", json_finite(estimate->disagreement));
    if (job->accuracy.target > 0)
        add_history(object, estimate);
    return object;
}

static void estimate_destroy(void *section)
{
    struct estimate *estimate = section;
    free(estimate->boundaries.pairs);
    free(estimate->wells.pairs);
    free(estimate->sources.pairs);
    free(estimate->well_pressures.pairs);
    free(estimate->probes.pairs);
    free(estimate->history);
    intervals_clear(&estimate->intervals);
    free(estimate);
}

const struct section_type estimate_section = {
    .key = "accuracy", .to_json = estimate_to_json, .destroy = estimate_destroy};
