/* The folder is the whole index: a file's name is its hash, and its time is its latest use. */
#include "pool/cache.h"

#include "base/inputs.h"
#include "base/memory.h"
#include "hash/file_hash.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Returns the bytes in the folder. */
static double find_oldest(DIR *folder, char oldest[NAME_MAX + 1])
{
    double total = 0, earliest = 0;
    rewinddir(folder);
    struct stat status;
    for (struct dirent *entry; (entry = readdir(folder));) {
        if (fstatat(dirfd(folder), entry->d_name, &status, 0) < 0 || !S_ISREG(status.st_mode))
            continue;
        double used = status.st_mtim.tv_sec + 1e-9 * status.st_mtim.tv_nsec;
        if (total == 0 || used < earliest) {
            earliest = used;
            snprintf(oldest, NAME_MAX + 1, "%s", entry->d_name);
        }
        total += status.st_size;
    }
    return total;
}

void cache_trim(struct cache *cache, double bytes)
{
    DIR *folder = opendir(cache->folder);
    if (!folder)
        return;
    char oldest[NAME_MAX + 1] = "";
    while (find_oldest(folder, oldest) > bytes && unlinkat(dirfd(folder), oldest, 0) == 0)
        continue;
    closedir(folder);
}

static int check_hash(const char *path, const char *id, struct error *err)
{
    char hash[FILE_HASH_SIZE];
    if (file_hash(path, hash, err) < 0)
        return -1;
    if (strcmp(hash, strchr(id, ':') + 1) == 0)
        return 0;
    return error_set(err, ERROR_UNAVAILABLE, "",
                     "The file %s arrived damaged. If that repeats, upload it again.", id);
}

static bool link_file(const char *cached, const char *path)
{
    if (link(cached, path) < 0)
        return false;
    utimensat(AT_FDCWD, cached, NULL, 0);
    return true;
}

static int add_to_cache(struct cache *cache, const char *id, const char *path, const char *cached,
                        struct error *err)
{
    if (check_hash(path, id, err) < 0)
        return -1;
    mkdir(cache->folder, 0700);
    link_file(path, cached);
    cache_trim(cache, cache->limit);
    return 0;
}

int cache_provide(struct cache *cache, const char *id, const char *folder, cache_download *download,
                  void *context, struct error *err)
{
    char *path = inputs_path(&(struct inputs){folder, true}, id, err);
    if (!path)
        return -1;
    char *cached = inputs_path(&(struct inputs){cache->folder, true}, id, err);
    int status = 0;
    if (!link_file(cached, path)) {
        pthread_mutex_lock(&cache->fetching);
        if (!link_file(cached, path)) { /* Another attempt may just have fetched it. */
            status = download(context, id, path, err);
            if (status == 0)
                status = add_to_cache(cache, id, path, cached, err);
        }
        pthread_mutex_unlock(&cache->fetching);
    }
    free(path);
    free(cached);
    return status;
}
