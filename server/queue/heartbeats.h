/* How long each pool and each lease has been silent.
 *
 * This is kept in memory, so a heartbeat costs no write and works on a full disk. Silence is
 * counted only while the server watches: after its restart or a stall, everyone has a full lease
 * again.
 */
#pragma once

#include <stdbool.h>

struct heartbeats;

struct heartbeats *heartbeats_create(void);
void heartbeats_destroy(struct heartbeats *heartbeats);

/* The id is a pool's, with attempt 0, or a job's. */
void heartbeats_renew(struct heartbeats *heartbeats, const char *id, int attempt);

/* In seconds. Asking about one that is not known starts its clock. */
double heartbeats_age(struct heartbeats *heartbeats, const char *id, int attempt);

/* Notes that an attempt is being told to stop, and returns whether this is the first time. */
bool heartbeats_is_first_stop(struct heartbeats *heartbeats, const char *id, int attempt);

/* Moves the clock on, and drops what has been silent for longer than max_age. */
void heartbeats_advance(struct heartbeats *heartbeats, double seconds, double max_age);
