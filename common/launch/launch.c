/* Monitors a run of the solver. The outcome is read from the files that it leaves, because a
 * launcher's exit status can be 0 after a signal. */
#include "launch/launch.h"

#include "base/clock.h"
#include "base/crash.h"
#include "base/json.h"
#include "base/memory.h"
#include "launch/outputs.h"
#include "launch/process.h"
#include "launch/supervisor.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const double memory_interval = 0.1; /* Seconds between measurements. */

struct stream {
    int descriptor; /* -1 after its end. */
    char text[8192];
    size_t length;
};

struct run {
    const struct launch *launch;
    struct supervisor supervisor;
    struct stream streams[2];
    double deadline, next_measurement; /* INFINITY for none. */
    bool has_begun;                    /* The time limit is counting. */
    int crash_signal;                  /* As the first rank to crash reported it; 0 for none. */
    bool has_lost_peer;                /* A rank found that another had gone. */
    double memory;
    enum { RUNNING, STOPPED, OUT_OF_TIME, OUT_OF_MEMORY } state;
    char last_error_line[400]; /* The latest line on standard error. */
};

static void begin_timing(struct run *run)
{
    if (!run->has_begun && run->launch->time_limit > 0)
        run->deadline = clock_seconds() + run->launch->time_limit;
    run->has_begun = true;
}

/* UCX aborts a rank whose peer dies in the middle of a message, after one of these lines. */
static bool reports_lost_peer(const char *line)
{
    static const char *const patterns[] = {"*process_vm_*: No such process*",
                                           "*Transport retry count exceeded*"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], line, 0) == 0)
            return true;
    return false;
}

static void forward_line(struct run *run, const struct stream *stream, const char *line)
{
    if (!line[strspn(line, " \t\r=-")])
        return;
    json_t *event = *line == '{' ? json_loads(line, 0, NULL) : NULL;
    if (!json_get_text(event, "event", NULL)) {
        json_decref(event);
        event = json_pack("{ss so}", "event", "log", "message", json_text(line));
        run->has_lost_peer |= reports_lost_peer(line);
        if (stream == &run->streams[1])
            snprintf(run->last_error_line, sizeof run->last_error_line, " Its last output was: %s",
                     line);
    } else {
        begin_timing(run);
    }
    bool is_crash = strcmp(json_get_text(event, "event", ""), "crash") == 0;
    if (is_crash && !run->crash_signal)
        run->crash_signal = (int)json_get_number(event, "signal", 0);
    if (!is_crash && run->launch->on_event)
        run->launch->on_event(run->launch->context, event);
    json_decref(event);
}

/* Passes on each line that has arrived. A line longer than the buffer goes in parts. */
static void read_stream(struct run *run, struct stream *stream)
{
    size_t room = sizeof stream->text - 1;
    while (stream->descriptor >= 0) {
        ssize_t count =
            read(stream->descriptor, stream->text + stream->length, room - stream->length);
        if (count < 0 && (errno == EAGAIN || errno == EINTR))
            return;
        char *line = stream->text, *end = line + stream->length + (count > 0 ? count : 0);
        for (char *newline; (newline = memchr(line, '\n', end - line)); line = newline + 1) {
            *newline = '\0';
            forward_line(run, stream, line);
        }
        stream->length = end - line;
        memmove(stream->text, line, stream->length);
        if (count <= 0 || stream->length == room) {
            stream->text[stream->length] = '\0';
            stream->length = 0;
            forward_line(run, stream, stream->text);
        }
        if (count <= 0) {
            close(stream->descriptor);
            stream->descriptor = -1;
        }
    }
}

static void check_limits(struct run *run, bool asked_to_stop)
{
    const struct launch *launch = run->launch;
    double now = clock_seconds();
    if (now >= run->next_measurement) {
        bool srun = launch_method_resolve(launch->method) == LAUNCH_SRUN;
        run->memory = process_memory(run->supervisor.id, srun ? launch->job_path : NULL);
        run->next_measurement = now + fmax(memory_interval, 20 * (clock_seconds() - now));
    }
    if (asked_to_stop)
        run->state = STOPPED;
    else if (now >= run->deadline)
        run->state = OUT_OF_TIME;
    else if (run->memory > launch->memory_limit)
        run->state = OUT_OF_MEMORY;
    if (run->state != RUNNING)
        supervisor_stop(&run->supervisor);
}

/* Returns the command's wait status. */
static int monitor(struct run *run)
{
    for (bool ended = false; !ended;) {
        bool running = run->state == RUNNING;
        int stop = run->launch->stop_descriptor;
        struct pollfd watched[] = {{run->streams[0].descriptor, POLLIN},
                                   {run->streams[1].descriptor, POLLIN},
                                   {run->supervisor.control, POLLIN},
                                   {running && stop > 0 ? stop : -1, POLLIN}};
        double seconds = fmin(run->deadline, run->next_measurement) - clock_seconds();
        poll(watched, COUNT_OF(watched),
             running ? (int)ceil(1e3 * fmin(fmax(seconds, 0), 60)) : -1);
        ended = watched[2].revents;
        read_stream(run, &run->streams[0]);
        read_stream(run, &run->streams[1]);
        if (running && (!ended || watched[3].revents))
            check_limits(run, watched[3].revents);
    }
    close(run->streams[0].descriptor);
    close(run->streams[1].descriptor);
    return supervisor_finish(&run->supervisor);
}

