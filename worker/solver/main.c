/* porebound-solver: one job in, result files out, and progress as JSON lines on standard output. */
#include "base/clock.h"
#include "base/crash.h"
#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "driver/driver.h"
#include "parallel/options.h"

#include <argp.h>
#include <signal.h>
#include <sys/prctl.h>

enum { EXIT_FAILED = 1, EXIT_BAD_INPUT = 2, MAX_JOB_BYTES = 1 << 28 };

struct arguments {
    const char *job_path, *output_folder;
    struct inputs inputs;
    int ranks;
    double reserved_memory;    /* Bytes; 0 if no scheduler set any aside. */
    const char *petsc_options; /* NULL for none. */
};

static error_t take_option(int key, char *value, struct argp_state *state)
{
    struct arguments *arguments = state->input;
    if (key == 'n')
        arguments->ranks = (int)strtol(value, NULL, 10);
    else if (key == 'm')
        arguments->reserved_memory = strtod(value, NULL);
    else if (key == 'p')
        arguments->petsc_options = value;
    else if (key == 'b' || key == 'u')
        arguments->inputs = (struct inputs){value, key == 'u'};
    else if (key == ARGP_KEY_ARG && state->arg_num < 2)
        *(state->arg_num ? &arguments->output_folder : &arguments->job_path) = value;
    else if (key == ARGP_KEY_END && (!arguments->output_folder || arguments->ranks < 1))
        argp_usage(state);
    else
        return ARGP_ERR_UNKNOWN;
    return 0;
}

static struct arguments parse_arguments(int argc, char **argv)
{
    static const struct argp_option options[] = {
        {"ranks", 'n', "N", 0, "The number of ranks that the launcher was asked for"},
        {"base", 'b', "DIR", 0, "The job's paths start from this folder"},
        {"uploads", 'u', "DIR", 0, "The job's files are uploads in this folder"},
        {"reserved-memory", 'm', "BYTES", 0, "What the scheduler set aside for all ranks"},
        {"petsc-options", 'p', "TEXT", 0, "Options for PETSc"},
        {0}};
    static const struct argp parser = {options, take_option, "JOB.json OUTPUT_DIR",
                                       "Solves one job. `porebound run` and the pools start it."};
    struct arguments arguments = {.inputs = {"."}, .ranks = 1};
    argp_err_exit_status = EXIT_BAD_INPUT;
    argp_parse(&parser, argc, argv, 0, NULL, &arguments);
    return arguments;
}

/* Rank 0 reads the file, so that the others need no disk in common with it. */
static struct job *read_job(struct comm comm, const char *path, struct findings *findings)
{
    struct error err;
    size_t size = 0;
    char *bytes = comm.rank == 0 ? file_read(path, MAX_JOB_BYTES, &size, &err) : NULL;
    json_t *document = NULL;
    if (comm_agree(comm, comm.rank == 0 && !bytes ? -1 : 0, &err) == 0) {
        comm_broadcast(comm, 0, &size, sizeof size);
        bytes = memory_resize(bytes, size + 1, 1);
        comm_broadcast(comm, 0, bytes, size + 1);
        document = job_parse(bytes, size, &err);
    }
    free(bytes);
    if (!document) {
        findings_add(findings, &err);
        return NULL;
    }
    struct job *job = job_read(document, findings);
    json_decref(document);
    return job;
}

/* Returns the exit status. */
static int write_failure(const char *folder, const struct findings *findings)
{
    struct error first, err;
    error_from_json(&first, json_array_get(findings->errors, 0));
    json_t *document = error_to_json(&first);
    json_object_set(document, "errors", findings->errors);
    char *path = memory_format("%s/error.json", folder);
    if (json_save(document, path, &err) < 0)
        fprintf(stderr, "%s\n%s\n", first.message, err.message);
    free(path);
    json_decref(document);
    bool bad_input = first.code == ERROR_INVALID || first.code == ERROR_TOO_LARGE ||
                     first.code == ERROR_NOT_FOUND;
    return bad_input ? EXIT_BAD_INPUT : EXIT_FAILED;
}

static int report_petsc_failure(void *context, const struct error *err)
{
    const struct arguments *arguments = context;
    struct findings findings = {0};
    findings_add(&findings, err);
    return write_failure(arguments->output_folder, &findings);
}

/* Lets the command line steer the choice of linear solver, where the job leaves it open. A
 * reservation is only an estimate, so it never stops a job that asks for the direct solver. */
static void steer_linear_solver(struct job *job, const struct arguments *arguments)
{
    const char *options = arguments->petsc_options;
    if (job->solver.linear == LINEAR_AUTO && options && petsc_options_address_solver(options))
        job->solver.linear = LINEAR_PETSC;
    if (job->solver.linear != LINEAR_DIRECT && job->resources.memory == 0)
        job->resources.memory = arguments->reserved_memory;
}

static void run_job(struct comm comm, const struct arguments *arguments, double start,
                    struct findings *findings)
{
    struct job *job = read_job(comm, arguments->job_path, findings);
    if (!job)
        return;
    steer_linear_solver(job, arguments);
    struct progress progress = {.speaks = comm.rank == 0};
    struct run run = {.comm = comm,
                      .job = job,
                      .inputs = &arguments->inputs,
                      .output_folder = arguments->output_folder,
                      .progress = &progress,
                      .clock = start};
    driver_run(&run, findings);
    job_destroy(job);
}

int main(int argc, char **argv)
{
    double start = clock_seconds();
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* Ranks would outlive a launcher that was killed. */
    struct arguments arguments = parse_arguments(argc, argv);
    struct petsc_options petsc = {arguments.petsc_options, report_petsc_failure, &arguments};
    if (petsc.text)
        petsc_options_use(&petsc);
    struct findings findings = {0};
    struct comm comm;
    struct error err;
    int started = comm_initialize(&comm, arguments.ranks, &err);
    crash_report_install();
    if (started < 0)
        findings_add(&findings, &err);
    else
        run_job(comm, &arguments, start, &findings);
    int status = comm.rank == 0 && findings_failed(&findings)
                     ? write_failure(arguments.output_folder, &findings)
                     : 0;
    findings_clear(&findings);
    comm_finalize();
    return status;
}
