/* Both requests are long polls, so a new job or a cancellation arrives at once. While the server is
 * away the jobs run on: it renews every lease when it starts again. */
#include "pool/session.h"

#include "base/clock.h"
#include "base/flag.h"
#include "base/json.h"
#include "base/log.h"
#include "base/thread.h"
#include "pool/attempt.h"

#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

/* Seconds. */
static const double claim_wait = 30;
static const double reply_allowance = 10; /* For an answer, beyond the wait that was asked for. */
static const double claim_grace = 2;      /* For an open claim to be answered, once draining. */
static const double absence_limit = 600;  /* A pool that means to leave waits this for a server. */

struct session {
    struct pool *pool;
    char *path;
    double heartbeat;
    struct attempt_flags flags;
    int end_heartbeat, end_claim; /* Flags that cut short the open heartbeat, and the open claim. */
    atomic_bool draining;
    double drain_start; /* This and the next are the main thread's. */
    enum session_end end;

    pthread_mutex_t lock; /* For what follows. */
    struct attempt *attempts;
    double unreachable_since; /* INFINITY while the server answers. */
    int refusal;              /* The status with which the server ended the session, or 0. */
    struct error refusal_reason;
};

/* err is NULL after a success. */
static void note_answer(struct session *session, const struct client_reply *reply,
                        const struct error *err)
{
    bool away = err && (!reply->is_refusal || client_may_retry(reply, err));
    pthread_mutex_lock(&session->lock);
    bool was_away = isfinite(session->unreachable_since);
    if (away != was_away) {
        session->unreachable_since = away ? clock_seconds() : INFINITY;
        log_event(away ? "server.away" : "server.back", NULL, "%s",
                  away ? err->message : client_url(session->pool->client));
        flag_raise(session->flags.changed);
    }
    if (err && !away) {
        session->refusal = reply->status;
        session->refusal_reason = *err;
        flag_raise(session->flags.changed);
    }
    pthread_mutex_unlock(&session->lock);
}

/* Returns the body of a successful answer, if it has one. After a quick empty answer, or a
 * failure, it pauses, so that its callers can simply loop. */
static json_t *long_poll(struct session *session, struct client *client, const char *route,
                         double wait, const json_t *body, int stop)
{
    char *path = memory_format("%s/%s?wait=%g", session->path, route, wait);
    struct client_request request = {.method = "POST",
                                     .path = path,
                                     .body = body,
                                     .stall_timeout = wait + reply_allowance,
                                     .stop_descriptor = stop};
    struct client_reply reply;
    struct error err;
    double start = clock_seconds();
    int status = client_send(client, &request, &reply, &err);
    free(path);
    if (reply.status || !flag_wait(stop, 0))
        note_answer(session, &reply, status < 0 ? &err : NULL);
    if (status == 0 && reply.body)
        return reply.body;
    json_decref(reply.body);
    flag_wait(stop, start + (status < 0 ? 0.5 : 0.1) - clock_seconds());
    return NULL;
}

static void *run_claims(void *context)
{
    struct session *session = context;
    struct client *client = client_copy(session->pool->client);
    while (!session->draining) {
        json_t *assignment =
            long_poll(session, client, "claim", claim_wait, NULL, session->end_claim);
        if (!assignment)
            continue;
        pthread_mutex_lock(&session->lock);
        struct attempt *attempt = attempt_start(session->pool, assignment, session->flags);
        attempt->next = session->attempts;
        session->attempts = attempt;
        pthread_mutex_unlock(&session->lock);
    }
    client_destroy(client);
    flag_raise(session->flags.closed);
    flag_raise(session->flags.changed);
    return NULL;
}

static json_t *describe_work(struct session *session)
{
    json_t *jobs = json_array();
    pthread_mutex_lock(&session->lock);
    for (const struct attempt *attempt = session->attempts; attempt; attempt = attempt->next)
        json_array_append_new(jobs,
                              json_pack("{ss si}", "id", attempt->job, "attempt", attempt->number));
    pthread_mutex_unlock(&session->lock);
    double left = session->pool->end_time - clock_seconds();
    return json_pack("{so sb so*}", "jobs", jobs, "draining", (int)session->draining, "time_left",
                     isfinite(left) ? json_real(fmax(left, 0)) : NULL);
}

/* Stops the attempt that held names, or all of them for NULL. */
static void stop_attempts(struct session *session, const json_t *held)
{
    pthread_mutex_lock(&session->lock);
    for (const struct attempt *attempt = session->attempts; attempt; attempt = attempt->next)
        if (!held || (strcmp(attempt->job, json_get_text(held, "id", "")) == 0 &&
                      attempt->number == json_get_number(held, "attempt", 0)))
            flag_raise(attempt->stop);
    pthread_mutex_unlock(&session->lock);
}

static void *run_heartbeats(void *context)
{
    struct session *session = context;
    struct client *client = client_copy(session->pool->client);
    for (flag_lower(session->end_heartbeat); !flag_wait(session->flags.over, 0);
         flag_lower(session->end_heartbeat)) {
        json_t *work = describe_work(session);
        json_t *answer = long_poll(session, client, "heartbeat", session->heartbeat, work,
                                   session->end_heartbeat);
        const json_t *stop = json_object_get(answer, "stop");
        for (size_t i = 0; i < json_array_size(stop); i++)
            stop_attempts(session, json_array_get(stop, i));
        json_decref(answer);
        json_decref(work);
        flag_wait(session->end_heartbeat,
                  0.05); /* Time for those to end, or they are named again. */
    }
    client_destroy(client);
    return NULL;
}

