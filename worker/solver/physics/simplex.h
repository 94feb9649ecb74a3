/* The geometry of one triangle or tetrahedron, and the small matrices that go with it. */
#pragma once

#include "mesh/mesh.h"
#include "parallel/vector.h"

#include <assert.h>
#include <math.h>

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

struct simplex {
    double corner[4][3];
    /* Of each barycentric coordinate. The face opposite corner k has the outward normal times area
     * -dim * volume * gradient[k]. */
    double gradient[4][3];
    double volume;
};

KERNEL void simplex_of_cell(int dim, const struct mesh *mesh, int cell, struct simplex *simplex)
{
    *simplex = (struct simplex){0};
    struct matrix edges = {0}, inverse;
    for (int k = 0; k <= dim; k++)
        for (int d = 0; d < dim; d++)
            simplex->corner[k][d] = mesh->nodes[mesh->cells[cell * (dim + 1) + k] * dim + d];
    for (int k = 0; k < dim; k++)
        for (int d = 0; d < dim; d++)
            edges.at[d][k] = simplex->corner[k + 1][d] - simplex->corner[0][d];
    simplex->volume = fabs(matrix_invert(dim, &edges, &inverse)) / (dim == 2 ? 2 : 6);
    for (int k = 0; k < dim; k++)
        for (int d = 0; d < dim; d++) {
            simplex->gradient[k + 1][d] = inverse.at[k][d];
            simplex->gradient[0][d] -= inverse.at[k][d];
        }
}

/* The same, out of line, for code that is not hot. */
struct simplex simplex_get(const struct mesh *mesh, int cell);

/* The point with these barycentric coordinates; and the way back. */
KERNEL void simplex_point(int dim, const struct simplex *simplex, const double at[],
                          double point[3])
{
    assert(dim == 2 || dim == 3);
    point[0] = point[1] = point[2] = 0;
    for (int k = 0; k <= dim; k++)
        for (int d = 0; d < dim; d++)
            point[d] += at[k] * simplex->corner[k][d];
}

void simplex_locate(int dim, const struct simplex *simplex, const double point[], double at[4]);

void simplex_centroid(const struct mesh *mesh, int cell, double point[3]);

/* Whether the box with opposite corners a and b meets that of a cell, widened by `margin` of
 * itself. */
bool simplex_near(const struct mesh *mesh, int cell, const double a[], const double b[],
                  double margin);

/* Returns the area of the face opposite a corner, and writes its outward unit normal. */
double simplex_face(int dim, const struct simplex *simplex, int corner, double normal[3]);
