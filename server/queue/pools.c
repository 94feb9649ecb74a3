/* The server's side of the worker protocol, and the removal of pools whose leases expire. */
#include "queue/pools.h"

#include "queue/internal.h"
#include "queue/schedule.h"
#include "store/files.h"
#include "store/jobs.h"

#include <math.h>

enum { HEARTBEATS_PER_LEASE = 4, MAX_RANKS = 1000000, MAX_OFFER_BYTES = 4096 };

/* A pool's own count of its time may differ by this much before it is worth a write. */
static const double time_left_slack = 5;

static double heartbeat_seconds(const struct queue *queue)
{
    return queue->settings.lease / HEARTBEATS_PER_LEASE;
}

static json_t *find_own(const struct call *call, struct transaction *tx, const char *id,
                        struct error *err)
{
    json_t *pool = store_pool_get(tx, id);
    if (pool && (!call_viewer(call) || integer_of(pool, "token") == call->caller.token))
        return pool;
    json_decref(pool);
    error_fill(err, ERROR_NOT_FOUND, "", "There is no such pool. Stop its jobs and join again.");
    return NULL;
}

json_t *pools_join(const struct call *call, const json_t *offer, struct error *err)
{
    struct queue *queue = call->queue;
    double ranks = json_get_number(offer, "ranks", 0);
    if (ranks < 1 || ranks > MAX_RANKS || json_dumpb(offer, NULL, 0, 0) > MAX_OFFER_BYTES) {
        error_fill(err, ERROR_INVALID, "/ranks", "Offer from 1 to %d ranks, with short names.",
                   MAX_RANKS);
        return NULL;
    }
    char id[ID_SIZE];
    struct transaction *tx = store_write(queue->store);
    store_pool_add(tx, encode_random(id, sizeof id), call->caller.token, offer);
    if (store_end(tx, 0, err) < 0)
        return NULL;
    log_event("pool.joined", NULL, "pool=%s token=%s ranks=%.0f name=%s", id, call->caller.name,
              ranks, text_of(offer, "name"));
    slurm_wake(queue->slurm);
    return json_pack("{ss sf sf}", "id", id, "lease", queue->settings.lease, "heartbeat",
                     heartbeat_seconds(queue));
}

static json_t *assign(struct transaction *tx, const char *pool, const struct placement *placement)
{
    const json_t *job = placement->job;
    const char *id = text_of(job, "id");
    int attempt = store_attempt_start(tx, id, pool, placement->ranks, placement->cores);
    return json_pack("{ss si si si sb sO sO sO so? so}", "id", id, "attempt", attempt, "ranks",
                     placement->ranks, "cores", placement->cores, "exclusive",
                     integer_of(job, "exclusive"), "memory", json_object_get(job, "memory"),
                     "memory_limit", json_object_get(job, "memory_limit"), "time_limit",
                     json_object_get(job, "time_limit"), "spec", store_job_spec(tx, id), "files",
                     store_files_of_job(tx, id));
}

static json_t *try_claim(const struct call *call, const char *id, bool *draining, struct error *err)
{
    struct queue *queue = call->queue;
    struct transaction *tx = store_write(queue->store);
    json_t *pool = find_own(call, tx, id, err);
    *draining = integer_of(pool, "draining");
    struct placement placement = {0};
    if (pool && !*draining)
        placement = schedule_next(tx, pool);
    json_t *answer = NULL;
    if (placement.job)
        answer = assign(tx, id, &placement);
    else if (pool)
        answer = json_null();
    answer = store_end_with(tx, answer, err);
    if (json_is_object(answer)) {
        queue->starts++;
        log_event("job.started", text_of(answer, "id"), "attempt=%d ranks=%d pool=%s",
                  integer_of(answer, "attempt"), placement.ranks, id);
        notify_topic(queue->notifier, text_of(answer, "id"));
        notify_topic(queue->notifier, TOPIC_WORK); /* Another pool may have been held for it. */
    }
    json_decref(placement.job);
    json_decref(pool);
    return answer;
}

