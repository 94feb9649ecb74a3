/* Command lines and batch scripts are public on a cluster, so the token travels in a file that only
 * its owner can read. */
#include "slurm/batch.h"

#include "base/file.h"
#include "base/memory.h"
#include "slurm/tool.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char *reachable_url(const char *url)
{
    static const char *const wildcards[] = {"://0.0.0.0:", "://[::]:"};
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, sizeof host - 1);
    for (size_t i = 0; i < COUNT_OF(wildcards); i++) {
        const char *at = strstr(url, wildcards[i]);
        if (at)
            return memory_format("%.*s://%s:%s", (int)(at - url), url, host,
                                 at + strlen(wildcards[i]));
    }
    return memory_copy_text(url);
}

/* Not the data folder, which must be on a local disk. */
static char *default_folder(void)
{
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    return state && *state ? memory_format("%s/porebound/slurm", state)
                           : memory_format("%s/.local/state/porebound/slurm", home ? home : ".");
}

/* The scripts in the folder run as this account, so no other may be able to replace them. */
static int check_folder(const char *folder, struct error *err)
{
    struct stat status;
    if (stat(folder, &status) < 0 || access(folder, W_OK) < 0)
        return error_system(err, "Give --slurm-folder another folder. Cannot write in %s", folder);
    bool is_own = status.st_uid == geteuid();
    bool is_open = (status.st_mode & (S_IWGRP | S_IWOTH)) && !(status.st_mode & S_ISVTX);
    if (is_own && is_open)
        is_open = chmod(folder, status.st_mode & ALLPERMS & ~(S_IWGRP | S_IWOTH)) < 0;
    if (is_open || (!is_own && status.st_uid != 0))
        return error_set(
            err, ERROR_INVALID, "",
            "Another account can write in %s, and so could replace the pools' scripts. "
            "Give --slurm-folder a folder of your own.",
            folder);
    return 0;
}

int batch_prepare(struct batch *batch, const struct slurm_options *options,
                  const char *listening_url, int stop, struct error *err)
{
    *batch = (struct batch){.options = *options, .stop = stop};
    batch->url = reachable_url(options->server_url ? options->server_url : listening_url);
    if (options->ca_file && !(batch->ca_file = realpath(options->ca_file, NULL)))
        return error_system(err, "Cannot find --slurm-ca-file %s", options->ca_file);
    char *folder = options->folder ? memory_copy_text(options->folder) : default_folder();
    int status = file_make_folder(folder, err);
    if (status == 0 && !(batch->folder = realpath(folder, NULL)))
        status = error_system(err, "Cannot use %s", folder);
    free(folder);
    return status < 0 ? -1 : check_folder(batch->folder, err);
}

void batch_clear(struct batch *batch)
{
    free(batch->folder);
    free(batch->url);
    free(batch->ca_file);
}

double batch_time_limit(const struct slurm_options *options)
{
    return 60 * ceil(options->time_limit / 60);
}

static void write_quoted(FILE *script, const char *before, const char *word)
{
    fprintf(script, "%s'", before);
    for (; *word; word++)
        if (*word == '\'')
            fputs("'\\''", script);
        else
            fputc(*word, script);
    fputc('\'', script);
}

static void write_script(FILE *script, const struct batch *batch, const char *name,
                         const char *folder)
{
    const struct slurm_options *options = &batch->options;
    char *pool = file_installed("libexec/porebound/porebound-pool");
    write_quoted(script, "#!/bin/sh\nexec ", pool);
    free(pool);
    write_quoted(script, " --no-proxy --server ", batch->url);
    write_quoted(script, " --token-file ", folder);
    fprintf(script, "/token --name %s --launcher %s --ranks %d --idle-exit %g --time-limit %.0f",
            name, options->launcher, options->nodes * options->ranks_per_node, options->idle_exit,
            batch_time_limit(options));
    if (options->memory_per_node > 0)
        fprintf(script, " --memory %.0f", options->nodes * options->memory_per_node);
    if (options->nodes > 1)
        write_quoted(script, " --scratch ", folder);
    if (batch->ca_file)
        write_quoted(script, " --ca-file ", batch->ca_file);
    fputc('\n', script);
}

