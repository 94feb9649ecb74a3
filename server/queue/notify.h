/* Waiting for something to change. A topic is the id of a job or a study, or one of those below.
 *
 *     struct watch watch = notify_watch(call, topic, seconds);
 *     while (!look() && notify_wait(&watch))
 *         ;
 *
 * No change between a look and the wait is missed. A waiter may wake for another topic.
 */
#pragma once

#include "queue/queue.h"

#define TOPIC_WORK "work" /* A job might start. */
#define TOPIC_STOP "stop" /* An attempt might have to stop. */

struct notifier;

struct watch {
    const struct call *call;
    struct channel *channel;
    unsigned long seen;
    double deadline;
};

struct notifier *notify_create(void);
void notify_destroy(struct notifier *notifier);

/* Wakes the waiters on a topic, or on every topic for NULL. */
void notify_topic(struct notifier *notifier, const char *topic);

/* Ends every wait, now and to come. */
void notify_close(struct notifier *notifier);

struct watch notify_watch(const struct call *call, const char *topic, double seconds);

/* Returns true after a notification; false once the time is up or the call is abandoned. */
bool notify_wait(struct watch *watch);

/* Whether the client has gone, its token has been revoked, or the server is stopping. */
bool notify_is_abandoned(const struct call *call);
