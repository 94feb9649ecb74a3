/* The rules follow HyperQueue's: one allocation is queued at a time, pools leave when idle, and
 * failures in a row lead to ever longer pauses. */
#include "slurm/autoscaler.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

/* Seconds. */
static const double settling_time = 0.5; /* For an idle pool to take a waiting job. */
static const double absence_limit = 300; /* For a running allocation to be without its pool. */
static const double max_pause = 600;

static int save(const struct autoscaler *autoscaler, struct error *err)
{
    json_t *list = json_array();
    for (size_t i = 0; i < autoscaler->count; i++)
        json_array_append_new(list, json_pack("{ss sf}", "name", autoscaler->allocations[i].name,
                                              "submitted", autoscaler->allocations[i].submitted));
    json_t *record = json_pack("{so}", "allocations", list);
    struct file_draft draft;
    int status = file_draft_open(&draft, autoscaler->record_path, err);
    if (status == 0) {
        json_dumpf(record, draft.stream, JSON_INDENT(2));
        status = file_draft_commit_durably(&draft, err);
    }
    json_decref(record);
    return status;
}

static struct allocation *add(struct autoscaler *autoscaler, const char *name, double submitted)
{
    autoscaler->allocations =
        memory_reserve(autoscaler->allocations, &autoscaler->allocated, autoscaler->count + 1,
                       sizeof *autoscaler->allocations);
    struct allocation *allocation = &autoscaler->allocations[autoscaler->count++];
    *allocation = (struct allocation){.submitted = submitted};
    snprintf(allocation->name, sizeof allocation->name, "%s", name);
    return allocation;
}

/* What it did before is unknown, so it is not blamed. */
static void adopt(struct autoscaler *autoscaler, const char *name, double submitted)
{
    struct allocation *allocation = add(autoscaler, name, submitted);
    allocation->was_useful = true;
    allocation->is_blameless = true;
}

static bool is_allocation_name(const char *name)
{
    int length = 0;
    sscanf(name, "slurm-%*8[0-9a-f]%n", &length);
    return length == (int)strlen("slurm-01234567") && !name[length];
}

/* Each allocation has a token of its name, so the store can stand in for a damaged record. */
static void adopt_from_tokens(struct autoscaler *autoscaler)
{
    json_t *names = autoscaler->host.list_token_names(autoscaler->host.context);
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (is_allocation_name(name))
            adopt(autoscaler, name, clock_wall());
    }
    json_decref(names);
}

void autoscaler_load(struct autoscaler *autoscaler)
{
    autoscaler->wanted_since = INFINITY;
    file_draft_sweep(autoscaler->record_path);
    if (access(autoscaler->record_path, F_OK) < 0)
        return;
    json_t *record = json_load_file(autoscaler->record_path, 0, NULL);
    const json_t *list = json_object_get(record, "allocations");
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *entry = json_array_get(list, i);
        const char *name = json_get_text(entry, "name", NULL);
        if (name)
            adopt(autoscaler, name, json_get_number(entry, "submitted", 0));
    }
    if (!json_is_array(list)) {
        log_event("slurm.recovered", NULL,
                  "%s is damaged, so allocations are found by their tokens.",
                  autoscaler->record_path);
        adopt_from_tokens(autoscaler);
        struct error ignored; /* The next start would do this again. */
        save(autoscaler, &ignored);
    }
    json_decref(record);
}

/* After a change, squeue is called soon, and then less and less often. */
static void poll_soon(struct autoscaler *autoscaler)
{
    autoscaler->poll_gap = 0.5;
    autoscaler->next_poll =
        clock_seconds() + fmin(autoscaler->poll_gap, autoscaler->batch.options.interval);
}

/* The first pause after a failure, and how long a job may be unlisted or completing before it
 * counts as gone: 30 s by default. */
static double grace_period(const struct autoscaler *autoscaler)
{
    return 2 * autoscaler->batch.options.interval;
}

