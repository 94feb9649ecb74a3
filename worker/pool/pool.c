/* A pool's main loop: it waits for its disk and for the server, joins, and runs a session. */
#include "pool/pool.h"

#include "base/clock.h"
#include "base/flag.h"
#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "pool/session.h"

#include <limits.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <unistd.h>

/* Seconds before a disk that is nearly full, and has gained no room, is given another job. */
static const double disk_retry_interval = 60;

/* Returns false if the pool should leave instead. */
static bool sleep_unless_leaving(const struct pool *pool, double seconds)
{
    double idle_exit = pool->options->idle_exit;
    double end = fmin(pool->end_time, idle_exit > 0 ? pool->last_busy + idle_exit : INFINITY);
    return !flag_wait(pool->signals, seconds) && clock_seconds() < end;
}

static bool wait_for_disk(struct pool *pool)
{
    cache_trim(&pool->cache, 0);
    double room = scratch_free_bytes(&pool->scratch), retry = clock_seconds() + disk_retry_interval;
    log_event("pool.paused", NULL, "It takes no jobs until there is room in %s.",
              pool->options->scratch);
    for (struct error err;;) {
        if (scratch_check(&pool->scratch, &err) < 0)
            retry = 0;
        else if (clock_seconds() >= retry || !scratch_is_nearly_full(&pool->scratch) ||
                 scratch_free_bytes(&pool->scratch) > 1.1 * room)
            return true;
        if (!sleep_unless_leaving(pool, 0.5))
            return false;
    }
}

static json_t *describe(const struct pool *pool)
{
    const struct pool_options *options = pool->options;
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, sizeof host - 1);
    double left = pool->end_time - clock_seconds();
    return json_pack("{so so si si sf so* ss* ss}", "name", json_text(options->name), "host",
                     json_text(host), "ranks", options->ranks, "nodes",
                     launch_nodes(options->launcher), "memory", options->memory, "time_left",
                     isfinite(left) ? json_real(fmax(left, 0)) : NULL, "allocation",
                     options->local ? NULL : getenv("SLURM_JOB_ID"), "version", POREBOUND_VERSION);
}

/* Leaves *terms NULL, without failing, if the pool was told to leave first. */
static int join(struct pool *pool, json_t **registration, struct error *err)
{
    for (int tries = 0;; tries++) {
        json_t *body = describe(pool);
        struct client_request request = {.method = "POST",
                                         .path = "/v1/workers",
                                         .body = body,
                                         .stall_timeout = 20,
                                         .stop_descriptor = pool->signals};
        struct client_reply reply;
        int status = client_send(pool->client, &request, &reply, err);
        json_decref(body);
        *registration = status == 0 ? reply.body : NULL;
        if (status == 0)
            return 0;
        json_decref(reply.body);
        if (!client_may_retry(&reply, err))
            return -1;
        if (tries == 0)
            log_event("server.away", NULL, "%s The pool keeps trying.", err->message);
        if (!sleep_unless_leaving(pool, fmin(ldexp(0.05, tries), 2)))
            return flag_wait(pool->signals, 0) ? 0 : -1;
    }
}

static int keep_joining(struct pool *pool, struct error *err)
{
    enum session_end end =
        scratch_check(&pool->scratch, err) < 0 ? SESSION_DISK_FAULT : SESSION_FORGOTTEN;
    while (end == SESSION_FORGOTTEN || (end == SESSION_DISK_FAULT && wait_for_disk(pool))) {
        json_t *registration;
        int status = join(pool, &registration, err);
        if (!registration)
            return status;
        log_event("pool.joined", NULL, "server=%s name=%s ranks=%d memory=%.1fGB",
                  client_url(pool->client), pool->options->name, pool->options->ranks,
                  pool->options->memory / 1e9);
        end = session_run(pool, registration, err);
        json_decref(registration);
        log_event(end == SESSION_FORGOTTEN ? "pool.forgotten" : "pool.left", NULL, "name=%s",
                  pool->options->name);
    }
    return end == SESSION_REFUSED ? -1 : 0;
}

static int open_signals(bool local)
{
    sigset_t leaving;
    sigemptyset(&leaving);
    sigaddset(&leaving, SIGTERM);
    sigaddset(&leaving, SIGINT);
    sigprocmask(SIG_BLOCK, &leaving, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (local)
        prctl(PR_SET_PDEATHSIG, SIGTERM);
    return signalfd(-1, &leaving, SFD_CLOEXEC | SFD_NONBLOCK);
}

/* A little early, so that the pool hands back its jobs before the batch system kills it. */
static double end_time(double limit)
{
    return limit > 0 ? clock_seconds() + limit - fmin(15, limit / 10) : INFINITY;
}

int pool_run(const struct pool_options *options, struct error *err)
{
    umask(077); /* Scratch files are other people's work. */
    struct pool pool = {.options = options,
                        .signals = open_signals(options->local),
                        .client = client_create(&options->client, err),
                        .end_time = end_time(options->time_limit),
                        .last_busy = clock_seconds()};
    int status = pool.client ? scratch_create(&pool.scratch, options->scratch, err) : -1;
    if (status == 0) {
        pool.cache = (struct cache){memory_format("%s/cache", pool.scratch.path),
                                    options->cache_size, PTHREAD_MUTEX_INITIALIZER};
        status = keep_joining(&pool, err);
        free(pool.cache.folder);
        scratch_destroy(&pool.scratch);
    }
    client_destroy(pool.client);
    close(pool.signals);
    return status;
}
