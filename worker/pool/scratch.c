/* No scratch folder is left behind: a cleaner removes it, or else the next pool does. */
#include "pool/scratch.h"

#include "base/descriptors.h"
#include "base/file.h"
#include "base/memory.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <unistd.h>

static bool is_own_folder(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid();
}

static int open_lock(const char *folder, const char *name, int flags)
{
    char *path = memory_format("%s/%s", folder, name);
    int lock = open(path, O_RDWR | O_CLOEXEC | flags, 0600);
    free(path);
    return lock;
}

/* The prefix names this host, since a shared file system may keep its locks to each host. */
static void sweep(const char *parent, const char *prefix)
{
    DIR *folder = opendir(parent);
    if (!folder)
        return;
    for (struct dirent *entry; (entry = readdir(folder));) {
        if (strncmp(entry->d_name, prefix, strlen(prefix)) != 0)
            continue;
        char *path = memory_format("%s/%s", parent, entry->d_name);
        int lock = is_own_folder(path) ? open_lock(path, "lock", 0) : -1;
        bool abandoned = lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) == 0;
        close(lock);
        struct error ignored;
        if (abandoned)
            file_remove_tree(path, &ignored);
        free(path);
    }
    closedir(folder);
}

/* The lock gets its name only once it is held, so a sweep never takes a folder that is new. */
static int take_lock(const char *folder)
{
    int lock = open_lock(folder, "lock.new", O_CREAT);
    if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) == 0) {
        char *from = memory_format("%s/lock.new", folder), *to = memory_format("%s/lock", folder);
        rename(from, to);
        free(from);
        free(to);
    }
    return lock;
}

static _Noreturn void run_cleaner(const char *path, int lifeline)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    setpgid(0, 0);
    prctl(PR_SET_NAME, "porebound-clean");
    dup2(lifeline, STDIN_FILENO);
    descriptors_close_from(STDIN_FILENO + 1);
    poll(&(struct pollfd){STDIN_FILENO, POLLIN}, 1, -1);
    struct error ignored;
    /* Ranks that are being killed may still add a file. */
    for (int tries = 50; tries > 0 && is_own_folder(path) && file_remove_tree(path, &ignored) < 0;
         tries--)
        poll(NULL, 0, 100);
    _exit(0);
}

int scratch_create(struct scratch *scratch, const char *parent, struct error *err)
{
    char host[HOST_NAME_MAX + 1] = "", prefix[sizeof host + 32], absolute[PATH_MAX];
    gethostname(host, sizeof host - 1);
    snprintf(prefix, sizeof prefix, "porebound-pool@%s@", host);
    if (file_make_folder(parent, err) < 0)
        return -1;
    if (!realpath(parent, absolute))
        return error_system(err, "Cannot use %s", parent);
    sweep(absolute, prefix);

    uint64_t random_bits;
    int ends[2];
    if (getrandom(&random_bits, sizeof random_bits, 0) < 0 || pipe2(ends, O_CLOEXEC) < 0)
        return error_system(err, "Cannot make a scratch folder in %s", parent);
    char *path = memory_format("%s/%s%016" PRIx64, absolute, prefix, random_bits);

    /* The cleaner comes first, so that there is no moment at which a kill leaves the folder. */
    pid_t cleaner = fork();
    if (cleaner == 0)
        run_cleaner(path, ends[0]);
    close(ends[0]);
    if (cleaner < 0 || mkdir(path, 0700) < 0) {
        error_fill_system(err, "Cannot make a scratch folder in %s", parent);
        close(ends[1]);
        if (cleaner > 0)
            waitpid(cleaner, NULL, 0);
        free(path);
        return -1;
    }
    *scratch = (struct scratch){path, take_lock(path), ends[1], cleaner};
    return 0;
}

void scratch_destroy(struct scratch *scratch)
{
    close(scratch->lock);
    struct error ignored;
    file_remove_tree(scratch->path, &ignored);
    close(scratch->lifeline);
    waitpid(scratch->cleaner, NULL, 0);
    free(scratch->path);
}

static int write_probe(const char *folder, struct error *err)
{
    enum { PROBE_BYTES = 64 << 10 };
    char *path = memory_format("%s/probe", folder), *zeros = memory_new(PROBE_BYTES, 1);
    struct file_draft draft;
    int status = file_draft_open(&draft, path, err);
    if (status == 0) {
        fwrite(zeros, 1, PROBE_BYTES, draft.stream);
        status = file_draft_commit(&draft, err);
    }
    unlink(path);
    free(path);
    free(zeros);
    return status;
}

int scratch_check(const struct scratch *scratch, struct error *err)
{
    /* The system may have removed the folder of a pool that was long idle. */
    mkdir(scratch->path, 0700);
    if (!is_own_folder(scratch->path))
        return error_set(err, ERROR_STORAGE, "", "The folder %s is gone.", scratch->path);
    if (write_probe(scratch->path, err) == 0)
        return 0;
    err->code = ERROR_STORAGE;
    return -1;
}

double scratch_free_bytes(const struct scratch *scratch)
{
    struct statvfs disk;
    return statvfs(scratch->path, &disk) == 0 ? (double)disk.f_bavail * disk.f_frsize : 0;
}

bool scratch_is_nearly_full(const struct scratch *scratch)
{
    const double ample_bytes = 64e6; /* A choice: room for the files of a small job. */
    struct statvfs disk;
    if (statvfs(scratch->path, &disk) < 0)
        return true;
    return disk.f_bavail < disk.f_blocks / 2 && (double)disk.f_bavail * disk.f_frsize < ample_bytes;
}
