/* Only the job's own failure is reported as "failed". Whatever is the fault of this pool, or of
 * chance, is "interrupted", and the server tries the job again. */
#include "pool/attempt.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/flag.h"
#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/thread.h"
#include "base/upload_names.h"
#include "launch/outputs.h"
#include "pool/progress.h"

#include <string.h>
#include <unistd.h>

/* A proxy's limit on size is unlikely to lift, so its 413 is final after these tries, in 3 s. */
enum { TRIES_PAST_A_SIZE_LIMIT = 7 };

/* Sends the request until the server accepts or refuses it, or its stop descriptor is raised. */
static int send_with_retries(struct attempt *attempt, const struct client_request *request,
                             struct error *err)
{
    int size_refusals = 0;
    for (int tries = 0;; tries++) {
        struct client_reply reply;
        int status = client_send(attempt->client, request, &reply, err);
        json_decref(reply.body);
        if (status == 0 || !client_may_retry(&reply, err))
            return status;
        if (err->code == ERROR_TOO_LARGE && ++size_refusals == TRIES_PAST_A_SIZE_LIMIT)
            return -1;
        if (flag_wait(request->stop_descriptor, fmin(ldexp(0.05, tries), 2)))
            return error_set(err, ERROR_UNAVAILABLE, "", "The attempt was stopped.");
        if (tries == 0)
            log_event("attempt.waiting", attempt->job, "%s", err->message);
    }
}

static int download(void *context, const char *id, const char *destination, struct error *err)
{
    struct attempt *attempt = context;
    char *path = memory_format("/v1/files/%s/content", id);
    struct client_request request = {
        .path = path, .download_path = destination, .stop_descriptor = attempt->stop};
    int status = send_with_retries(attempt, &request, err);
    if (status == 0)
        log_event("file.fetched", attempt->job, "%s", id);
    else
        attempt->lacks_upload = err->code == ERROR_NOT_FOUND && access(attempt->folder, F_OK) == 0;
    free(path);
    return status;
}

static int prepare(struct attempt *attempt, const char *job_path, struct error *err)
{
    if (scratch_check(&attempt->pool->scratch, err) < 0 ||
        file_make_folder(attempt->output_folder, err) < 0 ||
        json_save(json_object_get(attempt->assignment, "spec"), job_path, err) < 0)
        return -1;
    const json_t *files = json_object_get(attempt->assignment, "files");
    for (size_t i = 0; i < json_array_size(files); i++)
        if (cache_provide(&attempt->pool->cache, json_get_text(json_array_get(files, i), "id", ""),
                          attempt->folder, download, attempt, err) < 0)
            return -1;
    return json_array_size(files) ? upload_names_save(files, attempt->folder, err) : 0;
}

static enum launch_outcome solve(struct attempt *attempt, struct progress *progress,
                                 json_t **document, struct error *err)
{
    const json_t *assignment = attempt->assignment;
    char *job_path = memory_format("%s/job.json", attempt->folder);
    struct launch launch = {.job_path = job_path,
                            .job = json_object_get(assignment, "spec"),
                            .output_folder = attempt->output_folder,
                            .inputs = {attempt->folder, true},
                            .ranks = (int)json_get_number(assignment, "ranks", 1),
                            .method = attempt->pool->options->launcher,
                            .time_limit = json_get_number(assignment, "time_limit", 0),
                            .memory_limit = json_get_number(assignment, "memory_limit", 0),
                            .expected_memory = json_get_number(assignment, "memory", 0),
                            .stop_descriptor = attempt->stop,
                            .on_event = progress_add,
                            .context = progress,
                            .scratch_folder = attempt->folder};
    log_event("attempt.started", attempt->job, "attempt=%d ranks=%d", attempt->number,
              launch.ranks);
    enum launch_outcome outcome = LAUNCH_BROKEN;
    if (prepare(attempt, job_path, err) == 0)
        outcome = launch_run(&launch, document, err);
    else if (attempt->lacks_upload)
        outcome = LAUNCH_FAILED;
    free(job_path);
    return outcome;
}

