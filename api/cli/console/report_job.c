/* A job's result as a table, with the answers before and after the bounds side by side. */
#include "console/report.h"

#include "base/json.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { LABEL_WIDTH = 34, VALUE_WIDTH = 15 };
enum style { AS_REAL, AS_COUNT, AS_PERCENT };

/* The same member of the unconstrained and of the bounded stage. Either may be missing. */
struct pair {
    json_t *of[2];
    int columns; /* 1 when there are no bounds. */
};

static struct pair member(struct pair pair, const char *key)
{
    for (int stage = 0; stage < 2; stage++)
        pair.of[stage] = json_object_get(pair.of[stage], key);
    return pair;
}

static struct pair element(struct pair pair, size_t index)
{
    for (int stage = 0; stage < 2; stage++)
        pair.of[stage] = json_array_get(pair.of[stage], index);
    return pair;
}

static json_t *either(struct pair pair)
{
    return pair.of[1] ? pair.of[1] : pair.of[0];
}

static void print_value(const json_t *value, enum style style)
{
    double number = json_number_value(value) + 0.0; /* Adding 0 turns -0 into 0. */
    if (!json_is_number(value))
        printf("%*s", VALUE_WIDTH, "-");
    else if (style == AS_COUNT)
        printf("%*.0f", VALUE_WIDTH, number);
    else if (style == AS_PERCENT)
        printf("%*.2f %%", VALUE_WIDTH - 2, number);
    else
        printf("%*.6g", VALUE_WIDTH, number);
}

/* Long names are never cut: their figures move to the next line. */
static void print_label(const char *name, const char *detail)
{
    char *label = memory_format("  %s%s", name, detail);
    int width = console_width(label);
    console_print_cell(stdout, label, width > LABEL_WIDTH ? width : LABEL_WIDTH);
    if (width > LABEL_WIDTH)
        printf("\n%*s", LABEL_WIDTH, "");
    free(label);
}

static void print_row(const char *name, const char *detail, struct pair pair, enum style style)
{
    if (!json_is_number(pair.of[0]) && !json_is_number(pair.of[1]))
        return;
    print_label(name, detail);
    for (int stage = 0; stage < pair.columns; stage++)
        print_value(pair.of[stage], style);
    putchar('\n');
}

static void print_heading(const json_t *result)
{
    const json_t *mesh = json_object_get(result, "mesh"),
                 *bounds = json_object_get(result, "bounds");
    const char *name = json_get_text(result, "name", "");
    double ranks = json_get_number(result, "ranks", 1);
    if (*name)
        console_print(stdout, "%s\n", name);
    printf("%s on %.0f %s, %.0f unknowns, %.0f %s\n",
           strcmp(json_get_text(result, "formulation", ""), "vms") == 0 ? "VMS" : "RT0",
           json_get_number(mesh, "cells", 0),
           json_get_number(mesh, "dimension", 2) == 2 ? "triangles" : "tetrahedra",
           json_get_number(json_object_get(result, "dofs"), "total", 0), ranks,
           ranks == 1 ? "rank" : "ranks");

    double lower = json_get_number(bounds, "lower", NAN),
           upper = json_get_number(bounds, "upper", NAN);
    if (isnan(lower) && isnan(upper))
        printf("Bounds: none.");
    else if (isnan(lower) || isnan(upper))
        printf("Bounds: at %s %.6g Pa.", isnan(lower) ? "most" : "least", fmax(lower, upper));
    else
        printf("Bounds: %.6g to %.6g Pa.", lower, upper);
    console_print(stdout, "\n%s\n\n", json_get_text(bounds, "reason", ""));
}

static void print_pressure(struct pair stages)
{
    struct pair pressure = member(stages, "pressure"), violations = member(stages, "violations");
    puts("Pressure (Pa)");
    print_row("least", "", member(pressure, "min"), AS_REAL);
    print_row("greatest", "", member(pressure, "max"), AS_REAL);
    print_row("mean", "", member(pressure, "mean"), AS_REAL);
    if (stages.columns == 1)
        return;
    puts("Violations of the bounds");
    print_row("pressures below", "", member(violations, "below"), AS_COUNT);
    print_row("pressures above", "", member(violations, "above"), AS_COUNT);
    print_row("share of all pressures", "", member(violations, "percent"), AS_PERCENT);
    print_row("share beyond round-off", "", member(violations, "significant_percent"), AS_PERCENT);
    print_row("worst (Pa)", "", member(violations, "worst"), AS_REAL);
}

