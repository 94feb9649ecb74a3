/* Where the fluid goes: the pairs of the flow diagnostics, and the particles. */
#include "console/report_parts.h"

#include "base/json.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { MAX_PAIRS = 30 };

#define BARREL 0.158987294928
#define CUBIC_FOOT 0.028316846592

/* The volume in which the rates are shown, if it is one of these; otherwise cubic metres. */
static struct shown_unit volume_unit(const json_t *result)
{
    static const struct {
        const char *rate_starts;
        struct shown_unit unit;
    } volumes[] = {
        {"bbl", {"bbl", BARREL}}, {"stb", {"bbl", BARREL}},     {"rb", {"bbl", BARREL}},
        {"bpd", {"bbl", BARREL}}, {"ft3", {"ft3", CUBIC_FOOT}},
    };
    const char *rate = table_unit(result, "rate", "m3/s").name;
    for (size_t v = 0; v < COUNT_OF(volumes); v++)
        if (strncmp(rate, volumes[v].rate_starts, strlen(volumes[v].rate_starts)) == 0)
            return volumes[v].unit;
    return (struct shown_unit){"m3", 1};
}

static void print_pair(const json_t *pair, double rate_size, double volume_size)
{
    char *label =
        memory_format("%s to %s", json_get_text(pair, "from", ""), json_get_text(pair, "to", ""));
    table_label("", label);
    table_figure(json_get_number(pair, "flow", NAN) / rate_size, AS_REAL);
    table_figure(json_get_number(pair, "pore_volume", NAN) / volume_size, AS_REAL);
    putchar('\n');
    free(label);
}

static void print_volume(const char *label, double volume)
{
    table_label("", label);
    table_word("");
    table_figure(volume, AS_REAL);
    putchar('\n');
}

static void print_diagnostics(const json_t *result, const json_t *diagnostics)
{
    struct shown_unit rate = table_unit(result, "rate", "m3/s");
    struct shown_unit volume = volume_unit(result);
    bool is_per_metre = json_is_true(json_object_get(json_object_get(result, "mesh"), "per_metre"));
    console_print(stdout, "\nPairs (%s and %s%s)\n", rate.name, volume.name,
                  is_per_metre ? " per metre of thickness" : "");
    table_label("", "");
    table_word("flow");
    table_word("pore volume");
    putchar('\n');

    const json_t *pairs = json_object_get(diagnostics, "pairs");
    size_t count = json_array_size(pairs);
    for (size_t p = 0; p < count && p < MAX_PAIRS; p++)
        print_pair(json_array_get(pairs, p), rate.size, volume.size);
    if (count > MAX_PAIRS)
        printf("  and %zu smaller in result.json\n", count - MAX_PAIRS);

    print_volume("swept", json_get_number(diagnostics, "swept_pore_volume", NAN) / volume.size);
    double stagnant = json_get_number(diagnostics, "stagnant_pore_volume", 0);
    if (stagnant > 0)
        print_volume("stagnant", stagnant / volume.size);
    double lorenz = json_get_number(diagnostics, "lorenz", NAN);
    if (!isnan(lorenz))
        printf("Lorenz coefficient: %.3f\n", lorenz);
}

static void print_particle_set(const char *name, const json_t *set, double time_size)
{
    static const char *const statistics[] = {"min", "median", "max"};
    const json_t *times = json_object_get(set, "travel_time");
    table_label("", name);
    table_figure(json_get_number(set, "count", NAN), AS_COUNT);
    for (size_t s = 0; s < COUNT_OF(statistics); s++)
        table_figure(json_get_number(times, statistics[s], NAN) / time_size, AS_REAL);
    putchar('\n');

    const char *end;
    json_t *count;
    json_object_foreach (json_object_get(set, "ends"), end, count) {
        table_label("  end: ", end);
        table_figure(json_number_value(count), AS_COUNT);
        putchar('\n');
    }
}

static void print_particles(const json_t *result, json_t *sets)
{
    struct shown_unit time = table_unit(result, "time", "s");
    console_print(stdout, "\nParticles and their travel times (%s)\n", time.name);
    table_label("", "");
    table_word("count");
    table_word("shortest");
    table_word("median");
    table_word("longest");
    putchar('\n');

    const char *name;
    json_t *set;
    json_object_foreach (sets, name, set)
        print_particle_set(name, set, time.size);
}

void report_tracing(const json_t *result)
{
    const json_t *diagnostics = json_object_get(result, "flow_diagnostics");
    if (diagnostics)
        print_diagnostics(result, diagnostics);
    json_t *sets = json_object_get(result, "particles");
    if (sets)
        print_particles(result, sets);
}
