/* The text/event-stream format of the HTML standard, with lines that end in LF or CRLF. */
#include "client/events.h"

#include "base/json.h"
#include "base/memory.h"

#include <string.h>

static bool dispatch(struct events *events)
{
    int status = 0;
    if (events->data) {
        json_t *data = json_loads(events->data, JSON_DECODE_ANY, NULL);
        if (!data)
            data = json_text(events->data);
        status = events->handle(events->context, *events->type ? events->type : "message",
                                events->id, data);
        json_decref(data);
    }
    free(events->data);
    events->data = NULL;
    *events->type = *events->id = '\0';
    return status == 0;
}

static bool parse_line(struct events *events, char *line)
{
    if (!*line)
        return dispatch(events);
    const char *field = strsep(&line, ":"), *value = line ? line + (*line == ' ') : "";
    if (strcmp(field, "event") == 0) {
        snprintf(events->type, sizeof events->type, "%s", value);
    } else if (strcmp(field, "id") == 0) {
        snprintf(events->id, sizeof events->id, "%s", value);
    } else if (strcmp(field, "data") == 0) {
        char *before = events->data;
        events->data = before ? memory_format("%s\n%s", before, value) : memory_copy_text(value);
        free(before);
    }
    return true;
}

bool events_feed(struct events *events, const char *bytes, size_t count)
{
    events->line = memory_reserve(events->line, &events->capacity, events->length + count + 1, 1);
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] == '\n') {
            events->line[events->length] = '\0';
            events->length = 0;
            if (!parse_line(events, events->line))
                return false;
        } else if (bytes[i] != '\r') {
            events->line[events->length++] = bytes[i];
        }
    }
    return true;
}

void events_clear(struct events *events)
{
    free(events->line);
    free(events->data);
    *events = (struct events){0};
}
