/* Jobs, as their owners see them. Another user's job is ERROR_NOT_FOUND. */
#pragma once

#include "base/findings.h"
#include "queue/queue.h"
#include "store/encode.h"
#include "store/jobs.h"

struct submission {
    json_t *document;
    const char *key;      /* The Idempotency-Key, or NULL. */
    char hash[HASH_SIZE]; /* Of the document, if there is a key. */
};

/* These two put every mistake in findings, and the first in err. */
json_t *jobs_submit(const struct call *call, const struct submission *submission,
                    struct findings *findings, struct error *err);
json_t *jobs_validate(const struct call *call, json_t *document, struct findings *findings,
                      struct error *err);

/* Waits up to `wait` seconds for the job to end. */
json_t *jobs_get(const struct call *call, const char *id, double wait, struct error *err);

json_t *jobs_list(const struct call *call, struct job_filter filter, struct page page,
                  struct error *err);

json_t *jobs_spec(const struct call *call, const char *id, struct error *err);
json_t *jobs_result(const struct call *call, const char *id, struct error *err);
json_t *jobs_attempts(const struct call *call, const char *id, struct error *err);

/* [{"name", "size", "sha256", "blob"}]: none unless the job has succeeded. */
json_t *jobs_artifacts(const struct call *call, const char *id, struct error *err);

/* A descriptor from which to read one of those. */
int jobs_open_artifact(const struct call *call, const char *id, const char *name,
                       struct error *err);

/* {"job", "events": [{"number", "body"}]} from one moment, with at most `limit` events. */
json_t *jobs_events(const struct call *call, const char *id, int64_t after, int limit,
                    struct error *err);

json_t *jobs_cancel(const struct call *call, const char *id, struct error *err);
json_t *jobs_retry(const struct call *call, const char *id, struct error *err);
int jobs_delete(const struct call *call, const char *id, struct error *err);

/* For a Job or a Study. */
bool jobs_has_ended(const json_t *job);
