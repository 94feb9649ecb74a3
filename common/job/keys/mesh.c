/* The "mesh" of a job: a box, a file or a shape. */
#include "job/keys/key.h"

#include "job/size.h"

#include <math.h>

#define MESH(member) offsetof(struct job_mesh, member)

enum { DEFAULT_SHAPE_CELLS = 5000, MIN_SHAPE_CELLS = 10 };

/* "type" is read first, by read_mesh, since it chooses the section. */
static void skip_type(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job, (void)node, (void)key, (void)owner;
}

static json_t *write_type(const struct key *key, const void *owner, const json_t *given)
{
    (void)owner, (void)given;
    return json_string(key->words[0]);
}

static json_t *describe_type(const struct key *key, json_t *definitions)
{
    return key_choice.describe(key, definitions);
}

static const struct key_type key_mesh_type = {skip_type, write_type, describe_type};

/* A box */

/* The count stays 0 if a side is wrong. */
static void read_sides(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)job;
    struct vector *size = key_value(key, owner);
    int count = node_list(node, 2, 3, "lengths");
    int good = 0;
    for (int d = 0; d < count; d++)
        good += read_positive(node_item(node, d), QUANTITY_LENGTH, &size->at[d]);
    size->count = good == count ? count : 0;
}

static json_t *write_sides(const struct key *key, const void *owner, const json_t *given)
{
    return key_vector.write(key, owner, given);
}

static json_t *describe_sides(const struct key *key, json_t *definitions)
{
    return key_vector.describe(key, definitions);
}

const struct key_type key_sides = {read_sides, write_sides, describe_sides};

void finish_extent(struct node box, struct vector *origin, const struct vector *size)
{
    if (origin->count && size->count && origin->count != size->count)
        node_refuse(node_member(box, "origin"), "Give %d coordinates, as \"size\" has.",
                    size->count);
    origin->count = size->count;

    for (int d = 0; d < size->count; d++) {
        double side = size->at[d];
        if (side < 1e-30 || side > 1e30 || fabs(origin->at[d]) > 1e10 * side)
            node_refuse(
                node_item(node_member(box, "size"), d),
                "A side of %g m that starts at %g m is beyond what double precision can mesh.",
                side, origin->at[d]);
    }
}

static void read_counts(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)key;
    struct job_mesh *mesh = owner;
    int dimension = mesh->size.count;
    int count = node_list(node, dimension ? dimension : 2, dimension ? dimension : 3,
                          "counts, one for each side");
    double total = 1;
    for (int d = 0; d < count; d++) {
        node_integer(node_item(node, d), 1, JOB_MAX_CELLS, &mesh->cells[d]);
        total *= mesh->cells[d];
    }

    const char *noun = "cells";
    if (!formulation_keeps_whole_cells(job->formulation)) {
        total *= count == 2 ? 2 : 6;
        noun = count == 2 ? "triangles" : "tetrahedra";
    }
    if (total > JOB_MAX_CELLS)
        node_refuse(node, "That makes %.3g %s, and a mesh may have up to %d. Use fewer cells.",
                    total, noun, JOB_MAX_CELLS);
}

static json_t *write_counts(const struct key *key, const void *owner, const json_t *given)
{
    (void)key, (void)given;
    const struct job_mesh *mesh = owner;
    json_t *counts = json_array();
    for (int d = 0; d < mesh->size.count; d++)
        json_array_append_new(counts, json_integer(mesh->cells[d]));
    return counts;
}

static json_t *describe_counts(const struct key *key, json_t *definitions)
{
    return schema_list(key_integer.describe(key, definitions), 2, 3);
}

static const struct key_type key_counts = {read_counts, write_counts, describe_counts};

static const struct key box_keys[] = {
    {"type", &key_mesh_type, .flags = KEY_DEFAULTED, .words = WORDS("box")},
    {"size", &key_sides, MESH(size), "The lengths of the sides.",
     .required = "the lengths of the sides, such as [100, 50]"},
    {"cells", &key_counts, MESH(cells), "Squares or cubes along each side.",
     .required = "the count along each side, such as [40, 20]", .least = 1, .most = JOB_MAX_CELLS},
    {"origin", &key_vector, MESH(origin), "The least corner; 0 by default.", KEY_DEFAULTED,
     .quantity = QUANTITY_LENGTH},
    {"diagonal", &key_switch, MESH(right_diagonal),
     "\"left\" cuts each square from top left to bottom right.", KEY_DEFAULTED,
     .words = WORDS("left", "right")},
    {0},
};

static void finish_box(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job, (void)is_clean;
    struct job_mesh *mesh = owner;
    finish_extent(node, &mesh->origin, &mesh->size);
}

/* A file */

static const struct key file_keys[] = {
    {"file", &key_reference, MESH(file.reference),
     "A path from the job's folder, or the id of an uploaded file. By default, the deck.",
     .required = "a path or an upload's id", .required_unless = WORDS("deck")},
    {"type", &key_mesh_type, .flags = KEY_NOT_WRITTEN, .words = WORDS("file")},
    {"unit", &key_text, MESH(file.unit_name), "The unit of the file's coordinates."},
    {"includes", &key_includes, MESH(file.includes)},
    {"layers", &key_layers, MESH(file.layers)},
    {"regions", &key_name, MESH(region_array), "The cell array whose values become the regions."},
    {"coordinates", &key_switch, MESH(map_coordinates),
     "\"map\" applies a reservoir grid's MAPAXES.", .words = WORDS("grid", "map")},
    {0},
};

