/* The one table of a study, with a row for each run. */
#include "study/study.h"

#include "base/json.h"
#include "base/memory.h"
#include "study/series.h"

/* The most columns for varied keys, and for each kind of named figure. Any further ones are only in
 * the runs' own results. */
enum { MAX_NAMED_COLUMNS = 128 };

/* A name that ends in ":" stands for one column for each member of the object at path, and `part`
 * is then a path within that member. A column without any value is left out. */
static const struct column {
    const char *name, *path, *part;
} result_columns[] = {
    {"cells", "mesh/cells"},
    {"unknowns", "dofs/total"},
    {"ranks", "ranks"},
    {"violations_percent", "unconstrained/violations/percent"},
    {"significant_percent", "unconstrained/violations/significant_percent"},
    {"bounds_added", "bounded/flow/bounds_added"},
    {"bounds_removed", "bounded/flow/bounds_removed"},
    {"pressure_min", "final/pressure/min"},
    {"pressure_max", "final/pressure/max"},
    {"flow:", "final/flow/boundaries", ""},
    {"well_rate:", "final/flow/wells", "rate"},
    {"well_pressure:", "final/flow/wells", "pressure"},
    {"well_head:", "final/flow/wells", "head"},
    {"source:", "final/flow/named_sources", ""},
    {"storage", "final/flow/storage"},
    {"boundary_pressure:", "final/boundary_pressures", ""},
    {"probe:", "final/probes", "pressure"},
    {"probe_head:", "final/probes", "head"},
    {"lorenz", "flow_diagnostics/lorenz"},
    {"travel_time:", "particles", "travel_time/median"},
    {"flow_lower:", "accuracy/intervals", "lower"},
    {"flow_upper:", "accuracy/intervals", "upper"},
    {"gap", "accuracy/gap"},
    {"pressure_l2", "final/errors/pressure_l2"},
    {"velocity_l2", "final/errors/velocity_l2"},
    {"unconstrained_newton", "unconstrained/newton_iterations"},
    {"unconstrained_krylov", "unconstrained/linear_iterations"},
    {"bounded_newton", "bounded/newton_iterations"},
    {"bounded_krylov", "bounded/linear_iterations"},
    {"mesh_seconds", "timings/mesh"},
    {"assembly_seconds", "timings/assembly"},
    {"unconstrained_seconds", "timings/unconstrained"},
    {"bounded_seconds", "timings/bounded"},
    {"tracing_seconds", "timings/tracing"},
    {"output_seconds", "timings/output"},
    {"total_seconds", "timings/total"},
};

/* While it is built the table is {column: [a cell for each run]}, in the order of first use. */
struct table {
    json_t *columns;
    const json_t *runs;
};

static void put(struct table *table, const char *name, size_t run, json_t *value)
{
    if (!value || json_is_null(value))
        return;
    json_t *cells = json_object_get(table->columns, name);
    if (!cells) {
        cells = json_array();
        json_object_set_new(table->columns, name, cells);
        for (size_t i = 0; i < json_array_size(table->runs); i++)
            json_array_append_new(cells, json_null());
    }
    json_array_set(cells, run, value);
}

/* A column for each member of the object that each run has at path. */
static void add_named(struct table *table, const char *within, const struct column *column)
{
    size_t most = json_object_size(table->columns) + MAX_NAMED_COLUMNS, index;
    json_t *run, *member;
    const char *key;
    json_array_foreach (table->runs, index, run)
        json_object_foreach (result_member(json_object_get(run, within), column->path), key,
                             member) {
            char *name = memory_format("%s%s", column->name, key);
            if (json_object_size(table->columns) < most || json_object_get(table->columns, name))
                put(table, name, index, result_member(member, column->part));
            free(name);
        }
}

static void add_single(struct table *table, const char *within, const struct column *column)
{
    size_t index;
    json_t *run;
    json_array_foreach (table->runs, index, run)
        put(table, column->name, index, result_member(json_object_get(run, within), column->path));
}

static void add_derived(struct table *table, const json_t *list, const char *name)
{
    size_t s, p;
    json_t *series, *point;
    json_array_foreach (list, s, series)
        json_array_foreach (json_object_get(series, "points"), p, point)
            put(table, name, (size_t)json_get_number(point, "run", 0),
                json_object_get(point, name));
}

static json_t *by_rows(const struct table *table)
{
    json_t *names = json_pack("[s]", "run"), *rows = json_array(), *cells;
    const char *name;
    json_object_foreach (table->columns, name, cells)
        json_array_append_new(names, json_string(name));
    for (size_t run = 0; run < json_array_size(table->runs); run++) {
        json_t *row = json_pack("[I]", (json_int_t)run);
        json_object_foreach (table->columns, name, cells)
            json_array_append(row, json_array_get(cells, run));
        json_array_append_new(rows, row);
    }
    return json_pack("{so so}", "columns", names, "rows", rows);
}

json_t *study_report(const char *name, json_t *runs)
{
    json_t *convergence = series_convergence(runs), *static_scaling = series_static_scaling(runs),
           *strong_scaling = series_strong_scaling(runs);
    struct table table = {json_object(), runs};
    add_named(&table, "values", &(struct column){"", "", ""});
    add_single(&table, "state", &(struct column){"state", ""});
    for (size_t i = 0; i < COUNT_OF(result_columns); i++) {
        if (result_columns[i].part)
            add_named(&table, "result", &result_columns[i]);
        else
            add_single(&table, "result", &result_columns[i]);
    }
    add_derived(&table, convergence, "pressure_rate");
    add_derived(&table, convergence, "velocity_rate");
    add_derived(&table, static_scaling, "unknowns_per_second");
    add_derived(&table, strong_scaling, "speed_up");
    add_derived(&table, strong_scaling, "efficiency");
    add_single(&table, "error", &(struct column){"error", "detail"});
    json_t *report = json_pack("{so sO so so so so}", "name", json_text(name), "runs", runs,
                               "table", by_rows(&table), "convergence", convergence,
                               "static_scaling", static_scaling, "strong_scaling", strong_scaling);
    json_decref(table.columns);
    return report;
}
