/* Pressure-dependent viscosity.
 *
 * Pressure is counted from a datum, and viscosity in units of its value there. Each law keeps its
 * form under that change, with another beta. The Kirchhoff variable w has dw = dp / viscosity, and
 * is 0 at the datum.
 */
#pragma once

#include "job/job.h"

#include <math.h>

/* A row of the table of laws. The transforms are called only with a beta other than 0. */
struct viscosity_type {
    bool is_affine; /* It is 1 + beta p, which is inlined; `value` and `slope` are then unused. */
    double (*value)(double beta, double pressure);
    double (*slope)(double beta, double value); /* By pressure, where the viscosity is `value`. */
    double (*kirchhoff)(double beta, double pressure);
    double (*pressure)(double beta, double kirchhoff);
    double kirchhoff_limit; /* What beta w tends to as the pressure grows; it may be infinite. */
};

struct viscosity {
    const struct viscosity_type *law;
    double beta; /* In 1/Pa; 0 for a constant viscosity. */
};

/* Returns the viscosity in Pa s at the datum pressure, and writes the law as seen from there. */
double viscosity_from_fluid(const struct fluid *fluid, double datum, struct viscosity *viscosity);

static inline double viscosity_at(struct viscosity viscosity, double pressure)
{
    return viscosity.law->is_affine ? 1 + viscosity.beta * pressure
                                    : viscosity.law->value(viscosity.beta, pressure);
}

/* The derivative with respect to pressure, where the viscosity is `value`. */
static inline double viscosity_slope(struct viscosity viscosity, double value)
{
    return viscosity.law->is_affine ? viscosity.beta : viscosity.law->slope(viscosity.beta, value);
}

/* The Kirchhoff transform and its inverse. Neither is finite where the law has no such state. */
double viscosity_kirchhoff(struct viscosity viscosity, double pressure);
double viscosity_pressure(struct viscosity viscosity, double kirchhoff);

/* The Kirchhoff variable that no pressure reaches; infinite if the law has none. */
double viscosity_kirchhoff_limit(struct viscosity viscosity);

/* w(pressure + step) - w(pressure), without the cancellation. */
double viscosity_kirchhoff_step(struct viscosity viscosity, double pressure, double step);

/* The smaller root p of p = start + load * viscosity(p); infinite if there is none. */
double viscosity_balance(struct viscosity viscosity, double start, double load);
