/* Both sides of an inspection. The child prints {"answer": ...} or {"error": ...}. */
#include "queue/inspect.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "formats/summary.h"
#include "queue/internal.h"
#include "queue/model_checks.h"
#include "queue/previews.h"
#include "store/blobs.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define JOB_NAME "job.json"

enum { MAX_SECONDS = 300, MAX_CHECK_SECONDS = 10, NICENESS = 5, MAX_ARGUMENTS = 8 };

/* A third of the machine, which the inspections that may run at once could then just fill. */
static double max_bytes(void)
{
    return fmin((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE) / 3, 32e9);
}

static void lower_limit(int resource, double value)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) == 0 && (double)limit.rlim_cur > value) {
        limit.rlim_cur = (rlim_t)value;
        setrlimit(resource, &limit);
    }
}

static json_t *write_preview(const char *folder, const char *id, const char *names,
                             const char *path, struct error *err)
{
    json_t *includes = json_loads(names, 0, NULL);
    int status = summary_write_preview(&(struct inputs){folder, true}, id, includes, path, err);
    json_decref(includes);
    return status < 0 ? NULL : json_true();
}

int inspect_main(int argc, char **argv)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + NICENESS);
    bool is_check = argc == 3 && strcmp(argv[1], "check") == 0;
    lower_limit(RLIMIT_CPU, is_check ? MAX_CHECK_SECONDS : MAX_SECONDS);
    lower_limit(RLIMIT_CORE, 0);
#ifndef __SANITIZE_ADDRESS__ /* It reserves terabytes. */
    lower_limit(RLIMIT_DATA, max_bytes());
#endif
    struct error err;
    json_t *answer = NULL;
    if (argc == 4 && strcmp(argv[1], "summary") == 0)
        answer = summary_of_file(argv[2], argv[3], &err);
    else if (argc == 6 && strcmp(argv[1], "preview") == 0)
        answer = write_preview(argv[2], argv[3], argv[4], argv[5], &err);
    else if (argc == 3 && strcmp(argv[1], "draw") == 0)
        answer = previews_answer(argv[2], &err);
    else if (is_check)
        answer = model_checks_answer(argv[2], &err);
    else
        error_fill(&err, ERROR_INTERNAL, "", "This command is for the server's own use.");
    json_t *report = answer ? json_pack("{so}", "answer", answer)
                            : json_pack("{so}", "error", error_to_json(&err));
    int status = json_dumpf(report, stdout, JSON_COMPACT);
    json_decref(report);
    return status < 0;
}

/* Returns the child's standard output. */
static FILE *start_child(const char *const arguments[], pid_t *child, struct error *err)
{
    const char *argv[MAX_ARGUMENTS] = {"porebound-server", INSPECT_COMMAND};
    for (int i = 0; arguments[i]; i++)
        argv[i + 2] = arguments[i];
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) < 0) {
        error_fill(err, ERROR_UNAVAILABLE, "", "The server has too many files open. Try again.");
        return NULL;
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    /* This path still leads to the running program after an upgrade has replaced its file. */
    int failure = posix_spawn(child, "/proc/self/exe", &actions, NULL, (char **)argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (!failure)
        return fdopen(ends[0], "r");
    close(ends[0]);
    error_fill(err, ERROR_UNAVAILABLE, "", "The server cannot start a process. Try again.");
    return NULL;
}

static void explain_death(int status, struct error *err)
{
    if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_OUT_OF_MEMORY)
        error_fill(
            err, ERROR_TOO_LARGE, "",
            "Reading this file takes more than the %.3g GB of memory that the server allows. "
            "Use a smaller mesh, or solve it with `porebound run`.",
            max_bytes() / 1e9);
    else if (WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU)
        error_fill(err, ERROR_TOO_LARGE, "",
                   "Reading this file takes more than the %d s that the server allows. Use a "
                   "smaller mesh, or solve it with `porebound run`.",
                   MAX_SECONDS);
    else
        error_fill(err, ERROR_INTERNAL, "", "The reader of this file ended abnormally (status %d).",
                   status);
}

json_t *inspect_run(const char *const arguments[], struct error *err)
{
    pid_t child;
    FILE *output = start_child(arguments, &child, err);
    if (!output)
        return NULL;
    json_t *report = json_loadf(output, 0, NULL);
    fclose(output);
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        ;
    json_t *answer = json_incref(json_object_get(report, "answer"));
    if (!report)
        explain_death(status, err);
    else if (!answer)
        error_from_json(err, json_object_get(report, "error"));
    json_decref(report);
    return answer;
}

json_t *inspect_in_turn(struct queue *queue, const char *const arguments[], struct error *err)
{
    while (sem_wait(&queue->inspections) < 0)
        ;
    json_t *answer = inspect_run(arguments, err);
    sem_post(&queue->inspections);
    return answer;
}

static int link_upload(const struct queue *queue, const json_t *file, const char *folder,
                       struct error *err)
{
    struct inputs inputs = {.folder = folder, .uploads_only = true};
    char *link = inputs_path(&inputs, text_of(file, "id"), err);
    if (!link)
        return -1;

    char *stored = blob_path(store_folder(queue->store), text_of(file, "blob"));
    int status = 0;
    if (symlink(stored, link) < 0 && errno != EEXIST)
        status = error_set(err, ERROR_STORAGE, "", "The server's disk is full or read-only.");
    free(stored);
    free(link);
    return status;
}

char *inspect_make_folder(const struct queue *queue, const json_t *job, const json_t *files,
                          struct error *err)
{
    char name[ID_SIZE];
    char *folder = memory_format("%s/" QUEUE_SCRATCH "/%s", store_folder(queue->store),
                                 encode_random(name, sizeof name));
    char *job_path = memory_format("%s/" JOB_NAME, folder);
    int status = file_make_folder(folder, err) < 0 ? -1 : json_save(job, job_path, err);
    free(job_path);

    for (size_t f = 0; f < json_array_size(files) && status == 0; f++)
        status = link_upload(queue, json_array_get(files, f), folder, err);
    if (status == 0)
        return folder;
    inspect_remove_folder(folder);
    return NULL;
}

void inspect_remove_folder(char *folder)
{
    struct error ignored; /* The next start clears what is left. */
    if (folder)
        file_remove_tree(folder, &ignored);
    free(folder);
}

json_t *inspect_read_job(const char *folder, struct error *err)
{
    char *path = memory_format("%s/" JOB_NAME, folder);
    json_t *document = json_load_file(path, 0, NULL);
    free(path);
    if (!document)
        error_fill(err, ERROR_INTERNAL, "", "The job to inspect cannot be read.");
    return document;
}
