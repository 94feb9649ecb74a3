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

    for (int made = 0; ring.count >= 3; made++) {
        int best = -1;
        double best_quality = FLAT;
        for (int at = 0; at < ring.count; at++) {
            double quality = ear_quality(&ring, at);
            if (quality > best_quality) {
                best = at;
                best_quality = quality;
            }
        }
        if (best < 0)
            return false;

        for (int k = 0; k < 3; k++)
            triangles[made][k] = ring.corners[(best + ring.count - 1 + k) % ring.count];
        ring.count--;
        memmove(ring.corners + best, ring.corners + best + 1, (ring.count - best) * sizeof(int));
    }
    return true;
}
