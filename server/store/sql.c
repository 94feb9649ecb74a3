/* Statements, their parameters and their rows. */
#include "store/sql.h"

#include "base/clock.h"
#include "base/json.h"
#include "base/memory.h"
#include "store/encode.h"

#include <assert.h>
#include <string.h>

enum { MAX_KEY_BYTES = 64 };

struct statement {
    char *sql;
    sqlite3_stmt *prepared;
};

static void note_failure(struct transaction *tx)
{
    int code = sqlite3_errcode(tx->db) & 0xff;
    const char *reason = sqlite3_errmsg(tx->db);
    tx->failed = true;
    if (code == SQLITE_FULL || code == SQLITE_IOERR || code == SQLITE_READONLY ||
        code == SQLITE_CANTOPEN)
        error_fill(&tx->failure, ERROR_STORAGE, "",
                   "The server's disk is full or read-only (%s). Nothing stored was harmed. "
                   "Delete old jobs or free some space, and try again.",
                   reason);
    else if (code == SQLITE_BUSY)
        error_fill(&tx->failure, ERROR_UNAVAILABLE, "",
                   "Another program holds the database. Try again.");
    else if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB)
        error_fill(&tx->failure, ERROR_INTERNAL, "",
                   "The database is damaged (%s). Serve a backup instead.", reason);
    else
        error_fill(&tx->failure, ERROR_INTERNAL, "", "The database failed: %s.", reason);
}

static void wall_clock(sqlite3_context *context, int count, sqlite3_value **arguments)
{
    (void)count, (void)arguments;
    sqlite3_result_double(context, clock_wall());
}

static void state_after(sqlite3_context *context, int count, sqlite3_value **arguments)
{
    (void)count;
    enum job_state state = job_state_named((const char *)sqlite3_value_text(arguments[0]));
    enum job_state next = job_state_after(state, sqlite3_value_int(arguments[1]));
    if (next == JOB_NO_STATE)
        sqlite3_result_null(context);
    else
        sqlite3_result_text(context, job_state_name(next), -1, SQLITE_STATIC);
}

int sql_connect(struct transaction *tx, const char *path, struct error *err)
{
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(path, &tx->db, flags, NULL) != SQLITE_OK)
        return error_set(err, ERROR_STORAGE, "", "Cannot open %s: %s.", path,
                         sqlite3_errmsg(tx->db));
    sqlite3_busy_timeout(tx->db, SQL_BUSY_MILLISECONDS);
    sqlite3_create_function(tx->db, "wall_clock", 0, SQLITE_UTF8, NULL, wall_clock, NULL, NULL);
    sqlite3_create_function(tx->db, "state_after", 2, SQLITE_UTF8, NULL, state_after, NULL, NULL);
    sql_script(tx, "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL;"
                   "PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = 8388608");
    return tx->failed ? error_set(err, tx->failure.code, "", "%s: %s", path, tx->failure.message)
                      : 0;
}

void sql_disconnect(struct transaction *tx)
{
    for (size_t i = 0; i < tx->statement_count; i++) {
        sqlite3_finalize(tx->statements[i].prepared);
        free(tx->statements[i].sql);
    }
    free(tx->statements);
    sqlite3_close(tx->db);
}

void sql_script(struct transaction *tx, const char *sql)
{
    if (!tx->failed && sqlite3_exec(tx->db, sql, NULL, NULL, NULL) != SQLITE_OK)
        note_failure(tx);
}

static sqlite3_stmt *prepare(struct transaction *tx, const char *sql)
{
    for (size_t i = 0; i < tx->statement_count; i++)
        if (strcmp(tx->statements[i].sql, sql) == 0)
            return tx->statements[i].prepared;
    sqlite3_stmt *prepared;
    if (sqlite3_prepare_v3(tx->db, sql, -1, SQLITE_PREPARE_PERSISTENT, &prepared, NULL)) {
        note_failure(tx);
        return NULL;
    }
    tx->statements = memory_reserve(tx->statements, &tx->statement_capacity,
                                    tx->statement_count + 1, sizeof *tx->statements);
    tx->statements[tx->statement_count++] = (struct statement){memory_copy_text(sql), prepared};
    return prepared;
}

