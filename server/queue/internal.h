/* What the parts of the queue share. Private to this layer. */
#pragma once

#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "queue/heartbeats.h"
#include "queue/notify.h"
#include "queue/queue.h"
#include "store/pools.h"

#include <semaphore.h>
#include <stdatomic.h>
#include <string.h>

#define QUEUE_SCRATCH "scratch" /* In the data folder; emptied at each start. */

struct queue {
    struct store *store;
    struct queue_settings settings;
    struct notifier *notifier;
    struct heartbeats *heartbeats;
    struct maintenance *maintenance;
    struct model_checks *model_checks;
    struct slurm *_Atomic slurm; /* NULL without Slurm. */
    struct slurm_host slurm_host;
    sem_t inspections; /* How many more processes may read uploads at once. */
    double started;
    atomic_bool is_stopping;
    atomic_long submitted, starts, losses; /* Counted since the server started. */
};

/* Members that the store always gives. */
static inline const char *text_of(const json_t *row, const char *key)
{
    return json_get_text(row, key, "");
}

static inline int integer_of(const json_t *row, const char *key)
{
    return (int)json_get_number(row, key, 0);
}

static inline bool text_equals(const json_t *row, const char *key, const char *text)
{
    return strcmp(text_of(row, key), text) == 0;
}

/* Wakes the pools and Slurm: a job was queued, or room was freed. */
void queue_wake(struct queue *queue);

/* Turns rows, which it takes, into {key: rows, "next": cursor}. The store must have been asked for
 * queue_page_ahead(page): one row more, which tells whether there is a next page. */
struct page queue_page_ahead(struct page page);
json_t *queue_page_answer(const char *key, json_t *rows, struct page page);

/* Refuses if the caller, with the jobs that tx has just queued, is past a limit. */
int queue_check_limits(const struct call *call, struct transaction *tx, const char *owner,
                       struct error *err);
