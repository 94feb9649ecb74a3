/* Whole-file reading, all-or-nothing writing, and folders. */
#include "base/file.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static char *read_open_file(int descriptor, const char *path, size_t limit, size_t *size,
                            struct error *err)
{
    struct stat status;
    if (fstat(descriptor, &status) < 0 || !S_ISREG(status.st_mode)) {
        error_fill(err, ERROR_INVALID, "", "%s is not a file. Give the path of a file.", path);
        return NULL;
    }
    size_t wanted = (size_t)status.st_size, length = 0;
    if (wanted > limit) {
        error_fill(err, ERROR_TOO_LARGE, "", "%s has %zu bytes; the limit is %zu.", path, wanted,
                   limit);
        return NULL;
    }
    char *bytes = memory_new(wanted + 1, 1);
    while (length < wanted) {
        ssize_t count = read(descriptor, bytes + length, wanted - length);
        if (count == 0)
            break;
        if (count < 0 && errno != EINTR) {
            error_fill_system(err, "Cannot read %s", path);
            free(bytes);
            return NULL;
        }
        length += count > 0 ? (size_t)count : 0;
    }
    if (size)
        *size = length;
    return bytes;
}

char *file_read(const char *path, size_t limit, size_t *size, struct error *err)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* A FIFO must not block. */
    if (descriptor < 0) {
        error_fill_system(err, "Cannot open %s", path);
        return NULL;
    }
    char *bytes = read_open_file(descriptor, path, limit, size, err);
    close(descriptor);
    return bytes;
}

static void release_draft(struct file_draft *draft)
{
    free(draft->path);
    free(draft->temporary);
    *draft = (struct file_draft){0};
}

void file_draft_sweep(const char *path)
{
    char *pattern = memory_format("%s.*.part", path);
    glob_t found = {0};
    glob(pattern, GLOB_NOESCAPE, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        if (strncmp(found.gl_pathv[i], path, strlen(path)) == 0) /* The path may hold a star. */
            unlink(found.gl_pathv[i]);
    globfree(&found);
    free(pattern);
}

int file_draft_open(struct file_draft *draft, const char *path, struct error *err)
{
    draft->path = memory_copy_text(path);
    draft->temporary = memory_format("%s.%d.part", path, (int)syscall(SYS_gettid));
    draft->stream = fopen(draft->temporary, "we");
    if (draft->stream)
        return 0;
    error_fill_system(err, "Cannot write %s", path);
    release_draft(draft);
    return -1;
}

int file_draft_commit(struct file_draft *draft, struct error *err)
{
    int failed = ferror(draft->stream);
    failed |= fclose(draft->stream);
    draft->stream = NULL;
    if (failed || rename(draft->temporary, draft->path) < 0) {
        error_fill_system(err, "Cannot write %s", draft->path);
        file_draft_discard(draft);
        return -1;
    }
    release_draft(draft);
    return 0;
}

int file_draft_commit_durably(struct file_draft *draft, struct error *err)
{
    if (fflush(draft->stream) != 0 || fsync(fileno(draft->stream)) < 0) {
        error_fill_system(err, "Cannot write %s", draft->path);
        file_draft_discard(draft);
        return -1;
    }
    char *path = memory_copy_text(draft->path);
    const char *parent = dirname(path);
    int status = file_draft_commit(draft, err);
    int folder = open(parent, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (status == 0 && (folder < 0 || fsync(folder) < 0))
        status = error_system(err, "Cannot sync %s", parent);
    if (folder >= 0)
        close(folder);
    free(path);
    return status;
}

void file_draft_discard(struct file_draft *draft)
{
    if (draft->stream)
        fclose(draft->stream);
    if (draft->temporary)
        unlink(draft->temporary);
    release_draft(draft);
}

int file_make_folder(const char *path, struct error *err)
{
    char *parent = memory_copy_text(path);
    for (char *slash = strchr(parent + (*parent == '/'), '/'); slash;
         slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(parent, 0777); /* A failure that matters shows again at the last step. */
        *slash = '/';
    }
    free(parent);
    struct stat status;
    if (mkdir(path, 0777) == 0 ||
        (errno == EEXIST && stat(path, &status) == 0 && S_ISDIR(status.st_mode)))
        return 0;
    return error_system(err, "Cannot create the folder %s", path);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path) < 0 && errno != ENOENT ? -1 : 0;
}

int file_remove_tree(const char *path, struct error *err)
{
    if (nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS) < 0 && errno != ENOENT)
        return error_system(err, "Cannot remove %s", path);
    return 0;
}

char *file_installed(const char *relative)
{
    char root[PATH_MAX] = "";
    ssize_t length = readlink("/proc/self/exe", root, sizeof root - 1);
    root[length > 0 ? length : 0] = '\0';
    /* Programs live in ROOT/bin or in ROOT/libexec/porebound. */
    for (int levels = 2; levels > 0; levels--) {
        char *slash = strrchr(root, '/');
        if (!slash)
            break;
        if (levels == 1 && strcmp(slash, "/porebound") == 0)
            levels++;
        *slash = '\0';
    }
    return memory_format("%s/%s", root, relative);
}
