/* From a job's wells to perforations. Rank 0 does it alone, before the mesh is divided. */
#pragma once

#include "discretization/discretization.h"
#include "labels/locate.h"

/* Adds the perforations and the wells' reference points to labels, which must have the boundaries.
 * Mistakes and warnings go to findings. */
void wells_perforate(struct labels *labels, const struct job *job, struct locator *locator,
                     const struct discretization *discretization, struct findings *findings);
