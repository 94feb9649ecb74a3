/* Where two parts of a mesh of simplices touch only at a node (2D) or along an edge (3D), as the
 * diagonal neighbours of inactive cells do. More than two boundary faces meet there. */
#include "base/memory.h"
#include "wells/well.h"

/* Where boundary faces meet. In 2D it is one node, twice. */
struct ridge {
    int low, high;
};

struct ridges {
    size_t count, capacity;
    struct ridge *items;
};

static int compare_ridges(const void *left, const void *right)
{
    const struct ridge *a = left, *b = right;
    return a->low != b->low ? a->low - b->low : a->high - b->high;
}

/* Of the face opposite one corner. */
static void add_ridges(struct ridges *ridges, int dim, const int corners[], int opposite)
{
    for (int k = 0; k < dim; k++) {
        int first = corners[(opposite + 1 + k) % (dim + 1)];
        int second = dim == 2 ? first : corners[(opposite + 1 + (k + 1) % dim) % (dim + 1)];
        ridges->items = memory_reserve(ridges->items, &ridges->capacity, ridges->count + 1,
                                       sizeof *ridges->items);
        ridges->items[ridges->count++] = (struct ridge){.low = first < second ? first : second,
                                                        .high = first < second ? second : first};
    }
}

bool *well_find_pinches(const struct mesh *mesh)
{
    int dim = mesh->dimension;
    struct ridges ridges = {0};
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k <= dim; k++)
            if (mesh_neighbor(mesh, cell, mesh_first_side(mesh, cell) + k) < 0)
                add_ridges(&ridges, dim, mesh->cells + mesh_first_corner(mesh, cell), k);
    assert(ridges.items);
    qsort(ridges.items, ridges.count, sizeof *ridges.items, compare_ridges);

    bool *is_pinch = NEW(bool, mesh->node_count);
    for (size_t r = 2; r < ridges.count; r++)
        if (compare_ridges(&ridges.items[r - 2], &ridges.items[r]) == 0)
            is_pinch[ridges.items[r].low] = is_pinch[ridges.items[r].high] = true;
    free(ridges.items);
    return is_pinch;
}
