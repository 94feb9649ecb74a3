/* A short list of names for a message: "a", "b", "c", ... */
#pragma once

#include <stdio.h>
#include <string.h>

/* Start from {0}. */
struct name_list {
    char text[600];
    size_t length;
};

static inline void name_list_add(struct name_list *list, const char *name)
{
    enum { MAX_NAME_LENGTH = 80, FULL = sizeof list->text - 2 * (size_t)MAX_NAME_LENGTH };
    char *end = list->text + list->length;
    if (list->length > FULL)
        snprintf(end, MAX_NAME_LENGTH, ", ...");
    else
        list->length += (size_t)snprintf(end, MAX_NAME_LENGTH + 5, "%s\"%.*s\"",
                                         list->length ? ", " : "", MAX_NAME_LENGTH, name);
}

static inline const char *name_list_text(const struct name_list *list)
{
    return list->length ? list->text : "none";
}
