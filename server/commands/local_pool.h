/* The server's own pool: a child porebound-pool that speaks the same protocol as any other.
 * Only for the main thread, since the child dies with the thread that started it. */
#pragma once

#include "commands/serve_options.h"

#include <sys/types.h>

/* Start from {queue, options, url}. */
struct local_pool {
    struct queue *queue;
    const struct serve_options *options;
    const char *url;
    pid_t child;              /* 0 while there is none. */
    double next_start, pause; /* A pool that keeps ending is started less and less often. */
};

/* Starts the pool if it should run and does not. Returns the seconds after which to call again; so
 * must each SIGCHLD. */
double local_pool_update(struct local_pool *pool);

/* Ends the pool, if there is one. The jobs that it or an earlier server's pool held are queued
 * again, and that does not count against them. */
void local_pool_stop(struct local_pool *pool);
