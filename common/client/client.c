/* One request at a time through libcurl's multi interface, which can also wait on a descriptor. */
#include "client/client.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "client/address.h"
#include "client/events.h"

#include <curl/curl.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

static const double default_stall_timeout = 120;

struct client {
    struct address address;
    CURLM *multi; /* Holds the open connection. */
};

struct transfer {
    const struct client_request *request;
    CURL *easy;
    struct curl_slist *headers;
    char *body;
    FILE *upload;
    struct file_draft download;
    struct events events;
    char *answer;
    size_t length, capacity;
    double last_activity;
    bool ended_by_handler;
    struct error local_error; /* Its code is 0 while there is none. */
    char reason[CURL_ERROR_SIZE];
};

static struct client *client_new(struct address address)
{
    struct client *client = NEW(struct client, 1);
    *client = (struct client){.address = address, .multi = curl_multi_init()};
    return client;
}

struct client *client_create(const struct client_options *options, struct error *err)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
    struct address address;
    if (address_find(&address, options, err) == 0)
        return client_new(address);
    address_clear(&address);
    return NULL;
}

struct client *client_copy(const struct client *client)
{
    return client_new(address_copy(&client->address));
}

void client_destroy(struct client *client)
{
    if (!client)
        return;
    curl_multi_cleanup(client->multi);
    address_clear(&client->address);
    free(client);
}

const char *client_url(const struct client *client)
{
    return client->address.url;
}

bool client_is_tied(const struct client *client)
{
    return client->address.record != NULL;
}

char *client_escape(const char *text)
{
    char *escaped = curl_easy_escape(NULL, text, 0), *copy = memory_copy_text(escaped);
    curl_free(escaped);
    return copy;
}

static int status_of(const struct transfer *transfer)
{
    long status = 0;
    curl_easy_getinfo(transfer->easy, CURLINFO_RESPONSE_CODE, &status);
    return status >= 200 ? (int)status : 0;
}

static bool has_type(const struct transfer *transfer, const char *type)
{
    const char *given = NULL;
    curl_easy_getinfo(transfer->easy, CURLINFO_CONTENT_TYPE, &given);
    return given && strncasecmp(given, type, strlen(type)) == 0;
}

/* A proxy may answer in the server's place, with any status. The API never sends a web page, and
 * sends JSON or nothing unless it is asked for a file or a stream. */
static bool is_success(const struct transfer *transfer)
{
    const struct client_request *request = transfer->request;
    int status = status_of(transfer);
    if (status / 100 != 2)
        return false;
    if (request->download_path || request->stream || request->on_event)
        return !has_type(transfer, "text/html");
    return status == 204 || has_type(transfer, "application/json");
}

static size_t receive_body(char *bytes, size_t size, size_t count, void *context)
{
    struct transfer *transfer = context;
    const struct client_request *request = transfer->request;
    FILE *stream = request->download_path ? transfer->download.stream : request->stream;
    bool success = is_success(transfer);
    count *= size;
    transfer->last_activity = clock_seconds();
    if (success && request->on_event) {
        transfer->ended_by_handler = !events_feed(&transfer->events, bytes, count);
        return transfer->ended_by_handler ? 0 : count;
    }
    if (success && stream) {
        if (fwrite(bytes, 1, count, stream) == count)
            return count;
        error_fill_system(&transfer->local_error, "Cannot write %s",
                          request->download_path ? request->download_path : "the output");
        return 0;
    }
    transfer->answer =
        memory_reserve(transfer->answer, &transfer->capacity, transfer->length + count + 1, 1);
    memcpy(transfer->answer + transfer->length, bytes, count);
    transfer->length += count;
    return count;
}

static size_t read_upload(char *bytes, size_t size, size_t count, void *context)
{
    struct transfer *transfer = context;
    transfer->last_activity = clock_seconds();
    size_t length = fread(bytes, 1, size * count, transfer->upload);
    if (!ferror(transfer->upload))
        return length;
    error_fill_system(&transfer->local_error, "Cannot read %s", transfer->request->upload_path);
    return CURL_READFUNC_ABORT;
}

/* libcurl starts again by itself when a connection that it kept turns out to be closed. */
static int seek_upload(void *context, curl_off_t offset, int origin)
{
    return fseeko(context, offset, origin) == 0 ? CURL_SEEKFUNC_OK : CURL_SEEKFUNC_FAIL;
}

static void add_header(struct transfer *transfer, const char *header)
{
    transfer->headers = curl_slist_append(transfer->headers, header);
}

