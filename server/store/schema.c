/* The tables, as the list of steps that made them. PRAGMA user_version counts the steps taken.
 *
 * A released step never changes: a new format is one more step, and one more store in
 * tests/service/stores. Times are seconds since 1970.
 */
#include "store/sql.h"

#include "base/memory.h"

enum { APPLICATION_ID = 0x504f5245 }; /* "PORE" */

static const char first_format[] =
    "CREATE TABLE users (name TEXT PRIMARY KEY, storage INTEGER NOT NULL DEFAULT 0,"
    "  last_start REAL NOT NULL DEFAULT 0) WITHOUT ROWID;"
    "CREATE TABLE tokens (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL,"
    "  role TEXT NOT NULL, hash TEXT NOT NULL UNIQUE, created REAL NOT NULL, revoked REAL);"

    "CREATE TABLE studies (serial INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,"
    "  owner TEXT NOT NULL, name TEXT NOT NULL, created REAL NOT NULL, spec TEXT NOT NULL);"

    /* Narrow, since lists and searches scan it. `losses` counts attempts cut short from outside. */
    "CREATE TABLE jobs (serial INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,"
    "  owner TEXT NOT NULL, name TEXT NOT NULL, study TEXT REFERENCES studies (id),"
    "  state TEXT NOT NULL DEFAULT 'queued', created REAL NOT NULL, started REAL, finished REAL,"
    "  attempts INTEGER NOT NULL DEFAULT 0, losses INTEGER NOT NULL DEFAULT 0, ranks INTEGER,"
    "  priority INTEGER NOT NULL, least_ranks INTEGER NOT NULL, most_ranks INTEGER NOT NULL,"
    "  memory REAL NOT NULL, memory_limit REAL NOT NULL, time_limit REAL NOT NULL,"
    "  exclusive INTEGER NOT NULL, progress TEXT, error TEXT, summary TEXT);"
    "CREATE INDEX jobs_by_owner ON jobs (owner);"
    "CREATE INDEX jobs_by_state ON jobs (state);"
    "CREATE INDEX jobs_by_study ON jobs (study) WHERE study IS NOT NULL;"
    "CREATE INDEX jobs_in_line ON jobs (owner, priority DESC, serial, least_ranks, memory,"
    "  time_limit, exclusive, state) WHERE state = 'queued';"
    "CREATE TABLE documents (job TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,"
    "  varied TEXT, spec TEXT NOT NULL, result TEXT);"
    "CREATE TABLE events (job TEXT REFERENCES jobs (id) ON DELETE CASCADE, number INTEGER,"
    "  body TEXT NOT NULL, PRIMARY KEY (job, number)) WITHOUT ROWID;"
    "CREATE TABLE attempts (job TEXT REFERENCES jobs (id) ON DELETE CASCADE, number INTEGER,"
    "  token INTEGER NOT NULL, pool TEXT NOT NULL, pool_name TEXT NOT NULL, ranks INTEGER NOT NULL,"
    "  started REAL NOT NULL, finished REAL, outcome TEXT NOT NULL DEFAULT 'running', detail TEXT,"
    "  events INTEGER NOT NULL DEFAULT 0, PRIMARY KEY (job, number)) WITHOUT ROWID;"
    "CREATE TABLE request_keys (owner TEXT, key TEXT, hash TEXT NOT NULL,"
    "  job TEXT UNIQUE REFERENCES jobs (id) ON DELETE CASCADE,"
    "  study TEXT UNIQUE REFERENCES studies (id) ON DELETE CASCADE,"
    "  PRIMARY KEY (owner, key)) WITHOUT ROWID;"

    /* A lease is a share of a pool. It outlives a cancelled or deleted job until the ranks stop. */
    "CREATE TABLE pools (id TEXT PRIMARY KEY, token INTEGER NOT NULL, name TEXT NOT NULL,"
    "  host TEXT NOT NULL, ranks INTEGER NOT NULL, memory REAL NOT NULL, ends REAL,"
    "  allocation TEXT, version TEXT NOT NULL, joined REAL NOT NULL,"
    "  draining INTEGER NOT NULL DEFAULT 0, held_for TEXT, held_since REAL);"
    "CREATE TABLE leases (job TEXT, attempt INTEGER, pool TEXT NOT NULL REFERENCES pools (id),"
    "  owner TEXT NOT NULL, cores INTEGER NOT NULL, memory REAL NOT NULL,"
    "  PRIMARY KEY (job, attempt)) WITHOUT ROWID;"

    /* Each row of files or artifacts has a blob of its own, which goes to the trash with it. */
    "CREATE TABLE files (serial INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL,"
    "  owner TEXT NOT NULL, name TEXT NOT NULL, size INTEGER NOT NULL, created REAL NOT NULL,"
    "  blob TEXT NOT NULL UNIQUE, summary TEXT NOT NULL, UNIQUE (id, owner));"
    "CREATE TABLE job_files (job TEXT REFERENCES jobs (id) ON DELETE CASCADE, file TEXT,"
    "  owner TEXT NOT NULL, PRIMARY KEY (job, file)) WITHOUT ROWID;"
    "CREATE INDEX job_files_by_file ON job_files (file, owner);"
    "CREATE TABLE artifacts (job TEXT REFERENCES jobs (id) ON DELETE CASCADE, name TEXT,"
    "  owner TEXT NOT NULL, size INTEGER NOT NULL, sha256 TEXT NOT NULL, blob TEXT NOT NULL UNIQUE,"
    "  PRIMARY KEY (job, name)) WITHOUT ROWID;"
    "CREATE TABLE trash (blob TEXT PRIMARY KEY) WITHOUT ROWID;"
    "CREATE VIEW blobs AS SELECT blob FROM files UNION ALL SELECT blob FROM artifacts;"
    "CREATE TRIGGER file_added AFTER INSERT ON files BEGIN"
    "  UPDATE users SET storage = storage + new.size WHERE name = new.owner; END;"
    "CREATE TRIGGER file_removed AFTER DELETE ON files BEGIN INSERT INTO trash VALUES (old.blob);"
    "  UPDATE users SET storage = storage - old.size WHERE name = old.owner; END;"
    "CREATE TRIGGER artifact_added AFTER INSERT ON artifacts BEGIN"
    "  UPDATE users SET storage = storage + new.size WHERE name = new.owner; END;"
    "CREATE TRIGGER artifact_removed AFTER DELETE ON artifacts BEGIN"
    "  INSERT INTO trash VALUES (old.blob);"
    "  UPDATE users SET storage = storage - old.size WHERE name = old.owner; END;"

    /* Jobs by state for each owner ('' as the study) and for each study, so that none are counted.
     */
    "CREATE TABLE tallies (study TEXT, owner TEXT, state TEXT, count INTEGER NOT NULL,"
    "  PRIMARY KEY (study, owner, state)) WITHOUT ROWID;"
    "CREATE VIEW tally (study, owner, state, change) AS SELECT 0, 0, 0, 0;"
    "CREATE TRIGGER tally_changed INSTEAD OF INSERT ON tally BEGIN"
    "  INSERT INTO tallies VALUES ('', new.owner, new.state, new.change)"
    "    ON CONFLICT DO UPDATE SET count = count + new.change;"
    "  INSERT INTO tallies SELECT new.study, new.owner, new.state, new.change"
    "    WHERE new.study IS NOT NULL ON CONFLICT DO UPDATE SET count = count + new.change; END;"
    "CREATE TRIGGER job_added AFTER INSERT ON jobs BEGIN"
    "  INSERT INTO tally VALUES (new.study, new.owner, new.state, 1); END;"
    "CREATE TRIGGER job_moved AFTER UPDATE OF state ON jobs BEGIN"
    "  INSERT INTO tally VALUES (old.study, old.owner, old.state, -1);"
    "  INSERT INTO tally VALUES (new.study, new.owner, new.state, 1); END;"
    "CREATE TRIGGER job_removed AFTER DELETE ON jobs BEGIN"
    "  INSERT INTO tally VALUES (old.study, old.owner, old.state, -1); END;";

