/* The commands that work through a server, and what they share. */
#pragma once

#include "base/inputs.h"
#include "base/job_state.h"
#include "client/client.h"
#include "console/console.h"

/* The command line, and the connection. Each command uses the options that it declares. */
struct remote {
    struct console console;
    struct client_options address;
    struct client *client;
    char **operands;
    int operand_count;
    const char *output, *key, *state, *search, *study;
    bool wait, studies;
    int limit;

    /* What `submit` sent, with its paths, and where they start. Those files are never removed. */
    const json_t *submitted;
    struct inputs inputs;
};

/* A job or a study on the server. */
struct item {
    bool is_study;
    char *path;     /* Such as "/v1/jobs/ID". */
    json_t *record; /* As last fetched; a study's is without its runs. */
};

/* The whole id of the one job or study whose id begins so, as the dashboard shortens them; or else
 * `given` itself. Fails if several do. The caller frees it. */
char *item_complete_id(struct client *client, const char *given, struct error *err);

/* Ids are unique across jobs and studies, so the user need not say which is meant. The id may be
 * shortened. */
int item_find(struct item *item, struct client *client, const char *id, struct error *err);

/* Takes over the record. */
struct item item_from_record(json_t *record, bool is_study);

void item_clear(struct item *item);

/* Calls the item's route with that ending, such as "/cancel". The caller owns the answer. */
json_t *item_call(const struct item *item, struct client *client, const char *method,
                  const char *ending, struct error *err);

const char *item_id(const struct item *item);
bool item_has_state(const struct item *item, enum job_state state);
bool item_has_ended(const struct item *item);

/* Shows progress until the item has ended, and brings its record up to date. It rides out a
 * restart of the server. */
int follow_progress(struct remote *remote, struct item *item, struct error *err);

/* Saves a succeeded job's artifacts, or a study's table, in a folder, in place of any earlier
 * job's. Returns the files' names, for the caller to own. */
json_t *download_results(struct remote *remote, const struct item *item, const char *folder,
                         struct error *err);

enum status command_submit(struct remote *remote);
enum status command_list(struct remote *remote);

/* These act on one of the items that the command line names. */
enum status command_status(struct remote *remote, struct item *item);
enum status command_logs(struct remote *remote, struct item *item);
enum status command_get(struct remote *remote, struct item *item);
enum status command_cancel(struct remote *remote, struct item *item);
enum status command_retry(struct remote *remote, struct item *item);
enum status command_delete(struct remote *remote, struct item *item);
