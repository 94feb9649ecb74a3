/* Cutting one cell into simplices, by coordinates, for locating points and paths in it. */
#include "base/memory.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

#include <string.h>

/* Adds the simplex if its measure is positive. d is NULL in 2D. */
static void add_simplex(struct simplex_list *list, const double a[3], const double b[3],
                        const double c[3], const double *d)
{
    static const double above[3] = {0, 0, 1}, unused[3] = {0};
    if (!(vec3_tetrahedron_volume(a, b, c, d ? d : above) > 0))
        return;
    list->corners =
        memory_reserve(list->corners, &list->capacity, list->count + 1, sizeof *list->corners);
    double(*corners)[3] = list->corners[list->count++];
    vec3_copy(corners[0], a);
    vec3_copy(corners[1], b);
    vec3_copy(corners[2], c);
    vec3_copy(corners[3], d ? d : unused);
}

static void cut_polygon(const struct mesh *mesh, int cell, struct simplex_list *list)
{
    struct polygon polygon;
    shape_corner_polygon(mesh, cell, &polygon);
    double(*points)[3] = polygon.points, centroid[3];
    int triangles[MAX_POLYGON_CORNERS][3];
    if (polygon.count == 3) {
        add_simplex(list, points[0], points[1], points[2], NULL);
    } else if (polygon_triangulate(&polygon, triangles)) {
        for (int t = 0; t < polygon.count - 2; t++)
            add_simplex(list, points[triangles[t][0]], points[triangles[t][1]],
                        points[triangles[t][2]], NULL);
    } else {
        mesh_cell_centroid(mesh, cell, centroid);
        for (int i = 0; i < polygon.count; i++)
            add_simplex(list, centroid, points[i], points[(i + 1) % polygon.count], NULL);
    }
}

/* A solid's cut, and the volume of the tetrahedra that were left out of it for being inverted. */
struct cutting {
    struct simplex_list *list;
    double handedness, inverted_volume;
};

/* a, b and c run anticlockwise from outside, unless the cell is left-handed. */
static void add_cone(struct cutting *cutting, const double a[3], const double b[3],
                     const double c[3], const double apex[3])
{
    double volume = cutting->handedness * vec3_tetrahedron_volume(b, a, c, apex);
    if (volume < 0)
        cutting->inverted_volume -= volume;
    else if (cutting->handedness > 0)
        add_simplex(cutting->list, b, a, c, apex);
    else
        add_simplex(cutting->list, a, b, c, apex);
}

/* Joins the centroid to the fan of each side, which the cell beyond a warped side shares. */
static void cut_as_star(const struct mesh *mesh, int cell, const double centroid[3],
                        struct cutting *cutting)
{
    for (int s = 0; s < shape_side_count(mesh, cell); s++) {
        struct polygon side;
        double center[3];
        shape_side_polygon(mesh, cell, s, &side);
        polygon_center(&side, center);
        for (int i = 0; i < side.count; i++)
            add_cone(cutting, side.points[i], side.points[(i + 1) % side.count], center, centroid);
    }
}

/* A hexahedron that is thinner than its top and bottom are warped is no star. It is four triangular
 * columns around the line between their centres, and each is a star about the centre of its outer
 * side. */
static void cut_as_columns(const struct mesh *mesh, int cell, struct cutting *cutting)
{
    struct polygon base, top, outer = {.count = 4};
    shape_loop_polygon(mesh, mesh->cells + mesh->cell_start[cell], 4, &base);
    shape_loop_polygon(mesh, mesh->cells + mesh->cell_start[cell] + 4, 4, &top);
    double base_center[3], top_center[3], apex[3];
    polygon_center(&base, base_center);
    polygon_center(&top, top_center);
    for (int i = 0; i < 4; i++) {
        int j = (i + 1) % 4;
        vec3_copy(outer.points[0], base.points[i]);
        vec3_copy(outer.points[1], base.points[j]);
        vec3_copy(outer.points[2], top.points[j]);
        vec3_copy(outer.points[3], top.points[i]);
        polygon_center(&outer, apex);

        add_cone(cutting, base_center, base.points[j], base.points[i], apex);
        add_cone(cutting, top_center, top.points[i], top.points[j], apex);
        add_cone(cutting, base_center, base.points[i], top.points[i], apex);
        add_cone(cutting, base_center, top.points[i], top_center, apex);
        add_cone(cutting, base_center, top.points[j], base.points[j], apex);
        add_cone(cutting, base_center, top_center, top.points[j], apex);
    }
}

/* Where neither cut is free of inverted pieces, the better covers the cell and a little more. */
static void cut_solid(const struct mesh *mesh, int cell, struct simplex_list *list)
{
    double centroid[3], volume = shape_signed_volume(mesh, cell, centroid);
    struct cutting star = {list, volume < 0 ? -1 : 1}, columns = star;
    cut_as_star(mesh, cell, centroid, &star);
    if (mesh->shapes[cell] != CELL_HEXAHEDRON || star.inverted_volume <= 1e-9 * fabs(volume))
        return;

    int star_count = list->count;
    cut_as_columns(mesh, cell, &columns);
    if (columns.inverted_volume < star.inverted_volume) {
        list->count -= star_count;
        memmove(list->corners, list->corners + star_count, list->count * sizeof *list->corners);
    } else {
        list->count = star_count;
    }
}

void mesh_cell_simplices(const struct mesh *mesh, int cell, struct simplex_list *list)
{
    list->count = 0;
    if (mesh->dimension == 2) {
        cut_polygon(mesh, cell, list);
    } else if (mesh_cell_shape(mesh, cell) == CELL_TETRAHEDRON) {
        struct polygon corners;
        shape_corner_polygon(mesh, cell, &corners);
        add_simplex(list, corners.points[0], corners.points[1], corners.points[2],
                    corners.points[3]);
    } else {
        cut_solid(mesh, cell, list);
    }
}
