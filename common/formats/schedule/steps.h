/* Choosing one of a deck's report steps. Times are as in calendar.h. */
#pragma once

#include "formats/schedule/schedule.h"

struct step_choice {
    int step, step_count; /* Steps count from 1. */
    size_t record_count;  /* How many of the deck's records come before it. */
    double start, end;    /* Of the chosen step. */
    double first, last;   /* Of the whole schedule. */
    /* The volume that the wells' rates add to the reservoir by the end of the step, counted from
     * the start, or from when a well was last on a pressure. */
    double net_volume;
    bool has_changes; /* Keywords about wells come between the steps. */
};

/* Chooses the step under way at noon on a date, which is a year, month and day. With a year of 0,
 * chooses the last step in which a well flows, or else the last of all. `size` is the grid's. */
int steps_choose(struct step_choice *choice, const struct deck_sections *sections,
                 const struct deck_fluid *fluid, const int size[3], const int date[3],
                 struct error *err);

/* Opens the schedule and advances it to that step. Close it even after a failure. */
int steps_go_to(struct schedule *schedule, const struct deck_sections *sections,
                const struct schedule_grid *grid, int step, struct error *err);
