/* Decimal to binary conversion: exact arithmetic where that is enough, and strtod elsewhere. */
#include "text/number.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DIGITS = 19, MAX_NUMBER_LENGTH = 400 };

/* digits * 10^exponent, unless there were more digits than fit. */
struct decimal {
    uint64_t digits;
    int count, exponent;
};

static const char *read_digits(const char *at, struct decimal *decimal)
{
    for (; number_is_digit(*at) && decimal->count < MAX_NUMBER_LENGTH; at++) {
        if (decimal->count < MAX_DIGITS)
            decimal->digits = 10 * decimal->digits + (uint64_t)(*at - '0');
        if (decimal->digits != 0) /* Leading zeros do not count. */
            decimal->count++;
    }
    return at;
}

/* Clinger's fast path (How to read floating point numbers accurately, 1990): both factors are exact
 * in a double, so the result is rounded once. */
static bool convert_short(const struct decimal *decimal, double *value)
{
    enum { EXACT_DIGITS = 15, EXACT_POWER = 22 };
    static const double powers[EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (FLT_EVAL_METHOD != 0 || decimal->count > EXACT_DIGITS ||
        abs(decimal->exponent) > EXACT_POWER)
        return false;
    double digits = (double)decimal->digits, power = powers[abs(decimal->exponent)];
    *value = decimal->exponent < 0 ? digits / power : digits * power;
    return true;
}

/* Both factors are exact in a 64-bit significand, so the product is rounded once there. Rounding it
 * again to a double can only go wrong if it fell exactly midway between two doubles. */
static bool convert_exactly(const struct decimal *decimal, double *value)
{
    static const long double powers[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                         1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                         1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                         1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
    if (LDBL_MANT_DIG < 64 || decimal->count > MAX_DIGITS || decimal->exponent < -27 ||
        decimal->exponent > 27)
        return false;
    long double wide = decimal->exponent < 0 ? decimal->digits / powers[-decimal->exponent]
                                             : decimal->digits * powers[decimal->exponent];
    *value = (double)wide;

    /* If wide is midway between two doubles, mirroring *value about it gives the other one. */
    long double mirrored = wide + (wide - *value);
    return wide == *value || (double)mirrored != mirrored;
}

static double convert_slowly(const char *start, const char *end)
{
    char copy[MAX_NUMBER_LENGTH + 1];
    memcpy(copy, start, (size_t)(end - start));
    copy[end - start] = '\0';
    char *fortran = strpbrk(copy, "dD");
    if (fortran)
        *fortran = 'e';
    return strtod(copy, NULL);
}

const char *number_read(const char *text, double *value)
{
    struct decimal decimal = {0};
    const char *start = text + (*text == '-' || *text == '+');
    const char *first_digit = *start == '.' ? start + 1 : start;
    if (!number_is_digit(*first_digit))
        return NULL;

    const char *point = read_digits(start, &decimal);
    const char *end = point;
    if (*point == '.')
        end = read_digits(point + 1, &decimal);
    int64_t places = end > point ? end - point - 1 : 0;

    int64_t exponent = 0;
    if (*end == 'e' || *end == 'E' || *end == 'd' || *end == 'D') {
        const char *after = number_read_integer(end + 1, &exponent);
        end = after ? after : end;
    }
    if (end - start >= MAX_NUMBER_LENGTH)
        return NULL;
    decimal.exponent = llabs(exponent) < 9999 ? (int)(exponent - places) : 9999;
    if (!convert_short(&decimal, value) && !convert_exactly(&decimal, value))
        *value = convert_slowly(start, end);
    if (*text == '-')
        *value = -*value;
    return isfinite(*value) ? end : NULL;
}
