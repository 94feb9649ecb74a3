/* Both requests are long polls, so a new job or a cancellation arrives at once. While the server is
 * away the jobs run on: it renews every lease when it starts again. */
#include "pool/member.h"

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
static const double slack = 10;          /* For an answer, beyond the wait that was asked for. */
static const double claim_grace = 2;     /* For an open claim to be answered, once draining. */
static const double absence_limit = 600; /* A pool that means to leave waits this for a server. */

struct member {
    struct pool *pool;
    char *path;
    double heartbeat;
    struct attempt_flags flags;
    int nudge, end_claim; /* Flags that cut short the open heartbeat, and the open claim. */
    atomic_bool draining;
    double drain_start; /* This and the next are the main thread's. */
    enum member_end end;

    pthread_mutex_t lock; /* For what follows. */
    struct attempt *attempts;
    double away_since; /* INFINITY while the server answers. */
    int refusal;       /* The status with which the server ended the membership, or 0. */
    struct error refusal_reason;
};

static void note_answer(struct member *member, int status, const struct error *err)
{
    bool away = status == 0 || status == 429 || status >= 500;
    pthread_mutex_lock(&member->lock);
    if (away == !isfinite(member->away_since)) {
        member->away_since = away ? clock_seconds() : INFINITY;
        log_event(away ? "server.away" : "server.back", NULL, "%s",
                  away ? err->message : client_url(member->pool->client));
        flag_raise(member->flags.changed);
    }
    if (!away && status >= 300) {
        member->refusal = status;
        member->refusal_reason = *err;
        flag_raise(member->flags.changed);
    }
    pthread_mutex_unlock(&member->lock);
}

/* Returns the body of a successful answer, if it has one. After a quick answer without news, or a
 * failure, it pauses, so that its callers can simply loop. */
static json_t *long_poll(struct member *member, struct client *client, const char *route,
                         double wait, const json_t *body, int stop)
{
    char *path = memory_format("%s/%s?wait=%g", member->path, route, wait);
    struct client_request request = {.method = "POST",
                                     .path = path,
                                     .body = body,
                                     .stall_timeout = wait + slack,
                                     .stop_descriptor = stop};
    struct client_reply reply;
    struct error err;
    double start = clock_seconds();
    int status = client_send(client, &request, &reply, &err);
    free(path);
    if (reply.status || !flag_wait(stop, 0))
        note_answer(member, reply.status, &err);
    if (status == 0 && reply.body)
        return reply.body;
    json_decref(reply.body);
    flag_wait(stop, start + (status < 0 ? 0.5 : 0.1) - clock_seconds());
    return NULL;
}

static void *run_claims(void *context)
{
    struct member *member = context;
    struct client *client = client_copy(member->pool->client);
    while (!member->draining) {
        json_t *assignment =
            long_poll(member, client, "claim", claim_wait, NULL, member->end_claim);
        if (!assignment)
            continue;
        pthread_mutex_lock(&member->lock);
        struct attempt *attempt = attempt_start(member->pool, assignment, member->flags);
        attempt->next = member->attempts;
        member->attempts = attempt;
        pthread_mutex_unlock(&member->lock);
    }
    client_destroy(client);
    flag_raise(member->flags.closed);
    flag_raise(member->flags.changed);
    return NULL;
}

static json_t *describe_work(struct member *member)
{
    json_t *jobs = json_array();
    pthread_mutex_lock(&member->lock);
    for (const struct attempt *attempt = member->attempts; attempt; attempt = attempt->next)
        json_array_append_new(jobs,
                              json_pack("{ss si}", "id", attempt->job, "attempt", attempt->number));
    pthread_mutex_unlock(&member->lock);
    double left = member->pool->end_time - clock_seconds();
    return json_pack("{so sb so*}", "jobs", jobs, "draining", (int)member->draining, "time_left",
                     isfinite(left) ? json_real(fmax(left, 0)) : NULL);
}

/* Stops the attempt that held names, or all of them for NULL. */
static void stop_attempts(struct member *member, const json_t *held)
{
    pthread_mutex_lock(&member->lock);
    for (const struct attempt *attempt = member->attempts; attempt; attempt = attempt->next)
        if (!held || (strcmp(attempt->job, json_get_text(held, "id", "")) == 0 &&
                      attempt->number == json_get_number(held, "attempt", 0)))
            flag_raise(attempt->stop);
    pthread_mutex_unlock(&member->lock);
}

static void *run_heartbeats(void *context)
{
    struct member *member = context;
    struct client *client = client_copy(member->pool->client);
    for (flag_lower(member->nudge); !flag_wait(member->flags.over, 0); flag_lower(member->nudge)) {
        json_t *work = describe_work(member);
        json_t *answer =
            long_poll(member, client, "heartbeat", member->heartbeat, work, member->nudge);
        const json_t *stop = json_object_get(answer, "stop");
        for (size_t i = 0; i < json_array_size(stop); i++)
            stop_attempts(member, json_array_get(stop, i));
        json_decref(answer);
        json_decref(work);
        flag_wait(member->nudge, 0.05); /* Time for those to end, or they are named again. */
    }
    client_destroy(client);
    return NULL;
}

