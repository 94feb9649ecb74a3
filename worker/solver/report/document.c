/* The keys of result.json. */
#include "report/document.h"

#include "base/json.h"

static void set_number(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, json_finite(value));
}

static void set_count(json_t *object, const char *key, long long value)
{
    json_object_set_new(object, key, json_integer(value));
}

/* Entries of the job that have one name are reported together. */
static void add_to_name(json_t *table, const char *name, double value)
{
    set_number(table, name, json_get_number(table, name, 0) + value);
}

static json_t *wells_to_json(const struct job *job, const struct well_result wells[])
{
    json_t *table = json_object();
    for (int w = 0; w < job->well_count; w++) {
        json_t *well = json_object();
        set_number(well, "rate", wells[w].rate);
        set_number(well, "pressure", wells[w].pressure);
        if (job->uses_heads)
            set_number(well, "head", wells[w].head);
        const char *control = wells[w].state == ON_PRESSURE ? "pressure" : "rate";
        json_object_set_new(well, "control", json_string(control));
        json_object_set_new(table, job->wells[w].name, well);
    }
    return table;
}

/* Takes over the table, and leaves it out if it is empty. */
static void set_table(json_t *object, const char *key, json_t *table)
{
    if (json_object_size(table) > 0)
        json_object_set(object, key, table);
    json_decref(table);
}

static json_t *flows_to_json(const struct job *job, const struct stage_flows *flow)
{
    json_t *boundaries = json_object(), *named_sources = json_object();
    for (int b = 0; b < job->boundary_count; b++)
        add_to_name(boundaries, job->boundaries[b].name, flow->boundaries[b]);
    for (int s = 0; s < job->source_count; s++)
        if (job->sources[s].name)
            add_to_name(named_sources, job->sources[s].name, flow->by_source[s]);

    json_t *object = json_object();
    json_object_set_new(object, "boundaries", boundaries);
    json_object_set_new(object, "wells", wells_to_json(job, flow->wells));
    set_number(object, "sources", flow->sources);
    set_table(object, "named_sources", named_sources);
    if (flow->has_storage)
        set_number(object, "storage", flow->storage);
    set_number(object, "bounds_added", flow->bounds_added);
    set_number(object, "bounds_removed", flow->bounds_removed);
    set_number(object, "imbalance", flow->imbalance);
    return object;
}

static json_t *probes_to_json(const struct job *job, const struct probe_result probes[],
                              int dimension)
{
    json_t *table = json_object();
    for (int p = 0; p < job->probe_count; p++) {
        json_t *probe = json_object(), *velocity = json_array();
        set_number(probe, "pressure", probes[p].pressure);
        if (job->uses_heads)
            set_number(probe, "head", probes[p].head);
        for (int d = 0; d < dimension; d++)
            json_array_append_new(velocity, json_finite(probes[p].velocity[d]));
        json_object_set_new(probe, "velocity", velocity);
        json_object_set_new(table, job->probes[p].name, probe);
    }
    return table;
}

static json_t *by_boundary_name(const struct job *job, const double values[])
{
    json_t *table = json_object();
    for (int b = 0; b < job->boundary_count; b++)
        if (!isnan(values[b]))
            set_number(table, job->boundaries[b].name, values[b]);
    return table;
}

json_t *stage_to_json(const struct job *job, const struct stage *stage, int dimension)
{
    if (!stage)
        return json_null();

    json_t *pressure = json_object(), *violations = json_object(), *object = json_object();
    set_number(pressure, "min", stage->pressure.min);
    set_number(pressure, "max", stage->pressure.max);
    set_number(pressure, "mean", stage->pressure.mean);
    set_count(violations, "below", stage->violations.below);
    set_count(violations, "above", stage->violations.above);
    set_number(violations, "percent", stage->violations.percent);
    set_number(violations, "significant_percent", stage->violations.significant_percent);
    set_number(violations, "worst", stage->violations.worst);

    json_object_set_new(object, "pressure", pressure);
    json_object_set_new(object, "violations", violations);
    json_object_set_new(object, "flow", flows_to_json(job, &stage->flow));
    set_table(object, "boundary_pressures", by_boundary_name(job, stage->boundary_pressures));
    if (job->uses_heads)
        set_table(object, "boundary_heads", by_boundary_name(job, stage->boundary_heads));
    set_count(object, "active", stage->active_count);
    set_count(object, "newton_iterations", stage->newton_iterations);
    set_count(object, "linear_iterations", stage->linear_iterations);
    set_number(object, "residual", stage->residual);
    json_object_set_new(object, "probes", probes_to_json(job, stage->probes, dimension));

    if (job->exact.has_pressure || job->exact.velocity.count > 0) {
        json_t *errors = json_object();
        set_number(errors, "pressure_l2", stage->pressure_error);
        set_number(errors, "velocity_l2", stage->velocity_error);
        json_object_set_new(object, "errors", errors);
    }
    return object;
}

