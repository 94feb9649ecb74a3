/* The exact potential of wells in uniform rock between plane boundaries, by the method of images.
 *
 * It is worked out in mapped coordinates, in which the rock is isotropic with a permeability of 1.
 * The map keeps volumes, and so flows and potentials are the same on both sides of it. */
#pragma once

#include "algebra/matrix.h"
#include "labels/well_path.h"

struct isotropy {
    int dim;
    double origin[3];
    struct matrix permeability; /* Scaled to a determinant of 1. */
    struct matrix map;          /* map permeability map' is the identity. */
};

struct isotropy isotropy_create(int dim, const struct matrix *permeability, const double origin[3]);
void isotropy_map(const struct isotropy *isotropy, const double point[3], double mapped[3]);

/* Writes the unit normal of the image of a plane. */
void isotropy_map_normal(const struct isotropy *isotropy, const double normal[3], double mapped[3]);

/* From here on, points are mapped. */

struct line {
    struct well_segment ends;
    double strength; /* Its flow for each unit of mapped length; in 2D, all of it. */
    double radius;   /* Of the circle that acts as the mapped rim of the well. */
};

/* The image of a segment whose flow is `strength` for each metre. */
struct line line_create(const struct isotropy *isotropy, const struct well_segment *segment,
                        double strength, double radius);

/* Writes the point of a line that is nearest to another, and returns their distance. */
double line_nearest(const struct line *line, const double point[3], double nearest[3]);

/* Start from {0}, and release `items` with free(). */
struct lines {
    int count;
    size_t capacity;
    struct line *items;
};

/* Joins the line to the last one if it coincides with that or continues it. */
void lines_add(struct lines *lines, struct line line);

/* As line_nearest, over all of them. */
double lines_nearest(const struct lines *lines, const double point[3], double nearest[3]);

/* The plane normal . x = offset, whose normal points out of the rock. */
struct mirror {
    double normal[3], offset;
    double sign; /* Of its images: 1 if it is closed, -1 if its potential is given. */
};

static inline double mirror_height(const struct mirror *mirror, const double point[3])
{
    return dot(3, mirror->normal, point) - mirror->offset;
}

enum { MAX_WALLS = 6 };

struct mirrors {
    /* A slab is two parallel planes, such as the roof and the floor of an aquifer, with endless
     * images in each other. Their normals are opposite. */
    bool has_slab;
    struct mirror slab[2];
    /* Walls are at right angles to the slab, and opposite or at right angles to each other. */
    int wall_count;
    struct mirror walls[MAX_WALLS];
};

/* Adds the images of the lines in the walls. Those in the slab are never listed. */
void lines_reflect(struct lines *lines, const struct mirrors *mirrors);

/* The potential of lines that have been reflected. Within a well it is the value at the rim. */
double lines_potential(int dim, const struct lines *lines, const struct mirrors *mirrors,
                       const double point[3]);
