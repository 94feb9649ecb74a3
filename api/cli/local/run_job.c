/* Solving one job on this machine. */
#include "local/inspect.h"
#include "local/run.h"

#include "console/progress.h"
#include "console/report.h"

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
    ranks = cores > 1 ? inspector_check(&inspector, job, findings).ranks : 1;
    inspector_clear(&inspector);
    return ranks < cores ? ranks : cores;
}

static void show_event(void *progress, json_t *event)
{
    progress_show_event(progress, event);
}

static enum status solve(const struct run *run, const struct job *job, int ranks)
{
    struct error err;
    if (run_prepare_output(run, &err) < 0) {
        console_fail(&run->console, &err);
        return STATUS_BAD_INPUT;
    }
    struct progress progress = progress_start(&run->console);
    struct launch launch = {.job_path = run->path,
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
