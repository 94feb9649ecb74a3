/* Polygons in space, which may be warped. One of two corners is an edge in the plane z = 0: the
 * side of a 2D cell. */
#pragma once

#include <stdbool.h>

enum { MAX_POLYGON_CORNERS = 255 };

/* Corners may repeat. Only the first `count` points need to be set. */
struct polygon {
    int count;
    double points[MAX_POLYGON_CORNERS][3];
};

/* The mean of the corners. A warped polygon is the fan of triangles from there to its edges. */
void polygon_center(const struct polygon *polygon, double center[3]);

/* Finds the area times the unit normal, by the right-hand rule, and the centroid. The normal of an
 * edge points to its right. */
void polygon_measure(const struct polygon *polygon, double normal[3], double centroid[3]);

/* The height of a point above the polygon, along a unit vector near its normal. Here a
 * quadrilateral is the bilinear surface through its corners, on which a refined mesh has its nodes.
 */
double polygon_height(const struct polygon *polygon, const double unit_normal[3],
                      const double point[3]);

/* Cuts a simple polygon, convex or not, into count - 2 triangles of its corners, by clipping ears.
 * None is flat, so corners on a straight edge are kept. Returns false if that cannot be done. */
bool polygon_triangulate(const struct polygon *polygon, int triangles[][3]);
