/* Comparisons of doubles, and the attribute that unrolls a kernel. */
#pragma once

/* A kernel is written once for any dimension, and unrolled where it is called with a constant. */
#define KERNEL static inline __attribute__((always_inline))
#define FOR_DIMENSION(dim, kernel, ...) \
    ((dim) == 2 ? kernel(2, __VA_ARGS__) : kernel(3, __VA_ARGS__))

/* Unlike fmax and fmin, these are one instruction; they do not treat NaN specially. */
KERNEL double max(double a, double b)
{
    return a > b ? a : b;
}

KERNEL double min(double a, double b)
{
    return a < b ? a : b;
}

KERNEL double clamp(double value, double lower, double upper)
{
    return value < lower ? lower : value > upper ? upper : value;
}
