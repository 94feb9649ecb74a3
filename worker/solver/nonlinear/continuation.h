/* Pseudo-transient continuation in the viscosity, for problems on which Newton's method fails.
 * Collective. */
#pragma once

#include "nonlinear/newton.h"

enum continuation_outcome {
    CONTINUATION_CONVERGED,
    CONTINUATION_STALLED,
    CONTINUATION_RAN_AWAY /* Where fluid is injected, the pressure grows without limit. */
};

/* Starts from rest, and leaves the answer in x and `problem` posed. */
enum continuation_outcome continuation_solve(struct newton *newton, const struct problem *problem,
                                             double x[], double tolerance);
