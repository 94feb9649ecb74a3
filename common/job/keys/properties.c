/* A property of the rock: one value, values by region, a file, or an array of the mesh file. */
#include "job/keys/key.h"

#define PROPERTY(member) offsetof(struct permeability, member)

enum { MAX_ARRAYS = 6 };

static void read_arrays(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)key;
    struct permeability *property = owner;
    if (!node.value)
        return;
    bool is_list = json_is_array(node.value);
    int count = is_list ? node_list(node, 1, MAX_ARRAYS, "names of arrays") : 1;
    property->array_count = count;
    property->arrays = job_allocate(job, MAX_ARRAYS, sizeof *property->arrays);
    for (int i = 0; i < count; i++)
        property->arrays[i] = read_name(job, is_list ? node_item(node, i) : node);
    property->array = property->arrays[0];
}

static json_t *write_arrays(const struct key *key, const void *owner, const json_t *given)
{
    (void)key, (void)given;
    const struct permeability *property = owner;
    if (property->array_count == 1)
        return json_string(property->array);

    json_t *names = json_array();
    for (int i = 0; i < property->array_count; i++)
        json_array_append_new(names, json_string(property->arrays[i]));
    return names;
}

static json_t *describe_arrays(const struct key *key, json_t *definitions)
{
    json_t *list = schema_list(key_name.describe(key, definitions), 1, MAX_ARRAYS);
    return schema_either(key_name.describe(key, definitions), list);
}

static const struct key_type key_arrays = {read_arrays, write_arrays, describe_arrays};

static const struct key file_keys[] = {
    {"file", &key_reference, PROPERTY(file.reference),
     "A path from the job's folder, or the id of an uploaded file.",
     .required = "a path or an upload's id"},
    {"unit", &key_text, PROPERTY(file.unit_name), "The unit of the file's values."},
    {"array", &key_name, PROPERTY(array), "The column or keyword that holds the values."},
    {"includes", &key_includes, PROPERTY(file.includes)},
    {"layers", &key_layers, PROPERTY(file.layers)},
    {0},
};

static const struct section file_section = {
    .keys = file_keys,
    .title = "property_file",
    .help = "Values per cell, from a file.",
};

static const struct key array_keys[] = {
    {"array", &key_arrays, PROPERTY(arrays), "One array, or one for each entry of a tensor.",
     .required = "the name of a cell array"},
    {"unit", &key_text, PROPERTY(file.unit_name), "The unit of the array's values."},
    {0},
};

static const struct section array_section = {
    .keys = array_keys,
    .title = "property_array",
    .help = "A cell array of the mesh file.",
};

static bool is_tensor(const struct key *key)
{
    return key->type == &key_tensor_property;
}

/* A value may be 0 in a region, but not everywhere. */
static void read_scalar(struct job *job, struct node node, const struct key *key, bool is_region,
                        struct field *field)
{
    if (!read_field(job, node, key->quantity, field) || field->formula)
        return;

    bool is_porosity = key->quantity == QUANTITY_POROSITY;
    if (field->value < 0 || (field->value == 0 && !is_region))
        node_refuse(node, "Give %s greater than 0, such as %s.", units_noun(key->quantity),
                    units_example(key->quantity));
    else if (is_porosity && field->value > 1)
        node_refuse(node, "A porosity is a fraction, so it cannot be %g. Did you mean \"%g %%\"?",
                    field->value, field->value);
}

static void read_value(struct job *job, struct node node, const struct key *key, bool is_region,
                       struct tensor *tensor)
{
    if (is_tensor(key))
        read_tensor(job, node, key->quantity, is_region, tensor);
    else
        read_scalar(job, node, key, is_region, &tensor->entries[0][0]);
}

static void read_regions(struct job *job, struct node regions, const struct key *key,
                         struct permeability *property)
{
    size_t count = json_object_size(regions.value);
    if (count == 0 || count > JOB_MAX_ITEMS) {
        node_refuse(regions, "Give {NAME: %s} for 1 to %d regions.", key->name, JOB_MAX_ITEMS);
        return;
    }

