/* What a result says of its own error, apart from the intervals, which stand in the budget. */
#include "console/report_parts.h"

#include "base/json.h"

#include <math.h>
#include <string.h>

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

/* A pair has the figures of two formulations under their names, and then their gap. */
static void print_pairs(const char *prefix, json_t *pairs, double unit_size, bool *needs_heading)
{
    const char *name;
    json_t *pair;
    json_object_foreach (pairs, name, pair) {
        bool is_rt0 = json_object_get(pair, "rt0") != NULL;
        if (*needs_heading) {
            puts("\nAccuracy (an estimate, from two formulations)");
            table_label("", "");
            table_word(is_rt0 ? "RT0" : "TPFA");
            table_word(is_rt0 ? "VMS" : "mimetic");
            table_word("gap");
            putchar('\n');
        }
        *needs_heading = false;

        table_label(prefix, name);
        table_figure(json_get_number(pair, is_rt0 ? "rt0" : "tpfa", NAN) / unit_size, AS_REAL);
        table_figure(json_get_number(pair, is_rt0 ? "vms" : "mimetic", NAN) / unit_size, AS_REAL);
        table_figure(100 * json_get_number(pair, "gap", NAN), AS_PERCENT);
        putchar('\n');
    }
}

static void print_limits_of_proof(const json_t *accuracy)
{
    double facet_error = json_get_number(accuracy, "facet_error", 0);
    if (json_object_size(json_object_get(accuracy, "intervals")) > 0 && facet_error > 0)
        printf("\nThe intervals hold for the mesh's facets, which lie %.2g %% of a radius within "
               "the curves.\n",
               100 * facet_error);

    json_t *unproven = json_object_get(accuracy, "unproven");
    const char *name;
    json_t *reason;
    if (json_object_size(unproven) > 0)
        puts("\nFlows with no proved interval");
    json_object_foreach (unproven, name, reason)
        console_print(stdout, "  %s: %s\n", name, json_string_value(reason));
}

void report_accuracy(const json_t *result)
{
    const json_t *accuracy = json_object_get(result, "accuracy");
    if (!json_is_object(accuracy))
        return;
    const char *stopped_by = json_get_text(accuracy, "stopped_by", NULL);
    if (stopped_by)
        print_history(json_object_get(accuracy, "history"), stopped_by);

    double rate = table_unit(result, "rate", "m3/s").size;
    double pressure = table_unit(result, "pressure", "Pa").size;
    bool needs_heading = true;
    print_pairs("flow of well ", json_object_get(accuracy, "wells"), rate, &needs_heading);
    print_pairs("flow in at ", json_object_get(accuracy, "boundaries"), -rate, &needs_heading);
    print_pairs("pressure at ", json_object_get(accuracy, "probes"), pressure, &needs_heading);
    print_limits_of_proof(accuracy);
}
