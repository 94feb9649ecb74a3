/* A pass over the whole schedule, made before the grid is built. */
#include "formats/schedule/steps.h"

#include "formats/schedule/calendar.h"

#include <math.h>

/* Returns whether any well flows. The net rate is NaN if one of them is on a pressure. */
static bool sum_rates(const struct schedule *schedule, const struct deck_fluid *fluid,
                      double *net_rate)
{
    bool flows = false;
    *net_rate = 0;
    for (size_t w = 0; w < schedule->well_count; w++) {
        struct well_control control = well_control(&schedule->wells[w], fluid);
        if (!well_control_flows(&control))
            continue;
        flows = true;
        *net_rate += control.is_on_rate ? control.rate : NAN;
    }
    return flows;
}

static int check_date(const struct step_choice *choice, double day, struct error *err)
{
    if (day + DECK_DAY > choice->first && day <= choice->last)
        return 0;
    return error_set(err, ERROR_INVALID, "/deck/date",
                     "The schedule runs from %s to %s. Give a date between those.",
                     calendar_text(choice->first).text, calendar_text(choice->last).text);
}

int steps_choose(struct step_choice *choice, const struct deck_sections *sections,
                 const struct deck_fluid *fluid, const int size[3], const int date[3],
                 struct error *err)
{
    struct schedule_grid grid = {{size[0], size[1], size[2]}};
    struct schedule schedule;
    schedule_open(&schedule, sections, &grid, err);
    *choice = (struct step_choice){.first = schedule.origin};
    double day = date[0] ? calendar_time(date[0], date[1], date[2]) : NAN;
    double net_volume = 0;
    bool has_flowed = false;
    size_t applied_at_start = 0;
    while (schedule_advance(&schedule)) {
        if (schedule.step == 1)
            applied_at_start = schedule.applied_count;
        choice->has_changes = schedule.applied_count > applied_at_start;

        double net_rate;
        bool flows = sum_rates(&schedule, fluid, &net_rate);
        net_volume = isnan(net_rate) ? 0 : net_volume + net_rate * (schedule.end - schedule.start);
        bool is_chosen = date[0] ? schedule.start <= day + DECK_DAY / 2 : flows || !has_flowed;
        has_flowed |= flows;
        if (is_chosen || schedule.step == 1) {
            choice->step = schedule.step;
            choice->record_count = schedule.position;
            choice->start = schedule.start;
            choice->end = schedule.end;
            choice->net_volume = net_volume;
        }
    }
    choice->step_count = schedule.step;
    choice->last = schedule.end;
    schedule_close(&schedule);
    if (schedule.items.has_failed)
        return -1;
    return date[0] ? check_date(choice, day, err) : 0;
}

int steps_go_to(struct schedule *schedule, const struct deck_sections *sections,
                const struct schedule_grid *grid, int step, struct error *err)
{
    schedule_open(schedule, sections, grid, err);
    while (schedule->step < step && schedule_advance(schedule))
        continue;
    return schedule->items.has_failed ? -1 : 0;
}
