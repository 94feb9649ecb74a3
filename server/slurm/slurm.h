/* Asks Slurm for allocations that run pools while jobs wait, and cleans up after each one.
 *
 * It works on a thread of its own, keeps its records in DATA/slurm.json, and knows the queue only
 * through struct slurm_host. Each allocation has a name, "slurm-" and eight hex digits, which is
 * also the name of its worker token and of its pool.
 */
#pragma once

#include "base/error.h"

#include <argp.h>
#include <stdbool.h>

/* Start from {0}; slurm_argp fills in the defaults. The texts are borrowed. */
struct slurm_options {
    bool enabled; /* Any --slurm option was given. */
    const char *partition, *account;
    int nodes, ranks_per_node;
    double memory_per_node; /* Bytes; 0 leaves it to Slurm. */
    double time_limit;      /* Seconds for each allocation. */
    double idle_exit;       /* Seconds without a job after which a pool leaves. */
    double interval;        /* Seconds between looks at squeue while there are allocations. */
    int max_allocations;
    const char *server_url; /* As the compute nodes reach it. */
    const char *ca_file, *folder, *launcher;
    const char *sbatch_arguments[16];
    int sbatch_argument_count;
};

/* The --slurm-* options, as a child parser whose input is a struct slurm_options. */
extern const struct argp slurm_argp;

/* What the pool of one allocation offers. */
struct slurm_capacity {
    int ranks, nodes;
    double memory;  /* Bytes; 0 if unknown. */
    double seconds; /* Of running time. */
};

enum slurm_pool_state { SLURM_POOL_ABSENT, SLURM_POOL_IDLE, SLURM_POOL_BUSY };

/* Called on the Slurm thread, with no lock of this layer held. */
struct slurm_host {
    void *context;
    /* Whether a queued job would fit an empty pool of this capacity. */
    bool (*has_work)(void *context, const struct slurm_capacity *capacity);
    /* Stores a worker token of this name, and returns its secret for the caller to free. */
    char *(*create_token)(void *context, const char *name, struct error *err);
    /* An array of the names of all worker tokens, for the caller to own. */
    json_t *(*list_token_names)(void *context);
    /* What the queue knows now of the pool that uses the token of this name. */
    enum slurm_pool_state (*pool_state)(void *context, const char *name);
    /* The allocation is gone: revokes its token, forgets its pool, and queues that pool's jobs
     * again. May be repeated, or name a token that was never stored. After -1 it is tried again. */
    int (*release)(void *context, const char *name, struct error *err);
};

struct slurm;

/* Adopts the allocations of an earlier run. listening_url stands in for options->server_url where
 * that is NULL; a wildcard address in it becomes this host's name. */
struct slurm *slurm_start(const struct slurm_options *options, const char *data_folder,
                          const char *listening_url, const struct slurm_host *host,
                          struct error *err);

/* Cancels pending allocations. Running ones ride out a restart, or leave when idle. Accepts NULL.
 */
void slurm_stop(struct slurm *slurm);

/* The calls below are quick, safe from any thread and under any lock, and accept NULL. */

/* Says that a job was queued, or that a pool joined or left. */
void slurm_wake(struct slurm *slurm);

/* Returns false, and leaves *capacity alone, if slurm is NULL. */
bool slurm_get_capacity(const struct slurm *slurm, struct slurm_capacity *capacity);

/* JSON null for NULL; else, owned by the caller,
 * {"partition", "ranks", "max_allocations", "problem": text or null, "paused_until": time or null,
 *  "allocations": [{"name", "slurm_job", "state": "pending" | "running", "reason", "submitted"}]}.
 * "problem" is why the latest submission or start failed. */
json_t *slurm_describe(struct slurm *slurm);
