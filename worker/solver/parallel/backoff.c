/* Every wait in MPICH, and so in PETSc and HYPRE, polls through UCX's ucp_worker_progress. The
 * dynamic linker gives MPICH the function of that name below, which calls the real one and then
 * sleeps if the polls have long been in vain.
 *
 * It sleeps rather than calls sched_yield, which would hand a whole time slice to unrelated work.
 */
#include "parallel/backoff.h"

#include "algebra/scalar.h"
#include "base/clock.h"

#include <dlfcn.h>
#include <sys/prctl.h>
#include <time.h>

/* In seconds. A message between running ranks arrives within the spin. After that, each sleep is a
 * fraction of the wait so far, which bounds what sleeping can add to a wait on idle cores. */
static const double SPIN = 30e-6, LONGEST_SLEEP = 1e-3, SLEEP_FRACTION = 0.125;

static const double WORK_GAP = 5e-6;     /* Polls further apart than this had work between them. */
enum { TIMER_SLACK_NANOSECONDS = 1000 }; /* Linux's default would add 50 us to each sleep. */

void backoff_enable(void)
{
    prctl(PR_SET_TIMERSLACK, TIMER_SLACK_NANOSECONDS);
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
    if (waited > SPIN) {
        double seconds = min(SLEEP_FRACTION * waited, LONGEST_SLEEP);
        nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * seconds)}, NULL);
        now = clock_seconds();
    }
    last_poll = now;
    return events;
}
