/* Merging what a deck gives under a job's own keys. */
#include "job/keys/key.h"

#include <assert.h>
#include <string.h>

/* Whether the job gives this key, or another that says the same thing. */
static bool is_overridden(const struct job *job, const char *name)
{
    int group = 0;
    for (const struct key *key = job_section.keys; key->name; key++)
        if (strcmp(key->name, name) == 0)
            group = key->at_most_one;
    for (const struct key *key = job_section.keys; key->name; key++)
        if (group && key->at_most_one == group && job_gives(job, key->name))
            return true;
    return job_gives(job, name);
}

/* Some of a deck's keys suit only a steady job, and some only a transient one. */
static bool suits_job(const struct job *job, const char *name)
{
    if (strcmp(name, "pseudo_steady") == 0)
        return !job_is_transient(job);
    if (strcmp(name, "initial") == 0 || strcmp(name, "compressibility") == 0)
        return job_is_transient(job);
    if (strcmp(name, "mean_pressure") == 0)
        return job->initial.kind != INITIAL_GIVEN;
    return true;
}

static json_t *merge_fluid(const struct job *job, const json_t *from_deck)
{
    json_t *fluid = json_is_object(from_deck) ? json_deep_copy(from_deck) : json_object();
    struct node given = node_member((struct node){job->document}, "fluid");
    if (node_member(given, "law").value && job->fluid.law == LAW_CONSTANT)
        json_object_del(fluid, "beta");

    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)given.value, key, value)
        if (!json_is_null(value))
            json_object_set_new(fluid, key, json_deep_copy(value));
    return fluid;
}

json_t *job_merge_deck(const struct job *job, const json_t *from_deck)
{
    assert(job_has_deck(job));
    json_t *merged = json_deep_copy(job->document);
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)from_deck, key, value)
        if (!is_overridden(job, key) && suits_job(job, key))
            json_object_set_new(merged, key, json_deep_copy(value));
    json_object_update_missing(json_object_get(merged, "deck"), json_object_get(from_deck, "deck"));
    json_object_set_new(merged, "fluid", merge_fluid(job, json_object_get(from_deck, "fluid")));
    return merged;
}
