/* A "where" picks whole cells or faces by their centroids, and refinement keeps what it picked. So
 * where it cuts across them, the intervals are for a source or a boundary of another outline. */
#pragma once

#include "labels/labels.h"

/* Warns of each "where" that the mesh follows less closely than the job's accuracy asks. The mesh
 * is the one that was given. */
void selections_warn_of_cuts(const struct job *job, const struct mesh *mesh,
                             struct findings *findings);

/* Warns of a permeability, thickness or source whose formula jumps within the model's cells. Every
 * method then misses the same things, so no gap shows the error. */
void selections_warn_of_jumps(const struct job *job, const struct model *model,
                              const struct labels *labels, struct findings *findings);
