/* Submitting, reading and changing single jobs. */
#include "queue/jobs.h"

#include "queue/admit.h"
#include "queue/changes.h"
#include "queue/internal.h"
#include "queue/schedule.h"
#include "store/attempts.h"
#include "store/files.h"

#include <math.h>

bool jobs_has_ended(const json_t *job)
{
    return job_state_has_ended(job_state_of(job));
}

static json_t *find(const struct call *call, struct transaction *tx, const char *id,
                    struct error *err)
{
    json_t *job = store_job_get(tx, call_viewer(call), id);
    if (!job)
        error_fill(err, ERROR_NOT_FOUND, "", "There is no job %.64s. GET /v1/jobs lists yours.",
                   id);
    return job;
}

/* *pools is fetched when it is first needed, and is the caller's to release. */
static void present(struct queue *queue, struct transaction *tx, json_t *job, json_t **pools)
{
    bool is_queued = job_state_of(job) == JOB_QUEUED;
    if (is_queued && !*pools)
        *pools = store_pool_list(tx);
    json_object_set_new(job, "waiting",
                        is_queued ? schedule_explain(queue, *pools, job) : json_null());
    json_object_del(job, "least_ranks");
    json_object_del(job, "most_ranks");
    json_object_del(job, "memory");
    json_object_del(job, "time_limit");
}

static json_t *describe(const struct call *call, struct transaction *tx, const char *id,
                        struct error *err)
{
    json_t *job = find(call, tx, id, err), *pools = NULL;
    if (job)
        present(call->queue, tx, job, &pools);
    json_decref(pools);
    return job;
}

/* Returns the job, for the caller to destroy, unless there is a mistake. */
static struct job *check(struct admission *admission, const json_t *document, struct job_size *size,
                         struct error *err)
{
    struct job *job = job_read(document, admission->findings);
    if (job)
        *size = admit_check(admission, job, admission->findings);
    if (admit_first_error(admission->findings, err) < 0 || !job) {
        job_destroy(job);
        return NULL;
    }
    struct needs needs = admit_needs(job, size);
    admit_warn_of_size(admission, &needs);
    return job;
}

json_t *jobs_validate(const struct call *call, json_t *document, struct findings *findings,
                      struct error *err)
{
    struct admission admission = admit_begin(call, document, findings);
    struct job_size size;
    struct job *job = check(&admission, document, &size, err);
    json_t *answer = job ? json_pack("{sb so s{so so si}}", "valid", true, "job", job_to_json(job),
                                     "estimate", "cells", json_finite(size.cells), "memory",
                                     json_finite(ceil(size.memory)), "ranks", size.ranks)
                         : NULL;
    job_destroy(job);
    admit_end(&admission);
    return admit_add_warnings(answer, findings);
}

static json_t *enqueue(const struct admission *admission, const struct submission *submission,
                       const struct job *job, struct needs needs, struct error *err)
{
    const struct call *call = admission->call;
    const char *owner = call->caller.name;
    char id[ID_SIZE];
    struct transaction *tx = store_write(call->queue->store);
    int status = admit_find_repeat(call, tx, submission, "job", id, err);
    bool is_new = status == 0;
    if (is_new) {
        struct new_job record = {encode_random(id, sizeof id), owner, job->name,
                                 .spec = submission->document, .needs = needs};
        status = admit_store(admission, tx, &record, err) < 0
                     ? -1
                     : queue_check_limits(call, tx, owner, err);
        if (submission->key)
            store_key_add(tx, owner, submission->key, submission->hash, id, NULL);
    }
    json_t *answer = store_end_with(tx, status < 0 ? NULL : describe(call, tx, id, err), err);
    if (answer && is_new) {
        call->queue->submitted++;
        log_event("job.submitted", id, "owner=%s", owner);
        queue_wake(call->queue);
    }
    return answer;
}

json_t *jobs_submit(const struct call *call, const struct submission *submission,
                    struct findings *findings, struct error *err)
{
    struct admission admission = admit_begin(call, submission->document, findings);
    struct job_size size;
    struct job *job = check(&admission, submission->document, &size, err);
    json_t *answer =
        job ? enqueue(&admission, submission, job, admit_needs(job, &size), err) : NULL;
    job_destroy(job);
    admit_end(&admission);
    return admit_add_warnings(answer, findings);
}

json_t *jobs_get(const struct call *call, const char *id, double wait, struct error *err)
{
    struct watch watch = notify_watch(call, id, wait);
    for (;;) {
        struct transaction *tx = store_read(call->queue->store);
        json_t *job = store_end_with(tx, describe(call, tx, id, err), err);
        if (!job || jobs_has_ended(job) || !notify_wait(&watch))
            return job;
        json_decref(job);
    }
}

