/* The pools and allocations as users see them, and the queue as the Slurm layer sees it. */
#include "queue/pools.h"

#include "base/clock.h"
#include "queue/internal.h"
#include "queue/schedule.h"

static bool has_work(void *context, const struct slurm_capacity *capacity)
{
    struct queue *queue = context;
    struct resources resources = schedule_allocation_resources(capacity);
    struct transaction *tx = store_read(queue->store);
    json_t *users = store_users_active(tx, NULL);
    bool found = false;
    for (size_t i = 0; !found && i < json_array_size(users); i++) {
        json_t *job = store_job_next(tx, text_of(json_array_get(users, i), "name"), &resources);
        found = job != NULL;
        json_decref(job);
    }
    json_decref(users);
    struct error ignored;
    return store_end(tx, 0, &ignored) == 0 && found;
}

static char *create_token(void *context, const char *name, struct error *err)
{
    return store_token_create(queue_store(context), name, ROLE_WORKER, err);
}

static enum slurm_pool_state pool_state(void *context, const char *name)
{
    struct transaction *tx = store_read(queue_store(context));
    json_t *pools = store_pool_list(tx);
    enum slurm_pool_state state = SLURM_POOL_ABSENT;
    for (size_t i = 0; i < json_array_size(pools) && state != SLURM_POOL_BUSY; i++) {
        const json_t *pool = json_array_get(pools, i);
        if (text_equals(pool, "token_name", name))
            state = integer_of(pool, "ranks_used") > 0 ? SLURM_POOL_BUSY : SLURM_POOL_IDLE;
    }
    json_decref(pools);
    struct error ignored;
    return store_end(tx, 0, &ignored) == 0 ? state : SLURM_POOL_ABSENT;
}

static json_t *list_token_names(void *context)
{
    struct transaction *tx = store_read(queue_store(context));
    json_t *tokens = store_token_list(tx), *names = json_array();
    for (size_t i = 0; i < json_array_size(tokens); i++) {
        const json_t *token = json_array_get(tokens, i);
        if (text_equals(token, "role", role_names[ROLE_WORKER]))
            json_array_append(names, json_object_get(token, "name"));
    }
    json_decref(tokens);
    struct error ignored;
    store_end(tx, 0, &ignored);
    return names;
}

static int release(void *context, const char *name, struct error *err)
{
    static const struct loss loss = {OUTCOME_LOST, "The pool's Slurm allocation ended.", true};
    return pools_release(context, name, &loss, err);
}

int queue_use_slurm(struct queue *queue, const struct slurm_options *options, const char *url,
                    struct error *err)
{
    queue->slurm_host = (struct slurm_host){.context = queue,
                                            .has_work = has_work,
                                            .create_token = create_token,
                                            .list_token_names = list_token_names,
                                            .pool_state = pool_state,
                                            .release = release};
    queue->slurm = slurm_start(options, store_folder(queue->store), url, &queue->slurm_host, err);
    return queue->slurm ? 0 : -1;
}

static void present_pool(const struct call *call, struct transaction *tx, json_t *pool)
{
    static const char *const hidden[] = {"draining", "token", "token_name", "held_for",
                                         "held_since"};
    const char *id = text_of(pool, "id"), *viewer = call_viewer(call);
    json_t *leases = store_lease_list(tx, id), *jobs = json_array();
    for (size_t i = 0; i < json_array_size(leases); i++) {
        const json_t *lease = json_array_get(leases, i);
        if (!viewer || text_equals(lease, "owner", viewer))
            json_array_append_new(jobs, json_pack("{ss si}", "id", text_of(lease, "id"), "attempt",
                                                  integer_of(lease, "attempt")));
    }
    const char *state = integer_of(pool, "draining") ? "draining"
                        : json_array_size(leases)    ? "busy"
                                                     : "idle";
    char seen[CLOCK_TEXT_SIZE];
    clock_format(clock_wall() - heartbeats_age(call->queue->heartbeats, id, 0), seen);
    json_object_update_new(pool,
                           json_pack("{ss ss so}", "state", state, "seen", seen, "jobs", jobs));
    for (size_t i = 0; i < COUNT_OF(hidden); i++)
        json_object_del(pool, hidden[i]);
    json_decref(leases);
}

static json_t *present_allocations(const json_t *slurm)
{
    json_t *allocations = json_array(), *allocation;
    size_t index;
    json_array_foreach (json_object_get(slurm, "allocations"), index, allocation) {
        json_t *job = json_object_get(allocation, "slurm_job");
        json_array_append_new(
            allocations,
            json_pack("{so ss ss ss si ss*}", "id",
                      json_is_integer(job) ? json_sprintf("%lld", json_integer_value(job))
                                           : json_string(text_of(allocation, "slurm_job")),
                      "name", text_of(allocation, "name"), "state", text_of(allocation, "state"),
                      "reason", text_of(allocation, "reason"), "ranks", integer_of(slurm, "ranks"),
                      "submitted", json_get_text(allocation, "submitted", NULL)));
    }
    return allocations;
}

static json_t *present_slurm(struct queue *queue, const json_t *slurm)
{
    struct slurm_capacity capacity;
    if (!slurm_get_capacity(queue->slurm, &capacity))
        return json_null();
    return json_pack("{si sI sf ss ss? si ss?}", "ranks", capacity.ranks, "memory",
                     (json_int_t)capacity.memory, "time_limit", capacity.seconds, "status",
                     json_get_text(slurm, "problem", "Allocations are requested when jobs wait."),
                     "partition", json_get_text(slurm, "partition", NULL), "max_allocations",
                     integer_of(slurm, "max_allocations"), "paused_until",
                     json_get_text(slurm, "paused_until", NULL));
}

json_t *pools_describe(const struct call *call, struct error *err)
{
    json_t *slurm = slurm_describe(call->queue->slurm);
    struct transaction *tx = store_read(call->queue->store);
    json_t *pools = store_pool_list(tx);
    for (size_t i = 0; i < json_array_size(pools); i++)
        present_pool(call, tx, json_array_get(pools, i));
    json_t *answer =
        json_pack("{so so so}", "workers", pools, "allocations", present_allocations(slurm),
                  "slurm", present_slurm(call->queue, slurm));
    json_decref(slurm);
    return store_end_with(tx, answer, err);
}
