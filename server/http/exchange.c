/* A request is routed and authorised from its headers, its body is taken in within its limit, and
 * then its handler runs.
 *
 * libmicrohttpd takes a reply before a body or after it, never in between. So a failure in the
 * middle of a body is kept until the rest has been thrown away.
 */
#include "http/exchange.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "http/routes.h"
#include "job/job.h"
#include "queue/uploads.h"

#include <math.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

enum {
    SMALL_BODY = 64 << 10,
    LARGE_REQUEST_SLOTS = 2,
    MAX_BUFFERED = 256 << 20,
    LINGER_SECONDS = 10
};

enum { MAX_VALUES = 1000000 };

static const double max_artifact_bytes = 256e9;

struct exchange {
    struct http_context *http_context;
    struct request request;
    char allowed[ALLOWED_SIZE];
    double received, limit;
    char *text; /* A JSON body. */
    size_t length, capacity;
    bool failed, refused_early;
    double failed_at;
    struct error failure;
};

void exchange_prepare(struct http_context *http_context, struct queue *queue,
                      struct connections *connections)
{
    http_context->queue = queue;
    http_context->connections = connections;
    sem_init(&http_context->slots, 0, LARGE_REQUEST_SLOTS);
}

/* A token comes in this header alone. A browser never adds it by itself, so no other site's page
 * can act as a user. */
static int authorise(struct exchange *exchange, struct error *err)
{
    static const char scheme[] = "Bearer ";
    struct request *request = &exchange->request;
    if (request->route->access == PUBLIC)
        return 0;
    const char *header = request_header(request, MHD_HTTP_HEADER_AUTHORIZATION);
    if (!header || strncasecmp(header, scheme, strlen(scheme)) != 0)
        return request_refuse(request, MHD_HTTP_UNAUTHORIZED, err, ERROR_DENIED,
                              "Send a token, as \"Authorization: Bearer TOKEN\". The first is in "
                              "admin.token, in the server's data folder.");
    header += strlen(scheme);
    header += strspn(header, " ");
    char *secret = memory_format("%.*s", (int)strcspn(header, " \t"), header);
    int status = queue_authenticate(&request->call, secret, err);
    free(secret);
    if (status < 0) {
        request->status = err->code == ERROR_DENIED ? MHD_HTTP_UNAUTHORIZED : 0;
        return -1;
    }
    connections_trust(exchange->http_context->connections, request->connection);
    if (!(request->route->access & 1 << request->call.caller.role))
        return error_set(err, ERROR_DENIED, "", "This route needs a %s's or an admin's token.",
                         request->route->access == WORKERS ? "worker" : "user");
    return 0;
}

static double declared_size(const struct request *request)
{
    const char *length = request_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);
    return length ? strtod(length, NULL) : 0;
}

static double limit_of_body(const struct request *request)
{
    if (request->route->body == BODY_UPLOAD)
        return fmin(queue_settings(request->call.queue)->max_upload,
                    uploads_room(&request->call, declared_size(request)));
    if (request->route->body == BODY_ARTIFACT)
        return max_artifact_bytes;
    return request->route->body == BODY_JSON ? REQUEST_MAX_BODY : SMALL_BODY;
}

static int check_size(const struct exchange *exchange, double size, struct error *err)
{
    const struct request *request = &exchange->request;
    const struct queue_settings *settings = queue_settings(request->call.queue);
    if (size <= exchange->limit)
        return 0;
    if (request->route->body == BODY_UPLOAD && size <= settings->max_upload)
        return error_set(err, ERROR_TOO_LARGE, "",
                         "This file would take you past your storage limit of %.0f bytes. Delete "
                         "some jobs or files.",
                         settings->max_storage);
    if (request->route->body == BODY_UPLOAD)
        return error_set(err, ERROR_TOO_LARGE, "",
                         "The limit for an upload is %.0f bytes. An admin can raise --max-upload.",
                         settings->max_upload);
    return error_set(
        err, ERROR_TOO_LARGE, "",
        "The limit for this body is %.0f bytes. Meshes and tables go to POST /v1/files.",
        exchange->limit);
}

static int admit(struct exchange *exchange, const char *method, struct error *err)
{
    struct request *request = &exchange->request;
    if (routes_find(request, method, exchange->allowed, err) < 0 || authorise(exchange, err) < 0)
        return -1;
    const struct route *route = request->route;
    exchange->limit = limit_of_body(request);
    if (check_size(exchange, declared_size(request), err) < 0)
        return -1;
    if (route->precheck && route->precheck(request, err) < 0)
        return -1;
    if (route->body == BODY_UPLOAD || route->body == BODY_ARTIFACT)
        return blob_create(queue_store(request->call.queue), &request->blob, err);
    return 0;
}

static int receive(struct exchange *exchange, const char *bytes, size_t size, struct error *err)
{
    struct request *request = &exchange->request;
    exchange->received += (double)size;
    if (check_size(exchange, exchange->received, err) < 0)
        return -1;
    if (request->blob.stream)
        return blob_append(&request->blob, bytes, size, err);
    if (request->route->body != BODY_JSON)
        return 0;
    if (exchange->received > SMALL_BODY && exchange->http_context->buffered > MAX_BUFFERED)
        return error_set(err, ERROR_UNAVAILABLE, "",
                         "Many large requests are arriving. Try again.");
    exchange->text =
        memory_reserve(exchange->text, &exchange->capacity, exchange->length + size + 1, 1);
    memcpy(exchange->text + exchange->length, bytes, size);
    exchange->length += size;
    exchange->text[exchange->length] = '\0';
    exchange->http_context->buffered += size;
    return 0;
}

