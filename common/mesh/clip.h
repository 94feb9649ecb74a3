/* The overlap of two polygons in space that lie in about one plane. */
#pragma once

#include "mesh/polygon.h"

/* Keeps the part of `subject` that lies within `window` as seen along the direction. The window
 * must be convex, but may turn either way; the result turns as the subject does, and has no corners
 * if nothing is left. Two edges give the part of the one that lies beside the other. Both must have
 * at most MAX_CLIPPED_CORNERS corners, and only the window need be plane. */
enum { MAX_CLIPPED_CORNERS = MAX_POLYGON_CORNERS / 3 };
void polygon_clip(const struct polygon *subject, const struct polygon *window,
                  const double direction[3], struct polygon *clipped);

typedef void polygon_visitor(const struct polygon *piece, void *context);

/* The same for any two simple polygons, as seen along the window's normal. Visits each of the
 * convex pieces that make up the overlap. */
void polygon_intersect(const struct polygon *subject, const struct polygon *window,
                       polygon_visitor *visit, void *context);
