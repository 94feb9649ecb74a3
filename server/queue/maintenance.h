/* The work that no request asks for: expiring leases, applying retention and freeing disk space.
 * Private to this layer. */
#pragma once

#include "queue/queue.h"

struct maintenance;

struct maintenance *maintenance_start(struct queue *queue);
void maintenance_stop(struct maintenance *maintenance);

/* Frees the space of what was just deleted, without waiting for the next round. */
void maintenance_reclaim_space(struct maintenance *maintenance);
