/* A way to solve a problem, first without its bounds and then with them. Calls are collective. */
#pragma once

#include "discretization/solution.h"
#include "nonlinear/progress.h"

struct method {
    /* Starts from the last answer, if there was one. Returns NULL with ERROR_NO_SOLUTION or
     * ERROR_NOT_CONVERGED if it finds none. The caller owns the solution. */
    struct solution *(*solve)(struct method *method, bool bounded, struct error *err);
    /* "direct" or "multigrid". */
    const char *(*linear_name)(const struct method *method);
    void (*destroy)(struct method *method);
};

/* Each borrows the problem and the progress. */
struct method *method_auto(const struct problem *problem, enum linear_method linear,
                           double tolerance, struct progress *progress);
struct method *method_paper(const struct problem *problem, enum vi_method vi, double tolerance,
                            struct progress *progress);
