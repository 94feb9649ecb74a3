/* The tables of attempts and leases. */
#include "store/attempts.h"

#include "base/json.h"
#include "store/sql.h"

#include <string.h>

const char *const outcome_names[OUTCOME_END] = {
    [OUTCOME_RUNNING] = "running", [OUTCOME_SUCCEEDED] = "succeeded",
    [OUTCOME_FAILED] = "failed",   [OUTCOME_INTERRUPTED] = "interrupted",
    [OUTCOME_LOST] = "lost",       [OUTCOME_CANCELLED] = "cancelled",
};

enum outcome outcome_of(const json_t *record)
{
    const char *name = json_get_text(record, "outcome", "");
    for (enum outcome outcome = OUTCOME_RUNNING; outcome < OUTCOME_END; outcome++)
        if (strcmp(name, outcome_names[outcome]) == 0)
            return outcome;
    return OUTCOME_UNKNOWN;
}

int store_attempt_start(struct transaction *tx, const char *job, const char *pool, int ranks,
                        int cores)
{
    int number =
        (int)sql_number(tx,
                        "UPDATE jobs SET state = state_after(state, ?), attempts = attempts + 1,"
                        "  ranks = ?, started = " SQL_NOW " WHERE id = ? RETURNING attempts",
                        "iis", JOB_ON_START, ranks, job);
    sql_run(tx,
            "INSERT INTO attempts (job, number, ranks, token, pool, pool_name, started) "
            "SELECT ?, ?, ?, token, id, name, " SQL_NOW " FROM pools WHERE id = ?",
            "siis", job, number, ranks, pool);
    sql_run(tx,
            "INSERT INTO leases SELECT id, attempts, ?, owner, ?, memory FROM jobs WHERE id = ?",
            "sis", pool, cores, job);
    sql_run(tx,
            "UPDATE users SET last_start = " SQL_NOW
            " WHERE name = (SELECT owner FROM jobs WHERE id = ?)",
            "s", job);
    sql_run(tx, "UPDATE pools SET held_for = NULL WHERE held_for = ?", "s", job);
    return number;
}

json_t *store_attempt_get(struct transaction *tx, struct attempt attempt)
{
    return sql_row(tx,
                   "SELECT token, outcome, events, losses, study FROM attempts "
                   "JOIN jobs ON id = job WHERE job = ? AND number = ?",
                   "si", attempt.job, attempt.number);
}

json_t *store_attempt_list(struct transaction *tx, const char *job)
{
    return sql_rows(tx,
                    "SELECT number AS attempt, pool AS worker, pool_name AS worker_name, ranks,"
                    "  started AS 'started:time', finished AS 'finished:time', outcome, detail "
                    "FROM attempts WHERE job = ? ORDER BY number",
                    "s", job);
}

void store_attempt_set_events(struct transaction *tx, struct attempt attempt, int count)
{
    sql_run(tx, "UPDATE attempts SET events = ? WHERE job = ? AND number = ?", "isi", count,
            attempt.job, attempt.number);
}

void store_attempt_end(struct transaction *tx, struct attempt attempt, const struct ending *ending)
{
    sql_run(tx,
            "UPDATE attempts SET outcome = ?, detail = ?, finished = " SQL_NOW
            " WHERE job = ? AND number = ?",
            "sssi", outcome_names[ending->outcome], ending->detail, attempt.job, attempt.number);
    bool has_ended = job_state_has_ended(job_state_after(JOB_RUNNING, ending->event));
    sql_run(tx,
            "UPDATE jobs SET state = state_after(state, ?1), losses = losses + ?2, error = ?3,"
            "  summary = ?4, finished = iif(?5, " SQL_NOW ", NULL),"
            "  started = iif(?5, started, NULL), progress = iif(?5, progress, NULL) WHERE id = ?6",
            "iijjis", ending->event, ending->is_loss, ending->error, ending->summary, has_ended,
            attempt.job);
    if (ending->result)
        sql_run(tx, "UPDATE documents SET result = ? WHERE job = ?", "js", ending->result,
                attempt.job);
}

json_t *store_lease_list(struct transaction *tx, const char *pool)
{
    return sql_rows(tx,
                    "SELECT leases.job AS id, attempt, leases.pool, owner,"
                    "  outcome IS 'running' AS running "
                    "FROM leases LEFT JOIN attempts ON attempts.job = leases.job"
                    "  AND number = attempt WHERE leases.pool = ifnull(?, leases.pool)",
                    "s", pool);
}

bool store_lease_end(struct transaction *tx, struct attempt attempt, int token)
{
    return sql_run(tx,
                   "DELETE FROM leases WHERE job = ? AND attempt = ?"
                   "  AND ? IN (0, (SELECT token FROM pools WHERE id = pool))",
                   "sii", attempt.job, attempt.number, token) > 0;
}
