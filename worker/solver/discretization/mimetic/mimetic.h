/* The mimetic finite difference method, which is RT0's form for cells of any shape. */
#pragma once

#include "discretization/scheme.h"

/* As in struct discretization. */
struct scheme *mimetic_scheme_create(const struct problem *problem, enum linear_method linear);

/* Collective. As in struct weakness: the error that warped faces make. */
double mimetic_warping_error(const struct problem *problem, const struct solution *solution);
