/* Topics are hashed onto channels, each of which counts its notifications, so waiters need no
 * registry. */
#include "queue/internal.h"

#include "base/clock.h"

#include <math.h>
#include <poll.h>
#include <pthread.h>

enum { CHANNEL_COUNT = 1021 };

/* libmicrohttpd does not tell a waiting handler that its client has gone, so it looks this often.
 */
static const double disconnect_check_interval = 2;

struct channel {
    pthread_cond_t changed;
    unsigned long count;
};

struct notifier {
    pthread_mutex_t lock;
    atomic_bool closed;
    struct channel channels[CHANNEL_COUNT];
};

struct notifier *notify_create(void)
{
    struct notifier *notifier = NEW(struct notifier, 1);
    pthread_mutex_init(&notifier->lock, NULL);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    for (int i = 0; i < CHANNEL_COUNT; i++)
        pthread_cond_init(&notifier->channels[i].changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    return notifier;
}

void notify_destroy(struct notifier *notifier)
{
    free(notifier);
}

static struct channel *channel_of(struct notifier *notifier, const char *topic)
{
    unsigned hash = 0;
    for (; *topic; topic++)
        hash = (31 * hash + (unsigned char)*topic) % CHANNEL_COUNT;
    return &notifier->channels[hash];
}

static void wake_channel(struct channel *channel)
{
    channel->count++;
    pthread_cond_broadcast(&channel->changed);
}

void notify_topic(struct notifier *notifier, const char *topic)
{
    pthread_mutex_lock(&notifier->lock);
    if (topic) {
        wake_channel(channel_of(notifier, topic));
    } else {
        for (int i = 0; i < CHANNEL_COUNT; i++)
            wake_channel(&notifier->channels[i]);
    }
    pthread_mutex_unlock(&notifier->lock);
}

void notify_close(struct notifier *notifier)
{
    notifier->closed = true;
    notify_topic(notifier, NULL);
}

struct watch notify_watch(const struct call *call, const char *topic, double seconds)
{
    struct notifier *notifier = call->queue->notifier;
    struct watch watch = {call, channel_of(notifier, topic), 0, clock_seconds() + seconds};
    pthread_mutex_lock(&notifier->lock);
    watch.seen = watch.channel->count;
    pthread_mutex_unlock(&notifier->lock);
    return watch;
}

bool notify_is_abandoned(const struct call *call)
{
    struct pollfd connection = {.fd = call->socket, .events = POLLRDHUP};
    if (call->queue->notifier->closed || poll(&connection, 1, 0) > 0)
        return true;
    struct error ignored;
    struct transaction *tx = store_read(call->queue->store);
    return store_end(tx, store_token_is_live(tx, call->caller.token) ? 0 : -1, &ignored) < 0;
}

static bool wait_until(struct notifier *notifier, struct watch *watch, double time)
{
    struct timespec until = {(time_t)time, (long)(1e9 * (time - floor(time)))};
    struct channel *channel = watch->channel;
    pthread_mutex_lock(&notifier->lock);
    while (channel->count == watch->seen && !notifier->closed &&
           pthread_cond_timedwait(&channel->changed, &notifier->lock, &until) == 0)
        ;
    bool changed = channel->count != watch->seen;
    watch->seen = channel->count;
    pthread_mutex_unlock(&notifier->lock);
    return changed;
}

bool notify_wait(struct watch *watch)
{
    while (clock_seconds() < watch->deadline) {
        double until = fmin(watch->deadline, clock_seconds() + disconnect_check_interval);
        bool changed = wait_until(watch->call->queue->notifier, watch, until);
        if (notify_is_abandoned(watch->call))
            return false;
        if (changed)
            return true;
    }
    return false;
}