static void finish_file(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)is_clean;
    struct job_file *file = &((struct job_mesh *)owner)->file;
    resolve_file_unit(node, QUANTITY_LENGTH, file);
    if (file->reference || !job_has_deck(job))
        return;

    if (file->includes)
        node_refuse(node_member(node, "includes"), "Give the deck's includes in \"deck\".");
    file->reference = job->deck.file.reference;
    file->includes = job->deck.file.includes;
}

/* A shape */

static void read_outline(struct job *job, struct node node, const struct key *key, void *owner)
{
    struct shape *outline = key_value(key, owner);
    outline->name = job_keep_text(job, "outline");
    key_object.read(job, node, key, owner);
}

static json_t *write_outline(const struct key *key, const void *owner, const json_t *given)
{
    return key_object.write(key, owner, given);
}

static json_t *describe_outline(const struct key *key, json_t *definitions)
{
    return key_object.describe(key, definitions);
}

static const struct key_type key_outline = {read_outline, write_outline, describe_outline};

static const struct key shape_keys[] = {
    {"type", &key_mesh_type, .flags = KEY_DEFAULTED, .words = WORDS("shape")},
    {"outline", &key_outline, MESH(outline), .required = "a circle, polygon, box or cylinder",
     .section = &shape_section},
    {"holes", &key_list, MESH(holes), "Each names a boundary.", .most = JOB_MAX_SHAPES,
     .second_offset = MESH(hole_count), .section = &shape_section, .stem = "hole"},
    {"regions", &key_list, MESH(regions), "Later ones cover earlier ones.", .most = JOB_MAX_SHAPES,
     .second_offset = MESH(region_count), .section = &shape_section, .stem = "region"},
    {"cells", &key_integer, MESH(target_cells), "About how many.", KEY_DEFAULTED,
     .least = MIN_SHAPE_CELLS, .most = JOB_MAX_CELLS, .fallback = DEFAULT_SHAPE_CELLS},
    {"align", &key_boolean, MESH(align), "Whether the cells are aligned with the anisotropy.",
     KEY_DEFAULTED, .fallback = true},
    {0},
};

static bool check_dimensions(struct node list, const struct shape *shapes, int count, int dimension)
{
    bool agree = true;
    for (int i = 0; i < count; i++) {
        if (shape_dimension(&shapes[i]) == dimension)
            continue;
        node_refuse(node_item(list, i), "The shape \"%.64s\" is %dD, and the outline is not.",
                    shapes[i].name, shape_dimension(&shapes[i]));
        agree = false;
    }
    return agree;
}

static void finish_shapes(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job;
    if (!is_clean)
        return;
    const struct job_mesh *mesh = owner;
    int dimension = shape_dimension(&mesh->outline);
    bool holes_agree =
        check_dimensions(node_member(node, "holes"), mesh->holes, mesh->hole_count, dimension);
    bool regions_agree = check_dimensions(node_member(node, "regions"), mesh->regions,
                                          mesh->region_count, dimension);
    if (holes_agree && regions_agree)
        check_geometry(mesh, node.findings);
}

/* The choice among the three */

static const struct section mesh_sections[] = {
    [MESH_BOX] = {box_keys, "box_mesh", "A box with the sides xmin to zmax.", .finish = finish_box},
    [MESH_FILE] = {file_keys, "file_mesh", "A mesh or a reservoir grid in a file.",
                   .finish = finish_file},
    [MESH_SHAPE] = {shape_keys, "shape_mesh", "A geometry that Gmsh meshes on the worker.",
                    .finish = finish_shapes},
};

/* Without a "type", the other keys tell. */
static enum mesh_kind guess_kind(struct node node)
{
    if (node_member(node, "outline").value)
        return MESH_SHAPE;
    return node_member(node, "size").value ? MESH_BOX : MESH_FILE;
}

static void read_mesh(struct job *job, struct node node, const struct key *key, void *owner)
{
    struct job_mesh *mesh = key_value(key, owner);
    struct node type = node_member(node, "type");
    mesh->kind = node_choice(type, WORDS("box", "file", "shape"), guess_kind(node));
    if (node.value && !json_is_object(node.value)) {
        node_refuse(node, "Give an object, such as {\"file\": \"model.msh\"}.");
        return;
    }

    size_t mistakes = node_mistake_count(node);
    section_read(job, node, &mesh_sections[mesh->kind], mesh);
    mesh->is_valid = mistakes == node_mistake_count(node) && !findings_are_full(node.findings);
}

static json_t *write_mesh(const struct key *key, const void *owner, const json_t *given)
{
    const struct job_mesh *mesh = key_value(key, owner);
    return unless_empty(section_write(&mesh_sections[mesh->kind], mesh, given));
}

static json_t *describe_mesh(const struct key *key, json_t *definitions)
{
    (void)key;
    json_t *forms = json_array();
    for (int kind = MESH_BOX; kind <= MESH_SHAPE; kind++)
        json_array_append_new(forms, section_describe(&mesh_sections[kind], definitions));
    return json_pack("{so}", "anyOf", forms);
}

const struct key_type key_mesh = {read_mesh, write_mesh, describe_mesh};
