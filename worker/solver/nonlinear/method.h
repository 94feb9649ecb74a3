/* A way to solve a problem, without its bounds or with them. Calls are collective. */
#pragma once

#include "discretization/discretization.h"
#include "nonlinear/progress.h"

struct method {
    /* Solves the problem as it now stands, starting from the last answer if there was one. Returns
     * NULL with ERROR_NO_SOLUTION or ERROR_NOT_CONVERGED if it finds none. The caller owns the
     * solution. */
    struct solution *(*solve)(struct method *method, bool bounded, struct error *err);
    /* Makes the next solve start from rest at these potentials of the cells. A transient problem
     * needs it before its first step. NULL in the paper's method. */
    void (*start_from)(struct method *method, const double cell_potentials[]);
    /* As spd_method. */
    const char *(*linear_name)(const struct method *method);
    void (*destroy)(struct method *method);
};

/* Each borrows the problem and the progress. The first fails if the job asks for a direct solver
 * that cannot fit in memory. */
struct method *method_auto(const struct discretization *discretization,
                           const struct problem *problem, const struct job_solver *options,
                           struct progress *progress, struct error *err);
struct method *method_paper(const struct discretization *discretization,
                            const struct problem *problem, const struct job_solver *options,
                            struct progress *progress);

/* Whether a failure says that the injection is beyond what the viscosity law allows. That is judged
 * on one mesh with one formulation, which may be what is at fault. */
bool method_blames_injection(const struct error *err);
