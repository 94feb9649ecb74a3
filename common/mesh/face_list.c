/* From a list of faces to the sides of each cell. */
#include "mesh/face_list.h"

#include "base/memory.h"
#include "mesh/vec3.h"

static void resize(struct face_list *list, size_t capacity)
{
    list->capacity = capacity;
    list->cells = memory_resize(list->cells, capacity, sizeof *list->cells);
    list->shape_sides = memory_resize(list->shape_sides, capacity, sizeof *list->shape_sides);
    list->normal = memory_resize(list->normal, capacity, sizeof *list->normal);
    list->centroid = memory_resize(list->centroid, capacity, sizeof *list->centroid);
}

int face_list_add(struct face_list *list, const int cells[2], const int shape_sides[2],
                  const double normal[3], const double centroid[3])
{
    assert(cells[0] >= 0 && cells[0] != cells[1]);
    if ((size_t)list->count == list->capacity)
        resize(list, 2 * list->capacity + 64);
    int face = list->count++;
    for (int k = 0; k < 2; k++) {
        list->cells[face][k] = cells[k];
        list->shape_sides[face][k] = (unsigned char)shape_sides[k];
    }
    vec3_copy(list->normal[face], normal);
    vec3_copy(list->centroid[face], centroid);
    return face;
}

void face_list_finish(struct face_list *list, struct mesh *mesh)
{
    struct mesh_faces *faces = &mesh->faces;
    assert(!faces->cells && !mesh_is_simplicial(mesh));
    resize(list, (size_t)list->count + 1);

    /* A counting sort, in which start[cell + 1] is the cell's cursor. */
    int *start = NEW(int, (size_t)mesh->cell_count + 2);
    for (int f = 0; f < list->count; f++)
        for (int k = 0; k < 2 && list->cells[f][k] >= 0; k++)
            start[list->cells[f][k] + 2]++;
    for (int c = 0; c < mesh->cell_count; c++)
        start[c + 2] += start[c + 1];
    faces->of_cell = NEW(int, start[mesh->cell_count + 1]);
    faces->shape_side = NEW(unsigned char, start[mesh->cell_count + 1]);
    for (int f = 0; f < list->count; f++) {
        for (int k = 0; k < 2 && list->cells[f][k] >= 0; k++) {
            int side = start[list->cells[f][k] + 1]++;
            faces->of_cell[side] = f;
            faces->shape_side[side] = list->shape_sides[f][k];
        }
    }

    faces->count = list->count;
    faces->start = start;
    faces->cells = list->cells;
    faces->normal = list->normal;
    faces->centroid = list->centroid;
    free(list->shape_sides);
    *list = (struct face_list){0};
}

void face_list_clear(struct face_list *list)
{
    free(list->cells);
    free(list->shape_sides);
    free(list->normal);
    free(list->centroid);
    *list = (struct face_list){0};
}
