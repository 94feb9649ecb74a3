/* Keys that a job may hold but the solver cannot honour yet. Each is refused by name, so that none
 * is accepted and then ignored. */
#include "job/check.h"
#include "job/read.h"

#include <stdio.h>
#include <string.h>

static const struct feature {
    const char *name;
    /* JSON Pointers into the written job, with a space between each two. A step of "*" is any item
     * of a list, and "=WORD" at the end asks for that choice. */
    const char *places;
} features[] = {
    // clang-format off

    {"Tracing particles", "/particles"},

    {0},
    // clang-format on
};

static bool asks_for(struct node node, const char *condition)
{
    if (*condition != '=')
        return node.value && !json_is_false(node.value);
    const char *word = condition + 1;
    return strcmp(word, "false") == 0 ? json_is_false(node.value) : node_is_word(node, word);
}

static void refuse_matches(struct node node, const char *place, const struct feature *feature)
{
    if (*place != '/') {
        if (asks_for(node, place))
            node_refuse(node, "%s is not supported by this version. Leave it out.", feature->name);
        return;
    }

    char step[64];
    int length = (int)strcspn(place + 1, "/=");
    snprintf(step, sizeof step, "%.*s", length, place + 1);
    const char *rest = place + 1 + length;
    if (strcmp(step, "*") != 0) {
        refuse_matches(node_member(node, step), rest, feature);
        return;
    }
    for (size_t i = 0; i < json_array_size(node.value); i++)
        refuse_matches(node_item(node, i), rest, feature);
}

void check_supported(const struct job *job, struct findings *findings)
{
    json_t *written = job_to_json(job);
    for (const struct feature *feature = features; feature->name; feature++) {
        char places[256];
        snprintf(places, sizeof places, "%s", feature->places);
        char *rest = NULL;
        for (char *at = strtok_r(places, " ", &rest); at; at = strtok_r(NULL, " ", &rest))
            refuse_matches((struct node){written, findings}, at, feature);
    }
    json_decref(written);
}
