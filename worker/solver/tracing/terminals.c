/* Numbering the names of a job's wells, boundaries and sources. */
#include "tracing/terminals.h"

#include "base/memory.h"

#include <assert.h>

static const char *const fixed_names[FIXED_TERMINAL_COUNT] = {
    [TERMINAL_SOURCES] = "sources",   [TERMINAL_STORAGE] = "storage",
    [TERMINAL_BOUNDS] = "bounds",     [TERMINAL_MAX_TIME] = "max_time",
    [TERMINAL_STAGNANT] = "stagnant", [TERMINAL_CIRCULATING] = "circulating",
};

int terminals_find(const struct terminals *terminals, const char *name)
{
    const json_t *index = json_object_get(terminals->indices, name);
    assert(index);
    return (int)json_integer_value(index);
}

static int add_name(struct terminals *terminals, const char *name)
{
    if (!json_object_get(terminals->indices, name)) {
        json_object_set_new(terminals->indices, name, json_integer(terminals_count(terminals)));
        json_array_append_new(terminals->names, json_string(name));
    }
    return terminals_find(terminals, name);
}

struct terminals terminals_create(const struct job *job)
{
    struct terminals terminals = {.names = json_array(),
                                  .indices = json_object(),
                                  .of_well = NEW(int, job->well_count),
                                  .of_boundary = NEW(int, job->boundary_count),
                                  .of_source = NEW(int, job->source_count)};
    for (int w = 0; w < job->well_count; w++)
        terminals.of_well[w] = add_name(&terminals, job->wells[w].name);
    for (int b = 0; b < job->boundary_count; b++)
        terminals.of_boundary[b] = add_name(&terminals, job->boundaries[b].name);
    for (int s = 0; s < job->source_count; s++) {
        const char *name = job->sources[s].name;
        terminals.of_source[s] = add_name(&terminals, name ? name : fixed_names[TERMINAL_SOURCES]);
    }
    for (int f = 0; f < FIXED_TERMINAL_COUNT; f++)
        terminals.fixed[f] = add_name(&terminals, fixed_names[f]);
    return terminals;
}

void terminals_clear(struct terminals *terminals)
{
    json_decref(terminals->names);
    json_decref(terminals->indices);
    free(terminals->of_well);
    free(terminals->of_boundary);
    free(terminals->of_source);
    *terminals = (struct terminals){0};
}