static int prepare_upload(struct transfer *transfer, const char *path, struct error *err)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return error_set(err, ERROR_INVALID, "", "%s is not a file. Give the path of a file.",
                         path);
    transfer->upload = fopen(path, "re");
    if (!transfer->upload || fstat(fileno(transfer->upload), &status) < 0)
        return error_system(err, "Cannot open %s", path);
    curl_easy_setopt(transfer->easy, CURLOPT_UPLOAD, 1L);
    curl_easy_setopt(transfer->easy, CURLOPT_INFILESIZE_LARGE, (curl_off_t)status.st_size);
    curl_easy_setopt(transfer->easy, CURLOPT_READFUNCTION, read_upload);
    curl_easy_setopt(transfer->easy, CURLOPT_READDATA, transfer);
    curl_easy_setopt(transfer->easy, CURLOPT_SEEKFUNCTION, seek_upload);
    curl_easy_setopt(transfer->easy, CURLOPT_SEEKDATA, transfer->upload);
    add_header(transfer, "Content-Type: application/octet-stream");
    return 0;
}

static int prepare_body(struct transfer *transfer, struct error *err)
{
    const struct client_request *request = transfer->request;
    const char *method = request->method ? request->method : "GET";
    curl_easy_setopt(transfer->easy, CURLOPT_CUSTOMREQUEST, method);
    if (request->upload_path)
        return prepare_upload(transfer, request->upload_path, err);
    if (request->body || strcmp(method, "POST") == 0) {
        transfer->body = json_dumps(request->body, JSON_COMPACT | JSON_ENCODE_ANY);
        const char *text = transfer->body ? transfer->body : "";
        curl_easy_setopt(transfer->easy, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)strlen(text));
        curl_easy_setopt(transfer->easy, CURLOPT_POSTFIELDS, text);
        add_header(transfer, "Content-Type: application/json");
    }
    return 0;
}

#if CURL_AT_LEAST_VERSION(7, 80, 0)
/* Runs between connecting and sending. libcurl connects again by itself when the server dies during
 * a request, so the check before the request is not enough. */
static int check_connection(void *address, char *host, char *own_host, int port, int own_port)
{
    (void)host, (void)own_host, (void)port, (void)own_port;
    return address_is_trusted(address) ? CURL_PREREQFUNC_OK : CURL_PREREQFUNC_ABORT;
}
#endif

static void prepare_connection(struct transfer *transfer, const struct address *address)
{
    CURL *easy = transfer->easy;
    char *url = memory_format("%s%s", address->url, transfer->request->path);
    char *authorization = memory_format("Authorization: Bearer %s", address->token);
    curl_easy_setopt(easy, CURLOPT_URL, url);
    add_header(transfer, authorization);
    free(url);
    free(authorization);
    curl_easy_setopt(easy, CURLOPT_USERAGENT, "porebound/" POREBOUND_VERSION);
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(easy, CURLOPT_CONNECTTIMEOUT, 15L);
    curl_easy_setopt(easy, CURLOPT_TCP_KEEPALIVE, 1L);
    curl_easy_setopt(easy, CURLOPT_ERRORBUFFER, transfer->reason);
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, receive_body);
    curl_easy_setopt(easy, CURLOPT_WRITEDATA, transfer);
#if CURL_AT_LEAST_VERSION(7, 80, 0)
    curl_easy_setopt(easy, CURLOPT_PREREQFUNCTION, check_connection);
    curl_easy_setopt(easy, CURLOPT_PREREQDATA, address);
#endif
    if (address->no_proxy)
        curl_easy_setopt(easy, CURLOPT_PROXY, "");
    if (address->ca_file) {
        curl_easy_setopt(easy, CURLOPT_CAINFO, address->ca_file);
        curl_easy_setopt(easy, CURLOPT_CAPATH, NULL); /* Or the system's would count as well. */
        curl_easy_setopt(easy, CURLOPT_SSL_VERIFYHOST, address->own_certificate ? 0L : 2L);
    }
}

static int prepare(struct transfer *transfer, const struct address *address, struct error *err)
{
    const struct client_request *request = transfer->request;
    if (!address_is_trusted(address))
        return error_set(err, ERROR_UNAVAILABLE, "",
                         "Cannot reach %s: your server there has stopped. Start it again.",
                         address->url);
    if (request->header && strpbrk(request->header, "\r\n"))
        return error_set(err, ERROR_INVALID, "", "A header cannot hold a line break.");
    if (request->header)
        add_header(transfer, request->header);
    if (request->download_path &&
        file_draft_open(&transfer->download, request->download_path, err) < 0)
        return -1;
    prepare_connection(transfer, address);
    int status = prepare_body(transfer, err);
    curl_easy_setopt(transfer->easy, CURLOPT_HTTPHEADER, transfer->headers);
    return status;
}

