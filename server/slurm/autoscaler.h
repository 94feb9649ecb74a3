/* The server's allocations, and the rules for asking for one and for giving one up. One thread. */
#pragma once

#include "slurm/batch.h"

/* Times are by clock_seconds(), unless they are called wall times. */
struct allocation {
    char name[16];
    double submitted; /* Wall time. */
    struct batch_status status;
    bool is_connected; /* Its pool is with the server now. */
    bool has_joined;   /* Its pool has been with the server. */
    bool was_useful;   /* At some moment its pool was connected and no job was left waiting. */
    bool is_blameless; /* Its end is no new failure: it was withdrawn or adopted. */
    bool has_failed;  /* It has been counted as a failure: sbatch refused it, or we cancelled it. */
    double started;   /* When it was first seen running; 0 before. */
    double last_seen; /* The later of that and the last time that its pool was connected. */
    double in_doubt_since; /* Since when it has been unlisted or completing; 0 if it is not. */
};

struct autoscaler {
    struct batch batch;
    struct slurm_host host;
    struct slurm_capacity capacity;
    char *record_path;
    struct allocation *allocations;
    size_t count, allocated;

    double wanted_since;        /* Since when jobs have waited; INFINITY while none does. */
    double next_poll, poll_gap; /* For squeue. */
    int failures;               /* In a row. */
    double paused_until;
    struct error problem; /* Its code is 0 while there is none. */
};

/* Adopts the allocations of an earlier run. */
void autoscaler_load(struct autoscaler *autoscaler);

/* Does all that is due. Returns when to call again, or INFINITY if nothing is due until the queue
 * changes. */
double autoscaler_update(struct autoscaler *autoscaler);

void autoscaler_cancel_pending(struct autoscaler *autoscaler);

/* As slurm_describe. */
json_t *autoscaler_describe(const struct autoscaler *autoscaler);
