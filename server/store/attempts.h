/* Attempts, which are the record of each start, and leases, which are their shares of pools. */
#pragma once

#include "store/store.h"

struct attempt {
    const char *job;
    int number; /* From 1. */
};

enum outcome {
    OUTCOME_UNKNOWN,
    OUTCOME_RUNNING,
    OUTCOME_SUCCEEDED,
    OUTCOME_FAILED,
    OUTCOME_INTERRUPTED, /* Its pool gave it up. */
    OUTCOME_LOST,        /* Its pool vanished. */
    OUTCOME_CANCELLED,
    OUTCOME_END
};

extern const char *const outcome_names[OUTCOME_END];

/* The "outcome" of an attempt's record or of a pool's report, which may be NULL. */
enum outcome outcome_of(const json_t *record);

/* Marks a queued job as running on a pool, and returns the attempt's number. */
int store_attempt_start(struct transaction *tx, const char *job, const char *pool, int ranks,
                        int cores);

/* {"token", "outcome", "study", "events", "losses"}: how many events it has sent, and how many of
 * the job's attempts were cut short. NULL if there is no such attempt. */
json_t *store_attempt_get(struct transaction *tx, struct attempt attempt);

/* The Attempts of the API. */
json_t *store_attempt_list(struct transaction *tx, const char *job);

void store_attempt_set_events(struct transaction *tx, struct attempt attempt, int count);

struct ending {
    enum outcome outcome;
    const char *detail;
    enum job_event event; /* What it means for the job. */
    bool is_loss;
    const json_t *error, *result, *summary; /* Each may be NULL. */
};

/* For a running attempt. */
void store_attempt_end(struct transaction *tx, struct attempt attempt, const struct ending *ending);

/* [{"id": the job, "attempt", "pool", "owner", "running"}] on a pool, or on all for NULL. */
json_t *store_lease_list(struct transaction *tx, const char *pool);

/* Frees a share of a pool that uses this token, or of any for 0. Returns whether there was one. */
bool store_lease_end(struct transaction *tx, struct attempt attempt, int token);