/* A pool's memory is spread evenly over its nodes. */
static const char second_format[] = "ALTER TABLE pools ADD COLUMN nodes INTEGER NOT NULL DEFAULT 1";

static const char *const migrations[] = {first_format, second_format};

static int check_format(struct transaction *tx, const char *path, struct error *err)
{
    int version = (int)sql_number(tx, "PRAGMA user_version", "");
    if (version > (int)COUNT_OF(migrations))
        return error_set(err, ERROR_INVALID, "",
                         "%s was written by a newer version of Porebound: its format is %d, and "
                         "version " POREBOUND_VERSION " knows up to %zu. Upgrade Porebound.",
                         path, version, COUNT_OF(migrations));
    if (version < 0 || (sql_number(tx, "SELECT count(*) FROM sqlite_schema", "") > 0 &&
                        sql_number(tx, "PRAGMA application_id", "") != APPLICATION_ID))
        return error_set(err, ERROR_INVALID, "",
                         "%s is another program's database. Give --data another folder.", path);
    return version;
}

static void migrate(struct transaction *tx, int version)
{
    sql_script(tx, "BEGIN IMMEDIATE");
    for (size_t step = version; step < COUNT_OF(migrations); step++)
        sql_script(tx, migrations[step]);
    char *finish = memory_format("PRAGMA application_id = %d; PRAGMA user_version = %zu; COMMIT",
                                 APPLICATION_ID, COUNT_OF(migrations));
    sql_script(tx, finish);
    free(finish);
}

int schema_upgrade(struct transaction *tx, const char *path, struct error *err)
{
    int version = check_format(tx, path, err); /* Before anything is written. */
    if (version < 0)
        return -1;
    if (version == 0)
        sql_script(tx, "PRAGMA auto_vacuum = INCREMENTAL");
    sql_script(tx, "PRAGMA journal_mode = WAL");
    if (version < (int)COUNT_OF(migrations))
        migrate(tx, version);
    return tx->failed ? error_set(err, tx->failure.code, "", "%s: %s", path, tx->failure.message)
                      : 0;
}