static int write_files(const struct batch *batch, const char *name, const char *token,
                       struct error *err)
{
    char *folder = memory_format("%s/%s", batch->folder, name);
    char *token_path = memory_format("%s/token", folder);
    char *script_path = memory_format("%s/pool.sbatch", folder);
    struct file_draft draft;
    int status = mkdir(folder, 0700) < 0 ? error_system(err, "Cannot create %s", folder)
                                         : file_draft_open(&draft, token_path, err);
    if (status == 0) {
        fchmod(fileno(draft.stream), 0600);
        fprintf(draft.stream, "%s\n", token);
        status = file_draft_commit(&draft, err);
    }
    if (status == 0 && (status = file_draft_open(&draft, script_path, err)) == 0) {
        write_script(draft.stream, batch, name, folder);
        status = file_draft_commit(&draft, err);
    }
    free(folder);
    free(token_path);
    free(script_path);
    return status;
}

/* Unchecked, since a path need not be UTF-8. */
static void add_owned(json_t *arguments, char *word)
{
    json_array_append_new(arguments, json_string_nocheck(word));
    free(word);
}

#define ADD(arguments, ...) add_owned(arguments, memory_format(__VA_ARGS__))

/* Slurm must not requeue a pool: its token ends with it, and the server asks for another. */
static json_t *sbatch_arguments(const struct batch *batch, const char *name, bool whole_cores)
{
    const struct slurm_options *options = &batch->options;
    json_t *arguments = json_pack("[sss]", "sbatch", "--parsable", "--no-requeue");
    ADD(arguments, "--nodes=%d", options->nodes);
    ADD(arguments, "--ntasks=%d", options->nodes * options->ranks_per_node);
    ADD(arguments, "--ntasks-per-node=%d", options->ranks_per_node);
    ADD(arguments, "--time=%.0f", batch_time_limit(options) / 60);
    if (whole_cores)
        ADD(arguments, "--threads-per-core=1");
    if (options->partition)
        ADD(arguments, "--partition=%s", options->partition);
    if (options->account)
        ADD(arguments, "--account=%s", options->account);
    if (options->memory_per_node > 0)
        ADD(arguments, "--mem=%.0fM", ceil(options->memory_per_node / 0x1p20));
    for (int i = 0; i < options->sbatch_argument_count; i++)
        ADD(arguments, "%s", options->sbatch_arguments[i]);
    ADD(arguments, "--job-name=porebound-%s", name);
    ADD(arguments, "--chdir=%s", batch->folder);
    ADD(arguments, "--output=%s.log", name);
    ADD(arguments, "%s/%s/pool.sbatch", batch->folder, name);
    return arguments;
}

/* On several nodes each step takes whole cores (see launch/command.c). Where Slurm counts hardware
 * threads, half of the ranks would be left without one, unless the allocation has a core for each.
 */
static bool needs_whole_cores(const struct slurm_options *options)
{
    for (int i = 0; i < options->sbatch_argument_count; i++)
        if (strstr(options->sbatch_arguments[i], "--hint") ||
            strstr(options->sbatch_arguments[i], "-per-core"))
            return false;
    return options->nodes > 1;
}

static char *run_sbatch(const struct batch *batch, const char *name, struct error *err)
{
    bool whole_cores = needs_whole_cores(&batch->options);
    char *output = tool_run(sbatch_arguments(batch, name, whole_cores), batch->stop, err);
    bool has_too_few_cores =
        !output && whole_cores && strstr(err->message, "node configuration is not available");
    return has_too_few_cores ? tool_run(sbatch_arguments(batch, name, false), batch->stop, err)
                             : output;
}

int batch_submit(const struct batch *batch, const char *name, const char *token,
                 struct batch_status *status, struct error *err)
{
    if (write_files(batch, name, token, err) < 0)
        return -1;
    char *output = run_sbatch(batch, name, err);
    if (!output)
        return -1;

    /* A site's wrapper may print other lines too. */
    char *rest = output;
    for (const char *line; (line = strsep(&rest, "\n"));) {
        int digits = (int)strspn(line, "0123456789");
        if (digits > 0 && (!line[digits] || line[digits] == ';'))
            snprintf(status->job, sizeof status->job, "%.*s", digits, line);
    }
    free(output);
    return 0;
}

/* --all includes hidden partitions, and --states=all the jobs that are suspended or have ended.
 * --user is no use: when the look-up of the user fails, squeue lists nothing and exits with 0. */
char *batch_list(const struct batch *batch, const json_t *names, struct error *err)
{
    char *filter = memory_copy_text("--name=");
    for (size_t i = 0; i < json_array_size(names); i++) {
        char *longer = memory_format("%s%sporebound-%s", filter, i > 0 ? "," : "",
                                     json_string_value(json_array_get(names, i)));
        free(filter);
        filter = longer;
    }
    json_t *arguments = json_pack("[sssss]", "squeue", "--noheader", "--all", "--states=all",
                                  "--format=|%U|%j|%i|%T|%r");
    add_owned(arguments, filter);
    return tool_run(arguments, batch->stop, err);
}

