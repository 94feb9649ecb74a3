/* Whoever can write in the data folder can plant a database of their own, and then read all that is
 * stored in it. Only root is trusted, as it must be. */
#include "store/ownership.h"

#include "base/log.h"
#include "base/memory.h"
#include "store/folder.h"
#include "store/store.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { OTHERS_ANY = S_IRWXG | S_IRWXO, OTHERS_WRITE = S_IWGRP | S_IWOTH };

/* Root has another number in a user namespace, but still owns "/". */
static bool is_trusted(uid_t account)
{
    struct stat root;
    return account == geteuid() || (stat("/", &root) == 0 && account == root.st_uid);
}

static bool belongs_to_store(const char *name)
{
    static const char *const prefixes[] = {STORE_DATABASE, STORE_ADMIN_TOKEN, FOLDER_BLOBS,
                                           GUARD_BACKUP,   GUARD_WRITER,      "slurm.json",
                                           "reserve",      "scratch"};
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        if (strncmp(name, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    return false;
}

static int refuse(const char *path, uid_t owner, struct error *err)
{
    return error_set(
        err, ERROR_INVALID, "",
        "%s belongs to another account (uid %u), which could read and change what is "
        "stored. Run as that account, or give --data a new folder. If you trust what it "
        "holds, take it over with `sudo chown -R %u`.",
        path, (unsigned)owner, (unsigned)geteuid());
}

static int remove_permissions(const char *path, const struct stat *status, mode_t unwanted,
                              struct error *err)
{
    if (!(status->st_mode & unwanted) || chmod(path, status->st_mode & ALLPERMS & ~unwanted) == 0)
        return 0;
    return error_system(err,
                        "Other accounts have access to %s. Give --data a folder of your own; "
                        "this one's mode cannot be changed",
                        path);
}

/* A link counts as its maker's, and as the owner's of what it leads to. */
static int secure_entry(const char *folder, const char *name, struct error *err)
{
    char *path = memory_format("%s/%s", folder, name);
    struct stat link, target;
    int status = 0;
    if (lstat(path, &link) == 0 && !is_trusted(link.st_uid))
        status = refuse(path, link.st_uid, err);
    else if (stat(path, &target) == 0)
        status = is_trusted(target.st_uid) ? remove_permissions(path, &target, OTHERS_ANY, err)
                                           : refuse(path, target.st_uid, err);
    free(path);
    return status;
}

static int secure_entries(const char *folder, struct error *err)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return error_system(err, "Cannot read the data folder %s", folder);
    int status = 0;
    for (struct dirent *entry; status == 0 && (entry = readdir(listing));)
        if (belongs_to_store(entry->d_name))
            status = secure_entry(folder, entry->d_name, err);
    closedir(listing);
    return status;
}

/* Whether the folder is there for more than the store. */
static bool has_other_uses(const char *folder)
{
    static const char *const system_folders[] = {"/tmp", "/var/tmp", "/dev/shm"};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(system_folders); i++)
        found |= strcmp(folder, system_folders[i]) == 0;
    DIR *listing = opendir(folder);
    for (struct dirent *entry; listing && (entry = readdir(listing));) {
        const char *name = entry->d_name;
        bool is_standard =
            strcmp(name, ".") == 0 || strcmp(name, "..") == 0 || strcmp(name, "lost+found") == 0;
        found |= !is_standard && !belongs_to_store(name);
    }
    if (listing)
        closedir(listing);
    return found;
}

/* Only a warning, since project folders often belong to a colleague. */
static void warn_of_parents(const char *folder)
{
    char *parent = memory_copy_text(folder);
    for (char *slash; (slash = strrchr(parent, '/')) != parent;) {
        *slash = '\0';
        struct stat status;
        if (stat(parent, &status) < 0)
            continue;
        bool is_open_to_all = (status.st_mode & S_IWOTH) && !(status.st_mode & S_ISVTX);
        if (is_open_to_all || !is_trusted(status.st_uid))
            log_event("store.exposed", NULL,
                      "Another account can write in %s, and so could replace the data folder.",
                      parent);
    }
    free(parent);
}

int ownership_enforce(const char *folder, struct error *err)
{
    struct stat status;
    if (stat(folder, &status) < 0)
        return error_system(err, "Cannot open the data folder %s", folder);
    if (status.st_uid != geteuid())
        return refuse(folder, status.st_uid, err);
    bool is_shared = has_other_uses(folder);
    if (is_shared && (status.st_mode & S_ISVTX) && (status.st_mode & S_IWOTH))
        return error_set(err, ERROR_INVALID, "", "All accounts share %s. Give --data a new folder.",
                         folder);

    /* The folder is closed first, so that nothing is added after its entries have been checked. One
     * with other uses stays readable, since each of the store's files is closed by itself. */
    if (remove_permissions(folder, &status, is_shared ? OTHERS_WRITE : OTHERS_ANY, err) < 0 ||
        secure_entries(folder, err) < 0)
        return -1;
    warn_of_parents(folder);
    return 0;
}
