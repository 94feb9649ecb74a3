/* porebound-client: the options of each command that works through a server. */
#include "remote/remote.h"

#include "base/memory.h"

#include <limits.h>
#include <string.h>

enum {
    OPTION_KEY = 0x100,
    OPTION_STATE,
    OPTION_SEARCH,
    OPTION_STUDY,
    OPTION_STUDIES,
    OPTION_LIMIT
};
enum { DEFAULT_LIMIT = 20 };

static const struct argp_option submit_options[] = {
    {"wait", 'w', NULL, 0, "Follow it to its end, and print its report"},
    {"output", 'o', "DIR", 0, "Wait, and download the results into this folder"},
    {"key", OPTION_KEY, "TEXT", 0, "Queue nothing new if this key was used before"},
    {0}};
static const struct argp_option status_options[] = {
    {"wait", 'w', NULL, 0, "Wait for its end, and exit with 1 unless it succeeded"}, {0}};
static const struct argp_option list_options[] = {
    {"state", OPTION_STATE, "STATE", 0,
     "Only queued, running, succeeded, failed or cancelled jobs"},
    {"search", OPTION_SEARCH, "TEXT", 0, "Only jobs with this in their name"},
    {"study", OPTION_STUDY, "ID", 0, "Only the runs of this study"},
    {"studies", OPTION_STUDIES, NULL, 0, "List studies instead of jobs"},
    {"limit", OPTION_LIMIT, "N", 0, "At most this many (default: 20)"},
    {0}};
static const struct argp_option logs_options[] = {
    {"follow", 'f', NULL, 0, "Keep printing until the job ends"}, {0}};
static const struct argp_option get_options[] = {
    {"output", 'o', "DIR", 0, "The folder to fill (default: one named after the id)"},
    {"wait", 'w', NULL, 0, "Wait for its end first"},
    {0}};

static const struct command {
    const char *name, *operands, *purpose;
    const struct argp_option *options;
    int max_operands;
    bool shows_progress;
    enum status (*on_item)(struct remote *, struct item *);
    enum status (*call)(struct remote *);
} commands[] = {
    {"submit", "JOB.json\nSTUDY.json\nCASE.DATA",
     "Upload the files that a job or a study names, queue it, and print its id.", submit_options, 1,
     true, .call = command_submit},
    {"status", "ID", "Show the state of a job or a study, and its report once it has ended.",
     status_options, 1, true, command_status},
    {"list", NULL, "List jobs or studies, newest first.", list_options, 0, .call = command_list},
    {"logs", "ID", "Print a job's log.", logs_options, 1, false, command_logs},
    {"get", "ID", "Download a job's result.json and other files, or a study's table.", get_options,
     1, true, command_get},
    {"cancel", "ID...", "Stop jobs or studies.", NULL, INT_MAX, false, command_cancel},
    {"retry", "ID...", "Queue a failed or cancelled job again, or such runs of a study.", NULL,
     INT_MAX, false, command_retry},
    {"delete", "ID...", "Remove jobs or studies from the server, with their results.", NULL,
     INT_MAX, false, command_delete},
};

struct invocation {
    const struct command *command;
    struct remote remote;
};

static void check_usage(const struct invocation *invocation, const struct argp_state *state)
{
    const struct command *command = invocation->command;
    const struct remote *remote = &invocation->remote;
    if (remote->operand_count > command->max_operands)
        argp_error(state, "\"%s\" is one argument too many",
                   remote->operands[command->max_operands]);
    if (command->max_operands > 0 && remote->operand_count == 0)
        argp_error(state, command->on_item ? "give an id; `porebound list` shows them"
                                           : "name the file of a job or a study");
    if (remote->studies && (remote->state || remote->search || remote->study))
        argp_error(state, "--state, --search and --study choose among jobs, not among --studies");
    if (remote->key && strpbrk(remote->key, "\r\n"))
        argp_error(state, "--key must be one line of text");
}

static error_t parse_option(int key, char *argument, struct argp_state *state)
{
    struct invocation *invocation = state->input;
    struct remote *remote = &invocation->remote;
    switch (key) {
    case ARGP_KEY_INIT:
        state->child_inputs[0] = &remote->address;
        state->child_inputs[1] = &remote->console;
        if (invocation->command->shows_progress)
            state->child_inputs[2] = &remote->console;
        break;
    case 'w':
    case 'f':
        remote->wait = true;
        break;
    case 'o':
        remote->output = argument;
        break;
    case OPTION_KEY:
        remote->key = argument;
        break;
    case OPTION_STATE:
        remote->state = argument;
        break;
    case OPTION_SEARCH:
        remote->search = argument;
        break;
    case OPTION_STUDY:
        remote->study = argument;
        break;
    case OPTION_STUDIES:
        remote->studies = true;
        break;
    case OPTION_LIMIT:
        remote->limit = console_parse_count(state, "--limit", argument);
        break;
    case ARGP_KEY_ARGS:
        remote->operands = state->argv + state->next;
        remote->operand_count = state->argc - state->next;
        break;
    case ARGP_KEY_SUCCESS:
        check_usage(invocation, state);
        break;
    default:
        return ARGP_ERR_UNKNOWN;
    }
    return 0;
}

/* One id that fails does not keep the command from the others. */
static enum status for_each_item(const struct command *command, struct remote *remote)
{
    enum status worst = STATUS_DONE;
    for (int i = 0; i < remote->operand_count; i++) {
        struct item item = {0};
        struct error err;
        enum status status = item_find(&item, remote->client, remote->operands[i], &err) < 0
                                 ? console_fail(&remote->console, &err)
                                 : command->on_item(remote, &item);
        worst = status > worst ? status : worst;
        item_clear(&item);
    }
    return worst;
}

static enum status perform(const struct command *command, int argc, char **argv)
{
    struct invocation invocation = {command, {.limit = DEFAULT_LIMIT}};
    struct remote *remote = &invocation.remote;
    const struct argp_child children[] = {
        {&client_argp},
        {&console_json_options},
        {command->shows_progress ? &console_progress_options : NULL},
        {0}};
    console_parse(&(struct argp){command->options, parse_option, command->operands,
                                 command->purpose, children},
                  argc, argv, &invocation);

    struct error err;
    remote->client = client_create(&remote->address, &err);
    if (!remote->client)
        return console_fail(&remote->console, &err);
    enum status status = command->call ? command->call(remote) : for_each_item(command, remote);
    client_destroy(remote->client);
    return status;
}

int main(int argc, char **argv)
{
    for (size_t i = 0; argc > 1 && i < COUNT_OF(commands); i++)
        if (strcmp(argv[1], commands[i].name) == 0)
            return console_finish(perform(&commands[i], argc - 1, argv + 1));
    fputs("This program is started by `porebound`; see `porebound --help`.\n", stderr);
    return STATUS_BAD_INPUT;
}
