/* Pools, and the queued jobs that would fit them. */
#pragma once

#include "store/store.h"

/* A pool's total or free resources. INFINITY stands for no limit on memory or time. */
struct resources {
    int ranks;
    double memory, seconds;
    bool is_empty;
    int nodes;
    double node_memory; /* Of each node, in all. */
};

/* offer is the body of the request to join. */
void store_pool_add(struct transaction *tx, const char *id, int token, const json_t *offer);

/* A Worker of the API without "state", "seen" and "jobs", but with "draining", "token",
 * "token_name" (null once it is revoked), "held_since" and "held_for" (null unless the pool is
 * being emptied for a queued job). */
json_t *store_pool_get(struct transaction *tx, const char *id);
json_t *store_pool_list(struct transaction *tx);

/* time_left is NAN to leave it as it is. Draining cannot be undone. */
void store_pool_update(struct transaction *tx, const char *id, bool draining, double time_left);

/* Empties a pool for a job, or for none. Returns false if another is being emptied for it already.
 */
bool store_pool_hold(struct transaction *tx, const char *id, const char *job);

/* It must have no leases. */
void store_pool_delete(struct transaction *tx, const char *id);

/* An owner's first queued job, by priority and then by age, that fits the resources; or NULL.
 * {"id", "owner", "priority", "least_ranks", "most_ranks", "exclusive", "memory", "memory_limit",
 * "time_limit"} */
json_t *store_job_next(struct transaction *tx, const char *owner,
                       const struct resources *resources);

/* The same members for a given job. */
json_t *store_job_needs(struct transaction *tx, const char *id);
