/* The table of pools, and the line of queued jobs. */
#include "store/pools.h"

#include "base/json.h"
#include "store/sql.h"

#include <math.h>

#define SELECT_POOLS                                                                       \
    "SELECT pools.id, pools.name, host, pools.ranks, nodes, allocation, version,"          \
    "  CAST(pools.memory AS INTEGER) AS memory,"                                           \
    "  joined AS 'joined:time', max(ends - " SQL_NOW ", 0) AS time_left, draining, token," \
    "  (SELECT ifnull(sum(cores), 0) FROM leases WHERE pool = pools.id) AS ranks_used,"    \
    "  (SELECT CAST(total(memory) AS INTEGER) FROM leases WHERE pool = pools.id)"          \
    "    AS memory_used,"                                                                  \
    "  (SELECT name FROM tokens WHERE id = token AND revoked IS NULL) AS token_name,"      \
    "  jobs.id AS held_for, held_since "                                                   \
    "FROM pools LEFT JOIN jobs ON jobs.id = held_for AND +state = 'queued' "

#define SELECT_NEEDS                                                                        \
    "SELECT id, owner, priority, least_ranks, most_ranks, exclusive, memory, memory_limit," \
    "  time_limit "

/* SQLite binds a NaN as NULL. */
void store_pool_add(struct transaction *tx, const char *id, int token, const json_t *offer)
{
    const char *host = json_get_text(offer, "host", "");
    double nodes =
        fmax(1, fmin(json_get_number(offer, "nodes", 1), json_get_number(offer, "ranks", 1)));
    sql_run(tx,
            "INSERT INTO pools (id, token, name, host, ranks, memory, ends, allocation, version,"
            "  joined, nodes) VALUES (?, ?, ?, ?, ?, ?, " SQL_NOW " + ?, ?, ?, " SQL_NOW ", ?)",
            "sissiddssi", id, token, json_get_text(offer, "name", *host ? host : id), host,
            (int)json_get_number(offer, "ranks", 1), fmax(json_get_number(offer, "memory", 0), 0),
            json_get_number(offer, "time_left", NAN), json_get_text(offer, "allocation", NULL),
            json_get_text(offer, "version", ""), (int)nodes);
}

json_t *store_pool_get(struct transaction *tx, const char *id)
{
    return sql_row(tx, SELECT_POOLS "WHERE pools.id = ?", "s", id);
}

json_t *store_pool_list(struct transaction *tx)
{
    return sql_rows(tx, SELECT_POOLS "ORDER BY joined", "");
}

void store_pool_update(struct transaction *tx, const char *id, bool draining, double time_left)
{
    sql_run(tx,
            "UPDATE pools SET draining = draining OR ?1, held_for = iif(?1, NULL, held_for),"
            "  ends = ifnull(" SQL_NOW " + ?2, ends) WHERE id = ?3",
            "ids", draining, time_left, id);
}

bool store_pool_hold(struct transaction *tx, const char *id, const char *job)
{
    if (!job)
        return sql_run(tx, "UPDATE pools SET held_for = NULL WHERE id = ?", "s", id) > 0;
    return sql_run(tx,
                   "UPDATE pools SET held_for = ?1, held_since = " SQL_NOW
                   " WHERE id = ?2 AND NOT EXISTS (SELECT 1 FROM pools WHERE held_for = ?1)",
                   "ss", job, id) > 0;
}

void store_pool_delete(struct transaction *tx, const char *id)
{
    sql_run(tx, "DELETE FROM pools WHERE id = ?", "s", id);
}

/* The same test as schedule_fits. */
json_t *store_job_next(struct transaction *tx, const char *owner, const struct resources *resources)
{
    return sql_row(tx,
                   SELECT_NEEDS
                   "FROM jobs INDEXED BY jobs_in_line "
                   "WHERE state = 'queued' AND owner = ?1 AND least_ranks <= ?2"
                   "  AND memory <= ?3 AND time_limit < ?4 AND exclusive <= ?5"
                   "  AND (memory <= ?7 * least_ranks / ((least_ranks + ?6 - 1) / ?6)"
                   "    OR least_ranks = 1 AND memory <= ?7 * min(most_ranks, ?2, ?6)) "
                   "ORDER BY priority DESC, serial LIMIT 1",
                   "siddiid", owner, resources->ranks, resources->memory, resources->seconds,
                   resources->is_empty, resources->nodes, resources->node_memory);
}

json_t *store_job_needs(struct transaction *tx, const char *id)
{
    return sql_row(tx, SELECT_NEEDS "FROM jobs WHERE id = ?", "s", id);
}
