/* The sides, volumes and centroids of cells. */
#include "mesh/shapes.h"

#include "base/memory.h"
#include "mesh/vec3.h"

#include <string.h>

const struct shape_type shape_types[CELL_POLYHEDRON + 1] = {
    [CELL_TRIANGLE] = {"triangle", 5, 3, 3, {{1, 2, -1}, {2, 0, -1}, {0, 1, -1}}},
    [CELL_QUADRILATERAL] =
        {"quadrilateral", 9, 4, 4, {{3, 0, -1}, {1, 2, -1}, {0, 1, -1}, {2, 3, -1}}},
    [CELL_POLYGON] = {"polygon", 7},
    [CELL_TETRAHEDRON] =
        {"tetrahedron", 10, 4, 4, {{1, 2, 3, -1}, {0, 3, 2, -1}, {0, 1, 3, -1}, {0, 2, 1, -1}}},
    [CELL_PYRAMID] =
        {"pyramid",
         14,
         5,
         5,
         {{0, 3, 2, 1, -1}, {0, 1, 4, -1}, {1, 2, 4, -1}, {2, 3, 4, -1}, {3, 0, 4, -1}}},
    [CELL_PRISM] =
        {"prism",
         13,
         6,
         5,
         {{0, 2, 1, -1}, {3, 4, 5, -1}, {0, 1, 4, 3, -1}, {1, 2, 5, 4, -1}, {2, 0, 3, 5, -1}}},
    [CELL_HEXAHEDRON] = {"hexahedron",
                         12,
                         8,
                         6,
                         {{3, 0, 4, 7, -1},
                          {1, 2, 6, 5, -1},
                          {0, 1, 5, 4, -1},
                          {2, 3, 7, 6, -1},
                          {0, 3, 2, 1, -1},
                          {4, 5, 6, 7, -1}}},
    [CELL_POLYHEDRON] = {"polyhedron", 42},
};

int shape_side_count(const struct mesh *mesh, int cell)
{
    enum cell_shape shape = mesh_cell_shape(mesh, cell);
    if (shape == CELL_POLYGON)
        return mesh->cell_start[cell + 1] - mesh->cell_start[cell];
    if (shape == CELL_POLYHEDRON)
        return mesh->polyhedra[mesh->polyhedron_start[cell]];
    return shape_types[shape].side_count;
}

int shape_side_nodes(const struct mesh *mesh, int cell, int shape_side,
                     int nodes[MAX_POLYGON_CORNERS])
{
    assert(shape_side >= 0 && shape_side < shape_side_count(mesh, cell));
    enum cell_shape shape = mesh_cell_shape(mesh, cell);
    const int *corners = mesh->cells + mesh_first_corner(mesh, cell);
    if (shape == CELL_POLYGON) {
        nodes[0] = corners[shape_side];
        nodes[1] = corners[(shape_side + 1) % shape_side_count(mesh, cell)];
        return 2;
    }
    if (shape == CELL_POLYHEDRON) {
        const int *entry = mesh->polyhedra + mesh->polyhedron_start[cell] + 1;
        for (int s = 0; s < shape_side; s++)
            entry += 1 + entry[0];
        memcpy(nodes, entry + 1, entry[0] * sizeof *nodes);
        return entry[0];
    }

    int count = 0;
    for (const signed char *k = shape_types[shape].sides[shape_side]; *k >= 0; k++)
        nodes[count++] = corners[*k];
    return count;
}

void shape_side_polygon(const struct mesh *mesh, int cell, int shape_side, struct polygon *polygon)
{
    int nodes[MAX_POLYGON_CORNERS];
    polygon->count = shape_side_nodes(mesh, cell, shape_side, nodes);
    for (int i = 0; i < polygon->count; i++)
        mesh_node_point(mesh, nodes[i], polygon->points[i]);
}

static void corners_polygon(const struct mesh *mesh, int cell, struct polygon *polygon)
{
    int first = mesh_first_corner(mesh, cell);
    polygon->count = mesh_first_corner(mesh, cell + 1) - first;
    assert(polygon->count <= MAX_POLYGON_CORNERS);
    for (int i = 0; i < polygon->count; i++)
        mesh_node_point(mesh, mesh->cells[first + i], polygon->points[i]);
}

/* Sums the signed tetrahedra that join the first corner to the fan of each side. For a hexahedron
 * that is exactly the volume of the trilinear cell. */
static double measure_solid(const struct mesh *mesh, int cell, double centroid[3])
{
    const double origin[3] = {0};
    double volume = 0, moment[3] = {0}, center[3];
    mesh_node_point(mesh, mesh->cells[mesh_first_corner(mesh, cell)], centroid);
    for (int s = 0, sides = shape_side_count(mesh, cell); s < sides; s++) {
        struct polygon side;
        shape_side_polygon(mesh, cell, s, &side);
        for (int i = 0; i < side.count; i++)
            vec3_subtract(side.points[i], side.points[i], centroid);
        polygon_center(&side, center);

        for (int i = 0; i < side.count; i++) {
            const double *from = side.points[i], *to = side.points[i + 1 < side.count ? i + 1 : 0];
            double part = vec3_tetrahedron_volume(origin, center, from, to);
            volume += part;
            for (int d = 0; d < 3; d++)
                moment[d] += part * (center[d] + from[d] + to[d]) / 4;
        }
    }
    if (volume != 0)
        vec3_add(centroid, 1 / volume, moment);
    return volume;
}

