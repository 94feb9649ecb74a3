/* A tree of the cells' boxes. */
#include "mesh/search.h"

#include "base/memory.h"
#include "mesh/vec3.h"

struct mesh_search {
    const struct mesh *mesh;
    double widest; /* The greatest extent of a cell along an axis. */
    struct box_tree *tree;
};

void mesh_cell_box(const struct mesh *mesh, int cell, struct bounding_box *box)
{
    *box = bounding_box_empty();
    for (int i = mesh_first_corner(mesh, cell); i < mesh_first_corner(mesh, cell + 1); i++) {
        double point[3];
        mesh_node_point(mesh, mesh->cells[i], point);
        bounding_box_include(box, point);
    }
}

static void box_of_cell(const void *mesh, int cell, struct bounding_box *box)
{
    mesh_cell_box(mesh, cell, box);
}

struct mesh_search *mesh_search_create(const struct mesh *mesh)
{
    struct mesh_search *search = NEW(struct mesh_search, 1);
    search->mesh = mesh;
    for (int c = 0; c < mesh->cell_count; c++) {
        struct bounding_box box;
        mesh_cell_box(mesh, c, &box);
        for (int d = 0; d < 3; d++)
            if (box.high[d] - box.low[d] > search->widest)
                search->widest = box.high[d] - box.low[d];
    }
    search->tree = box_tree_create(mesh->cell_count, box_of_cell, mesh);
    return search;
}

void mesh_search_destroy(struct mesh_search *search)
{
    if (!search)
        return;
    box_tree_destroy(search->tree);
    free(search);
}

void mesh_search_point(const struct mesh_search *search, const double point[], double reach,
                       struct item_list *cells)
{
    mesh_search_segment(search, point, point, reach, cells);
}

void mesh_search_segment(const struct mesh_search *search, const double from[], const double to[],
                         double reach, struct item_list *cells)
{
    bool has_z = search->mesh->dimension == 3;
    double start[3] = {from[0], from[1], has_z ? from[2] : 0};
    double end[3] = {to[0], to[1], has_z ? to[2] : 0};
    box_tree_find_along(search->tree, start, end, reach, cells);
}

/* The least barycentric coordinate of a point in a simplex: negative outside it. */
static double depth_in_simplex(int dimension, double corners[4][3], const double point[3])
{
    static const double above[3] = {0, 0, 1};
    const double *at[4] = {corners[0], corners[1], corners[2], dimension == 3 ? corners[3] : above};
    double volume = vec3_tetrahedron_volume(at[0], at[1], at[2], at[3]), least = INFINITY;
    for (int k = 0; k <= dimension; k++) {
        at[k] = point;
        least = fmin(least, vec3_tetrahedron_volume(at[0], at[1], at[2], at[3]) / volume);
        at[k] = corners[k];
    }
    return least;
}

/* The cell among those within reach that the point is deepest in, if deeper than *depth. */
static int find_deepest(const struct mesh_search *search, const double point[3], double reach,
                        double *depth)
{
    struct item_list cells = {0};
    struct simplex_list simplices = {0};
    int deepest = -1;
    mesh_search_point(search, point, reach, &cells);
    for (int i = 0; i < cells.count; i++) {
        mesh_cell_simplices(search->mesh, cells.items[i], &simplices);
        for (int s = 0; s < simplices.count; s++) {
            double own = depth_in_simplex(search->mesh->dimension, simplices.corners[s], point);
            if (own > *depth) {
                *depth = own;
                deepest = cells.items[i];
            }
        }
    }
    free(cells.items);
    free(simplices.corners);
    return deepest;
}

int mesh_search_locate(const struct mesh_search *search, const double point[], double slack)
{
    int dim = search->mesh->dimension;
    double at[3] = {point[0], point[1], dim == 3 ? point[2] : 0}, depth = -slack;
    int cell = find_deepest(search, at, 0, &depth);
    if (depth >= 0)
        return cell;
    int nearer = find_deepest(search, at, dim * slack * search->widest, &depth);
    return nearer >= 0 ? nearer : cell;
}
