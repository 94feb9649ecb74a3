/* What the commands share. */
#include "commands/commands.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/server_record.h"

int command_fail(const struct error *err)
{
    fprintf(stderr, "porebound: %s\n", err->message);
    return err->code == ERROR_INVALID || err->code == ERROR_NOT_FOUND ? EXIT_USAGE : EXIT_FAILURE;
}

/* For the caller to free; NULL if no server of this user runs. */
static char *recorded_data_folder(void)
{
    json_t *record = server_record_load();
    const char *folder = json_get_text(record, "data", NULL);
    char *copy = folder ? memory_copy_text(folder) : NULL;
    json_decref(record);
    return copy;
}

static error_t parse_data(int key, char *text, struct argp_state *state)
{
    char **folder = state->input;
    if (key == 'd') {
        free(*folder);
        *folder = memory_copy_text(text);
    } else if (key != ARGP_KEY_SUCCESS) {
        return ARGP_ERR_UNKNOWN;
    } else if (!*folder && !(*folder = recorded_data_folder())) {
        argp_error(state, "No server of yours runs on this host. Give its folder with --data DIR.");
    }
    return 0;
}

static const struct argp_option data_option[] = {
    {"data", 'd', "DIR", 0, "The server's data folder (default: that of your running server)"},
    {0}};

const struct argp command_data_argp = {data_option, parse_data};