static CURLcode perform(CURLM *multi, struct transfer *transfer)
{
    const struct client_request *request = transfer->request;
    double stall_timeout = request->stall_timeout > 0 ? request->stall_timeout
                           : request->on_event        ? INFINITY
                                                      : default_stall_timeout;
    struct curl_waitfd stop = {request->stop_descriptor, CURL_WAIT_POLLIN};
    transfer->last_activity = clock_seconds();
    for (int running; curl_multi_perform(multi, &running) == CURLM_OK;) {
        const CURLMsg *message = curl_multi_info_read(multi, &running);
        if (message)
            return message->data.result;
        double left = transfer->last_activity + stall_timeout - clock_seconds();
        if (left <= 0)
            return CURLE_OPERATION_TIMEDOUT;
        if (stop.revents)
            return CURLE_ABORTED_BY_CALLBACK;
        curl_multi_wait(multi, &stop, stop.fd > 0, (int)ceil(1e3 * fmin(left, 60)), NULL);
    }
    return CURLE_FAILED_INIT;
}

/* Gateways send problem documents too, so this looks for the members that only ours have. */
static bool is_own_problem(const struct client_reply *reply)
{
    const json_t *body = reply->body;
    return json_get_number(body, "status", 0) == reply->status &&
           json_get_text(body, "code", NULL) && json_get_text(body, "detail", NULL) &&
           json_is_array(json_object_get(body, "errors"));
}

static int explain_other_answer(const struct client_reply *reply, const char *url,
                                struct error *err)
{
    if (reply->status == 413)
        return error_set(
            err, ERROR_TOO_LARGE, "",
            "A proxy in front of %s refuses a request of this size (status 413). Raise "
            "its limit, which is client_max_body_size in nginx.",
            url);
    return error_set(err, ERROR_UNAVAILABLE, "",
                     "%s answered with status %d, and not as a Porebound server does. Check the "
                     "address, and any proxy in between.",
                     url, reply->status);
}

static int explain_refusal(const struct client_reply *reply, struct error *err)
{
    error_from_json(err, reply->body);
    const json_t *first = json_array_get(json_object_get(reply->body, "errors"), 0);
    snprintf(err->pointer, sizeof err->pointer, "%s", json_get_text(first, "pointer", ""));
    if (reply->status == 401 || reply->status == 403)
        err->code = ERROR_DENIED;
    else if (err->code == ERROR_INTERNAL && reply->status < 500)
        err->code = ERROR_INVALID;
    return -1;
}

static int read_reply(struct transfer *transfer, CURLcode code, const char *url,
                      struct client_reply *reply, struct error *err)
{
    const char *reason = *transfer->reason ? transfer->reason : curl_easy_strerror(code);
    if (transfer->local_error.code) {
        *err = transfer->local_error;
        return -1;
    }
    if (code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE)
        return error_set(err, ERROR_DENIED, "",
                         "Cannot trust %s: %s. Name its certificate or authority with --ca-file.",
                         url, reason);
    /* A server that refuses an upload may hang up before the end of it. */
    if (code != CURLE_OK && !transfer->ended_by_handler && status_of(transfer) < 400)
        return error_set(err, ERROR_UNAVAILABLE, "",
                         "Cannot reach %s: %s. Check the address, and that the server runs.", url,
                         reason);
    reply->status = status_of(transfer);
    reply->body = json_loadb(transfer->answer, transfer->length, JSON_DECODE_ANY, NULL);
    if (!is_success(transfer)) {
        reply->is_refusal = is_own_problem(reply);
        return reply->is_refusal ? explain_refusal(reply, err)
                                 : explain_other_answer(reply, url, err);
    }
    return transfer->download.stream ? file_draft_commit(&transfer->download, err) : 0;
}

int client_send(struct client *client, const struct client_request *request,
                struct client_reply *reply, struct error *err)
{
    struct client_reply answer = {0};
    struct transfer transfer = {.request = request,
                                .easy = curl_easy_init(),
                                .events = {request->on_event, request->context}};
    int status = prepare(&transfer, &client->address, err);
    if (status == 0) {
        curl_multi_add_handle(client->multi, transfer.easy);
        CURLcode code = perform(client->multi, &transfer);
        status = read_reply(&transfer, code, client->address.url, &answer, err);
        curl_multi_remove_handle(client->multi, transfer.easy);
    }
    curl_easy_cleanup(transfer.easy);
    curl_slist_free_all(transfer.headers);
    if (transfer.upload)
        fclose(transfer.upload);
    file_draft_discard(&transfer.download);
    events_clear(&transfer.events);
    free(transfer.answer);
    free(transfer.body);
    if (reply)
        *reply = answer;
    else
        json_decref(answer.body);
    return status;
}

bool client_may_retry(const struct client_reply *reply, const struct error *err)
{
    if (reply->is_refusal)
        return reply->status >= 500 || reply->status == 429;
    return reply->status == 413 || err->code == ERROR_UNAVAILABLE;
}

json_t *client_call(struct client *client, const char *method, const char *path, const json_t *body,
                    struct error *err)
{
    struct client_request request = {.method = method, .path = path, .body = body};
    struct client_reply reply;
    if (client_send(client, &request, &reply, err) == 0)
        return reply.body ? reply.body : json_null();
    json_decref(reply.body);
    return NULL;
}
