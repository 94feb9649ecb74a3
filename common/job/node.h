/* Reading the values of a JSON document, with a mistake recorded at the pointer of each bad one.
 *
 * A reader goes on after a mistake, so that one pass finds them all. Each function below leaves its
 * output alone and returns false for a node that is absent or wrong. A null member counts as
 * absent. */
#pragma once

#include "base/findings.h"

struct node {
    const json_t *value; /* NULL if absent. */
    struct findings *findings;
    char pointer[256];
};

/* A list of words for node_keys and node_choice. */
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

struct node node_member(struct node object, const char *key);
struct node node_item(struct node list, size_t index);

/* The same for a member that must be there. The hint completes "Give ...". */
struct node node_required(struct node object, const char *key, const char *hint);

#define node_refuse(node, ...) findings_refuse((node).findings, (node).pointer, __VA_ARGS__)

/* Whether this is an object. Refuses each key that is not listed, suggesting the nearest. */
bool node_keys(struct node node, const char *const keys[]);

/* Refuses an object with two of these members, or with none if one is required. */
void node_one_of(struct node object, const char *const keys[], bool is_required);

/* How many mistakes the node's findings hold, to tell whether reading it added any. */
static inline size_t node_mistake_count(struct node node)
{
    return json_array_size(node.findings->errors);
}

/* Whether the node is that word, in any case. It refuses nothing. */
bool node_is_word(struct node node, const char *word);

/* Returns the length of a list with least to most items, or else 0. */
int node_list(struct node node, int least, int most, const char *items);

/* Returns the index of the word given, in any case, or else the fallback. */
int node_choice(struct node node, const char *const words[], int fallback);

/* Returns the text, which the document owns, or else NULL. */
const char *node_text(struct node node);

bool node_integer(struct node node, int least, int most, int *value);
bool node_boolean(struct node node, bool *value);

/* The listed word that a mistyped one most likely means, or NULL. */
const char *nearest_word(const char *typed, const char *const words[]);
