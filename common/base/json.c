/* Safe construction and reading of JSON values. */
#include "base/json.h"

#include "base/file.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

/* The length of the UTF-8 character at text, or 0 if there is none. jansson is the judge. */
static size_t character_length(const char *text)
{
    for (size_t length = 1; length <= 4 && text[length - 1]; length++) {
        json_t *trial = json_stringn(text, length);
        if (trial) {
            json_decref(trial);
            return length;
        }
    }
    return 0;
}

json_t *json_text(const char *text)
{
    json_t *value = text ? json_string(text) : json_null();
    if (value || !text)
        return value;
    char *valid = memory_copy_text(text);
    for (char *at = valid; *at;) {
        size_t length = character_length(at);
        if (length == 0)
            *at++ = '?';
        at += length;
    }
    value = json_string(valid);
    free(valid);
    return value;
}

json_t *json_finite(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

const char *json_get_text(const json_t *object, const char *key, const char *fallback)
{
    const json_t *member = json_object_get(object, key);
    return json_is_string(member) ? json_string_value(member) : fallback;
}

double json_get_number(const json_t *object, const char *key, double fallback)
{
    const json_t *member = json_object_get(object, key);
    return json_is_number(member) ? json_number_value(member) : fallback;
}

int json_save(const json_t *document, const char *path, struct error *err)
{
    struct file_draft draft;
    if (file_draft_open(&draft, path, err) < 0)
        return -1;
    json_dumpf(document, draft.stream, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    fputc('\n', draft.stream);
    return file_draft_commit(&draft, err);
}
