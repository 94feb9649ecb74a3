/* Solving a study on this machine, with as many runs side by side as its cores and memory allow. */
#include "local/inspect.h"
#include "local/run.h"

#include "base/file.h"
#include "base/job_state.h"
#include "base/json.h"
#include "base/memory.h"
#include "console/progress.h"
#include "console/report.h"
#include "launch/outputs.h"
#include "study/study.h"

#include <poll.h>
#include <pthread.h>

/* What one run takes. */
struct need {
    int ranks;
    bool has_own_ranks;
    double memory, memory_limit, time_limit;
};

struct sweep {
    const struct run *run;
    struct study *study;
    struct inspector inspector;
    struct need *needs;
    size_t capacity;
    int count, cores;
    double memory;

    pthread_mutex_t lock; /* Guards all that follows. */
    pthread_cond_t run_ended;
    int next, running, ended, failed, cores_used;
    double memory_used;
    json_t *runs;
    struct progress progress;
};

static void measure_run(int index, const struct job *job, void *context, struct findings *findings)
{
    struct sweep *sweep = context;
    struct job_size size = inspector_check(&sweep->inspector, job, findings);
    sweep->needs = memory_reserve(sweep->needs, &sweep->capacity, index + 1, sizeof *sweep->needs);
    sweep->needs[index] = (struct need){size.ranks, job->resources.ranks > 0, size.memory,
                                        job->resources.memory, job->resources.time_limit};
}

/* Runs side by side use cores better than ranks do, so ranks get only the cores left over. */
static void plan(struct sweep *sweep)
{
    int share = study_is_exclusive(sweep->study) ? sweep->cores : sweep->cores / sweep->count;
    int widest = 0;
    for (int index = 0; index < sweep->count; index++) {
        struct need *need = &sweep->needs[index];
        json_t *values = study_run_values(sweep->study, index);
        bool is_varied = json_object_get(values, "/resources/ranks") ||
                         json_object_get(json_object_get(values, "/resources"), "ranks");
        if (sweep->run->ranks && !is_varied)
            need->ranks = sweep->run->ranks;
        else if (!need->has_own_ranks && need->ranks > share)
            need->ranks = share > 1 ? share : 1;
        widest = need->ranks > widest ? need->ranks : widest;
        json_array_append_new(sweep->runs, json_pack("{so ss sn}", "values", values, "state",
                                                     job_state_name(JOB_CANCELLED), "result"));
    }
    run_warn_of_crowding(widest, sweep->cores);
}

/* Returns the members of the run's entry in study.json that tell how it ended. */
static json_t *solve(const struct sweep *sweep, int index)
{
    const struct need *need = &sweep->needs[index];
    char *place = memory_format("runs/%0*d", snprintf(NULL, 0, "%d", sweep->count - 1), index);
    char *folder = memory_format("%s/%s", sweep->run->output, place);
    char *path = memory_format("%s/job.json", folder);
    json_t *job = study_run_job(sweep->study, index), *answer = NULL;
    struct launch launch = {.job_path = path,
                            .job = job,
                            .output_folder = folder,
                            .inputs = sweep->run->spec.inputs,
                            .ranks = need->ranks,
                            .time_limit = need->time_limit,
                            .memory_limit = need->memory_limit,
                            .expected_memory = need->memory,
                            .petsc_options = sweep->run->petsc_options,
                            .stop_descriptor = sweep->run->stop_descriptor};
    struct error err;
    enum launch_outcome outcome = LAUNCH_BROKEN;
    if (file_make_folder(folder, &err) < 0 || json_save(job, path, &err) < 0)
        answer = error_to_json(&err);
    else
        outcome = launch_run(&launch, &answer, &err);

    json_t *ending = json_pack("{ss}", "folder", place);
    if (outcome != LAUNCH_STOPPED) {
        bool succeeded = outcome == LAUNCH_SUCCEEDED;
        enum job_state state = succeeded ? JOB_SUCCEEDED : JOB_FAILED;
        json_object_set_new(ending, "state", json_string(job_state_name(state)));
        json_object_set(ending, succeeded ? "result" : "error", answer);
    }
    json_decref(answer);
    json_decref(job);
    free(path);
    free(folder);
    free(place);
    return ending;
}

