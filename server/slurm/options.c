/* The --slurm-* options of `porebound serve`. */
#include "slurm/slurm.h"

#include "base/memory.h"
#include "base/option.h"

#include <fnmatch.h>
#include <string.h>

enum {
    ENABLE = 0x2000,
    PARTITION,
    ACCOUNT,
    NODES,
    RANKS,
    MEMORY,
    TIME,
    ALLOCATIONS,
    IDLE_EXIT,
    URL,
    CA_FILE,
    FOLDER,
    LAUNCHER,
    ARGUMENT,
    INTERVAL,
    OPTION_END
};

static const struct argp_option option_table[] = {
    {"slurm", ENABLE, NULL, 0, "Ask Slurm for pools while jobs wait; any option below implies it"},
    {"slurm-partition", PARTITION, "NAME", 0, "The partition (default: Slurm's)"},
    {"slurm-account", ACCOUNT, "NAME", 0, "The account to charge (default: Slurm's)"},
    {"slurm-nodes", NODES, "N", 0, "Nodes in each allocation (default: 1)"},
    {"slurm-ranks", RANKS, "N", 0, "Cores on each node (default: 1)"},
    {"slurm-memory", MEMORY, "SIZE", 0, "Memory on each node, such as 64G (default: Slurm's)"},
    {"slurm-time", TIME, "TIME", 0, "Time limit of each allocation, such as 4h (default: 1h)"},
    {"slurm-max-allocations", ALLOCATIONS, "N", 0, "The most allocations at once (default: 1)"},
    {"slurm-idle-exit", IDLE_EXIT, "TIME", 0, "An idle pool leaves after this long (default: 60s)"},
    {"slurm-url", URL, "URL", 0, "This server as the nodes reach it (default: where it listens)"},
    {"slurm-ca-file", CA_FILE, "FILE", 0, "Certificates that the pools trust for HTTPS"},
    {"slurm-folder", FOLDER, "DIR", 0,
     "A folder that the nodes share with this host (default: ~/.local/state/porebound/slurm)"},
    {"slurm-launcher", LAUNCHER, "NAME", 0, "mpiexec, srun, or auto: srun for several nodes"},
    {"slurm-argument", ARGUMENT, "ARG", 0, "One more argument for sbatch; may be repeated"},
    {"slurm-interval", INTERVAL, "TIME", 0, "The time between calls of squeue (default: 15s)"},
    {0}};

static void read_value(struct slurm_options *options, int key, const char *text,
                       const struct argp_state *state)
{
    if (key == NODES)
        options->nodes = option_count(text, 1, 10000, state);
    else if (key == RANKS)
        options->ranks_per_node = option_count(text, 1, 10000, state);
    else if (key == ALLOCATIONS)
        options->max_allocations = option_count(text, 1, 10000, state);
    else if (key == MEMORY)
        options->memory_per_node = option_bytes(text, 1e6, state);
    else if (key == TIME)
        options->time_limit = option_seconds(text, 0.1, state);
    else if (key == IDLE_EXIT)
        options->idle_exit = option_seconds(text, 0.1, state);
    else if (key == INTERVAL)
        options->interval = option_seconds(text, 0.1, state);
    else if (key == ARGUMENT)
        options->sbatch_arguments[options->sbatch_argument_count++] = text;
    else if (key == PARTITION)
        options->partition = text;
    else if (key == ACCOUNT)
        options->account = text;
    else if (key == URL)
        options->server_url = text;
    else if (key == CA_FILE)
        options->ca_file = text;
    else if (key == FOLDER)
        options->folder = text;
    else if (key == LAUNCHER)
        options->launcher = text;
}

/* The server could not follow the job that sbatch makes with one of these. */
static bool is_unsupported(const char *argument)
{
    static const char *const patterns[] = {"--cluster",    "--cluster=*", "--clusters",
                                           "--clusters=*", "-M*",         "--array*",
                                           "-a*",          "--wait",      "-W"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], argument, 0) == 0)
            return true;
    return false;
}

/* A bare number is minutes or megabytes to Slurm, and seconds or bytes everywhere else here. */
static void check_value(const struct slurm_options *options, int key, const char *text,
                        const struct argp_state *state)
{
    bool bare = text && !text[strspn(text, "0123456789.")];
    if (key == TIME && bare)
        argp_error(state, "--slurm-time needs its unit, as in %sm, or the form HH:MM:SS.", text);
    if (key == MEMORY && bare)
        argp_error(state, "--slurm-memory takes a size with its unit, such as 64G.");
    if (key == LAUNCHER && text && strcmp(text, "auto") != 0 && strcmp(text, "mpiexec") != 0 &&
        strcmp(text, "srun") != 0)
        argp_error(state, "--slurm-launcher is auto, mpiexec or srun, not '%s'.", text);
    if (key == ARGUMENT && text && is_unsupported(text))
        argp_error(state,
                   "--slurm-argument %s is not supported: each allocation is one job on the "
                   "default cluster. Set SLURM_CONF to choose another.",
                   text);
    if (key == ARGUMENT && options->sbatch_argument_count == COUNT_OF(options->sbatch_arguments))
        argp_error(state, "Give --slurm-argument at most %d times.",
                   options->sbatch_argument_count);
}

static error_t parse_option(int key, char *text, struct argp_state *state)
{
    struct slurm_options *options = state->input;
    if (key == ARGP_KEY_INIT) {
        *options = (struct slurm_options){.nodes = 1,
                                          .ranks_per_node = 1,
                                          .time_limit = 3600,
                                          .idle_exit = 60,
                                          .interval = 15,
                                          .max_allocations = 1,
                                          .launcher = "auto"};
    } else if (key == ARGP_KEY_END) {
        if (options->nodes > 1 && strcmp(options->launcher, "mpiexec") == 0)
            argp_error(state, "Only srun can use several nodes. Leave out --slurm-launcher.");
    } else if (key >= ENABLE && key < OPTION_END) {
        check_value(options, key, text, state);
        read_value(options, key, text, state);
        options->enabled = true;
    } else {
        return ARGP_ERR_UNKNOWN;
    }
    return 0;
}

const struct argp slurm_argp = {option_table, parse_option};
