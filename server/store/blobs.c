/* Writing, finding and removing blobs. They are spread over 256 folders by their first digits. */
#include "store/blobs.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "store/folder.h"
#include "store/sql.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { RESERVE_BYTES = 2 << 20, TRASH_BATCH = 1000 };

static int cannot_store(struct error *err)
{
    char reason[128];
    return error_set(err, ERROR_STORAGE, "",
                     "The server cannot store the file: %s. Its disk may be full or read-only. "
                     "Delete old jobs or free some space, and try again.",
                     strerror_r(errno, reason, sizeof reason));
}

char *blob_path(const char *folder, const char *name)
{
    return memory_format("%s/" FOLDER_BLOBS "/%.2s/%s", folder, name, name);
}

static int sync_parent(const char *path, struct error *err)
{
    char *parent = memory_format("%.*s", (int)(strrchr(path, '/') - path), path);
    int status = folder_sync(parent, err);
    free(parent);
    return status;
}

static int make_synced_folder(const char *path, struct error *err)
{
    if (mkdir(path, 0700) == 0)
        return sync_parent(path, err);
    return errno == EEXIST ? 0 : cannot_store(err);
}

int blob_create(struct store *store, struct blob *blob, struct error *err)
{
    encode_random(blob->name, sizeof blob->name);
    crypto_hash_sha256_init(&blob->hashing);
    blob->path = blob_path(store_folder(store), blob->name);
    char *top = memory_format("%s/" FOLDER_BLOBS, store_folder(store));
    char *folder = memory_format("%s/%.2s", top, blob->name);
    int status = make_synced_folder(top, err) < 0 ? -1 : make_synced_folder(folder, err);
    if (status == 0 && !(blob->stream = fopen(blob->path, "wxe")))
        status = cannot_store(err);
    free(top);
    free(folder);
    return status;
}

int blob_append(struct blob *blob, const void *bytes, size_t size, struct error *err)
{
    crypto_hash_sha256_update(&blob->hashing, bytes, size);
    blob->size += (int64_t)size;
    return fwrite(bytes, 1, size, blob->stream) == size ? 0 : cannot_store(err);
}

int blob_finish(struct blob *blob, struct error *err)
{
    unsigned char digest[crypto_hash_sha256_BYTES];
    crypto_hash_sha256_final(&blob->hashing, digest);
    sodium_bin2hex(blob->sha256, sizeof blob->sha256, digest, sizeof digest);
    if (fflush(blob->stream) != 0 || fsync(fileno(blob->stream)) < 0)
        return cannot_store(err);
    return sync_parent(blob->path, err);
}

void blob_release(struct blob *blob)
{
    if (blob->stream)
        fclose(blob->stream);
    if (blob->stream && !blob->kept)
        unlink(blob->path);
    free(blob->path);
    *blob = (struct blob){0};
}

int blob_open(struct store *store, const json_t *row, struct error *err)
{
    char *path = blob_path(store_folder(store), json_get_text(row, "blob", ""));
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        error_fill_system(err, "Cannot open the stored file");
    free(path);
    return descriptor;
}

int blobs_sweep(struct store *store, struct error *err)
{
    struct transaction *tx = store_read(store);
    int top = open(store_folder(store), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    for (int prefix = 0; prefix < 256; prefix++) {
        char name[16];
        snprintf(name, sizeof name, FOLDER_BLOBS "/%02x", prefix);
        int descriptor = openat(top, name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        DIR *folder = descriptor < 0 ? NULL : fdopendir(descriptor);
        for (struct dirent *entry; folder && (entry = readdir(folder));)
            if (strlen(entry->d_name) == BLOB_NAME_SIZE - 1 &&
                !sql_number(tx,
                            "SELECT 1 FROM blobs WHERE blob = ?1 "
                            "UNION ALL SELECT 1 FROM trash WHERE blob = ?1",
                            "s", entry->d_name) &&
                !tx->failed)
                unlinkat(descriptor, entry->d_name, 0);
        if (folder)
            closedir(folder);
    }
    close(top);
    return store_end(tx, 0, err);
}

/* Returns whether there may be more. */
static bool remove_some_trash(struct store *store)
{
    struct error ignored; /* The next round tries again. */
    struct transaction *tx = store_read(store);
    json_t *rows = sql_rows(tx, "SELECT blob FROM trash LIMIT ?", "i", TRASH_BATCH), *row;
    bool spare_pages = sql_number(tx, "PRAGMA freelist_count", "") > 256;
    int status = store_end(tx, 0, &ignored);
    size_t index, count = json_array_size(rows);
    json_array_foreach (rows, index, row) {
        char *path = blob_path(store_folder(store), json_get_text(row, "blob", ""));
        if (unlink(path) < 0 && errno != ENOENT)
            status = -1;
        free(path);
    }
    if (status == 0 && (count > 0 || spare_pages)) {
        tx = store_write(store);
        sql_run(tx,
                "DELETE FROM trash WHERE blob IN "
                "(SELECT json_extract(value, '$.blob') FROM json_each(?))",
                "j", rows);
        sql_script(tx, "PRAGMA incremental_vacuum(256)");
        status = store_end(tx, 0, &ignored);
    }
    json_decref(rows);
    return status == 0 && count == TRASH_BATCH;
}

void blobs_empty_trash(struct store *store)
{
    int guard = folder_open_guard(store_folder(store), GUARD_BACKUP);
    if (guard < 0)
        return;
    if (flock(guard, LOCK_EX | LOCK_NB) == 0)
        while (remove_some_trash(store))
            ;
    flock(guard, LOCK_UN); /* A child that is being started shares the descriptor for a moment. */
    close(guard);
}

void blobs_keep_reserve(const char *folder)
{
    char *path = memory_format("%s/reserve", folder);
    struct statvfs disk;
    if (access(path, F_OK) < 0 && statvfs(folder, &disk) == 0 &&
        (double)disk.f_bavail * (double)disk.f_frsize > 3.0 * RESERVE_BYTES) {
        int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
        if (descriptor >= 0 && posix_fallocate(descriptor, 0, RESERVE_BYTES) != 0)
            unlink(path);
        if (descriptor >= 0)
            close(descriptor);
    }
    free(path);
}

bool blobs_spend_reserve(const char *folder)
{
    char *path = memory_format("%s/reserve", folder);
    bool spent = unlink(path) == 0;
    free(path);
    return spent;
}
