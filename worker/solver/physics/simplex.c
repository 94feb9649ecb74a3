/* Simplex geometry that need not be inlined. */
#include "physics/simplex.h"

struct simplex simplex_get(const struct mesh *mesh, int cell)
{
    struct simplex simplex;
    FOR_DIMENSION(mesh->dimension, simplex_of_cell, mesh, cell, &simplex);
    return simplex;
}

void simplex_locate(int dim, const struct simplex *simplex, const double point[], double at[4])
{
    for (int k = 0; k < 4; k++) {
        at[k] = k == 0;
        for (int d = 0; d < dim; d++)
            at[k] += simplex->gradient[k][d] * (point[d] - simplex->corner[0][d]);
    }
}

void simplex_centroid(const struct mesh *mesh, int cell, double point[3])
{
    int dim = mesh->dimension;
    point[0] = point[1] = point[2] = 0;
    for (int k = 0; k <= dim; k++)
        for (int d = 0; d < dim; d++)
            point[d] += mesh->nodes[mesh->cells[cell * (dim + 1) + k] * dim + d];
    for (int d = 0; d < dim; d++)
        point[d] /= dim + 1;
}

double simplex_face(int dim, const struct simplex *simplex, int corner, double normal[3])
{
    const double *gradient = simplex->gradient[corner];
    double length = sqrt(dot(3, gradient, gradient));
    for (int d = 0; d < 3; d++)
        normal[d] = -gradient[d] / length;
    return dim * simplex->volume * length;
}

bool simplex_near(const struct mesh *mesh, int cell, const double a[], const double b[],
                  double margin)
{
    int dim = mesh->dimension;
    for (int d = 0; d < dim; d++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k <= dim; k++) {
            low = min(low, mesh->nodes[mesh->cells[cell * (dim + 1) + k] * dim + d]);
            high = max(high, mesh->nodes[mesh->cells[cell * (dim + 1) + k] * dim + d]);
        }
        double slack = margin * (high - low);
        if (max(a[d], b[d]) < low - slack || min(a[d], b[d]) > high + slack)
            return false;
    }
    return true;
}
