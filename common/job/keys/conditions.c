/* The "boundaries" and "sources" of a job. */
#include "job/keys/key.h"

#include <string.h>
#include <strings.h>

/* Groups of the mesh */

static char *join_names(struct job *job, char *const *names, int count)
{
    if (count == 0)
        return job_keep_text(job, "all");
    size_t size = 0;
    for (int i = 0; i < count; i++)
        size += strlen(names[i]) + 1;

    char *joined = job_allocate(job, size, 1);
    char *end = stpcpy(joined, names[0]);
    for (int i = 1; i < count; i++) {
        *end++ = '+';
        end = stpcpy(end, names[i]);
    }
    return joined;
}

static void read_groups(struct job *job, struct node node, const struct key *key, void *owner)
{
    struct selection *selection = key_value(key, owner);
    bool is_list = json_is_array(node.value);
    int count = node.value ? 1 : 0;
    if (is_list)
        count = node_list(node, 1, JOB_MAX_ITEMS, "names or numbers");

    selection->names = job_allocate(job, count, sizeof *selection->names);
    bool is_all = false;
    int good = 0;
    for (; good < count; good++) {
        char *name = read_name(job, is_list ? node_item(node, good) : node);
        if (!name)
            break;
        selection->names[good] = name;
        is_all |= strcasecmp(name, "all") == 0;
    }
    selection->count = is_all || good < count ? 0 : count;

    char **entry_name = owner;
    if ((key->flags & KEY_NAMES_ENTRY) && !*entry_name)
        *entry_name = join_names(job, selection->names, good);
}

static json_t *write_groups(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    const struct selection *selection = key_value(key, owner);
    if (selection->count <= 1)
        return json_string(selection->count ? selection->names[0] : "all");

    json_t *names = json_array();
    for (int i = 0; i < selection->count; i++)
        json_array_append_new(names, json_string(selection->names[i]));
    return names;
}

static json_t *describe_groups(const struct key *key, json_t *definitions)
{
    json_t *list = schema_list(key_name.describe(key, definitions), 1, JOB_MAX_ITEMS);
    json_t *groups = schema_either(key_name.describe(key, definitions), list);
    json_object_set_new(
        groups, "description",
        json_string("A group of the mesh by name or number, a list of them, or \"all\"."));
    return schema_define(definitions, "groups", groups);
}

static const struct key_type key_groups = {read_groups, write_groups, describe_groups};

/* Refuses "leakance" and "drain" beside anything but a pressure or a head. Returns whether the
 * entry is leaky. */
static bool check_exchange(struct node node, bool has_potential, bool is_drain)
{
    struct node leakance = node_member(node, "leakance");
    if (has_potential)
        return leakance.value != NULL;

    if (leakance.value)
        node_refuse(leakance, "A leakance needs the \"head\" or \"pressure\" on its far side.");
    if (is_drain)
        node_refuse(node_member(node, "drain"),
                    "A drain needs the \"head\" or \"pressure\" above which it flows.");
    return false;
}

/* Boundaries */

#define BOUNDARY(member) offsetof(struct boundary, member)

