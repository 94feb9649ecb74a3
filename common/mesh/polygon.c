/* Measuring and triangulating polygons. */
#include "mesh/polygon.h"

#include "mesh/vec3.h"

#include <assert.h>
#include <string.h>

/* An area below this fraction of the squared lengths around it is round-off. */
static const double FLAT = 1e-12;

void polygon_center(const struct polygon *polygon, double center[3])
{
    assert(polygon->count > 0);
    double sum[3] = {0}, offset[3];
    for (int i = 1; i < polygon->count; i++) {
        vec3_subtract(offset, polygon->points[i], polygon->points[0]);
        vec3_add(sum, 1, offset);
    }
    vec3_copy(center, polygon->points[0]);
    vec3_add(center, 1.0 / polygon->count, sum);
}

void polygon_measure(const struct polygon *polygon, double normal[3], double centroid[3])
{
    const double(*points)[3] = polygon->points;
    int count = polygon->count;
    polygon_center(polygon, centroid);
    vec3_zero(normal);
    if (count == 2) {
        normal[0] = points[1][1] - points[0][1];
        normal[1] = points[0][0] - points[1][0];
        return;
    }

    double parts[MAX_POLYGON_CORNERS][3];
    for (int i = 0; i < count; i++) {
        vec3_triangle_normal(parts[i], centroid, points[i], points[(i + 1) % count]);
        vec3_add(normal, 1, parts[i]);
    }

    /* Each triangle of the fan weighs as much as its projection on the mean plane. */
    double squared_area = vec3_dot(normal, normal), shift[3] = {0};
    for (int i = 0; count > 3 && squared_area > 0 && i < count; i++) {
        double weight = vec3_dot(parts[i], normal) / squared_area;
        const double *next = points[(i + 1) % count];
        for (int d = 0; d < 3; d++)
            shift[d] += weight * ((points[i][d] - centroid[d]) + (next[d] - centroid[d])) / 3;
    }
    vec3_add(centroid, 1, shift);
}

/* The determinant of two vectors in the plane with that unit normal. */
static double plane_determinant(const double a[3], const double b[3], const double unit_normal[3])
{
    double product[3];
    vec3_cross(product, a, b);
    return vec3_dot(product, unit_normal);
}

/* Finds the (u, v) below the point by Newton's method, for x = x0 + u e + v f + u v g. */
static double bilinear_height(const double corners[][3], const double unit_normal[3],
                              const double point[3])
{
    enum { STEPS = 8 }; /* From the middle of a convex quadrilateral, five reach round-off. */
    double u = 0.5, v = 0.5, offset[3], along_u[3], along_v[3];
    for (int step = 0; step < STEPS; step++) {
        for (int d = 0; d < 3; d++) {
            double e = corners[1][d] - corners[0][d], f = corners[3][d] - corners[0][d];
            double g = corners[2][d] - corners[3][d] - e;
            offset[d] = point[d] - corners[0][d] - u * e - v * f - u * v * g;
            along_u[d] = e + v * g;
            along_v[d] = f + u * g;
        }
        double jacobian = plane_determinant(along_u, along_v, unit_normal);
        if (!(jacobian > 0))
            break;
        u += plane_determinant(offset, along_v, unit_normal) / jacobian;
        v += plane_determinant(along_u, offset, unit_normal) / jacobian;
    }
    return vec3_dot(offset, unit_normal);
}

double polygon_height(const struct polygon *polygon, const double unit_normal[3],
                      const double point[3])
{
    if (polygon->count == 4)
        return bilinear_height(polygon->points, unit_normal, point);

    double center[3], offset[3], from[3], to[3];
    polygon_center(polygon, center);
    vec3_subtract(offset, point, center);
    for (int i = 0; polygon->count > 4 && i < polygon->count; i++) {
        vec3_subtract(from, polygon->points[i], center);
        vec3_subtract(to, polygon->points[(i + 1) % polygon->count], center);
        double whole = plane_determinant(from, to, unit_normal);
        double from_part = plane_determinant(offset, to, unit_normal);
        double to_part = plane_determinant(from, offset, unit_normal);
        if (whole > 0 && from_part >= -FLAT * whole && to_part >= -FLAT * whole) {
            vec3_add(offset, -from_part / whole, from);
            vec3_add(offset, -to_part / whole, to);
            break;
        }
    }
    return vec3_dot(offset, unit_normal);
}

