/* The changes that a user makes to jobs that are stored. */
#include "queue/changes.h"

#include "queue/internal.h"
#include "queue/maintenance.h"
#include "store/files.h"
#include "store/jobs.h"

static int retry(const struct call *call, struct transaction *tx, const json_t *target,
                 struct error *err)
{
    int count = store_jobs_retry(tx, text_of(target, "id"));
    json_t *missing = store_file_missing(tx, text_of(target, "id"));
    if (missing)
        count = error_set(err, ERROR_CONFLICT, "",
                          "The upload %s has been deleted. Upload it again, then retry.",
                          json_string_value(missing));
    json_decref(missing);
    if (count > 0 && queue_check_limits(call, tx, text_of(target, "owner"), err) < 0)
        return -1;
    return count;
}

/* Returns how many jobs changed. */
static int apply(const struct call *call, struct transaction *tx, const json_t *target,
                 enum change change, struct error *err)
{
    const char *id = text_of(target, "id");
    if (change == CHANGE_RETRY)
        return retry(call, tx, target, err);
    if (change == CHANGE_DELETE)
        return store_jobs_delete(tx, id);
    int count = store_jobs_cancel(tx, id);
    store_artifacts_discard(tx, id);
    return count;
}

static void announce(const struct call *call, const json_t *target, enum change change, int count)
{
    static const char *const names[] = {"cancelled", "retried", "deleted"};
    struct queue *queue = call->queue;
    const char *id = text_of(target, "id");
    bool is_job = json_object_get(target, "attempts") != NULL;
    char event[32];
    snprintf(event, sizeof event, "%s.%s", is_job ? "job" : "study", names[change]);
    if (is_job) {
        log_event(event, id, "by=%s", call->caller.name);
        notify_topic(queue->notifier, id);
        notify_topic(queue->notifier, text_of(target, "study"));
        notify_topic(queue->notifier, TOPIC_STOP);
    } else {
        log_event(event, NULL, "study=%s runs=%d by=%s", id, count, call->caller.name);
        notify_topic(queue->notifier, NULL);
    }
    queue_wake(queue);
    if (change == CHANGE_DELETE)
        maintenance_reclaim_space(queue->maintenance);
}

int changes_apply(const struct call *call, struct transaction *tx, json_t *target,
                  enum change change, struct error *err)
{
    int count = store_end(tx, target ? apply(call, tx, target, change, err) : -1, err);
    if (count > 0)
        announce(call, target, change, count);
    json_decref(target);
    return count < 0 ? -1 : 0;
}
