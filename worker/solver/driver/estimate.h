/* The error estimate: how far RT0 and VMS are apart on one mesh. They tend to err on opposite sides
 * of the true flow, so the gap usually covers the error of either. It is not a bound. */
#pragma once

#include "driver/simulation.h"

/* Returns the "accuracy" of a result, without a history, for the caller to own. Adds only warnings.
 *
 * Writes each cell's disagreement. With d = u_rt0 - u_vms, that is
 *
 *     integral over the cell of d . K^-1 d / integral over the mesh of u_rt0 . K^-1 u_rt0
 *
 * plus what the bounds add or remove there in either formulation, over the largest flow. */
json_t *estimate_report(const struct job *job, const struct mesh *mesh,
                        const struct simulation *rt0, const struct simulation *vms,
                        double disagreement[], struct findings *findings);
