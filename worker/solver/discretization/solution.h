/* An answer on one rank, in the same form whichever formulation and method found it. */
#pragma once

#include "problem/problem.h"

/* A change of potential that counts as none, in Pa. As a model comes to rest its potentials decay
 * without end, and to follow them to a relative tolerance would at last underflow. */
#define NEGLIGIBLE_POTENTIAL 1e-20

enum control_state {
    ON_RATE,
    ON_PRESSURE, /* Its given pressure, or its limit. */
    STOPPED      /* At its limit it would flow the wrong way, so its rate is 0. */
};

struct perforation_flow {
    int cell, well;
    double inflow; /* Into the rock. */
    double drop;   /* The well's potential less the rock's. */
};

/* Flows are in m^3/s. */
struct solution {
    /* By pressure DOF. */
    double *potential;
    double *defect;          /* The mass residual: what a bound puts in. */
    signed char *active_set; /* -1 at the lower bound, 1 at the upper, otherwise 0. */

    double *flux;     /* For pressures in the cells. By side: the flow out of the cell. */
    double *velocity; /* For nodal pressures. [node][dim], times the thickness. */

    double *condition_outflow;
    double *condition_potential; /* Of its face; kept only for drains and leaky faces. */
    double *exchange_inflow;
    double *storage_release; /* By cell. NULL in a steady problem. */
    int perforation_count;
    struct perforation_flow *perforations;

    /* These are the same on every rank. */
    double *globals; /* The global DOFs. */
    double *control_rate;
    enum control_state *control_states;

    int newton_iterations, linear_iterations;
    double residual;
};

/* All zeros. */
struct solution *solution_create(const struct problem *problem);

/* Accepts NULL. */
void solution_destroy(struct solution *solution);

/* The side of its bounds on which a pressure DOF is active: -1, 0 or 1. That is the side on which
 * the potential would lie that zeroes its row, `wanted`. */
KERNEL signed char active_side(const struct problem *problem, int dof, double wanted)
{
    return (signed char)((wanted > problem_upper(problem, dof)) -
                         (wanted < problem_lower(problem, dof)));
}

KERNEL double active_bound(const struct problem *problem, int dof, int side)
{
    return side < 0 ? problem_lower(problem, dof) : problem_upper(problem, dof);
}

/* For a converged bounded answer whose potentials are unknowns in their own right: moves each that
 * is active, or outside by no more than the solver's tolerance, onto its bound. */
void solution_project(const struct problem *problem, struct solution *solution);

/* The pressure at a DOF. An active one is exactly its bound, whatever the round-off. */
double solution_dof_pressure(const struct problem *problem, const struct solution *solution,
                             int dof);

/* For pressures in the cells: returns the cell's, and writes its mean velocity. */
double solution_cell_value(const struct problem *problem, const struct solution *solution, int cell,
                           const double point[3], double velocity[3]);

/* For pressures in the cells: what a cell's mean gradient adds to the Kirchhoff potential over an
 * offset, by Darcy's law and with no body force. It is multiplied by problem->fluidity. */
double solution_drift(const struct problem *problem, const struct solution *solution, int cell,
                      const double offset[3]);

/* The flows into and out of a model, from which every tolerance on a flow takes its scale. */
struct flow_tally {
    double inflow, outflow;
    double largest; /* Through any one face. It is the scale of a flow that only circulates. */
};

KERNEL void flow_tally_add(struct flow_tally *tally, double outflow)
{
    if (outflow > 0)
        tally->outflow += outflow;
    else
        tally->inflow -= outflow;
}

/* Collective. Sums the ranks' tallies, and returns the scale: the mean of inflow and outflow, or
 * the largest flow if that is more. */
double flow_tally_reduce(struct comm comm, struct flow_tally *tally);

/* Collective. The flow through the model: what is put in, or what is taken out if that is less and
 * not nothing. What the bounds add is no part of it. */
double solution_throughflow(const struct problem *problem, const struct solution *solution);
