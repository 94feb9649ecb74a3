/* Semi-smooth inexact Newton on a scheme. Calls are collective. */
#pragma once

#include "discretization/scheme.h"
#include "linear/gmres.h"
#include "nonlinear/progress.h"

struct newton {
    struct scheme *scheme;
    struct progress *progress;
    struct gmres gmres;
    int krylov_steps; /* In the last of Newton's. */
    bool was_slow;    /* Whether they showed that the viscosity is rough. */
    double *residual, *step, *trial, *scale;
};

struct newton newton_create(struct scheme *scheme, struct progress *progress);
void newton_clear(struct newton *newton);

/* Improves x until its scaled residual is within the tolerance, and returns whether it got there.
 * If it did, x is what the scheme last evaluated. */
bool newton_solve(struct newton *newton, double x[], double tolerance);
