/* The fluxes between the simplices into which a cell has been cut. */
#pragma once

#include "tracing/cell_flow.h"

/* Gives each piece its flow, from the outflows of the sides of the cell's shape. The pieces must
 * have their corners, volumes and neighbours. */
void piece_fluxes_find(struct cell_flow *flow, const struct mesh *mesh, const double outflows[]);
