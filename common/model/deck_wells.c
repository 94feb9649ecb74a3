/* A deck's wells, written as a job writes them. */
#include "base/json.h"
#include "formats/schedule/calendar.h"
#include "model/deck.h"
#include "text/name_list.h"

#include <math.h>

static void set_number(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, json_real(value));
}

/* The factor is computed here for the deck's own rock. For any other, the solver is given what it
 * needs to compute it. An efficiency scales the factor and the rate alike, which gives the flow
 * averaged over time. Returns NULL for a connection that cannot flow. */
static json_t *write_connection(const struct deck_case *deck, const struct connection *connection,
                                double efficiency, struct items *items)
{
    const struct job *job = deck->job;
    bool has_own_rock =
        deck->model && !job_gives(job, "permeability") && !job_gives(job, "conductivity");
    bool has_factor = has_own_rock || connection->factor > 0;
    double factor = has_factor ? connection_factor(connection, items) : connection->multiplier;
    if (!connection->is_open || !(factor > 0))
        return NULL;

    const int *cell = connection->cell;
    json_t *entry = json_pack("{s[iii]}", "cell", cell[0], cell[1], cell[2]);
    set_number(entry, has_factor ? "index" : "multiplier", factor * efficiency);
    if (has_factor)
        return entry;
    set_number(entry, "radius", connection->radius);
    set_number(entry, "skin", connection->skin);
    json_object_set_new(entry, "direction", json_sprintf("%c", "xyz"[connection->direction]));
    if (connection->kh > 0)
        set_number(entry, "kh", connection->kh);
    return entry;
}

static bool has_other_drive(const struct job *job)
{
    return job_gives(job, "boundaries") || job_gives(job, "sources") ||
           job_gives(job, "body_force") || job_gives(job, "initial");
}

/* The least potential that any producer may reach, and the greatest of any injector. */
struct potential_range {
    double least, greatest;
};

static double potential_of(const struct deck_case *deck, const struct schedule_well *well,
                           const struct well_control *control)
{
    return control->pressure - deck_pressure_gradient(deck) * well->reference_depth;
}

static struct potential_range find_range(const struct deck_case *deck,
                                         const struct schedule *schedule)
{
    if (has_other_drive(deck->job) || job_is_transient(deck->job) || !deck->model)
        return (struct potential_range){-INFINITY, INFINITY};
    struct potential_range range = {INFINITY, -INFINITY};
    for (size_t w = 0; w < schedule->well_count; w++) {
        struct well_control control = well_control(&schedule->wells[w], &deck->fluid);
        if (!well_control_flows(&control))
            continue;
        double potential = potential_of(deck, &schedule->wells[w], &control);
        range.least = fmin(range.least, potential);
        range.greatest = fmax(range.greatest, potential);
    }
    return range;
}

/* A well on a pressure with a limit on its rate is the same as one on that rate with that pressure
 * as its limit: whichever is the tighter holds. That form also stops a well that would flow the
 * wrong way, as a simulator does. By the maximum principle, a well at the very end of the range of
 * potentials cannot, so it needs only its pressure. */
static void write_control(const struct well_control *control, double potential,
                          struct potential_range range, json_t *entry)
{
    bool is_extreme = control->rate > 0 ? potential >= range.greatest : potential <= range.least;
    if (isinf(control->rate) && is_extreme) {
        set_number(entry, "pressure", control->pressure);
        return;
    }
    set_number(entry, "rate",
               copysign(fmin(fabs(control->rate), JOB_UNLIMITED_RATE), control->rate));
    if (control->rate != 0)
        set_number(entry, "pressure_limit", control->pressure);
}

/* All but its control. NULL if none of its connections can flow. */
static json_t *write_well(const struct deck_case *deck, const struct schedule_well *well,
                          struct items *items)
{
    json_t *cells = json_array();
    for (size_t c = 0; c < well->connection_count; c++)
        if (well->connections[c].is_open)
            json_array_append_new(
                cells, write_connection(deck, &well->connections[c], well->efficiency, items));
    if (json_array_size(cells) == 0) {
        json_decref(cells);
        return NULL;
    }
    json_t *entry = json_pack("{sososb}", "name", json_text(well->name), "cells", cells,
                              "crossflow", well->allows_crossflow);
    if (deck->model || well->has_own_depth)
        set_number(entry, "reference_elevation", -well->reference_depth);
    return entry;
}

