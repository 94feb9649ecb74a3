/* What a user should be told about an answer that converged. */
#pragma once

#include "report/report.h"

/* From the report's stages. Only rank 0 need call it. */
void warnings_from_report(const struct job *job, const struct report *report,
                          struct findings *findings);

/* Collective. From the final solution: what this formulation does badly on this mesh. */
void warnings_from_solution(const struct discretization *discretization,
                            const struct problem *problem, const struct solution *solution,
                            struct findings *findings);