static void note_failure(struct autoscaler *autoscaler, const char *event,
                         const struct error *problem)
{
    double pause = fmin(ldexp(grace_period(autoscaler), autoscaler->failures++), max_pause);
    autoscaler->paused_until = clock_seconds() + pause;
    autoscaler->problem = *problem;
    log_event(event, NULL, "%s The next try is in %g s.", problem->message, pause);
}

static void cancel_allocation(struct autoscaler *autoscaler, struct allocation *allocation,
                              const char *why)
{
    struct error err;
    if (batch_cancel(&autoscaler->batch, allocation->name, &allocation->status, false, &err) < 0 ||
        allocation->has_failed)
        return; /* The next poll tries again, for as long as Slurm lists it. */
    allocation->has_failed = true;
    poll_soon(autoscaler);
    error_fill(&err, ERROR_UNAVAILABLE, "", "Slurm job %s was cancelled: %s",
               allocation->status.job, why);
    note_failure(autoscaler, "slurm.cancelled", &err);
}

static void review_live(struct autoscaler *autoscaler, struct allocation *allocation)
{
    const struct batch_status *status = &allocation->status;
    double now = clock_seconds();
    char why[256];
    struct error err;
    if (status->state == BATCH_RUNNING) {
        if (allocation->started == 0)
            allocation->started = allocation->last_seen = now;
        if (now > allocation->last_seen + absence_limit)
            cancel_allocation(autoscaler, allocation, "its pool is not in touch with the server.");
    } else if (batch_can_never_start(status->reason)) {
        snprintf(why, sizeof why, "it would never start (%s). Change the --slurm options.",
                 status->reason);
        cancel_allocation(autoscaler, allocation, why);
    } else if (isinf(autoscaler->wanted_since) &&
               batch_cancel(&autoscaler->batch, allocation->name, status, true, &err) == 0) {
        allocation->is_blameless = true;
        log_event("slurm.withdrawn", NULL, "slurm_job=%s No job waits for it.", status->job);
    }
}

/* Counts an end that calls for a pause. A pool that left early, while jobs waited all along, could
 * not take them. */
static void check_end(struct autoscaler *autoscaler, const struct allocation *allocation)
{
    const struct batch_status *status = &allocation->status;
    bool early = allocation->started == 0 ||
                 clock_seconds() - allocation->started < autoscaler->capacity.seconds;
    bool was_futile = status->state == BATCH_COMPLETED && !allocation->was_useful && early &&
                      isfinite(autoscaler->wanted_since);
    if (!allocation->has_failed && (was_futile || status->state == BATCH_FAILED)) {
        struct error err;
        char *log_tail = batch_log_tail(&autoscaler->batch, allocation->name);
        error_fill(&err, ERROR_UNAVAILABLE, "", "The pool of Slurm job %s %s. %s", status->job,
                   was_futile ? "could not take the waiting jobs; check --slurm-memory" : "failed",
                   log_tail);
        free(log_tail);
        note_failure(autoscaler, "slurm.failed", &err);
    } else if (status->state == BATCH_COMPLETED) {
        autoscaler->failures = 0;
    } else if (!allocation->has_joined && !allocation->has_failed && !allocation->is_blameless) {
        struct error err;
        error_fill(&err, ERROR_UNAVAILABLE, "", "Slurm job %s ended before its pool joined (%s).",
                   status->job,
                   status->state == BATCH_UNLISTED ? "squeue does not list it" : status->reason);
        note_failure(autoscaler, "slurm.failed", &err);
    }
}

/* The record goes last, so that a server which dies here does all this again. */
static void retire(struct autoscaler *autoscaler, struct allocation *allocation)
{
    struct error err;
    if (autoscaler->host.release(autoscaler->host.context, allocation->name, &err) < 0) {
        log_event("slurm.unreleased", NULL, "%s %s", allocation->name, err.message);
        return;
    }
    const struct batch_status *status = &allocation->status;
    if (*status->job)
        log_event("slurm.ended", NULL, "slurm_job=%s name=%s %s", status->job, allocation->name,
                  status->reason);
    check_end(autoscaler, allocation);
    batch_remove_files(&autoscaler->batch, allocation->name,
                       status->state != BATCH_COMPLETED || !allocation->was_useful);
    size_t later = autoscaler->allocations + --autoscaler->count - allocation;
    memmove(allocation, allocation + 1, later * sizeof *allocation);
    save(autoscaler, &err);
}

