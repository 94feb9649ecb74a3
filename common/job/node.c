/* Objects, lists, words and whole numbers in a document. */
#include "job/node.h"

#include "base/memory.h"
#include "job/typography.h"
#include "text/number.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

enum { MAX_WORD_LENGTH = 64, MAX_TEXT_LENGTH = 4096 };

static const json_t *unless_null(const json_t *value)
{
    return json_is_null(value) ? NULL : value;
}

/* Appends "/KEY", escaped as RFC 6901 says. A pointer that would not fit is cut short. */
static void append_step(char *pointer, size_t size, const char *key)
{
    size_t length = strlen(pointer);
    size_t room = size - 3; /* For an escape and the NUL. */
    if (length < room)
        pointer[length++] = '/';
    for (; *key && length < room; key++) {
        if (*key == '~' || *key == '/') {
            pointer[length++] = '~';
            pointer[length++] = *key == '~' ? '0' : '1';
        } else {
            pointer[length++] = *key;
        }
    }
    pointer[length] = '\0';
}

struct node node_member(struct node object, const char *key)
{
    struct node member = object;
    member.value = unless_null(json_object_get(object.value, key));
    append_step(member.pointer, sizeof member.pointer, key);
    return member;
}

struct node node_item(struct node list, size_t index)
{
    list.value = json_array_get(list.value, index);
    size_t length = strlen(list.pointer);
    snprintf(list.pointer + length, sizeof list.pointer - length, "/%zu", index);
    return list;
}

struct node node_required(struct node object, const char *key, const char *hint)
{
    struct node member = node_member(object, key);
    if (!member.value)
        node_refuse(member, "\"%s\" is missing. Give %s.", key, hint);
    return member;
}

/* The Damerau-Levenshtein distance (optimal string alignment), ignoring case: the fewest
 * insertions, deletions, substitutions and swaps of neighbours that turn one word into the other.
 */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    assert(a_length <= MAX_WORD_LENGTH && b_length <= MAX_WORD_LENGTH);
    int cost[MAX_WORD_LENGTH + 1][MAX_WORD_LENGTH + 1];
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            bool differs = strncasecmp(&a[i - 1], &b[j - 1], 1) != 0;
            int substitution = cost[i - 1][j - 1] + (differs ? 1 : 0);
            int insertion_or_deletion = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            cost[i][j] = MIN(substitution, insertion_or_deletion);

            bool is_swap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
            if (is_swap)
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[a_length][b_length];
}

/* A word is a candidate if one of the two holds the other, or if about two letters in five at most
 * must change. */
const char *nearest_word(const char *typed, const char *const words[])
{
    int typed_length = (int)strnlen(typed, MAX_WORD_LENGTH);
    int least_distance = MAX_WORD_LENGTH;
    const char *nearest = NULL;
    for (; *words; words++) {
        int word_length = (int)strnlen(*words, MAX_WORD_LENGTH);
        int distance = edit_distance(typed, typed_length, *words, word_length);
        bool is_part = MIN(typed_length, word_length) >= 3 &&
                       (strcasestr(*words, typed) || strcasestr(typed, *words));
        bool is_close = 5 * distance <= 2 * MAX(typed_length, word_length) + 1;
        if (distance < least_distance && (is_part || is_close)) {
            least_distance = distance;
            nearest = *words;
        }
    }
    return nearest;
}

/* Writes "a", "b" or "c". */
static void list_words(const char *const words[], char *text, size_t size)
{
    size_t length = 0;
    for (int i = 0; words[i] && length < size; i++) {
        const char *separator = "";
        if (i > 0)
            separator = words[i + 1] ? ", " : " or ";
        length += (size_t)snprintf(text + length, size - length, "%s\"%s\"", separator, words[i]);
    }
}

