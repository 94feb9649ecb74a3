/* Running SQL. Private to the store.
 *
 * `types` has a letter for each parameter: s text, i int, l int64_t, d double, j JSON. NULL text
 * and NULL JSON are SQL's NULL. A row becomes an object keyed by its columns' names; a column named
 * "KEY:time" is formatted as a time, and one named "KEY:json" is parsed.
 *
 * The SQL function state_after(state, event) is job_state_after, with NULL for JOB_NO_STATE. A
 * job's state cannot be NULL, so a transition that is not in the table fails its transaction.
 */
#pragma once

#include "store/store.h"

#include <sqlite3.h>

/* The present time in SQL, as seconds since 1970. */
#define SQL_NOW "wall_clock()"

enum { SQL_BUSY_MILLISECONDS = 30000 }; /* Only another program can be in the way. */

/* A connection, held by one thread at a time. */
struct transaction {
    struct store *store;
    sqlite3 *db;
    struct statement *statements; /* Prepared once each. */
    size_t statement_count, statement_capacity;
    bool failed;
    struct error failure;
    struct transaction *next_idle;
};

int sql_connect(struct transaction *tx, const char *path, struct error *err);
void sql_disconnect(struct transaction *tx);

/* Runs any number of statements that have no parameters. */
void sql_script(struct transaction *tx, const char *sql);

/* Returns how many rows it changed. */
int sql_run(struct transaction *tx, const char *sql, const char *types, ...);

/* An array, never NULL. */
json_t *sql_rows(struct transaction *tx, const char *sql, const char *types, ...);

/* The first row, its first column, or that as a number; NULL or 0 if there is no row. */
json_t *sql_row(struct transaction *tx, const char *sql, const char *types, ...);
json_t *sql_value(struct transaction *tx, const char *sql, const char *types, ...);
double sql_number(struct transaction *tx, const char *sql, const char *types, ...);

/* Brings the tables to this version's format, or refuses a newer one. */
int schema_upgrade(struct transaction *tx, const char *path, struct error *err);