    property->tensors = job_allocate(job, count, sizeof *property->tensors);
    property->regions = job_allocate(job, count, sizeof *property->regions);
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)regions.value, name, value) {
        int index = property->count++;
        struct node region = node_required(regions, name, units_noun(key->quantity));
        property->regions[index] = job_keep_text(job, name);
        read_value(job, region, key, true, &property->tensors[index]);
    }
}

static void refuse_form(struct node node, const struct key *key)
{
    if (is_tensor(key)) {
        node_keys(node, WORDS("formula", "principal", "regions", "file", "array", "unit", "angle",
                              "dip", "roll", "includes", "layers"));
        node_refuse(node,
                    "Give one of \"formula\", \"principal\", \"regions\", \"file\" and \"array\".");
    } else {
        node_keys(node, WORDS("formula", "regions", "file", "array", "unit", "includes", "layers"));
        node_refuse(node, "Give one of \"formula\", \"regions\", \"file\" and \"array\".");
    }
}

static bool has(struct node node, const char *key)
{
    return node_member(node, key).value != NULL;
}

static void read_property(struct job *job, struct node node, const struct key *key, void *owner)
{
    struct permeability *property = key_value(key, owner);
    property->is_given = node.value != NULL;
    property->scale = 1;

    if (!node.value) {
        property->kind = PERMEABILITY_MESH;
    } else if (has(node, "array") && !has(node, "file")) {
        property->kind = PERMEABILITY_MESH;
        section_read(job, node, &array_section, property);
        if (job->mesh.kind != MESH_FILE)
            node_refuse(node, "Only a mesh file can hold an array. Give a value, or a \"file\".");
        if (property->array_count > 1 && !is_tensor(key))
            node_refuse(node_member(node, "array"), "Give one array: this has no directions.");
    } else if (has(node, "file")) {
        property->kind = PERMEABILITY_FILE;
        section_read(job, node, &file_section, property);
    } else if (has(node, "regions")) {
        node_keys(node, WORDS("regions"));
        read_regions(job, node_member(node, "regions"), key, property);
    } else if (json_is_object(node.value) && !has(node, "formula") &&
               !(is_tensor(key) && has(node, "principal"))) {
        refuse_form(node, key);
    } else {
        property->count = 1;
        property->tensors = job_allocate(job, 1, sizeof *property->tensors);
        read_value(job, node, key, false, property->tensors);
    }
    resolve_file_unit(node, key->quantity, &property->file);
}

static json_t *write_property(const struct key *key, const void *owner, const json_t *given)
{
    const struct permeability *property = key_value(key, owner);
    if (property->kind == PERMEABILITY_FILE)
        return section_write(&file_section, property, given);
    if (property->kind == PERMEABILITY_MESH)
        return section_write(&array_section, property, given);
    if (!property->regions)
        return write_tensor(property->tensors);

    json_t *regions = json_object();
    for (int i = 0; i < property->count; i++)
        json_object_set_new(regions, property->regions[i], write_tensor(&property->tensors[i]));
    return json_pack("{so}", "regions", regions);
}

static json_t *describe_property(const struct key *key, json_t *definitions)
{
    json_t *value = is_tensor(key) ? describe_tensor(definitions) : describe_field(definitions);
    json_t *regions = json_pack("{ss sO si}", "type", "object", "additionalProperties", value,
                                "minProperties", 1);
    json_t *by_region = json_pack("{ss s[s] sb s{so}}", "type", "object", "required", "regions",
                                  "additionalProperties", false, "properties", "regions", regions);
    json_t *forms = json_pack("{s[oooo]}", "anyOf", value, by_region,
                              section_describe(&file_section, definitions),
                              section_describe(&array_section, definitions));
    return schema_define(definitions, is_tensor(key) ? "tensor_property" : "scalar_property",
                         forms);
}

const struct key_type key_tensor_property = {read_property, write_property, describe_property};
const struct key_type key_scalar_property = {read_property, write_property, describe_property};
