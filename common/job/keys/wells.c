/* The "wells" of a job, and their completions. */
#include "job/keys/key.h"

#include "job/size.h"

/* Completions */

static void read_cell(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job;
    int *cell = key_value(key, owner);
    cell[2] = 1;
    int count = node_list(node, 2, 3, "indices, [i, j, k] counted from 1");
    for (int d = 0; d < count; d++)
        node_integer(node_item(node, d), key->least, key->most, &cell[d]);
}

static json_t *write_cell(const struct key *key, const void *owner, const json_t *given)
{
    const int *cell = key_value(key, owner);
    if (json_array_size(given) == 2)
        return json_pack("[ii]", cell[0], cell[1]);
    return json_pack("[iii]", cell[0], cell[1], cell[2]);
}

static json_t *describe_cell(const struct key *key, json_t *definitions)
{
    return schema_list(key_integer.describe(key, definitions), 2, 3);
}

static const struct key_type key_cell = {read_cell, write_cell, describe_cell};

#define COMPLETION(member) offsetof(struct completion, member)

static const struct key completion_keys[] = {
    {"cell", &key_cell, COMPLETION(cell), "[i, j, k], counted from 1.", .required = "[i, j, k]",
     .least = 1, .most = JOB_MAX_CELLS},
    {"index", &key_quantity, COMPLETION(index),
     "The connection factor, in m^3. By default it is computed.", KEY_POSITIVE,
     .quantity = QUANTITY_PERMEABILITY_LENGTH},
    {"kh", &key_quantity, COMPLETION(kh), "Permeability times length, in place of the cell's.",
     KEY_POSITIVE, .quantity = QUANTITY_PERMEABILITY_LENGTH},
    {"skin", &key_quantity, COMPLETION(skin), "By default, the well's.",
     .quantity = QUANTITY_RATIO},
    {"radius", &key_quantity, COMPLETION(radius), "By default, the well's.", KEY_POSITIVE,
     .quantity = QUANTITY_LENGTH},
    {"multiplier", &key_quantity, COMPLETION(multiplier), "Of the connection factor.",
     .quantity = QUANTITY_RATIO, .fallback = 1},
    {"direction", &key_choice, COMPLETION(direction), "The grid axis that the well follows.",
     .words = WORDS("x", "y", "z"), .fallback = 2},
    {0},
};

static void finish_completion(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job, (void)is_clean;
    const struct completion *completion = owner;
    if (completion->multiplier < 0)
        node_refuse(node_member(node, "multiplier"), "Give a multiplier of 0 or more.");
}

static const struct section completion_section = {
    .keys = completion_keys,
    .title = "completion",
    .size = sizeof(struct completion),
    .shorthand = "cell",
    .finish = finish_completion,
};

/* Wells */

static void read_position(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)key;
    struct well *well = owner;
    if (!node.value)
        return;
    well->points = job_allocate(job, 1, sizeof *well->points);
    well->point_count = read_vector(node, QUANTITY_LENGTH, well->points) ? 1 : 0;
}

static json_t *write_position(const struct key *key, const void *owner, const json_t *given)
{
    (void)key, (void)given;
    const struct well *well = owner;
    return write_vector(well->points);
}

static json_t *describe_position(const struct key *key, json_t *definitions)
{
    return key_vector.describe(key, definitions);
}

static const struct key_type key_position = {read_position, write_position, describe_position};

#define WELL(member) offsetof(struct well, member)

enum { PLACE = 1, CONTROL = 2 };
enum { IN_TIME_ONLY = KEY_IN_TIME | KEY_UNIFORM };

