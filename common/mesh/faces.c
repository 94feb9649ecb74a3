/* Matches the sides of cells by bucketing them under their least node. */
#include "mesh/faces.h"

#include "base/memory.h"

#include <stdint.h>
#include <string.h>

static inline void order_pair(int *a, int *b)
{
    int low = *a < *b ? *a : *b, high = *a < *b ? *b : *a;
    *a = low;
    *b = high;
}

static inline void order_nodes(int dimension, int nodes[3])
{
    order_pair(&nodes[0], &nodes[1]);
    if (dimension == 2) {
        nodes[2] = -1;
        return;
    }
    order_pair(&nodes[1], &nodes[2]);
    order_pair(&nodes[0], &nodes[1]);
}

static inline void nodes_opposite(int dimension, const int cell[], int corner, int nodes[3])
{
    nodes[0] = cell[corner < 1];
    nodes[1] = cell[1 + (corner < 2)];
    nodes[2] = dimension == 3 ? cell[2 + (corner < 3)] : -1;
    order_nodes(dimension, nodes);
}

void faces_side_nodes(const struct mesh *mesh, int side, int nodes[3])
{
    int corner = side % (mesh->dimension + 1);
    nodes_opposite(mesh->dimension, &mesh->cells[side - corner], corner, nodes);
}

struct bucketed {
    int second, third, side;
};

/* On return, the sides whose least node is n are sides[start[n]] up to sides[start[n + 1]]. */
static struct bucketed *fill_buckets(const struct mesh *mesh, int start[])
{
    int dim = mesh->dimension, count = mesh->cell_count * (dim + 1), nodes[3];
    struct bucketed *sides = NEW(struct bucketed, count);
    for (int first = 0; first < count; first += dim + 1)
        for (int k = 0; k <= dim; k++) {
            nodes_opposite(dim, &mesh->cells[first], k, nodes);
            start[nodes[0] + 2]++;
        }
    for (int n = 0; n < mesh->node_count; n++)
        start[n + 2] += start[n + 1];
    for (int first = 0; first < count; first += dim + 1)
        for (int k = 0; k <= dim; k++) {
            nodes_opposite(dim, &mesh->cells[first], k, nodes);
            sides[start[nodes[0] + 1]++] = (struct bucketed){nodes[1], nodes[2], first + k};
        }
    return sides;
}

/* Pairs equal faces through an open hash table with room for twice the bucket. Returns a side that
 * is the third of its face, or -1. */
static int match_bucket(const struct bucketed sides[], int count, int table[], int opposite[])
{
    uint32_t mask = 3;
    while (mask < 2 * (uint32_t)count)
        mask = 2 * mask + 1;
    memset(table, 0xff, (mask + 1) * sizeof *table);
    for (int i = 0; i < count; i++) {
        const struct bucketed *own = &sides[i];
        uint32_t at = ((uint32_t)own->second * 0x9e3779b1U + (uint32_t)own->third * 0x85ebca6bU);
        for (at = (at >> 11 ^ at) & mask; table[at] >= 0; at = (at + 1) & mask)
            if (sides[table[at]].second == own->second && sides[table[at]].third == own->third)
                break;
        if (table[at] < 0) {
            table[at] = i;
            opposite[own->side] = -1;
            continue;
        }
        int other = sides[table[at]].side;
        if (opposite[other] >= 0)
            return own->side;
        opposite[other] = own->side;
        opposite[own->side] = other;
    }
    return -1;
}

int faces_refuse_crowded(const struct mesh *mesh, int cell, struct error *err)
{
    return error_set(
        err, ERROR_INVALID, "/mesh",
        "Cell %d shares a face with two or more other cells, so cells overlap there. Remove "
        "the overlapping parts and mesh again.",
        1 + mesh_source_cell(mesh, cell));
}

int *faces_match(const struct mesh *mesh, struct error *err)
{
    int *start = NEW(int, (size_t)mesh->node_count + 2), widest = 0, crowded = -1;
    struct bucketed *sides = fill_buckets(mesh, start);
    for (int n = 0; n < mesh->node_count; n++)
        if (start[n + 1] - start[n] > widest)
            widest = start[n + 1] - start[n];
    int *table = NEW(int, 4 * (size_t)widest + 4);
    int *opposite = memory_new((size_t)mesh->cell_count * (mesh->dimension + 1), sizeof(int));
    for (int n = 0; n < mesh->node_count && crowded < 0; n++)
        crowded = match_bucket(&sides[start[n]], start[n + 1] - start[n], table, opposite);
    free(table);
    free(sides);
    free(start);
    if (crowded < 0)
        return opposite;
    faces_refuse_crowded(mesh, crowded / (mesh->dimension + 1), err);
    free(opposite);
    return NULL;
}

