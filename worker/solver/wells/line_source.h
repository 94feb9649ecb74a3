/* The exact potential around a well in uniform rock, in coordinates that make the rock isotropic.
 * The permeability is 1, and so is the well's rate for each metre of its true length. */
#pragma once

#include "wells/well.h"

struct line {
    struct well_segment ends;
    double strength; /* For each unit of mapped length. */
    double radius;   /* Of the circle that acts as the mapped rim of the well. */
};

struct line_source {
    int dim;
    double origin[3];
    struct matrix map,
        permeability;     /* The rock has determinant 1, and map rock map' is the identity. */
    int own_count, count; /* The well's lines come first, then their mirror images. */
    struct line *lines;   /* Release with free(). */
};

/* The rock is the mean, in shape, of that along the path. */
struct line_source line_source_create(int dim, const struct screen *path);

void line_source_map(const struct line_source *source, const double point[], double mapped[3]);

/* From here on, points are mapped. */

/* Adds the images in a plane: with sign 1 no flow crosses it, with -1 its potential is constant. */
void line_source_mirror(struct line_source *source, const double point[], const double normal[],
                        double sign);

/* Within the well it is the value at the rim. */
double line_source_potential(const struct line_source *source, const double point[]);

double line_source_distance(const struct line_source *source, const double point[]);