double shape_signed_volume(const struct mesh *mesh, int cell, double centroid[3])
{
    if (mesh->dimension == 3 && mesh_cell_shape(mesh, cell) != CELL_TETRAHEDRON)
        return measure_solid(mesh, cell, centroid);

    struct polygon corners;
    corners_polygon(mesh, cell, &corners);
    if (mesh->dimension == 2) {
        double normal[3];
        polygon_measure(&corners, normal, centroid);
        return normal[2];
    }
    polygon_center(&corners, centroid);
    return vec3_tetrahedron_volume(corners.points[0], corners.points[1], corners.points[2],
                                   corners.points[3]);
}

bool shape_is_left_handed(const struct mesh *mesh, int cell)
{
    assert(mesh_cell_shape(mesh, cell) == CELL_HEXAHEDRON);
    static const int steps[8] = {0, 1, 3, 2, 4, 5, 7, 6}; /* Bit d is the step along axis d. */
    const int *corners = mesh->cells + mesh->cell_start[cell];
    double directions[3][3] = {{0}}, offset[3], normal[3];
    for (int k = 1; k < 8; k++) {
        vec3_subtract(offset, mesh->nodes + 3 * (size_t)corners[k],
                      mesh->nodes + 3 * (size_t)corners[0]);
        for (int axis = 0; axis < 3; axis++)
            vec3_add(directions[axis], steps[k] >> axis & 1 ? 1 : -1, offset);
    }
    vec3_cross(normal, directions[0], directions[1]);
    return vec3_dot(normal, directions[2]) < 0;
}

/* Keeps the first corner of a loop, and reverses the order of the others. */
static void reverse_loop(int corners[], int count)
{
    for (int low = 1, high = count - 1; low < high; low++, high--) {
        int kept = corners[low];
        corners[low] = corners[high];
        corners[high] = kept;
    }
}

void shape_mirror(enum cell_shape shape, int corners[], int count)
{
    assert(shape != CELL_POLYHEDRON);
    if (shape == CELL_PRISM || shape == CELL_HEXAHEDRON) {
        reverse_loop(corners, count / 2);
        reverse_loop(corners + count / 2, count / 2);
    } else {
        bool has_apex = shape == CELL_TETRAHEDRON || shape == CELL_PYRAMID;
        reverse_loop(corners, count - has_apex);
    }
}

void shape_measure_all(struct mesh *mesh)
{
    assert(!mesh_is_simplicial(mesh) && !mesh->volumes);
    mesh->volumes = NEW(double, mesh->cell_count);
    mesh->centroids = memory_new(mesh->cell_count, sizeof *mesh->centroids);
    for (int c = 0; c < mesh->cell_count; c++)
        mesh->volumes[c] = fabs(shape_signed_volume(mesh, c, mesh->centroids[c]));
}

double mesh_cell_volume(const struct mesh *mesh, int cell)
{
    double centroid[3];
    return mesh->volumes ? mesh->volumes[cell] : shape_signed_volume(mesh, cell, centroid);
}

void mesh_cell_centroid(const struct mesh *mesh, int cell, double centroid[3])
{
    if (mesh->centroids) {
        vec3_copy(centroid, mesh->centroids[cell]);
        return;
    }
    int dim = mesh->dimension;
    const int *corners = mesh->cells + (size_t)cell * (dim + 1);
    vec3_zero(centroid);
    for (int k = 0; k <= dim; k++)
        for (int d = 0; d < dim; d++)
            centroid[d] += mesh->nodes[(size_t)corners[k] * dim + d] / (dim + 1);
}

void mesh_side_geometry(const struct mesh *mesh, int cell, int side, double normal[3],
                        double centroid[3])
{
    if (mesh_is_simplicial(mesh)) {
        struct polygon polygon;
        shape_side_polygon(mesh, cell, side - mesh_first_side(mesh, cell), &polygon);
        polygon_measure(&polygon, normal, centroid);
        return;
    }
    int face = mesh->faces.of_cell[side];
    vec3_copy(centroid, mesh->faces.centroid[face]);
    vec3_copy(normal, mesh->faces.normal[face]);
    if (mesh->faces.cells[face][0] != cell)
        vec3_scale(normal, -1);
}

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
    corners_polygon(mesh, cell, &polygon);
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

/* Joins the centroid to the fan of each side, which the cell beyond a warped side shares. Where a
 * cell is not star-shaped about its centroid, the tetrahedra cover it and a little more. */
static void cut_solid(const struct mesh *mesh, int cell, struct simplex_list *list)
{
    double centroid[3], center[3];
    bool is_left_handed = measure_solid(mesh, cell, centroid) < 0;
    for (int s = 0; s < shape_side_count(mesh, cell); s++) {
        struct polygon side;
        shape_side_polygon(mesh, cell, s, &side);
        polygon_center(&side, center);
        for (int i = 0; i < side.count; i++) {
            const double *from = side.points[i], *to = side.points[(i + 1) % side.count];
            if (is_left_handed)
                add_simplex(list, from, to, center, centroid);
            else
                add_simplex(list, to, from, center, centroid);
        }
    }
}

void mesh_cell_simplices(const struct mesh *mesh, int cell, struct simplex_list *list)
{
    list->count = 0;
    if (mesh->dimension == 2) {
        cut_polygon(mesh, cell, list);
    } else if (mesh_cell_shape(mesh, cell) == CELL_TETRAHEDRON) {
        struct polygon corners;
        corners_polygon(mesh, cell, &corners);
        add_simplex(list, corners.points[0], corners.points[1], corners.points[2],
                    corners.points[3]);
    } else {
        cut_solid(mesh, cell, list);
    }
}
