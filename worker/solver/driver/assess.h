/* The two ways to assess a run's present mesh. Calls are collective, and fail on every rank or on
 * none. */
#pragma once

#include "accuracy/estimate.h"
#include "driver/run.h"

/* Finds the intervals, and the labels that they were found with. Rank 0 gets both, in place of what
 * they held, and the mistakes in the run's findings. */
int assess_intervals(struct run *run, struct first_guesses *guesses, struct labels *labels,
                     struct intervals *intervals);

/* Solves with the companion formulation if it can, and attaches to the report the estimate, which
 * takes a copy of the intervals. Adds only warnings. */
void assess_companion(struct run *run, const struct intervals *intervals, struct report *report,
                      struct findings *findings);