static int upload_artifact(struct attempt *attempt, const char *name, struct error *err)
{
    char *file = memory_format("%s/%s", attempt->output_folder, name);
    char *escaped = client_escape(name);
    char *path = memory_format("%s/artifacts/%s", attempt->path, escaped);
    struct client_request request = {
        .method = "PUT", .path = path, .upload_path = file, .stop_descriptor = attempt->stop};
    int status = send_with_retries(attempt, &request, err);
    if (status < 0)
        error_fill(err, err->code, "", "Cannot store %s. %s", name, err->message);
    free(path);
    free(escaped);
    free(file);
    return status;
}

/* Uploads every file of the run but its result, which goes with the finishing request. */
static int upload_artifacts(struct attempt *attempt, struct error *err)
{
    json_t *names = outputs_list(attempt->output_folder);
    int status = json_array_size(names) > 0
                     ? 0
                     : error_set(err, ERROR_UNAVAILABLE, "", "Cannot list the files in %s.",
                                 attempt->output_folder);
    for (size_t i = 0; status == 0 && i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (strcmp(name, "result.json") != 0)
            status = upload_artifact(attempt, name, err);
    }
    json_decref(names);
    return status;
}

/* The error's code tells the server whose fault it is. With ERROR_STORAGE the disk takes no writes
 * at all, and the attempt does not count against the job. With ERROR_TOO_LARGE it was the job's own
 * files that did not fit, so it counts. */
static void handle_disk_fault(struct attempt *attempt, bool is_writable, struct error *err)
{
    struct pool *pool = attempt->pool;
    if (is_writable && !scratch_is_nearly_full(&pool->scratch)) {
        error_fill(
            err, ERROR_TOO_LARGE, "",
            "The job's files do not fit the disk of the pool %s, which has %.0f MB free. Use "
            "fewer cells or outputs, or give the pool a larger --scratch folder. %s",
            pool->options->name, scratch_free_bytes(&pool->scratch) / 1e6, err->message);
        return;
    }
    error_fill(err, is_writable ? ERROR_TOO_LARGE : ERROR_STORAGE, "",
               "The disk of the pool %s is full or read-only. Free some space there, or give the "
               "pool another --scratch folder. %s",
               pool->options->name, err->message);
    flag_raise(attempt->flags.disk_fault);
    flag_raise(attempt->flags.changed);
    flag_wait(attempt->flags.closed, INFINITY);
}

/* Keeps the server from handing the job straight back to a pool that cannot run it. */
static void delay_requeue(struct attempt *attempt, struct error *err)
{
    /* A solver that cannot even write its error leaves no word of the disk. */
    struct error fault;
    if (scratch_check(&attempt->pool->scratch, &fault) < 0 && err->code != ERROR_STORAGE)
        *err = fault;
    if (err->code == ERROR_STORAGE) {
        /* The job's uploads are in the cache too, and could pass for a disk that others filled. */
        file_remove_tree(attempt->folder, &fault);
        cache_trim(&attempt->pool->cache, 0);
        handle_disk_fault(attempt, scratch_check(&attempt->pool->scratch, &fault) == 0, err);
    } else {
        /* A batch system that ends the allocation may signal the ranks before the pool. */
        flag_wait_either(attempt->flags.closed, attempt->stop, 1);
    }
}

