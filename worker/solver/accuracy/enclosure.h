/* Arithmetic on enclosures: all the values that a quantity takes in one simplex.
 *
 * An enclosure is a linear function of position plus an interval, as in affine arithmetic (Comba
 * and Stolfi 1993). Linear parts stay exact, so a plane that passes just outside the simplex is
 * known to miss it. Anything else may come out too wide, but, round-off aside, never too narrow. */
#pragma once

#include <stdbool.h>

struct enclosure {
    double linear[4]; /* At the corners. A simplex with fewer than four repeats one. */
    double low, high; /* What may be added to that. */
};

/* Any value from low to high. Unless both are finite it is unknown, and may even be NAN. */
struct enclosure enclosure_between(double low, double high);
struct enclosure enclosure_constant(double value);
struct enclosure enclosure_unknown(void);

double enclosure_least(struct enclosure a);
double enclosure_greatest(struct enclosure a);
bool enclosure_is_constant(struct enclosure a);
bool enclosure_is_linear(struct enclosure a);

struct enclosure enclosure_scale(struct enclosure a, double factor);
struct enclosure enclosure_add(struct enclosure a, struct enclosure b);
struct enclosure enclosure_subtract(struct enclosure a, struct enclosure b);
struct enclosure enclosure_multiply(struct enclosure a, struct enclosure b);
struct enclosure enclosure_divide(struct enclosure a, struct enclosure b);
struct enclosure enclosure_power(struct enclosure a, struct enclosure b);
struct enclosure enclosure_modulo(struct enclosure a, struct enclosure b);
struct enclosure enclosure_hypot(struct enclosure a, struct enclosure b);
struct enclosure enclosure_min(struct enclosure a, struct enclosure b);
struct enclosure enclosure_max(struct enclosure a, struct enclosure b);
struct enclosure enclosure_abs(struct enclosure a);
struct enclosure enclosure_sin(struct enclosure a);
struct enclosure enclosure_cos(struct enclosure a);

/* For a function that only rises or only falls. */
struct enclosure enclosure_monotone(double (*function)(double), struct enclosure a);

/* Each gives 1 where it holds and 0 where it does not. */
struct enclosure enclosure_less(struct enclosure a, struct enclosure b);
struct enclosure enclosure_differ(struct enclosure a, struct enclosure b);

/* condition ? a : b */
struct enclosure enclosure_choose(struct enclosure condition, struct enclosure a,
                                  struct enclosure b);
