/* The simple forms of value: text, names, booleans, whole numbers, choices, quantities, points. */
#include "job/keys/key.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

bool refuse_with(struct node node, struct error *err)
{
    snprintf(err->pointer, sizeof err->pointer, "%s", node.pointer);
    findings_add(node.findings, err);
    return false;
}

json_t *unless_empty(json_t *container)
{
    if (json_array_size(container) || json_object_size(container))
        return container;
    json_decref(container);
    return NULL;
}

/* Text and names */

static void read_text(struct job *job, struct node node, const struct key *key, void *owner)
{
    const char *text = node_text(node);
    char **value = key_value(key, owner);
    if (text)
        *value = job_keep_text(job, text);
}

static json_t *write_text(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    char *const *value = key_value(key, owner);
    return json_string(*value);
}

static json_t *describe_text(const struct key *key, json_t *definitions)
{
    (void)key, (void)definitions;
    return json_pack("{ss}", "type", "string");
}

const struct key_type key_text = {read_text, write_text, describe_text};

char *read_name(struct job *job, struct node node)
{
    if (json_is_number(node.value)) {
        int number;
        if (!node_integer(node, INT_MIN, INT_MAX, &number))
            return NULL;
        char text[16];
        snprintf(text, sizeof text, "%d", number);
        return job_keep_text(job, text);
    }

    const char *name = node_text(node);
    if (!name)
        return NULL;
    if (!*name) {
        node_refuse(node, "A name cannot be empty.");
        return NULL;
    }
    return job_keep_text(job, name);
}

static void read_name_key(struct job *job, struct node node, const struct key *key, void *owner)
{
    char *name = read_name(job, node);
    char **value = key_value(key, owner);
    if (name)
        *value = name;
}

static json_t *describe_name(const struct key *key, json_t *definitions)
{
    (void)key;
    return schema_define(definitions, "name",
                         schema_either(json_pack("{ss si}", "type", "string", "minLength", 1),
                                       json_pack("{ss}", "type", "integer")));
}

const struct key_type key_name = {read_name_key, write_text, describe_name};

/* Booleans and whole numbers */

static void read_boolean(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job;
    bool *value = key_value(key, owner);
    *value = key->fallback != 0;
    node_boolean(node, value);
}

static json_t *write_boolean(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    const bool *value = key_value(key, owner);
    return json_boolean(*value);
}

static json_t *describe_boolean(const struct key *key, json_t *definitions)
{
    (void)definitions;
    return json_pack("{ss sb}", "type", "boolean", "default", key->fallback != 0);
}

const struct key_type key_boolean = {read_boolean, write_boolean, describe_boolean};

static void read_integer(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job;
    int *value = key_value(key, owner);
    *value = (int)key->fallback;
    node_integer(node, key->least, key->most, value);
}

/* A value below the range stands for none. */
static json_t *integer_in_range(const struct key *key, int value)
{
    return value >= key->least ? json_integer(value) : NULL;
}

static json_t *write_integer(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    const int *value = key_value(key, owner);
    return integer_in_range(key, *value);
}

static json_t *describe_integer(const struct key *key, json_t *definitions)
{
    (void)definitions;
    return json_pack("{ss si si so*}", "type", "integer", "minimum", key->least, "maximum",
                     key->most, "default", integer_in_range(key, (int)key->fallback));
}

const struct key_type key_integer = {read_integer, write_integer, describe_integer};

/* Choices */

static void read_choice(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job;
    int *value = key_value(key, owner);
    *value = node_choice(node, key->words, (int)key->fallback);
}

static json_t *write_choice(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    const int *value = key_value(key, owner);
    return json_string(key->words[*value]);
}

/* JSON Schema has no flag to ignore case, so this spells it out: "^([Oo][Nn]|[Oo][Ff][Ff])$". */
static json_t *pattern_in_any_case(const char *const words[])
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return NULL;
    for (int i = 0; words[i]; i++) {
        fputs(i == 0 ? "^(" : "|", stream);
        for (const char *at = words[i]; *at; at++)
            if (islower((unsigned char)*at))
                fprintf(stream, "[%c%c]", toupper((unsigned char)*at), *at);
            else
                fputc(*at, stream);
    }
    fputs(")$", stream);
    fclose(stream);

    json_t *pattern = json_string(text);
    free(text);
    return pattern;
}

static json_t *describe_choice(const struct key *key, json_t *definitions)
{
    (void)definitions;
    json_t *words = json_array();
    for (int i = 0; key->words[i]; i++)
        json_array_append_new(words, json_string(key->words[i]));

    json_t *schema = schema_either(
        json_pack("{so}", "enum", words),
        json_pack("{ss so}", "type", "string", "pattern", pattern_in_any_case(key->words)));
    if (json_array_size(words) > 1)
        json_object_set(schema, "default", json_array_get(words, (size_t)key->fallback));
    return schema;
}

const struct key_type key_choice = {read_choice, write_choice, describe_choice};

