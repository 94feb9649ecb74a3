/* The solves that a job calls for: which meshes, and which formulations. */
#pragma once

#include "driver/simulation.h"

struct driver {
    struct comm comm;
    const struct job *job;
    const struct inputs *inputs;
    const char *output_folder;
    struct progress *progress;
};

/* Collective. Leaves the answer to report, and on rank 0 the model that it belongs to; the caller
 * releases both, even after a failure. Returns -1 on every rank or on none. */
int driver_run(const struct driver *driver, struct model **model, struct simulation *answer,
               struct findings *findings);
