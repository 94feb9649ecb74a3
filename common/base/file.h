/* Files and folders, and where the other parts of Porebound are installed. */
#pragma once

#include "base/error.h"

#include <stdio.h>

/* Returns a regular file's bytes, followed by a NUL, for the caller to free. A file larger than
 * limit is ERROR_TOO_LARGE. size may be NULL. */
char *file_read(const char *path, size_t limit, size_t *size, struct error *err);

/* A file being written under a temporary name. Readers of the final path never see a part of it. */
struct file_draft {
    FILE *stream;
    char *path, *temporary;
};

/* Removes the drafts of a path that killed processes left. No other process may be writing one. */
void file_draft_sweep(const char *path);

int file_draft_open(struct file_draft *draft, const char *path, struct error *err);

/* Reports any write that failed, or else moves the file into place. Releases the draft either way.
 * It does not sync the disk. */
int file_draft_commit(struct file_draft *draft, struct error *err);

/* The same, but returns only once the file and its name would survive a power cut. */
int file_draft_commit_durably(struct file_draft *draft, struct error *err);

void file_draft_discard(struct file_draft *draft);

/* Creates a folder and its parents. An existing folder is no error. */
int file_make_folder(const char *path, struct error *err);

/* Removes a file, or a folder with all that it holds, without following links. A missing path is
 * no error. */
int file_remove_tree(const char *path, struct error *err);

/* The path of a part of this installation, such as "libexec/porebound/porebound-solver" or
 * "share/porebound/web", found from the running program. The caller frees it. */
char *file_installed(const char *relative);
