/* What a user should be told about an answer that converged. */
#pragma once

#include "report/report.h"

/* As fractions of the flow through the model. The second is what the default tolerance promises. */
static const double MUCH_MASS = 0.01, MUCH_IMBALANCE = 1e-6;

/* What the solver leaves of the flows in a model at rest, in m^3/s: a drop in 100,000 years. */
static const double NEGLIGIBLE_FLOW = 1e-20;

/* From the report's stages. Only rank 0 need call it. */
void warnings_from_report(const struct job *job, const struct report *report,
                          struct findings *findings);

/* Collective. From the final solution: what this formulation does badly on this mesh. */
void warnings_from_solution(const struct job *job, const struct discretization *discretization,
                            const struct problem *problem, const struct solution *solution,
                            struct findings *findings);

/* A step of warnings_from_report. `unconstrained` may be NULL. */
void warnings_of_low_pressures(const struct job *job, const struct stage *final,
                               const struct stage *unconstrained, struct findings *findings);
