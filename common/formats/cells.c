/* Choosing a split that suits an element's geometry, and orienting the pieces. */
#include "formats/cells.h"

#include "formats/polyhedron.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

#include <math.h>
#include <string.h>

/* The sign of a determinant whose terms add up to that size; 0 if it could be rounding error. */
static int sign_of(double determinant, double size)
{
    double noise = 1e-14 * size + 1e-100;
    return (determinant > noise) - (determinant < -noise);
}

static int triangle_sign(const struct raw_mesh *raw, const int axes[3], const int nodes[])
{
    const double *a = raw->points[nodes[0]], *b = raw->points[nodes[1]], *c = raw->points[nodes[2]];
    int x = axes[0], y = axes[1];
    double plus = (b[x] - a[x]) * (c[y] - a[y]), minus = (b[y] - a[y]) * (c[x] - a[x]);
    return sign_of(plus - minus, fabs(plus) + fabs(minus));
}

static int tetrahedron_sign(const struct raw_mesh *raw, const int nodes[])
{
    double e[3][3];
    for (int i = 0; i < 3; i++)
        for (int d = 0; d < 3; d++)
            e[i][d] = raw->points[nodes[i + 1]][d] - raw->points[nodes[0]][d];
    double volume = 0, size = 0;
#pragma GCC unroll 3
    for (int d = 0; d < 3; d++) {
        double plus = e[1][(d + 1) % 3] * e[2][(d + 2) % 3],
               minus = e[1][(d + 2) % 3] * e[2][(d + 1) % 3];
        volume += e[0][d] * (plus - minus);
        size += fabs(e[0][d]) * (fabs(plus) + fabs(minus));
    }
    return sign_of(volume, size);
}

/* Makes the pieces positive. Returns false if one is flat, or they do not all turn the same way. */
static bool orient(const struct raw_mesh *raw, int dimension, const int axes[3],
                   struct pieces *pieces)
{
    int common = 0;
    for (int p = 0; p < pieces->count; p++) {
        int *nodes = pieces->nodes[p], second = nodes[1];
        int sign = dimension == 2 ? triangle_sign(raw, axes, nodes) : tetrahedron_sign(raw, nodes);
        if (sign == 0 || sign == -common)
            return false;
        common = sign;
        if (sign < 0) {
            nodes[1] = nodes[2];
            nodes[2] = second;
        }
    }
    return true;
}

static bool all_differ(const int nodes[], int count)
{
    for (int i = 1; i < count; i++)
        for (int j = 0; j < i; j++)
            if (nodes[i] == nodes[j])
                return false;
    return true;
}

static double squared_distance(const double a[3], const double b[3])
{
    double sum = 0;
    for (int d = 0; d < 3; d++)
        sum += (a[d] - b[d]) * (a[d] - b[d]);
    return sum;
}

/* In a plane either diagonal conforms. The shorter is better, but only one may lie inside. */
static bool cut_quadrilateral(const struct raw_mesh *raw, const int corners[], const int axes[3],
                              struct pieces *pieces)
{
    int shorter = squared_distance(raw->points[corners[1]], raw->points[corners[3]]) <=
                  (1 + 1e-6) * squared_distance(raw->points[corners[0]], raw->points[corners[2]]);
    for (int start = shorter; start < shorter + 2; start++) {
        pieces->count = 0;
        for (int half = 0; half < 2; half++) {
            int *nodes = pieces->nodes[pieces->count];
            for (int i = 0; i < 3; i++)
                nodes[i] = corners[(start + 2 * half + i) % 4];
            pieces->count += all_differ(nodes, 3);
        }
        if (orient(raw, 2, axes, pieces))
            return true;
    }
    return false;
}

/* The rule of split_quadrilateral, if it gives two triangles that face the same way. */
static bool splits_as_usual(const struct raw_mesh *raw, const int loop[4], int triangles[][3])
{
    if (split_quadrilateral(loop, triangles) != 2)
        return false;
    double normals[2][3];
    for (int t = 0; t < 2; t++)
        vec3_triangle_normal(normals[t], raw->points[triangles[t][0]], raw->points[triangles[t][1]],
                             raw->points[triangles[t][2]]);
    double size = vec3_dot(normals[0], normals[0]) + vec3_dot(normals[1], normals[1]);
    return vec3_dot(normals[0], normals[1]) > 1e-6 * size;
}

int cells_triangulate(const struct raw_mesh *raw, const int loop[], int count, int triangles[][3])
{
    if (count == 4 && splits_as_usual(raw, loop, triangles))
        return 2;

    /* The loop is taken from its least point, towards the lesser of the two beside that. */
    int least = 0, ordered[MAX_POLYGON_CORNERS];
    for (int i = 1; i < count; i++)
        least = loop[i] < loop[least] ? i : least;
    bool is_reversed = loop[(least + count - 1) % count] < loop[(least + 1) % count];
    struct polygon polygon;
    polygon.count = count;
    for (int i = 0; i < count; i++) {
        ordered[i] = loop[(least + (is_reversed ? count - i : i)) % count];
        vec3_copy(polygon.points[i], raw->points[ordered[i]]);
    }
    if (!polygon_triangulate(&polygon, triangles))
        return 0;

    for (int t = 0; t < count - 2; t++) {
        for (int k = 0; k < 3; k++)
            triangles[t][k] = ordered[triangles[t][k]];
        if (is_reversed)
            shape_mirror(CELL_TRIANGLE, triangles[t], 3);
    }
    return count - 2;
}

