/* Events go in batches, each with its offset, so that one sent twice counts once. */
#include "pool/progress.h"

#include "base/flag.h"
#include "base/memory.h"
#include "base/thread.h"

#include <unistd.h>

/* With the longest lines, a full backlog still fits the server's limit for a body. */
enum { BACKLOG_LIMIT = 1000 };

static const double batch_interval = 0.1, retry_interval = 1; /* Seconds. */

struct progress {
    struct client *client;
    const char *attempt_path;
    int lost, has_events, ending; /* Flags. */
    pthread_t thread;
    pthread_mutex_t lock; /* For what follows. */
    json_t *backlog;
    json_int_t offset; /* Events before the backlog. */
};

static json_t *make_batch(struct progress *progress)
{
    pthread_mutex_lock(&progress->lock);
    json_t *batch = json_pack("{sI so}", "offset", progress->offset, "events",
                              json_deep_copy(progress->backlog));
    pthread_mutex_unlock(&progress->lock);
    return batch;
}

static void forget(struct progress *progress, size_t count)
{
    pthread_mutex_lock(&progress->lock);
    for (size_t i = 0; i < count; i++)
        json_array_remove(progress->backlog, 0);
    progress->offset += (json_int_t)count;
    pthread_mutex_unlock(&progress->lock);
}

/* Returns the seconds to wait before the next batch. */
static double send_batch(struct progress *progress, const char *path)
{
    flag_lower(progress->has_events);
    json_t *batch = make_batch(progress);
    struct client_request request = {
        .method = "POST", .path = path, .body = batch, .stop_descriptor = progress->ending};
    struct client_reply reply;
    struct error err;
    int status = client_send(progress->client, &request, &reply, &err);
    bool is_too_large =
        status < 0 && err.code == ERROR_TOO_LARGE; /* It would hold up all others. */
    if (status == 0 || is_too_large)
        forget(progress, json_array_size(json_object_get(batch, "events")));
    else
        flag_raise(progress->has_events);
    if (reply.is_refusal && (reply.status == 404 || reply.status == 409))
        flag_raise(progress->lost);
    json_decref(reply.body);
    json_decref(batch);
    return status == 0 ? batch_interval : retry_interval;
}

static void *run_sender(void *context)
{
    struct progress *progress = context;
    char *path = memory_format("%s/progress", progress->attempt_path);
    for (double pause = 0; !flag_wait(progress->ending, pause) &&
                           !flag_wait_either(progress->ending, progress->has_events, INFINITY);)
        pause = send_batch(progress, path);
    free(path);
    return NULL;
}

struct progress *progress_start(const struct client *client, const char *attempt_path, int lost)
{
    struct progress *progress = NEW(struct progress, 1);
    *progress = (struct progress){.client = client_copy(client),
                                  .attempt_path = attempt_path,
                                  .lost = lost,
                                  .has_events = flag_create(),
                                  .ending = flag_create(),
                                  .lock = PTHREAD_MUTEX_INITIALIZER,
                                  .backlog = json_array()};
    progress->thread = thread_start(run_sender, progress);
    return progress;
}

void progress_add(void *context, json_t *event)
{
    struct progress *progress = context;
    pthread_mutex_lock(&progress->lock);
    size_t count = json_array_size(progress->backlog);
    if (count < BACKLOG_LIMIT)
        json_array_append_new(progress->backlog, json_deep_copy(event));
    else if (count == BACKLOG_LIMIT)
        json_array_append_new(progress->backlog,
                              json_pack("{ss ss}", "event", "log", "message",
                                        "Lines are missing here: the server did not keep up."));
    pthread_mutex_unlock(&progress->lock);
    flag_raise(progress->has_events);
}

json_t *progress_finish(struct progress *progress)
{
    flag_raise(progress->ending);
    pthread_join(progress->thread, NULL);
    json_t *batch = make_batch(progress);
    json_decref(progress->backlog);
    client_destroy(progress->client);
    close(progress->has_events);
    close(progress->ending);
    free(progress);
    return batch;
}
