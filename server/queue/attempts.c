/* An attempt's events, its artifacts, and its end. */
#include "queue/attempts.h"

#include "queue/internal.h"
#include "store/files.h"
#include "store/jobs.h"

#include <ctype.h>

enum { MAX_EVENTS = 20000, MAX_EVENT_BYTES = 8192, MAX_ARTIFACTS = 2000, MAX_NAME_BYTES = 100 };

/* The attempt's record, if it is the caller's. */
static json_t *find_own(const struct call *call, struct transaction *tx, struct attempt attempt,
                        struct error *err)
{
    json_t *record = store_attempt_get(tx, attempt);
    if (record && (!call_viewer(call) || integer_of(record, "token") == call->caller.token))
        return record;
    json_decref(record);
    error_fill(err, ERROR_NOT_FOUND, "", "This token holds no such attempt. Stop it.");
    return NULL;
}

static int check_running(const json_t *record, struct error *err)
{
    if (!record)
        return -1;
    if (outcome_of(record) == OUTCOME_RUNNING)
        return 0;
    return error_set(err, ERROR_CONFLICT, "", "This attempt is over (%s). Stop it.",
                     text_of(record, "outcome"));
}

static void add_note(struct transaction *tx, struct attempt attempt, json_t *message)
{
    json_t *event =
        json_pack("{ss so si}", "event", "log", "message", message, "attempt", attempt.number);
    store_event_add(tx, attempt.job, event);
    json_decref(event);
}

static bool is_event(const json_t *event)
{
    return (text_equals(event, "event", "stage") || text_equals(event, "event", "iteration") ||
            text_equals(event, "event", "log")) &&
           json_dumpb(event, NULL, 0, JSON_COMPACT) <= MAX_EVENT_BYTES;
}

/* Skips those that have been sent before. */
static void record_events(struct transaction *tx, struct attempt attempt, const json_t *record,
                          const json_t *report)
{
    const json_t *events = json_object_get(report, "events"), *progress = NULL;
    int count = integer_of(record, "events");
    double offset = json_get_number(report, "offset", count);
    for (size_t i = 0; i < json_array_size(events); i++) {
        json_t *event = json_array_get(events, i);
        if (offset + (double)i < integer_of(record, "events"))
            continue;
        if (++count == MAX_EVENTS)
            add_note(tx, attempt, json_sprintf("The log is cut after %d lines.", MAX_EVENTS));
        if (!is_event(event))
            continue;
        json_object_set_new(event, "attempt", json_integer(attempt.number));
        if (count < MAX_EVENTS)
            store_event_add(tx, attempt.job, event);
        if (!text_equals(event, "event", "log"))
            progress = event;
    }
    if (progress)
        store_job_set_progress(tx, attempt.job, progress);
    double sent = offset + (double)json_array_size(events); /* More, if the pool dropped some. */
    store_attempt_set_events(tx, attempt, sent > count && sent < 1e9 ? (int)sent : count);
}

int attempts_add_events(const struct call *call, struct attempt attempt, const json_t *report,
                        struct error *err)
{
    struct transaction *tx = store_write(call->queue->store);
    json_t *record = find_own(call, tx, attempt, err);
    int status = check_running(record, err);
    if (status == 0 && !json_is_array(json_object_get(report, "events")))
        status = error_set(err, ERROR_INVALID, "/events", "Give a list of events.");
    if (status == 0)
        record_events(tx, attempt, record, report);
    json_decref(record);
    if (store_end(tx, status, err) < 0)
        return -1;
    notify_topic(call->queue->notifier, attempt.job);
    return 0;
}

static bool is_artifact_name(const char *name)
{
    for (const char *at = name; *at; at++)
        if (!isalnum((unsigned char)*at) && (at == name || !strchr("._-", *at)))
            return false;
    return *name && strlen(name) <= MAX_NAME_BYTES && strcmp(name, "result.json") != 0;
}

static int check_artifact(const struct call *call, struct transaction *tx, struct attempt attempt,
                          const char *name, struct error *err)
{
    json_t *record = find_own(call, tx, attempt, err);
    int status = check_running(record, err);
    if (status == 0 && !is_artifact_name(name))
        status = error_set(err, ERROR_INVALID, "",
                           "An artifact's name has letters, digits and . _ - only, and is not "
                           "result.json, which comes with the finishing request.");
    if (status == 0 && store_artifact_count_others(tx, attempt.job, name) >= MAX_ARTIFACTS)
        status =
            error_set(err, ERROR_TOO_LARGE, "", "A job has at most %d artifacts.", MAX_ARTIFACTS);
    json_decref(record);
    return status;
}

