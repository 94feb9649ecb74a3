/* Where the next mesh should put its cells, and how many it needs. */
#pragma once

#include "mesh/mesh.h"

/* Writes into shares[c] the number of new cells for each cell c of a 2D mesh, and returns their
 * total: enough to cut the gap by the factor `cut`, as far as one step can, and at most `budget`.
 */
int refine_shares(const struct mesh *mesh, const double disagreement[], double cut, int budget,
                  double shares[]);