static void read_switch(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job;
    bool *value = key_value(key, owner);
    *value = node_choice(node, key->words, 0) == 1;
}

static json_t *write_switch(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    const bool *value = key_value(key, owner);
    return json_string(key->words[*value]);
}

const struct key_type key_switch = {read_switch, write_switch, describe_choice};

/* Quantities */

bool read_unit(struct node node, enum quantity quantity, double *size)
{
    const char *unit = node_text(node);
    if (!unit)
        return false;
    struct error err;
    if (units_size(unit, quantity, size, &err) < 0)
        return refuse_with(node, &err);
    return true;
}

bool read_quantity(struct node node, enum quantity quantity, double *value)
{
    if (json_is_number(node.value)) {
        *value = json_number_value(node.value);
        return true;
    }
    if (json_is_string(node.value)) {
        struct error err;
        if (units_read(json_string_value(node.value), quantity, value, &err) < 0)
            return refuse_with(node, &err);
        return true;
    }
    if (node.value)
        node_refuse(node, "Give %s: a number in SI units, or text such as %s.",
                    units_noun(quantity), units_example(quantity));
    return false;
}

bool read_positive(struct node node, enum quantity quantity, double *value)
{
    double given;
    if (!read_quantity(node, quantity, &given))
        return false;
    if (given <= 0) {
        node_refuse(node, "Give %s greater than 0, such as %s.", units_noun(quantity),
                    units_example(quantity));
        return false;
    }
    *value = given;
    return true;
}

/* Keys that exclude one another share a member, so an absent one must leave it alone. */
static void read_quantity_key(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job;
    double *value = key_value(key, owner);
    if (key->fallback != 0)
        *value = key->fallback;
    if (key->flags & KEY_POSITIVE)
        read_positive(node, key->quantity, value);
    else
        read_quantity(node, key->quantity, value);
}

static json_t *write_quantity(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    const double *value = key_value(key, owner);
    if ((key->flags & KEY_POSITIVE) && *value == 0)
        return NULL;
    return json_real(*value);
}

static json_t *describe_quantity(const struct key *key, json_t *definitions)
{
    json_t *quantity =
        schema_either(json_pack("{ss}", "type", "number"),
                      json_pack("{ss ss}", "type", "string", "pattern", "^\\s*[-+−–]?[0-9.]"));
    json_object_set_new(
        quantity, "description",
        json_string("A number in SI units, or text with a unit, such as \"250 mD\"."));

    json_t *schema = schema_define(definitions, "quantity", quantity);
    if (key && key->fallback != 0)
        json_object_set_new(schema, "default", json_real(key->fallback));
    return schema;
}

const struct key_type key_quantity = {read_quantity_key, write_quantity, describe_quantity};

/* Vectors and lists of points */

bool read_vector(struct node node, enum quantity quantity, struct vector *vector)
{
    int count = node_list(node, 2, 3, "components, one for each axis");
    int good = 0;
    for (int d = 0; d < count; d++)
        good += read_quantity(node_item(node, d), quantity, &vector->at[d]);
    if (count == 0 || good < count)
        return false;
    vector->count = count;
    return true;
}

json_t *write_vector(const struct vector *vector)
{
    json_t *list = json_array();
    for (int d = 0; d < vector->count; d++)
        json_array_append_new(list, json_real(vector->at[d]));
    return unless_empty(list);
}

static void read_vector_key(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job;
    read_vector(node, key->quantity, key_value(key, owner));
}

static json_t *write_vector_key(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    return write_vector(key_value(key, owner));
}

static json_t *describe_vector(const struct key *key, json_t *definitions)
{
    (void)key;
    json_t *vector = schema_list(describe_quantity(NULL, definitions), 2, 3);
    json_object_set_new(vector, "description",
                        json_string("One component for each axis of the mesh."));
    return schema_define(definitions, "vector", vector);
}

const struct key_type key_vector = {read_vector_key, write_vector_key, describe_vector};

/* The count stays 0 if any point is wrong. */
static void read_points(struct job *job, struct node node, const struct key *key, void *owner)
{
    if (!node.value)
        return;
    int count = node_list(node, key->least, JOB_MAX_ITEMS, "points");
    struct vector *points = job_allocate(job, count, sizeof *points);
    int good = 0;
    for (int i = 0; i < count; i++)
        good += read_vector(node_item(node, i), QUANTITY_LENGTH, &points[i]);

    *(struct vector **)key_value(key, owner) = points;
    *(int *)((char *)owner + key->second_offset) = good == count ? count : 0;
}

json_t *write_points(const struct vector *points, int count)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(list, write_vector(&points[i]));
    return list;
}

static json_t *write_points_key(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    struct vector *const *points = key_value(key, owner);
    return write_points(*points, *(const int *)((const char *)owner + key->second_offset));
}

static json_t *describe_points(const struct key *key, json_t *definitions)
{
    return schema_list(describe_vector(key, definitions), key->least, JOB_MAX_ITEMS);
}

const struct key_type key_points = {read_points, write_points_key, describe_points};
