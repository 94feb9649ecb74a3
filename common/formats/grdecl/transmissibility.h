/* Two-point transmissibilities of a reservoir grid, by the conventions of Eclipse's NEWTRAN as OPM
 * Flow has them. A cell's half of a connection is
 *
 *     t = k NTG |A . d| / |d|^2
 *
 * A is the area normal of the overlap. d runs from the mean of the cell's corners to the mean of
 * the corners of its own whole side. k is PERMX, PERMY or PERMZ, by the side, and NTG counts only
 * on I and J sides. The halves add as resistances; then come the multipliers and the edits.
 *
 * The reservoir's permeabilities must be set. */
#pragma once

#include "formats/grdecl/reservoir.h"

struct connection {
    double transmissibility; /* In m^3. */
    /* In 1/m^3: what must be put in series with the two cells' tensors to give that. */
    double resistance;
};

/* Through a face between two cells of the grid, on that side of the first. */
struct connection reservoir_face_connection(const struct reservoir *reservoir, int cell, int other,
                                            enum grid_side side, const double area[3]);

/* From a cell's centre to a face on the boundary. No multiplier applies. */
struct connection reservoir_boundary_connection(const struct reservoir *reservoir, int cell,
                                                enum grid_side side, const double area[3]);

/* Through a connection that has no face: a pinch-out across a gap, an NNC, or both. */
double reservoir_faceless_transmissibility(const struct reservoir *reservoir, int cell, int other);
