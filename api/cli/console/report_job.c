/* A job's result as text: the flows first, then the pressures, and last what the solver did. */
#include "console/report.h"

#include "base/json.h"
#include "base/memory.h"
#include "console/report_parts.h"

#include <math.h>
#include <string.h>

/* Both stages are shown only if the bounds made a difference. */
static struct stages shown_stages(const json_t *result)
{
    json_t *unconstrained = json_object_get(result, "unconstrained");
    json_t *bounded = json_object_get(result, "bounded");
    if (!json_is_object(bounded))
        return (struct stages){{unconstrained}, 1};
    if (!json_is_object(unconstrained))
        return (struct stages){{bounded}, 1};

    const json_t *violations = json_object_get(unconstrained, "violations");
    if (json_get_number(violations, "significant_percent", 0) > 0)
        return (struct stages){{unconstrained, bounded}, 2};
    return (struct stages){{bounded}, 1};
}

static void print_model(const json_t *result)
{
    static const struct {
        const char *key, *name;
        bool splits_cells;
    } formulations[] = {{"rt0", "RT0", true},
                        {"vms", "VMS", true},
                        {"tpfa", "TPFA", false},
                        {"mimetic", "Mimetic", false}};
    const char *key = json_get_text(result, "formulation", "");
    size_t f = 0;
    while (f + 1 < COUNT_OF(formulations) && strcmp(key, formulations[f].key) != 0)
        f++;

    const json_t *mesh = json_object_get(result, "mesh");
    const char *simplices = json_get_number(mesh, "dimension", 2) == 2 ? "triangles" : "tetrahedra";
    const char *name = json_get_text(result, "name", "");
    double ranks = json_get_number(result, "ranks", 1);
    if (*name)
        console_print(stdout, "%s\n", name);
    printf("%s on %.0f %s, %.0f unknowns, %.0f %s\n", formulations[f].name,
           json_get_number(mesh, "cells", 0), formulations[f].splits_cells ? simplices : "cells",
           json_get_number(json_object_get(result, "dofs"), "total", 0), ranks,
           ranks == 1 ? "rank" : "ranks");
}

static void print_time(const json_t *result)
{
    const json_t *series = json_object_get(result, "series");
    const json_t *times = json_object_get(series, "times");
    size_t count = json_array_size(times);
    if (count == 0)
        return;
    struct shown_unit unit = table_unit(result, "time", "s");
    double end = json_number_value(json_array_get(times, count - 1));
    console_print(stdout, "At %.6g %s, after %.0f steps. series.csv has %s.\n", end / unit.size,
                  unit.name, json_get_number(series, "steps", 0),
                  count == 1 ? "this output" : "every output");
}

/* Each entry of the table has a "pressure", and a "head" if the job uses heads. */
static void print_potentials(const json_t *result, struct stages stages, const char *measure,
                             const char *si_unit)
{
    struct shown_unit unit = table_unit(result, measure, si_unit);
    bool is_head = strcmp(measure, "head") == 0;
    struct stages wells = stages_member(stages_member(stages, "flow"), "wells");
    struct stages probes = stages_member(stages, "probes");
    struct stages boundaries =
        stages_member(stages, is_head ? "boundary_heads" : "boundary_pressures");
    console_print(stdout, "%s (%s)\n", is_head ? "Head" : "Pressure", unit.name);

    const char *name;
    json_t *value;
    json_object_foreach (stages_answer(wells), name, value) {
        struct stages potential = stages_member(stages_member(wells, name), measure);
        if (!table_start_row("in well ", name, potential, unit.size, AS_REAL))
            continue;
        bool is_given = strcmp(json_get_text(value, "control", ""), "pressure") == 0;
        puts(is_given ? "  (held)" : "");
    }
    json_object_foreach (stages_answer(boundaries), name, value)
        table_row("on boundary ", name, stages_member(boundaries, name), unit.size, AS_REAL);
    json_object_foreach (stages_answer(probes), name, value)
        table_row("at probe ", name, stages_member(stages_member(probes, name), measure), unit.size,
                  AS_REAL);
}

static bool any_has_head(json_t *table)
{
    void *first = json_object_iter(table);
    return first && json_object_get(json_object_iter_value(first), "head");
}

