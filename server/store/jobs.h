/* Jobs, with their documents and events. */
#pragma once

#include "store/store.h"

/* What a job asks of a pool. Bytes and seconds; a limit of 0 is none. */
struct needs {
    int priority;
    int least_ranks, most_ranks;
    bool ranks_given, exclusive;
    double memory, memory_limit, time_limit;
};

struct new_job {
    const char *id, *owner, *name;
    const char *study;    /* NULL unless it is a run of one. */
    const json_t *varied; /* A run's values. */
    const json_t *spec;
    struct needs needs;
};

/* Any text may be NULL. */
struct job_filter {
    const char *viewer, *owner, *state, *study;
    const char *text;   /* Part of the name, or the start of the id. */
    bool folds_studies; /* Of each study, only the last run is listed. */
};

void store_job_add(struct transaction *tx, const struct new_job *job);

/* A Job of the API, with "least_ranks", "most_ranks", "memory" and "time_limit" in place of
 * "waiting". */
json_t *store_job_get(struct transaction *tx, const char *viewer, const char *id);
json_t *store_job_list(struct transaction *tx, const struct job_filter *filter, struct page page);

json_t *store_job_spec(struct transaction *tx, const char *id);
json_t *store_job_result(struct transaction *tx, const char *id);

/* The Counts of the API, for a viewer's jobs or for a study's. */
json_t *store_job_counts(struct transaction *tx, const char *viewer, const char *study);

/* These three take the id of a job or of a study, and return how many jobs they changed. Only
 * queued and running jobs are cancelled; only failed and cancelled ones are queued again. */
int store_jobs_cancel(struct transaction *tx, const char *id);
int store_jobs_retry(struct transaction *tx, const char *id);
int store_jobs_delete(struct transaction *tx, const char *id);

/* Deletes some of the jobs outside studies that ended before a time, and returns their ids. */
json_t *store_jobs_expire(struct transaction *tx, double before);

void store_event_add(struct transaction *tx, const char *job, const json_t *event);
void store_job_set_progress(struct transaction *tx, const char *job, const json_t *event);

/* [{"number", "body"}], in order. Numbers start at 1. */
json_t *store_events_after(struct transaction *tx, const char *job, int64_t number, int limit);