static const struct key boundary_keys[] = {
    {"name", &key_name, BOUNDARY(name), "Entries with one name are reported together.",
     KEY_DEFAULTED},
    {"on", &key_groups, BOUNDARY(faces), .flags = KEY_DEFAULTED | KEY_NAMES_ENTRY},
    {"where", &key_where, BOUNDARY(faces.where), "Tested at each face's centroid."},
    {"pressure", &key_field, BOUNDARY(value), .flags = KEY_IN_TIME, .one_of = 1,
     .kind = BOUNDARY_PRESSURE, .quantity = QUANTITY_PRESSURE},
    {"flux", &key_field, BOUNDARY(value), "The outward normal velocity.", KEY_IN_TIME, .one_of = 1,
     .kind = BOUNDARY_FLUX, .quantity = QUANTITY_VELOCITY},
    {"head", &key_field, BOUNDARY(value), "The hydraulic head.", KEY_IN_TIME, .one_of = 1,
     .mark = MARK(struct boundary, is_head), .kind = BOUNDARY_PRESSURE, .quantity = QUANTITY_HEAD},
    {"recharge", &key_field, BOUNDARY(value), "The inflow for each unit of plan area.", KEY_IN_TIME,
     .one_of = 1, .kind = BOUNDARY_RECHARGE, .quantity = QUANTITY_RECHARGE},
    {"rate", &key_field, BOUNDARY(value), "The total inflow, at one unknown potential.",
     KEY_IN_TIME | KEY_UNIFORM, .one_of = 1, .kind = BOUNDARY_RATE, .quantity = QUANTITY_RATE},
    {"leakance", &key_leakance, BOUNDARY(leakance),
     "The outward velocity for each unit of excess head (in 1/s) or pressure (in m/s/Pa).",
     .second_offset = BOUNDARY(is_head)},
    {"drain", &key_boolean, BOUNDARY(is_drain),
     "Whether it only takes fluid out. With no leakance that is a seepage face."},
    {"inner", &key_boolean, BOUNDARY(inner),
     "Whether it applies to the inner faces of a group that has outer ones too."},
    {0},
};

static void finish_boundary(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job, (void)is_clean;
    struct boundary *boundary = owner;
    if (check_exchange(node, boundary->kind == BOUNDARY_PRESSURE, boundary->is_drain))
        boundary->kind = BOUNDARY_LEAKY;
}

const struct section boundary_section = {
    .keys = boundary_keys,
    .title = "boundary",
    .size = sizeof(struct boundary),
    .kind_mark = MARK(struct boundary, kind),
    .finish = finish_boundary,
};

/* Sources */

#define SOURCE(member) offsetof(struct source, member)

static const struct key source_keys[] = {
    {"name", &key_name, SOURCE(name), "Reports its flow under this name."},
    {"value", &key_field, SOURCE(value), "Volume added per volume and time, in 1/s.", KEY_IN_TIME,
     .one_of = 1, .kind = SOURCE_VALUE, .quantity = QUANTITY_PER_TIME},
    {"rate", &key_field, SOURCE(value), "The total, spread evenly; positive injects.",
     KEY_IN_TIME | KEY_UNIFORM, .one_of = 1, .kind = SOURCE_RATE, .quantity = QUANTITY_RATE},
    {"recharge", &key_field, SOURCE(value), "The inflow for each unit of a 2D plan model's area.",
     KEY_IN_TIME, .one_of = 1, .kind = SOURCE_RECHARGE, .quantity = QUANTITY_RECHARGE},
    {"pressure", &key_field, SOURCE(value),
     "The pressure beyond an aquitard; with no leakance, that of the cells.", KEY_IN_TIME,
     .one_of = 1, .kind = SOURCE_PRESSURE, .quantity = QUANTITY_PRESSURE},
    {"head", &key_field, SOURCE(value),
     "The head beyond an aquitard; with no leakance, that of the cells.", KEY_IN_TIME, .one_of = 1,
     .mark = MARK(struct source, is_head), .kind = SOURCE_PRESSURE, .quantity = QUANTITY_HEAD},
    {"leakance", &key_leakance, SOURCE(leakance),
     "The outflow for each unit of plan area and of excess head (in 1/s) or pressure (in m/s/Pa).",
     .second_offset = SOURCE(is_head)},
    {"drain", &key_boolean, SOURCE(is_drain), "Whether it only takes fluid out."},
    {"in", &key_groups, SOURCE(cells), .flags = KEY_DEFAULTED},
    {"where", &key_where, SOURCE(cells.where), "Tested at each cell's centroid."},
    {0},
};

static void finish_source(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job, (void)is_clean;
    struct source *source = owner;
    if (check_exchange(node, source->kind == SOURCE_PRESSURE, source->is_drain))
        source->kind = SOURCE_LEAKY;
}

const struct section source_section = {
    .keys = source_keys,
    .title = "source",
    .size = sizeof(struct source),
    .kind_mark = MARK(struct source, kind),
    .finish = finish_source,
};
