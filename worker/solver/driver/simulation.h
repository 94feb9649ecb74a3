/* One solve of a job on a model, from the survey to the result. */
#pragma once

#include "nonlinear/progress.h"
#include "report/fields.h"

struct simulation {
    /* All of result.json that one solve knows: not the warnings, the versions, the peak memory or
     * the total time. Complete on rank 0 only. */
    json_t *result;
    struct fields fields; /* On rank 0. */
};

/* Collective. Only rank 0 has the model and gets findings; the others pass a NULL model. It solves
 * with `formulation`, whatever the job says. Returns -1 on every rank or on none. */
int simulation_run(struct comm comm, const struct job *job, const struct model *model,
                   enum formulation formulation, struct progress *progress,
                   struct simulation *simulation, struct findings *findings);

/* Accepts one that is all zeros, or that failed. */
void simulation_clear(struct simulation *simulation);

/* Adds to one of the result's timings the seconds since `start`, and returns the time now. */
double simulation_charge(struct simulation *simulation, const char *timing, double start);
