/* Vectors of three components. A result may be one of the arguments, except in vec3_cross. */
#pragma once

#include <math.h>

static inline void vec3_copy(double to[3], const double from[3])
{
    for (int d = 0; d < 3; d++)
        to[d] = from[d];
}

static inline void vec3_zero(double v[3])
{
    for (int d = 0; d < 3; d++)
        v[d] = 0;
}

static inline void vec3_scale(double v[3], double factor)
{
    for (int d = 0; d < 3; d++)
        v[d] *= factor;
}

/* sum += factor * v */
static inline void vec3_add(double sum[3], double factor, const double v[3])
{
    for (int d = 0; d < 3; d++)
        sum[d] += factor * v[d];
}

static inline void vec3_subtract(double difference[3], const double a[3], const double b[3])
{
    for (int d = 0; d < 3; d++)
        difference[d] = a[d] - b[d];
}

static inline double vec3_dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double vec3_norm(const double v[3])
{
    return sqrt(vec3_dot(v, v));
}

static inline double vec3_distance(const double a[3], const double b[3])
{
    double difference[3];
    vec3_subtract(difference, a, b);
    return vec3_norm(difference);
}

static inline void vec3_cross(double product[3], const double a[3], const double b[3])
{
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

/* The triangle's area times its unit normal, by the right-hand rule. */
static inline void vec3_triangle_normal(double normal[3], const double a[3], const double b[3],
                                        const double c[3])
{
    double ab[3], ac[3];
    vec3_subtract(ab, b, a);
    vec3_subtract(ac, c, a);
    vec3_cross(normal, ab, ac);
    vec3_scale(normal, 0.5);
}

/* Positive if a, b and c run anticlockwise as seen from d. */
static inline double vec3_tetrahedron_volume(const double a[3], const double b[3],
                                             const double c[3], const double d[3])
{
    double normal[3], ad[3];
    vec3_triangle_normal(normal, a, b, c);
    vec3_subtract(ad, d, a);
    return vec3_dot(normal, ad) / 3;
}
