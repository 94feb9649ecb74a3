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

int shape_drop_repeats(int nodes[], int count)
{
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (kept == 0 || nodes[i] != nodes[kept - 1])
            nodes[kept++] = nodes[i];
    return kept > 1 && nodes[kept - 1] == nodes[0] ? kept - 1 : kept;
}

int shape_side_loop(const struct mesh *mesh, int cell, int shape_side,
                    int nodes[MAX_POLYGON_CORNERS])
{
    return shape_drop_repeats(nodes, shape_side_nodes(mesh, cell, shape_side, nodes));
}

bool shape_nodes_include(const int nodes[], int count, const int part[], int part_count)
{
    for (int i = 0; i < part_count; i++) {
        int at = 0;
        while (at < count && nodes[at] != part[i])
            at++;
        if (at == count)
            return false;
    }
    return true;
}

void shape_loop_polygon(const struct mesh *mesh, const int nodes[], int count,
                        struct polygon *polygon)
{
    assert(count <= MAX_POLYGON_CORNERS);
    polygon->count = count;
    for (int i = 0; i < count; i++)
        mesh_node_point(mesh, nodes[i], polygon->points[i]);
}

void shape_side_polygon(const struct mesh *mesh, int cell, int shape_side, struct polygon *polygon)
{
    int nodes[MAX_POLYGON_CORNERS], count = shape_side_nodes(mesh, cell, shape_side, nodes);
    shape_loop_polygon(mesh, nodes, count, polygon);
}

void shape_corner_polygon(const struct mesh *mesh, int cell, struct polygon *polygon)
{
    int first = mesh_first_corner(mesh, cell), end = mesh_first_corner(mesh, cell + 1);
    shape_loop_polygon(mesh, mesh->cells + first, end - first, polygon);
}

/* The solid angle of a triangle at the origin (Van Oosterom and Strackee 1983). */
static double solid_angle(const double a[3], const double b[3], const double c[3])
{
    double product[3], to_a = vec3_norm(a), to_b = vec3_norm(b), to_c = vec3_norm(c);
    vec3_cross(product, b, c);
    double below =
        to_a * to_b * to_c + vec3_dot(a, b) * to_c + vec3_dot(b, c) * to_a + vec3_dot(c, a) * to_b;
    return 2 * atan2(vec3_dot(a, product), below);
}

/* By the winding number: the angles of the sides, as seen from the point, add up to a full turn or
 * sphere if it is inside, and otherwise to nothing. */
bool shape_contains(const struct mesh *mesh, int cell, const double point[3])
{
    double angle = 0, center[3], product[3];
    for (int s = 0, sides = shape_side_count(mesh, cell); s < sides; s++) {
        struct polygon side;
        shape_side_polygon(mesh, cell, s, &side);
        for (int i = 0; i < side.count; i++)
            vec3_subtract(side.points[i], side.points[i], point);
        if (side.count == 2) {
            vec3_cross(product, side.points[0], side.points[1]);
            angle += 2 * atan2(product[2], vec3_dot(side.points[0], side.points[1]));
            continue;
        }
        polygon_center(&side, center);
        for (int i = 0; i < side.count; i++)
            angle += solid_angle(center, side.points[i], side.points[(i + 1) % side.count]);
    }
    return fabs(angle) > 3 * M_PI;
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
    shape_corner_polygon(mesh, cell, &corners);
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
    if (mesh->volumes)
        return mesh->volumes[cell];

    size_t dim = mesh->dimension;
    const int *corners = mesh->cells + cell * (dim + 1);
    double edges[3][3] = {{0}, {0}, {0, 0, 1}}, across[3];
    for (size_t k = 0; k < dim; k++)
        for (size_t d = 0; d < dim; d++)
            edges[k][d] = mesh->nodes[corners[k + 1] * dim + d] - mesh->nodes[corners[0] * dim + d];
    vec3_cross(across, edges[0], edges[1]);
    return vec3_dot(across, edges[2]) / (dim == 2 ? 2 : 6);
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
