/* The terms that boundaries, wells, exchanges and storage add to a formulation's equations.
 *
 * Each row of the pressure system is the net flow out of its unknown. Some conditions are
 * complementarity conditions, and have a state: a drain acts or is idle, a well with a limit is on
 * its rate, on its limit or stopped, and a perforation without crossflow is open or closed. For
 * given states the terms are linear. discretization/switching.h changes the states.
 */
#pragma once

#include "discretization/dof_map.h"
#include "discretization/solution.h"

struct forcing {
    struct dof_map *map;

    /* The states. */
    bool can_switch;                      /* Whether any can change; the same on every rank. */
    bool *condition_acts, *exchange_acts; /* Only a drain is ever idle. */
    enum control_state *control_states;
    bool *perforation_is_open;
    double *open_index; /* By perforation. The map's index is 0 while it is closed. */

    /* The rest follows from the states and the problem. */
    bool *is_fixed; /* By unknown: its potential is given. */
    int fixed_count, *fixed;

    double *side_conductance; /* By side: of its leaky condition. NULL if there is none. */

    /* Leaky sources and storage give a cell conductance * (target - its potential). NULL if there
     * are none. */
    double *cell_conductance, *cell_target;
    int *cell_holder; /* The exchange that holds the cell's potential, or -1. NULL if none can. */

    bool *cell_changed; /* Its terms in the Jacobian have changed. The scheme clears this. */
};

/* Collective. It borrows the map, and sets the indices of its perforations. Drains start out
 * acting, and wells on their rates. */
struct forcing forcing_create(const struct problem *problem, struct dof_map *map);
void forcing_clear(struct forcing *forcing);

/* Call it after the states, the problem's given values or its storage term have changed. */
void forcing_update(struct forcing *forcing, const struct problem *problem);

/* Gives the fixed unknowns their values. */
void forcing_impose(const struct forcing *forcing, const struct problem *problem, double x[]);

/* Adds this rank's share of the flows out through faces with a given flow or a leakance. */
void forcing_add_outflows(const struct forcing *forcing, const struct problem *problem,
                          const double x[], double rows[]);

/* Adds the derivative of those flows times v; or with NULL for v, their diagonal. */
void forcing_add_derivative(const struct forcing *forcing, const struct problem *problem,
                            const double v[], double rows[]);

/* The summed rows of the global DOFs hold each control's flow into the rock and each component's
 * mean potential. This subtracts the given ones, and clears the rows of given potentials. */
void forcing_finish_globals(const struct forcing *forcing, const struct problem *problem,
                            double rows[]);

/* Zeroes the entries of the fixed unknowns. */
void forcing_clear_fixed(const struct forcing *forcing, double values[]);

/* The fluid that its component's multiplier puts into a cell. */
static inline double multiplier_inflow(const struct problem *problem, int cell,
                                       const double globals[])
{
    int component = problem->cell_component[cell];
    return component < 0 ? 0
                         : globals[problem->control_count + component] * problem->cell_weight[cell];
}

/* That, and what the sources with a given flow put in. For pressures in the cells. */
KERNEL double given_inflow(const struct problem *problem, int cell, const double globals[])
{
    double inflow = problem->source ? problem->source[cell] : 0;
    return problem->cell_component ? inflow + multiplier_inflow(problem, cell, globals) : inflow;
}

/* Adds a cell's share to the mean potential of its component, if it is in one. */
static inline void add_to_component_mean(const struct problem *problem, int cell, double potential,
                                         double rows[])
{
    int component = problem->cell_component[cell];
    if (component >= 0)
        rows[problem->control_count + component] +=
            potential * problem->cell_weight[cell] / problem->components[component].weight;
}

/* Collective, for pressures in the cells. Given a solution's potentials, fluxes and globals, fills
 * in all its other flows and its defects. x may be NULL if no face is leaky or a drain. */
void forcing_balance(const struct forcing *forcing, const struct problem *problem, const double x[],
                     struct solution *solution);

/* Collective. Given a solution's perforations, fills in the rates and states of its controls. */
void forcing_sum_controls(const struct forcing *forcing, const struct problem *problem,
                          struct solution *solution);
