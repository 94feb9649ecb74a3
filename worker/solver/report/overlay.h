/* Where refinement flips edges, the solved cells no longer nest in the user's. One of the user's
 * may then hold no solved cell's centroid, so that source_cell never names it. */
#pragma once

#include "report/report.h"

/* Counts those cells as active, and lists them with a solved cell that covers each.
 * `original` is the mesh before any refinement. */
void overlay_attach(const struct mesh *mesh, const struct mesh *original, struct report *report);
