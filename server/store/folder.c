/* The checks of a data folder: local, writable, whole, and served once. */
#include "store/folder.h"

#include "base/file.h"
#include "base/memory.h"
#include "store/ownership.h"

#include <errno.h>
#include <fcntl.h>
#include <mntent.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

enum { FUSE_MAGIC = 0x65735546 };

/* SQLite's write-ahead log needs memory and locks that hosts cannot share. */
static const struct {
    uint32_t magic;
    const char *name;
} network_systems[] = {
    {0x6969, "NFS"},       {0x0bd00bd0, "Lustre"},   {0x47504653, "GPFS"},   {0x19830326, "BeeGFS"},
    {0xaad7aaea, "PanFS"}, {0x00c36400, "CephFS"},   {0xff534d42, "SMB"},    {0xfe534d42, "SMB"},
    {0x517b, "SMB"},       {0x5346414f, "AFS"},      {0x6b414653, "AFS"},    {0x01161970, "GFS2"},
    {0x7461636f, "OCFS2"}, {0x20030528, "OrangeFS"}, {0x18031977, "WekaFS"},
};

static const char *const network_fuse_types[] = {
    "fuse.sshfs",   "fuse.glusterfs", "fuse.ceph-fuse", "fuse.s3fs",
    "fuse.gcsfuse", "fuse.rclone",    "fuse.juicefs",   "fuse.daos",
};

static const char *network_fuse_type(const char *folder)
{
    const char *found = NULL;
    struct stat own, other;
    FILE *mounts = stat(folder, &own) == 0 ? setmntent("/proc/self/mounts", "re") : NULL;
    for (struct mntent *mount; mounts && (mount = getmntent(mounts));)
        for (size_t i = 0; i < COUNT_OF(network_fuse_types); i++)
            if (strcmp(mount->mnt_type, network_fuse_types[i]) == 0 &&
                stat(mount->mnt_dir, &other) == 0 && other.st_dev == own.st_dev)
                found = network_fuse_types[i];
    if (mounts)
        endmntent(mounts);
    return found;
}

static const char *network_system(const char *folder)
{
    struct statfs system;
    if (statfs(folder, &system) < 0)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(network_systems); i++)
        if ((uint32_t)system.f_type == network_systems[i].magic)
            return network_systems[i].name;
    return system.f_type == FUSE_MAGIC ? network_fuse_type(folder) : NULL;
}

static bool contains(const char *folder, const char *name)
{
    char *path = memory_format("%s/%s", folder, name);
    struct stat status;
    bool found = stat(path, &status) == 0 && (S_ISDIR(status.st_mode) || status.st_size > 0);
    free(path);
    return found;
}

/* Root may make tokens and backups for a server that runs as another account. */
static bool is_visit_by_root(const char *folder, enum store_mode mode)
{
    struct stat status;
    return mode != STORE_SERVE && geteuid() == 0 && stat(folder, &status) == 0 &&
           status.st_uid != 0 && contains(folder, STORE_DATABASE);
}

static int check_folder(const char *folder, enum store_mode mode, struct error *err)
{
    const char *system = network_system(folder);
    if (system)
        return error_set(err, ERROR_INVALID, "",
                         "%s is on a network file system (%s), where the database is not safe. "
                         "Give --data a folder on a local disk; pools need no shared disk.",
                         folder, system);
    if (access(folder, W_OK) < 0)
        return error_system(err, "Give --data a folder of your own. Cannot write in %s", folder);
    bool has_database = contains(folder, STORE_DATABASE);
    if (!has_database && contains(folder, FOLDER_BLOBS))
        return error_set(err, ERROR_INVALID, "",
                         "%s has " FOLDER_BLOBS "/ but its " STORE_DATABASE " is missing or empty. "
                         "Serve a backup, or give --data a new folder.",
                         folder);
    if (!has_database && mode == STORE_VISIT)
        return error_set(err, ERROR_INVALID, "",
                         "%s holds no store. Give --data the server's folder.", folder);
    return is_visit_by_root(folder, mode) ? 0 : ownership_enforce(folder, err);
}

char *folder_prepare(const char *folder, enum store_mode mode, struct error *err)
{
    if (mode != STORE_VISIT && file_make_folder(folder, err) < 0)
        return NULL;
    char *path = realpath(folder, NULL);
    if (!path)
        error_fill_system(err, "Cannot open the data folder %s", folder);
    else if (check_folder(path, mode, err) == 0)
        return path;
    free(path);
    return NULL;
}

int folder_lock(const char *folder, struct error *err)
{
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0 && flock(descriptor, LOCK_EX | LOCK_NB) == 0)
        return descriptor;
    if (errno == EWOULDBLOCK)
        error_fill(err, ERROR_CONFLICT, "",
                   "Another server is already using %s. Stop it, or give --data another folder.",
                   folder);
    else
        error_fill_system(err, "Cannot lock %s", folder);
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

int folder_sync(const char *path, struct error *err)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    int status =
        descriptor < 0 || fsync(descriptor) < 0 ? error_system(err, "Cannot sync %s", path) : 0;
    if (descriptor >= 0)
        close(descriptor);
    return status;
}

int folder_open_guard(const char *folder, const char *guard)
{
    char *path = memory_format("%s/%s", folder, guard);
    int descriptor = open(path, O_RDONLY | O_CREAT | O_CLOEXEC, 0600);
    free(path);
    return descriptor;
}
