/* Submitting, reading and changing studies. */
#include "queue/studies.h"

#include "queue/admit.h"
#include "queue/changes.h"
#include "queue/internal.h"
#include "store/studies.h"
#include "study/study.h"

/* Each run is stored as a whole job. */
static const double max_study_bytes = 512e6;

/* A study that has passed its checks. */
struct checked_study {
    struct admission admission;
    struct study *study;
    struct needs *needs; /* Of each run. */
    size_t capacity;
};

static void check_run(int run, const struct job *job, void *context, struct findings *findings)
{
    struct checked_study *checked = context;
    struct job_size size = admit_check(&checked->admission, job, findings);
    checked->needs =
        memory_reserve(checked->needs, &checked->capacity, run + 1, sizeof *checked->needs);
    checked->needs[run] = admit_needs(job, &size);
}

static void warn_of_largest(const struct checked_study *checked)
{
    const struct needs *widest = checked->needs, *largest = checked->needs;
    for (int run = 0; run < study_run_count(checked->study); run++) {
        widest =
            checked->needs[run].least_ranks > widest->least_ranks ? &checked->needs[run] : widest;
        largest = checked->needs[run].memory > largest->memory ? &checked->needs[run] : largest;
    }
    admit_warn_of_size(&checked->admission, widest);
    admit_warn_of_size(&checked->admission, largest);
}

static int check_study(struct checked_study *checked, const struct call *call, json_t *document,
                       struct findings *findings, struct error *err)
{
    *checked = (struct checked_study){.admission = admit_begin(call, document, findings)};
    checked->study = study_read(document, check_run, checked, findings);
    if (admit_first_error(findings, err) < 0)
        return -1;
    warn_of_largest(checked);
    return 0;
}

static void release_study(struct checked_study *checked)
{
    admit_end(&checked->admission);
    study_destroy(checked->study);
    free(checked->needs);
}

json_t *studies_validate(const struct call *call, json_t *document, struct findings *findings,
                         struct error *err)
{
    struct checked_study checked;
    json_t *answer =
        check_study(&checked, call, document, findings, err) < 0
            ? NULL
            : json_pack("{sb si}", "valid", true, "runs", study_run_count(checked.study));
    release_study(&checked);
    return admit_add_warnings(answer, findings);
}

static enum job_state state_of(const json_t *counts, int total)
{
    int queued = job_state_count(counts, JOB_QUEUED);
    if (queued == total)
        return JOB_QUEUED;
    if (queued + job_state_count(counts, JOB_RUNNING) > 0)
        return JOB_RUNNING;
    if (job_state_count(counts, JOB_FAILED) > 0)
        return JOB_FAILED;
    return job_state_count(counts, JOB_CANCELLED) > 0 ? JOB_CANCELLED : JOB_SUCCEEDED;
}

static void add_progress(struct transaction *tx, json_t *study)
{
    const char *id = text_of(study, "id"), *state;
    json_t *counts = store_job_counts(tx, NULL, id), *count;
    int total = 0;
    json_object_foreach (counts, state, count)
        total += (int)json_integer_value(count);
    json_object_update_new(study,
                           json_pack("{ss si so}", "state", job_state_name(state_of(counts, total)),
                                     "total", total, "counts", counts));
    json_object_set_new(study, "finished",
                        jobs_has_ended(study) ? store_study_finished(tx, id) : json_null());
}

static json_t *find(const struct call *call, struct transaction *tx, const char *id,
                    struct error *err)
{
    json_t *study = store_study_get(tx, call_viewer(call), id);
    if (study)
        add_progress(tx, study);
    else
        error_fill(err, ERROR_NOT_FOUND, "",
                   "There is no study %.64s. GET /v1/studies lists yours.", id);
    return study;
}

