/* Checking jobs against their files on this machine, and learning their size on the way. */
#pragma once

#include "base/inputs.h"
#include "job/size.h"

/* Reads each model once, however many runs of a study share it. Start with the rest as zeros. */
struct inspector {
    const struct inputs *inputs;
    bool checks_labels; /* Also attaches boundaries, sources, wells and probes to the mesh. */
    double spent;       /* On that so far, as precheck_cost counts. */
    json_t *meshes;     /* What each model's mesh holds, by precheck_key. */
    json_t *completed;  /* Within those: a job with a deck, with what the deck gives. Or NULL. */
};

/* Adds the job's mistakes to findings. */
struct job_size inspector_check(struct inspector *inspector, const struct job *job,
                                struct findings *findings);

void inspector_clear(struct inspector *inspector);