static enum launch_outcome explain_stop(const struct run *run, struct error *err)
{
    if (run->state == OUT_OF_TIME)
        error_fill(err, ERROR_TIME_LIMIT, "/resources/time_limit",
                   "The job reached its time limit of %g s. Raise resources.time_limit, or use "
                   "more ranks or a coarser mesh.",
                   run->launch->time_limit);
    else if (run->state == OUT_OF_MEMORY)
        error_fill(err, ERROR_MEMORY_LIMIT, "/resources/memory",
                   "The job used %.0f MB, past its memory limit of %.0f MB. Raise "
                   "resources.memory, or use a coarser mesh.",
                   run->memory / 1e6, run->launch->memory_limit / 1e6);
    else
        error_fill(err, ERROR_CONFLICT, "", "The run was stopped before it finished.");
    return run->state == STOPPED ? LAUNCH_STOPPED : LAUNCH_FAILED;
}

/* The signal that ended the solver, or 0. A launcher passes one on as a shell does. */
static int ending_signal(const struct run *run, int status)
{
    enum { SHELL_SIGNAL_OFFSET = 128 };
    if (run->crash_signal)
        return run->crash_signal;
    if (status == SUPERVISOR_LOST)
        return SIGKILL;
    if (WIFSIGNALED(status))
        return WTERMSIG(status);
    int number = WEXITSTATUS(status) - SHELL_SIGNAL_OFFSET;
    return number > 0 && number < NSIG ? number : 0;
}

/* For a solver that left neither a result nor an error. */
static enum launch_outcome explain_status(const struct run *run, int status, struct error *err)
{
    int code = status != SUPERVISOR_LOST && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
    int number = ending_signal(run, status);
    if (number == SIGABRT && run->has_lost_peer)
        number = SIGKILL; /* The peer reported no crash of its own. */
    if (code == EXIT_OUT_OF_MEMORY) {
        error_fill(err, ERROR_MEMORY_LIMIT, "/resources/memory",
                   "The solver ran out of memory. Use a coarser mesh or a larger machine.");
        return LAUNCH_FAILED;
    }
    if (crash_is_signal(number)) {
        error_fill(err, ERROR_INTERNAL, "",
                   "The solver crashed (%s). Please report this, with the job.%s",
                   strsignal(number), run->last_error_line);
        return LAUNCH_FAILED;
    }
    if (number)
        error_fill(err, ERROR_UNAVAILABLE, "",
                   "The solver was killed by signal %d, by someone or for lack of memory.", number);
    else
        error_fill(err, ERROR_UNAVAILABLE, "",
                   "The solver ended with status %d and no result: a rank was killed or could "
                   "not start.%s",
                   code, run->last_error_line);
    return LAUNCH_BROKEN;
}

/* Leaves *document NULL where the solver wrote none that counts. */
static enum launch_outcome read_outcome(struct run *run, int status, json_t **document,
                                        struct error *err)
{
    const struct launch *launch = run->launch;
    json_t *result = outputs_load(launch->output_folder, "result.json");
    double peak = json_get_number(result, "peak_memory", 0);
    if (launch->memory_limit > 0 && peak > launch->memory_limit) {
        run->memory = peak; /* Reached between two measurements, or on another host. */
        run->state = OUT_OF_MEMORY;
        outputs_remove(launch->output_folder, launch->job, &launch->inputs);
    } else if (result) {
        *document = result;
        return LAUNCH_SUCCEEDED;
    }
    json_decref(result);
    if (run->state != RUNNING)
        return explain_stop(run, err);
    *document = outputs_load(launch->output_folder, "error.json");
    if (!*document)
        return explain_status(run, status, err);
    error_from_json(err, *document);
    bool is_transient = err->code == ERROR_STORAGE || err->code == ERROR_UNAVAILABLE;
    return is_transient ? LAUNCH_BROKEN : LAUNCH_FAILED;
}

static int start(struct run *run, struct error *err)
{
    const struct launch *launch = run->launch;
    outputs_remove(launch->output_folder, launch->job, &launch->inputs);
    struct command command;
    int status = command_build(&command, launch, err);
    if (status == 0)
        status = supervisor_start(&run->supervisor, &command, launch->scratch_folder, err);
    if (status < 0 && command.temporary_folder)
        rmdir(command.temporary_folder);
    command_clear(&command);
    if (status < 0)
        return -1;
    run->streams[0].descriptor = run->supervisor.output;
    run->streams[1].descriptor = run->supervisor.errors;
    fcntl(run->supervisor.output, F_SETFL, O_NONBLOCK);
    fcntl(run->supervisor.errors, F_SETFL, O_NONBLOCK);
    run->next_measurement = launch->memory_limit > 0 ? clock_seconds() + memory_interval : INFINITY;

    /* srun may wait for cores, so under it the time counts from the solver's first event. */
    run->deadline = INFINITY;
    if (launch_method_resolve(launch->method) != LAUNCH_SRUN)
        begin_timing(run);
    return 0;
}

enum launch_outcome launch_run(const struct launch *launch, json_t **document, struct error *err)
{
    struct run run = {.launch = launch};
    enum launch_outcome outcome = LAUNCH_BROKEN;
    *document = NULL;
    if (start(&run, err) == 0)
        outcome = read_outcome(&run, monitor(&run), document, err);
    if (!*document)
        *document = error_to_json(err);
    if (outcome != LAUNCH_SUCCEEDED && !json_object_get(*document, "errors"))
        json_object_set_new(*document, "errors", json_pack("[o]", error_to_json(err)));
    return outcome;
}
