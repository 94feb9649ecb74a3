/* One rank's loops over arrays of doubles, and the marks that make hot loops fast. */
#pragma once

#include "algebra/scalar.h"

#include <string.h>

/* Compiles a function twice, so that one binary uses AVX2 and FMA where the processor has them. */
#ifdef POREBOUND_HAVE_TARGET_CLONES
#define HOT __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define HOT
#endif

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