int attempts_check_artifact(const struct call *call, struct attempt attempt, const char *name,
                            struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    return store_end(tx, check_artifact(call, tx, attempt, name, err), err);
}

json_t *attempts_add_artifact(const struct call *call, struct attempt attempt, const char *name,
                              struct blob *blob, struct error *err)
{
    struct transaction *tx = store_write(call->queue->store);
    int status = check_artifact(call, tx, attempt, name, err);
    if (status == 0)
        store_artifact_add(tx, attempt.job, name, blob);
    if (store_end(tx, status, err) < 0)
        return NULL;
    blob->kept = true;
    return json_pack("{ss sI ss}", "name", name, "size", (json_int_t)blob->size, "sha256",
                     blob->sha256);
}

static void end_attempt(struct transaction *tx, struct attempt attempt, const json_t *record,
                        const struct ending *ending, json_t *changes)
{
    const char *outcome = outcome_names[ending->outcome];
    const char *state = job_state_name(job_state_after(JOB_RUNNING, ending->event));
    store_attempt_end(tx, attempt, ending);
    store_artifacts_discard(tx, attempt.job);
    if (ending->detail)
        add_note(tx, attempt,
                 json_sprintf("Attempt %d %s: %s", attempt.number, outcome, ending->detail));
    json_array_append_new(changes, json_pack("{ss sO si ss ss ss}", "job", attempt.job, "study",
                                             json_object_get(record, "study"), "attempt",
                                             attempt.number, "state", state, "outcome", outcome,
                                             "detail", ending->detail ? ending->detail : ""));
}

static void interrupt_attempt(struct queue *queue, struct transaction *tx, struct attempt attempt,
                              const json_t *record, const struct loss *loss, json_t *changes)
{
    struct ending ending = {.outcome = loss->outcome,
                            .detail = loss->detail,
                            .event = JOB_ON_INTERRUPTION,
                            .is_loss = loss->counts && !queue->is_stopping};
    int losses = integer_of(record, "losses") + 1;
    json_t *error = NULL;
    if (ending.is_loss && losses >= queue->settings.max_attempts) {
        ending.event = JOB_ON_FAILURE;
        ending.error = error = json_pack(
            "{ss ss so}", "code",
            loss->is_for_lack_of_disk ? error_code_name(ERROR_STORAGE) : "pool_lost", "pointer", "",
            "detail",
            json_sprintf("The job was cut short %d times, and is not tried again. Check the "
                         "pools, then retry it. The last time: %s",
                         losses, loss->detail));
    }
    end_attempt(tx, attempt, record, &ending, changes);
    json_decref(error);
}

void attempts_lose(struct queue *queue, struct transaction *tx, const json_t *lease,
                   const struct loss *loss, json_t *changes)
{
    struct attempt attempt = {text_of(lease, "id"), integer_of(lease, "attempt")};
    json_t *record = store_attempt_get(tx, attempt);
    store_lease_end(tx, attempt, 0);
    if (outcome_of(record) == OUTCOME_RUNNING)
        interrupt_attempt(queue, tx, attempt, record, loss, changes);
    json_decref(record);
}

void attempts_announce(struct queue *queue, const json_t *changes)
{
    for (size_t i = 0; i < json_array_size(changes); i++) {
        const json_t *change = json_array_get(changes, i);
        char event[32];
        snprintf(event, sizeof event, "job.%s",
                 job_state_of(change) == JOB_QUEUED ? "requeued" : text_of(change, "state"));
        log_event(event, text_of(change, "job"), "attempt=%d outcome=%s %s",
                  integer_of(change, "attempt"), text_of(change, "outcome"),
                  text_of(change, "detail"));
        if (outcome_of(change) == OUTCOME_LOST || outcome_of(change) == OUTCOME_INTERRUPTED) {
            queue->losses++;
            notify_topic(queue->notifier, TOPIC_STOP);
        }
        notify_topic(queue->notifier, text_of(change, "job"));
        notify_topic(queue->notifier, text_of(change, "study"));
    }
    queue_wake(queue);
}

