/* One well in the mesh, and the ways to find its index in each cell that it crosses. */
#pragma once

#include "discretization/discretization.h"
#include "labels/well_path.h"

/* A well's piece in one cell, with what its index depends on. */
struct piece {
    struct well_piece path;
    struct perforation perforation;
    struct matrix permeability; /* Times the thickness, in 2D. */
    double radius, skin;
};

struct screen {
    const struct model *model;
    const bool *has_given_pressure; /* By face of the model. */
    double radius;
    int piece_count, segment_count;
    struct piece *pieces;
    const struct well_segment *segments;
};

enum index_outcome {
    INDEX_FOUND,
    INDEX_CAPPED, /* Some cells alone resist the flow more than the rock and the skin should. */
    INDEX_FAILED
};

/* In an infinite layer the drop to radius r is ln(r / radius) + skin, in units of rate over 2 pi k
 * h. An index is capped where less than this is left of it. */
#define LEAST_LOGARITHM (0.02 * M_PI)

/* Each sets the index of every piece. */
enum index_outcome well_calibrate(struct screen *screen,
                                  const struct discretization *discretization);
enum index_outcome well_peaceman(struct screen *screen);