/* Returns whether any attempt is left. */
static bool collect_attempts(struct session *session)
{
    pthread_mutex_lock(&session->lock);
    if (session->attempts)
        session->pool->last_busy = clock_seconds();
    for (struct attempt **link = &session->attempts, *attempt; (attempt = *link);) {
        if (attempt->ended) {
            *link = attempt->next;
            attempt_destroy(attempt);
        } else {
            link = &attempt->next;
        }
    }
    bool busy = session->attempts;
    pthread_mutex_unlock(&session->lock);
    return busy;
}

static void drain(struct session *session, enum session_end end, const char *reason)
{
    if (session->end != SESSION_LEFT)
        session->end = end;
    if (atomic_exchange(&session->draining, true))
        return;
    session->drain_start = clock_seconds();
    log_event("pool.draining", NULL, "%s", reason);
    flag_raise(session->end_heartbeat);
}

static bool leave_now(struct session *session, const char *reason)
{
    session->end = SESSION_LEFT;
    log_event("pool.stopping", NULL, "%s", reason);
    return true;
}

/* Acts on all that has happened, and returns whether the session is over. If it is not, *due is
 * when to look again. */
static bool review(struct session *session, int *signals_seen, double *due)
{
    const struct pool *pool = session->pool;
    for (struct signalfd_siginfo taken; read(pool->signals, &taken, sizeof taken) > 0;) {
        if (++*signals_seen > 1 || pool->options->local)
            return leave_now(session, "Its jobs go back to the queue.");
        drain(session, SESSION_LEFT, "It leaves when its jobs end; signal it again to stop them.");
    }
    if (flag_wait(session->flags.disk_fault, 0))
        drain(session, SESSION_DISK_FAULT, "Its disk is full or read-only.");
    bool closed = flag_wait(session->flags.closed, 0), busy = collect_attempts(session);
    pthread_mutex_lock(&session->lock);
    bool refused = session->refusal;
    double give_up = session->unreachable_since + absence_limit;
    pthread_mutex_unlock(&session->lock);
    if (refused || (closed && !busy))
        return true;

    double now = clock_seconds(), idle_exit = pool->options->idle_exit;
    if (now >= pool->end_time)
        return leave_now(session, "Its time is up, so its jobs go back to the queue.");
    if (idle_exit == 0 && session->end != SESSION_LEFT)
        give_up = INFINITY;
    if (now >= give_up)
        return leave_now(session, "The server has been away for too long.");
    *due = fmin(pool->end_time, give_up);
    if (idle_exit > 0 && !busy && now >= pool->last_busy + idle_exit)
        drain(session, SESSION_LEFT, "It is idle.");
    if (idle_exit > 0 && !busy && !session->draining)
        *due = fmin(*due, pool->last_busy + idle_exit);
    if (session->draining && now >= session->drain_start + claim_grace)
        flag_raise(session->end_claim);
    else if (session->draining)
        *due = fmin(*due, session->drain_start + claim_grace);
    return false;
}

static void serve(struct session *session)
{
    pthread_t claims = thread_start(run_claims, session);
    pthread_t heartbeats = thread_start(run_heartbeats, session);
    int signals_seen = 0;
    for (double due; !review(session, &signals_seen, &due); flag_lower(session->flags.changed))
        flag_wait_either(session->flags.changed, session->pool->signals, due - clock_seconds());
    session->draining = true;
    flag_raise(session->flags.over);
    flag_raise(session->end_heartbeat);
    flag_raise(session->end_claim);
    pthread_join(claims, NULL);
    pthread_join(heartbeats, NULL);
    stop_attempts(session, NULL);
    for (; collect_attempts(session); flag_lower(session->flags.changed))
        flag_wait(session->flags.changed, INFINITY);
}

static enum session_end leave(struct session *session, struct error *err)
{
    if (session->refusal) {
        *err = session->refusal_reason;
        if (session->end == SESSION_LEFT)
            return SESSION_LEFT;
        return session->refusal == 404 ? SESSION_FORGOTTEN : SESSION_REFUSED;
    }
    /* If this fails, the lease runs out to the same effect. */
    struct client_request request = {.method = "DELETE", .path = session->path, .stall_timeout = 2};
    client_send(session->pool->client, &request, NULL, err);
    return session->end;
}

enum session_end session_run(struct pool *pool, const json_t *registration, struct error *err)
{
    char *id = client_escape(json_get_text(registration, "id", ""));
    struct session session = {.pool = pool,
                              .path = memory_format("/v1/workers/%s", id),
                              .heartbeat = json_get_number(registration, "heartbeat", 1),
                              .end = SESSION_FORGOTTEN,
                              .lock = PTHREAD_MUTEX_INITIALIZER,
                              .unreachable_since = INFINITY};
    int *flags[] = {&session.flags.changed, &session.flags.disk_fault, &session.flags.closed,
                    &session.flags.over,    &session.end_heartbeat,    &session.end_claim};
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        *flags[i] = flag_create();
    serve(&session);
    enum session_end end = leave(&session, err);
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        close(*flags[i]);
    free(session.path);
    free(id);
    return end;
}