static int refuse_stillness(const struct deck_case *deck, const struct schedule *schedule,
                            const struct name_list *dry, const struct name_list *unknown)
{
    struct error *err = schedule->items.err;
    if (schedule->well_count == 0)
        return error_set(err, ERROR_INVALID, "",
                         "The deck has no wells, so nothing flows. Write a job that adds "
                         "\"wells\" or \"boundaries\" to \"deck\": {\"file\": ...}.");
    if (unknown->length)
        return error_set(err, ERROR_INVALID, "",
                         "Groups, VFP tables and UDQs are not applied, and nothing else controls "
                         "the wells %s. Give them rates or bottom hole pressures.",
                         unknown->text);
    if (dry->length)
        return error_set(err, ERROR_INVALID, "",
                         "No well flows, since these connect to no active, permeable cell: %s. "
                         "Check their COMPDAT.",
                         dry->text);
    return error_set(err, ERROR_INVALID, "",
                     "No well flows on %s. The schedule runs from %s to %s; give the job's deck "
                     "another \"date\", or open a well.",
                     calendar_text(deck->step.start).text, calendar_text(deck->step.first).text,
                     calendar_text(deck->step.last).text);
}

static void warn_of_d_factors(const struct schedule *schedule, struct findings *findings)
{
    struct name_list names = {0};
    for (size_t w = 0; w < schedule->well_count; w++) {
        const struct schedule_well *well = &schedule->wells[w];
        bool has_any = false;
        for (size_t c = 0; c < well->connection_count; c++)
            has_any |= well->connections[c].is_open && well->connections[c].has_d_factor;
        if (has_any && well->status != WELL_SHUT)
            name_list_add(&names, well->name);
    }
    if (names.length)
        findings_warn(findings, "keyword_not_applied",
                      "The D-factor of COMPDAT is not applied, so the skin of these wells does not "
                      "grow with their rate of gas: %s.",
                      names.text);
}

int deck_add_wells(const struct deck_case *deck, struct schedule *schedule, json_t *keys,
                   struct findings *findings)
{
    struct name_list dry = {0}, unknown = {0};
    json_t *wells = json_array();
    json_object_set_new(keys, "wells", wells);
    struct potential_range range = find_range(deck, schedule);
    bool flows = false;
    for (size_t w = 0; w < schedule->well_count; w++) {
        const struct schedule_well *well = &schedule->wells[w];
        struct well_control control = well_control(well, &deck->fluid);
        bool is_wanted = control.is_connected && !control.is_unknown;
        json_t *entry = is_wanted ? write_well(deck, well, &schedule->items) : NULL;
        if (entry) {
            write_control(&control, potential_of(deck, well, &control), range, entry);
            json_array_append_new(wells, entry);
            flows |= control.rate != 0;
        } else if (is_wanted || well->is_dry) {
            name_list_add(&dry, well->name);
        } else if (control.is_connected) {
            name_list_add(&unknown, well->name);
        }
    }
    if (schedule->items.has_failed)
        return -1;
    if (!flows && !has_other_drive(deck->job))
        return refuse_stillness(deck, schedule, &dry, &unknown);

    warn_of_d_factors(schedule, findings);
    if (dry.length)
        findings_warn(findings, "wells_left_out",
                      "These wells are left out, since they connect to no active, permeable cell: "
                      "%s.",
                      dry.text);
    if (unknown.length)
        findings_warn(findings, "wells_left_out",
                      "These wells are left out, since only a group, a tubing head pressure or a "
                      "UDQ controls them: %s. Give them rates or bottom hole pressures.",
                      unknown.text);
    if (job_is_transient(deck->job) && deck->step.has_changes)
        findings_warn(findings, "keyword_not_applied",
                      "The schedule changes the wells, but for the whole run they stay as they are "
                      "on %s. To change them in time, copy \"wells\" from `porebound validate` "
                      "into the job, and give their controls a \"schedule\".",
                      calendar_text(deck->step.start).text);
    return 0;
}
