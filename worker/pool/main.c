/* The options of `porebound worker`. */
#include "base/log.h"
#include "base/option.h"
#include "pool/pool.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *argp_program_version = "porebound " POREBOUND_VERSION;

enum {
    RANKS = 'n',
    MEMORY = 256,
    NAME,
    SCRATCH,
    CACHE_SIZE,
    IDLE_EXIT,
    TIME_LIMIT,
    LAUNCHER,
    LOCAL
};

static const struct argp_option option_table[] = {
    {"ranks", RANKS, "N", 0, "Cores to offer (default: all that this process may use)"},
    {"memory", MEMORY, "SIZE", 0,
     "Memory to offer, such as 16G (default: 90 % of what it may use)"},
    {"name", NAME, "NAME", 0, "What the server calls this pool (default: the host's name)"},
    {"scratch", SCRATCH, "DIR", 0,
     "Where jobs run; with several nodes, a folder that they share (default: TMPDIR or /tmp)"},
    {"cache-size", CACHE_SIZE, "SIZE", 0, "Room for uploads kept between jobs (default: 4G)"},
    {"idle-exit", IDLE_EXIT, "TIME", 0, "Leave after this long without a job, such as 90s or 5m"},
    {"time-limit", TIME_LIMIT, "TIME", 0,
     "Leave within this long, such as 4h or 04:00:00, and take no job whose limit is longer"},
    {"launcher", LAUNCHER, "NAME", 0,
     "mpiexec, srun, or auto: srun in a Slurm allocation of several nodes (default)"},
    {"local", LOCAL, NULL, OPTION_HIDDEN},
    {0}};

static enum launch_method read_launcher(const char *text, const struct argp_state *state)
{
    if (strcmp(text, "mpiexec") == 0)
        return LAUNCH_MPIEXEC;
    if (strcmp(text, "auto") == 0)
        return LAUNCH_AUTO;
    if (strcmp(text, "srun") != 0)
        argp_error(state, "--launcher is auto, mpiexec or srun, not '%s'.", text);
    if (!getenv("SLURM_JOB_ID"))
        argp_error(state, "--launcher srun works only inside a Slurm allocation.");
    return LAUNCH_SRUN;
}

static error_t parse_option(int key, char *text, struct argp_state *state)
{
    struct pool_options *options = state->input;
    switch (key) {
    case ARGP_KEY_INIT:
        state->child_inputs[0] = &options->client;
        return 0;
    case RANKS:
        options->ranks = option_count(text, 1, 1000000, state);
        return 0;
    case MEMORY:
        options->memory = option_bytes(text, 1e6, state);
        return 0;
    case NAME:
        options->name = text;
        return 0;
    case SCRATCH:
        options->scratch = text;
        return 0;
    case CACHE_SIZE:
        options->cache_size = option_bytes(text, 0, state);
        return 0;
    case IDLE_EXIT:
        options->idle_exit = option_seconds(text, 0, state);
        return 0;
    case TIME_LIMIT:
        if (strcmp(text, "UNLIMITED") != 0) /* As squeue puts it. */
            options->time_limit = option_seconds(text, 0, state);
        return 0;
    case LAUNCHER:
        options->launcher = read_launcher(text, state);
        return 0;
    case LOCAL:
        options->local = true;
        options->client.own_certificate = true;
        options->client.no_proxy = true;
        options->launcher = LAUNCH_MPIEXEC;
        return 0;
    default:
        return ARGP_ERR_UNKNOWN;
    }
}

static void fill_capacity(struct pool_options *options)
{
    int cores = launch_cores(options->launcher);
    if (options->ranks > cores)
        log_event("pool.oversubscribed", NULL, "%d ranks on %d cores will run very slowly.",
                  options->ranks, cores);
    if (options->ranks == 0)
        options->ranks = cores;
    if (options->memory == 0)
        options->memory = floor(0.9 * launch_memory(options->launcher));
}

int main(int count, char **arguments)
{
    static const struct argp_child children[] = {{&client_argp}, {0}};
    static const struct argp parser = {
        option_table, parse_option, NULL,
        "Run a server's jobs on this host, or in this batch allocation.\v"
        "On SIGTERM or SIGINT the pool finishes its jobs and leaves. After a second signal it "
        "hands them back to the queue at once.",
        children};
    char host[HOST_NAME_MAX + 1] = "", program[] = "porebound worker";
    gethostname(host, sizeof host - 1);
    const char *temporary = getenv("TMPDIR");
    struct pool_options options = {.name = host,
                                   .scratch = temporary && *temporary ? temporary : "/tmp",
                                   .cache_size = 0x4p30};
    arguments[0] = program;
    argp_err_exit_status = 2;
    argp_parse(&parser, count, arguments, 0, NULL, &options);
    fill_capacity(&options);
    struct error err;
    if (pool_run(&options, &err) == 0)
        return 0;
    fprintf(stderr, "%s: %s\n", program, err.message);
    bool is_users_mistake =
        err.code == ERROR_INVALID || err.code == ERROR_DENIED || err.code == ERROR_NOT_FOUND;
    return is_users_mistake ? 2 : 1;
}