static int compare_nodes(const void *left, const void *right)
{
    const int *a = left, *b = right;
    for (int k = 0; k < 3; k++)
        if (a[k] != b[k])
            return a[k] < b[k] ? -1 : 1;
    return 0;
}

struct boundary_index faces_index_boundary(const struct mesh *mesh, const int opposite[])
{
    int sides = mesh->cell_count * (mesh->dimension + 1), count = 0;
    for (int side = 0; side < sides; side++)
        count += opposite[side] < 0;
    struct boundary_index index = {0, NEW(struct boundary_side, count)};
    for (int side = 0; side < sides; side++)
        if (opposite[side] < 0) {
            faces_side_nodes(mesh, side, index.sides[index.count].nodes);
            index.sides[index.count++].side = side;
        }
    qsort(index.sides, count, sizeof *index.sides, compare_nodes);
    return index;
}

int faces_find(const struct mesh *mesh, const struct boundary_index *index, const int nodes[])
{
    int key[3] = {nodes[0], nodes[1], mesh->dimension == 3 ? nodes[2] : -1};
    order_nodes(mesh->dimension, key);
    const struct boundary_side *found =
        bsearch(key, index->sides, index->count, sizeof *index->sides, compare_nodes);
    return found ? (int)(found - index->sides) : -1;
}

/* Numbers the faces in the order of their first sides, turning `opposite` into of_cell. */
static void number_faces(struct mesh *mesh, int opposite[])
{
    struct mesh_faces *faces = &mesh->faces;
    int width = mesh->dimension + 1, side_count = mesh->cell_count * width, boundary_count = 0;
    for (int side = 0; side < side_count; side++)
        boundary_count += opposite[side] < 0;
    faces->cells = memory_new(((size_t)side_count + boundary_count) / 2, sizeof *faces->cells);
    faces->of_cell = opposite;

    for (int cell = 0, side = 0; cell < mesh->cell_count; cell++) {
        for (int k = 0; k < width; k++, side++) {
            int other = opposite[side];
            if (other >= 0 && other < side) {
                faces->of_cell[side] = faces->of_cell[other];
                faces->cells[faces->of_cell[side]][1] = cell;
            } else {
                faces->cells[faces->count][0] = cell;
                faces->cells[faces->count][1] = -1;
                faces->of_cell[side] = faces->count++;
            }
        }
    }
}

/* The sides whose nodes all lie in some group of faces, ordered for faces_find. */
static struct boundary_index index_grouped_sides(const struct mesh *mesh)
{
    int dim = mesh->dimension;
    bool *is_grouped = NEW(bool, mesh->node_count);
    for (const struct mesh_group *g = mesh->groups; g < mesh->groups + mesh->group_count; g++)
        for (size_t i = 0; g->dimension < dim && i < (size_t)g->count * dim; i++)
            is_grouped[g->members[i]] = true;

    size_t capacity = 1;
    struct boundary_index index = {0, NEW(struct boundary_side, capacity)};
    for (int first = 0; first < mesh->cell_count * (dim + 1); first += dim + 1) {
        int grouped = 0;
        for (int k = 0; k <= dim; k++)
            grouped += is_grouped[mesh->cells[first + k]];
        for (int k = 0; grouped >= dim && k <= dim; k++) {
            if (grouped - is_grouped[mesh->cells[first + k]] < dim)
                continue;
            index.sides =
                memory_reserve(index.sides, &capacity, index.count + 1, sizeof *index.sides);
            faces_side_nodes(mesh, first + k, index.sides[index.count].nodes);
            index.sides[index.count++].side = first + k;
        }
    }
    free(is_grouped);
    qsort(index.sides, index.count, sizeof *index.sides, compare_nodes);
    return index;
}

static void find_group_faces(struct mesh *mesh)
{
    struct boundary_index index = index_grouped_sides(mesh);
    for (struct mesh_group *g = mesh->groups; g < mesh->groups + mesh->group_count; g++) {
        if (g->dimension == mesh->dimension)
            continue;
        g->faces = memory_resize(g->faces, (size_t)g->count + 1, sizeof *g->faces);
        g->face_count = 0;
        for (size_t m = 0; m < (size_t)g->count; m++) {
            int place = faces_find(mesh, &index, g->members + m * mesh->dimension);
            if (place >= 0)
                g->faces[g->face_count++] = mesh->faces.of_cell[index.sides[place].side];
        }
        g->stray_count = g->count - g->face_count;
    }
    free(index.sides);
}

int mesh_connect(struct mesh *mesh, struct error *err)
{
    assert(mesh_is_simplicial(mesh));
    mesh_clear_faces(mesh);
    int *opposite = faces_match(mesh, err);
    if (!opposite)
        return -1;
    number_faces(mesh, opposite);
    if (mesh->group_count)
        find_group_faces(mesh);
    return 0;
}
