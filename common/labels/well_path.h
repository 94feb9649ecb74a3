/* The cells that a well passes through. */
#pragma once

#include "labels/locate.h"

/* A well's stretch in one cell. */
struct well_piece {
    int cell;
    double length; /* Or its share of it, where the well runs between cells; 2D counts as 1 m. */
    double middle[3];
    double direction[3];                 /* A unit vector; zeros in 2D. */
    const struct completion *completion; /* NULL unless the well is given by its cells. */
};

/* A straight part of the well that lies within the mesh; in 2D, its point. */
struct well_segment {
    double from[3], to[3];
};

struct well_path {
    int piece_count, segment_count;
    struct well_piece *pieces; /* One for each cell. */
    struct well_segment *segments;
    size_t piece_capacity, segment_capacity;
    double reference[3]; /* The point at which the well's pressure is given. */
};

/* If the well misses the mesh there are no pieces, and findings has the mistake. */
struct well_path well_path_create(const struct job *job, int index, struct locator *locator,
                                  struct findings *findings);
void well_path_clear(struct well_path *path);