static bool cut_polygon(const struct raw_mesh *raw, const struct raw_element *element,
                        const int axes[3], struct pieces *pieces)
{
    int loop[MAX_POLYGON_CORNERS], triangles[MAX_POLYGON_CORNERS][3];
    memcpy(loop, raw->corners + element->first, element->corner_count * sizeof *loop);
    int count = shape_drop_repeats(loop, element->corner_count);
    pieces->count = count < 3 ? 0 : cells_triangulate(raw, loop, count, triangles);
    for (int t = 0; t < pieces->count; t++)
        memcpy(pieces->nodes[t], triangles[t], sizeof *triangles);
    return count < 3 || (pieces->count > 0 && orient(raw, 2, axes, pieces));
}

/* Adds a point at the mean of the element's corners, and returns it; -1 past the limit. */
static int add_center(struct raw_mesh *raw, const struct raw_element *element, struct error *err)
{
    if (raw_reserve_points(raw, 1, err))
        return -1;
    const int *corners = raw->corners + element->first;
    double *center = raw->points[raw->point_count];
    vec3_zero(center);
    for (int i = 0; i < element->corner_count; i++)
        for (int d = 0; d < 3; d++)
            center[d] += raw->points[corners[i]][d] / element->corner_count;
    return (int)raw->point_count++;
}

static bool cut_solid(struct raw_mesh *raw, const struct raw_element *element,
                      struct pieces *pieces, struct error *err)
{
    const int *corners = raw->corners + element->first;
    int least = corners[0];
    for (int i = 1; i < element->corner_count; i++)
        least = corners[i] < least ? corners[i] : least;
    pieces->count = split_solid(element->shape, corners, least, pieces->nodes);
    if (orient(raw, 3, NULL, pieces))
        return true;

    int center = add_center(raw, element, err);
    if (center < 0)
        return false;
    pieces->count = split_solid(element->shape, corners, center, pieces->nodes);
    return orient(raw, 3, NULL, pieces);
}

/* Joins a new point at the centre to the triangles of each side. That needs a cell that is
 * star-shaped about the point, as any convex one is. */
static bool cut_polyhedron(struct raw_mesh *raw, const struct raw_element *element,
                           struct pieces *pieces, struct error *err)
{
    int entries[LIMIT_POLYHEDRON_ENTRIES], triangles[MAX_POLYGON_CORNERS][3];
    int entry_count = polyhedron_sides(raw, element, entries);
    pieces->count = 0;
    if (entry_count <= 0)
        return entry_count == 0;
    int center = add_center(raw, element, err);
    if (center < 0)
        return false;

    for (const int *side = entries + 1; side < entries + entry_count; side += 1 + side[0]) {
        int count = cells_triangulate(raw, side + 1, side[0], triangles);
        if (count == 0)
            return false;
        for (int t = 0; t < count; t++) {
            int *nodes = pieces->nodes[pieces->count++];
            nodes[0] = center;
            memcpy(nodes + 1, triangles[t], sizeof *triangles);
        }
    }
    return orient(raw, 3, NULL, pieces);
}

int cells_refuse(const struct raw_mesh *raw, const struct raw_element *element, struct error *err)
{
    int id = (int)element->id, nx = raw->grid[0], ny = raw->grid[1];
    if (nx)
        return error_set(err, ERROR_INVALID, "",
                         "Cell (%d, %d, %d) is flat or turned inside out. Repair its corners, or "
                         "switch it off with ACTNUM.",
                         id % nx + 1, id / nx % ny + 1, id / nx / ny + 1);
    const double *near = raw->points[raw->corners[element->first]];
    return error_set(err, ERROR_INVALID, "",
                     "Element %lld, near (%g, %g, %g), is flat or tangled. Mesh that part again.",
                     (long long)element->id, near[0], near[1], near[2]);
}

int cells_split(struct raw_mesh *raw, const struct raw_element *element, const int axes[3],
                struct pieces *pieces, struct error *err)
{
    const struct element_type *type = &element_types[element->shape];
    const int *corners = raw->corners + element->first;
    bool is_sound;
    if (type->corner_count == type->dimension + 1) {
        for (int i = 0; i < type->corner_count; i++)
            pieces->nodes[0][i] = corners[i];
        pieces->count = all_differ(corners, type->corner_count) ? 1 : 0;
        is_sound = orient(raw, type->dimension, axes, pieces);
    } else if (element->shape == ELEMENT_QUADRILATERAL) {
        is_sound = cut_quadrilateral(raw, corners, axes, pieces);
    } else if (element->shape == ELEMENT_POLYGON) {
        is_sound = cut_polygon(raw, element, axes, pieces);
    } else if (element->shape == ELEMENT_POLYHEDRON) {
        is_sound = cut_polyhedron(raw, element, pieces, err);
    } else {
        is_sound = cut_solid(raw, element, pieces, err);
    }
    return is_sound ? 0 : cells_refuse(raw, element, err);
}
