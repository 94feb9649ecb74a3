/* Starting, restarting and stopping the local pool. */
#include "commands/local_pool.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "queue/pools.h"

#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_ARGUMENTS = 16, GRACE_SECONDS = 10 };

static const double min_pause = 0.1, max_pause = 10;

/* The token goes by the environment, which unlike a command line is private. */
static char **environment_with(char *token_entry)
{
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **entries = NEW(char *, count + 2);
    for (size_t i = 0; i < count; i++)
        if (strncmp(environ[i], token_entry, strcspn(token_entry, "=") + 1) != 0)
            entries[kept++] = environ[i];
    entries[kept] = token_entry;
    return entries;
}

/* In its own process group, so that Ctrl-C reaches the server alone, which then stops it. */
static int spawn(pid_t *child, const char *const arguments[], const char *secret, struct error *err)
{
    char *token_entry = memory_format("POREBOUND_TOKEN=%s", secret);
    char **environment = environment_with(token_entry);
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSID);
    int failure =
        posix_spawn(child, arguments[0], NULL, &attributes, (char **)arguments, environment);
    posix_spawnattr_destroy(&attributes);
    free(environment);
    free(token_entry);
    if (!failure)
        return 0;
    *child = 0;
    return error_set(err, ERROR_INTERNAL, "", "Cannot start %s: %s.", arguments[0],
                     strerror(failure));
}

static int start(struct local_pool *pool, struct error *err)
{
    static const struct loss loss = {OUTCOME_LOST, "The local pool ended.", true};
    const struct serve_options *options = pool->options;
    if (pools_release(pool->queue, STORE_LOCAL_POOL, &loss, err) < 0)
        return -1;
    char *secret = store_token_create(queue_store(pool->queue), STORE_LOCAL_POOL, ROLE_WORKER, err);
    if (!secret)
        return -1;
    char *program = file_installed("libexec/porebound/porebound-pool"), ranks[16];
    snprintf(ranks, sizeof ranks, "%d", options->local_ranks);
    const char *arguments[MAX_ARGUMENTS] = {program, "--local"};
    const char *const valued[][2] = {{"--name", "local"},
                                     {"--server", pool->url},
                                     {"--ranks", options->local_ranks > 0 ? ranks : NULL},
                                     {"--memory", options->local_memory},
                                     {"--ca-file", options->http.certificate}};
    for (size_t i = 0, count = 2; i < COUNT_OF(valued); i++) {
        if (valued[i][1]) {
            arguments[count++] = valued[i][0];
            arguments[count++] = valued[i][1];
        }
    }
    int status = spawn(&pool->child, arguments, secret, err);
    free(program);
    free(secret);
    return status;
}

double local_pool_update(struct local_pool *pool)
{
    int status;
    if (pool->child && waitpid(pool->child, &status, WNOHANG) == pool->child) {
        log_event("pool.ended", NULL, "The local pool ended (%s %d), and is started again.",
                  WIFSIGNALED(status) ? "signal" : "status",
                  WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status));
        pool->child = 0;
        if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)
            pool->pause = 0; /* It did not end of its own accord. */
    }
    double now = clock_seconds();
    if (pool->child || pool->options->local_ranks == 0)
        return max_pause;
    if (now < pool->next_start)
        return pool->next_start - now;
    bool ran_long = now > pool->next_start + max_pause;
    pool->pause = ran_long ? min_pause : fmin(fmax(2 * pool->pause, min_pause), max_pause);
    pool->next_start = now + pool->pause;
    struct error err;
    if (start(pool, &err) < 0)
        log_event("pool.failed", NULL, "%s", err.message);
    return pool->pause;
}

static void end_child(pid_t child)
{
    sigset_t ended;
    sigemptyset(&ended);
    sigaddset(&ended, SIGCHLD);
    kill(child, SIGTERM);
    double deadline = clock_seconds() + GRACE_SECONDS;
    while (waitpid(child, NULL, WNOHANG) == 0) {
        if (clock_seconds() > deadline)
            kill(child, SIGKILL);
        sigtimedwait(&ended, NULL, &(struct timespec){.tv_sec = 1});
    }
}

void local_pool_stop(struct local_pool *pool)
{
    static const struct loss loss = {OUTCOME_INTERRUPTED,
                                     "The server stopped, and its local pool with it."};
    if (pool->child)
        end_child(pool->child);
    pool->child = 0;
    struct error ignored; /* The next start does this again. */
    pools_release(pool->queue, STORE_LOCAL_POOL, &loss, &ignored);
}
