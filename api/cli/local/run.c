/* `porebound run`: its options, its output folder, and what an interrupt does. */
#include "local/run.h"
#include "local/commands.h"

#include "base/file.h"
#include "base/memory.h"
#include "study/study.h"

#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

enum { OPTION_PETSC = 512 };

static error_t parse_option(int key, char *argument, struct argp_state *state)
{
    struct run *run = state->input;
    if (key == ARGP_KEY_INIT)
        state->child_inputs[0] = state->child_inputs[1] = &run->console;
    else if (key == 'o')
        run->output = argument;
    else if (key == 'n')
        run->ranks = console_parse_count(state, "--ranks", argument);
    else if (key == OPTION_PETSC)
        run->petsc_options = argument;
    else if (key == ARGP_KEY_ARG && !run->path)
        run->path = argument;
    else if (key == ARGP_KEY_NO_ARGS)
        argp_error(state, "name the file of a job or a study");
    else if (key == ARGP_KEY_END && (!run->output || !*run->output))
        argp_error(state, "name a folder for the results with -o DIR");
    else
        return ARGP_ERR_UNKNOWN;
    return 0;
}

static const struct argp arguments = {
    (const struct argp_option[]){
        {"output", 'o', "DIR", 0, "The folder for the results; it is made if need be"},
        {"ranks", 'n', "N", 0,
         "MPI ranks for each solve (default: resources.ranks, or else by the problem's size)"},
        {"petsc-options", OPTION_PETSC, "TEXT", 0,
         "Options for PETSc, such as '-ksp_monitor -log_view'"},
        {0}},
    parse_option, "JOB.json -o DIR\nSTUDY.json -o DIR\nCASE.DATA -o DIR",
    "Solve a job, a study or an Eclipse deck on this machine, with no server.\v"
    "A job writes DIR/result.json and DIR/solution.vtu. A study writes DIR/study.json and "
    "DIR/study.csv, and each run's files under DIR/runs.",
    (const struct argp_child[]){{&console_json_options}, {&console_progress_options}, {0}}};

int run_prepare_output(const struct run *run, struct error *err)
{
    bool is_study = study_is_meant(run->spec.json);
    if (spec_guard(run->path, run->output, is_study, err) < 0)
        return -1;
    if (file_make_folder(run->output, err) < 0)
        return -1;
    return access(run->output, W_OK) < 0 ? error_system(err, "Cannot write in %s", run->output) : 0;
}

void run_warn_of_crowding(int ranks, int cores)
{
    if (ranks > cores)
        fprintf(stderr, "Warning: %d ranks will share %d %s, which is far slower than using %d.\n",
                ranks, cores, cores == 1 ? "core" : "cores", cores);
}

/* The signals that end a run, less those that the caller ignores, as nohup does. */
static sigset_t interrupts(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction action;
        if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&set, numbers[i]);
    }
    return set;
}

enum status command_run(int argc, char **argv)
{
    struct run run = {0};
    console_parse(&arguments, argc, argv, &run);
    struct error err;
    if (spec_open(&run.spec, run.path, &err) < 0)
        return console_fail(&run.console, &err);

    /* An interrupt waits until the ranks have ended and a study's table is saved. It then ends
     * this process in the usual way, so that a shell's loop stops too. */
    sigset_t signals = interrupts();
    sigprocmask(SIG_BLOCK, &signals, NULL);
    run.stop_descriptor = signalfd(-1, &signals, SFD_CLOEXEC);
    enum status status = study_is_meant(run.spec.json) ? run_study(&run) : run_job(&run);
    close(run.stop_descriptor);
    spec_close(&run.spec);
    fflush(stdout);
    sigprocmask(SIG_UNBLOCK, &signals, NULL);
    return status;
}
