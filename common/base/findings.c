/* Collecting mistakes and warnings. */
#include "base/findings.h"

#include "base/json.h"

#include <stdarg.h>
#include <stdio.h>

/* Enough to be useful, while a list of a million bad entries still gets a short answer. */
enum { MAX_ENTRIES = 100 };

static void append_once(json_t **list, json_t *entry)
{
    if (!*list)
        *list = json_array();
    bool wanted = json_array_size(*list) < MAX_ENTRIES;
    for (size_t i = 0; wanted && i < json_array_size(*list); i++)
        wanted = !json_equal(json_array_get(*list, i), entry);
    if (wanted)
        json_array_append(*list, entry);
    json_decref(entry);
}

void findings_clear(struct findings *findings)
{
    json_decref(findings->errors);
    json_decref(findings->warnings);
    *findings = (struct findings){0};
}

void findings_add(struct findings *findings, const struct error *err)
{
    append_once(&findings->errors, error_to_json(err));
}

void findings_refuse(struct findings *findings, const char *pointer, const char *format, ...)
{
    struct error err = {.code = ERROR_INVALID};
    snprintf(err.pointer, sizeof err.pointer, "%s", pointer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(err.message, sizeof err.message, format, arguments);
    va_end(arguments);
    findings_add(findings, &err);
}

void findings_warn(struct findings *findings, const char *code, const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    append_once(&findings->warnings,
                json_pack("{ss so}", "code", code, "message", json_text(message)));
}

bool findings_failed(const struct findings *findings)
{
    return json_array_size(findings->errors) > 0;
}

bool findings_are_full(const struct findings *findings)
{
    return json_array_size(findings->errors) >= MAX_ENTRIES;
}

void findings_move(struct findings *findings, struct findings *from)
{
    size_t index;
    json_t *entry;
    json_array_foreach (from->errors, index, entry)
        append_once(&findings->errors, json_incref(entry));
    json_array_foreach (from->warnings, index, entry)
        append_once(&findings->warnings, json_incref(entry));
    findings_clear(from);
}