/* A pool that is connected knows better than squeue. Otherwise the job gets some time to reappear
 * or to end, but one that hangs must not keep other allocations from being asked for. */
static void review_doubtful(struct autoscaler *autoscaler, struct allocation *allocation)
{
    double now = clock_seconds();
    if (allocation->in_doubt_since == 0)
        allocation->in_doubt_since = now;
    bool is_unlisted = allocation->status.state == BATCH_UNLISTED;
    bool is_overdue = now >= allocation->in_doubt_since + grace_period(autoscaler);
    if (allocation->is_connected || !(is_overdue || (is_unlisted && allocation->has_joined)))
        return;
    struct error ignored; /* If the job does exist, its pool will be refused and leave. */
    if (is_unlisted)
        batch_cancel(&autoscaler->batch, allocation->name, &allocation->status, false, &ignored);
    retire(autoscaler, allocation);
}

static void review(struct autoscaler *autoscaler, struct allocation *allocation)
{
    switch (allocation->status.state) {
    case BATCH_PENDING:
    case BATCH_RUNNING:
        allocation->in_doubt_since = 0;
        review_live(autoscaler, allocation);
        break;
    case BATCH_COMPLETING:
    case BATCH_UNLISTED:
        review_doubtful(autoscaler, allocation);
        break;
    case BATCH_COMPLETED:
    case BATCH_FAILED:
    case BATCH_ENDED:
        retire(autoscaler, allocation);
        break;
    }
}

/* While Slurm does not answer, nothing is taken to have ended. */
static void poll_slurm(struct autoscaler *autoscaler)
{
    autoscaler->poll_gap =
        fmin(2 * fmax(autoscaler->poll_gap, 0.5), autoscaler->batch.options.interval);
    autoscaler->next_poll = clock_seconds() + autoscaler->poll_gap;
    struct error err;
    json_t *names = json_array();
    for (size_t i = 0; i < autoscaler->count; i++)
        json_array_append_new(names, json_text(autoscaler->allocations[i].name));
    char *list = batch_list(&autoscaler->batch, names, &err);
    json_decref(names);
    if (!list) {
        log_event("slurm.away", NULL, "%s", err.message);
        return;
    }
    for (size_t i = autoscaler->count; i-- > 0;) {
        struct allocation *allocation = &autoscaler->allocations[i];
        batch_find(list, allocation->name, &allocation->status);
        review(autoscaler, allocation);
    }
    free(list);
}

/* The record comes first. If sbatch fails, the next poll finds out whether it made a job anyway. */
static void submit(struct autoscaler *autoscaler)
{
    unsigned number = (unsigned)random();
    getentropy(&number, sizeof number);
    char name[sizeof autoscaler->allocations->name], *token = NULL;
    snprintf(name, sizeof name, "slurm-%08x", number);
    struct allocation *allocation = add(autoscaler, name, clock_wall());
    struct error err;
    if (save(autoscaler, &err) == 0 &&
        (token = autoscaler->host.create_token(autoscaler->host.context, name, &err)) &&
        batch_submit(&autoscaler->batch, name, token, &allocation->status, &err) == 0) {
        log_event("slurm.submitted", NULL, "slurm_job=%s name=%s", allocation->status.job, name);
        autoscaler->problem.code = 0;
    } else {
        error_fill(&err, err.code, "", "The request for an allocation failed: %s", err.message);
        note_failure(autoscaler, "slurm.refused", &err);
        allocation->has_failed = true;
        if (!token || err.code != ERROR_UNAVAILABLE)
            retire(autoscaler, allocation); /* sbatch never ran. */
    }
    free(token);
    poll_soon(autoscaler);
}