static bool fits(const struct sweep *sweep, const struct need *need)
{
    return sweep->running == 0 || (sweep->cores_used + need->ranks <= sweep->cores &&
                                   sweep->memory_used + need->memory <= sweep->memory);
}

static void occupy(struct sweep *sweep, const struct need *need, int sign)
{
    sweep->running += sign;
    sweep->cores_used += sign * need->ranks;
    sweep->memory_used += sign * need->memory;
}

static bool is_interrupted(const struct sweep *sweep)
{
    return poll(&(struct pollfd){sweep->run->stop_descriptor, POLLIN}, 1, 0) > 0;
}

/* Takes runs in order until none is left. */
static void *work(void *context)
{
    struct sweep *sweep = context;
    pthread_mutex_lock(&sweep->lock);
    while (sweep->next < sweep->count && !is_interrupted(sweep)) {
        if (!fits(sweep, &sweep->needs[sweep->next])) {
            pthread_cond_wait(&sweep->run_ended, &sweep->lock);
            continue;
        }
        int index = sweep->next++;
        occupy(sweep, &sweep->needs[index], 1);
        pthread_mutex_unlock(&sweep->lock);
        json_t *ending = solve(sweep, index);
        pthread_mutex_lock(&sweep->lock);
        occupy(sweep, &sweep->needs[index], -1);
        sweep->failed += json_object_get(ending, "error") != NULL;
        json_object_update_new(json_array_get(sweep->runs, index), ending);
        progress_show_runs(&sweep->progress, ++sweep->ended, sweep->failed, sweep->count);
        pthread_cond_broadcast(&sweep->run_ended);
    }
    pthread_mutex_unlock(&sweep->lock);
    return NULL;
}

static void solve_all(struct sweep *sweep)
{
    int most = sweep->cores < sweep->count ? sweep->cores : sweep->count;
    int wanted = study_is_exclusive(sweep->study) ? 0 : most - 1, started = 0;
    pthread_t *helpers = NEW(pthread_t, wanted);
    sweep->progress = progress_start(&sweep->run->console);
    progress_show_runs(&sweep->progress, 0, 0, sweep->count);
    while (started < wanted && pthread_create(&helpers[started], NULL, work, sweep) == 0)
        started++;
    work(sweep);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    progress_clear(&sweep->progress);
    free(helpers);
}

static enum status solve_and_report(struct sweep *sweep)
{
    const struct run *run = sweep->run;
    struct error err;
    if (run_prepare_output(run, &err) < 0) {
        console_fail(&run->console, &err);
        return STATUS_BAD_INPUT;
    }
    outputs_remove_runs(run->output, run->spec.json, &run->spec.inputs);
    sweep->count = study_run_count(sweep->study);
    sweep->cores = launch_cores(LAUNCH_AUTO);
    sweep->memory = launch_memory(LAUNCH_AUTO);
    sweep->runs = json_array();
    plan(sweep);
    solve_all(sweep);

    json_t *report = study_report(study_name(sweep->study), sweep->runs);
    bool is_saved = report_save_study(report, run->output, &err) == 0;
    enum status status = report_study(&run->console, report);
    if (!is_saved)
        status = console_fail(&(struct console){0}, &err);
    else if (!run->console.json)
        console_print(stdout, "\nWrote study.json, study.csv and runs/ in %s\n", run->output);
    json_decref(report);
    json_decref(sweep->runs);
    return status;
}

enum status run_study(const struct run *run)
{
    struct sweep sweep = {.run = run,
                          .inspector = {&run->spec.inputs},
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .run_ended = PTHREAD_COND_INITIALIZER};
    struct findings findings = {0};
    sweep.study = study_read(run->spec.json, measure_run, &sweep, &findings);
    inspector_clear(&sweep.inspector);
    console_print_warnings(stderr, findings.warnings);
    enum status status = sweep.study ? solve_and_report(&sweep)
                                     : console_fail_findings(&run->console, run->path, &findings);
    study_destroy(sweep.study);
    findings_clear(&findings);
    free(sweep.needs);
    return status;
}
