/* One well in the mesh: where it goes, and its index in each cell that it crosses. */
#pragma once

#include "physics/simplex.h"
#include "wells/survey.h"

/* A straight stretch of the well; in 2D, its point. */
struct stretch {
    double from[3], to[3];
};

struct piece {
    struct perforation perforation;
    double length; /* Or its share of it, where the well runs between cells; 2D counts as 1 m. */
    double direction[3];
    struct matrix permeability;
};

struct well_path {
    double radius;
    int piece_count, stretch_count;
    struct piece *pieces;      /* One for each cell. */
    struct stretch *stretches; /* What lies within the mesh. */
};

/* Leaves the rock and the indices unset. There are no pieces if the well misses the mesh. */
struct well_path well_trace(const struct mesh *mesh, const struct well *well);

/* Sets each piece's index. Returns 1; or 0 if some cells are so small that their index had to be
 * capped; or -1 if the equations around the well could not be solved. */
int well_calibrate(const struct survey *survey, enum formulation formulation,
                   struct well_path *path);
