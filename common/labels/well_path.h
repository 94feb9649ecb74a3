/* The cells that a well passes through. */
#pragma once

#include "labels/locate.h"

/* All of a well that lies in one cell. */
struct well_piece {
    int cell;
    double length; /* Or its share of it, where the well runs between cells; 2D counts as 1 m. */
    double middle[3];
    double direction[3];                 /* A unit vector; zeros in 2D. */
    const struct completion *completion; /* NULL unless the well is given by its cells. */
};

/* A straight line; in 2D, a point. */
struct well_segment {
    double from[3], to[3];
};

/* A straight part of a piece. */
struct well_stretch {
    struct well_segment ends;
    int piece;
    double share; /* One over the number of cells that it runs between. */
};

struct well_path {
    int piece_count, stretch_count;
    struct well_piece *pieces; /* One for each cell. */
    struct well_stretch
        *stretches; /* In order along the well. Those that are shared are adjacent. */
    size_t piece_capacity, stretch_capacity;
    double reference[3]; /* The point at which the well's pressure is given. */
};

/* If the well misses the mesh there are no pieces, and findings has the mistake. */
struct well_path well_path_create(const struct job *job, int index, struct locator *locator,
                                  struct findings *findings);
void well_path_clear(struct well_path *path);
