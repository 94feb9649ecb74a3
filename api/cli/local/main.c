/* The porebound command. It does `run` and `validate` itself and hands the rest to other programs,
 * so that a solve does not wait for libraries that it never uses to be loaded. */
#include "local/commands.h"

#include "base/file.h"
#include "base/memory.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static const struct command {
    const char *heading, *name, *summary;
    enum status (*call)(int argc, char **argv);
    const char *program;
    bool is_whole_program; /* Then the program does not take the command's name. */
} commands[] = {
    {"On this machine", "run", "Solve a job or a study", command_run},
    {NULL, "validate", "Check a job or a study, and print it in SI units", command_validate},
    {"Through a server", "submit", "Upload a job's or a study's files, and queue it", NULL,
     "client"},
    {NULL, "status", "Show the state of a job or a study, and its report", NULL, "client"},
    {NULL, "list", "List jobs or studies, newest first", NULL, "client"},
    {NULL, "logs", "Print a job's log", NULL, "client"},
    {NULL, "get", "Download the results of a job or a study", NULL, "client"},
    {NULL, "cancel", "Stop jobs or studies", NULL, "client"},
    {NULL, "retry", "Queue failed or cancelled work again", NULL, "client"},
    {NULL, "delete", "Remove jobs or studies, with their results", NULL, "client"},
    {"Running the service", "serve", "Start the server, its dashboard and a local pool", NULL,
     "server"},
    {NULL, "worker", "Join a server as a pool of cores", NULL, "pool", true},
    {NULL, "token", "Create, list or revoke tokens", NULL, "server"},
    {NULL, "backup", "Copy a server's data, even while it serves", NULL, "server"},
};

static void print_help(FILE *stream)
{
    fputs(
        "Usage: porebound COMMAND [OPTION...]\n"
        "Solves single-phase flow in porous rock, with pressures that stay within their bounds.\n",
        stream);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (commands[i].heading)
            fprintf(stream, "\n%s:\n", commands[i].heading);
        fprintf(stream, "  %-10s %s\n", commands[i].name, commands[i].summary);
    }
    fputs(
        "\n`porebound COMMAND --help` lists a command's options, and `porebound --version` gives\n"
        "the version. The exit status is 0 when done, 1 if the job failed, 2 for bad input.\n",
        stream);
}

/* argv[0] is "porebound" and argv[1] the command. */
static enum status hand_over(const struct command *command, char **argv)
{
    char name[64];
    snprintf(name, sizeof name, "libexec/porebound/porebound-%s", command->program);
    char *path = file_installed(name);
    if (command->is_whole_program) {
        snprintf(name, sizeof name, "porebound %s", command->name);
        *++argv = name;
    }
    execv(path, argv);
    console_print(stderr, "porebound: Cannot start %s: %s. `%s` needs a build that includes it.\n",
                  path, strerror(errno), command->name);
    free(path);
    return STATUS_FAILED;
}

static enum status dispatch(int argc, char **argv)
{
    if (argc > 2 && strcmp(argv[2], "-h") == 0)
        argv[2] = "--help"; /* argp knows only -? */
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (strcmp(argv[1], commands[i].name) == 0)
            return commands[i].call ? commands[i].call(argc - 1, argv + 1)
                                    : hand_over(&commands[i], argv);
    console_print(stderr, "porebound: There is no command \"%s\".\n\n", argv[1]);
    print_help(stderr);
    return STATUS_BAD_INPUT;
}

static bool is_any(const char *word, const char *const choices[])
{
    while (*choices && strcmp(word, *choices) != 0)
        choices++;
    return *choices;
}

int main(int argc, char **argv)
{
    enum status status = STATUS_DONE;
    if (argc < 2) {
        print_help(stderr);
        status = STATUS_BAD_INPUT;
    } else if (is_any(argv[1], (const char *[]){"--version", "-V", "version", NULL})) {
        puts("porebound " POREBOUND_VERSION);
    } else if (!is_any(argv[1], (const char *[]){"--help", "-h", "-?", "help", NULL})) {
        status = dispatch(argc, argv);
    } else if (argc > 2) {
        status = dispatch(3, (char *[]){argv[0], argv[2], "--help", NULL});
    } else {
        print_help(stdout);
    }
    return console_finish(status);
}