static void print_pressures(const json_t *result, struct stages stages)
{
    const json_t *answer = stages_answer(stages);
    if (any_has_head(json_object_get(json_object_get(answer, "flow"), "wells")) ||
        any_has_head(json_object_get(answer, "probes")) ||
        json_object_get(answer, "boundary_heads"))
        print_potentials(result, stages, "head", "m");

    double unit_size = table_unit(result, "pressure", "Pa").size;
    struct stages pressure = stages_member(stages, "pressure");
    print_potentials(result, stages, "pressure", "Pa");
    table_row("", "least", stages_member(pressure, "min"), unit_size, AS_REAL);
    table_row("", "greatest", stages_member(pressure, "max"), unit_size, AS_REAL);
    table_row("", "mean", stages_member(pressure, "mean"), unit_size, AS_REAL);
}

static void print_velocities(struct stages probes)
{
    static const char *const components[] = {"x at ", "y at ", "z at "};
    const char *name;
    json_t *value;
    if (json_object_size(stages_answer(probes)) > 0)
        puts("Darcy velocity (m/s)");
    json_object_foreach (stages_answer(probes), name, value) {
        struct stages velocity = stages_member(stages_member(probes, name), "velocity");
        for (size_t d = 0; d < COUNT_OF(components); d++)
            table_row(components[d], name, stages_element(velocity, d), 1, AS_REAL);
    }
}

static void print_errors(struct stages errors)
{
    if (json_object_size(stages_answer(errors)) > 0)
        puts("L2 error against the exact solution (SI)");
    table_row("", "pressure", stages_member(errors, "pressure_l2"), 1, AS_REAL);
    table_row("", "velocity", stages_member(errors, "velocity_l2"), 1, AS_REAL);
}

static void print_bounds(const json_t *result, struct stages stages)
{
    const json_t *bounds = json_object_get(result, "bounds");
    struct shown_unit unit = table_unit(result, "pressure", "Pa");
    double lower = json_get_number(bounds, "lower", NAN) / unit.size;
    double upper = json_get_number(bounds, "upper", NAN) / unit.size;
    if (isnan(lower) && isnan(upper))
        printf("\nBounds: none.");
    else if (isnan(lower) || isnan(upper))
        console_print(stdout, "\nBounds: at %s %.6g %s.", isnan(lower) ? "most" : "least",
                      fmax(lower, upper), unit.name);
    else
        console_print(stdout, "\nBounds: %.6g to %.6g %s.", lower, upper, unit.name);
    console_print(stdout, "\n%s\n", json_get_text(bounds, "reason", ""));
    if (stages.count == 1)
        return;

    struct stages violations = stages_member(stages, "violations");
    table_start_titles(stages);
    putchar('\n');
    table_row("", "pressures below", stages_member(violations, "below"), 1, AS_COUNT);
    table_row("", "pressures above", stages_member(violations, "above"), 1, AS_COUNT);
    table_row("", "share of all pressures", stages_member(violations, "percent"), 1, AS_PERCENT);
    table_row("", "share beyond round-off", stages_member(violations, "significant_percent"), 1,
              AS_PERCENT);
    table_row("", "worst violation", stages_member(violations, "worst"), unit.size, AS_REAL);
    table_row("", "held at a bound", stages_member(stages, "active"), 1, AS_COUNT);
}

static double total_of_stages(const json_t *result, const char *key)
{
    return json_get_number(json_object_get(result, "unconstrained"), key, 0) +
           json_get_number(json_object_get(result, "bounded"), key, 0);
}

static void print_costs(const json_t *result)
{
    printf("\nIterations: %.0f Newton, %.0f linear\n", total_of_stages(result, "newton_iterations"),
           total_of_stages(result, "linear_iterations"));

    json_t *timings = json_object_get(result, "timings");
    const char *stage;
    json_t *seconds;
    printf("Timings (s):");
    json_object_foreach (timings, stage, seconds)
        if (strcmp(stage, "total") != 0 && json_is_number(seconds))
            console_print(stdout, " %s %.3f,", stage, json_number_value(seconds));
    printf(" total %.3f\nPeak memory: %.0f MB\n", json_get_number(timings, "total", 0),
           json_get_number(result, "peak_memory", 0) / 1e6);
}

void report_job(const struct console *console, const json_t *result)
{
    if (console->json) {
        console_print_json(result);
        return;
    }
    struct stages stages = shown_stages(result);
    print_model(result);
    print_time(result);
    putchar('\n');

    report_budget(result, stages);
    print_pressures(result, stages);
    print_velocities(stages_member(stages, "probes"));
    print_errors(stages_member(stages, "errors"));
    report_tracing(result);
    report_accuracy(result);
    print_bounds(result, stages);
    print_costs(result);

    const json_t *warnings = json_object_get(result, "warnings");
    if (json_array_size(warnings) > 0)
        putchar('\n');
    console_print_warnings(stdout, warnings);
}
