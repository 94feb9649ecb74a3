/* How a job names a file: its reference, includes and layers; and a deck with its date. */
#include "job/keys/key.h"

#include "job/date.h"

enum { MAX_LAYERS = 1000000 };

static void read_reference(struct job *job, struct node node, const struct key *key, void *owner)
{
    key_text.read(job, node, key, owner);
    if (json_is_string(node.value) && json_string_length(node.value) == 0)
        node_refuse(node, "Give a file's path, or the id of an uploaded file.");
}

static json_t *write_as_given(const struct key *key, const void *owner, const json_t *given)
{
    (void)key, (void)owner;
    return json_deep_copy(given);
}

static json_t *describe_reference(const struct key *key, json_t *definitions)
{
    return key_text.describe(key, definitions);
}

const struct key_type key_reference = {read_reference, write_as_given, describe_reference};

static void read_includes(struct job *job, struct node node, const struct key *key, void *owner)
{
    if (!node.value)
        return;
    if (!json_is_object(node.value) || json_object_size(node.value) > JOB_MAX_ITEMS) {
        node_refuse(node, "Give {NAME: file} for up to %d files that this one includes.",
                    JOB_MAX_ITEMS);
        return;
    }

    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)node.value, name, value) {
        struct node include = node_required(node, name, "a path or an id");
        const char *reference = node_text(include);
        if (reference && !*reference)
            node_refuse(include, "Give a file's path, or the id of an uploaded file.");
    }

    json_t **includes = key_value(key, owner);
    *includes = json_deep_copy(node.value);
    job_keep_json(job, *includes);
}

static json_t *describe_includes(const struct key *key, json_t *definitions)
{
    (void)key;
    return schema_define(
        definitions, "includes",
        json_pack("{ss s{ss} ss}", "type", "object", "additionalProperties", "type", "string",
                  "description",
                  "For a GRDECL file or a deck: the path or id of each file that it includes."));
}

const struct key_type key_includes = {read_includes, write_as_given, describe_includes};

static void read_layers(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job;
    int *layers = key_value(key, owner);
    if (!json_is_array(node.value)) {
        node_integer(node, 1, MAX_LAYERS, &layers[0]);
        layers[1] = layers[0];
        return;
    }
    if (!node_list(node, 2, 2, "layer numbers, the first and the last"))
        return;
    if (node_integer(node_item(node, 0), 1, MAX_LAYERS, &layers[0]))
        node_integer(node_item(node, 1), layers[0], MAX_LAYERS, &layers[1]);
}

static json_t *write_layers(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    const int *layers = key_value(key, owner);
    return json_pack("[ii]", layers[0], layers[1]);
}

static json_t *describe_layers(const struct key *key, json_t *definitions)
{
    (void)key;
    json_t *layer = json_pack("{ss si si}", "type", "integer", "minimum", 1, "maximum", MAX_LAYERS);
    json_t *layers = schema_either(layer, schema_list(json_deep_copy(layer), 2, 2));
    json_object_set_new(
        layers, "description",
        json_string("One layer of a reservoir grid, or the first and the last, counted from 1."));
    return schema_define(definitions, "layers", layers);
}

const struct key_type key_layers = {read_layers, write_layers, describe_layers};

void resolve_file_unit(struct node object, enum quantity quantity, struct job_file *file)
{
    if (file->unit_name)
        read_unit(node_member(object, "unit"), quantity, &file->unit);
}

static void read_date(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job;
    const char *text = json_string_value(node.value);
    if (node.value && (!text || !date_read(text, key_value(key, owner))))
        node_refuse(node, "Give a day of the calendar as \"2020-01-31\" or \"31 JAN 2020\".");
}

static json_t *write_date(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    const struct date *date = key_value(key, owner);
    return json_sprintf("%04d-%02d-%02d", date->year, date->month, date->day);
}

static const struct key_type key_date = {read_date, write_date, describe_reference};

#define DECK(member) offsetof(struct job_deck, member)

static const struct key deck_keys[] = {
    {"file", &key_reference, DECK(file.reference),
     "The path of the .DATA file from the job's folder, or the id of its upload.",
     .required = "a path or an upload's id"},
    {"includes", &key_includes, DECK(file.includes)},
    {"date", &key_date, DECK(date),
     "The day whose wells are taken, such as \"2020-01-31\". By default, the last report step "
     "with a well flowing."},
    {0},
};

static void finish_deck(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)owner, (void)is_clean;
    if (node.value && !job_gives(job, "formulation"))
        job->formulation = FORMULATION_TPFA;
}

const struct section deck_section = {.keys = deck_keys, .title = "deck", .finish = finish_deck};
