/* The variational multiscale formulation on simplices: a linear velocity and a linear pressure
 * (A. Masud and T. J. R. Hughes, A stabilized mixed finite element method for Darcy flow, 2002). */
#pragma once

#include "discretization/mixed.h"
#include "discretization/scheme.h"

/* As in struct discretization. */
struct scheme *vms_scheme_create(const struct problem *problem, enum linear_method linear);
struct mixed *vms_mixed_create(const struct problem *problem);
double vms_value_at(const struct problem *problem, const struct solution *solution, int cell,
                    const double point[3], double velocity[3]);
