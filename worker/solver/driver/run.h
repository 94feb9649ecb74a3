/* What every step of one run shares. */
#pragma once

#include "nonlinear/progress.h"
#include "report/report.h"

struct run {
    struct comm comm;
    const struct job *job; /* Once a deck has been read, the job as completed from it. */
    const struct inputs *inputs;
    const char *output_folder;
    struct progress *progress;

    /* Only rank 0 has these. Refinement replaces the model and the labels. */
    struct model *model;
    struct labels labels; /* Its boundaries and sources. */
    struct findings findings;

    enum formulation formulation; /* The model's, on every rank. */
    struct job *received_job;     /* The other ranks' copy of a completed job. */

    struct run_costs costs;
    double clock; /* When the costs were last charged. */
};

/* Adds the time since the last charge to one of the timings. */
void run_charge(struct run *run, enum timing timing);

/* Collective. Whether the condition holds on any rank. */
static inline bool run_any_rank(const struct run *run, bool condition)
{
    return comm_max_of(run->comm, condition) > 0;
}

/* Collective. Reads or meshes the model and selects its boundaries and
 * sources. Returns -1 on every rank or on none. */
int run_make_model(struct run *run);

void run_clear(struct run *run);
