/* Filling a raw mesh, within the limits. */
#include "formats/raw.h"

#include "base/memory.h"
#include "formats/index.h"
#include "formats/limits.h"

#include <limits.h>
#include <math.h>
#include <string.h>

void raw_clear(struct raw_mesh *raw)
{
    for (size_t g = 0; g < raw->group_count; g++) {
        free(raw->groups[g].name);
        free(raw->groups[g].elements);
    }
    for (size_t a = 0; a < raw->array_count; a++) {
        free(raw->arrays[a].name);
        free(raw->arrays[a].elements);
        free(raw->arrays[a].values);
    }
    free(raw->points);
    free(raw->elements);
    free(raw->corners);
    free(raw->sides);
    free(raw->first_side_entry);
    free(raw->groups);
    free(raw->arrays);
    *raw = (struct raw_mesh){0};
}

static int check_limit(size_t present, size_t added, int limit, const char *things,
                       struct error *err)
{
    if (added <= (size_t)limit - present)
        return 0;
    return error_set(err, ERROR_TOO_LARGE, "", "The mesh has more than %d %s, which is the limit.",
                     limit, things);
}

int raw_reserve_points(struct raw_mesh *raw, size_t count, struct error *err)
{
    if (check_limit(raw->point_count, count, LIMIT_NODES, "nodes", err))
        return -1;
    raw->points = memory_reserve(raw->points, &raw->point_capacity, raw->point_count + count,
                                 sizeof *raw->points);
    return 0;
}

int raw_reserve_elements(struct raw_mesh *raw, size_t count, size_t corners, struct error *err)
{
    if (check_limit(raw->element_count, count, LIMIT_CELLS, "elements", err) ||
        check_limit(raw->corner_count + raw->side_entry_count, corners, LIMIT_CORNERS,
                    "corners of elements", err))
        return -1;
    raw->elements = memory_reserve(raw->elements, &raw->element_capacity,
                                   raw->element_count + count, sizeof *raw->elements);
    raw->corners = memory_reserve(raw->corners, &raw->corner_capacity, raw->corner_count + corners,
                                  sizeof *raw->corners);
    return 0;
}

int raw_add_polyhedron(struct raw_mesh *raw, int64_t id, const int entries[], int entry_count,
                       struct error *err)
{
    assert(entry_count <= LIMIT_POLYHEDRON_ENTRIES);
    if (raw_reserve_elements(raw, 1, 2 * (size_t)entry_count, err))
        return -1;
    raw->first_side_entry = memory_reserve(raw->first_side_entry, &raw->first_side_entry_capacity,
                                           raw->element_count + 1, sizeof(int));
    raw->first_side_entry[raw->element_count] = (int)raw->side_entry_count;
    raw->sides = memory_reserve(raw->sides, &raw->side_entry_capacity,
                                raw->side_entry_count + entry_count, sizeof(int));
    int *sides = memcpy(raw->sides + raw->side_entry_count, entries, entry_count * sizeof(int));
    raw->side_entry_count += entry_count;

    int *corners = raw->corners + raw->corner_count, corner_count = 0;
    for (int *side = sides + 1; side < sides + entry_count; side += 1 + side[0]) {
        for (int i = 1; i <= side[0]; i++) {
            int place = 0;
            while (place < corner_count && corners[place] != side[i])
                place++;
            if (place == corner_count)
                corners[corner_count++] = side[i];
            side[i] = place;
        }
    }
    raw_add_sized_element(raw, ELEMENT_POLYHEDRON, id, corner_count);
    return 0;
}

struct raw_group *raw_add_group(struct raw_mesh *raw, int dimension, int tag, struct error *err)
{
    if (check_limit(raw->group_count, 1, LIMIT_GROUPS, "groups", err))
        return NULL;
    raw->groups = memory_reserve(raw->groups, &raw->group_capacity, raw->group_count + 1,
                                 sizeof *raw->groups);
    raw->groups[raw->group_count] = (struct raw_group){.dimension = dimension, .tag = tag};
    return &raw->groups[raw->group_count++];
}