static json_t *summarise(const json_t *result)
{
    static const struct {
        const char *key, *path[3];
    } figures[] = {
        {"cells", {"mesh", "cells"}},
        {"dofs", {"dofs", "total"}},
        {"violations_percent", {"unconstrained", "violations", "significant_percent"}},
        {"bounds_added", {"bounded", "flow", "bounds_added"}},
        {"bounds_removed", {"bounded", "flow", "bounds_removed"}},
        {"seconds", {"timings", "total"}},
    };
    json_t *summary =
        json_pack("{ss* si}", "formulation", json_get_text(result, "formulation", NULL), "warnings",
                  (int)json_array_size(json_object_get(result, "warnings")));
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        const json_t *value = result;
        for (int depth = 0; depth < 3 && figures[i].path[depth]; depth++)
            value = json_object_get(value, figures[i].path[depth]);
        if (json_is_number(value))
            json_object_set_new(summary, figures[i].key, json_deep_copy(value));
    }
    return summary;
}

static int check_report(const json_t *report, struct error *err)
{
    const json_t *error = json_object_get(report, "error");
    if (outcome_of(report) == OUTCOME_SUCCEEDED &&
        !json_is_object(json_object_get(report, "result")))
        return error_set(err, ERROR_INVALID, "/result", "A success needs its result.");
    if (outcome_of(report) == OUTCOME_FAILED &&
        !(*text_of(error, "code") && *text_of(error, "detail")))
        return error_set(err, ERROR_INVALID, "/error", "A failure needs a code and a detail.");
    if (outcome_of(report) == OUTCOME_SUCCEEDED || outcome_of(report) == OUTCOME_FAILED ||
        outcome_of(report) == OUTCOME_INTERRUPTED)
        return 0;
    return error_set(err, ERROR_INVALID, "/outcome", "Give succeeded, failed or interrupted.");
}

static void apply_report(struct queue *queue, struct transaction *tx, struct attempt attempt,
                         const json_t *record, const json_t *report, json_t *changes)
{
    const json_t *error = json_object_get(report, "error");
    enum outcome outcome = outcome_of(report);
    struct ending ending = {.outcome = outcome};
    json_t *summary = NULL;
    record_events(tx, attempt, record, report);
    if (outcome_of(report) == OUTCOME_INTERRUPTED) {
        /* A pool whose disk takes no writes pauses, so that is no reason to give up on the job. */
        struct loss loss = {.outcome = outcome,
                            .detail = json_get_text(error, "detail", "Its pool stopped it."),
                            .counts = !text_equals(error, "code", error_code_name(ERROR_STORAGE)),
                            .is_for_lack_of_disk =
                                text_equals(error, "code", error_code_name(ERROR_TOO_LARGE))};
        interrupt_attempt(queue, tx, attempt, record, &loss, changes);
        return;
    }
    if (outcome_of(report) == OUTCOME_FAILED) {
        ending.event = JOB_ON_FAILURE;
        ending.error = error;
        ending.detail = text_of(error, "detail");
    } else {
        ending.event = JOB_ON_SUCCESS;
        ending.result = json_object_get(report, "result");
        ending.summary = summary = summarise(ending.result);
    }
    end_attempt(tx, attempt, record, &ending, changes);
    json_decref(summary);
}

int attempts_finish(const struct call *call, struct attempt attempt, const json_t *report,
                    struct error *err)
{
    json_t *changes = json_array();
    struct transaction *tx = store_write(call->queue->store);
    json_t *record = find_own(call, tx, attempt, err);
    bool is_malformed = record && check_report(report, err) < 0;
    bool is_repeat = record && outcome_of(record) == outcome_of(report);
    int status = is_malformed ? -1 : 0;
    if (status == 0 && !is_repeat)
        status = check_running(record, err);
    if (status == 0 && !is_repeat)
        apply_report(call->queue, tx, attempt, record, report, changes);
    /* Even a refused report says that the ranks have stopped, so their share is free. */
    if (!is_malformed)
        store_lease_end(tx, attempt, call_viewer(call) ? call->caller.token : 0);
    if (store_end(tx, 0, err) < 0)
        status = -1;
    else
        attempts_announce(call->queue, changes);
    json_decref(record);
    json_decref(changes);
    return status;
}
