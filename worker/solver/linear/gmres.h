/* Flexible GMRES on vectors that are spread over the ranks. */
#pragma once

#include "parallel/halo.h"

/* Each iteration before a restart keeps two vectors. This is a round number, not a tuned one. */
enum { GMRES_RESTART = 40 };

struct gmres {
    const struct halo *halo;
    const double *scale; /* It minimises the norm of the residual times this, entry by entry. */
    void (*multiply)(void *context, const double v[], double product[]);
    /* It may differ from call to call, and need do no better than `tolerance`. */
    void (*precondition)(void *context, const double r[], double z[], double tolerance);
    void *context;

    /* Start from NULL. They are made when first needed, and kept from solve to solve. */
    double *basis[GMRES_RESTART + 1], *directions[GMRES_RESTART];
};

/* Collective. Adds to x a solution for `residual`, which it overwrites. Stops when the norm has
 * fallen by `tolerance`, or it stalls, or after `max_iterations` iterations, and returns the factor
 * by which it fell. */
double gmres_solve(struct gmres *gmres, double residual[], double x[], double tolerance,
                   int max_iterations);

/* Releases its vectors, which a later solve makes again. */
void gmres_clear(struct gmres *gmres);
