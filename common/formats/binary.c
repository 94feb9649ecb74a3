/* Decoding integers and IEEE 754 numbers. */
#include "formats/binary.h"

#include <assert.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* IEEE 754 binary16 has a sign, 5 bits of exponent with a bias of 15, and 10 bits of fraction. */
static double decode_half(uint64_t bits)
{
    int exponent = (int)(bits >> 10 & 0x1f);
    double fraction = (double)(bits & 0x3ff) / 1024;
    double sign = bits >> 15 ? -1 : 1;

    if (exponent == 0x1f)
        return fraction == 0 ? sign * INFINITY : NAN;
    if (exponent == 0)
        return sign * ldexp(fraction, -14);
    return sign * ldexp(1 + fraction, exponent - 15);
}

static double decode_float(uint64_t bits, int width)
{
    if (width == 2)
        return decode_half(bits);
    if (width == 4) {
        uint32_t low_bits = (uint32_t)bits;
        float narrow;
        memcpy(&narrow, &low_bits, sizeof narrow);
        return narrow;
    }
    double wide;
    memcpy(&wide, &bits, sizeof wide);
    return wide;
}

double binary_number(const char *bytes, struct binary_type type)
{
    assert(type.width >= 1 && type.width <= 8);
    uint64_t bits = 0;
    for (int b = 0; b < type.width; b++) {
        int next = type.is_big_endian ? b : type.width - 1 - b;
        bits = bits << 8 | (unsigned char)bytes[next];
    }

    if (type.kind == BINARY_FLOAT)
        return decode_float(bits, type.width);
    if (type.kind == BINARY_UNSIGNED)
        return (double)bits;
    uint64_t sign_bit = (uint64_t)1 << (8 * type.width - 1);
    return (double)(int64_t)((bits ^ sign_bit) - sign_bit);
}
