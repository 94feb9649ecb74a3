/* Edge flips that make a mesh of triangles Delaunay in a metric (Lawson 1977), for refinement.c. */
#pragma once

#include "meshing/refinement.h"

/* The requests and `is_seam` are by coarse cell and face. No edge within a seam is flipped. Cells
 * and faces keep their numbers, and cells their parents. */
void flips_make_delaunay(struct refinement *refinement, const struct cell_request requests[],
                         const bool is_seam[]);
