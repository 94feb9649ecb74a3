/* Solving one job on this machine. */
#include "local/inspect.h"
#include "local/run.h"

#include "base/json.h"
#include "base/memory.h"
#include "console/progress.h"
#include "console/report.h"
#include "formats/schedule/overview.h"

#include <unistd.h>

/* A deck states its size, so its grid need not be built twice. Returns 0 for any other job. */
static int ranks_for_deck(const struct run *run, const struct job *job)
{
    if (!job_has_deck(job) || job_gives(job, "mesh") ||
        !formulation_keeps_whole_cells(job->formulation))
        return 0;
    struct error ignored;
    char *path = inputs_path(&run->spec.inputs, job->deck.file.reference, &ignored);
    double cells = path ? overview_count_cells(path) : 0;
    free(path);
    return cells > 0 ? job_size(job, 3, cells).ranks : 0;
}

/* The solver reads the job's files in any case, so they are read here only if the choice of ranks
 * hangs on them. */
static int choose_ranks(const struct run *run, const struct job *job, struct findings *findings)
{
    int ranks = run->ranks ? run->ranks : job->resources.ranks;
    if (ranks == 1)
        return 1;
    int cores = launch_cores(LAUNCH_AUTO);
    if (ranks > 0) {
        run_warn_of_crowding(ranks, cores);
        return ranks;
    }
    struct inspector inspector = {&run->spec.inputs};
    ranks = cores > 1 ? ranks_for_deck(run, job) : 1;
    if (ranks == 0)
        ranks = inspector_check(&inspector, job, findings).ranks;
    inspector_clear(&inspector);
    return ranks < cores ? ranks : cores;
}

static void show_event(void *progress, json_t *event)
{
    progress_show_event(progress, event);
}

static enum status launch_job(const struct run *run, const struct job *job, const char *job_path,
                              int ranks)
{
    struct error err;
    struct progress progress = progress_start(&run->console);
    struct launch launch = {.job_path = job_path,
                            .job = run->spec.json,
                            .output_folder = run->output,
                            .inputs = run->spec.inputs,
                            .ranks = ranks,
                            .time_limit = job->resources.time_limit,
                            .memory_limit = job->resources.memory,
                            .petsc_options = run->petsc_options,
                            .stop_descriptor = run->stop_descriptor,
                            .on_event = show_event,
                            .context = &progress};
    json_t *answer = NULL;
    enum launch_outcome outcome = launch_run(&launch, &answer, &err);
    progress_clear(&progress);

    enum status status = STATUS_FAILED;
    if (outcome == LAUNCH_SUCCEEDED) {
        report_job(&run->console, answer);
        if (!run->console.json)
            console_print(stdout, "\nWrote result.json and solution.vtu in %s\n", run->output);
        status = STATUS_DONE;
    } else if (outcome == LAUNCH_STOPPED) {
        fputs("Stopped.\n", stderr);
    } else {
        status = console_fail_problem(&run->console, run->path, answer);
    }
    json_decref(answer);
    return status;
}

/* The solver reads a job from a file, so for a deck one is written for as long as it runs. */
static enum status solve(const struct run *run, const struct job *job, int ranks)
{
    bool is_deck = run->spec.is_deck;
    char *job_path = is_deck ? memory_format("%s/.deck-%d.json", run->output, (int)getpid())
                             : memory_copy_text(run->path);
    struct error err;
    enum status status = STATUS_BAD_INPUT;
    if (run_prepare_output(run, &err) < 0 ||
        (is_deck && json_save(run->spec.json, job_path, &err) < 0))
        console_fail(&run->console, &err);
    else
        status = launch_job(run, job, job_path, ranks);
    if (is_deck)
        unlink(job_path);
    free(job_path);
    return status;
}

enum status run_job(const struct run *run)
{
    struct findings findings = {0};
    struct job *job = job_read(run->spec.json, &findings);
    int ranks = job ? choose_ranks(run, job, &findings) : 0;
    enum status status = job && !findings_failed(&findings)
                             ? solve(run, job, ranks)
                             : console_fail_findings(&run->console, run->path, &findings);
    job_destroy(job);
    findings_clear(&findings);
    return status;
}
