/* The supervisor is a fork of the caller that never execs, so it costs a fraction of a millisecond.
 */
#include "launch/supervisor.h"

#include "base/clock.h"
#include "base/descriptors.h"
#include "base/file.h"
#include "launch/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CONTROL = 3 }; /* The supervisor's end of the control socket. */

/* A launcher gets this long to end its ranks on other hosts and to remove its shared memory. */
static const double grace_seconds = 3;

static _Noreturn void run_command(const struct command *command, pid_t supervisor)
{
    /* Only srun can end its step, so it must get a signal that it can catch. */
    prctl(PR_SET_PDEATHSIG, command->has_launcher ? SIGTERM : SIGKILL);
    if (getppid() != supervisor)
        _exit(SUPERVISOR_CANNOT_START);
    close(CONTROL);
    sigset_t none;
    sigemptyset(&none);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    signal(SIGXFSZ, SIG_IGN); /* A file size limit then shows as a failed write. */
    sigprocmask(SIG_SETMASK, &none, NULL);
    char **arguments = command->arguments.items;
    execvpe(arguments[0], arguments, command->environment.items);
    dprintf(STDERR_FILENO, "Cannot start %s: %s.\n", arguments[0], strerror(errno));
    _exit(SUPERVISOR_CANNOT_START);
}

/* Returns the child's wait status, or SUPERVISOR_LOST if it outlasts its grace. */
static int watch_child(pid_t child, int stop_signal)
{
    sigset_t ended;
    sigemptyset(&ended);
    sigaddset(&ended, SIGCHLD);
    struct pollfd watched[] = {{signalfd(-1, &ended, SFD_NONBLOCK), POLLIN}, {CONTROL, POLLIN}};
    double deadline = 0;
    for (;;) {
        int status;
        for (pid_t id; (id = waitpid(-1, &status, WNOHANG)) > 0;)
            if (id == child)
                return status;
        if (deadline > 0 && clock_seconds() > deadline)
            return SUPERVISOR_LOST;
        poll(watched, 2, deadline > 0 || watched[0].fd < 0 ? 100 : -1);
        struct signalfd_siginfo received;
        while (read(watched[0].fd, &received, sizeof received) > 0)
            continue;
        if (watched[1].revents) {
            kill(child, stop_signal);
            watched[1].fd = -1;
            deadline = clock_seconds() + grace_seconds;
        }
    }
}

/* Killing a child hands its own children to the supervisor, so this goes down the whole tree. */
static void kill_descendants(void)
{
    for (pid_t id; (id = waitpid(-1, NULL, WNOHANG)) >= 0;)
        if (id == 0) {
            process_kill_children(getpid());
            poll(NULL, 0, 1);
        }
}

/* Puts the given descriptors at 0 to CONTROL, and closes the rest: they are other threads'. */
static void keep_descriptors(int descriptors[CONTROL + 1])
{
    for (int i = 0; i <= CONTROL; i++)
        descriptors[i] = fcntl(descriptors[i], F_DUPFD, CONTROL + 1);
    for (int i = 0; i <= CONTROL; i++)
        dup2(descriptors[i], i);
    descriptors_close_from(CONTROL + 1);
}

static _Noreturn void supervise(const struct command *command, const char *scratch_folder)
{
    setpgid(0, 0); /* Out of reach of whatever is sent to the caller's group. */
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    prctl(PR_SET_NAME, "porebound-super");
    signal(SIGCHLD, SIG_DFL);
    pid_t self = getpid(), child = fork();
    if (child == 0)
        run_command(command, self);
    int status = child < 0 ? W_EXITCODE(SUPERVISOR_CANNOT_START, 0)
                           : watch_child(child, command->has_launcher ? SIGTERM : SIGKILL);
    kill_descendants();
    struct error ignored;
    if (command->temporary_folder)
        file_remove_tree(command->temporary_folder, &ignored);
    if (send(CONTROL, &status, sizeof status, MSG_NOSIGNAL) < 0 && scratch_folder)
        file_remove_tree(scratch_folder, &ignored);
    _exit(0);
}

int supervisor_start(struct supervisor *supervisor, const struct command *command,
                     const char *scratch_folder, struct error *err)
{
    int control[2] = {-1, -1}, output[2] = {-1, -1}, errors[2] = {-1, -1};
    pid_t id = -1;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, control) == 0 &&
        pipe2(output, O_CLOEXEC) == 0 && pipe2(errors, O_CLOEXEC) == 0)
        id = fork();
    if (id == 0) {
        keep_descriptors((int[]){open("/dev/null", O_RDONLY), output[1], errors[1], control[1]});
        supervise(command, scratch_folder);
    }
    if (id < 0)
        error_fill_system(err, "Cannot start the solver");
    pthread_sigmask(SIG_SETMASK, &before, NULL);

    close(control[1]);
    close(output[1]);
    close(errors[1]);
    if (id < 0) {
        close(control[0]);
        close(output[0]);
        close(errors[0]);
        return -1;
    }
    *supervisor = (struct supervisor){
        .id = id, .control = control[0], .output = output[0], .errors = errors[0]};
    return 0;
}

void supervisor_stop(const struct supervisor *supervisor)
{
    shutdown(supervisor->control, SHUT_WR);
}

int supervisor_finish(struct supervisor *supervisor)
{
    int status;
    if (TEMP_FAILURE_RETRY(read(supervisor->control, &status, sizeof status)) != sizeof status)
        status = SUPERVISOR_LOST;
    TEMP_FAILURE_RETRY(waitpid(supervisor->id, NULL, 0));
    close(supervisor->control);
    return status;
}
