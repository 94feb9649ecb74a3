/* The surface between two pillars, where the sides of two columns of cells meet.
 *
 * A point on it is (s, z): the one at depth z, a share s of the way from the first pillar to the
 * second. In these coordinates the top and the bottom of a side are straight lines, whatever the
 * slant of the pillars, and two sides overlap in a convex polygon of at most six corners (Ponting,
 * "Corner point geometry in reservoir simulation", 1989). */
#pragma once

#include "formats/grdecl/corner_grid.h"
#include "mesh/polygon.h"

/* The stretch of a column between two lines: an active cell's side, or the void between two. */
struct band {
    double top[2], bottom[2]; /* The depths at the two pillars. */
    int cell;                 /* -1 for a void. */
};

/* The two columns are those before and after the wall, along I or J. Each is cut into bands from
 * far above the grid to far below it. */
struct wall {
    const struct corner_grid *grid;
    int axis;
    size_t pillars[2];
    struct band *bands[2];
    int band_counts[2];
};

/* Makes room for any wall of the grid. */
struct wall wall_create(const struct corner_grid *grid);
void wall_clear(struct wall *wall);

/* Sets the wall to that before column (i, j) along an axis. That column may be one past the end. */
void wall_select(struct wall *wall, int i, int j, int axis);

/* Whether one band lies wholly above another. */
static inline bool band_is_above(const struct band *a, const struct band *b)
{
    return a->bottom[0] <= b->top[0] && a->bottom[1] <= b->top[1];
}

/* Finds the overlap of two bands, as a polygon in space whose corners run along its top from the
 * first pillar and back along its bottom. Returns false if there is none to speak of. */
bool wall_overlap(const struct wall *wall, const struct band *a, const struct band *b,
                  struct polygon *polygon);

/* Appends the points where a line of one column crosses those of the column `other` (0 or 1), from
 * the first pillar to the second, or backward. On a twisted wall they lie off the straight edge. */
void wall_append_crossings(const struct wall *wall, const double line[2], int other,
                           bool is_backward, struct polygon *polygon);