/* The area of a triangle about the unit normal, over the sum of its squared edges: a measure of its
 * quality that is negative if it turns clockwise. */
static double shape_quality(const double a[3], const double b[3], const double c[3],
                            const double unit_normal[3])
{
    double normal[3], ab[3], bc[3], ca[3];
    vec3_triangle_normal(normal, a, b, c);
    vec3_subtract(ab, b, a);
    vec3_subtract(bc, c, b);
    vec3_subtract(ca, a, c);
    double size = vec3_dot(ab, ab) + vec3_dot(bc, bc) + vec3_dot(ca, ca);
    return size > 0 ? vec3_dot(normal, unit_normal) / size : 0;
}

/* The corners of a polygon that have not been clipped yet. */
struct ring {
    const double (*points)[3];
    double unit_normal[3];
    int count, corners[MAX_POLYGON_CORNERS];
    double quality[MAX_POLYGON_CORNERS]; /* By corner of the polygon, as last computed. */
};

/* The quality of the ear at a corner, or of the flattest triangle that clipping it would force on
 * another corner, if that is worse. Not positive if the corner is no ear. */
static double ear_quality(const struct ring *ring, int at)
{
    const double *ear[3];
    for (int k = 0; k < 3; k++)
        ear[k] = ring->points[ring->corners[(at + ring->count - 1 + k) % ring->count]];
    double quality = shape_quality(ear[0], ear[1], ear[2], ring->unit_normal);

    for (int i = 2; quality > FLAT && i < ring->count - 1; i++) {
        const double *other = ring->points[ring->corners[(at + i) % ring->count]];
        double outside = -INFINITY;
        for (int k = 0; k < 3; k++)
            outside =
                fmax(outside, shape_quality(ear[(k + 1) % 3], ear[k], other, ring->unit_normal));
        quality = fmin(quality, outside);
    }
    return quality;
}

static void rate_ear(struct ring *ring, int at)
{
    ring->quality[ring->corners[at]] = ear_quality(ring, at);
}

/* The place in the ring of the best ear, or -1. */
static int best_ear(const struct ring *ring)
{
    int best = 0;
    for (int at = 1; at < ring->count; at++)
        if (ring->quality[ring->corners[at]] > ring->quality[ring->corners[best]])
            best = at;
    return ring->quality[ring->corners[best]] > FLAT ? best : -1;
}

bool polygon_triangulate(const struct polygon *polygon, int triangles[][3])
{
    assert(polygon->count >= 3);
    struct ring ring = {.points = polygon->points, .count = polygon->count};
    double centroid[3];
    polygon_measure(polygon, ring.unit_normal, centroid);
    double area = vec3_norm(ring.unit_normal);
    if (!(area > 0))
        return false;
    vec3_scale(ring.unit_normal, 1 / area);
    for (int i = 0; i < ring.count; i++)
        ring.corners[i] = i;
    for (int at = 0; at < ring.count; at++)
        rate_ear(&ring, at);

    /* Clipping an ear changes whether a corner is one only for the two beside it. */
    for (int made = 0; ring.count >= 3; made++) {
        int best = best_ear(&ring);
        if (best < 0)
            return false;
        for (int k = 0; k < 3; k++)
            triangles[made][k] = ring.corners[(best + ring.count - 1 + k) % ring.count];
        ring.count--;
        memmove(ring.corners + best, ring.corners + best + 1, (ring.count - best) * sizeof(int));
        rate_ear(&ring, best % ring.count);
        rate_ear(&ring, (best + ring.count - 1) % ring.count);
    }
    return true;
}
