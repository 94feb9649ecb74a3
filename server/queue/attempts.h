/* What a pool reports about the attempts that it runs.
 *
 * The attempt's number is the fence: once it is not the job's running one, whatever comes under it
 * is an ERROR_CONFLICT. An attempt that was claimed with another token is ERROR_NOT_FOUND.
 */
#pragma once

#include "queue/queue.h"
#include "store/attempts.h"
#include "store/blobs.h"

/* report is the body of the request. */
int attempts_add_events(const struct call *call, struct attempt attempt, const json_t *report,
                        struct error *err);
int attempts_finish(const struct call *call, struct attempt attempt, const json_t *report,
                    struct error *err);

/* Whether an artifact of this name would be taken; to be asked before its bytes are. */
int attempts_check_artifact(const struct call *call, struct attempt attempt, const char *name,
                            struct error *err);

/* Takes a finished blob. */
json_t *attempts_add_artifact(const struct call *call, struct attempt attempt, const char *name,
                              struct blob *blob, struct error *err);

/* How an attempt ends when its pool does not report. */
struct loss {
    enum outcome outcome;
    const char *detail;
    bool counts;              /* Toward the job's bound on attempts. */
    bool is_for_lack_of_disk; /* The job's files did not fit the pool's disk. */
};

/* Ends a lease, and queues its job again if it was running. Adds to `changes`, an array that goes
 * to attempts_announce once the transaction is on disk. */
void attempts_lose(struct queue *queue, struct transaction *tx, const json_t *lease,
                   const struct loss *loss, json_t *changes);
void attempts_announce(struct queue *queue, const json_t *changes);