static const struct key well_keys[] = {
    {"name", &key_name, WELL(name), .flags = KEY_DEFAULTED},
    {"at", &key_position, WELL(points), "In 2D.", .one_of = PLACE},
    {"path", &key_points, WELL(points), "In 3D.", .one_of = PLACE, .least = 2,
     .second_offset = WELL(point_count)},
    {"cells", &key_list, WELL(completions), "On a box or a reservoir grid.", .one_of = PLACE,
     .least = 1, .most = JOB_MAX_ITEMS, .second_offset = WELL(completion_count),
     .section = &completion_section},
    {"radius", &key_quantity, WELL(radius),
     "Required, unless each of the cells has an index or a radius.", KEY_POSITIVE,
     .quantity = QUANTITY_LENGTH},
    {"skin", &key_quantity, WELL(skin), "Added to the logarithm in the well index.",
     .quantity = QUANTITY_RATIO},
    {"rate", &key_field, WELL(control), "Positive injects.", IN_TIME_ONLY, .one_of = CONTROL,
     .quantity = QUANTITY_RATE},
    {"pressure", &key_field, WELL(control), "At the first point, or the reference elevation.",
     IN_TIME_ONLY, .one_of = CONTROL, .quantity = QUANTITY_PRESSURE},
    {"head", &key_field, WELL(control), "The hydraulic head in the well.", IN_TIME_ONLY,
     .one_of = CONTROL, .mark = MARK(struct well, is_head), .quantity = QUANTITY_HEAD},
    {"pressure_limit", &key_field, WELL(limit),
     "The well keeps its rate until it would pass this, and then holds it.", IN_TIME_ONLY,
     .at_most_one = 1, .mark = MARK(struct well, has_limit), .quantity = QUANTITY_PRESSURE},
    {"head_limit", &key_field, WELL(limit), "The same as a head.", IN_TIME_ONLY, .at_most_one = 1,
     .mark = MARK(struct well, limit_is_head), .quantity = QUANTITY_HEAD},
    {"reference_elevation", &key_quantity, WELL(reference_elevation),
     "The z at which the well's pressure is given.",
     .mark = MARK(struct well, has_reference_elevation), .quantity = QUANTITY_LENGTH},
    {"crossflow", &key_boolean, WELL(crossflow),
     "Whether a connection may flow against the well's direction.", .fallback = true},
    {0},
};

static void check_path(struct node path, const struct well *well)
{
    for (int i = 1; i < well->point_count; i++) {
        const double *from = well->points[i - 1].at;
        const double *to = well->points[i].at;
        if (from[0] == to[0] && from[1] == to[1] && from[2] == to[2])
            node_refuse(node_item(path, i), "This point repeats the one before it. Remove it.");
    }
}

static void check_distinct_cells(struct node cells, const struct well *well)
{
    json_t *seen = json_object();
    for (int i = 0; i < well->completion_count; i++) {
        const int *cell = well->completions[i].cell;
        json_t *name = json_sprintf("[%d, %d, %d]", cell[0], cell[1], cell[2]);
        const char *text = json_string_value(name);
        if (json_object_get(seen, text))
            node_refuse(node_item(cells, i), "The cell %s is listed twice. Keep one of the two.",
                        text);
        json_object_set_new(seen, text, name);
    }
    json_decref(seen);
}

/* Gives the well's skin and radius to the completions that have none. Returns whether any of them
 * needs the radius. */
static bool fill_completions(struct node cells, struct well *well)
{
    bool needs_radius = false;
    for (int i = 0; i < well->completion_count; i++) {
        struct completion *completion = &well->completions[i];
        struct node entry = node_item(cells, i);
        if (!node_member(entry, "skin").value)
            completion->skin = well->skin;
        if (!node_member(entry, "radius").value) {
            completion->radius = well->radius;
            needs_radius |= !node_member(entry, "index").value;
        }
    }
    return needs_radius;
}

static void finish_well(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job;
    struct well *well = owner;
    struct node cells = node_member(node, "cells");
    bool needs_radius = fill_completions(cells, well) || !cells.value;
    if (needs_radius)
        node_required(node, "radius", "the well's radius, such as \"0.1 m\"");
    if (is_clean) {
        check_path(node_member(node, "path"), well);
        check_distinct_cells(cells, well);
    }

    well->is_pressure = !node_member(node, "rate").value;
    well->has_limit |= well->limit_is_head;
    if (well->has_limit && well->is_pressure)
        node_refuse(node_member(node, well->limit_is_head ? "head_limit" : "pressure_limit"),
                    "Only a well with a \"rate\" can have a limit. Remove it, or give a rate.");
}

const struct section well_section = {
    .keys = well_keys,
    .title = "well",
    .size = sizeof(struct well),
    .finish = finish_well,
};
