/* One rank's loops over arrays of doubles, and the marks that make hot loops fast. */
#pragma once

#include <string.h>

/* Compiles a function twice, so that one binary uses AVX2 and FMA where the processor has them. */
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define HOT __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define HOT
#endif

/* A kernel is written once for any dimension, and unrolled where it is called with a constant. */
#define KERNEL static inline __attribute__((always_inline))
#define FOR_DIMENSION(dim, kernel, ...) \
    ((dim) == 2 ? kernel(2, __VA_ARGS__) : kernel(3, __VA_ARGS__))

double vector_dot(int size, const double a[], const double b[]);

/* y += factor x */
void vector_add(int size, double y[], double factor, const double x[]);

/* y = factor x, which may be the same array. */
void vector_scale(int size, double y[], double factor, const double x[]);

static inline void vector_zero(size_t size, double y[])
{
    memset(y, 0, size * sizeof *y);
}

static inline void vector_copy(size_t size, double y[], const double x[])
{
    memcpy(y, x, size * sizeof *y);
}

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