static void print_flows(struct pair stages, const char *unit)
{
    struct pair flow = member(stages, "flow");
    struct pair boundaries = member(flow, "boundaries"), wells = member(flow, "wells");
    const char *name;
    json_t *value;
    printf("Flow (%s)\n", unit);
    json_object_foreach (either(boundaries), name, value)
        print_row("out through ", name, member(boundaries, name), AS_REAL);
    json_object_foreach (either(wells), name, value)
        print_row("in from well ", name, member(member(wells, name), "rate"), AS_REAL);
    if (json_number_value(either(member(flow, "sources"))) != 0)
        print_row("in from sources", "", member(flow, "sources"), AS_REAL);
    if (stages.columns == 2) {
        print_row("added by the bounds", "", member(flow, "bounds_added"), AS_REAL);
        print_row("removed by the bounds", "", member(flow, "bounds_removed"), AS_REAL);
    }
    print_row("imbalance", "", member(flow, "imbalance"), AS_REAL);
    if (json_object_size(either(wells)) > 0)
        puts("Well pressure (Pa)");
    json_object_foreach (either(wells), name, value)
        print_row(name, "", member(member(wells, name), "pressure"), AS_REAL);
}

static void print_probes(struct pair probes)
{
    static const char *const components[] = {": velocity 1 (m/s)", ": velocity 2 (m/s)",
                                             ": velocity 3 (m/s)"};
    const char *name;
    json_t *value;
    if (json_object_size(either(probes)) > 0)
        puts("Probes");
    json_object_foreach (either(probes), name, value) {
        struct pair probe = member(probes, name);
        print_row(name, ": pressure (Pa)", member(probe, "pressure"), AS_REAL);
        for (size_t d = 0; d < COUNT_OF(components); d++)
            print_row(name, components[d], element(member(probe, "velocity"), d), AS_REAL);
    }
}

static void print_errors(struct pair errors)
{
    if (json_object_size(either(errors)) > 0)
        puts("L2 error against the exact solution");
    print_row("pressure", "", member(errors, "pressure_l2"), AS_REAL);
    print_row("velocity", "", member(errors, "velocity_l2"), AS_REAL);
}

/* Rounds down or up to the six digits that are printed, so that a bound stays one. */
static void print_bound(double value, double (*rounding)(double))
{
    double unit = value == 0 ? 1 : pow(10, floor(log10(fabs(value))) - 5);
    printf("%*.6g", VALUE_WIDTH, rounding(value / unit) * unit + 0.0);
}

/* The half-widths are shares of the largest flow, as a target is. */
static void print_intervals(const json_t *accuracy, const json_t *flows)
{
    json_t *intervals = json_object_get(accuracy, "intervals"), *value;
    const char *name;
    double largest = 0;
    json_object_foreach (json_object_get(flows, "boundaries"), name, value)
        largest = fmax(largest, fabs(json_number_value(value)));

    if (json_object_size(intervals) > 0)
        printf("\n%-*s%*s%*s%*s\n", LABEL_WIDTH, "Proved intervals of the true flow", VALUE_WIDTH,
               "at least", VALUE_WIDTH, "at most", VALUE_WIDTH, "half-width");
    json_object_foreach (intervals, name, value) {
        double lower = json_get_number(value, "lower", NAN);
        double upper = json_get_number(value, "upper", NAN);
        print_label("out through ", name);
        print_bound(lower, floor);
        print_bound(upper, ceil);
        if (largest > 0)
            printf("%*.3g %%", VALUE_WIDTH - 2, 100 * (upper - lower) / 2 / largest);
        putchar('\n');
    }

    double facet_error = json_get_number(accuracy, "facet_error", 0);
    if (json_object_size(intervals) > 0 && facet_error > 0)
        printf("  These hold for the mesh's facets, which lie %.2g %% of a radius within the "
               "curves.\n",
               100 * facet_error);
    if (json_object_size(json_object_get(accuracy, "unproven")) > 0)
        puts("\nFlows with no proof");
    json_object_foreach (json_object_get(accuracy, "unproven"), name, value)
        console_print(stdout, "  %s: %s\n", name, json_string_value(value));
}

