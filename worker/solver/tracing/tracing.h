/* Where the fluid goes: flow diagnostics and particle paths. Rank 0 gathers the fluxes and does the
 * work, so the answer does not depend on how the mesh was divided. */
#pragma once

#include "report/report.h"

/* Collective. Adds to rank 0's report what the job asks for. The report must have its stages.
 *
 * Tracing needs fluxes that balance in every cell, so it follows `unconstrained` unless that is
 * NULL. In `final`, the bounds count as an origin and a destination. */
void tracing_run(const struct field_source *source, const struct solution *unconstrained,
                 const struct solution *final, struct report *report, struct findings *findings);
