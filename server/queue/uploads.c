/* Storing, describing and deleting uploads. */
#include "queue/uploads.h"

#include "base/file.h"
#include "hash/file_hash.h"
#include "queue/inspect.h"
#include "queue/internal.h"
#include "queue/maintenance.h"
#include "store/files.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <unistd.h>

static const char id_prefix[] = "sha256:";

static json_t *find(const struct call *call, struct transaction *tx, const char *id,
                    struct error *err)
{
    json_t *file = call->caller.role == ROLE_WORKER
                       ? store_file_get_held(tx, call->caller.token, id)
                       : store_file_get(tx, call_viewer(call), call->caller.name, id);
    if (!file)
        error_fill(err, ERROR_NOT_FOUND, "", "There is no upload %.80s. GET /v1/files lists yours.",
                   id);
    return file;
}

static json_t *look_up(const struct call *call, const char *id, struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    return store_end_with(tx, find(call, tx, id, err), err);
}

/* Accepts NULL. */
static json_t *present(json_t *file)
{
    json_object_update_missing(file, json_object_get(file, "summary"));
    json_object_del(file, "summary");
    json_object_del(file, "blob");
    return file;
}

static json_t *summarise(struct queue *queue, const char *path, const char *name, struct error *err)
{
    const char *arguments[] = {"summary", path, *name ? name : "The upload", NULL};
    return inspect_in_turn(queue, arguments, err);
}

static int report_loss(const json_t *file, struct error *err)
{
    return error_set(err, ERROR_NOT_FOUND, "",
                     "The server's copy of the upload \"%s\" (%s) is missing or damaged. Upload it "
                     "again, then retry any job that needs it.",
                     text_of(file, "name"), text_of(file, "id"));
}

/* The caller's own upload, although an admin sees other users' too. */
static json_t *look_up_own(const struct call *call, const char *id, struct error *err)
{
    struct call as_owner = *call;
    as_owner.caller.role = ROLE_USER;
    return look_up(&as_owner, id, err);
}

/* Whether the stored bytes still have the hash in the upload's id. */
static bool is_intact(const struct call *call, const json_t *file)
{
    char *path = blob_path(store_folder(call->queue->store), text_of(file, "blob"));
    char hash[HASH_SIZE];
    struct error ignored;
    bool is_readable = file_hash(path, hash, &ignored) == 0;
    free(path);
    return is_readable && strcmp(hash, text_of(file, "id") + strlen(id_prefix)) == 0;
}

static bool has_damaged_copy(const struct call *call, const char *id)
{
    struct error ignored;
    json_t *file = look_up_own(call, id, &ignored);
    bool is_damaged = file && !is_intact(call, file);
    json_decref(file);
    return is_damaged;
}

double uploads_room(const struct call *call, double declared_size)
{
    double left = fmax(queue_storage_left(call), 0);
    if (isinf(left) || (declared_size > 0 && declared_size <= left))
        return left;
    struct error ignored; /* uploads_add checks again. */
    struct transaction *tx = store_read(call->queue->store);
    double stored =
        store_file_largest(tx, call->caller.name, declared_size > 0 ? declared_size : INFINITY);
    store_end(tx, 0, &ignored);
    return fmax(left, stored);
}

json_t *uploads_add(const struct call *call, const char *name, struct blob *blob, struct error *err)
{
    if (blob->size == 0) {
        error_fill(
            err, ERROR_INVALID, "",
            "The upload is empty. Send the file as the body, as curl --data-binary @FILE does.");
        return NULL;
    }
    json_t *summary = summarise(call->queue, blob->path, name, err);
    if (!summary)
        return NULL;
    const char *owner = call->caller.name;
    char *id = memory_format("%s%s", id_prefix, blob->sha256);

    /* A sound copy stays in place, since a pool or a check may be about to open it. */
    bool restores = has_damaged_copy(call, id);
    struct transaction *tx = store_write(call->queue->store);
    bool is_new = store_file_add(tx, id, owner, name, blob, summary);
    if (restores && !is_new)
        store_file_replace_blob(tx, id, owner, blob);
    double limit = call->queue->settings.max_storage;
    json_t *file = NULL;
    if (is_new && limit > 0 && (double)store_user_storage(tx, owner) > limit)
        error_fill(err, ERROR_TOO_LARGE, "",
                   "This file would take you past your storage limit of %.0f bytes. Delete some "
                   "jobs or files.",
                   limit);
    else
        file = find(call, tx, id, err);
    file = store_end_with(tx, file, err);
    blob->kept = file && (is_new || restores);
    if (file && restores)
        maintenance_reclaim_space(call->queue->maintenance);
    if (file && is_new)
        log_event("file.stored", NULL, "file=%s size=%lld owner=%s", id, (long long)blob->size,
                  owner);
    json_decref(summary);
    free(id);
    return present(file);
}

