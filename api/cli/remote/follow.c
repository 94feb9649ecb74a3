/* Following a job or a study to its end. */
#include "remote/remote.h"

#include "base/json.h"
#include "base/memory.h"
#include "console/progress.h"

#include <string.h>
#include <unistd.h>

/* How long a server may stay away, as for a restart, before the user is told. */
enum { MAX_SECONDS_AWAY = 120 };

struct follower {
    struct remote *remote;
    struct item *item;
    struct progress progress;
    int failures;        /* Since the server was last heard. */
    char last_event[64]; /* Where a new stream takes up. */
};

static void take_record(struct follower *follower, json_t *record)
{
    json_decref(follower->item->record);
    follower->item->record = record;
    if (follower->item->is_study || !item_has_state(follower->item, JOB_QUEUED))
        return;
    /* Every job waits its turn for a moment, so only the other reasons are worth telling. */
    const json_t *waiting = json_object_get(record, "waiting");
    if (strcmp(json_get_text(waiting, "code", "busy"), "busy") == 0)
        progress_show(&follower->progress, "Queued");
    else
        progress_show(&follower->progress, "Queued. %s", json_get_text(waiting, "detail", ""));
}

static int take_event(void *context, const char *type, const char *id, json_t *data)
{
    struct follower *follower = context;
    follower->failures = 0;
    if (*id)
        snprintf(follower->last_event, sizeof follower->last_event, "%s", id);
    if (strcmp(type, "state") == 0) {
        take_record(follower, json_incref(data));
        return item_has_ended(follower->item);
    }
    progress_show_event(&follower->progress, data);
    return 0;
}

static int listen_to_job(struct follower *follower, struct error *err)
{
    char *path = memory_format("%s/events", follower->item->path);
    char *header = memory_format("Last-Event-ID: %s", follower->last_event);
    struct client_request request = {.path = path,
                                     .header = *follower->last_event ? header : NULL,
                                     .on_event = take_event,
                                     .context = follower};
    int status = client_send(follower->remote->client, &request, NULL, err);
    free(header);
    free(path);
    if (status == 0 && !item_has_ended(follower->item))
        return error_set(err, ERROR_UNAVAILABLE, "", "The server stopped reporting on the job.");
    return status;
}

static int ask_of_study(struct follower *follower, struct error *err)
{
    json_t *record =
        item_call(follower->item, follower->remote->client, "GET", "?runs=false&wait=1", err);
    if (!record)
        return -1;
    follower->failures = 0;
    take_record(follower, record);
    const json_t *counts = json_object_get(record, "counts");
    int total = (int)json_get_number(record, "total", 0);
    int open = job_state_count(counts, JOB_QUEUED) + job_state_count(counts, JOB_RUNNING);
    progress_show_runs(&follower->progress, total - open, job_state_count(counts, JOB_FAILED),
                       total);
    return 0;
}

/* A local server may come back on another port, so its address is looked up again. While it is
 * away, a new client would not know that the port was its, and would send the token to anyone. */
static void reconnect(struct remote *remote)
{
    sleep(1);
    struct error ignored;
    struct client *client = client_create(&remote->address, &ignored);
    if (client && (client_is_tied(client) || !client_is_tied(remote->client))) {
        client_destroy(remote->client);
        remote->client = client;
    } else {
        client_destroy(client);
    }
}

int follow_progress(struct remote *remote, struct item *item, struct error *err)
{
    struct follower follower = {remote, item, progress_start(&remote->console)};
    int status = 0;
    while (status == 0 && !item_has_ended(item)) {
        status = item->is_study ? ask_of_study(&follower, err) : listen_to_job(&follower, err);
        if (status < 0 && err->code == ERROR_UNAVAILABLE &&
            follower.failures++ < MAX_SECONDS_AWAY) {
            progress_show(&follower.progress, "Waiting for the server to come back");
            reconnect(remote);
            status = 0;
        }
    }
    progress_clear(&follower.progress);
    return status;
}
