/* The output goes to files in memory, so a command never blocks on a full pipe. */
#include "slurm/tool.h"

#include "base/clock.h"
#include "base/flag.h"
#include "base/memory.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static const double time_limit = 60;

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* A user's filters would hide our jobs from squeue, and the variables of an allocation that the
 * server itself runs in would pass for those of the new one. The sbatch variables below
 * would send a job to another cluster, multiply it, wait for its end, or move its log. */
static bool is_passed_on(const char *entry)
{
    static const char *const hidden[] = {
        "SQUEUE_",           "SCANCEL_",     "POREBOUND_TOKEN=", "SBATCH_CLUSTERS=",
        "SBATCH_ARRAY_INX=", "SBATCH_WAIT=", "SBATCH_ERROR="};
    if (starts_with(entry, "SLURM_"))
        return starts_with(entry, "SLURM_CONF") || starts_with(entry, "SLURM_JWT=");
    for (size_t i = 0; i < COUNT_OF(hidden); i++)
        if (starts_with(entry, hidden[i]))
            return false;
    return true;
}

static char **make_environment(void)
{
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **entries = NEW(char *, count + 1);
    for (size_t i = 0; i < count; i++)
        if (is_passed_on(environ[i]))
            entries[kept++] = environ[i];
    return entries;
}

/* Returns 0 or an errno. */
static int spawn(pid_t *child, const json_t *arguments, int output, int errors)
{
    char **words = NEW(char *, json_array_size(arguments) + 1), **environment = make_environment();
    for (size_t i = 0; i < json_array_size(arguments); i++)
        words[i] = (char *)json_string_value(json_array_get(arguments, i));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, errors, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    int fault = posix_spawnp(child, json_string_value(json_array_get(arguments, 0)), &actions,
                             &attributes, words, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    free(words);
    free(environment);
    return fault;
}

static int wait_for(pid_t child, int stop)
{
    double deadline = clock_seconds() + time_limit;
    int status = -1;
    while (waitpid(child, &status, WNOHANG) == 0)
        if (flag_wait(stop, 0.02) || clock_seconds() > deadline) {
            kill(child, SIGKILL);
            waitpid(child, &status, 0);
            break;
        }
    return status;
}

static char *read_back(int descriptor)
{
    off_t size = lseek(descriptor, 0, SEEK_END);
    char *text = memory_new(size > 0 ? size + 1 : 1, 1);
    if (size > 0 && pread(descriptor, text, size, 0) < 0)
        *text = '\0';
    return text;
}

static void explain(const char *name, int status, int errors, struct error *err)
{
    char *text = read_back(errors);
    for (char *newline; (newline = strchr(text, '\n'));)
        *newline = newline[1] ? ' ' : '\0';
    if (*text)
        error_fill(err, ERROR_UNAVAILABLE, "", "%s", text);
    else
        error_fill(err, ERROR_UNAVAILABLE, "", "%s %s.", name,
                   WIFEXITED(status) ? "failed without a word" : "did not answer in time");
    free(text);
}

char *tool_run(json_t *arguments, int stop, struct error *err)
{
    const char *name = json_string_value(json_array_get(arguments, 0));
    int output = memfd_create("output", MFD_CLOEXEC), errors = memfd_create("errors", MFD_CLOEXEC);
    char *text = NULL;
    pid_t child;
    int fault = spawn(&child, arguments, output, errors);
    int status = fault ? -1 : wait_for(child, stop);
    if (fault)
        error_fill(err, ERROR_NOT_FOUND, "",
                   "Cannot run %s: %s. Put Slurm's commands on the server's PATH.", name,
                   strerror(fault));
    else if (status != 0)
        explain(name, status, errors, err);
    else
        text = read_back(output);
    close(output);
    close(errors);
    json_decref(arguments);
    return text;
}
