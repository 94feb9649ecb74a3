/* Turning a document's paths into the ids of uploads. */
#include "remote/upload.h"

#include "base/json.h"
#include "base/memory.h"
#include "formats/schedule/overview.h"
#include "formats/summary.h"
#include "hash/file_hash.h"
#include "job/files.h"

#include <string.h>
#include <sys/stat.h>

struct uploader {
    struct client *client;
    const struct inputs *inputs;
    struct progress *progress;
    struct findings *findings;
    json_t *ids;      /* By path. */
    json_t *includes; /* The names of the includes that were found here, not given by the user. */
};

/* Returns the server's description of the upload. Takes over the route. */
static json_t *post_file(struct client *client, char *route, const char *path, struct error *err)
{
    /* The server reads the file before it answers. That may take 300 s of CPU, after a wait for
     * other users' files. */
    const double reading_allowance = 3600;
    struct client_request request = {
        .method = "POST", .path = route, .upload_path = path, .stall_timeout = reading_allowance};
    struct client_reply reply;
    int status = client_send(client, &request, &reply, err);
    free(route);
    if (status == 0)
        return reply.body;
    json_decref(reply.body);
    return NULL;
}

/* Sends the bytes only if the server lacks them. Returns the id, which the uploader keeps. */
static const char *upload(struct uploader *uploader, const char *path, const char *title,
                          struct error *err)
{
    const char *id = json_get_text(uploader->ids, path, NULL);
    if (id)
        return id;
    progress_show(uploader->progress, "Uploading %s", title);
    char hash[FILE_HASH_SIZE];
    if (file_hash(path, hash, err) < 0)
        return NULL;

    char *name = client_escape(title);
    json_t *file =
        post_file(uploader->client, memory_format("/v1/files/sha256:%s/renew?name=%s", hash, name),
                  NULL, err);
    if (!file && err->code == ERROR_NOT_FOUND)
        file = post_file(uploader->client, memory_format("/v1/files?name=%s", name), path, err);
    free(name);
    if (file)
        json_object_set_new_nocheck(uploader->ids, path,
                                    json_string(json_get_text(file, "id", "")));
    json_decref(file);
    return json_get_text(uploader->ids, path, NULL);
}

/* A deck may include an empty file. The server takes no empty upload, so a blank line goes instead.
 */
static const char *upload_include(struct uploader *uploader, const char *path, struct error *err)
{
    struct stat status;
    FILE *blank = stat(path, &status) == 0 && status.st_size == 0 ? tmpfile() : NULL;
    if (!blank)
        return upload(uploader, path, basename(path), err);

    fputc('\n', blank);
    fflush(blank);
    char *blank_path = memory_format("/proc/self/fd/%d", fileno(blank));
    const char *id = upload(uploader, blank_path, basename(path), err);
    free(blank_path);
    fclose(blank);
    return id;
}

static int add_include(struct uploader *uploader, json_t *owner, const char *name, const char *path,
                       struct error *err)
{
    if (!json_object_get(owner, "includes"))
        json_object_set_new(owner, "includes", json_object());
    json_t *includes = json_object_get(owner, "includes");
    const char *earlier = json_get_text(includes, name, NULL);
    if (earlier && !json_object_get(uploader->includes, name))
        return 0; /* The user's own choice. */

    const char *id = upload_include(uploader, path, err);
    if (!id)
        return -1;
    if (earlier && strcmp(earlier, id) != 0)
        return error_set(err, ERROR_INVALID, "",
                         "Two decks include different files called \"%.200s\". Vary the whole "
                         "object, such as \"/mesh\", rather than its \"file\".",
                         name);
    json_object_set_new(includes, name, json_string(id));
    json_object_set_new(uploader->includes, name, json_true());
    return 0;
}

static int add_includes(struct uploader *uploader, const struct file_mention *mention,
                        const char *path, struct error *err)
{
    json_t *owner = mention->owner, *place;
    json_t *found = mention->role == FILE_DECK ? overview_find_includes(path, err)
                                               : summary_find_includes(path, err);
    if (!found) /* Includes that the job lists may supply what is missing; the server will judge. */
        return json_object_get(owner, "includes") ? 0 : -1;
    const char *name;
    int status = 0;
    json_object_foreach (found, name, place)
        if (status == 0)
            status = add_include(uploader, owner, name, json_string_value(place), err);
    json_decref(found);
    return status;
}

static int replace_path(struct uploader *uploader, const struct file_mention *mention,
                        struct error *err)
{
    char *path = inputs_path(uploader->inputs, json_string_value(mention->reference), err);
    const char *id = path ? upload(uploader, path, basename(path), err) : NULL;
    int status = id ? json_string_set(mention->reference, id) : -1;
    if (id && mention->owner)
        status = add_includes(uploader, mention, path, err);
    free(path);
    return status;
}

static int visit(const struct file_mention *mention, void *context)
{
    struct uploader *uploader = context;
    struct error err;
    if (inputs_is_id(json_string_value(mention->reference)) ||
        replace_path(uploader, mention, &err) == 0)
        return 0;
    bool concerns_all = err.code == ERROR_UNAVAILABLE || err.code == ERROR_DENIED;
    snprintf(err.pointer, sizeof err.pointer, "%s", concerns_all ? "" : mention->pointer);
    findings_add(uploader->findings, &err);
    return concerns_all;
}

void upload_files(struct client *client, struct spec *spec, struct progress *progress,
                  struct findings *findings)
{
    struct uploader uploader = {client,   &spec->inputs, progress,
                                findings, json_object(), json_object()};
    job_visit_files(spec->json, visit, &uploader);
    json_decref(uploader.ids);
    json_decref(uploader.includes);
}
