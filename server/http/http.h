/* The HTTP server in front of the queue. Each connection has a thread, so a slow client or a long
 * wait holds up nobody else. */
#pragma once

#include "queue/queue.h"

struct http_options {
    const char *host;
    int port;                      /* 0 for any that is free. */
    const char *certificate, *key; /* PEM files, for HTTPS; or NULL. */
    int idle_seconds;              /* After which a silent connection is closed. */
    int max_connections;
};

struct http;

struct http *http_start(struct queue *queue, const struct http_options *options, struct error *err);

/* Such as "http://127.0.0.1:8080". */
const char *http_url(const struct http *http);

/* The listening socket, which stays the server's. */
int http_listener(const struct http *http);

/* Call queue_interrupt first: this waits for every request. Accepts NULL. */
void http_stop(struct http *http);