/* Returns whether any attempt is left. */
static bool collect_attempts(struct member *member)
{
    pthread_mutex_lock(&member->lock);
    if (member->attempts)
        member->pool->last_busy = clock_seconds();
    for (struct attempt **link = &member->attempts, *attempt; (attempt = *link);) {
        if (attempt->ended) {
            *link = attempt->next;
            attempt_destroy(attempt);
        } else {
            link = &attempt->next;
        }
    }
    bool busy = member->attempts;
    pthread_mutex_unlock(&member->lock);
    return busy;
}

static void drain(struct member *member, enum member_end end, const char *reason)
{
    if (member->end != MEMBER_LEFT)
        member->end = end;
    if (atomic_exchange(&member->draining, true))
        return;
    member->drain_start = clock_seconds();
    log_event("pool.draining", NULL, "%s", reason);
    flag_raise(member->nudge);
}

static bool leave_now(struct member *member, const char *reason)
{
    member->end = MEMBER_LEFT;
    log_event("pool.stopping", NULL, "%s", reason);
    return true;
}

/* Acts on all that has happened, and returns whether the membership is over. If it is not, *due is
 * when to look again. */
static bool review(struct member *member, int *signals_seen, double *due)
{
    const struct pool *pool = member->pool;
    for (struct signalfd_siginfo taken; read(pool->signals, &taken, sizeof taken) > 0;) {
        if (++*signals_seen > 1 || pool->options->local)
            return leave_now(member, "Its jobs go back to the queue.");
        drain(member, MEMBER_LEFT, "It leaves when its jobs end; signal it again to stop them.");
    }
    if (flag_wait(member->flags.disk_fault, 0))
        drain(member, MEMBER_DISK_FAULT, "Its disk is full or read-only.");
    bool closed = flag_wait(member->flags.closed, 0), busy = collect_attempts(member);
    pthread_mutex_lock(&member->lock);
    bool refused = member->refusal;
    double give_up = member->away_since + absence_limit;
    pthread_mutex_unlock(&member->lock);
    if (refused || (closed && !busy))
        return true;

    double now = clock_seconds(), idle_exit = pool->options->idle_exit;
    if (now >= pool->end_time)
        return leave_now(member, "Its time is up, so its jobs go back to the queue.");
    if (idle_exit == 0 && member->end != MEMBER_LEFT)
        give_up = INFINITY;
    if (now >= give_up)
        return leave_now(member, "The server has been away for too long.");
    *due = fmin(pool->end_time, give_up);
    if (idle_exit > 0 && !busy && now >= pool->last_busy + idle_exit)
        drain(member, MEMBER_LEFT, "It is idle.");
    if (idle_exit > 0 && !busy && !member->draining)
        *due = fmin(*due, pool->last_busy + idle_exit);
    if (member->draining && now >= member->drain_start + claim_grace)
        flag_raise(member->end_claim);
    else if (member->draining)
        *due = fmin(*due, member->drain_start + claim_grace);
    return false;
}

static void serve(struct member *member)
{
    pthread_t claims = thread_start(run_claims, member);
    pthread_t heartbeats = thread_start(run_heartbeats, member);
    int signals_seen = 0;
    for (double due; !review(member, &signals_seen, &due); flag_lower(member->flags.changed))
        flag_wait_either(member->flags.changed, member->pool->signals, due - clock_seconds());
    member->draining = true;
    flag_raise(member->flags.over);
    flag_raise(member->nudge);
    flag_raise(member->end_claim);
    pthread_join(claims, NULL);
    pthread_join(heartbeats, NULL);
    stop_attempts(member, NULL);
    for (; collect_attempts(member); flag_lower(member->flags.changed))
        flag_wait(member->flags.changed, INFINITY);
}

static enum member_end leave(struct member *member, struct error *err)
{
    if (member->refusal) {
        *err = member->refusal_reason;
        return member->end == MEMBER_LEFT ? MEMBER_LEFT
               : member->refusal == 404   ? MEMBER_FORGOTTEN
                                          : MEMBER_REFUSED;
    }
    /* If this fails, the lease runs out to the same effect. */
    struct client_request request = {.method = "DELETE", .path = member->path, .stall_timeout = 2};
    client_send(member->pool->client, &request, NULL, err);
    return member->end;
}

enum member_end member_run(struct pool *pool, const json_t *terms, struct error *err)
{
    char *id = client_escape(json_get_text(terms, "id", ""));
    struct member member = {.pool = pool,
                            .path = memory_format("/v1/workers/%s", id),
                            .heartbeat = json_get_number(terms, "heartbeat", 1),
                            .end = MEMBER_FORGOTTEN,
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .away_since = INFINITY};
    int *flags[] = {&member.flags.changed, &member.flags.disk_fault,
                    &member.flags.closed,  &member.flags.over,
                    &member.nudge,         &member.end_claim};
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        *flags[i] = flag_create();
    serve(&member);
    enum member_end end = leave(&member, err);
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        close(*flags[i]);
    free(member.path);
    free(id);
    return end;
}