json_t *pools_claim(const struct call *call, const char *id, double wait, struct error *err)
{
    struct watch watch = notify_watch(call, TOPIC_WORK, wait);
    for (;;) {
        bool draining;
        json_t *answer = try_claim(call, id, &draining, err);
        if (!json_is_null(answer) || draining || !notify_wait(&watch))
            return answer;
    }
}

static const json_t *find_lease(const json_t *leases, const json_t *held)
{
    for (size_t i = 0; i < json_array_size(leases); i++) {
        const json_t *lease = json_array_get(leases, i);
        if (text_equals(lease, "id", text_of(held, "id")) &&
            json_equal(json_object_get(lease, "attempt"), json_object_get(held, "attempt")))
            return lease;
    }
    return NULL;
}

/* Renews the pool and the attempts that it holds, and returns those that it must stop. */
static json_t *renew(const struct call *call, const char *id, const json_t *report,
                     struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    json_t *pool = find_own(call, tx, id, err), *leases = store_lease_list(tx, id);
    json_t *stop = pool ? json_array() : NULL, *jobs = json_object_get(report, "jobs");
    if (pool)
        heartbeats_renew(call->queue->heartbeats, id, 0);
    for (size_t i = 0; pool && i < json_array_size(jobs); i++) {
        const json_t *lease = find_lease(leases, json_array_get(jobs, i));
        if (lease)
            heartbeats_renew(call->queue->heartbeats, text_of(lease, "id"),
                             integer_of(lease, "attempt"));
        else
            json_array_append(stop, json_array_get(jobs, i));
    }
    /* Listed or not, since it may have been claimed after the heartbeat was sent. */
    for (size_t i = 0; pool && i < json_array_size(leases); i++) {
        const json_t *lease = json_array_get(leases, i);
        if (!integer_of(lease, "running"))
            json_array_append_new(stop, json_pack("{ss si}", "id", text_of(lease, "id"), "attempt",
                                                  integer_of(lease, "attempt")));
    }
    json_decref(pool);
    json_decref(leases);
    return store_end_with(tx, stop, err);
}

/* A failure waits for the next heartbeat, which must renew the leases even on a full disk. */
static void note_changes(const struct call *call, const char *id, const json_t *report)
{
    struct error ignored;
    struct transaction *tx = store_read(call->queue->store);
    json_t *pool = store_end_with(tx, find_own(call, tx, id, &ignored), &ignored);
    bool drains =
        json_is_true(json_object_get(report, "draining")) && !integer_of(pool, "draining");
    double time_left = json_get_number(report, "time_left", NAN);
    double drift = fabs(time_left - json_get_number(pool, "time_left", INFINITY));
    if (pool && (drains || drift > time_left_slack)) {
        tx = store_write(call->queue->store);
        store_pool_update(tx, id, drains, time_left);
        if (store_end(tx, 0, &ignored) == 0 && drains)
            log_event("pool.draining", NULL, "pool=%s", id);
        queue_wake(call->queue);
    }
    json_decref(pool);
}

static bool has_new_stop(struct queue *queue, const json_t *stop)
{
    bool found = false;
    for (size_t i = 0; i < json_array_size(stop); i++) {
        const json_t *held = json_array_get(stop, i);
        found |= heartbeats_is_first_stop(queue->heartbeats, text_of(held, "id"),
                                          integer_of(held, "attempt"));
    }
    return found;
}

json_t *pools_heartbeat(const struct call *call, const char *id, const json_t *report, double wait,
                        struct error *err)
{
    struct watch watch = notify_watch(call, TOPIC_STOP, fmin(wait, heartbeat_seconds(call->queue)));
    note_changes(call, id, report);
    json_t *stop = renew(call, id, report, err);
    while (stop && !has_new_stop(call->queue, stop) && notify_wait(&watch)) {
        json_decref(stop);
        stop = renew(call, id, report, err);
    }
    return stop ? json_pack("{so}", "stop", stop) : NULL;
}

/* Whether a pool, or one of its leases if that is not NULL, is to go. */
typedef bool removal_test(struct queue *queue, const json_t *pool, const json_t *lease,
                          const char *key);

