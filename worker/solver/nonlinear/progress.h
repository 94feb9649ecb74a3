/* What a running solve tells its launcher: JSON lines on standard output, from rank 0. */
#pragma once

#include <stdbool.h>

struct progress {
    bool speaks;
    const char *stage;
    int newton_iterations, linear_iterations; /* In this stage. */
    double residual;
    bool hides_iterations; /* For the rest of this stage, which has too many to show. */
};

/* Starts a stage, and its counts. */
void progress_stage(struct progress *progress, const char *stage);

void progress_iteration(struct progress *progress, double residual, int active);

void progress_log(const struct progress *progress, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* How far a run in time has got: a line of the log, with the times in seconds beside it. */
void progress_time(const struct progress *progress, double time, double end, int steps);
