/* A job's events, as a live stream and as a log. Both are written a batch at a time. */
#include "http/routes.h"

#include "base/json.h"
#include "base/memory.h"
#include "queue/notify.h"

#include <math.h>
#include <string.h>

enum { BATCH = 200, KEEP_ALIVE_SECONDS = 15 };

struct event_stream {
    struct call call;
    char *job;
    bool is_live, is_over;
    int64_t last_event;
    char *last_state; /* The state and attempt last sent. */
    char *text;       /* What is being sent. */
    size_t size, sent;
};

static void write_log_line(FILE *out, const json_t *event)
{
    const char *kind = json_get_text(event, "event", ""),
               *stage = json_get_text(event, "stage", "");
    if (strcmp(kind, "log") == 0) {
        fprintf(out, "%s\n", json_get_text(event, "message", ""));
    } else if (strcmp(kind, "stage") == 0) {
        fprintf(out, "stage %s\n", stage);
    } else {
        fprintf(out, "  %s %3.0f  residual %.3e  linear iterations %.0f  active %.0f\n", stage,
                json_get_number(event, "iteration", 0), json_get_number(event, "residual", NAN),
                json_get_number(event, "linear_iterations", 0),
                json_get_number(event, "active", 0));
    }
}

static void write_message(FILE *out, const char *name, const json_t *data)
{
    char *text = encode_json(data, JSON_COMPACT);
    fprintf(out, "event: %s\ndata: %s\n\n", name, text);
    free(text);
}

static void write_event(struct event_stream *stream, FILE *out, const json_t *row)
{
    const json_t *event = json_object_get(row, "body");
    stream->last_event = json_integer_value(json_object_get(row, "number"));
    if (!stream->is_live) {
        write_log_line(out, event);
        return;
    }
    fprintf(out, "id: %lld\n", (long long)stream->last_event);
    write_message(out, strcmp(json_get_text(event, "event", ""), "log") == 0 ? "log" : "progress",
                  event);
}

static void write_state(struct event_stream *stream, FILE *out, const json_t *job)
{
    char *state = memory_format("%s %.0f %s", json_get_text(job, "state", ""),
                                json_get_number(job, "attempts", 0),
                                json_get_text(json_object_get(job, "waiting"), "detail", ""));
    if (stream->is_live && (!stream->last_state || strcmp(state, stream->last_state) != 0))
        write_message(out, "state", job);
    free(stream->last_state);
    stream->last_state = state;
}

/* The state that ends a job comes after all its events; any other comes first. */
static int write_batch(struct event_stream *stream, FILE *out)
{
    struct error err;
    json_t *batch = jobs_events(&stream->call, stream->job, stream->last_event, BATCH, &err);
    if (!batch) {
        stream->is_over = true;
        return err.code == ERROR_NOT_FOUND ? 0 : -1;
    }
    const json_t *job = json_object_get(batch, "job"), *events = json_object_get(batch, "events");
    if (!jobs_has_ended(job))
        write_state(stream, out, job);
    for (size_t i = 0; i < json_array_size(events); i++)
        write_event(stream, out, json_array_get(events, i));
    stream->is_over = json_array_size(events) < BATCH && (jobs_has_ended(job) || !stream->is_live);
    if (stream->is_over)
        write_state(stream, out, job);
    json_decref(batch);
    return 0;
}

/* Waits until there is something to send. A comment now and then keeps the connection open. */
static int refill(struct event_stream *stream)
{
    free(stream->text);
    stream->text = NULL;
    stream->sent = 0;
    FILE *out = open_memstream(&stream->text, &stream->size);
    if (!out)
        return -1;
    struct watch watch = notify_watch(&stream->call, stream->job, KEEP_ALIVE_SECONDS);
    int status;
    while ((status = write_batch(stream, out)) == 0 && !stream->is_over && ftell(out) == 0) {
        if (!notify_wait(&watch)) {
            fputs(": waiting\n\n", out);
            status = notify_is_abandoned(&stream->call) ? -1 : 0;
            break;
        }
    }
    fclose(out);
    return status;
}

/* It may block, since the connection has its own thread. */
static ssize_t read_stream(void *context, uint64_t position, char *buffer, size_t room)
{
    (void)position;
    struct event_stream *stream = context;
    while (stream->sent == stream->size) {
        if (stream->is_over)
            return MHD_CONTENT_READER_END_OF_STREAM;
        if (refill(stream) < 0)
            return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    size_t count = stream->size - stream->sent < room ? stream->size - stream->sent : room;
    memcpy(buffer, stream->text + stream->sent, count);
    stream->sent += count;
    return (ssize_t)count;
}

static void release_stream(void *context)
{
    struct event_stream *stream = context;
    free(stream->job);
    free(stream->last_state);
    free(stream->text);
    free(stream);
}

/* libmicrohttpd counts the wait for the next event as the connection's silence. */
static void allow_for_waits(struct MHD_Connection *connection)
{
    unsigned seconds = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_TIMEOUT)
                           ->connection_timeout;
    if (seconds < 2 * KEEP_ALIVE_SECONDS)
        MHD_set_connection_option(connection, MHD_CONNECTION_OPTION_TIMEOUT,
                                  2U * KEEP_ALIVE_SECONDS);
}

static int start_stream(struct request *request, bool is_live, struct error *err)
{
    json_t *job = jobs_get(&request->call, request->arguments[0], 0, err);
    if (!job)
        return -1;
    json_decref(job);
    if (is_live)
        allow_for_waits(request->connection);
    const char *last = is_live ? request_header(request, "Last-Event-ID") : NULL;
    struct event_stream *stream = NEW(struct event_stream, 1);
    *stream = (struct event_stream){request->call, memory_copy_text(request->arguments[0]), is_live,
                                    .last_event = last ? strtoll(last, NULL, 10) : 0};
    return reply_stream(request, is_live ? "text/event-stream" : TYPE_TEXT, read_stream, stream,
                        release_stream);
}

int get_log(struct request *request, struct error *err)
{
    return start_stream(request, false, err);
}

int follow_job(struct request *request, struct error *err)
{
    return start_stream(request, true, err);
}
