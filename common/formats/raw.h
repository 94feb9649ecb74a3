/* A mesh as a file gives it: points in space, and elements of any shape and dimension. Each reader
 * fills one, and raw_to_mesh does everything that the formats have in common. */
#pragma once

#include "formats/split.h"
#include "mesh/mesh.h"

#include <stdint.h>

struct raw_element {
    int64_t id; /* The file's number for it. */
    int first;  /* Of its corners. */
    unsigned short corner_count;
    unsigned char shape; /* enum element_shape */
};

struct raw_group {
    char *name;
    int tag, dimension;
    int *elements;
    size_t count, capacity;
};

struct raw_array {
    char *name;
    int components;
    size_t count, capacity; /* Of elements that have values. */
    int *elements;     /* Which they are, with -1 for one to skip; NULL for the first `count`. */
    double *values;    /* [count][components] */
    bool is_on_points; /* Then `elements` are points, until raw_to_mesh averages the values. */
};

/* Start from {0}. */
struct raw_mesh {
    double (*points)[3];
    struct raw_element *elements;
    int *corners;
    struct raw_group *groups;
    struct raw_array *arrays;
    size_t point_count, element_count, corner_count, group_count, array_count;
    size_t point_capacity, element_capacity, corner_capacity, group_capacity, array_capacity;

    /* A polyhedron's entries are the number of its sides and then, for each, the number of its
     * corners and their places among the element's corners. Sides may turn either way. */
    int *sides;
    int *first_side_entry; /* [element] into sides; set only for polyhedra. */
    size_t side_entry_count, side_entry_capacity, first_side_entry_capacity;

    bool whole_cells;         /* As in a file_request. */
    bool keeps_cracks;        /* Different points at one place are meant, and are not merged. */
    bool is_single_precision; /* The file says so of its points. */
    bool is_curved;           /* Some element had nodes besides its corners. */
    /* For a reservoir grid, its size. Then a cell's id is its position in the grid, from 0. */
    int grid[3];
};

void raw_clear(struct raw_mesh *raw);

/* Makes room for that many more points, or elements and corners, within the limits. */
int raw_reserve_points(struct raw_mesh *raw, size_t count, struct error *err);
int raw_reserve_elements(struct raw_mesh *raw, size_t count, size_t corners, struct error *err);

/* Each adds an element, for which there must be room, and returns where its corners go. */
static inline int *raw_add_sized_element(struct raw_mesh *raw, enum element_shape shape, int64_t id,
                                         int corner_count)
{
    int first = (int)raw->corner_count;
    raw->elements[raw->element_count++] = (struct raw_element){
        .id = id, .first = first, .corner_count = corner_count, .shape = shape};
    raw->corner_count += (size_t)corner_count;
    return raw->corners + first;
}

static inline int *raw_add_element(struct raw_mesh *raw, enum element_shape shape, int64_t id)
{
    return raw_add_sized_element(raw, shape, id, element_types[shape].corner_count);
}

/* Adds a polyhedron from entries as in `sides`, but with points for corners. They must be sound,
 * and within the limits of one polyhedron. */
int raw_add_polyhedron(struct raw_mesh *raw, int64_t id, const int entries[], int entry_count,
                       struct error *err);

/* Adds an empty group. The pointer holds until the next is added. NULL past the limit. */
struct raw_group *raw_add_group(struct raw_mesh *raw, int dimension, int tag, struct error *err);

/* The same for an array, except that one with that name and shape is found if there is one. */
struct raw_array *raw_claim_array(struct raw_mesh *raw, const char *name, int components,
                                  struct error *err);

struct raw_array *raw_claim_point_array(struct raw_mesh *raw, const char *name, int components,
                                        struct error *err);

/* Makes room for the values of that many more elements. */
void raw_array_reserve(struct raw_array *array, size_t count);

void raw_group_add(struct raw_group *group, size_t first_element, size_t count);

int raw_dimension(const struct raw_mesh *raw);

/* Among the cell arrays; NULL if there is none. Names match whatever their case. */
const struct raw_array *raw_find_array(const struct raw_mesh *raw, const char *name);

/* Makes a group for each whole number in the array, in place of the regions so far. */
int raw_group_by(struct raw_mesh *raw, const struct raw_array *array, struct error *err);

/* Takes the elements of the highest dimension as the cells, each once. Finds the plane of a 2D
 * mesh, multiplies lengths by scale, orients the cells, drops unused points, and finds the faces.
 *
 * Unless raw is a reservoir grid, it also merges duplicate points, joins cells that touch, and
 * checks for overlaps and gaps. The cells are split into simplices unless whole_cells is set, or
 * those would not conform; in that case is_nonconforming is set. Adds only warnings to findings. */
struct mesh *raw_to_mesh(struct raw_mesh *raw, double scale, struct findings *findings,
                         struct error *err);
