/* Terminals: the named places where fluid enters or leaves a model, and where a path can end. */
#pragma once

#include "job/job.h"

/* These follow the job's own names. The last three are only the ends of paths. */
enum fixed_terminal {
    TERMINAL_SOURCES, /* Those with no name. */
    TERMINAL_STORAGE,
    TERMINAL_BOUNDS,
    TERMINAL_MAX_TIME,
    TERMINAL_STAGNANT,
    TERMINAL_CIRCULATING,
    FIXED_TERMINAL_COUNT
};

/* Entries of the job that have one name are one terminal. */
struct terminals {
    json_t *names;   /* An array. A terminal is an index into it. */
    json_t *indices; /* {name: terminal} */
    int *of_well, *of_boundary, *of_source;
    int fixed[FIXED_TERMINAL_COUNT];
};

struct terminals terminals_create(const struct job *job);
void terminals_clear(struct terminals *terminals);

/* The name must be one of them. */
int terminals_find(const struct terminals *terminals, const char *name);

static inline int terminals_count(const struct terminals *terminals)
{
    return (int)json_array_size(terminals->names);
}

static inline const char *terminals_name(const struct terminals *terminals, int terminal)
{
    return json_string_value(json_array_get(terminals->names, terminal));
}
