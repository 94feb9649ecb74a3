/* The budget of flows. result.json counts a boundary's flow outward, but here all are positive into
 * the model, so that the rows add up to the imbalance. */
#include "console/report_parts.h"

#include "base/json.h"

#include <math.h>

/* Rounds down or up to the six digits that are printed, so that a bound stays one. */
static void print_bound(double value, double (*rounding)(double))
{
    double last_digit = value == 0 ? 1 : pow(10, floor(log10(fabs(value))) - 5);
    table_figure(rounding(value / last_digit) * last_digit, AS_REAL);
}

static void print_boundaries(struct stages boundaries, const json_t *intervals, double unit_size)
{
    const char *name;
    json_t *value;
    json_object_foreach (stages_answer(boundaries), name, value) {
        if (!table_start_row("boundary ", name, stages_member(boundaries, name), -unit_size,
                             AS_REAL))
            continue;
        const json_t *outward = json_object_get(intervals, name);
        if (outward) {
            print_bound(-json_get_number(outward, "upper", NAN) / unit_size, floor);
            print_bound(-json_get_number(outward, "lower", NAN) / unit_size, ceil);
        }
        putchar('\n');
    }
}

/* flow.sources is the total of all, so those with no name are what the named ones leave of it. */
static void print_sources(struct stages flow, double unit_size)
{
    static const double ROUND_OFF = 1e-12;
    struct stages named = stages_member(flow, "named_sources");
    const char *name;
    json_t *value;
    json_object_foreach (stages_answer(named), name, value)
        table_row("source ", name, stages_member(named, name), unit_size, AS_REAL);

    double rest[2] = {NAN, NAN};
    double magnitude = 0;
    for (int s = 0; s < flow.count; s++) {
        rest[s] = json_get_number(flow.of[s], "sources", NAN);
        json_object_foreach (named.of[s], name, value) {
            rest[s] -= json_number_value(value);
            magnitude += fabs(json_number_value(value));
        }
    }
    if (!(fabs(rest[flow.count - 1]) > ROUND_OFF * magnitude))
        return;

    table_label(stages_answer(named) ? "other " : "", "sources");
    for (int s = 0; s < flow.count; s++)
        table_figure(rest[s] / unit_size, AS_REAL);
    putchar('\n');
}

static void print_heading(const json_t *result, struct stages stages, bool has_intervals)
{
    /* Results of release 1.0 do not say per_metre, and had no thickness. */
    const json_t *mesh = json_object_get(result, "mesh");
    const json_t *per_metre = json_object_get(mesh, "per_metre");
    bool is_per_metre =
        per_metre ? json_is_true(per_metre) : json_get_number(mesh, "dimension", 2) == 2;
    console_print(stdout, "Flow into the model (%s%s)\n", table_unit(result, "rate", "m3/s").name,
                  is_per_metre ? " per metre of thickness" : "");
    if (stages.count == 1 && !has_intervals)
        return;

    table_start_titles(stages);
    if (has_intervals) {
        table_word("true: from");
        table_word("to");
    }
    putchar('\n');
}

void report_budget(const json_t *result, struct stages stages)
{
    const json_t *intervals = json_object_get(json_object_get(result, "accuracy"), "intervals");
    double unit_size = table_unit(result, "rate", "m3/s").size;
    struct stages flow = stages_member(stages, "flow");
    struct stages wells = stages_member(flow, "wells");
    print_heading(result, stages, json_object_size(intervals) > 0);

    const char *name;
    json_t *value;
    json_object_foreach (stages_answer(wells), name, value)
        table_row("well ", name, stages_member(stages_member(wells, name), "rate"), unit_size,
                  AS_REAL);
    print_boundaries(stages_member(flow, "boundaries"), intervals, unit_size);
    print_sources(flow, unit_size);
    table_row("", "from storage", stages_member(flow, "storage"), unit_size, AS_REAL);

    struct stages added = stages_member(flow, "bounds_added");
    struct stages removed = stages_member(flow, "bounds_removed");
    if (json_number_value(stages_answer(added)) + json_number_value(stages_answer(removed)) > 0) {
        table_row("", "added by the bounds", added, unit_size, AS_REAL);
        table_row("", "removed by the bounds", removed, -unit_size, AS_REAL);
    }
    table_row("", "imbalance", stages_member(flow, "imbalance"), -unit_size, AS_REAL);
}