static void read_demand(struct autoscaler *autoscaler)
{
    double now = clock_seconds();
    bool wanted = autoscaler->host.has_work(autoscaler->host.context, &autoscaler->capacity);
    if (!wanted && isfinite(autoscaler->wanted_since))
        poll_soon(autoscaler);
    autoscaler->wanted_since = wanted ? fmin(autoscaler->wanted_since, now) : INFINITY;
    for (size_t i = 0; i < autoscaler->count; i++) {
        struct allocation *allocation = &autoscaler->allocations[i];
        enum slurm_pool_state pool =
            autoscaler->host.pool_state(autoscaler->host.context, allocation->name);
        bool is_connected = pool != SLURM_POOL_ABSENT;
        if (is_connected != allocation->is_connected) {
            poll_soon(autoscaler);
            autoscaler->wanted_since = wanted ? now : INFINITY;
        }
        allocation->is_connected = is_connected;
        if (!is_connected)
            continue;
        allocation->status.state = BATCH_RUNNING;
        allocation->has_joined = true;
        allocation->last_seen = now;
        allocation->started = allocation->started > 0 ? allocation->started : now;
        allocation->was_useful |= !wanted;
        if (!wanted || pool == SLURM_POOL_BUSY)
            autoscaler->failures = 0;
    }
}

static double time_to_submit(const struct autoscaler *autoscaler)
{
    for (size_t i = 0; i < autoscaler->count; i++)
        if (!autoscaler->allocations[i].is_connected)
            return INFINITY; /* It is on its way in, or on its way out. */
    if (autoscaler->count >= (size_t)autoscaler->batch.options.max_allocations)
        return INFINITY;
    return fmax(autoscaler->wanted_since + settling_time, autoscaler->paused_until);
}

double autoscaler_update(struct autoscaler *autoscaler)
{
    read_demand(autoscaler);
    if (autoscaler->count > 0 && clock_seconds() >= autoscaler->next_poll)
        poll_slurm(autoscaler);
    if (clock_seconds() >= time_to_submit(autoscaler))
        submit(autoscaler);
    if (autoscaler->count == 0)
        return time_to_submit(autoscaler);
    /* Often enough to notice every spell in which a pool has nothing to do. */
    double next_check = clock_seconds() + autoscaler->batch.options.idle_exit / 3;
    return fmin(time_to_submit(autoscaler), fmin(autoscaler->next_poll, next_check));
}

void autoscaler_cancel_pending(struct autoscaler *autoscaler)
{
    struct error err;
    for (size_t i = 0; i < autoscaler->count; i++)
        if (autoscaler->allocations[i].status.state == BATCH_PENDING &&
            batch_cancel(&autoscaler->batch, autoscaler->allocations[i].name,
                         &autoscaler->allocations[i].status, true, &err) < 0)
            log_event("slurm.away", NULL, "%s", err.message);
}

json_t *autoscaler_describe(const struct autoscaler *autoscaler)
{
    char time[CLOCK_TEXT_SIZE];
    json_t *list = json_array();
    for (size_t i = 0; i < autoscaler->count; i++) {
        const struct allocation *allocation = &autoscaler->allocations[i];
        const struct batch_status *status = &allocation->status;
        if (*status->job)
            json_array_append_new(list,
                                  json_pack("{ss so ss so ss}", "name", allocation->name,
                                            "slurm_job", json_text(status->job), "state",
                                            status->state == BATCH_PENDING ? "pending" : "running",
                                            "reason", json_text(status->reason), "submitted",
                                            clock_format(allocation->submitted, time)));
    }
    double pause = autoscaler->paused_until - clock_seconds();
    return json_pack(
        "{so si si so ss? so}", "partition", json_text(autoscaler->batch.options.partition),
        "ranks", autoscaler->capacity.ranks, "max_allocations",
        autoscaler->batch.options.max_allocations, "problem",
        json_text(autoscaler->problem.code ? autoscaler->problem.message : NULL), "paused_until",
        pause > 0 ? clock_format(clock_wall() + pause, time) : NULL, "allocations", list);
}