static struct raw_array *claim_array(struct raw_mesh *raw, const char *name, int components,
                                     bool is_on_points, struct error *err)
{
    size_t alike = 0;
    for (size_t a = 0; a < raw->array_count; a++) {
        struct raw_array *array = &raw->arrays[a];
        if (array->is_on_points != is_on_points)
            continue;
        if (array->components == components && strcmp(array->name, name) == 0)
            return array;
        alike++;
    }
    if (check_limit(alike, 1, LIMIT_ARRAYS, is_on_points ? "point arrays" : "cell arrays", err))
        return NULL;
    raw->arrays = memory_reserve(raw->arrays, &raw->array_capacity, raw->array_count + 1,
                                 sizeof *raw->arrays);
    raw->arrays[raw->array_count] = (struct raw_array){
        .name = memory_copy_text(name), .components = components, .is_on_points = is_on_points};
    return &raw->arrays[raw->array_count++];
}

struct raw_array *raw_claim_array(struct raw_mesh *raw, const char *name, int components,
                                  struct error *err)
{
    return claim_array(raw, name, components, false, err);
}

struct raw_array *raw_claim_point_array(struct raw_mesh *raw, const char *name, int components,
                                        struct error *err)
{
    return claim_array(raw, name, components, true, err);
}

void raw_array_reserve(struct raw_array *array, size_t count)
{
    size_t needed = array->count + count, capacity = array->capacity;
    array->elements = memory_reserve(array->elements, &capacity, needed, sizeof(int));
    array->values =
        memory_reserve(array->values, &array->capacity, needed, array->components * sizeof(double));
}

void raw_group_add(struct raw_group *group, size_t first_element, size_t count)
{
    group->elements = memory_reserve(group->elements, &group->capacity, group->count + count,
                                     sizeof *group->elements);
    for (size_t i = 0; i < count; i++)
        group->elements[group->count++] = (int)(first_element + i);
}

int raw_dimension(const struct raw_mesh *raw)
{
    int dimension = 0;
    for (size_t e = 0; e < raw->element_count && dimension < 3; e++)
        if (element_types[raw->elements[e].shape].dimension > dimension)
            dimension = element_types[raw->elements[e].shape].dimension;
    return dimension;
}

const struct raw_array *raw_find_array(const struct raw_mesh *raw, const char *name)
{
    for (size_t a = 0; a < raw->array_count; a++)
        if (!raw->arrays[a].is_on_points && strcasecmp(raw->arrays[a].name, name) == 0)
            return &raw->arrays[a];
    return NULL;
}

static int check_labels(const struct raw_array *array, struct error *err)
{
    bool is_whole = array->components == 1;
    for (size_t i = 0; is_whole && i < array->count; i++)
        is_whole = isnan(array->values[i]) ||
                   (fabs(array->values[i]) < INT_MAX && array->values[i] == rint(array->values[i]));
    if (is_whole)
        return 0;
    return error_set(err, ERROR_INVALID, "/mesh/regions",
                     "The array \"%s\" cannot give regions: it needs one whole number a cell.",
                     array->name);
}

int raw_group_by(struct raw_mesh *raw, const struct raw_array *array, struct error *err)
{
    if (check_labels(array, err))
        return -1;
    int top = raw_dimension(raw), status = 0;
    bool has_faces = false;
    for (size_t g = 0; g < raw->group_count; g++) {
        if (raw->groups[g].dimension == top)
            raw->groups[g].count = 0;
        has_faces |= raw->groups[g].count > 0;
    }
    struct index groups = {0};
    for (size_t i = 0; i < array->count && !status; i++) {
        int e = array->elements ? array->elements[i] : (int)i;
        if (e < 0 || isnan(array->values[i]))
            continue;
        int dimension = element_types[raw->elements[e].shape].dimension;
        int tag = (int)array->values[i];
        if (dimension < top && has_faces)
            continue;
        size_t g = (size_t)index_add(&groups, 4 * (int64_t)tag + dimension, (int)raw->group_count);
        if (g == raw->group_count && !raw_add_group(raw, dimension, tag, err))
            status = -1;
        else
            raw_group_add(&raw->groups[g], (size_t)e, 1);
        if (!status && tag <= 0 && !raw->groups[g].name)
            raw->groups[g].name = memory_format("%d", tag);
    }
    index_clear(&groups);
    return status;
}