json_t *jobs_list(const struct call *call, struct job_filter filter, struct page page,
                  struct error *err)
{
    filter.viewer = call_viewer(call);
    struct transaction *tx = store_read(call->queue->store);
    json_t *jobs = store_job_list(tx, &filter, queue_page_ahead(page)), *pools = NULL;
    for (size_t i = 0; i < json_array_size(jobs); i++)
        present(call->queue, tx, json_array_get(jobs, i), &pools);
    json_decref(pools);
    return store_end_with(tx, queue_page_answer("jobs", jobs, page), err);
}

typedef json_t *part_reader(struct transaction *tx, const json_t *job, struct error *err);

static json_t *read_part(const struct call *call, const char *id, part_reader *read,
                         struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    json_t *job = find(call, tx, id, err);
    json_t *part = job ? read(tx, job, err) : NULL;
    json_decref(job);
    return store_end_with(tx, part, err);
}

static json_t *read_spec(struct transaction *tx, const json_t *job, struct error *err)
{
    (void)err;
    return store_job_spec(tx, text_of(job, "id"));
}

static json_t *read_result(struct transaction *tx, const json_t *job, struct error *err)
{
    if (job_state_of(job) == JOB_SUCCEEDED)
        return store_job_result(tx, text_of(job, "id"));
    error_fill(err, ERROR_CONFLICT, "", "The job has no result: its state is %s. %s",
               text_of(job, "state"),
               jobs_has_ended(job)
                   ? json_get_text(json_object_get(job, "error"), "detail", "Retry it to get one.")
                   : "Wait for it with GET /v1/jobs/{id}?wait=60.");
    return NULL;
}

static json_t *read_attempts(struct transaction *tx, const json_t *job, struct error *err)
{
    (void)err;
    return json_pack("{so}", "attempts", store_attempt_list(tx, text_of(job, "id")));
}

static json_t *read_artifacts(struct transaction *tx, const json_t *job, struct error *err)
{
    (void)err;
    return job_state_of(job) == JOB_SUCCEEDED ? store_artifact_list(tx, text_of(job, "id"))
                                              : json_array();
}

json_t *jobs_spec(const struct call *call, const char *id, struct error *err)
{
    return read_part(call, id, read_spec, err);
}

json_t *jobs_result(const struct call *call, const char *id, struct error *err)
{
    return read_part(call, id, read_result, err);
}

json_t *jobs_attempts(const struct call *call, const char *id, struct error *err)
{
    return read_part(call, id, read_attempts, err);
}

json_t *jobs_artifacts(const struct call *call, const char *id, struct error *err)
{
    return read_part(call, id, read_artifacts, err);
}

int jobs_open_artifact(const struct call *call, const char *id, const char *name, struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    json_t *job = find(call, tx, id, err);
    json_t *artifact = job_state_of(job) == JOB_SUCCEEDED ? store_artifact_get(tx, id, name) : NULL;
    if (job && !artifact)
        error_fill(err, ERROR_NOT_FOUND, "",
                   "The job has no such artifact. GET /v1/jobs/{id}/artifacts lists "
                   "them once it has succeeded.");
    json_decref(job);
    artifact = store_end_with(tx, artifact, err);
    int descriptor = artifact ? blob_open(call->queue->store, artifact, err) : -1;
    json_decref(artifact);
    return descriptor;
}

json_t *jobs_events(const struct call *call, const char *id, int64_t after, int limit,
                    struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    json_t *job = describe(call, tx, id, err);
    json_t *answer =
        job ? json_pack("{so so}", "job", job, "events", store_events_after(tx, id, after, limit))
            : NULL;
    return store_end_with(tx, answer, err);
}

static int check_change(const json_t *job, enum change change, struct error *err)
{
    if (change == CHANGE_DELETE && *text_of(job, "study"))
        return error_set(err, ERROR_CONFLICT, "",
                         "This job is a run of the study %s. Delete the study instead.",
                         text_of(job, "study"));
    if (change == CHANGE_RETRY && job_state_after(job_state_of(job), JOB_ON_RETRY) == JOB_NO_STATE)
        return error_set(err, ERROR_CONFLICT, "",
                         "Only a failed or cancelled job can be retried; this one's state is %s.",
                         text_of(job, "state"));
    return 0;
}

static int change_job(const struct call *call, const char *id, enum change change,
                      struct error *err)
{
    struct transaction *tx = store_write(call->queue->store);
    json_t *job = find(call, tx, id, err);
    if (job && check_change(job, change, err) < 0) {
        json_decref(job);
        job = NULL;
    }
    return changes_apply(call, tx, job, change, err);
}

json_t *jobs_cancel(const struct call *call, const char *id, struct error *err)
{
    return change_job(call, id, CHANGE_CANCEL, err) < 0 ? NULL : jobs_get(call, id, 0, err);
}

json_t *jobs_retry(const struct call *call, const char *id, struct error *err)
{
    return change_job(call, id, CHANGE_RETRY, err) < 0 ? NULL : jobs_get(call, id, 0, err);
}

int jobs_delete(const struct call *call, const char *id, struct error *err)
{
    return change_job(call, id, CHANGE_DELETE, err);
}
