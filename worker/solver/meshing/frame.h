/* The coordinates that Gmsh works in.
 *
 * With y = K^(-1/2) x the medium is isotropic, and well-shaped cells there are the right ones for
 * the flow. Where K keeps its proportions everywhere, the frame is that map. Otherwise the frame
 * only centres and scales, and in 2D the map is applied point by point, as a metric.
 */
#pragma once

#include "meshing/shapes.h"
#include "physics/simplex.h"

/* The outline's longest side before it is stretched, which suits Gmsh's absolute tolerances. */
#define FRAME_SPAN 1000.0

#define STRETCH_NONE ((struct matrix){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}})

enum alignment { ALIGN_NONE, ALIGN_BY_MAP, ALIGN_BY_METRIC };

struct frame {
    const struct job *job;
    int dim;
    enum alignment alignment;
    /* y = zoom * stretch * (x - center). The stretch keeps volumes. */
    double center[3], zoom;
    struct matrix stretch, unstretch;
};

/* Warns if the job asks for an alignment that cannot be had. */
struct frame frame_choose(const struct job *job, struct findings *findings);

void frame_from_world(const struct frame *frame, const double world[3], double point[3]);
void frame_to_world(const struct frame *frame, const double point[3], double world[3]);

/* The map, of determinant 1, under which the cells at a world point should be well shaped. */
struct matrix frame_stretch_at(const struct frame *frame, const double world[3]);

/* The same in 2D for cells of a size in metres, which it makes less long where they would have to
 * bend to follow the direction of greatest permeability. */
struct matrix frame_stretch_for(const struct frame *frame, const double world[3], double size);

/* The half-axes, the major first, of a circle or of a cylinder's cross-section once stretched. */
void stretched_axes(const struct matrix *stretch, const struct shape *round, double axes[2][3]);
