/* The geometry of one triangle or tetrahedron. */
#pragma once

#include "algebra/matrix.h"
#include "mesh/mesh.h"
#include "parallel/vector.h"

#include <assert.h>
#include <math.h>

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
