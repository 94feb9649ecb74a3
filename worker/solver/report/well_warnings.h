/* Warnings for what the flow around a well shows that its index could not know. */
#pragma once

#include "discretization/solution.h"

/* Collective. */
void warnings_of_unresolved_wells(const struct job *job, const struct problem *problem,
                                  const struct solution *solution, struct findings *findings);
