/* What a user should be told about a run in time. */
#pragma once

#include "report/series.h"

/* The outputs that come too soon after a jump for the cells at a well or a boundary. */
struct early_outputs {
    int count;
    double last_time;     /* Of the last of them, which the rest of this describes. */
    double response_time; /* Of those cells. */
    const char *kind, *name;
};

/* Collective. `elapsed` is the time since the data last jumped. */
void early_outputs_check(struct early_outputs *early, const struct job *job,
                         const struct problem *problem, const struct stage *stage, double time,
                         double elapsed);

/* Call it after every step, since a well may stop or the pressure dip between two outputs. Keeps in
 * `lowest`, which starts as NULL, a copy of the stage for warnings_of_low_pressures. */
void warnings_from_step(const struct job *job, const struct stage *stage, struct stage **lowest,
                        struct findings *findings);

/* Collective. Of the volumes, and of early outputs. */
void warnings_from_series(const struct problem *problem, const struct series *series,
                          const struct early_outputs *early, struct findings *findings);
