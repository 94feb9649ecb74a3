/* One request and its reply, as a route's handler sees them. Private to this layer. */
#pragma once

#include "base/findings.h"
#include "queue/jobs.h"
#include "store/blobs.h"

#include <microhttpd.h>
#include <semaphore.h>

enum { REQUEST_MAX_BODY = 8 << 20, REQUEST_MAX_ARGUMENTS = 3 };

struct request {
    struct MHD_Connection *connection;
    struct call call;
    sem_t *slots; /* Of the server, for request_acquire_slot. */
    bool has_slot;
    const struct route *route;
    char *path;                                   /* Owned, and cut up by `arguments`. */
    const char *arguments[REQUEST_MAX_ARGUMENTS]; /* What the route's braces matched, in order. */

    json_t *document; /* The body of a route that takes JSON. */
    struct blob blob; /* The body of one that takes a file. */

    struct findings findings; /* Listed in the reply to a failure. */
    unsigned status;          /* After a failure, 0 derives it from the error's code. */
    struct MHD_Response *response;
};

/* Sets the reply and returns 0, or fills err and returns -1. */
typedef int route_handler(struct request *request, struct error *err);

/* Waits for one of the few slots for requests that take much memory. The slot is released when the
 * handler has returned. */
void request_acquire_slot(struct request *request);
void request_release_slot(struct request *request);

/* NULL if it is absent or empty. */
const char *request_header(const struct request *request, const char *name);
const char *request_query(const struct request *request, const char *name);

/* Each of these refuses a bad value with a 400, and leaves a default for an absent one. */
int request_wait(struct request *request, double *seconds, struct error *err);
int request_page(struct request *request, struct page *page, struct error *err);
int request_flag(struct request *request, const char *name, bool *value, struct error *err);
int request_submission(struct request *request, struct submission *submission, struct error *err);

/* As error_set, for a failure with a status of its own. */
#define request_refuse(request, http_status, err, code, ...) \
    ((request)->status = (http_status), error_set(err, code, "", __VA_ARGS__))
