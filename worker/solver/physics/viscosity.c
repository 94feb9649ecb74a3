/* The table of viscosity laws, and their Kirchhoff transforms.
 *
 *     law       viscosity       w
 *     linear    1 + beta p      ln(1 + beta p) / beta
 *     Barus     exp(beta p)     (1 - exp(-beta p)) / beta
 *
 * C. Barus, Isothermals, isopiestics and isometrics relative to viscosity, 1893.
 */
#include "physics/viscosity.h"

#include "base/memory.h"

#include <assert.h>

static double linear_kirchhoff(double beta, double pressure)
{
    return log1p(beta * pressure) / beta;
}

static double linear_pressure(double beta, double kirchhoff)
{
    return expm1(beta * kirchhoff) / beta;
}

static double barus_value(double beta, double pressure)
{
    return exp(beta * pressure);
}

static double barus_slope(double beta, double value)
{
    return beta * value;
}

static double barus_kirchhoff(double beta, double pressure)
{
    return -expm1(-beta * pressure) / beta;
}

static double barus_pressure(double beta, double kirchhoff)
{
    return -log1p(-beta * kirchhoff) / beta;
}

static const struct viscosity_type laws[] = {
    [LAW_CONSTANT] = {.is_affine = true, .kirchhoff_limit = INFINITY},
    [LAW_LINEAR] = {.is_affine = true,
                    .kirchhoff = linear_kirchhoff,
                    .pressure = linear_pressure,
                    .kirchhoff_limit = INFINITY},
    [LAW_BARUS] = {.value = barus_value,
                   .slope = barus_slope,
                   .kirchhoff = barus_kirchhoff,
                   .pressure = barus_pressure,
                   .kirchhoff_limit = 1},
};

/* The same law with its datum moved to where the viscosity is `value`. */
static struct viscosity move_datum(struct viscosity viscosity, double value)
{
    viscosity.beta = viscosity_slope(viscosity, value) / value;
    return viscosity;
}

double viscosity_from_fluid(const struct fluid *fluid, double datum, struct viscosity *viscosity)
{
    assert((size_t)fluid->law < COUNT_OF(laws) && laws[fluid->law].kirchhoff_limit > 0);
    const struct viscosity_type *law = &laws[fluid->law];
    struct viscosity from_reference = {.law = law, .beta = law->kirchhoff ? fluid->beta : 0};
    double relative = viscosity_at(from_reference, datum - fluid->reference_pressure);
    *viscosity = move_datum(from_reference, relative);
    return fluid->viscosity * relative;
}

double viscosity_kirchhoff(struct viscosity viscosity, double pressure)
{
    return viscosity.beta == 0 ? pressure : viscosity.law->kirchhoff(viscosity.beta, pressure);
}

double viscosity_pressure(struct viscosity viscosity, double kirchhoff)
{
    return viscosity.beta == 0 ? kirchhoff : viscosity.law->pressure(viscosity.beta, kirchhoff);
}

double viscosity_kirchhoff_limit(struct viscosity viscosity)
{
    return viscosity.beta > 0 ? viscosity.law->kirchhoff_limit / viscosity.beta : INFINITY;
}

double viscosity_kirchhoff_step(struct viscosity viscosity, double pressure, double step)
{
    double value = viscosity_at(viscosity, pressure);
    return viscosity_kirchhoff(move_datum(viscosity, value), step) / value;
}

/* The laws are convex, so Newton's method from `start` approaches the root from one side. */
double viscosity_balance(struct viscosity viscosity, double start, double load)
{
    enum { MAX_STEPS = 1000 };
    double rise = 0;
    for (int step = 0; step < MAX_STEPS; step++) {
        double value = viscosity_at(viscosity, start + rise);
        double slope = 1 - load * viscosity_slope(viscosity, value);
        if (!(slope > 0))
            break;
        double change = (load * value - rise) / slope;
        rise += change;
        if (viscosity.law->is_affine || fabs(change) <= 1e-13 * fabs(rise))
            return start + rise;
    }
    return copysign(INFINITY, load);
}
