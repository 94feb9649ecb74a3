/* The units in which a job's results are shown: those that it names, or else those that it was
 * written in. Results themselves are always in SI. */
#include "job/keys/key.h"

#include "base/memory.h"
#include "job/typography.h"
#include "text/number.h"

#include <string.h>

static const struct measure {
    const char *name, *si_unit;
    enum quantity quantity;
    const char *const *written_under; /* The keys whose values are of this quantity. */
} measures[DISPLAY_COUNT] = {
    [DISPLAY_PRESSURE] = {"pressure", "Pa", QUANTITY_PRESSURE,
                          WORDS("pressure", "pressure_limit", "mean_pressure", "bounds")},
    [DISPLAY_HEAD] = {"head", "m", QUANTITY_HEAD, WORDS("head", "head_limit", "mean_head")},
    [DISPLAY_RATE] = {"rate", "m3/s", QUANTITY_RATE, WORDS("rate")},
    [DISPLAY_TIME] = {"time", "s", QUANTITY_TIME, WORDS("outputs", "max_time")},
    [DISPLAY_LENGTH] = {"length", "m", QUANTITY_LENGTH, WORDS("mesh")},
    [DISPLAY_PERMEABILITY] = {"permeability", "m2", QUANTITY_PERMEABILITY, WORDS("permeability")},
    [DISPLAY_CONDUCTIVITY] = {"conductivity", "m/s", QUANTITY_CONDUCTIVITY, WORDS("conductivity")},
};

#define UNIT(measure) \
    (offsetof(struct job_display_units, of) + (measure) * sizeof(struct display_unit))

static const struct key display_unit_keys[] = {
    {"pressure", &key_text, UNIT(DISPLAY_PRESSURE), "Such as \"psi\"."},
    {"head", &key_text, UNIT(DISPLAY_HEAD), "Such as \"ft\"."},
    {"rate", &key_text, UNIT(DISPLAY_RATE), "Such as \"bbl/day\"."},
    {"time", &key_text, UNIT(DISPLAY_TIME), "Such as \"day\"."},
    {"length", &key_text, UNIT(DISPLAY_LENGTH), "Such as \"km\"."},
    {"permeability", &key_text, UNIT(DISPLAY_PERMEABILITY), "Such as \"mD\"."},
    {"conductivity", &key_text, UNIT(DISPLAY_CONDUCTIVITY), "Such as \"m/day\"."},
    {0},
};

static bool is_listed(const char *word, const char *const words[])
{
    for (; *words; words++)
        if (strcmp(word, *words) == 0)
            return true;
    return false;
}

/* Takes the unit from a text such as "10 bar", or such as "bar" if it is a unit by itself. */
static bool take_unit(struct job *job, const char *text, bool is_unit, enum quantity quantity,
                      struct display_unit *unit)
{
    char *plain = typography_plain(text);
    double number, size;
    const char *name = is_unit ? plain : number_read(plain, &number);
    if (name)
        name += strspn(name, " ");

    struct error ignored;
    bool is_taken = name && *name && units_size(name, quantity, &size, &ignored) == 0;
    if (is_taken)
        *unit = (struct display_unit){job_keep_text(job, name), size};
    free(plain);
    return is_taken;
}

/* Finds the first unit of the measure's quantity under one of its keys, at any depth. */
static bool find_written(struct job *job, const json_t *value, bool is_under,
                         const struct measure *measure, struct display_unit *unit)
{
    if (json_is_string(value))
        return is_under && take_unit(job, json_string_value(value), false, measure->quantity, unit);

    for (size_t i = 0; i < json_array_size(value); i++)
        if (find_written(job, json_array_get(value, i), is_under, measure, unit))
            return true;

    const char *key;
    json_t *member;
    json_object_foreach ((json_t *)value, key, member) {
        if (is_listed(key, WORDS("name", "file", "on", "formula", "where")))
            continue;
        bool is_unit = is_under && strcmp(key, "unit") == 0 && json_is_string(member);
        if (is_unit && take_unit(job, json_string_value(member), true, measure->quantity, unit))
            return true;
        bool member_is_under = is_under || is_listed(key, measure->written_under);
        if (find_written(job, member, member_is_under, measure, unit))
            return true;
    }
    return false;
}

/* A job that gives no rate, but a conductivity in ft/day, expects its flows in ft3/day. */
static void derive_rate(struct job *job, struct job_display_units *units)
{
    const char *speed = units->of[DISPLAY_CONDUCTIVITY].name;
    const char *slash = strchr(speed, '/');
    if (!slash)
        return;
    char *rate = memory_format("%s%s", strncmp(speed, "ft/", 3) == 0 ? "ft3" : "m3", slash);
    take_unit(job, rate, true, QUANTITY_RATE, &units->of[DISPLAY_RATE]);
    free(rate);
}

static void finish_display_units(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)is_clean;
    struct job_display_units *units = owner;
    bool has_rate = true;
    for (int m = 0; m < DISPLAY_COUNT; m++) {
        const struct measure *measure = &measures[m];
        struct display_unit *unit = &units->of[m];
        if (unit->name && *unit->name) {
            read_unit(node_member(node, measure->name), measure->quantity, &unit->size);
        } else if (!find_written(job, job->document, false, measure, unit)) {
            *unit = (struct display_unit){job_keep_text(job, measure->si_unit), 1};
            has_rate &= m != DISPLAY_RATE;
        }
    }
    if (!has_rate)
        derive_rate(job, units);
}

const struct section display_units_section = {
    display_unit_keys, .finish = finish_display_units,
    .help = "The units of the report and the dashboard. By default, those that the job uses."};

json_t *job_display_units(const struct job *job)
{
    json_t *table = json_object();
    for (int m = 0; m < DISPLAY_COUNT; m++) {
        const struct display_unit *unit = &job->display_units.of[m];
        json_object_set_new(table, measures[m].name,
                            json_pack("{ss sf}", "name", unit->name, "size", unit->size));
    }
    return table;
}
