/* Turning one element of a raw mesh into simplices of positive measure. */
#pragma once

#include "formats/limits.h"
#include "formats/raw.h"

struct pieces {
    int count;
    int nodes[LIMIT_POLYHEDRON_ENTRIES][4];
};

/* axes are those of a 2D mesh's plane. An element that has collapsed gives no pieces. A distorted
 * solid may get a new point at its centre. Fails, naming the element, if it is flat or tangled. */
int cells_split(struct raw_mesh *raw, const struct raw_element *element, const int axes[3],
                struct pieces *pieces, struct error *err);

/* Says that the element is flat or tangled, and returns -1. */
int cells_refuse(const struct raw_mesh *raw, const struct raw_element *element, struct error *err);

/* Cuts a loop of points in space into triangles that depend only on the loop, not on where it
 * starts or which way it runs, so that the cells on both sides agree. They turn as the loop does.
 * Returns their number, or 0 if the loop crosses itself. */
int cells_triangulate(const struct raw_mesh *raw, const int loop[], int count, int triangles[][3]);
