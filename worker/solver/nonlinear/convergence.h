/* The one measure of convergence, which both methods compare with solver.tolerance. */
#pragma once

#include "discretization/solution.h"

#include <math.h>

/* Sums and extremes over all ranks, for the complementarity residual. */
struct residual_summary {
    double largest;   /* The largest change of an unknown that would zero its row. */
    double range;     /* The size of the unknowns. */
    double imbalance; /* The sum of the rows as flows, without their signs. */
    double flow;      /* The scale of the flows. */
};

/* The greater of the relative change, and a hundredth of the relative imbalance. So a tolerance of
 * 1e-8 balances the mass to 1e-6. It is capped, since a first guess may have no flow at all. */
static inline double convergence_measure(struct residual_summary summary)
{
    if (isnan(summary.imbalance))
        return INFINITY;
    if (summary.largest <= NEGLIGIBLE_POTENTIAL)
        return 0;
    double imbalance = summary.imbalance > 0 ? summary.imbalance / summary.flow : 0;
    return min(max(summary.largest / summary.range, imbalance / 100), 1e3);
}