/* A state that is not listed, such as SUSPENDED, still holds its nodes. */
static enum batch_state state_named(const char *name)
{
    static const struct {
        const char *name;
        enum batch_state state;
    } states[] = {{"PENDING", BATCH_PENDING},       {"CONFIGURING", BATCH_PENDING},
                  {"COMPLETING", BATCH_COMPLETING}, {"STAGE_OUT", BATCH_COMPLETING},
                  {"COMPLETED", BATCH_COMPLETED},   {"FAILED", BATCH_FAILED},
                  {"BOOT_FAIL", BATCH_FAILED},      {"NODE_FAIL", BATCH_FAILED},
                  {"OUT_OF_MEMORY", BATCH_FAILED},  {"CANCELLED", BATCH_ENDED},
                  {"DEADLINE", BATCH_ENDED},        {"PREEMPTED", BATCH_ENDED},
                  {"REVOKED", BATCH_ENDED},         {"TIMEOUT", BATCH_ENDED}};
    for (size_t i = 0; i < COUNT_OF(states); i++)
        if (strcmp(name, states[i].name) == 0)
            return states[i].state;
    return BATCH_RUNNING;
}

/* A request that Slurm refuses can stay listed as a failed job, under the same name as the request
 * that followed it. Returns what follows the key for the job with the highest id, or NULL. */
static const char *find_latest(const char *list, const char *key)
{
    const char *latest = NULL;
    for (const char *at = strstr(list, key); at; at = strstr(at, key)) {
        at += strlen(key);
        if (!latest || strtol(at, NULL, 10) > strtol(latest, NULL, 10))
            latest = at;
    }
    return latest;
}

void batch_find(const char *list, const char *name, struct batch_status *status)
{
    char state[32] = "", reason[128] = "";
    char *key = memory_format("|%u|porebound-%s|", (unsigned)getuid(), name);
    const char *line = find_latest(list, key);
    if (line)
        sscanf(line, "%23[^|]|%31[^|]|%127[^\n]", status->job, state, reason);
    free(key);
    status->state = line ? state_named(state) : BATCH_UNLISTED;

    const char *shown = status->state == BATCH_PENDING ? reason : state;
    bool is_trivial = strcmp(shown, "None") == 0 || strcmp(shown, "RUNNING") == 0;
    snprintf(status->reason, sizeof status->reason, "%s", is_trivial ? "" : shown);
}

bool batch_can_never_start(const char *reason)
{
    static const char *const parts[] = {"PartitionTimeLimit",
                                        "PartitionNodeLimit",
                                        "PartitionConfig",
                                        "BadConstraints",
                                        "Invalid",
                                        "NotAllowed",
                                        "PerJob",
                                        "MaxMemPerLimit",
                                        "launch failed"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (strstr(reason, parts[i]))
            return true;
    return false;
}

int batch_cancel(const struct batch *batch, const char *name, const struct batch_status *status,
                 bool only_if_pending, struct error *err)
{
    json_t *arguments = json_pack("[ss*]", "scancel", only_if_pending ? "--state=PENDING" : NULL);
    ADD(arguments, "--name=porebound-%s", name);
    if (*status->job)
        ADD(arguments, "%s", status->job);
    else
        ADD(arguments, "--user=%u", (unsigned)getuid());
    char *output = tool_run(arguments, batch->stop, err);
    bool has_run = output != NULL;
    free(output);
    return has_run ? 0 : -1;
}

char *batch_log_tail(const struct batch *batch, const char *name)
{
    char *path = memory_format("%s/%s.log", batch->folder, name);
    struct error ignored;
    size_t size = 0;
    char *log = file_read(path, 1 << 24, &size, &ignored), *words;
    if (log) {
        while (size > 0 && log[size - 1] == '\n')
            log[--size] = '\0';
        const char *newline = strrchr(log, '\n');
        words = memory_format("Its log, %s, ends: %.500s", path, newline ? newline + 1 : log);
    } else {
        words = memory_format("It left no log: check that the nodes share %s (--slurm-folder).",
                              batch->folder);
    }
    free(log);
    free(path);
    return words;
}

void batch_remove_files(const struct batch *batch, const char *name, bool keep_log)
{
    char *folder = memory_format("%s/%s", batch->folder, name);
    char *log = memory_format("%s.log", folder);
    struct error ignored;
    file_remove_tree(folder, &ignored);
    if (!keep_log)
        unlink(log);
    free(folder);
    free(log);
}
