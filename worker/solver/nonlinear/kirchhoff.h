/* A first guess from Kirchhoff's transform. Without gravity or a body force the continuous problem
 * is linear in w, so one linear solve comes close to the discrete answer. Calls are collective. */
#pragma once

#include "nonlinear/newton.h"

/* Writes the guess to x, and leaves `problem` posed.
 *
 * Returns the load: the greatest w over the one that no pressure reaches. With a load of 1 or more
 * this mesh has no steady state. It is 0 if the law has no such limit, if injection is not what
 * drives w there, or if the linear solve failed. */
double kirchhoff_guess(struct newton *newton, const struct problem *problem, double x[]);
