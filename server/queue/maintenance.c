/* Two threads, so that a long deletion cannot delay the expiry of a lease. */
#include "queue/maintenance.h"

#include "base/clock.h"
#include "base/flag.h"
#include "base/thread.h"
#include "queue/internal.h"
#include "queue/pools.h"
#include "store/files.h"
#include "store/jobs.h"
#include "store/studies.h"

#include <math.h>
#include <unistd.h>

enum { CHECKS_PER_LEASE = 20, LEASES_REMEMBERED = 10, TASK_COUNT = 2 };

static const double reclaim_interval = 2, max_expiry_interval = 600;

struct task {
    struct maintenance *maintenance;
    void (*work)(struct maintenance *maintenance, double elapsed);
    double period;
    int wakeup; /* A flag. */
    pthread_t thread;
};

struct maintenance {
    struct queue *queue;
    atomic_bool stopping;
    struct task tasks[TASK_COUNT];
    double next_expiry;
};

static void expire_leases(struct maintenance *maintenance, double elapsed)
{
    struct queue *queue = maintenance->queue;
    double lease = queue->settings.lease;
    /* Time in which this process was stalled does not count against the leases. */
    heartbeats_advance(queue->heartbeats, fmin(elapsed, 3 * lease / CHECKS_PER_LEASE),
                       LEASES_REMEMBERED * lease);
    struct error ignored; /* A full disk shows in the requests that it fails. */
    pools_expire(queue, &ignored);
}

static void log_expired(const json_t *rows, bool are_jobs)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const char *id = text_of(json_array_get(rows, i), "id");
        if (are_jobs)
            log_event("job.deleted", id, "by=retention");
        else
            log_event("study.deleted", NULL, "study=%s by=retention", id);
    }
}

/* Returns whether there may be more. */
static bool expire_some(struct queue *queue)
{
    double before = clock_wall() - queue->settings.retention;
    struct transaction *tx = store_write(queue->store);
    json_t *jobs = store_jobs_expire(tx, before), *studies = store_studies_ended(tx, before);
    for (size_t i = 0; i < json_array_size(studies); i++)
        store_jobs_delete(tx, text_of(json_array_get(studies, i), "id"));
    int file_count = store_files_expire(tx, before);
    struct error ignored;
    bool done = store_end(tx, 0, &ignored) == 0, more = done && json_array_size(jobs) > 0;
    if (done) {
        log_expired(jobs, true);
        log_expired(studies, false);
    }
    if (done && file_count > 0)
        log_event("file.deleted", NULL, "count=%d by=retention", file_count);
    json_decref(jobs);
    json_decref(studies);
    return more;
}

static void reclaim_space(struct maintenance *maintenance, double elapsed)
{
    (void)elapsed;
    struct queue *queue = maintenance->queue;
    double retention = queue->settings.retention;
    if (retention > 0 && clock_seconds() >= maintenance->next_expiry) {
        while (expire_some(queue) && !maintenance->stopping)
            ;
        maintenance->next_expiry = clock_seconds() + fmin(retention / 10, max_expiry_interval);
    }
    blobs_empty_trash(queue->store);
    blobs_keep_reserve(store_folder(queue->store));
}

static void *run_periodically(void *argument)
{
    struct task *task = argument;
    double last = clock_seconds();
    while (!task->maintenance->stopping) {
        double now = clock_seconds(), next = now + task->period;
        task->work(task->maintenance, now - last);
        last = now;
        if (flag_wait(task->wakeup, next - clock_seconds()))
            flag_lower(task->wakeup);
    }
    return NULL;
}

struct maintenance *maintenance_start(struct queue *queue)
{
    struct maintenance *maintenance = NEW(struct maintenance, 1);
    *maintenance = (struct maintenance){
        .queue = queue,
        .tasks = {{maintenance, reclaim_space, reclaim_interval},
                  {maintenance, expire_leases, queue->settings.lease / CHECKS_PER_LEASE}},
    };
    for (struct task *task = maintenance->tasks; task < maintenance->tasks + TASK_COUNT; task++) {
        task->wakeup = flag_create();
        task->thread = thread_start(run_periodically, task);
    }
    return maintenance;
}

void maintenance_stop(struct maintenance *maintenance)
{
    maintenance->stopping = true;
    for (int i = 0; i < TASK_COUNT; i++) {
        flag_raise(maintenance->tasks[i].wakeup);
        pthread_join(maintenance->tasks[i].thread, NULL);
        close(maintenance->tasks[i].wakeup);
    }
    free(maintenance);
}

void maintenance_reclaim_space(struct maintenance *maintenance)
{
    flag_raise(maintenance->tasks[0].wakeup);
}
