/* The shapes of cells, and their geometry as their corners give it.
 *
 * The corners of a 2D cell run anticlockwise. Those of a solid run around its base, anticlockwise
 * as seen from the top, and then around the top or to the apex, as in Gmsh. Side k of a simplex is
 * opposite corner k, and side k of a polygon starts at corner k.
 *
 * In a quadrilateral or hexahedron, corner 1 lies along I from corner 0, corner 3 along J and
 * corner 4 along K. Its sides are I-, I+, J-, J+, K-, K+. A hexahedron may be left-handed, as those
 * of a reservoir grid often are, and its corners may repeat. */
#pragma once

#include "mesh/mesh.h"
#include "mesh/polygon.h"

enum { MAX_SHAPE_SIDES = 255 };

extern const struct shape_type {
    const char *name;
    int vtk_type;
    int corner_count, side_count; /* 0 where each cell has its own. */
    signed char sides[6][5];      /* Anticlockwise from outside, and ended by -1. */
} shape_types[CELL_POLYHEDRON + 1];

int shape_side_count(const struct mesh *mesh, int cell);

/* Lists the nodes of a shape side, and returns their number. Seen from outside they run
 * anticlockwise, unless the cell is left-handed. */
int shape_side_nodes(const struct mesh *mesh, int cell, int shape_side,
                     int nodes[MAX_POLYGON_CORNERS]);

/* The same as points. */
void shape_side_polygon(const struct mesh *mesh, int cell, int shape_side, struct polygon *polygon);

/* Drops each node of a closed loop that repeats the one before it. Returns how many remain. */
int shape_drop_repeats(int nodes[], int count);

/* As shape_side_nodes, without those repeats: a collapsed side has fewer than `dimension`. */
int shape_side_loop(const struct mesh *mesh, int cell, int shape_side,
                    int nodes[MAX_POLYGON_CORNERS]);

void shape_loop_polygon(const struct mesh *mesh, const int nodes[], int count,
                        struct polygon *polygon);

/* The corners of a 2D cell or a tetrahedron. */
void shape_corner_polygon(const struct mesh *mesh, int cell, struct polygon *polygon);

/* Whether each node of `part` is one of `nodes`. */
bool shape_nodes_include(const int nodes[], int count, const int part[], int part_count);

/* Whether the point is inside the cell, whatever its shape. On its sides either answer may come. */
bool shape_contains(const struct mesh *mesh, int cell, const double point[3]);

/* Returns the volume within the cell's shape sides, negative if it is left-handed. */
double shape_signed_volume(const struct mesh *mesh, int cell, double centroid[3]);

/* A quick test by the mean directions of I, J and K, for hexahedra only. */
bool shape_is_left_handed(const struct mesh *mesh, int cell);

/* Reorders the corners of any shape but a polyhedron, so that its handedness changes. */
void shape_mirror(enum cell_shape shape, int corners[], int count);

/* Gives a mesh of whole cells its volumes and centroids. */
void shape_measure_all(struct mesh *mesh);
