/* The server's allocations, and the rules for asking for one and for giving one up. One thread. */
#pragma once

#include "slurm/batch.h"

/* Times are by clock_seconds(), unless they are called wall times. */
struct allocation {
    char name[16];
    double submitted; /* Wall time. */
    struct batch_status status;
    bool is_connected; /* Its pool is with the server now. */
    bool was_useful;   /* At some moment its pool was present and no job was left waiting. */
    bool cancelled;    /* We have cancelled it. */
    double started;    /* When it was first seen running; 0 before. */
    double last_seen;  /* The latest of that and its pool's presence. */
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

/* Reads the record of an earlier run, if there is one. */
int autoscaler_load(struct autoscaler *autoscaler, struct error *err);

/* Does all that is due. Returns when to call again, or INFINITY if nothing is due until the queue
 * changes. */
double autoscaler_update(struct autoscaler *autoscaler);

void autoscaler_cancel_pending(struct autoscaler *autoscaler);

/* As slurm_describe. */
json_t *autoscaler_describe(const struct autoscaler *autoscaler);
