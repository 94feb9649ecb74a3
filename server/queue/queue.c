/* Creating and destroying the queue; authenticating its callers, and checking their limits. */
#include "queue/internal.h"

#include "base/clock.h"
#include "base/file.h"
#include "queue/maintenance.h"
#include "queue/model_checks.h"
#include "store/blobs.h"
#include "store/jobs.h"

#include <math.h>

enum { INSPECTIONS_AT_ONCE = 3 };

struct queue *queue_create(struct store *store, const struct queue_settings *settings,
                           struct error *err)
{
    char *scratch = memory_format("%s/" QUEUE_SCRATCH, store_folder(store));
    int status = file_remove_tree(scratch, err);
    free(scratch);
    if (status < 0 || blobs_sweep(store, err) < 0)
        return NULL;
    struct queue *queue = NEW(struct queue, 1);
    queue->store = store;
    queue->settings = *settings;
    queue->notifier = notify_create();
    queue->heartbeats = heartbeats_create();
    queue->model_checks = model_checks_create();
    queue->started = clock_wall();
    sem_init(&queue->inspections, 0, INSPECTIONS_AT_ONCE);
    queue->maintenance = maintenance_start(queue);
    return queue;
}

void queue_begin_stopping(struct queue *queue)
{
    queue->is_stopping = true;
}

void queue_interrupt(struct queue *queue)
{
    notify_close(queue->notifier);
}

void queue_destroy(struct queue *queue)
{
    if (!queue)
        return;
    maintenance_stop(queue->maintenance);
    slurm_stop(atomic_exchange(&queue->slurm, NULL));
    heartbeats_destroy(queue->heartbeats);
    notify_destroy(queue->notifier);
    model_checks_destroy(queue->model_checks);
    free(queue);
}

struct store *queue_store(const struct queue *queue)
{
    return queue->store;
}

const struct queue_settings *queue_settings(const struct queue *queue)
{
    return &queue->settings;
}

void queue_wake(struct queue *queue)
{
    notify_topic(queue->notifier, TOPIC_WORK);
    slurm_wake(queue->slurm);
}

int queue_authenticate(struct call *call, const char *secret, struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    int status = store_token_find(tx, secret, &call->caller)
                     ? 0
                     : error_set(err, ERROR_DENIED, "",
                                 "This token is unknown or has been revoked. An admin makes a new "
                                 "one with `porebound token create`.");
    return store_end(tx, status, err);
}

const char *call_viewer(const struct call *call)
{
    return call->caller.role == ROLE_ADMIN ? NULL : call->caller.name;
}

double queue_storage_left(const struct call *call)
{
    double limit = call->queue->settings.max_storage;
    if (limit == 0)
        return INFINITY;
    struct error ignored; /* The write that follows checks again. */
    struct transaction *tx = store_read(call->queue->store);
    int64_t used = store_user_storage(tx, call->caller.name);
    store_end(tx, 0, &ignored);
    return limit - (double)used;
}

int queue_check_limits(const struct call *call, struct transaction *tx, const char *owner,
                       struct error *err)
{
    const struct queue_settings *settings = &call->queue->settings;
    json_t *counts = store_job_counts(tx, owner, NULL);
    int queued = job_state_count(counts, JOB_QUEUED);
    json_decref(counts);
    if (settings->max_queued > 0 && queued > settings->max_queued)
        return error_set(err, ERROR_TOO_MANY, "",
                         "That would make %d queued jobs for %s, and the limit is %d. Wait for "
                         "some to start, or cancel some.",
                         queued, owner, settings->max_queued);
    double used = settings->max_storage > 0 ? (double)store_user_storage(tx, owner) : 0;
    if (used > settings->max_storage)
        return error_set(err, ERROR_TOO_LARGE, "",
                         "The files and results of %s take %.0f bytes, and the storage limit is "
                         "%.0f. Delete some jobs or files.",
                         owner, used, settings->max_storage);
    return 0;
}

json_t *queue_describe_caller(const struct call *call, struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    json_int_t storage = store_user_storage(tx, call->caller.name);
    return store_end_with(tx,
                          json_pack("{ss ss ss sI}", "name", call->caller.name, "role",
                                    role_names[call->caller.role], "version", POREBOUND_VERSION,
                                    "storage", storage),
                          err);
}

json_t *queue_describe(const struct call *call, struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    json_t *users = store_users_active(tx, call_viewer(call));
    for (size_t i = 0; i < json_array_size(users); i++)
        json_object_del(json_array_get(users, i), "last_start");
    return store_end_with(tx,
                          json_pack("{so so so}", "counts",
                                    store_job_counts(tx, call_viewer(call), NULL), "all",
                                    store_job_counts(tx, NULL, NULL), "users", users),
                          err);
}

struct page queue_page_ahead(struct page page)
{
    return (struct page){page.before, page.limit + 1};
}

json_t *queue_page_answer(const char *key, json_t *rows, struct page page)
{
    json_t *next = json_null();
    if (json_array_remove(rows, page.limit) == 0)
        next = json_sprintf("%.0f",
                            json_get_number(json_array_get(rows, page.limit - 1), "serial", 0));
    for (size_t i = 0; i < json_array_size(rows); i++)
        json_object_del(json_array_get(rows, i), "serial");
    return json_pack("{so so}", key, rows, "next", next);
}
