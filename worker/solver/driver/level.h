/* The level of the pressure in a closed part, where its mean conflicts with the wells' limits. */
#pragma once

#include "driver/simulation.h"

/* Collective. Poses the steady problem and solves it without bounds, at a level that suits the
 * wells. Fails only if it cannot be posed. If there is no solution, that is NULL and err says why.
 */
int level_solve(struct simulation *simulation, struct solution **solution, struct error *err);