static int store_runs(const struct checked_study *checked, struct transaction *tx,
                      const char *study, struct error *err)
{
    double bytes = 0;
    int status = 0;
    for (int run = 0; status == 0 && run < study_run_count(checked->study); run++) {
        char id[ID_SIZE];
        json_t *spec = study_run_job(checked->study, run),
               *values = study_run_values(checked->study, run);
        const char *title = *study_name(checked->study) ? study_name(checked->study) : "study";
        char *name = memory_format("%s #%d", title, run);
        struct new_job job = {encode_random(id, sizeof id),
                              checked->admission.call->caller.name,
                              name,
                              study,
                              values,
                              spec,
                              checked->needs[run]};
        job.needs.exclusive = study_is_exclusive(checked->study);
        bytes += (double)json_dumpb(spec, NULL, 0, JSON_COMPACT);
        status = bytes > max_study_bytes
                     ? error_set(err, ERROR_TOO_LARGE, "",
                                 "The runs' jobs come to more than %.0f MB. Split the study.",
                                 max_study_bytes / 1e6)
                     : admit_store(&checked->admission, tx, &job, err);
        free(name);
        json_decref(spec);
        json_decref(values);
    }
    return status;
}

static json_t *enqueue(const struct checked_study *checked, const struct submission *submission,
                       struct error *err)
{
    const struct call *call = checked->admission.call;
    const char *owner = call->caller.name;
    char id[ID_SIZE];
    struct transaction *tx = store_write(call->queue->store);
    int status = admit_find_repeat(call, tx, submission, "study", id, err);
    bool is_new = status == 0;
    if (is_new) {
        store_study_add(tx, encode_random(id, sizeof id), owner, study_name(checked->study),
                        submission->document);
        status =
            store_runs(checked, tx, id, err) < 0 ? -1 : queue_check_limits(call, tx, owner, err);
        if (submission->key)
            store_key_add(tx, owner, submission->key, submission->hash, NULL, id);
    }
    json_t *answer = store_end_with(tx, status < 0 ? NULL : find(call, tx, id, err), err);
    if (answer && is_new) {
        call->queue->submitted += study_run_count(checked->study);
        log_event("study.submitted", NULL, "study=%s runs=%d owner=%s", id,
                  study_run_count(checked->study), owner);
        queue_wake(call->queue);
    }
    return answer;
}

json_t *studies_submit(const struct call *call, const struct submission *submission,
                       struct findings *findings, struct error *err)
{
    struct checked_study checked;
    json_t *answer = check_study(&checked, call, submission->document, findings, err) < 0
                         ? NULL
                         : enqueue(&checked, submission, err);
    release_study(&checked);
    return admit_add_warnings(answer, findings);
}

json_t *studies_get(const struct call *call, const char *id, double wait, struct error *err)
{
    struct watch watch = notify_watch(call, id, wait);
    for (;;) {
        struct transaction *tx = store_read(call->queue->store);
        json_t *study = store_end_with(tx, find(call, tx, id, err), err);
        if (!study || jobs_has_ended(study) || !notify_wait(&watch))
            return study;
        json_decref(study);
    }
}

json_t *studies_report(const struct call *call, const char *id, struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    json_t *study = find(call, tx, id, err);
    json_t *runs = study ? store_study_runs(tx, id) : NULL;
    study = store_end_with(tx, study, err);
    if (study)
        json_object_update_new(study, study_report(text_of(study, "name"), runs));
    json_decref(runs);
    return study;
}

json_t *studies_list(const struct call *call, struct page page, struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    json_t *studies = store_study_list(tx, call_viewer(call), queue_page_ahead(page));
    for (size_t i = 0; i < json_array_size(studies); i++)
        add_progress(tx, json_array_get(studies, i));
    return store_end_with(tx, queue_page_answer("studies", studies, page), err);
}

json_t *studies_spec(const struct call *call, const char *id, struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    json_t *study = find(call, tx, id, err);
    json_t *spec = study ? store_study_spec(tx, id) : NULL;
    json_decref(study);
    return store_end_with(tx, spec, err);
}

static int change_study(const struct call *call, const char *id, enum change change,
                        struct error *err)
{
    struct transaction *tx = store_write(call->queue->store);
    return changes_apply(call, tx, find(call, tx, id, err), change, err);
}

json_t *studies_cancel(const struct call *call, const char *id, struct error *err)
{
    return change_study(call, id, CHANGE_CANCEL, err) < 0 ? NULL : studies_get(call, id, 0, err);
}

json_t *studies_retry(const struct call *call, const char *id, struct error *err)
{
    return change_study(call, id, CHANGE_RETRY, err) < 0 ? NULL : studies_get(call, id, 0, err);
}

int studies_delete(const struct call *call, const char *id, struct error *err)
{
    return change_study(call, id, CHANGE_DELETE, err);
}
