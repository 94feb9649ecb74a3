/* Reading, writing and describing a JSON object, or a list of them, from its table of keys. */
#include "job/keys/key.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

enum { MAX_KEYS = 48, MAX_GROUPS = 4 };

static const struct key *find_key(const struct section *section, const char *name)
{
    const struct key *key = section->keys;
    while (key->name && strcmp(key->name, name) != 0)
        key++;
    assert(key->name);
    return key;
}

static void list_names(const struct section *section, const char *names[MAX_KEYS + 1])
{
    int count = 0;
    for (const struct key *key = section->keys; key->name; key++) {
        assert(count < MAX_KEYS);
        names[count++] = key->name;
    }
    names[count] = NULL;
}

/* Lists the keys of a group that exclude one another, and returns how many there are. */
static int list_group(const struct section *section, int group, bool is_required,
                      const char *names[MAX_KEYS + 1])
{
    int count = 0;
    for (const struct key *key = section->keys; key->name; key++)
        if ((is_required ? key->one_of : key->at_most_one) == group)
            names[count++] = key->name;
    names[count] = NULL;
    return count;
}

static void check_groups(struct node node, const struct section *section)
{
    const char *names[MAX_KEYS + 1];
    for (int group = 1; group <= MAX_GROUPS; group++) {
        if (list_group(section, group, true, names))
            node_one_of(node, names, true);
        if (list_group(section, group, false, names))
            node_one_of(node, names, false);
    }
}

static bool is_required(const struct job *job, const struct key *key)
{
    for (const char *const *other = key->required_unless; other && *other; other++)
        if (job_gives(job, *other))
            return false;
    return key->required != NULL;
}

static void read_key(struct job *job, struct node member, const struct section *section,
                     const struct key *key, void *owner)
{
    if (member.value && key->mark)
        *(bool *)((char *)owner + key->mark - 1) = true;
    if (member.value && key->kind)
        *(int *)((char *)owner + section->kind_mark - 1) = key->kind;
    if (member.value && key->quantity == QUANTITY_HEAD)
        job->uses_heads = true;
    key->type->read(job, member, key, owner);
}

void section_read(struct job *job, struct node node, const struct section *section, void *owner)
{
    size_t mistakes = node_mistake_count(node);
    const struct key *shorthand = NULL;
    if (section->shorthand && json_is_array(node.value))
        shorthand = find_key(section, section->shorthand);

    const char *names[MAX_KEYS + 1];
    list_names(section, names);
    bool is_object = !shorthand && node_keys(node, names);
    if (node.value && !is_object && !shorthand)
        return;
    if (is_object)
        check_groups(node, section);

    for (const struct key *key = section->keys; key->name; key++) {
        if (is_object && is_required(job, key))
            node_required(node, key->name, key->required);
        read_key(job, key == shorthand ? node : node_member(node, key->name), section, key, owner);
    }

    bool is_clean = mistakes == node_mistake_count(node) && !findings_are_full(node.findings);
    if (section->finish)
        section->finish(job, node, owner, is_clean);
}

json_t *section_write(const struct section *section, const void *owner, const json_t *given)
{
    if (section->shorthand && json_is_array(given)) {
        const struct key *key = find_key(section, section->shorthand);
        return key->type->write(key, owner, given);
    }

    json_t *object = json_object();
    for (const struct key *key = section->keys; key->name; key++) {
        const json_t *member = json_object_get(given, key->name);
        if (json_is_null(member))
            member = NULL;
        bool is_written = member || (key->flags & KEY_DEFAULTED);
        if (!is_written || (key->flags & KEY_NOT_WRITTEN))
            continue;
        json_t *value = key->type->write(key, owner, member);
        if (value)
            json_object_set_new(object, key->name, value);
    }
    if (section->rewrite)
        section->rewrite(owner, object);
    return object;
}

json_t *schema_define(json_t *definitions, const char *name, json_t *schema)
{
    json_object_set_new(definitions, name, schema);
    return json_pack("{so}", "$ref", json_sprintf("#/$defs/%s", name));
}

json_t *schema_list(json_t *items, int least, int most)
{
    return json_pack("{ss so so* si}", "type", "array", "items", items, "minItems",
                     least ? json_integer(least) : NULL, "maxItems", most);
}

json_t *schema_either(json_t *first, json_t *second)
{
    return json_pack("{s[oo]}", "anyOf", first, second);
}

/* Appends [{"required": [NAME]}, ...] to the list. */
static json_t *require_each(json_t *list, const char *const names[])
{
    for (; *names; names++)
        json_array_append_new(list, json_pack("{s[s]}", "required", *names));
    return list;
}

