/* Semi-smooth inexact Newton on a scheme. Calls are collective. */
#pragma once

#include "discretization/scheme.h"
#include "linear/gmres.h"
#include "nonlinear/progress.h"

struct patches;

/* The caller sets the first four, which are borrowed, and leaves the rest 0. */
struct newton {
    struct scheme *scheme;
    struct progress *progress;
    struct patches *patches;       /* NULL unless they are relaxed between steps. */
    const double *residual_offset; /* Added to every residual; or NULL. */

    struct gmres gmres;
    int krylov_iterations; /* In the last Newton step. */
    bool was_slow;         /* They were so many that the preconditioner needs the mobility. */
    double *residual, *step, *trial; /* These and the next share one allocation. */
    double *scale; /* The scheme's at the start of the step, so that norms can be compared. */
};

/* Releases its vectors, which a later solve makes again. */
void newton_clear(struct newton *newton);

/* Improves x until convergence_measure is within the tolerance and no drain or well would change
 * its state. Returns whether it got there. If it did, x is what the scheme last evaluated. */
bool newton_solve(struct newton *newton, double x[], double tolerance);

/* For a patch: takes a few rough steps, until one leaves the active set as it was. The scheme must
 * have bounds. Leaves x at the last iterate that was accepted. */
void newton_settle(struct newton *newton, double x[]);
