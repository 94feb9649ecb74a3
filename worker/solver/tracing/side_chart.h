/* Coordinates on one side of a cell's shape: a map from the unit square that keeps shares of area,
 * so that a flux that is even over the side is even over the square.
 *
 * A side with four corners is mapped bilinearly, and any other polygon as a fan of triangles. The
 * edge of a 2D cell uses only the first coordinate. */
#pragma once

#include "mesh/shapes.h"

/* A box is a quadrilateral or a hexahedron: the image of a unit square or cube. */
static inline bool cell_is_box(const struct mesh *mesh, int cell)
{
    enum cell_shape shape = mesh_cell_shape(mesh, cell);
    return shape == CELL_QUADRILATERAL || shape == CELL_HEXAHEDRON;
}

/* Bit d of `steps` is the corner's coordinate along axis d of the box. */
void box_corner(const struct mesh *mesh, int cell, int steps, double point[3]);

/* The axis of a box along which coordinate k of one of its sides runs. */
static inline int box_side_axis(int dim, int shape_side, int k)
{
    return (shape_side / 2 + 1 + k) % dim;
}

struct side_chart {
    struct polygon corners;
};

void side_chart_make(const struct mesh *mesh, int cell, int shape_side, struct side_chart *chart);

void side_chart_point(const struct side_chart *chart, const double at[2], double point[3]);

/* Finds the coordinates of a point on the side or near it. An edge leaves at[1] as it is. */
void side_chart_locate(const struct side_chart *chart, const double point[3], double at[2]);

/* Swaps and reverses coordinates, from the directions of one chart to those of another. */
void side_chart_turn(const struct side_chart *from, const struct side_chart *to, double at[2]);

/* The barycentric coordinates of a point's projection onto a segment or a triangle, which has
 * `count` corners. Returns the least of them, or -INFINITY if the corners span nothing. */
double facet_locate(int count, const double *const corners[], const double point[3],
                    double weights[3]);
