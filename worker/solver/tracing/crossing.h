/* How a particle passes from one cell to the next.
 *
 * Within a cell, the net flux of each side of its shape is spread evenly over that side. But at a
 * fault, a hanging node or a river, the side has several openings, each with its own flux, and they
 * may flow both ways. So the side is taken as a layer of no thickness that joins the two (Jimenez,
 * Datta-Gupta and King 2010, SPE J. 15). Its entries tile the unit square in proportion to their
 * flows, in the order in which they lie, and so do its exits. A particle that comes by one tile
 * leaves by the tile that is at the same place. Thus every opening takes its share of the
 * particles, and none meets a closed part of the side. */
#pragma once

#include "tracing/network.h"

/* A place on a side of a cell's shape. */
struct spot {
    int cell, shape_side;
    double point[3];
    /* In the side's chart; kept up to date only in a box. In 2D the second is the particle's place
     * across the model's thickness, which decides whether a boundary inside the mesh takes it. */
    double at[2];
};

/* A way into a side's layer or out of it. With a terminal it is a port on that side of the mesh,
 * and without one it leads to the cell beyond. With no side, it is the cell's own interior. */
struct gate {
    int side, terminal;
};

#define INTERIOR ((struct gate){.side = NONE, .terminal = NONE})

struct crossing;

struct crossing *crossing_create(const struct flow_network *network, enum direction direction);
void crossing_destroy(struct crossing *crossing);

/* Puts a particle at `at` within a port on a face, and returns the gate by which it has come. */
struct gate crossing_start(const struct crossing *crossing, const struct port *port,
                           const double at[2], struct spot *spot);

/* Takes a particle through the layer that it has entered, and returns the gate by which it leaves.
 */
struct gate crossing_pass_layer(struct crossing *crossing, struct gate entry, struct spot *spot);

/* Takes a particle that leaves by a face to the cell beyond, and returns its gate there. */
struct gate crossing_pass_face(const struct crossing *crossing, struct gate exit,
                               struct spot *spot);
