/* The geometry of a reservoir grid in corner-point form, whichever form the deck gave.
 *
 * Cells keep their numbers in the whole grid. Corner a + 2 b + 4 c of cell (i, j, k) lies on pillar
 * (i + a, j + b), at the cell's top if c is 0 and at its bottom if c is 1. */
#pragma once

#include "formats/grdecl/deck.h"

#include <assert.h>

enum cell_state {
    CELL_INACTIVE, /* By ACTNUM, by having no pores, or by lying outside the chosen layers. */
    CELL_ACTIVE,
    CELL_COLLAPSED, /* It has no volume. */
    CELL_TOO_SMALL, /* By MINPV. */
    CELL_FILLER     /* Not active, but its simplices join the cells above and below a pinch-out. */
};

struct corner_grid {
    int size[3];
    int first_layer, end_layer;  /* The chosen layers, from 0; the second is past the last. */
    size_t first_cell, end_cell; /* Their cells. */
    size_t layer_cells;
    bool is_blocks;

    double unit;          /* Of the lengths below, in metres. */
    double (*pillars)[6]; /* [ny + 1][nx + 1] two points on each, as x, y, depth. */
    double (*depths)[8];  /* [cell][corner] */
    double downward;      /* 1, or -1 if the layers rise with k. The depths are multiplied by it. */
    double tolerance;     /* Depths that differ by less may differ only by round-off in the file. */
    double handedness;    /* 1 if I, J and K are right-handed in x, y, z; else -1. */
    unsigned char *states; /* [cell] of enum cell_state. */
};

/* The corners of each side. Seen from outside a right-handed cell, they run anticlockwise. */
extern const int grid_side_corners[GRID_SIDES][4];

/* Reads the chosen layers (as in a file_request), and makes the depths of their active cells rise
 * down each column. The grid has to be cleared even after a failure. */
int corner_grid_read(struct corner_grid *grid, const struct deck *deck, const int layers[2],
                     double unit, struct findings *findings, struct error *err);

void corner_grid_clear(struct corner_grid *grid);

/* From the grid's x and y to the map's, in metres. The deck must have MAPAXES. */
void deck_point_to_map(const struct deck *deck, double point[2]);

/* Points are in metres, with z = -depth. */
void corner_grid_pillar_point(const struct corner_grid *grid, size_t pillar, double depth,
                              double point[3]);
void corner_grid_corners(const struct corner_grid *grid, size_t cell, double corners[8][3]);

/* The volume of the trilinear cell, in m^3. Negative if it is turned inside out. */
double corner_grid_volume(const struct corner_grid *grid, size_t cell);

/* A cell as simulators measure it, from the means of its corners. */
struct cell_frame {
    double center[3];
    double to_side[GRID_SIDES][3]; /* From the centre to that of each side. */
};
struct cell_frame corner_grid_frame(const struct corner_grid *grid, size_t cell);

/* The area of a whole side times a unit normal, which may point either way. */
void corner_grid_side_area(const struct corner_grid *grid, size_t cell, enum grid_side side,
                           double area[3]);

/* blocks.c */

/* The largest change made to a depth, and where. */
struct depth_shift {
    double distance;
    size_t cell;
};

/* Sets the pillars and depths from DX, DY, DZ and TOPS. Notes how far that departs from TOPS. */
int corner_grid_from_blocks(struct corner_grid *grid, const struct deck *deck,
                            struct depth_shift *largest, struct findings *findings,
                            struct error *err);

/* Makes stair-stepped blocks share their corners, with a warning. */
void corner_grid_join_steps(struct corner_grid *grid, struct findings *findings);

/* For the two files that read a geometry. */
const double *corner_grid_require(const struct deck *deck, const char *name, size_t count,
                                  struct error *err);
void corner_grid_move(struct corner_grid *grid, size_t cell, int corner, double depth,
                      struct depth_shift *largest);
void corner_grid_warn_of_shift(const struct corner_grid *grid, struct depth_shift shift,
                               const char *code, const char *what, struct findings *findings);

static inline size_t corner_grid_cell(const struct corner_grid *grid, int i, int j, int k)
{
    return (size_t)i + (size_t)grid->size[0] * (size_t)j + grid->layer_cells * (size_t)k;
}

static inline size_t corner_grid_cells(const struct corner_grid *grid)
{
    return grid->layer_cells * (size_t)grid->size[2];
}

/* How far apart the numbers of two cells are that are neighbours along an axis. */
static inline size_t corner_grid_stride(const struct corner_grid *grid, int axis)
{
    return corner_grid_cell(grid, axis == 0, axis == 1, axis == 2);
}

/* A cell's i, j or k, from 0. */
static inline int corner_grid_index(const struct corner_grid *grid, size_t cell, int axis)
{
    size_t stride = corner_grid_stride(grid, axis);
    assert(stride > 0);
    return (int)(cell / stride % (size_t)grid->size[axis]);
}

static inline size_t corner_grid_pillars(const struct corner_grid *grid)
{
    return ((size_t)grid->size[0] + 1) * ((size_t)grid->size[1] + 1);
}

static inline size_t corner_grid_pillar_of(const struct corner_grid *grid, size_t cell, int corner)
{
    size_t column = cell % grid->layer_cells, nx = (size_t)grid->size[0];
    return column + column / nx + (size_t)(corner % 2) + (nx + 1) * (size_t)(corner / 2 % 2);
}

/* The mean of a cell's thickness at its four pillars, in the grid's unit. */
static inline double corner_grid_thickness(const struct corner_grid *grid, size_t cell)
{
    double sum = 0;
    for (int c = 0; c < 4; c++)
        sum += grid->depths[cell][c + 4] - grid->depths[cell][c];
    return sum / 4;
}

/* The column of which a pillar is corner 0, 1, 2 or 3; -1 if that lies outside the grid. */
static inline int corner_grid_column_at(const struct corner_grid *grid, size_t pillar, int corner)
{
    int i = (int)(pillar % ((size_t)grid->size[0] + 1)) - corner % 2;
    int j = (int)(pillar / ((size_t)grid->size[0] + 1)) - corner / 2;
    bool is_inside = i >= 0 && i < grid->size[0] && j >= 0 && j < grid->size[1];
    return is_inside ? i + grid->size[0] * j : -1;
}
