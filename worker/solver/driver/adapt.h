/* The solves that "accuracy" calls for: the intervals, a second formulation, and for a target,
 * finer meshes. */
#pragma once

#include "driver/run.h"

/* Collective. The run has its first model, and ends with that of the report. Returns -1 on every
 * rank or on none. */
int adapt_run(struct run *run, struct report *report);
