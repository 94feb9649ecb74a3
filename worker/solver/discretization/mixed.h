/* The equations as the paper solves them: velocities and pressures together, with an assembled
 * Jacobian. Calls are collective, and vectors consistent.
 *
 * A vector starts with the global DOFs. One whose value is given has a row of zeros, and must start
 * from that value. Conditions are given pressures and given flows only.
 */
#pragma once

#include "discretization/forcing.h"
#include "discretization/perforation.h"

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
    /* All but the active set, for that x. */
    void (*extract)(struct mixed *mixed, const double x[], const double residual[],
                    struct solution *solution);
    void (*destroy)(struct mixed *mixed);

    const struct problem *problem;
    struct dof_map dof_map;
    struct forcing forcing;
    const struct halo *halo;
    int first_pressure, pressure_stride; /* Where the pressure DOFs are in a vector. */
};

static inline int mixed_pressure_index(const struct mixed *mixed, int dof)
{
    return mixed->first_pressure + dof * mixed->pressure_stride;
}

/* Writes the places in a vector of a cell's pressure DOFs, and returns their number. */
int mixed_cell_pressures(const struct mixed *mixed, int cell, int places[4]);

/* The rest is what the formulations have in common. */

/* Takes over the map. */
void mixed_init(struct mixed *mixed, const struct problem *problem, struct dof_map map);
void mixed_clear(struct mixed *mixed);

/* Sets the potentials of wells with a given pressure, and of Neumann components. */
void mixed_start_globals(const struct mixed *mixed, double x[]);

/* The entries of the wells, given each perforation's inflow, and those of the multipliers. */
void mixed_add_globals(const struct mixed *mixed, const struct inflow inflows[],
                       struct entries entries);
