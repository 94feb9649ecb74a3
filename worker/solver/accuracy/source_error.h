/* What the solver's quadrature misses of the sources that formulas give. Every formulation misses
 * the same, so no gap shows it. */
#pragma once

#include "labels/labels.h"

/* Flows are in m^3/s. Release `by_cell` with free(). */
struct source_error {
    double missed;   /* The error in each source's total, added up without signs. */
    double turnover; /* All that those sources put in or take out. */
    double *by_cell; /* Without signs. NULL if no source has a formula. */
};

struct source_error source_error_find(const struct job *job, const struct model *model,
                                      const struct labels *labels);
