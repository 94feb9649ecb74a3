/* Keeping a floating component solvable: one that only drains and wells' limits can hold. */
#pragma once

#include "discretization/forcing.h"

/* Collective. In each floating component where no drain acts and no well is on its limit, makes
 * one do so. */
void floating_ground(struct forcing *forcing, const struct problem *problem,
                     const struct solution *solution);