/* A deck's wells are in no job that a reader of the result could look up. */
static void add_well_cells(json_t *mesh, const struct job *job)
{
    json_t *wells = json_object();
    for (int w = 0; w < job->well_count; w++) {
        const struct well *well = &job->wells[w];
        if (well->completion_count == 0)
            continue;
        json_t *cells = json_array();
        for (int c = 0; c < well->completion_count; c++) {
            const int *ijk = well->completions[c].cell;
            json_array_append_new(cells, json_pack("[iii]", ijk[0], ijk[1], ijk[2]));
        }
        json_object_set_new(wells, well->name, cells);
    }
    if (json_object_size(wells) > 0)
        json_object_set(mesh, "well_cells", wells);
    json_decref(wells);
}

static void add_mesh(json_t *result, const struct mesh_report *mesh)
{
    json_t *object = json_object(), *dofs = json_object();
    set_count(object, "dimension", mesh->dimension);
    set_count(object, "nodes", mesh->nodes);
    set_count(object, "cells", mesh->cells);
    set_count(object, "source_cells", mesh->source_cells);
    set_count(object, "active_cells", mesh->active_cells);
    if (mesh->grid[0] > 0) {
        json_t *grid = json_array();
        for (int axis = 0; axis < mesh->dimension; axis++)
            json_array_append_new(grid, json_integer(mesh->grid[axis]));
        json_object_set_new(object, "grid", grid);
    }
    set_number(object, "measure", mesh->measure);
    if (!isnan(mesh->pore_volume))
        set_number(object, "pore_volume", mesh->pore_volume);
    json_object_set_new(object, "per_metre", json_boolean(mesh->is_per_metre));

    set_count(dofs, "velocity", mesh->velocity_dofs);
    set_count(dofs, "pressure", mesh->pressure_dofs);
    set_count(dofs, "total", mesh->velocity_dofs + mesh->pressure_dofs);
    json_object_set_new(result, "mesh", object);
    json_object_set_new(result, "dofs", dofs);
}

static void add_costs(json_t *result, const struct run_costs *costs)
{
    static const char *const names[TIMING_COUNT] = {[TIMING_MESH] = "mesh",
                                                    [TIMING_ASSEMBLY] = "assembly",
                                                    [TIMING_UNCONSTRAINED] = "unconstrained",
                                                    [TIMING_BOUNDED] = "bounded",
                                                    [TIMING_TRACING] = "tracing",
                                                    [TIMING_OUTPUT] = "output",
                                                    [TIMING_TOTAL] = "total"};
    json_t *timings = json_object();
    for (int t = 0; t < TIMING_COUNT; t++)
        if (t != TIMING_TRACING || costs->seconds[t] > 0)
            set_number(timings, names[t], costs->seconds[t]);
    json_object_set_new(result, "timings", timings);
    set_count(result, "ranks", costs->ranks);
    set_count(result, "peak_memory", (long long)costs->peak_memory);
}

json_t *report_to_json(const struct job *job, const struct report *report,
                       const struct run_costs *costs, json_t *warnings)
{
    int dimension = report->mesh.dimension;
    json_t *result = json_object();
    json_object_set_new(result, "name", json_text(job->name));
    json_object_set_new(result, "formulation", json_string(formulation_name(report->formulation)));
    json_object_set_new(result, "display_units", job_display_units(job));
    add_mesh(result, &report->mesh);
    add_well_cells(json_object_get(result, "mesh"), job);

    json_t *bounds = json_object();
    set_number(bounds, "lower", report->bounds.lower);
    set_number(bounds, "upper", report->bounds.upper);
    json_object_set_new(bounds, "reason", json_string(report->bounds.reason));
    json_object_set_new(result, "bounds", bounds);
    json_object_set_new(result, "unconstrained",
                        stage_to_json(job, report->unconstrained, dimension));
    json_object_set_new(result, "bounded", stage_to_json(job, report->bounded, dimension));
    for (int s = 0; s < report->section_count; s++) {
        const struct section_type *type = report->sections[s].type;
        json_object_set_new(result, type->key, type->to_json(job, report->sections[s].data));
    }

    const char *method = job->solver.method == METHOD_PAPER ? "paper" : "auto";
    json_object_set_new(result, "solver",
                        json_pack("{ssss}", "method", method, "linear", report->linear_solver));
    add_costs(result, costs);
    json_object_set_new(result, "warnings", warnings ? json_incref(warnings) : json_array());
    json_t *versions = json_pack("{ss}", "porebound", POREBOUND_VERSION);
    json_object_update_new(versions, comm_versions());
    json_object_set_new(result, "versions", versions);
    return result;
}
