/* Semi-smooth inexact Newton on a scheme. Calls are collective. */
#pragma once

#include "discretization/scheme.h"
#include "linear/gmres.h"
#include "nonlinear/progress.h"

struct newton {
    struct scheme *scheme;
    struct progress *progress;
    struct gmres gmres;
    int krylov_iterations; /* In the last Newton step. */
    bool was_slow;         /* They were so many that the preconditioner needs the mobility. */
    double *residual, *step, *trial;
    double *scale; /* The scheme's at the start of the step, so that norms can be compared. */
};

/* It borrows both. */
struct newton newton_create(struct scheme *scheme, struct progress *progress);
void newton_clear(struct newton *newton);

/* Improves x until convergence_measure is within the tolerance and no drain or well would change
 * its state. Returns whether it got there. If it did, x is what the scheme last evaluated. */
bool newton_solve(struct newton *newton, double x[], double tolerance);
