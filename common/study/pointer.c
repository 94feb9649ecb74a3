/* Following a JSON Pointer to set a value. */
#include "study/pointer.h"

#include "text/number.h"

#include <string.h>

enum { MAX_POINTER_LENGTH = 200, MAX_STEPS = 16 };

bool pointer_is_within(const char *inner, const char *outer)
{
    size_t length = strlen(outer);
    return strncmp(inner, outer, length) == 0 && (inner[length] == '\0' || inner[length] == '/');
}

/* Unescapes the key after the "/" at `at`, and returns its end. */
static const char *take_key(const char *at, char key[MAX_POINTER_LENGTH])
{
    for (at++; *at && *at != '/'; at++) {
        if (at[0] == '~' && (at[1] == '0' || at[1] == '1')) {
            at++;
            *key++ = *at == '0' ? '~' : '/';
        } else {
            *key++ = *at;
        }
    }
    *key = '\0';
    return at;
}

/* Returns the member at key, after setting it to replacement unless that is NULL. A member that an
 * object lacks becomes an empty object. */
static json_t *step(json_t *parent, const char *key, const json_t *replacement)
{
    if (json_is_object(parent)) {
        json_t *member = json_object_get(parent, key);
        if (replacement)
            json_object_set_new(parent, key, json_deep_copy(replacement));
        else if (!member || json_is_null(member))
            json_object_set_new(parent, key, json_object());
        return json_object_get(parent, key);
    }
    int64_t index;
    const char *end = number_read_integer(key, &index);
    if (!end || *end || index < 0 || (size_t)index >= json_array_size(parent))
        return NULL;
    if (replacement)
        json_array_set_new(parent, (size_t)index, json_deep_copy(replacement));
    return json_array_get(parent, (size_t)index);
}

int pointer_set(json_t *document, const char *pointer, const json_t *value, struct error *err)
{
    int steps = 0;
    for (const char *at = pointer; (at = strchr(at, '/')); at++)
        steps++;
    if (*pointer != '/' || strlen(pointer) >= MAX_POINTER_LENGTH || steps > MAX_STEPS)
        return error_set(err, ERROR_INVALID, "",
                         "\"%.64s\" is not a JSON Pointer into a job. Write one such as "
                         "\"/fluid/beta\" or \"/boundaries/0/pressure\".",
                         pointer);
    json_t *parent = document;
    for (const char *at = pointer; *at;) {
        char key[MAX_POINTER_LENGTH];
        int reached = (int)(at - pointer);
        at = take_key(at, key);
        json_t *child = step(parent, key, *at ? NULL : value);
        if (!child && json_is_array(parent))
            return error_set(
                err, ERROR_INVALID, "",
                "The job's %.*s is a list of %zu, counted from 0, so it has no \"%s\".", reached,
                pointer, json_array_size(parent), key);
        if (!child)
            return error_set(err, ERROR_INVALID, "",
                             "The job's %.*s is a single value, so it has no \"%s\". Vary it as a "
                             "whole.",
                             reached, pointer, key);
        parent = child;
    }
    return 0;
}
