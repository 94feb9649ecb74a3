/* Dropping cells from a mesh. A `place` array gives each item's new index, or -1. */
#include "mesh/mesh.h"

#include "base/memory.h"
#include "mesh/vec3.h"

#include <string.h>

/* Moves the kept items of an array, which may be NULL, to its front. */
static void keep_items(void *items, size_t size, int count, const int place[])
{
    for (int i = 0; items && i < count; i++)
        if (place[i] >= 0)
            memmove((char *)items + place[i] * size, (char *)items + i * size, size);
}

/* The same for rows of unequal length, or of `width` items each if start is NULL. */
static void keep_rows(void *items, size_t size, const int *start, int width, int count,
                      const int place[])
{
    if (!start) {
        keep_items(items, width * size, count, place);
        return;
    }
    char *end = items;
    for (int i = 0; items && i < count; i++) {
        if (place[i] < 0)
            continue;
        size_t bytes = (start[i + 1] - start[i]) * size;
        memmove(end, (char *)items + start[i] * size, bytes);
        end += bytes;
    }
}

/* Follows keep_rows, for the starts themselves. */
static void keep_starts(int *start, int count, const int place[])
{
    for (int i = 0, from = 0; start && i < count; i++) {
        int to = start[i + 1];
        if (place[i] >= 0)
            start[place[i] + 1] = start[place[i]] + to - from;
        from = to;
    }
}

/* Renumbers a list whose members are `width` indices each, and returns how many members remain. */
static int keep_members(int members[], int count, size_t width, const int place[])
{
    int kept = 0;
    for (size_t m = 0; m < (size_t)count; m++) {
        bool stays = true;
        for (size_t i = 0; i < width; i++) {
            members[kept * width + i] = place[members[m * width + i]];
            stays &= members[kept * width + i] >= 0;
        }
        kept += stays;
    }
    return kept;
}

/* Renumbers the cells of a face, and returns whether it is still a face. */
static bool update_face(struct mesh_faces *faces, int face, const int cell_place[])
{
    int *cells = faces->cells[face];
    bool was_inner = cells[1] >= 0;
    cells[0] = cell_place[cells[0]];
    cells[1] = was_inner ? cell_place[cells[1]] : -1;
    if (!was_inner || (cells[0] < 0) == (cells[1] < 0))
        return cells[0] >= 0;

    if (cells[0] < 0) {
        cells[0] = cells[1];
        cells[1] = -1;
        if (faces->normal)
            vec3_scale(faces->normal[face], -1);
    }
    if (faces->values[FACE_RESISTANCE])
        faces->values[FACE_RESISTANCE][face] = 0;
    if (faces->values[FACE_TRANSMISSIBILITY])
        faces->values[FACE_TRANSMISSIBILITY][face] = NAN;
    return !faces->normal || vec3_norm(faces->normal[face]) > 0;
}

/* A kept cell loses a side only where a connection with no face led to a dropped cell. */
static void keep_sides(struct mesh *mesh, const int cell_place[], const int face_place[])
{
    struct mesh_faces *faces = &mesh->faces;
    int kept = 0, first = 0;
    for (int c = 0; c < mesh->cell_count; c++) {
        int end = mesh_first_side(mesh, c + 1);
        for (int side = first; cell_place[c] >= 0 && side < end; side++) {
            int face = face_place[faces->of_cell[side]];
            if (face < 0)
                continue;
            if (faces->shape_side)
                faces->shape_side[kept] = faces->shape_side[side];
            faces->of_cell[kept++] = face;
        }
        if (faces->start && cell_place[c] >= 0)
            faces->start[cell_place[c] + 1] = kept;
        first = end;
    }
}

static void keep_faces(struct mesh *mesh, const int cell_place[])
{
    struct mesh_faces *faces = &mesh->faces;
    int total = faces->count, *place = NEW(int, total);
    faces->count = 0;
    for (int f = 0; f < total; f++)
        place[f] = update_face(faces, f, cell_place) ? faces->count++ : -1;

    keep_sides(mesh, cell_place, place);
    keep_items(faces->cells, sizeof *faces->cells, total, place);
    keep_items(faces->normal, sizeof *faces->normal, total, place);
    keep_items(faces->centroid, sizeof *faces->centroid, total, place);
    for (int p = 0; p < FACE_PROPERTY_COUNT; p++)
        keep_items(faces->values[p], sizeof(double), total, place);

    for (struct mesh_group *g = mesh->groups; g < mesh->groups + mesh->group_count; g++) {
        int kept = keep_members(g->faces, g->face_count, 1, place);
        g->stray_count += g->face_count - kept;
        g->face_count = kept;
    }
    free(place);
}

static void keep_cell_data(struct mesh *mesh, const int place[])
{
    int total = mesh->cell_count;
    if (!mesh->source_cell) {
        mesh->source_cell = NEW(int, total);
        for (int c = 0; c < total; c++)
            mesh->source_cell[c] = c;
    }
    keep_items(mesh->source_cell, sizeof(int), total, place);
    keep_items(mesh->shapes, sizeof *mesh->shapes, total, place);
    keep_items(mesh->volumes, sizeof *mesh->volumes, total, place);
    keep_items(mesh->centroids, sizeof *mesh->centroids, total, place);
    keep_rows(mesh->cells, sizeof(int), mesh->cell_start, mesh->dimension + 1, total, place);
    keep_starts(mesh->cell_start, total, place);
    keep_rows(mesh->polyhedra, sizeof(int), mesh->polyhedron_start, 0, total, place);
    keep_starts(mesh->polyhedron_start, total, place);

    for (struct mesh_group *g = mesh->groups; g < mesh->groups + mesh->group_count; g++)
        if (g->dimension == mesh->dimension)
            g->count = keep_members(g->members, g->count, 1, place);
}

static void renumber_polyhedra(struct mesh *mesh, const int node_place[])
{
    for (int c = 0; c < mesh->cell_count; c++) {
        int *entry = mesh->polyhedra + mesh->polyhedron_start[c];
        int side_count = mesh->shapes[c] == CELL_POLYHEDRON ? *entry++ : 0;
        for (int s = 0; s < side_count; s++) {
            keep_members(entry + 1, entry[0], 1, node_place);
            entry += 1 + entry[0];
        }
    }
}

static void keep_used_nodes(struct mesh *mesh)
{
    int total = mesh->node_count, *place = NEW(int, total);
    int corner_count = mesh_first_corner(mesh, mesh->cell_count);
    for (int i = 0; i < corner_count; i++)
        place[mesh->cells[i]] = 1;
    mesh->node_count = 0;
    for (int n = 0; n < total; n++)
        place[n] = place[n] ? mesh->node_count++ : -1;

    keep_items(mesh->nodes, mesh->dimension * sizeof(double), total, place);
    keep_members(mesh->cells, corner_count, 1, place);
    if (mesh->polyhedra)
        renumber_polyhedra(mesh, place);
    for (struct mesh_group *g = mesh->groups; g < mesh->groups + mesh->group_count; g++)
        if (g->dimension < mesh->dimension)
            g->count = keep_members(g->members, g->count, mesh->dimension, place);
    free(place);
}

void mesh_keep_cells(struct mesh *mesh, const bool keep[])
{
    int *place = NEW(int, mesh->cell_count), kept = 0;
    for (int c = 0; c < mesh->cell_count; c++)
        place[c] = keep[c] ? kept++ : -1;
    if (mesh->faces.count)
        keep_faces(mesh, place);
    keep_cell_data(mesh, place);
    mesh->cell_count = kept;
    keep_used_nodes(mesh);
    free(place);
}
