/* `porebound get`: bringing results to this machine. */
#include "remote/remote.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "console/report.h"
#include "launch/outputs.h"

#include <string.h>

/* A name from the server must not lead out of the folder that the user chose. */
static int check_name(const char *name, struct error *err)
{
    if (*name && *name != '.' && !strchr(name, '/'))
        return 0;
    return error_set(err, ERROR_INTERNAL, "", "The server sent \"%.100s\" as a file's name.", name);
}

static int download_artifact(struct remote *remote, const struct item *item, const char *name,
                             const char *folder, struct error *err)
{
    if (check_name(name, err) < 0)
        return -1;
    char *escaped = client_escape(name);
    char *route = memory_format("%s/artifacts/%s", item->path, escaped);
    char *path = memory_format("%s/%s", folder, name);
    int status = client_send(
        remote->client, &(struct client_request){.path = route, .download_path = path}, NULL, err);
    free(path);
    free(route);
    free(escaped);
    return status;
}

static json_t *download_job(struct remote *remote, const struct item *item, const char *folder,
                            struct error *err)
{
    json_t *answer = item_call(item, remote->client, "GET", "/artifacts", err);
    const json_t *artifacts = json_object_get(answer, "artifacts");
    json_t *names = answer ? json_array() : NULL;
    if (answer)
        outputs_remove(folder, remote->submitted, &remote->inputs);
    for (size_t i = 0; names && i < json_array_size(artifacts); i++) {
        const char *name = json_get_text(json_array_get(artifacts, i), "name", "");
        json_array_append_new(names, json_string(name));
        if (download_artifact(remote, item, name, folder, err) < 0) {
            json_decref(names);
            names = NULL;
        }
    }
    json_decref(answer);
    return names;
}

static json_t *download_study(struct remote *remote, const struct item *item, const char *folder,
                              struct error *err)
{
    json_t *study = item_call(item, remote->client, "GET", "", err);
    bool is_saved = study && report_save_study(study, folder, err) == 0;
    json_decref(study);
    return is_saved ? json_pack("[ss]", "study.json", "study.csv") : NULL;
}

json_t *download_results(struct remote *remote, const struct item *item, const char *folder,
                         struct error *err)
{
    if (file_make_folder(folder, err) < 0)
        return NULL;
    if (item->is_study)
        return download_study(remote, item, folder, err);
    return download_job(remote, item, folder, err);
}

static int check_has_results(const struct item *item, struct error *err)
{
    if (item->is_study || item_has_state(item, JOB_SUCCEEDED))
        return 0;
    if (!item_has_ended(item))
        return error_set(err, ERROR_CONFLICT, "",
                         "%s has not ended yet. Add --wait to wait for it.", item_id(item));
    return error_set(
        err, ERROR_CONFLICT, "", "%s has no results. %s", item_id(item),
        json_get_text(json_object_get(item->record, "error"), "detail", "It was cancelled."));
}

enum status command_get(struct remote *remote, struct item *item)
{
    struct error err;
    if ((remote->wait && follow_progress(remote, item, &err) < 0) ||
        check_has_results(item, &err) < 0 || check_name(item_id(item), &err) < 0)
        return console_fail(&remote->console, &err);

    const char *folder = remote->output ? remote->output : item_id(item);
    json_t *names = download_results(remote, item, folder, &err);
    if (!names)
        return console_fail(&remote->console, &err);
    json_t *answer =
        json_pack("{ss so so}", "id", item_id(item), "folder", json_text(folder), "files", names);
    if (remote->console.json)
        console_print_json(answer);
    for (size_t i = 0; !remote->console.json && i < json_array_size(names); i++)
        console_print(stdout, "%s/%s\n", folder, json_string_value(json_array_get(names, i)));
    json_decref(answer);
    return STATUS_DONE;
}