/* Returns the body of the request that finishes the attempt. */
static json_t *work(struct attempt *attempt, struct error *err)
{
    static const char *const outcome_names[] = {[LAUNCH_SUCCEEDED] = "succeeded",
                                                [LAUNCH_FAILED] = "failed",
                                                [LAUNCH_BROKEN] = "interrupted",
                                                [LAUNCH_STOPPED] = "interrupted"};
    struct progress *progress = progress_start(attempt->client, attempt->path, attempt->stop);
    json_t *document = NULL;
    enum launch_outcome outcome = solve(attempt, progress, &document, err);
    if (outcome == LAUNCH_SUCCEEDED && upload_artifacts(attempt, err) < 0) {
        bool is_final = err->code == ERROR_TOO_LARGE || err->code == ERROR_INVALID;
        outcome = is_final ? LAUNCH_FAILED : LAUNCH_BROKEN;
        json_decref(document);
        document = NULL;
    }
    if (outcome == LAUNCH_BROKEN)
        delay_requeue(attempt, err);
    if (outcome == LAUNCH_BROKEN || !document) {
        json_decref(document);
        document = error_to_json(err);
    }
    json_t *body = progress_finish(progress);
    json_object_set_new(body, "outcome", json_string(outcome_names[outcome]));
    json_object_set_new(body, outcome == LAUNCH_SUCCEEDED ? "result" : "error", document);
    return body;
}

/* A report that is too large goes again without its events, and then as a failure that says so.
 * Left unreported, the job would be solved again to the same end. */
static void report(struct attempt *attempt, json_t *body)
{
    char *path = memory_format("%s/finish", attempt->path);
    struct client_request request = {
        .method = "POST", .path = path, .body = body, .stop_descriptor = attempt->flags.over};
    struct error err;
    int status = send_with_retries(attempt, &request, &err);
    json_t *events = json_object_get(body, "events");
    if (status < 0 && err.code == ERROR_TOO_LARGE && json_array_size(events) > 0) {
        json_array_clear(events);
        status = send_with_retries(attempt, &request, &err);
    }
    if (status < 0 && err.code == ERROR_TOO_LARGE) {
        error_fill(&err, err.code, "",
                   "The result is too large to store. Ask for fewer probes or output times, or use "
                   "`porebound run`. %s",
                   err.message);
        json_object_del(body, "result");
        json_object_update_new(
            body, json_pack("{ss so}", "outcome", "failed", "error", error_to_json(&err)));
        status = send_with_retries(attempt, &request, &err);
    }
    if (status < 0)
        log_event("attempt.unreported", attempt->job, "%s", err.message);
    free(path);
}

static void *run_attempt(void *context)
{
    struct attempt *attempt = context;
    double start = clock_seconds();
    struct error err;
    json_t *body = work(attempt, &err);
    file_remove_tree(attempt->folder, &err);
    const char *detail = json_get_text(json_object_get(body, "error"), "detail", "");
    log_event("attempt.ended", attempt->job, "attempt=%d outcome=%s seconds=%.3f%s%s",
              attempt->number, json_get_text(body, "outcome", ""), clock_seconds() - start,
              *detail ? " " : "", detail);
    if (!flag_wait(attempt->flags.over, 0))
        report(attempt, body);
    json_decref(body);
    attempt->ended = true;
    flag_raise(attempt->flags.changed);
    return NULL;
}

struct attempt *attempt_start(struct pool *pool, json_t *assignment, struct attempt_flags flags)
{
    struct attempt *attempt = NEW(struct attempt, 1);
    attempt->job = json_get_text(assignment, "id", "");
    attempt->number = (int)json_get_number(assignment, "attempt", 0);
    attempt->stop = flag_create();
    attempt->pool = pool;
    attempt->flags = flags;
    attempt->assignment = assignment;
    attempt->client = client_copy(pool->client);
    char *job = client_escape(attempt->job);
    attempt->path = memory_format("/v1/jobs/%s/attempts/%d", job, attempt->number);
    attempt->folder = memory_format("%s/job-%s-%d", pool->scratch.path, job, attempt->number);
    attempt->output_folder = memory_format("%s/output", attempt->folder);
    free(job);
    attempt->thread = thread_start(run_attempt, attempt);
    return attempt;
}

void attempt_destroy(struct attempt *attempt)
{
    pthread_join(attempt->thread, NULL);
    close(attempt->stop);
    client_destroy(attempt->client);
    json_decref(attempt->assignment);
    free(attempt->path);
    free(attempt->folder);
    free(attempt->output_folder);
    free(attempt);
}
