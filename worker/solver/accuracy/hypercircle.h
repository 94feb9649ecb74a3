/* An interval for each flow of the linear problem, from the hypercircle of Prager and Synge (1947).
 *
 * Write (a, b) for the integral of a . M^-1 b, plus the like sum over the links. Take any velocity
 * u that balances and meets the given flows, and any continuous w that meets the given potentials;
 * and such a pair s and z for the adjoint problem of a flow. With the misfits of Darcy's law,
 *
 *     e = u + M grad w,    e* = s + M grad z,
 *
 * the true velocity lies on the sphere of diameter |e| through u and -M grad w, and so the true
 * outflow lies within |e| |e*| / 2 of
 *
 *     (the outflow of u) + (e, s) - (e, e*) / 2.
 *
 * Nothing here asks that the pairs be exact solutions of their equations. */
#pragma once

#include "accuracy/linear_problem.h"
#include "accuracy/shared_systems.h"

/* The outflow of the outlets of one name. */
struct flow_bracket {
    double lower, upper; /* Infinite if no adjoint was solved. */
    double round_off;    /* The allowance for that, on each side. */
    double rt0, p1;      /* The two methods' own figures. */
    int touches;         /* A flow whose given potentials meet this one's, or NO_OUTLET. */
};

/* The P1 solutions by node of the mesh, which the solves on the next mesh start from. */
struct first_guesses {
    int count;       /* The primal problem, and then the adjoint of each flow. */
    double **values; /* Each may be NULL. */
};

struct hypercircle {
    struct flow_bracket *flows; /* By outlet; only the first of each name is set. */
    int clash[2];               /* As in struct space. If there is one, no bracket holds. */
    /* By cell: its share of what makes the intervals wide. They add up to 1, or are all 0. */
    double *indicator;
    double misfit; /* |e|^2 over |u|^2, or 0 if nothing flows. */
    int cycles;    /* Of multigrid. */
};

struct hypercircle_options {
    enum linear_method method;
    double tolerance;    /* On the flow that is out of balance, as a share of the whole. */
    double memory_limit; /* As in struct spd_options. */
};

/* For rank 0, while the other ranks serve its systems. Starts from the guesses, and replaces them.
 */
struct hypercircle hypercircle_solve(struct shared_systems *systems,
                                     const struct linear_problem *linear,
                                     const struct hypercircle_options *options,
                                     struct first_guesses *guesses);
void hypercircle_clear(struct hypercircle *hypercircle);

void first_guesses_clear(struct first_guesses *guesses);