static void bind_all(sqlite3_stmt *statement, const char *types, va_list values)
{
    assert((int)strlen(types) == sqlite3_bind_parameter_count(statement));
    for (int place = 1; *types; types++, place++) {
        if (*types == 's') {
            sqlite3_bind_text(statement, place, va_arg(values, const char *), -1, SQLITE_STATIC);
        } else if (*types == 'i') {
            sqlite3_bind_int(statement, place, va_arg(values, int));
        } else if (*types == 'l') {
            sqlite3_bind_int64(statement, place, va_arg(values, int64_t));
        } else if (*types == 'd') {
            sqlite3_bind_double(statement, place, va_arg(values, double));
        } else {
            assert(*types == 'j');
            const json_t *value = va_arg(values, const json_t *);
            sqlite3_bind_text(statement, place, value ? encode_json(value, JSON_COMPACT) : NULL, -1,
                              free);
        }
    }
}

static json_t *read_column(sqlite3_stmt *statement, int column)
{
    const char *form = strchrnul(sqlite3_column_name(statement, column), ':');
    int type = sqlite3_column_type(statement, column);
    char time[CLOCK_TEXT_SIZE];
    if (type == SQLITE_NULL)
        return json_null();
    if (strcmp(form, ":time") == 0)
        return json_string(clock_format(sqlite3_column_double(statement, column), time));
    if (type == SQLITE_INTEGER)
        return json_integer(sqlite3_column_int64(statement, column));
    if (type == SQLITE_FLOAT)
        return json_finite(sqlite3_column_double(statement, column));
    const char *text = (const char *)sqlite3_column_text(statement, column);
    if (strcmp(form, ":json") != 0)
        return json_text(text);
    json_t *parsed = json_loads(text, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL);
    return parsed ? parsed : json_null();
}

static json_t *read_row(sqlite3_stmt *statement)
{
    json_t *row = json_object();
    for (int column = 0; column < sqlite3_column_count(statement); column++) {
        const char *name = sqlite3_column_name(statement, column);
        char key[MAX_KEY_BYTES];
        snprintf(key, sizeof key, "%.*s", (int)strcspn(name, ":"), name);
        json_object_set_new(row, key, read_column(statement, column));
    }
    return row;
}

enum keep { KEEP_NOTHING, KEEP_ROWS, KEEP_ROW, KEEP_VALUE };

static json_t *execute(struct transaction *tx, enum keep keep, const char *sql, const char *types,
                       va_list values)
{
    json_t *kept = keep == KEEP_ROWS ? json_array() : NULL;
    sqlite3_stmt *statement = tx->failed ? NULL : prepare(tx, sql);
    if (!statement)
        return kept;
    bind_all(statement, types, values);
    int status;
    while ((status = sqlite3_step(statement)) == SQLITE_ROW) {
        if (keep == KEEP_ROWS)
            json_array_append_new(kept, read_row(statement));
        else if (keep != KEEP_NOTHING && !kept)
            kept = keep == KEEP_ROW ? read_row(statement) : read_column(statement, 0);
    }
    if (status != SQLITE_DONE)
        note_failure(tx);
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
    return kept;
}

int sql_run(struct transaction *tx, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    execute(tx, KEEP_NOTHING, sql, types, values);
    va_end(values);
    return tx->failed ? 0 : sqlite3_changes(tx->db);
}

json_t *sql_rows(struct transaction *tx, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    json_t *rows = execute(tx, KEEP_ROWS, sql, types, values);
    va_end(values);
    return rows;
}

json_t *sql_row(struct transaction *tx, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    json_t *row = execute(tx, KEEP_ROW, sql, types, values);
    va_end(values);
    return row;
}

json_t *sql_value(struct transaction *tx, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    json_t *value = execute(tx, KEEP_VALUE, sql, types, values);
    va_end(values);
    return value;
}

double sql_number(struct transaction *tx, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    json_t *value = execute(tx, KEEP_VALUE, sql, types, values);
    va_end(values);
    double number = json_number_value(value);
    json_decref(value);
    return number;
}