/* A pair has the figures of two formulations under their names, and then their gap. */
static void print_pairs(const char *prefix, json_t *pairs, bool *needs_heading)
{
    const char *name;
    json_t *pair;
    json_object_foreach (pairs, name, pair) {
        bool is_rt0 = json_object_get(pair, "rt0") != NULL;
        if (*needs_heading)
            printf("\n%-*s%*s%*s%*s\n", LABEL_WIDTH, "Accuracy (an estimate)", VALUE_WIDTH,
                   is_rt0 ? "RT0" : "TPFA", VALUE_WIDTH, is_rt0 ? "VMS" : "mimetic", VALUE_WIDTH,
                   "gap");
        *needs_heading = false;
        print_label(prefix, name);
        print_value(json_object_get(pair, is_rt0 ? "rt0" : "tpfa"), AS_REAL);
        print_value(json_object_get(pair, is_rt0 ? "vms" : "mimetic"), AS_REAL);
        printf("%*.3g %%\n", VALUE_WIDTH - 2, 100 * json_get_number(pair, "gap", NAN));
    }
}

static void print_history(const json_t *history, const char *stopped_by)
{
    puts("\nRefinement");
    for (size_t i = 0; i < json_array_size(history); i++) {
        const json_t *mesh = json_array_get(history, i);
        double error = json_get_number(mesh, "error", json_get_number(mesh, "gap", NAN));
        printf("  mesh %zu: %.0f cells, error %.3g %%\n", i + 1, json_get_number(mesh, "cells", 0),
               100 * error);
    }
    if (strcmp(stopped_by, "target") == 0)
        puts("  The target was met.");
    else if (strcmp(stopped_by, "max_cells") == 0)
        puts("  The budget of cells was spent before the target was met.");
    else
        puts("  The cells reached their least size before the target was met.");
}

static void print_accuracy(const json_t *accuracy, const json_t *flows)
{
    if (!json_is_object(accuracy))
        return;
    const char *stopped_by = json_get_text(accuracy, "stopped_by", NULL);
    if (stopped_by)
        print_history(json_object_get(accuracy, "history"), stopped_by);

    bool needs_heading = true;
    print_pairs("out through ", json_object_get(accuracy, "boundaries"), &needs_heading);
    print_pairs("in from well ", json_object_get(accuracy, "wells"), &needs_heading);
    print_pairs("pressure at ", json_object_get(accuracy, "probes"), &needs_heading);
    print_intervals(accuracy, flows);
}

static void print_timings(const json_t *result)
{
    json_t *timings = json_object_get(result, "timings"), *seconds;
    const char *stage;
    printf("\nTimings (s):");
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
    struct pair stages = {
        {json_object_get(result, "unconstrained"), json_object_get(result, "bounded")}};
    stages.columns = json_is_object(stages.of[1]) ? 2 : 1;
    bool is_plane = json_get_number(json_object_get(result, "mesh"), "dimension", 2) == 2;

    print_heading(result);
    if (stages.columns == 2)
        printf("%*s%*s\n", LABEL_WIDTH + VALUE_WIDTH, "unconstrained", VALUE_WIDTH, "bounded");
    print_pressure(stages);
    print_flows(stages, is_plane ? "m^3/s per metre of thickness" : "m^3/s");
    print_probes(member(stages, "probes"));
    print_errors(member(stages, "errors"));
    puts("Solver");
    print_row("Newton iterations", "", member(stages, "newton_iterations"), AS_COUNT);
    print_row("linear iterations", "", member(stages, "linear_iterations"), AS_COUNT);
    if (stages.columns == 2)
        print_row("pressures held at a bound", "", member(stages, "active"), AS_COUNT);
    print_accuracy(json_object_get(result, "accuracy"), either(member(stages, "flow")));
    print_timings(result);

    const json_t *warnings = json_object_get(result, "warnings");
    if (json_array_size(warnings) > 0)
        putchar('\n');
    console_print_warnings(stdout, warnings);
}
