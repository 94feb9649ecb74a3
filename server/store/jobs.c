/* The tables of jobs, documents and events. */
#include "store/jobs.h"

#include "base/memory.h"
#include "store/sql.h"

#define JOB_COLUMNS                                                                              \
    "id, name, owner, state, created AS 'created:time', started AS 'started:time',"              \
    "finished AS 'finished:time', attempts, progress AS 'progress:json', error AS 'error:json'," \
    "priority, ranks, study, summary AS 'summary:json', least_ranks, most_ranks,"                \
    "memory, time_limit "

#define JOB_OR_STUDY "(id = ?1 OR study = ?1)"
#define LAST_RUN "serial = (SELECT max(serial) FROM jobs AS runs WHERE runs.study = jobs.study)"

void store_job_add(struct transaction *tx, const struct new_job *job)
{
    const struct needs *needs = &job->needs;
    sql_run(tx,
            "INSERT INTO jobs (id, owner, name, study, created, ranks, priority, least_ranks,"
            "  most_ranks, exclusive, memory, memory_limit, time_limit) "
            "VALUES (?, ?, ?, ?, " SQL_NOW ", nullif(?, 0), ?, ?, ?, ?, ?, ?, ?)",
            "ssssiiiiiddd", job->id, job->owner, job->name, job->study,
            needs->ranks_given ? needs->least_ranks : 0, needs->priority, needs->least_ranks,
            needs->most_ranks, needs->exclusive, needs->memory, needs->memory_limit,
            needs->time_limit);
    sql_run(tx, "INSERT INTO documents (job, varied, spec) VALUES (?, ?, ?)", "sjj", job->id,
            job->varied, job->spec);
}

json_t *store_job_get(struct transaction *tx, const char *viewer, const char *id)
{
    return sql_row(tx, "SELECT " JOB_COLUMNS "FROM jobs WHERE id = ? AND owner = ifnull(?, owner)",
                   "ss", id, viewer);
}

json_t *store_job_list(struct transaction *tx, const struct job_filter *filter, struct page page)
{
    /* A test is left out, not made always true, so that SQLite can choose its index. */
    char *sql = memory_format(
        "SELECT serial, " JOB_COLUMNS "FROM jobs WHERE serial < ?6 %s %s %s %s %s %s "
        "ORDER BY serial DESC LIMIT ?7",
        filter->viewer ? "AND owner = ?1" : "", filter->owner ? "AND owner = ?2" : "",
        filter->state ? "AND state = ?3" : "", filter->study ? "AND study = ?4" : "",
        filter->text ? "AND (instr(lower(name), lower(?5)) OR instr(id, lower(?5)) = 1)" : "",
        filter->folds_studies ? "AND (study IS NULL OR " LAST_RUN ")" : "");
    json_t *rows = sql_rows(tx, sql, "sssssli", filter->viewer, filter->owner, filter->state,
                            filter->study, filter->text, page.before, page.limit);
    free(sql);
    return rows;
}

json_t *store_job_spec(struct transaction *tx, const char *id)
{
    return sql_value(tx, "SELECT spec AS ':json' FROM documents WHERE job = ?", "s", id);
}

json_t *store_job_result(struct transaction *tx, const char *id)
{
    return sql_value(tx, "SELECT result AS ':json' FROM documents WHERE job = ? AND result NOTNULL",
                     "s", id);
}

json_t *store_job_counts(struct transaction *tx, const char *viewer, const char *study)
{
    json_t *counts = json_object();
    for (enum job_state state = JOB_QUEUED; state < JOB_STATE_END; state++)
        json_object_set_new(counts, job_state_name(state), json_integer(0));
    json_t *found = sql_value(tx,
                              "SELECT json_group_object(state, count) AS ':json' FROM ("
                              "  SELECT state, sum(count) AS count FROM tallies WHERE study ="
                              "  ifnull(?, '') AND owner = ifnull(?, owner) GROUP BY state)",
                              "ss", study, viewer);
    json_object_update_new(counts, found);
    return counts;
}

int store_jobs_cancel(struct transaction *tx, const char *id)
{
    sql_run(tx,
            "UPDATE attempts SET outcome = 'cancelled', finished = " SQL_NOW
            " WHERE outcome = 'running' AND job IN (SELECT id FROM jobs WHERE " JOB_OR_STUDY ")",
            "s", id);
    return sql_run(tx,
                   "UPDATE jobs SET state = state_after(state, ?2), finished = " SQL_NOW
                   " WHERE " JOB_OR_STUDY " AND state_after(state, ?2) NOTNULL",
                   "si", id, JOB_ON_CANCEL);
}

int store_jobs_retry(struct transaction *tx, const char *id)
{
    return sql_run(tx,
                   "UPDATE jobs SET state = state_after(state, ?2), started = NULL,"
                   "  finished = NULL, losses = 0, progress = NULL, error = NULL "
                   "WHERE " JOB_OR_STUDY " AND state_after(state, ?2) NOTNULL",
                   "si", id, JOB_ON_RETRY);
}

int store_jobs_delete(struct transaction *tx, const char *id)
{
    int count = sql_run(tx, "DELETE FROM jobs WHERE " JOB_OR_STUDY, "s", id);
    sql_run(tx, "DELETE FROM studies WHERE id = ?", "s", id);
    sql_run(tx, "DELETE FROM tallies WHERE study = ?", "s", id);
    return count;
}

json_t *store_jobs_expire(struct transaction *tx, double before)
{
    return sql_rows(tx,
                    "DELETE FROM jobs WHERE serial IN (SELECT serial FROM jobs"
                    "  WHERE study IS NULL AND finished < ? LIMIT 1000) RETURNING id",
                    "d", before);
}

void store_event_add(struct transaction *tx, const char *job, const json_t *event)
{
    sql_run(tx,
            "INSERT INTO events "
            "VALUES (?1, 1 + ifnull((SELECT max(number) FROM events WHERE job = ?1), 0), ?2)",
            "sj", job, event);
}

void store_job_set_progress(struct transaction *tx, const char *job, const json_t *event)
{
    sql_run(tx, "UPDATE jobs SET progress = ? WHERE id = ?", "js", event, job);
}

json_t *store_events_after(struct transaction *tx, const char *job, int64_t number, int limit)
{
    return sql_rows(tx,
                    "SELECT number, body AS 'body:json' FROM events WHERE job = ? AND number > ? "
                    "ORDER BY number LIMIT ?",
                    "sli", job, number, limit);
}
