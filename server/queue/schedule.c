/* The order of the queue.
 *
 * Users take turns: first whoever has the fewest cores in use, then whoever has gone longest
 * without a start. Priority orders a user's own jobs only, so nobody gains by raising it.
 *
 * When the job whose turn it is needs more than a pool has free, that pool is held for it and
 * starts nothing else, so small jobs cannot starve it. Two kinds of job still pass: a more urgent
 * one of the same user, and one job of each user who has nothing running.
 */
#include "queue/schedule.h"

#include "queue/internal.h"

#include <math.h>

/* memory is 0 if it is unknown. */
static struct resources empty_pool(int ranks, int nodes, double memory, double seconds)
{
    double limit = memory > 0 ? memory : INFINITY;
    return (struct resources){.ranks = ranks,
                              .memory = limit,
                              .seconds = seconds,
                              .is_empty = true,
                              .nodes = nodes,
                              .node_memory = limit / nodes};
}

struct resources schedule_total_resources(const json_t *pool)
{
    return empty_pool(integer_of(pool, "ranks"), integer_of(pool, "nodes"),
                      json_get_number(pool, "memory", 0),
                      json_get_number(pool, "time_left", INFINITY));
}

struct resources schedule_free_resources(const json_t *pool)
{
    struct resources resources = schedule_total_resources(pool);
    resources.ranks -= integer_of(pool, "ranks_used");
    resources.memory -= json_get_number(pool, "memory_used", 0);
    resources.is_empty = integer_of(pool, "ranks_used") == 0;
    return resources;
}

struct resources schedule_allocation_resources(const struct slurm_capacity *capacity)
{
    return empty_pool(capacity->ranks, capacity->nodes, capacity->memory,
                      capacity->seconds > 0 ? capacity->seconds : INFINITY);
}

/* Whether the fullest node can hold its share of the job, with the ranks spread evenly. */
static bool fits_nodes_on(const json_t *job, int ranks, const struct resources *resources)
{
    int on_fullest_node = (ranks + resources->nodes - 1) / resources->nodes;
    return json_get_number(job, "memory", 0) <= resources->node_memory * ranks / on_fullest_node;
}

/* A job that leaves the choice of ranks open may be given one on each of several nodes. */
static int spread_ranks(const json_t *job, const struct resources *resources)
{
    int least = integer_of(job, "least_ranks");
    if (least > 1)
        return least;
    return (int)fmax(1,
                     fmin(integer_of(job, "most_ranks"), fmin(resources->ranks, resources->nodes)));
}

bool schedule_fits_nodes(const json_t *job, const struct resources *resources)
{
    return fits_nodes_on(job, spread_ranks(job, resources), resources);
}

bool schedule_fits(const json_t *job, const struct resources *resources)
{
    return integer_of(job, "least_ranks") <= resources->ranks &&
           json_get_number(job, "memory", 0) <= resources->memory &&
           schedule_fits_nodes(job, resources) &&
           json_get_number(job, "time_limit", 0) < resources->seconds &&
           (resources->is_empty || !integer_of(job, "exclusive"));
}

/* The next job of the user for whom the pool is held, if it is not too late for the held one. */
static json_t *next_of_holder(struct transaction *tx, const json_t *pool,
                              const struct resources *total)
{
    if (!json_is_string(json_object_get(pool, "held_for")))
        return NULL;
    json_t *held = store_job_needs(tx, text_of(pool, "held_for"));
    if (!schedule_fits(held, total)) {
        store_pool_hold(tx, text_of(pool, "id"), NULL);
        json_decref(held);
        return NULL;
    }
    json_t *next = store_job_next(tx, text_of(held, "owner"), total);
    bool is_more_urgent = next && integer_of(next, "priority") > integer_of(held, "priority");
    json_decref(is_more_urgent ? held : next);
    return is_more_urgent ? next : held;
}

static json_t *choose_while_held(struct transaction *tx, const char *holder, double since,
                                 const json_t *users, const struct resources *available)
{
    json_t *job = NULL;
    for (size_t i = 0; !job && i < json_array_size(users); i++) {
        const json_t *user = json_array_get(users, i);
        if (integer_of(user, "ranks") == 0 && !text_equals(user, "name", holder) &&
            json_get_number(user, "last_start", 0) < since)
            job = store_job_next(tx, text_of(user, "name"), available);
    }
    return job;
}

static json_t *choose_in_turn(struct transaction *tx, const json_t *pool, const json_t *users,
                              const struct resources *total, const struct resources *available)
{
    json_t *job = NULL;
    for (size_t i = 0; !job && i < json_array_size(users); i++) {
        const char *owner = text_of(json_array_get(users, i), "name");
        job = store_job_next(tx, owner, total);
        if (job && !schedule_fits(job, available)) {
            bool is_held_here = store_pool_hold(tx, text_of(pool, "id"), text_of(job, "id"));
            json_decref(job);
            if (is_held_here)
                return choose_while_held(tx, owner, INFINITY, users, available);
            job = store_job_next(tx, owner, available);
        }
    }
    return job;
}

/* A job that leaves the choice open gets more ranks only from cores that no other job wants, since
 * separate jobs use cores better than the ranks of one. */
static int choose_ranks(const json_t *job, const json_t *users, const struct resources *available)
{
    double queued = 0;
    for (size_t i = 0; i < json_array_size(users); i++)
        queued += integer_of(json_array_get(users, i), "queued");
    double memory_share = json_get_number(job, "memory", 0) / available->memory;
    double share = integer_of(job, "exclusive") ? 1 : fmax(1 / fmax(queued, 1), memory_share);
    double ranks = fmin(floor(share * available->ranks + 1e-9), integer_of(job, "most_ranks"));
    int chosen = (int)fmax(ranks, integer_of(job, "least_ranks"));
    return fits_nodes_on(job, chosen, available) ? chosen : spread_ranks(job, available);
}

struct placement schedule_next(struct transaction *tx, const json_t *pool)
{
    struct resources total = schedule_total_resources(pool),
                     available = schedule_free_resources(pool);
    struct placement placement = {0};
    if (available.ranks <= 0)
        return placement;
    json_t *users = store_users_active(tx, NULL);
    json_t *held = next_of_holder(tx, pool, &total);
    if (!held)
        placement.job = choose_in_turn(tx, pool, users, &total, &available);
    else if (schedule_fits(held, &available))
        placement.job = json_incref(held);
    else
        placement.job = choose_while_held(
            tx, text_of(held, "owner"), json_get_number(pool, "held_since", 0), users, &available);
    if (placement.job) {
        placement.ranks = choose_ranks(placement.job, users, &available);
        placement.cores = integer_of(placement.job, "exclusive") ? total.ranks : placement.ranks;
    }
    json_decref(held);
    json_decref(users);
    return placement;
}
