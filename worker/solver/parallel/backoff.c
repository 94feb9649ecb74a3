/* Every wait in MPICH, and so in PETSc and HYPRE, polls through UCX's ucp_worker_progress. The
 * dynamic linker gives MPICH the function of that name below, which calls the real one, and sleeps
 * between polls if the thread has lately had to queue for a core. On free cores it only spins:
 * waking takes longer than a message does, so one rank's sleep would put the next to sleep.
 *
 * sched_yield would not serve. The launcher gives each rank its own session, and Linux's automatic
 * groups then keep a yield from reaching another rank.
 */
#include "parallel/backoff.h"

#include "algebra/scalar.h"
#include "base/clock.h"

#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>

/* In seconds. The first two are near the best of a few tried with four ranks on two busy cores. */
static const double SPIN = 20e-6, SHORTEST_SLEEP = 50e-6, LONGEST_SLEEP = 1e-3;
static const double SLEEP_FRACTION = 0.125; /* Of the wait so far. */
static const double WORK_GAP = 5e-6;        /* Polls further apart had work between them. */

/* A thread is crowded if it queued for this fraction of an interval of a few time slices. */
static const double CROWDED_FRACTION = 0.1, CROWDING_INTERVAL = 0.02;

enum { TIMER_SLACK_NANOSECONDS = 1000 }; /* Linux's default would add 50 us to each sleep. */

void backoff_enable(void)
{
    prctl(PR_SET_TIMERSLACK, TIMER_SLACK_NANOSECONDS);
}

/* The seconds that this thread has been ready to run but not running; 0 if Linux does not say. */
static double seconds_queued(void)
{
    char line[128] = "";
    FILE *stream = fopen("/proc/thread-self/schedstat", "re");
    if (!stream)
        return 0;
    const char *second_field = fgets(line, sizeof line, stream) ? strchr(line, ' ') : NULL;
    fclose(stream);
    return second_field ? 1e-9 * strtod(second_field, NULL) : 0;
}

static bool is_crowded(double now)
{
    static _Thread_local struct {
        double time, queued;
        bool is_crowded;
    } last;
    double elapsed = now - last.time;
    if (elapsed > CROWDING_INTERVAL) {
        double queued = seconds_queued();
        last.is_crowded = queued - last.queued > CROWDED_FRACTION * elapsed;
        last.queued = queued;
        last.time = now;
    }
    return last.is_crowded;
}

typedef unsigned progress_function(void *worker);
progress_function ucp_worker_progress;

/* Returns the number of events. */
unsigned ucp_worker_progress(void *worker)
{
    static _Thread_local progress_function *real_progress;
    static _Thread_local double wait_start, last_poll;
    if (!real_progress)
        real_progress = (progress_function *)dlsym(RTLD_NEXT, "ucp_worker_progress");

    unsigned events = real_progress(worker);
    double now = clock_seconds();
    if (events > 0 || now - last_poll > WORK_GAP)
        wait_start = now;
    double waited = now - wait_start;
    if (waited > SPIN && is_crowded(now)) {
        double seconds = clamp(SLEEP_FRACTION * waited, SHORTEST_SLEEP, LONGEST_SLEEP);
        nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * seconds)}, NULL);
        now = clock_seconds();
    }
    last_poll = now;
    return events;
}
