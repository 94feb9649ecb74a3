/* Which job a pool runs next, and why the others wait. Private to this layer. */
#pragma once

#include "queue/queue.h"
#include "store/pools.h"

struct placement {
    json_t *job; /* As store_job_next gives it, owned by the caller; NULL if none should start. */
    int ranks, cores;
};

/* What a pool, as the store gives it, offers in total, and has free now. */
struct resources schedule_total_resources(const json_t *pool);
struct resources schedule_free_resources(const json_t *pool);

struct resources schedule_allocation_resources(const struct slurm_capacity *capacity);

/* job has "least_ranks", "most_ranks", "memory", "time_limit" and perhaps "exclusive". */
bool schedule_fits(const json_t *job, const struct resources *resources);

/* One part of that test: no node is asked for more memory than it has. */
bool schedule_fits_nodes(const json_t *job, const struct resources *resources);

/* May set the pool aside for a job that does not fit yet. */
struct placement schedule_next(struct transaction *tx, const json_t *pool);

/* The "waiting" of a queued job, given the list of pools. */
json_t *schedule_explain(struct queue *queue, const json_t *pools, const json_t *job);
