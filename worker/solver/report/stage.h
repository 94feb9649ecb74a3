/* The figures of an answer, as result.json gives them. Calls are collective, and every rank gets
 * the same document, which it owns. */
#pragma once

#include "discretization/solution.h"

json_t *stage_report(const struct job *job, const struct problem *problem,
                     const struct solution *solution);

/* {"lower", "upper", "reason"} */
json_t *stage_bounds(const struct problem *problem);

/* Not collective. How far a pressure is outside its site's bounds: negative below. */
static inline double stage_violation(const struct problem *problem, int dof, double pressure)
{
    return pressure - clamp(pressure, problem->bounds.lower[dof], problem->bounds.upper[dof]);
}
