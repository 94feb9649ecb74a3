/* How far off an answer on simplices is, in the cells where its formulation is weak.
 *
 * Both are collective, and return a share of the flow's energy. A flow at given pressures is off by
 * about as much. */
#pragma once

#include "discretization/solution.h"

/* For nodal velocities, which cannot jump where the permeability does. */
double misfit_at_jumps(const struct problem *problem, const struct solution *solution);

/* For RT0 on tetrahedra, which locks where one principal permeability is tiny: too few of its
 * fields have no flow in that direction. */
double misfit_of_locking(const struct problem *problem, const struct solution *solution);
