/* `porebound status` and `logs`: what has become of one job or study. */
#include "remote/remote.h"

#include "base/json.h"
#include "base/memory.h"
#include "console/report.h"

#include <string.h>

static void print_field(const char *label, const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    if (json_is_number(value))
        printf("%-10s %.0f\n", label, json_number_value(value));
    else if (json_string_length(value) > 0)
        console_print(stdout, "%-10s %s\n", label, json_string_value(value));
}

static void print_record(const struct item *item)
{
    static const char *const keys[] = {"name",    "owner",    "state",    "study", "created",
                                       "started", "finished", "attempts", "ranks"};
    print_field(item->is_study ? "study" : "job", item->record, "id");
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        print_field(keys[i], item->record, keys[i]);
    print_field("waiting", json_object_get(item->record, "waiting"), "detail");
    if (item_has_state(item, JOB_RUNNING))
        print_field("stage", json_object_get(item->record, "progress"), "stage");

    const char *state;
    json_t *counts = json_object_get(item->record, "counts"), *count;
    json_object_foreach (counts, state, count)
        if (json_number_value(count) > 0)
            console_print(stdout, "%-10s %.0f of %.0f runs\n", state, json_number_value(count),
                          json_get_number(item->record, "total", 0));
    putchar('\n');
    fflush(stdout);
}

static enum status tell_of_study(struct remote *remote, const struct item *item)
{
    struct error err;
    json_t *study = item_call(item, remote->client, "GET", "", &err);
    enum status status =
        study ? report_study(&remote->console, study) : console_fail(&remote->console, &err);
    bool is_fetched = study != NULL;
    json_decref(study);
    return is_fetched && !remote->wait ? STATUS_DONE : status;
}

static enum status tell_of_job(struct remote *remote, const struct item *item)
{
    struct error err;
    const json_t *problem = json_object_get(item->record, "error");
    enum status status = STATUS_DONE;
    if (item_has_state(item, JOB_SUCCEEDED)) {
        json_t *result = item_call(item, remote->client, "GET", "/result", &err);
        if (!result)
            return console_fail(&remote->console, &err);
        if (!remote->console.json)
            report_job(&remote->console, result);
        json_object_set_new(item->record, "result", result);
    } else if (item_has_state(item, JOB_FAILED)) {
        status = console_fail_problem(&(struct console){0}, item_id(item), problem);
    } else if (item_has_state(item, JOB_CANCELLED) && remote->wait) {
        console_print(stderr, "%s was cancelled.\n", item_id(item));
        status = STATUS_FAILED;
    }
    if (remote->console.json)
        console_print_json(item->record);
    return remote->wait ? status : STATUS_DONE;
}

enum status command_status(struct remote *remote, struct item *item)
{
    struct error err;
    if (remote->wait && follow_progress(remote, item, &err) < 0)
        return console_fail(&remote->console, &err);
    if (!remote->console.json && !remote->wait)
        print_record(item);
    if (!item->is_study)
        return tell_of_job(remote, item);
    if (item_has_ended(item))
        return tell_of_study(remote, item);
    if (remote->console.json)
        console_print_json(item->record);
    return STATUS_DONE;
}

/* Prints the log from the byte at *printed onward, and moves that mark to its end. */
static int print_log(struct remote *remote, const struct item *item, size_t *printed,
                     struct error *err)
{
    char *path = memory_format("%s/log", item->path), *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    int status = client_send(remote->client,
                             &(struct client_request){.path = path, .stream = stream}, NULL, err);
    fclose(stream);
    if (status == 0 && size > *printed && !remote->console.json) {
        console_print(stdout, "%s", text + *printed);
        fflush(stdout);
        *printed = size;
    } else if (status == 0 && remote->console.json && (!remote->wait || item_has_ended(item))) {
        json_t *answer = json_pack("{ss so}", "id", item_id(item), "log", json_text(text));
        console_print_json(answer);
        json_decref(answer);
    }
    free(text);
    free(path);
    return status;
}

enum status command_logs(struct remote *remote, struct item *item)
{
    struct error err;
    if (item->is_study) {
        error_fill(&err, ERROR_INVALID, "",
                   "Each run of a study has its own log; `porebound list --study %s` shows them.",
                   item_id(item));
        return console_fail(&remote->console, &err);
    }
    size_t printed = 0;
    while (print_log(remote, item, &printed, &err) == 0) {
        if (!remote->wait || item_has_ended(item))
            return STATUS_DONE;
        json_t *record = item_call(item, remote->client, "GET", "?wait=1", &err);
        if (!record)
            break;
        json_decref(item->record);
        item->record = record;
    }
    return console_fail(&remote->console, &err);
}
