/* The equations as the paper solves them: velocities and pressures together, with an assembled
 * Jacobian. Calls are collective, and vectors consistent.
 *
 * A vector starts with the common unknowns. One whose value is given has a row of zeros, and must
 * start from that value.
 */
#pragma once

#include "discretization/dof_map.h"
#include "discretization/solution.h"

/* Receives one rank's share of an entry of the Jacobian. */
struct entries {
    void (*add)(void *context, int row, int column, double value);
    void *context;
};

struct mixed {
    /* Writes a state of no flow, but for what is given. */
    void (*start)(struct mixed *mixed, double x[]);
    /* Returns false unless the viscosity is positive. */
    bool (*residual)(struct mixed *mixed, const double x[], double residual[]);
    /* For the x of the last residual. The entries come in the same places every time. */
    void (*jacobian)(struct mixed *mixed, const double x[], struct entries entries);
    /* All but `held`, for that x. */
    void (*extract)(struct mixed *mixed, const double x[], const double residual[],
                    struct solution *solution);
    void (*destroy)(struct mixed *mixed);

    const struct problem *problem;
    struct dof_map dof_map;
    const struct halo *halo;
    int first_pressure, pressure_stride; /* Where the potentials are. */
};

struct mixed *mixed_rt0(const struct problem *problem);
struct mixed *mixed_vms(const struct problem *problem);

static inline int mixed_pressure_index(const struct mixed *mixed, int dof)
{
    return mixed->first_pressure + dof * mixed->pressure_stride;
}

/* The rest is what the two have in common. */

/* Sets the potentials of wells with a given pressure, and of closed parts. */
void mixed_start_globals(const struct mixed *mixed, double x[]);

/* The entries of the wells, given each perforation's inflow, and those of the closed parts. */
void mixed_add_globals(const struct mixed *mixed, const struct inflow inflows[],
                       struct entries entries);

/* Writes the places of a cell's potentials, and returns their number. */
int mixed_cell_pressures(const struct mixed *mixed, int cell, int places[4]);
