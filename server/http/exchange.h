/* The handling of one request across libmicrohttpd's callbacks. Private to this layer. */
#pragma once

#include "http/connections.h"
#include "queue/queue.h"

#include <semaphore.h>
#include <stdatomic.h>

/* The context of both callbacks. */
struct http_context {
    struct queue *queue;
    struct connections *connections;
    atomic_size_t buffered; /* Bytes of JSON bodies in memory. */
    sem_t slots;            /* See request_acquire_slot. */
};

void exchange_prepare(struct http_context *http_context, struct queue *queue,
                      struct connections *connections);

/* An MHD_AccessHandlerCallback. */
enum MHD_Result exchange_proceed(void *context, struct MHD_Connection *connection, const char *url,
                                 const char *method, const char *version, const char *bytes,
                                 size_t *size, void **state);

/* An MHD_RequestCompletedCallback. */
void exchange_end(void *context, struct MHD_Connection *connection, void **state,
                  enum MHD_RequestTerminationCode reason);