/* The conditions on which of a section's keys are given, other than plain "required". */
static json_t *describe_rules(const struct section *section)
{
    json_t *rules = json_array();
    const char *names[MAX_KEYS + 1];
    for (int group = 1; group <= MAX_GROUPS; group++) {
        if (list_group(section, group, true, names))
            json_array_append_new(rules,
                                  json_pack("{so}", "oneOf", require_each(json_array(), names)));
        int count = list_group(section, group, false, names);
        assert(count == 0 || count == 2);
        if (count)
            json_array_append_new(rules,
                                  json_pack("{s{s[ss]}}", "not", "required", names[0], names[1]));
    }

    for (const struct key *key = section->keys; key->name; key++)
        if (key->needs)
            json_array_append_new(
                rules, json_pack("{s{s[s]}}", "dependentRequired", key->name, key->needs));

    /* A nested object's schema cannot see the top-level keys, so there such a key is optional. */
    for (const struct key *key = section->keys; key->name; key++) {
        if (!key->required_unless || section != &job_section)
            continue;
        json_t *options = require_each(json_array(), WORDS(key->name));
        require_each(options, key->required_unless);
        json_array_append_new(rules, json_pack("{so}", "anyOf", options));
    }
    return unless_empty(rules);
}

json_t *section_describe(const struct section *section, json_t *definitions)
{
    json_t *properties = json_object();
    json_t *required = json_array();
    for (const struct key *key = section->keys; key->name; key++) {
        json_t *schema = key->type->describe(key, definitions);
        if (key->help)
            json_object_set_new(schema, "description", json_string(key->help));
        json_object_set_new(properties, key->name, schema);
        if (key->required && !key->required_unless)
            json_array_append_new(required, json_string(key->name));
    }

    json_t *schema = json_pack("{ss* ss so* sb so so*}", "description", section->help, "type",
                               "object", "required", unless_empty(required), "additionalProperties",
                               false, "properties", properties, "allOf", describe_rules(section));
    if (section->shorthand) {
        const struct key *key = find_key(section, section->shorthand);
        schema = schema_either(key->type->describe(key, definitions), schema);
    }
    return section->title ? schema_define(definitions, section->title, schema) : schema;
}

static void read_object(struct job *job, struct node node, const struct key *key, void *owner)
{
    section_read(job, node, key->section, key_value(key, owner));
}

static json_t *write_object(const struct key *key, const void *owner, const json_t *given)
{
    return unless_empty(section_write(key->section, key_value(key, owner), given));
}

static json_t *describe_object(const struct key *key, json_t *definitions)
{
    return section_describe(key->section, definitions);
}

const struct key_type key_object = {read_object, write_object, describe_object};

static void check_unique(struct node item, const char *name, json_t *seen)
{
    if (json_object_get(seen, name))
        node_refuse(node_member(item, "name"),
                    "The name \"%.64s\" is already in use. Give each its own.", name);
    json_object_set_new(seen, name, json_true());
}

static void read_list(struct job *job, struct node node, const struct key *key, void *owner)
{
    const struct section *section = key->section;
    int count = node_list(node, key->least, key->most, key->name);
    char *items = job_allocate(job, count, section->size);
    memcpy(key_value(key, owner), &items, sizeof items);
    *(int *)((char *)owner + key->second_offset) = count;

    json_t *seen = json_object();
    for (int i = 0; i < count; i++) {
        void *item = items + i * section->size;
        char **name = item;
        if (key->stem) {
            char numbered[32];
            snprintf(numbered, sizeof numbered, "%s%d", key->stem, i + 1);
            *name = job_keep_text(job, numbered);
        }
        section_read(job, node_item(node, i), section, item);
        if (key->flags & KEY_UNIQUE_NAMES)
            check_unique(node_item(node, i), *name, seen);
    }
    json_decref(seen);
}

static json_t *write_list(const struct key *key, const void *owner, const json_t *given)
{
    const char *items;
    memcpy(&items, key_value(key, owner), sizeof items);
    int count = *(const int *)((const char *)owner + key->second_offset);

    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        const void *item = items + i * key->section->size;
        json_array_append_new(list, section_write(key->section, item, json_array_get(given, i)));
    }
    return unless_empty(list);
}

static json_t *describe_list(const struct key *key, json_t *definitions)
{
    return schema_list(section_describe(key->section, definitions), key->least, key->most);
}

const struct key_type key_list = {read_list, write_list, describe_list};
