/* Buckets the shape sides under their least node, ordered by a hash of their set of nodes. */
#include "mesh/side_index.h"

#include "base/memory.h"
#include "mesh/face_list.h"
#include "mesh/faces.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

#include <stdint.h>

struct entry {
    uint32_t hash;
    int cell, shape_side;
    int face; /* -1 until it has one. */
};

struct side_index {
    const struct mesh *mesh;
    size_t *start; /* [node_count + 1] into entries. */
    struct entry *entries;
};

/* Returns the least node. The hash is a sum, so that the nodes' order does not matter. */
static int make_key(const int nodes[], int count, uint32_t *hash)
{
    int least = nodes[0];
    *hash = 0;
    for (int i = 0; i < count; i++) {
        uint64_t mixed = ((uint64_t)nodes[i] + 1) * 0x9e3779b97f4a7c15;
        *hash += (uint32_t)((mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9 >> 32);
        least = nodes[i] < least ? nodes[i] : least;
    }
    return least;
}

static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left, *b = right;
    if (a->hash != b->hash)
        return a->hash < b->hash ? -1 : 1;
    return a->cell != b->cell ? a->cell - b->cell : a->shape_side - b->shape_side;
}

/* One pass of a counting sort: counts the sides while there are no entries, and then stores them.
 * start[node + 1] is the node's cursor. */
static void sort_sides(struct side_index *index)
{
    const struct mesh *mesh = index->mesh;
    int nodes[MAX_POLYGON_CORNERS];
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        for (int s = 0, sides = shape_side_count(mesh, cell); s < sides; s++) {
            int count = shape_side_loop(mesh, cell, s, nodes);
            if (count < mesh->dimension)
                continue;
            struct entry entry = {.cell = cell, .shape_side = s, .face = -1};
            int least = make_key(nodes, count, &entry.hash);
            if (index->entries)
                index->entries[index->start[least + 1]++] = entry;
            else
                index->start[least + 2]++;
        }
    }
}

struct side_index *side_index_create(const struct mesh *mesh)
{
    struct side_index *index = NEW(struct side_index, 1);
    index->mesh = mesh;
    size_t *start = index->start = NEW(size_t, (size_t)mesh->node_count + 2);
    sort_sides(index);
    for (int n = 0; n < mesh->node_count; n++)
        start[n + 2] += start[n + 1];
    index->entries = NEW(struct entry, start[mesh->node_count + 1]);
    sort_sides(index);
    for (int n = 0; n < mesh->node_count; n++)
        qsort(index->entries + start[n], start[n + 1] - start[n], sizeof *index->entries,
              compare_entries);
    return index;
}

void side_index_destroy(struct side_index *index)
{
    if (!index)
        return;
    free(index->start);
    free(index->entries);
    free(index);
}

/* Finds up to `wanted` entries with these nodes, in the order of their cells. Returns how many. */
static int find_entries(const struct side_index *index, const int nodes[], int count,
                        struct entry *found[], int wanted)
{
    uint32_t hash;
    int least = make_key(nodes, count, &hash), found_count = 0, other[MAX_POLYGON_CORNERS];
    size_t low = index->start[least], end = index->start[least + 1];
    for (size_t high = end; low < high;) {
        size_t middle = (low + high) / 2;
        if (index->entries[middle].hash < hash)
            low = middle + 1;
        else
            high = middle;
    }

    for (; low < end && index->entries[low].hash == hash && found_count < wanted; low++) {
        struct entry *entry = &index->entries[low];
        if (shape_side_loop(index->mesh, entry->cell, entry->shape_side, other) == count &&
            shape_nodes_include(other, count, nodes, count))
            found[found_count++] = entry;
    }
    return found_count;
}

int side_index_find_face(const struct side_index *index, const int nodes[], int count)
{
    struct entry *entry;
    return count > 0 && find_entries(index, nodes, count, &entry, 1) ? entry->face : -1;
}

/* Adds the face of a shape side, unless it has collapsed or an earlier cell has added it. */
static int add_face(struct side_index *index, int cell, int shape_side, struct face_list *list,
                    struct error *err)
{
    const struct mesh *mesh = index->mesh;
    int nodes[MAX_POLYGON_CORNERS], count = shape_side_loop(mesh, cell, shape_side, nodes);
    struct entry *found[3];
    int found_count = count < mesh->dimension ? 0 : find_entries(index, nodes, count, found, 3);
    if (found_count == 3)
        return faces_refuse_crowded(mesh, found[2]->cell, err);
    if (found_count == 0 || found[0]->face >= 0)
        return 0;

    /* Two sides of one cell match where it has pinched out, and then they bound nothing. */
    int cells[2] = {cell, found_count == 2 ? found[1]->cell : -1};
    int shape_sides[2] = {shape_side, found[found_count - 1]->shape_side};
    struct polygon polygon;
    double normal[3], centroid[3];
    shape_loop_polygon(mesh, nodes, count, &polygon);
    polygon_measure(&polygon, normal, centroid);
    if (cells[0] == cells[1] || vec3_norm(normal) == 0)
        return 0;

    found[0]->face = face_list_add(list, cells, shape_sides, normal, centroid);
    return 0;
}

int side_index_connect(struct side_index *index, struct mesh *mesh, struct error *err)
{
    assert(index->mesh == mesh);
    struct face_list list = {0};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        for (int s = 0, sides = shape_side_count(mesh, cell); s < sides; s++) {
            if (add_face(index, cell, s, &list, err)) {
                face_list_clear(&list);
                return -1;
            }
        }
    }
    face_list_finish(&list, mesh);
    return 0;
}
