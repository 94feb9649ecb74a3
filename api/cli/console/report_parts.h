/* The parts of a job's report that have files of their own. Each takes the whole result, and prints
 * nothing if the result lacks its part. */
#pragma once

#include "console/table.h"

/* report_budget.c: every flow, positive into the model, with its interval if it has one. */
void report_budget(const json_t *result, struct stages stages);

/* report_accuracy.c: the refinement, the two formulations' gaps, and the flows with no proof. */
void report_accuracy(const json_t *result);

/* report_tracing.c: the pairs of the flow diagnostics, and the particles. */
void report_tracing(const json_t *result);
