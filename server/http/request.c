/* Reading a request's headers and query. */
#include "http/request.h"

#include <malloc.h>
#include <math.h>
#include <string.h>

enum { MAX_WAIT_SECONDS = 3600, DEFAULT_PAGE = 50, MAX_PAGE = 1000, MAX_KEY_BYTES = 255 };

void request_acquire_slot(struct request *request)
{
    while (!request->has_slot)
        request->has_slot = sem_wait(request->slots) == 0;
}

void request_release_slot(struct request *request)
{
    if (!request->has_slot)
        return;
    malloc_trim(0);
    sem_post(request->slots);
    request->has_slot = false;
}

static const char *look_up(const struct request *request, enum MHD_ValueKind kind, const char *name)
{
    const char *value = MHD_lookup_connection_value(request->connection, kind, name);
    return value && *value ? value : NULL;
}

const char *request_header(const struct request *request, const char *name)
{
    return look_up(request, MHD_HEADER_KIND, name);
}

const char *request_query(const struct request *request, const char *name)
{
    return look_up(request, MHD_GET_ARGUMENT_KIND, name);
}

static int read_number(struct request *request, const char *name, double least, const char *wanted,
                       double *value, struct error *err)
{
    const char *text = request_query(request, name);
    if (!text)
        return 0;
    char *end;
    *value = strtod(text, &end);
    if (*end || !isfinite(*value) || *value < least)
        return request_refuse(request, MHD_HTTP_BAD_REQUEST, err, ERROR_INVALID,
                              "The parameter \"%s\" must be %s.", name, wanted);
    return 0;
}

int request_wait(struct request *request, double *seconds, struct error *err)
{
    *seconds = 0;
    int status = read_number(request, "wait", 0, "a number of seconds", seconds, err);
    *seconds = fmin(*seconds, MAX_WAIT_SECONDS);
    return status;
}

int request_page(struct request *request, struct page *page, struct error *err)
{
    const double beyond_all = 1e18;
    double limit = DEFAULT_PAGE, before = beyond_all;
    if (read_number(request, "limit", 1, "a count of at least 1", &limit, err) < 0 ||
        read_number(request, "cursor", 0, "the \"next\" of the page before", &before, err) < 0)
        return -1;
    *page = (struct page){(int64_t)fmin(before, beyond_all), (int)fmin(limit, MAX_PAGE)};
    return 0;
}

int request_flag(struct request *request, const char *name, bool *value, struct error *err)
{
    const char *text = request_query(request, name);
    if (!text)
        return 0;
    *value = strcasecmp(text, "true") == 0 || strcmp(text, "1") == 0;
    if (*value || strcasecmp(text, "false") == 0 || strcmp(text, "0") == 0)
        return 0;
    return request_refuse(request, MHD_HTTP_BAD_REQUEST, err, ERROR_INVALID,
                          "The parameter \"%s\" must be true or false.", name);
}

int request_submission(struct request *request, struct submission *submission, struct error *err)
{
    *submission =
        (struct submission){request->document, request_header(request, "Idempotency-Key")};
    if (!submission->key)
        return 0;
    if (strlen(submission->key) > MAX_KEY_BYTES)
        return request_refuse(request, MHD_HTTP_BAD_REQUEST, err, ERROR_INVALID,
                              "An Idempotency-Key has at most %d bytes.", MAX_KEY_BYTES);
    char *text = encode_json(request->document, JSON_COMPACT);
    encode_hash(text, strlen(text), submission->hash);
    free(text);
    return 0;
}
