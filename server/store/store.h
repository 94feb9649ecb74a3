/* The data folder: one SQLite database, and the files that its rows name.
 *
 * All of it is safe from any thread. Records are read and changed within a transaction:
 *
 *     struct transaction *tx = store_write(store);
 *     int status = ...any calls that take tx...;
 *     return store_end(tx, status, err);
 *
 * A failure of the database sticks to the transaction: later calls do nothing and find nothing, and
 * store_end reports it. Records come back as JSON that the caller owns. Where a call takes a
 * `viewer`, it sees that user's records only, or everyone's for NULL.
 */
#pragma once

#include "base/error.h"
#include "base/job_state.h"

#include <stdbool.h>
#include <stdint.h>

#define STORE_DATABASE "porebound.db"
#define STORE_ADMIN_TOKEN "admin.token"

struct store;
struct transaction;

enum store_mode {
    STORE_SERVE,  /* Creates or upgrades the store, and refuses a second server. */
    STORE_CREATE, /* Beside a server, or before its first start. */
    STORE_VISIT   /* Beside a server; the store must exist. */
};

struct store *store_open(const char *folder, enum store_mode mode, struct error *err);

/* Accepts NULL. */
void store_close(struct store *store);

/* As an absolute path. */
const char *store_folder(const struct store *store);

/* A snapshot. It neither waits for a writer nor holds one up. */
struct transaction *store_read(struct store *store);

/* Writers take turns, and those that arrive together share one sync of the disk. */
struct transaction *store_write(struct store *store);

/* Undoes the transaction if status is negative; otherwise returns once its changes are on disk.
 * Returns status, or -1 after a failure of the database, which replaces what err held. */
int store_end(struct transaction *tx, int status, struct error *err);

/* The same for a transaction that made an answer, with NULL for a failure. */
json_t *store_end_with(struct transaction *tx, json_t *answer, struct error *err);

/* Copies the store as it is at one moment into a new folder, which a server can serve. */
int store_backup(struct store *store, const char *destination, struct error *err);

/* Part of a list, newest first. Its rows have a "serial". */
struct page {
    int64_t before; /* Only lower serials. */
    int limit;
};
