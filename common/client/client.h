/* Requests to a Porebound server, over HTTP or HTTPS.
 *
 * A client keeps its connection open between requests, and serves one thread at a time.
 */
#pragma once

#include "base/error.h"

#include <argp.h>
#include <stdbool.h>
#include <stdio.h>

/* Start from {0}. What stays NULL is taken from POREBOUND_SERVER, POREBOUND_TOKEN and
 * POREBOUND_CA_FILE, and then from the record that a server of this user keeps while it runs. */
struct client_options {
    const char *server, *token_file, *ca_file;
    bool own_certificate; /* ca_file is the server's own certificate, so its name is not checked. */
    bool no_proxy;        /* A server on this host is reached directly in any case. */
};

/* The options above, as a child parser whose input is a struct client_options. */
extern const struct argp client_argp;

struct client;

/* Sends nothing yet. Call it once before starting any thread. */
struct client *client_create(const struct client_options *options, struct error *err);

/* Another client of the same server, for another thread. Safe while the first is in use. */
struct client *client_copy(const struct client *client);

/* Accepts NULL. */
void client_destroy(struct client *client);

/* The server's address, without a final slash. */
const char *client_url(const struct client *client);

/* Whether the client is tied to the user's own server, and so sends nothing while that is away. */
bool client_is_tied(const struct client *client);

/* Percent-encodes text for a path segment or a query value. The caller frees the result. */
char *client_escape(const char *text);

/* Receives a server-sent event, which it borrows; id is "" if there is none. Data that is not JSON
 * comes as a string. Returning other than 0 ends the request, as a success. */
typedef int client_event_handler(void *context, const char *type, const char *id, json_t *data);

struct client_request {
    const char *method; /* NULL for GET. */
    const char *path;   /* With its query, such as "/v1/jobs?limit=5". */
    const char *header; /* One more, such as "Idempotency-Key: abc" or "Last-Event-ID: 7". */

    /* The body, if any: one of these. */
    const json_t *body;
    const char *upload_path; /* Streamed. */

    /* Where a successful answer goes instead of reply->body: one of these, or none. */
    const char *download_path; /* Streamed; appears only when whole. */
    FILE *stream;
    client_event_handler *on_event;
    void *context;

    /* Seconds without a byte either way before giving up; it must exceed any `wait` in the query.
     * 0 means 120, or no limit with on_event. */
    double stall_timeout;
    int stop_descriptor; /* Gives up when this becomes readable; it is never read. 0 for none. */
};

struct client_reply {
    int status;      /* 0 if no answer came. */
    json_t *body;    /* The caller owns it; NULL if it is not JSON. After a refusal, the problem. */
    bool is_refusal; /* The server itself sent a problem document; a proxy's error is not one. */
};

/* Returns 0 after a 2xx answer. Otherwise err has the server's own code and detail, or the local
 * file's fault, or ERROR_TOO_LARGE for a proxy's 413, or else ERROR_UNAVAILABLE: the server cannot
 * be reached, something else answered in its place, or the request was given up. reply may be
 * NULL. */
int client_send(struct client *client, const struct client_request *request,
                struct client_reply *reply, struct error *err);

/* After client_send has failed: whether the same request may succeed later. */
bool client_may_retry(const struct client_reply *reply, const struct error *err);

/* JSON in, JSON out. body may be NULL. The caller owns the answer, which is JSON null if it had no
 * body. NULL after a failure. */
json_t *client_call(struct client *client, const char *method, const char *path, const json_t *body,
                    struct error *err);
