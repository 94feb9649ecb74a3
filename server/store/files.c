/* The tables of files and artifacts. */
#include "store/files.h"

#include "store/sql.h"

#define FILE_COLUMNS                                                                  \
    "files.id, files.name, size, files.created AS 'created:time', files.owner, blob," \
    "files.summary AS 'summary:json' "

#define USES_OF_FILE "job_files AS uses WHERE uses.file = files.id AND uses.owner = files.owner"

bool store_file_renew(struct transaction *tx, const char *id, const char *owner, const char *name,
                      const json_t *summary)
{
    return sql_run(tx,
                   "UPDATE files SET name = ?, summary = ?, created = " SQL_NOW
                   " WHERE id = ? AND owner = ?",
                   "sjss", name, summary, id, owner) > 0;
}

double store_file_largest(struct transaction *tx, const char *owner, double max_bytes)
{
    return sql_number(tx, "SELECT max(size) FROM files WHERE owner = ? AND size <= ?", "sd", owner,
                      max_bytes);
}

void store_file_replace_blob(struct transaction *tx, const char *id, const char *owner,
                             const struct blob *blob)
{
    sql_run(tx, "INSERT INTO trash SELECT blob FROM files WHERE id = ? AND owner = ?", "ss", id,
            owner);
    sql_run(tx, "UPDATE files SET blob = ? WHERE id = ? AND owner = ?", "sss", blob->name, id,
            owner);
}

bool store_file_add(struct transaction *tx, const char *id, const char *owner, const char *name,
                    const struct blob *blob, const json_t *summary)
{
    if (store_file_renew(tx, id, owner, name, summary))
        return false;
    return sql_run(tx,
                   "INSERT INTO files (id, owner, name, size, blob, summary, created) "
                   "VALUES (?, ?, ?, ?, ?, ?, " SQL_NOW ")",
                   "ssslsj", id, owner, name, blob->size, blob->name, summary) > 0;
}

json_t *store_file_get(struct transaction *tx, const char *viewer, const char *preferred,
                       const char *id)
{
    return sql_row(tx,
                   "SELECT " FILE_COLUMNS "FROM files WHERE id = ? AND owner = ifnull(?, owner) "
                   "ORDER BY owner = ? DESC LIMIT 1",
                   "sss", id, viewer, preferred);
}

json_t *store_file_list(struct transaction *tx, const char *viewer, struct page page)
{
    return sql_rows(tx,
                    "SELECT serial, " FILE_COLUMNS "FROM files "
                    "WHERE owner = ifnull(?, owner) AND serial < ? ORDER BY serial DESC LIMIT ?",
                    "sli", viewer, page.before, page.limit);
}

json_t *store_file_get_held(struct transaction *tx, int token, const char *id)
{
    return sql_row(tx,
                   "SELECT " FILE_COLUMNS "FROM leases "
                   "CROSS JOIN attempts ON attempts.job = leases.job AND number = attempt "
                   "CROSS JOIN job_files AS uses ON uses.job = leases.job "
                   "CROSS JOIN files ON files.id = uses.file AND files.owner = uses.owner "
                   "WHERE token = ? AND outcome = 'running' AND uses.file = ? LIMIT 1",
                   "is", token, id);
}

bool store_file_delete(struct transaction *tx, const char *owner, const char *id)
{
    return sql_run(tx,
                   "DELETE FROM files WHERE owner = ? AND id = ? AND NOT EXISTS (SELECT 1 "
                   "FROM " USES_OF_FILE
                   " AND (SELECT finished FROM jobs WHERE id = uses.job) IS NULL)",
                   "ss", owner, id) > 0;
}

int store_files_expire(struct transaction *tx, double before)
{
    return sql_run(
        tx, "DELETE FROM files WHERE created < ? AND NOT EXISTS (SELECT 1 FROM " USES_OF_FILE ")",
        "d", before);
}

bool store_file_link(struct transaction *tx, const char *job, const char *owner, const char *id)
{
    return sql_run(tx,
                   "INSERT OR REPLACE INTO job_files "
                   "SELECT ?, id, owner FROM files WHERE owner = ? AND id = ?",
                   "sss", job, owner, id) > 0;
}

json_t *store_files_of_job(struct transaction *tx, const char *job)
{
    return sql_rows(tx,
                    "SELECT id, size, name FROM job_files AS uses "
                    "JOIN files ON id = uses.file AND files.owner = uses.owner WHERE job = ?",
                    "s", job);
}

json_t *store_file_missing(struct transaction *tx, const char *job_or_study)
{
    return sql_value(tx,
                     "SELECT file FROM jobs CROSS JOIN job_files AS uses ON job = id "
                     "WHERE (id = ?1 OR study = ?1) AND +state = 'queued' AND NOT EXISTS ("
                     "  SELECT 1 FROM files WHERE id = uses.file AND owner = uses.owner) LIMIT 1",
                     "s", job_or_study);
}

void store_artifact_add(struct transaction *tx, const char *job, const char *name,
                        const struct blob *blob)
{
    /* REPLACE would not fire the trigger that puts the old blob in the trash. */
    sql_run(tx, "DELETE FROM artifacts WHERE job = ? AND name = ?", "ss", job, name);
    sql_run(tx, "INSERT INTO artifacts SELECT id, ?, owner, ?, ?, ? FROM jobs WHERE id = ?",
            "slsss", name, blob->size, blob->sha256, blob->name, job);
}

json_t *store_artifact_list(struct transaction *tx, const char *job)
{
    return sql_rows(tx, "SELECT name, size, sha256, blob FROM artifacts WHERE job = ?", "s", job);
}

json_t *store_artifact_get(struct transaction *tx, const char *job, const char *name)
{
    return sql_row(tx, "SELECT name, size, sha256, blob FROM artifacts WHERE job = ? AND name = ?",
                   "ss", job, name);
}

int store_artifact_count_others(struct transaction *tx, const char *job, const char *name)
{
    return (int)sql_number(tx, "SELECT count(*) FROM artifacts WHERE job = ? AND name != ?", "ss",
                           job, name);
}

void store_artifacts_discard(struct transaction *tx, const char *job_or_study)
{
    sql_run(tx,
            "DELETE FROM artifacts WHERE job IN (SELECT id FROM jobs "
            "WHERE (id = ?1 OR study = ?1) AND +state NOT IN ('running', 'succeeded'))",
            "s", job_or_study);
}
