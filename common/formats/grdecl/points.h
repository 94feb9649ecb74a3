/* The points at which the corners of a grid's cells meet.
 *
 * Points are numbered pillar by pillar, and downward on each. So the top and the bottom of a cell
 * are cut along the same diagonal, and each tetrahedron has one edge along a pillar: however thin
 * and warped the cell is, none is turned inside out. */
#pragma once

#include "formats/grdecl/corner_grid.h"

struct grid_points {
    size_t count;
    double (*at)[3];   /* In metres. */
    double *depths;    /* As the grid's. */
    int (*of_cell)[8]; /* Not set for inactive cells. */
};

/* The order of corners in a mesh's hexahedron. */
extern const int hexahedron_corners[8];

/* Corners on a pillar that lie within the tolerance of one another get one point. */
struct grid_points grid_points_find(const struct corner_grid *grid, double tolerance);
void grid_points_clear(struct grid_points *points);

/* Whether the bottom of one cell is the top of another, or of itself. */
bool grid_points_are_stacked(const struct grid_points *points, size_t upper, size_t lower);

/* Whether no fault has any throw: in each layer, neighbours share their side, and cells of
 * different layers touch only by whole sides. */
bool grid_points_conform(const struct grid_points *points, const struct corner_grid *grid);
