/* The time of each pool's and lease's last heartbeat, on a clock that maintenance.c advances. */
#include "queue/heartbeats.h"

#include "base/json.h"
#include "base/memory.h"

#include <pthread.h>

struct heartbeats {
    pthread_mutex_t lock;
    double now;
    json_t *last_seen;
};

struct heartbeats *heartbeats_create(void)
{
    struct heartbeats *heartbeats = NEW(struct heartbeats, 1);
    pthread_mutex_init(&heartbeats->lock, NULL);
    heartbeats->last_seen = json_object();
    return heartbeats;
}

void heartbeats_destroy(struct heartbeats *heartbeats)
{
    json_decref(heartbeats->last_seen);
    free(heartbeats);
}

static double look_up(struct heartbeats *heartbeats, const char *id, int attempt, bool renew)
{
    char key[64];
    snprintf(key, sizeof key, "%s/%d", id, attempt);
    pthread_mutex_lock(&heartbeats->lock);
    if (renew || !json_object_get(heartbeats->last_seen, key))
        json_object_set_new(heartbeats->last_seen, key, json_real(heartbeats->now));
    double age = heartbeats->now - json_get_number(heartbeats->last_seen, key, heartbeats->now);
    pthread_mutex_unlock(&heartbeats->lock);
    return age;
}

void heartbeats_renew(struct heartbeats *heartbeats, const char *id, int attempt)
{
    look_up(heartbeats, id, attempt, true);
}

double heartbeats_age(struct heartbeats *heartbeats, const char *id, int attempt)
{
    return look_up(heartbeats, id, attempt, false);
}

bool heartbeats_is_first_stop(struct heartbeats *heartbeats, const char *id, int attempt)
{
    char key[64];
    snprintf(key, sizeof key, "stop %s/%d", id, attempt);
    pthread_mutex_lock(&heartbeats->lock);
    bool is_first = !json_object_get(heartbeats->last_seen, key);
    json_object_set_new(heartbeats->last_seen, key, json_real(heartbeats->now));
    pthread_mutex_unlock(&heartbeats->lock);
    return is_first;
}

void heartbeats_advance(struct heartbeats *heartbeats, double seconds, double max_age)
{
    const char *key;
    json_t *last_seen;
    void *next;
    pthread_mutex_lock(&heartbeats->lock);
    heartbeats->now += seconds;
    json_object_foreach_safe (heartbeats->last_seen, next, key, last_seen)
        if (heartbeats->now - json_real_value(last_seen) > max_age)
            json_object_del(heartbeats->last_seen, key);
    pthread_mutex_unlock(&heartbeats->lock);
}
