/* The well model: the flow from a well into the cell of one perforation,
 *
 *     q = index / viscosity * (w(well potential + offset) - w(cell potential + offset))
 *
 * as in D. W. Peaceman, Interpretation of well-block pressures in numerical reservoir simulation,
 * 1978. The Kirchhoff variable w makes it exact for radial flow under any viscosity law.
 */
#pragma once

#include "problem/problem.h"

struct inflow {
    double rate;
    double by_well, by_cell; /* Its derivatives by the two potentials. */
};

/* `offset` is the hydrostatic offset at the perforation. */
static inline struct inflow perforation_inflow(const struct problem *problem,
                                               const struct perforation *perforation, double well,
                                               double cell, double offset)
{
    struct viscosity law = problem->viscosity;
    double conductance = perforation->index * problem->fluidity;
    if (conductance == 0)
        return (struct inflow){0};
    return (struct inflow){.rate = conductance *
                                   viscosity_kirchhoff_step(law, cell + offset, well - cell),
                           .by_well = conductance / viscosity_at(law, well + offset),
                           .by_cell = -conductance / viscosity_at(law, cell + offset)};
}
