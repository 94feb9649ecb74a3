/* Whether a folder can safely hold a store. Private to the store. */
#pragma once

#include "store/store.h"

#define FOLDER_BLOBS "blobs"

/* Returns the absolute path, for the caller to free. */
char *folder_prepare(const char *folder, enum store_mode mode, struct error *err);

/* Returns a descriptor that keeps other servers out until it is closed, or the process dies. */
int folder_lock(const char *folder, struct error *err);

/* Puts a file's bytes, or a folder's entries, on disk. */
int folder_sync(const char *path, struct error *err);

#define GUARD_BACKUP "backup.lock" /* While a backup holds it, no blob is removed. */
#define GUARD_WRITER "writer.lock" /* Held by the process that is writing to the database. */

/* Opens one of those files, for flock. Sets errno. */
int folder_open_guard(const char *folder, const char *guard);
