/* `porebound validate`: every check that can be made without solving. */
#include "local/commands.h"
#include "local/inspect.h"

#include "base/json.h"
#include "console/spec.h"
#include "study/study.h"

struct validation {
    struct console console;
    const char *path;
    struct inspector inspector;
    struct job_size largest;
    json_t *jobs; /* In SI units, one for each run. */
};

static error_t parse_option(int key, char *argument, struct argp_state *state)
{
    struct validation *validation = state->input;
    if (key == ARGP_KEY_INIT)
        state->child_inputs[0] = &validation->console;
    else if (key == ARGP_KEY_ARG && !validation->path)
        validation->path = argument;
    else if (key == ARGP_KEY_NO_ARGS)
        argp_error(state, "name the file of a job or a study");
    else
        return ARGP_ERR_UNKNOWN;
    return 0;
}

static const struct argp arguments = {
    NULL, parse_option, "JOB.json\nSTUDY.json\nCASE.DATA",
    "Check a job or a study against its files, and print it in SI units with its defaults filled "
    "in.",
    (const struct argp_child[]){{&console_json_options}, {0}}};

static void check_run(int run, const struct job *job, void *context, struct findings *findings)
{
    struct validation *validation = context;
    struct job_size size = inspector_check(&validation->inspector, job, findings);
    if (run == 0 || size.memory > validation->largest.memory)
        validation->largest = size;
    json_array_append_new(validation->jobs, job_to_json(job));
}

/* These two return what to print, or NULL after a mistake. */
static json_t *check_job(struct validation *validation, const json_t *document,
                         struct findings *findings)
{
    struct job *job = job_read(document, findings);
    if (job)
        check_run(0, job, validation, findings);
    job_destroy(job);
    if (findings_failed(findings))
        return NULL;
    json_t *completed = validation->inspector.completed;
    return json_incref(completed ? completed : json_array_get(validation->jobs, 0));
}

static json_t *check_study(struct validation *validation, const json_t *document,
                           struct findings *findings)
{
    struct study *study = study_read(document, check_run, validation, findings);
    if (!study)
        return NULL;
    json_t *runs = json_array();
    for (int run = 0; run < study_run_count(study); run++)
        json_array_append_new(runs, json_pack("{so sO}", "values", study_run_values(study, run),
                                              "job", json_array_get(validation->jobs, run)));
    json_t *checked = json_pack("{so so}", "name", json_text(study_name(study)), "runs", runs);
    study_destroy(study);
    return checked;
}

static void print_verdict(const struct validation *validation, bool is_study)
{
    console_print(stderr, "%s is valid: ", validation->path);
    if (is_study)
        fprintf(stderr, "%zu runs, the largest with ", json_array_size(validation->jobs));
    fprintf(stderr, "%.0f cells in %dD, needing about %.0f MB.\n", validation->largest.cells,
            validation->largest.dimension, validation->largest.memory / 1e6);
}

enum status command_validate(int argc, char **argv)
{
    struct validation validation = {0};
    console_parse(&arguments, argc, argv, &validation);
    struct spec spec;
    struct error err;
    if (spec_open(&spec, validation.path, &err) < 0)
        return console_fail(&validation.console, &err);
    validation.inspector = (struct inspector){.inputs = &spec.inputs, .checks_labels = true};
    validation.jobs = json_array();

    struct findings findings = {0};
    bool is_study = study_is_meant(spec.json);
    json_t *checked = (is_study ? check_study : check_job)(&validation, spec.json, &findings);
    enum status status = STATUS_DONE;
    if (checked) {
        console_print_json(checked);
        fflush(stdout);
        console_print_warnings(stderr, findings.warnings);
        print_verdict(&validation, is_study);
    } else {
        status = console_fail_findings(&validation.console, validation.path, &findings);
    }
    json_decref(checked);
    json_decref(validation.jobs);
    findings_clear(&findings);
    inspector_clear(&validation.inspector);
    spec_close(&spec);
    return status;
}
