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

/* In place of warnings_from_report. */
void warnings_from_series(const struct job *job, const struct series *series,
                          const struct early_outputs *early, struct findings *findings);
