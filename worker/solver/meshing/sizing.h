/* How large cells should be, in the frame's units and after the stretch.
 *
 * The flow varies on the scale of the distance to the nearest feature: a hole, a well, a source or
 * a sharp corner. Cells are that length times one number, the fineness, which sets their count.
 */
#pragma once

#include "meshing/frame.h"
#include "meshing/patches.h"

struct sizing {
    const struct frame *frame;
    double fineness;
    double measure; /* Of the outline. */
    double length;  /* The scale of the flow far from every feature. */
    size_t feature_count, feature_capacity;
    struct feature *features;
};

/* The fineness is left for the caller to set. */
struct sizing sizing_create(const struct frame *frame, const struct patches *patches);
void sizing_clear(struct sizing *sizing);

double sizing_at(const struct sizing *sizing, const double point[3]);