static void remove_from(struct queue *queue, struct transaction *tx, const json_t *pool,
                        removal_test *should_remove, const char *key, const struct loss *loss,
                        json_t *changes, json_t *removed)
{
    bool removes_pool = should_remove(queue, pool, NULL, key);
    json_t *leases = store_lease_list(tx, text_of(pool, "id"));
    for (size_t i = 0; i < json_array_size(leases); i++) {
        const json_t *lease = json_array_get(leases, i);
        if (removes_pool || should_remove(queue, pool, lease, key))
            attempts_lose(queue, tx, lease, loss, changes);
    }
    json_decref(leases);
    if (removes_pool) {
        store_pool_delete(tx, text_of(pool, "id"));
        json_array_append(removed, json_object_get(pool, "id"));
    }
}

/* Ends tx. */
static int remove_matching(struct queue *queue, struct transaction *tx, removal_test *should_remove,
                           const char *key, const struct loss *loss, struct error *err)
{
    json_t *pools = store_pool_list(tx), *changes = json_array(), *removed = json_array();
    for (size_t i = 0; i < json_array_size(pools); i++)
        remove_from(queue, tx, json_array_get(pools, i), should_remove, key, loss, changes,
                    removed);
    int status = store_end(tx, 0, err);
    for (size_t i = 0; status == 0 && i < json_array_size(removed); i++)
        log_event("pool.left", NULL, "pool=%s %s", json_string_value(json_array_get(removed, i)),
                  loss->detail);
    if (status == 0) {
        attempts_announce(queue, changes);
        notify_topic(queue->notifier, TOPIC_STOP);
    }
    json_decref(pools);
    json_decref(changes);
    json_decref(removed);
    return status;
}

static bool has_id(struct queue *queue, const json_t *pool, const json_t *lease, const char *id)
{
    (void)queue, (void)lease;
    return text_equals(pool, "id", id);
}

int pools_leave(const struct call *call, const char *id, struct error *err)
{
    static const struct loss loss = {OUTCOME_INTERRUPTED, "The pool left.", true};
    struct transaction *tx = store_write(call->queue->store);
    json_t *pool = find_own(call, tx, id, err);
    if (!pool)
        return store_end(tx, -1, err);
    json_decref(pool);
    return remove_matching(call->queue, tx, has_id, id, &loss, err);
}

static bool has_lost_token(struct queue *queue, const json_t *pool, const json_t *lease,
                           const char *key)
{
    (void)queue, (void)lease, (void)key;
    return !*text_of(pool, "token_name");
}

int pools_release(struct queue *queue, const char *token_name, const struct loss *loss,
                  struct error *err)
{
    struct transaction *tx = store_write(queue->store);
    store_token_forget(tx, token_name);
    return remove_matching(queue, tx, has_lost_token, NULL, loss, err);
}

static bool has_expired(struct queue *queue, const json_t *pool, const json_t *lease,
                        const char *key)
{
    (void)key;
    const char *id = text_of(lease ? lease : pool, "id");
    return heartbeats_age(queue->heartbeats, id, integer_of(lease, "attempt")) >
           queue->settings.lease;
}

int pools_expire(struct queue *queue, struct error *err)
{
    static const struct loss loss = {OUTCOME_LOST,
                                     "The pool fell silent for longer than its lease.", true};
    struct transaction *tx = store_read(queue->store);
    json_t *pools = store_pool_list(tx), *leases = store_lease_list(tx, NULL);
    int status = store_end(tx, 0, err);
    bool any = false;
    for (size_t i = 0; i < json_array_size(pools); i++)
        any |= has_expired(queue, json_array_get(pools, i), NULL, NULL);
    for (size_t i = 0; i < json_array_size(leases); i++)
        any |= has_expired(queue, NULL, json_array_get(leases, i), NULL);
    json_decref(pools);
    json_decref(leases);
    if (status < 0 || !any)
        return status;
    return remove_matching(queue, store_write(queue->store), has_expired, NULL, &loss, err);
}