/* The file is read again, since this version may make more of it than the one that stored it. */
json_t *uploads_renew(const struct call *call, const char *id, const char *name, struct error *err)
{
    json_t *file = look_up_own(call, id, err);
    if (!file)
        return NULL;

    char *path = blob_path(store_folder(call->queue->store), text_of(file, "blob"));
    json_t *summary = NULL;
    if (is_intact(call, file))
        summary = summarise(call->queue, path, name, err);
    else
        report_loss(file, err);
    free(path);
    json_decref(file);
    if (!summary)
        return NULL;

    struct transaction *tx = store_write(call->queue->store);
    store_file_renew(tx, id, call->caller.name, name, summary);
    json_decref(summary);
    return store_end(tx, 0, err) < 0 ? NULL : present(look_up_own(call, id, err));
}

json_t *uploads_get(const struct call *call, const char *id, struct error *err)
{
    return present(look_up(call, id, err));
}

json_t *uploads_list(const struct call *call, struct page page, struct error *err)
{
    struct transaction *tx = store_read(call->queue->store);
    json_t *files = store_file_list(tx, call_viewer(call), queue_page_ahead(page));
    for (size_t i = 0; i < json_array_size(files); i++)
        present(json_array_get(files, i));
    return store_end_with(tx, queue_page_answer("files", files, page), err);
}

int uploads_delete(const struct call *call, const char *id, struct error *err)
{
    struct transaction *tx = store_write(call->queue->store);
    json_t *file = find(call, tx, id, err);
    int status = file ? 0 : -1;
    if (file && !store_file_delete(tx, text_of(file, "owner"), id))
        status = error_set(err, ERROR_CONFLICT, "",
                           "A queued or running job names this file. Cancel it, or let it end.");
    json_decref(file);
    if (store_end(tx, status, err) < 0)
        return -1;
    log_event("file.deleted", NULL, "file=%s by=%s", id, call->caller.name);
    maintenance_reclaim_space(call->queue->maintenance);
    return 0;
}

int uploads_open(const struct call *call, const char *id, struct error *err)
{
    json_t *file = look_up(call, id, err);
    int descriptor = file ? blob_open(call->queue->store, file, err) : -1;
    if (file && descriptor < 0 && err->code == ERROR_NOT_FOUND)
        report_loss(file, err);
    json_decref(file);
    return descriptor;
}

static int link_into(const struct call *call, const char *folder, const char *id, struct error *err)
{
    json_t *file = look_up(call, id, err);
    if (!file)
        return -1;
    char *stored = blob_path(store_folder(call->queue->store), text_of(file, "blob"));
    char *link = memory_format("%s/%s", folder, id + strlen(id_prefix));
    int status = file_make_folder(folder, err) < 0 || (symlink(stored, link) < 0 && errno != EEXIST)
                     ? error_set(err, ERROR_STORAGE, "", "The server's disk is full or read-only.")
                     : 0;
    free(stored);
    free(link);
    json_decref(file);
    return status;
}

/* The readers find uploads by their hashes in a folder, so they get one with just these. */
static int make_preview(const struct call *call, const char *id, json_t *includes,
                        const char *folder, struct error *err)
{
    if (link_into(call, folder, id, err) < 0)
        return -1;
    const char *name;
    json_t *included;
    json_object_foreach (includes, name, included)
        if (link_into(call, folder, text_of(includes, name), err) < 0)
            return -1;
    char *preview = memory_format("%s/preview.vtu", folder);
    char *names = includes ? encode_json(includes, JSON_COMPACT) : memory_copy_text("{}");
    json_t *done = inspect_in_turn(
        call->queue, (const char *[]){"preview", folder, id, names, preview, NULL}, err);
    int descriptor = done ? open(preview, O_RDONLY | O_CLOEXEC) : -1;
    if (done && descriptor < 0)
        error_fill_system(err, "Cannot open the preview");
    json_decref(done);
    free(names);
    free(preview);
    return descriptor;
}

int uploads_open_preview(const struct call *call, const char *id, json_t *includes,
                         struct error *err)
{
    char name[ID_SIZE];
    char *folder = memory_format("%s/" QUEUE_SCRATCH "/%s", store_folder(call->queue->store),
                                 encode_random(name, sizeof name));
    int descriptor = make_preview(call, id, includes, folder, err);
    struct error ignored; /* The next start clears what is left. */
    file_remove_tree(folder, &ignored);
    free(folder);
    return descriptor;
}
