/* The thread that manages the allocations. Others see only a description that it publishes, so a
 * slow Slurm never holds up a request. */
#include "slurm/slurm.h"

#include "base/clock.h"
#include "base/flag.h"
#include "base/log.h"
#include "base/thread.h"
#include "slurm/autoscaler.h"

#include <string.h>
#include <unistd.h>

static const double min_round_gap = 0.1; /* Seconds between rounds, however fast jobs arrive. */

struct slurm {
    struct autoscaler autoscaler;
    int wakeup, stop; /* Flags. */
    pthread_t thread;
    pthread_mutex_t lock; /* For the description. */
    json_t *description;
};

static void publish(struct slurm *slurm)
{
    json_t *description = autoscaler_describe(&slurm->autoscaler);
    pthread_mutex_lock(&slurm->lock);
    json_decref(slurm->description);
    slurm->description = description;
    pthread_mutex_unlock(&slurm->lock);
}

static void *run(void *context)
{
    struct slurm *slurm = context;
    for (double due = 0; !flag_wait_either(slurm->stop, slurm->wakeup, due - clock_seconds());) {
        flag_lower(slurm->wakeup);
        due = autoscaler_update(&slurm->autoscaler);
        publish(slurm);
        flag_wait(slurm->stop, min_round_gap);
    }
    flag_lower(slurm->stop);
    autoscaler_cancel_pending(&slurm->autoscaler);
    return NULL;
}

static void destroy(struct slurm *slurm)
{
    batch_clear(&slurm->autoscaler.batch);
    free(slurm->autoscaler.record_path);
    free(slurm->autoscaler.allocations);
    json_decref(slurm->description);
    close(slurm->wakeup);
    close(slurm->stop);
    free(slurm);
}

/* Some time goes on starting the pool, and it leaves a little early. */
static struct slurm_capacity capacity_of(const struct slurm_options *options)
{
    double limit = batch_time_limit(options);
    return (struct slurm_capacity){.ranks = options->nodes * options->ranks_per_node,
                                   .nodes = options->nodes,
                                   .memory = options->nodes * options->memory_per_node,
                                   .seconds = limit - fmin(60, limit / 4)};
}

struct slurm *slurm_start(const struct slurm_options *options, const char *data_folder,
                          const char *listening_url, const struct slurm_host *host,
                          struct error *err)
{
    struct slurm *slurm = NEW(struct slurm, 1);
    *slurm =
        (struct slurm){.autoscaler = {.host = *host,
                                      .capacity = capacity_of(options),
                                      .record_path = memory_format("%s/slurm.json", data_folder)},
                       .wakeup = flag_create(),
                       .stop = flag_create(),
                       .lock = PTHREAD_MUTEX_INITIALIZER};
    struct autoscaler *autoscaler = &slurm->autoscaler;
    if (batch_prepare(&autoscaler->batch, options, listening_url, slurm->stop, err) < 0) {
        destroy(slurm);
        return NULL;
    }
    autoscaler_load(autoscaler);
    if (strstr(autoscaler->batch.url, "://127.0.0.1:"))
        log_event("slurm.loopback", NULL,
                  "Pools on other hosts cannot reach %s. Give --host, or --slurm-url.",
                  autoscaler->batch.url);
    publish(slurm);
    slurm->thread = thread_start(run, slurm);
    return slurm;
}

void slurm_stop(struct slurm *slurm)
{
    if (!slurm)
        return;
    flag_raise(slurm->stop);
    pthread_join(slurm->thread, NULL);
    destroy(slurm);
}

void slurm_wake(struct slurm *slurm)
{
    if (slurm)
        flag_raise(slurm->wakeup);
}

bool slurm_get_capacity(const struct slurm *slurm, struct slurm_capacity *capacity)
{
    if (slurm)
        *capacity = slurm->autoscaler.capacity;
    return slurm != NULL;
}

json_t *slurm_describe(struct slurm *slurm)
{
    if (!slurm)
        return json_null();
    pthread_mutex_lock(&slurm->lock);
    json_t *copy = json_deep_copy(slurm->description);
    pthread_mutex_unlock(&slurm->lock);
    return copy;
}
