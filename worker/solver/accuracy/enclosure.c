/* Sums and constant multiples keep the linear part. Other operations fall back on intervals. */
#include "accuracy/enclosure.h"

#include <math.h>

struct enclosure enclosure_unknown(void)
{
    return (struct enclosure){.low = -INFINITY, .high = INFINITY};
}

struct enclosure enclosure_between(double low, double high)
{
    if (!isfinite(low) || !isfinite(high))
        return enclosure_unknown();
    return (struct enclosure){.low = fmin(low, high), .high = fmax(low, high)};
}

struct enclosure enclosure_constant(double value)
{
    return enclosure_between(value, value);
}

double enclosure_least(struct enclosure a)
{
    return a.low + fmin(fmin(a.linear[0], a.linear[1]), fmin(a.linear[2], a.linear[3]));
}

double enclosure_greatest(struct enclosure a)
{
    return a.high + fmax(fmax(a.linear[0], a.linear[1]), fmax(a.linear[2], a.linear[3]));
}

bool enclosure_is_constant(struct enclosure a)
{
    return enclosure_least(a) == enclosure_greatest(a);
}

bool enclosure_is_linear(struct enclosure a)
{
    return a.low == a.high;
}

struct enclosure enclosure_scale(struct enclosure a, double factor)
{
    if (!isfinite(factor))
        return enclosure_unknown();
    struct enclosure scaled = enclosure_between(factor * a.low, factor * a.high);
    for (int k = 0; k < 4; k++)
        scaled.linear[k] = factor * a.linear[k];
    return scaled;
}

struct enclosure enclosure_add(struct enclosure a, struct enclosure b)
{
    struct enclosure sum = enclosure_between(a.low + b.low, a.high + b.high);
    for (int k = 0; k < 4; k++)
        sum.linear[k] = a.linear[k] + b.linear[k];
    return sum;
}

struct enclosure enclosure_subtract(struct enclosure a, struct enclosure b)
{
    return enclosure_add(a, enclosure_scale(b, -1));
}

/* Holds all that either does. */
static struct enclosure hull(struct enclosure a, struct enclosure b)
{
    return enclosure_between(fmin(enclosure_least(a), enclosure_least(b)),
                             fmax(enclosure_greatest(a), enclosure_greatest(b)));
}

struct enclosure enclosure_multiply(struct enclosure a, struct enclosure b)
{
    if (enclosure_is_constant(b))
        return enclosure_scale(a, enclosure_least(b));
    if (enclosure_is_constant(a))
        return enclosure_scale(b, enclosure_least(a));
    return hull(enclosure_scale(a, enclosure_least(b)), enclosure_scale(a, enclosure_greatest(b)));
}

static bool may_be_zero(struct enclosure a)
{
    return !(enclosure_least(a) > 0 || enclosure_greatest(a) < 0);
}

/* Constants are divided as the formula itself does it, so that floor(49 / 49) is 1. */
struct enclosure enclosure_divide(struct enclosure a, struct enclosure b)
{
    if (may_be_zero(b))
        return enclosure_unknown();
    if (enclosure_is_constant(a) && enclosure_is_constant(b))
        return enclosure_constant(enclosure_least(a) / enclosure_least(b));
    struct enclosure inverse = enclosure_between(1 / enclosure_greatest(b), 1 / enclosure_least(b));
    return enclosure_multiply(a, inverse);
}

/* Wherever the base keeps its sign, a power is monotone in the base and in the exponent. */
struct enclosure enclosure_power(struct enclosure a, struct enclosure b)
{
    double least = enclosure_least(a), greatest = enclosure_greatest(a);
    double first = enclosure_least(b), last = enclosure_greatest(b);
    if (first != last && !(least > 0))
        return enclosure_unknown();
    struct enclosure ends = hull(enclosure_between(pow(least, first), pow(greatest, first)),
                                 enclosure_between(pow(least, last), pow(greatest, last)));
    if (!may_be_zero(a))
        return ends;
    return first > 0 ? hull(ends, enclosure_constant(0)) : enclosure_unknown();
}

struct enclosure enclosure_modulo(struct enclosure a, struct enclosure b)
{
    if (enclosure_is_constant(a) && enclosure_is_constant(b))
        return enclosure_constant(fmod(enclosure_least(a), enclosure_least(b)));
    struct enclosure quotient = enclosure_monotone(trunc, enclosure_divide(a, b));
    return enclosure_subtract(a, enclosure_multiply(quotient, b));
}

struct enclosure enclosure_hypot(struct enclosure a, struct enclosure b)
{
    a = enclosure_abs(a);
    b = enclosure_abs(b);
    return enclosure_between(hypot(enclosure_least(a), enclosure_least(b)),
                             hypot(enclosure_greatest(a), enclosure_greatest(b)));
}

struct enclosure enclosure_min(struct enclosure a, struct enclosure b)
{
    struct enclosure excess = enclosure_subtract(a, b);
    if (enclosure_greatest(excess) <= 0)
        return a;
    if (enclosure_least(excess) >= 0)
        return b;
    return enclosure_between(fmin(enclosure_least(a), enclosure_least(b)),
                             fmin(enclosure_greatest(a), enclosure_greatest(b)));
}

struct enclosure enclosure_max(struct enclosure a, struct enclosure b)
{
    return enclosure_scale(enclosure_min(enclosure_scale(a, -1), enclosure_scale(b, -1)), -1);
}

struct enclosure enclosure_abs(struct enclosure a)
{
    if (enclosure_least(a) >= 0)
        return a;
    if (enclosure_greatest(a) <= 0)
        return enclosure_scale(a, -1);
    return enclosure_between(0, fmax(-enclosure_least(a), enclosure_greatest(a)));
}

struct enclosure enclosure_monotone(double (*function)(double), struct enclosure a)
{
    if (isinf(a.low))
        return enclosure_unknown();
    return enclosure_between(function(enclosure_least(a)), function(enclosure_greatest(a)));
}

/* Whether it may be this angle, give or take whole turns. */
static bool may_be_angle(struct enclosure a, double angle)
{
    double first_turn = ceil((enclosure_least(a) - angle) / (2 * M_PI));
    return angle + 2 * M_PI * first_turn <= enclosure_greatest(a);
}

/* A sine or a cosine, which is 1 at `crest`. */
static struct enclosure wave(double (*function)(double), double crest, struct enclosure a)
{
    if (isinf(a.low))
        return enclosure_unknown();
    struct enclosure range = enclosure_monotone(function, a);
    if (may_be_angle(a, crest))
        range.high = 1;
    if (may_be_angle(a, crest + M_PI))
        range.low = -1;
    return range;
}

struct enclosure enclosure_sin(struct enclosure a)
{
    return wave(sin, M_PI / 2, a);
}

struct enclosure enclosure_cos(struct enclosure a)
{
    return wave(cos, 0, a);
}

struct enclosure enclosure_less(struct enclosure a, struct enclosure b)
{
    struct enclosure excess = enclosure_subtract(a, b);
    bool always = enclosure_greatest(excess) < 0, never = enclosure_least(excess) >= 0;
    return enclosure_between(always, !never);
}

struct enclosure enclosure_differ(struct enclosure a, struct enclosure b)
{
    struct enclosure excess = enclosure_subtract(a, b);
    if (!may_be_zero(excess))
        return enclosure_constant(1);
    return enclosure_between(0, !enclosure_is_constant(excess));
}

struct enclosure enclosure_choose(struct enclosure condition, struct enclosure a,
                                  struct enclosure b)
{
    if (!may_be_zero(condition))
        return a;
    return enclosure_is_constant(condition) ? b : hull(a, b);
}
