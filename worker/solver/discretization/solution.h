/* An answer on one rank, in the same form whichever method found it. */
#pragma once

#include "problem/problem.h"

struct solution {
    double *potential;       /* By site. */
    double *defect;          /* By site: the mass residual Rp, in m^3/s. */
    signed char *active_set; /* By site: -1 at the lower bound, 1 at the upper, otherwise 0. */
    /* RT0: [cell][dim + 1], the flow out of the face opposite each corner. VMS: [node][dim]. */
    double *velocity;
    double *common;    /* The common unknowns; see problem/problem.h. */
    double *well_rate; /* The same on every rank. */

    int newton_iterations, linear_iterations;
    double residual;
};

struct solution *solution_create(const struct problem *problem);

/* Accepts NULL. */
void solution_destroy(struct solution *solution);

/* For a converged bounded answer whose potentials are unknowns in their own right: moves each that
 * is held, or outside by no more than the solver's tolerance, onto its bound. */
void solution_settle(const struct problem *problem, struct solution *solution);

/* The pressure at a site. One that is held is exactly its bound, whatever the round-off. */
double solution_dof_pressure(const struct problem *problem, const struct solution *solution,
                             int dof);

/* Returns the pressure at barycentric coordinates in a cell, and writes the velocity there. */
double solution_at(const struct problem *problem, const struct solution *solution, int cell,
                   const struct simplex *simplex, const double at[4], double velocity[3]);

/* The flow out through a boundary face. */
double solution_outflow(const struct problem *problem, const struct solution *solution,
                        const struct condition *face);

/* Collective. The flow through the model: what its boundaries, wells and sources put in, or what
 * they take out if that is less and not nothing. A flow that only circulates counts by its
 * strongest cell. */
double solution_throughflow(const struct problem *problem, const struct solution *solution);
