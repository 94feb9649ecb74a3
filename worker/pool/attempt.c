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
#include "pool/progress.h"

#include <unistd.h>

static const char *const artifact_names[] = {"solution.vtu", "mesh.msh"};

/* Sends the request until the server accepts or refuses it, or its stop descriptor is raised. */
static int send_with_retries(struct attempt *attempt, const struct client_request *request,
                             struct error *err)
{
    for (int tries = 0;; tries++) {
        struct client_reply reply;
        int status = client_send(attempt->client, request, &reply, err);
        json_decref(reply.body);
        bool passing = status < 0 && (reply.status >= 500 || reply.status == 429 ||
                                      (reply.status == 0 && err->code == ERROR_UNAVAILABLE));
        if (!passing || flag_wait(request->stop_descriptor, fmin(ldexp(0.05, tries), 2)))
            return status;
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
    free(path);
    return status;
}

static int prepare(struct attempt *attempt, const char *job_path, struct error *err)
{
    if (scratch_check(&attempt->pool->scratch, err) < 0 ||
        file_make_folder(attempt->folder, err) < 0 ||
        json_save(json_object_get(attempt->assignment, "spec"), job_path, err) < 0)
        return -1;
    const json_t *files = json_object_get(attempt->assignment, "files");
    for (size_t i = 0; i < json_array_size(files); i++)
        if (cache_provide(&attempt->pool->cache, json_get_text(json_array_get(files, i), "id", ""),
                          attempt->folder, download, attempt, err) < 0)
            return -1;
    return 0;
}

static enum launch_outcome solve(struct attempt *attempt, struct progress *progress,
                                 json_t **document, struct error *err)
{
    const json_t *assignment = attempt->assignment;
    char *job_path = memory_format("%s/job.json", attempt->folder);
    struct launch launch = {.job_path = job_path,
                            .output_folder = attempt->folder,
                            .inputs = {attempt->folder, true},
                            .ranks = (int)json_get_number(assignment, "ranks", 1),
                            .method = attempt->pool->options->launcher,
                            .time_limit = json_get_number(assignment, "time_limit", 0),
                            .memory_limit = json_get_number(assignment, "memory_limit", 0),
                            .stop_descriptor = attempt->stop,
                            .on_event = progress_add,
                            .context = progress,
                            .scratch_folder = attempt->folder};
    log_event("attempt.started", attempt->job, "attempt=%d ranks=%d", attempt->number,
              launch.ranks);
    enum launch_outcome outcome = LAUNCH_BROKEN;
    if (prepare(attempt, job_path, err) == 0)
        outcome = launch_run(&launch, document, err);
    free(job_path);
    return outcome;
}

static int upload_artifacts(struct attempt *attempt, struct error *err)
{
    int status = 0;
    for (size_t i = 0; i < COUNT_OF(artifact_names) && status == 0; i++) {
        char *file = memory_format("%s/%s", attempt->folder, artifact_names[i]);
        char *path = memory_format("%s/artifacts/%s", attempt->path, artifact_names[i]);
        struct client_request request = {
            .method = "PUT", .path = path, .upload_path = file, .stop_descriptor = attempt->stop};
        if (i == 0 || access(file, F_OK) == 0) /* Only a shape has a mesh. */
            status = send_with_retries(attempt, &request, err);
        free(file);
        free(path);
    }
    return status;
}

/* Keeps the server from handing the job straight back to a pool that cannot run it. */
static void delay_requeue(struct attempt *attempt, struct error *err)
{
    if (err->code == ERROR_STORAGE || scratch_check(&attempt->pool->scratch, err) < 0) {
        error_fill(err, ERROR_STORAGE, "",
                   "The disk of the pool %s is full or read-only. Free some space there, or give "
                   "the pool another --scratch folder. %s",
                   attempt->pool->options->name, err->message);
        flag_raise(attempt->flags.disk_fault);
        flag_raise(attempt->flags.changed);
        flag_wait(attempt->flags.closed, INFINITY);
    } else {
        /* A batch system that ends the allocation may signal the ranks before the pool. */
        flag_wait_either(attempt->flags.closed, attempt->stop, 1);
    }
}

/* Returns the body of the request that finishes the attempt. */
static json_t *work(struct attempt *attempt, struct error *err)
{
    struct progress *progress = progress_start(attempt->client, attempt->path, attempt->stop);
    json_t *document = NULL;
    enum launch_outcome outcome = solve(attempt, progress, &document, err);
    if (outcome == LAUNCH_SUCCEEDED && upload_artifacts(attempt, err) < 0) {
        outcome = err->code == ERROR_TOO_LARGE ? LAUNCH_FAILED : LAUNCH_BROKEN;
        json_decref(document);
        document = NULL;
    }
    if (outcome == LAUNCH_BROKEN)
        delay_requeue(attempt, err);
    if (outcome == LAUNCH_BROKEN || !document) {
        json_decref(document);
        document = error_to_json(err);
    }
    const char *name = outcome == LAUNCH_SUCCEEDED ? "succeeded"
                       : outcome == LAUNCH_FAILED  ? "failed"
                                                   : "interrupted";
    json_t *body = progress_finish(progress);
    json_object_set_new(body, "outcome", json_string(name));
    json_object_set_new(body, outcome == LAUNCH_SUCCEEDED ? "result" : "error", document);
    return body;
}

static void report(struct attempt *attempt, const json_t *body)
{
    char *path = memory_format("%s/finish", attempt->path);
    struct client_request request = {
        .method = "POST", .path = path, .body = body, .stop_descriptor = attempt->flags.over};
    struct error err;
    if (send_with_retries(attempt, &request, &err) < 0)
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
    free(attempt);
}
