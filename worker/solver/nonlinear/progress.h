/* What a running solve tells its launcher: JSON lines on standard output, from rank 0. */
#pragma once

#include <stdbool.h>

struct progress {
    bool speaks;
    const char *stage;
    int newton_iterations, linear_iterations; /* In this stage. */
    double residual;
};

/* Starts a stage, and its counts. */
void progress_stage(struct progress *progress, const char *stage);

void progress_iteration(struct progress *progress, double residual, int active);

void progress_log(const struct progress *progress, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