static void refuse_word(struct node node, const char *kind, const char *typed,
                        const char *const words[])
{
    const char *nearest = nearest_word(typed, words);
    char listed[512];
    list_words(words, listed, sizeof listed);
    if (nearest)
        node_refuse(node, "Unknown %s \"%.64s\". Did you mean \"%s\"?", kind, typed, nearest);
    else
        node_refuse(node, "Unknown %s \"%.64s\". Use %s.", kind, typed, listed);
}

bool node_keys(struct node node, const char *const keys[])
{
    if (node.value && !json_is_object(node.value)) {
        char listed[512];
        list_words(keys, listed, sizeof listed);
        node_refuse(node, "Give an object, in braces, with keys such as %s.", listed);
    }
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)node.value, key, value) {
        const char *const *known = keys;
        while (*known && strcmp(*known, key) != 0)
            known++;
        if (!*known && !json_is_null(value) && !findings_are_full(node.findings))
            refuse_word(node_member(node, key), "key", key, keys);
    }
    return json_is_object(node.value);
}

void node_one_of(struct node object, const char *const keys[], bool is_required)
{
    const char *found = NULL;
    for (const char *const *key = keys; *key; key++) {
        if (!node_member(object, *key).value)
            continue;
        if (found) {
            node_refuse(object, "Give either \"%s\" or \"%s\", not both.", found, *key);
            return;
        }
        found = *key;
    }

    if (!found && is_required) {
        char listed[512];
        list_words(keys, listed, sizeof listed);
        node_refuse(object, "Give one of %s.", listed);
    }
}

bool node_is_word(struct node node, const char *word)
{
    if (!json_is_string(node.value))
        return false;
    char *typed = typography_plain(json_string_value(node.value));
    bool is_word = strcasecmp(typed, word) == 0;
    free(typed);
    return is_word;
}

int node_list(struct node node, int least, int most, const char *items)
{
    if (!node.value)
        return 0;
    size_t count = json_array_size(node.value);
    if (json_is_array(node.value) && count >= (size_t)least && count <= (size_t)most)
        return (int)count;

    if (least == most)
        node_refuse(node, "Give a list of %d %s.", least, items);
    else if (least == 0 && count == 0)
        node_refuse(node, "Give a list of %s, in square brackets.", items);
    else
        node_refuse(node, "Give a list of %d %s %d %s.", least, most == least + 1 ? "or" : "to",
                    most, items);
    return 0;
}

int node_choice(struct node node, const char *const words[], int fallback)
{
    if (!node.value)
        return fallback;
    if (!json_is_string(node.value)) {
        char listed[512];
        list_words(words, listed, sizeof listed);
        node_refuse(node, "Give %s.", listed);
        return fallback;
    }
    char *typed = typography_plain(json_string_value(node.value));
    int index = 0;
    while (words[index] && strcasecmp(words[index], typed) != 0)
        index++;
    if (!words[index])
        refuse_word(node, "choice", typed, words);
    free(typed);
    return words[index] ? index : fallback;
}

const char *node_text(struct node node)
{
    if (json_is_string(node.value) && json_string_length(node.value) <= MAX_TEXT_LENGTH)
        return json_string_value(node.value);
    if (node.value)
        node_refuse(node, "Give text in double quotes, of up to %d bytes.", MAX_TEXT_LENGTH);
    return NULL;
}

bool node_integer(struct node node, int least, int most, int *value)
{
    if (!node.value)
        return false;
    double number = json_is_number(node.value) ? json_number_value(node.value) : NAN;
    if (json_is_string(node.value)) {
        const char *end = number_read(json_string_value(node.value), &number);
        if (!end || *end)
            number = NAN;
    }
    if (number != floor(number) || number < least || number > most) {
        node_refuse(node, "Give a whole number from %d to %d.", least, most);
        return false;
    }
    *value = (int)number;
    return true;
}

bool node_boolean(struct node node, bool *value)
{
    if (json_is_boolean(node.value))
        *value = json_is_true(node.value);
    else if (node.value)
        node_refuse(node, "Give true or false, without quotes.");
    return json_is_boolean(node.value);
}
