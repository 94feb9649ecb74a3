/* A job or a study on the server: finding it, and the commands that change its state. */
#include "remote/remote.h"

#include "base/json.h"
#include "base/memory.h"

#include <string.h>

static char *path_of(const char *id, bool is_study)
{
    char *escaped = client_escape(id);
    char *path = memory_format("/v1/%s/%s", is_study ? "studies" : "jobs", escaped);
    free(escaped);
    return path;
}

static int find_by_whole_id(struct item *item, struct client *client, const char *id,
                            struct error *err)
{
    bool may_be_id = *id && *id != '.';
    for (int is_study = 0; may_be_id && is_study < 2; is_study++) {
        struct item guess = {is_study, path_of(id, is_study)};
        guess.record = item_call(&guess, client, "GET", is_study ? "?runs=false" : "", err);
        if (guess.record) {
            *item = guess;
            return 0;
        }
        free(guess.path);
        if (err->code != ERROR_NOT_FOUND)
            return -1;
    }
    return error_set(err, ERROR_NOT_FOUND, "",
                     "%s has no job or study \"%.100s\" of yours. `porebound list` shows the ids.",
                     client_url(client), id);
}

/* Adds the ids of the "jobs" or the "studies" that begin with `start`, which is hexadecimal. */
static int collect_ids(struct client *client, const char *kind, const char *start, json_t *ids,
                       struct error *err)
{
    /* The server searches jobs, by name too. Studies are few, and are all read. */
    char *search = strcmp(kind, "jobs") == 0 ? memory_format("&q=%s", start) : memory_copy_text("");
    char *path = memory_format("/v1/%s?limit=100%s", kind, search);
    int status = 0;
    while (path) {
        json_t *page = client_call(client, "GET", path, NULL, err);
        status = page ? 0 : -1;

        const json_t *records = json_object_get(page, kind);
        for (size_t r = 0; r < json_array_size(records); r++) {
            const char *id = json_get_text(json_array_get(records, r), "id", "");
            if (strncmp(id, start, strlen(start)) == 0)
                json_array_append_new(ids, json_string(id));
        }

        const char *next = json_get_text(page, "next", NULL);
        free(path);
        path = next ? memory_format("/v1/%s?limit=100%s&cursor=%s", kind, search, next) : NULL;
        json_decref(page);
    }
    free(search);
    return status;
}

char *item_complete_id(struct client *client, const char *given, struct error *err)
{
    /* A shorter start would too easily name the wrong job to `delete`. */
    enum { SHORTEST_START = 6, WHOLE_ID = 16 };
    size_t length = strlen(given);
    if (length < SHORTEST_START || length >= WHOLE_ID || strspn(given, "0123456789abcdef") < length)
        return memory_copy_text(given);

    json_t *ids = json_array();
    int status = collect_ids(client, "jobs", given, ids, err);
    if (status == 0)
        status = collect_ids(client, "studies", given, ids, err);

    const char *first = json_string_value(json_array_get(ids, 0));
    const char *second = json_string_value(json_array_get(ids, 1));
    if (status == 0 && second)
        status =
            error_set(err, ERROR_INVALID, "", "Both %s and %s begin with %s. Give more of the id.",
                      first, second, given);
    char *id = status == 0 ? memory_copy_text(first ? first : given) : NULL;
    json_decref(ids);
    return id;
}

int item_find(struct item *item, struct client *client, const char *id, struct error *err)
{
    char *whole = item_complete_id(client, id, err);
    int status = whole ? find_by_whole_id(item, client, whole, err) : -1;
    free(whole);
    return status;
}

struct item item_from_record(json_t *record, bool is_study)
{
    return (struct item){is_study, path_of(json_get_text(record, "id", ""), is_study), record};
}

void item_clear(struct item *item)
{
    free(item->path);
    json_decref(item->record);
    *item = (struct item){0};
}

json_t *item_call(const struct item *item, struct client *client, const char *method,
                  const char *ending, struct error *err)
{
    char *path = memory_format("%s%s", item->path, ending);
    json_t *answer = client_call(client, method, path, NULL, err);
    free(path);
    return answer;
}

const char *item_id(const struct item *item)
{
    return json_get_text(item->record, "id", "");
}

bool item_has_state(const struct item *item, enum job_state state)
{
    return job_state_of(item->record) == state;
}

bool item_has_ended(const struct item *item)
{
    return job_state_has_ended(job_state_of(item->record));
}

static enum status change(struct remote *remote, const struct item *item, const char *method,
                          const char *ending)
{
    struct error err;
    json_t *answer = item_call(item, remote->client, method, ending, &err);
    if (!answer)
        return console_fail(&remote->console, &err);
    if (json_is_null(answer))
        answer = json_pack("{ss ss}", "id", item_id(item), "state", "deleted");
    if (remote->console.json)
        console_print_json(answer);
    else
        console_print(stdout, "%s %s\n", item_id(item), json_get_text(answer, "state", ""));
    json_decref(answer);
    return STATUS_DONE;
}

enum status command_cancel(struct remote *remote, struct item *item)
{
    return change(remote, item, "POST", "/cancel");
}

enum status command_retry(struct remote *remote, struct item *item)
{
    return change(remote, item, "POST", "/retry");
}

enum status command_delete(struct remote *remote, struct item *item)
{
    return change(remote, item, "DELETE", "");
}
