/* Why a queued job has not started, in words. */
#include "queue/schedule.h"

#include "queue/internal.h"

#include <math.h>

/* What the pools, and Slurm's next allocation, could do for one job. */
struct availability {
    int pool_count;
    bool fits_a_pool, is_next, has_slurm, fits_slurm;
    struct resources largest; /* The most of each resource that any offers. */
};

static bool add_resources(struct availability *availability, const json_t *job,
                          struct resources resources)
{
    struct resources *largest = &availability->largest;
    largest->ranks = resources.ranks > largest->ranks ? resources.ranks : largest->ranks;
    largest->memory = fmax(largest->memory, resources.memory);
    largest->node_memory = fmax(largest->node_memory, resources.node_memory);
    largest->nodes = resources.nodes > largest->nodes ? resources.nodes : largest->nodes;
    largest->seconds = fmax(largest->seconds, resources.seconds);
    return schedule_fits(job, &resources);
}

static struct availability find_availability(struct queue *queue, const json_t *pools,
                                             const json_t *job)
{
    struct availability availability = {0};
    for (size_t i = 0; i < json_array_size(pools); i++) {
        const json_t *pool = json_array_get(pools, i);
        if (integer_of(pool, "draining"))
            continue;
        availability.pool_count++;
        availability.fits_a_pool |=
            add_resources(&availability, job, schedule_total_resources(pool));
        availability.is_next |= text_equals(pool, "held_for", text_of(job, "id"));
    }
    struct slurm_capacity capacity;
    availability.has_slurm = slurm_get_capacity(queue->slurm, &capacity);
    if (availability.has_slurm)
        availability.fits_slurm =
            add_resources(&availability, job, schedule_allocation_resources(&capacity));
    return availability;
}

static json_t *explain_size(const json_t *job, const struct resources *largest)
{
    int ranks = integer_of(job, "least_ranks");
    double memory = json_get_number(job, "memory", 0);
    double seconds = json_get_number(job, "time_limit", 0);
    const char *opening = "It waits because no pool is large enough: the job needs";
    if (ranks > largest->ranks)
        return json_sprintf("%s %d ranks, and the largest pool has %d. Lower resources.ranks, or "
                            "start a larger pool.",
                            opening, ranks, largest->ranks);
    if (memory > largest->memory)
        return json_sprintf("%s about %.3g GB of memory, and the largest pool has %.3g GB. Use "
                            "fewer cells, set a lower resources.memory, or start a larger pool.",
                            opening, memory / 1e9, largest->memory / 1e9);
    if (!schedule_fits_nodes(job, largest))
        return json_sprintf("%s about %.3g GB of memory, and one node has %.3g GB. Raise "
                            "resources.ranks to spread it evenly over the %d nodes.",
                            opening, memory / 1e9, largest->node_memory / 1e9, largest->nodes);
    if (seconds >= largest->seconds)
        return json_sprintf("%s %.0f s, and no pool has more than %.0f s left. Lower "
                            "resources.time_limit, or start a pool with more time.",
                            opening, seconds, largest->seconds);
    return json_sprintf("%s %d ranks, about %.3g GB of memory and its time limit in one pool. Ask "
                        "for less, or start a larger pool.",
                        opening, ranks, memory / 1e9);
}

static json_t *explain_allocation(struct queue *queue)
{
    json_t *slurm = slurm_describe(queue->slurm);
    const char *problem = json_get_text(slurm, "problem", NULL), *reason = "";
    const json_t *allocations = json_object_get(slurm, "allocations");
    for (size_t i = 0; i < json_array_size(allocations); i++)
        if (text_equals(json_array_get(allocations, i), "state", "pending"))
            reason = text_of(json_array_get(allocations, i), "reason");
    json_t *detail;
    if (problem)
        detail = json_sprintf("It waits for a Slurm allocation. The last one failed: %s", problem);
    else if (*reason)
        detail = json_sprintf("It waits for a Slurm allocation, which is pending: %s.", reason);
    else
        detail = json_string("It waits for a Slurm allocation.");
    json_decref(slurm);
    return detail;
}

static json_t *waiting(const char *code, json_t *detail)
{
    return json_pack("{ss so}", "code", code, "detail", detail);
}

json_t *schedule_explain(struct queue *queue, const json_t *pools, const json_t *job)
{
    struct availability availability = find_availability(queue, pools, job);
    if (availability.is_next)
        return waiting("busy", json_string("It is next: a pool is being emptied to make room."));
    if (availability.fits_a_pool)
        return waiting("busy", json_string("It waits for its turn: the pools are busy."));
    if (availability.fits_slurm)
        return waiting("allocation", explain_allocation(queue));
    if (availability.pool_count == 0 && !availability.has_slurm)
        return waiting("no_pool", json_string("It waits because no pool is connected. Start one "
                                              "with `porebound worker`."));
    return waiting("pool_too_small", explain_size(job, &availability.largest));
}