static int parse_body(struct exchange *exchange, struct error *err)
{
    /* Once parsed, a value takes up to 200 bytes. This counts them from above. */
    size_t values = 0;
    for (size_t i = 0; i < exchange->length; i++)
        values += exchange->text[i] == ',' || exchange->text[i] == '{' || exchange->text[i] == '[';
    if (values > MAX_VALUES)
        return error_set(err, ERROR_TOO_LARGE, "",
                         "The limit for a body is %d values. Split a study, and send values for "
                         "each cell to POST /v1/files.",
                         MAX_VALUES);
    struct request *request = &exchange->request;
    request->document = job_parse(exchange->text ? exchange->text : "", exchange->length, err);
    if (!request->document && err->code == ERROR_INVALID)
        request->status = MHD_HTTP_BAD_REQUEST;
    return request->document ? 0 : -1;
}

static int run_handler(struct exchange *exchange, struct error *err)
{
    struct request *request = &exchange->request;
    const struct route *route = request->route;
    if (request->blob.stream && blob_finish(&request->blob, err) < 0)
        return -1;
    if (route->body == BODY_JSON && parse_body(exchange, err) < 0)
        return -1;
    if (route->handle(request, err) == 0)
        return 0;
    bool frees_space = strcmp(route->method, "DELETE") == 0 && route->access == USERS;
    if (frees_space && err->code == ERROR_STORAGE &&
        blobs_spend_reserve(store_folder(queue_store(request->call.queue))))
        return route->handle(request, err);
    return -1;
}

static int handle(struct exchange *exchange, struct error *err)
{
    if (exchange->length > SMALL_BODY)
        request_acquire_slot(&exchange->request);
    int status = run_handler(exchange, err);
    json_decref(exchange->request.document);
    blob_release(&exchange->request.blob);
    request_release_slot(&exchange->request);
    return status;
}

static enum MHD_Result refuse(struct exchange *exchange)
{
    struct request *request = &exchange->request;
    reply_problem(request, &exchange->failure);
    if (request->status == MHD_HTTP_METHOD_NOT_ALLOWED)
        reply_header(request, MHD_HTTP_HEADER_ALLOW, exchange->allowed);
    /* The route's pattern is logged, not the client's address for it, which could hold anything. */
    if (request->status >= MHD_HTTP_INTERNAL_SERVER_ERROR && request->route)
        log_event("request.failed", NULL, "%s %s status=%u %s", request->route->method,
                  request->route->pattern, request->status, exchange->failure.message);
    return reply_send(request);
}

static void fail(struct exchange *exchange)
{
    exchange->failed = true;
    exchange->failed_at = clock_seconds();
    blob_release(&exchange->request.blob);
}

static enum MHD_Result begin(struct exchange *exchange, const char *method)
{
    struct request *request = &exchange->request;
    if (admit(exchange, method, &exchange->failure) == 0)
        return MHD_YES;
    fail(exchange);
    /* An early reply closes the connection, which is not worth it for a small body. */
    exchange->refused_early = declared_size(request) > SMALL_BODY ||
                              request_header(request, MHD_HTTP_HEADER_TRANSFER_ENCODING) ||
                              request_header(request, MHD_HTTP_HEADER_EXPECT);
    return exchange->refused_early ? refuse(exchange) : MHD_YES;
}

enum MHD_Result exchange_proceed(void *context, struct MHD_Connection *connection, const char *url,
                                 const char *method, const char *version, const char *bytes,
                                 size_t *size, void **state)
{
    (void)version;
    struct exchange *exchange = *state;
    if (!exchange) {
        struct http_context *http_context = context;
        *state = exchange = NEW(struct exchange, 1);
        exchange->http_context = http_context;
        exchange->request.connection = connection;
        exchange->request.call =
            (struct call){http_context->queue, .socket = connections_socket(connection)};
        exchange->request.slots = &http_context->slots;
        exchange->request.path = memory_copy_text(url);
        return begin(exchange, method);
    }
    if (*size > 0) {
        if (!exchange->failed && receive(exchange, bytes, *size, &exchange->failure) < 0)
            fail(exchange);
        *size = 0;
        bool is_endless =
            exchange->failed && clock_seconds() > exchange->failed_at + LINGER_SECONDS;
        return is_endless ? MHD_NO : MHD_YES;
    }
    if (exchange->failed || handle(exchange, &exchange->failure) < 0)
        return refuse(exchange);
    return reply_send(&exchange->request);
}

/* Closing a socket with unread bytes resets it, and a client that is still sending its body would
 * then never see why it was refused. */
static void linger(int socket)
{
    char discarded[SMALL_BODY];
    struct pollfd readable = {.fd = socket, .events = POLLIN};
    double deadline = clock_seconds() + LINGER_SECONDS;
    while (clock_seconds() < deadline && poll(&readable, 1, 1000) > 0 &&
           recv(socket, discarded, sizeof discarded, MSG_DONTWAIT) > 0)
        ;
}

void exchange_end(void *context, struct MHD_Connection *connection, void **state,
                  enum MHD_RequestTerminationCode reason)
{
    (void)context, (void)connection;
    struct exchange *exchange = *state;
    if (!exchange)
        return;
    if (exchange->refused_early && reason == MHD_REQUEST_TERMINATED_COMPLETED_OK)
        linger(exchange->request.call.socket);
    exchange->http_context->buffered -= exchange->length;
    blob_release(&exchange->request.blob);
    findings_clear(&exchange->request.findings);
    free(exchange->request.path);
    free(exchange->text);
    free(exchange);
    *state = NULL;
}
