/* The velocity within one cell, as pieces in which a path has a closed form.
 *
 * A simplex or a box is one piece. Any other cell is cut into simplices, and the fluxes between
 * those are the nearest to a uniform flow that balance (Prévost, Edwards and Blunt 2002, SPE J. 7).
 */
#pragma once

#include "tracing/crossing.h"
#include "tracing/element.h"

struct flow_piece {
    struct element element;
    /* By its sides: the piece beyond, and the side of the cell's shape on which it lies; or NONE.
     */
    int neighbors[MAX_ELEMENT_SIDES], shape_sides[MAX_ELEMENT_SIDES];
    int vertices[4]; /* Of a simplex: numbers that the pieces of a cell share. */
    double outflows[MAX_ELEMENT_SIDES];
    double volume;
};

/* Start from {0}, and release `pieces` with free(). */
struct cell_flow {
    int cell, count;
    size_t capacity;
    struct flow_piece *pieces;
};

struct cell_place {
    int piece;
    struct gaps gaps;
};

/* Fills it in place of what it held, with the flow as it is followed in that direction. */
void cell_flow_make(struct cell_flow *flow, const struct flow_network *network, int cell,
                    enum direction direction);

struct cell_place cell_flow_locate(const struct cell_flow *flow, const double point[3]);

/* The place for three lots between 0 and 1. Even lots give places that are spread as a source is.
 */
struct cell_place cell_flow_sample(const struct cell_flow *flow, const double lots[3]);

/* The place of a particle that comes into the cell at a spot. */
struct cell_place cell_flow_enter(const struct cell_flow *flow, const struct spot *spot);

/* For a particle on a side of its piece. Moves it into the next piece and returns true; or, at the
 * edge of the cell, moves the spot there. */
bool cell_flow_move_on(const struct cell_flow *flow, int side, struct cell_place *place,
                       struct spot *spot);
