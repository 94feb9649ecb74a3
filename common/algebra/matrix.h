/* Vectors and matrices of two or three dimensions. */
#pragma once

#include "algebra/scalar.h"

#include <math.h>
#include <stdbool.h>

KERNEL double dot(int dim, const double a[], const double b[])
{
    double sum = 0;
    for (int d = 0; d < dim; d++)
        sum += a[d] * b[d];
    return sum;
}

/* A matrix of which the first `dim` rows and columns count. */
struct matrix {
    double at[3][3];
};

KERNEL void matrix_multiply(int dim, const struct matrix *m, const double x[], double y[])
{
    for (int d = 0; d < dim; d++)
        y[d] = dot(dim, m->at[d], x);
}

/* x' m y */
KERNEL double matrix_form(int dim, const struct matrix *m, const double x[], const double y[])
{
    double product[3];
    matrix_multiply(dim, m, y, product);
    return dot(dim, x, product);
}

/* Returns the determinant. */
KERNEL double matrix_invert(int dim, const struct matrix *matrix, struct matrix *inverse)
{
    const double(*m)[3] = matrix->at;
    struct matrix adjugate = {{{m[1][1], -m[0][1]}, {-m[1][0], m[0][0]}}};
    for (int i = 0; i < 3 && dim == 3; i++)
        for (int j = 0; j < 3; j++)
            adjugate.at[j][i] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                                m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
    double determinant = 0;
    for (int j = 0; j < dim; j++)
        determinant += m[0][j] * adjugate.at[j][0];
    double reciprocal = 1 / determinant;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            inverse->at[i][j] = adjugate.at[i][j] * reciprocal;
    return determinant;
}

/* From six entries in the order 00, 11, 22, 01, 12, 02. */
KERNEL struct matrix matrix_from_symmetric(const double s[6])
{
    return (struct matrix){{{s[0], s[3], s[5]}, {s[3], s[1], s[4]}, {s[5], s[4], s[2]}}};
}

/* Writes the lower triangular L with L L' = matrix. Returns false unless the matrix, whose lower
 * triangle is read, is positive definite. */
bool matrix_cholesky(int dim, const struct matrix *matrix, struct matrix *factor);

/* The eigenvalues of a symmetric matrix in rising order, and its unit eigenvectors as rows. */
void matrix_eigen(int dim, const struct matrix *matrix, double values[3], struct matrix *vectors);
