/* The two integrals over a simplex that the intervals are made of. M is constant in the cell. */
#pragma once

#include "physics/simplex.h"

struct element {
    /* The stiffness of linear elements, S_ij = volume * grad l_i . M grad l_j for the barycentric
     * coordinates l. These are -S_ij for i < j, row by row; each row of S sums to zero. */
    double conductance[6];
    /* With M = L L': L^-1 (corner k - centroid) / (dim sqrt(volume)). */
    double arm[4][3];
    double spread; /* The energy of a unit flow that leaves equally through all faces. */
};

struct element element_create(const struct mesh *mesh, int cell, const struct matrix *mobility);

/* Writes S times the values. It works on their differences, which keeps the digits of a slow flow.
 */
KERNEL void element_multiply(int dim, const struct element *element, const double values[],
                             double product[4])
{
    const double *conductance = element->conductance;
    product[0] = product[1] = product[2] = product[3] = 0;
    for (int i = 0; i <= dim; i++)
        for (int j = i + 1; j <= dim; j++) {
            double flow = *conductance++ * (values[i] - values[j]);
            product[i] += flow;
            product[j] -= flow;
        }
}

/* An RT0 velocity in a cell, in coordinates in which the integral of a . M^-1 b is the plain dot
 * product: `dim` for its mean, and one for the part that spreads from the centroid. Those two parts
 * are orthogonal. `outflows` go through the faces opposite the corners. */
KERNEL void element_velocity(int dim, const struct element *element, const double outflows[],
                             double velocity[4])
{
    velocity[0] = velocity[1] = velocity[2] = velocity[3] = 0;
    for (int k = 0; k <= dim; k++) {
        for (int d = 0; d < dim; d++)
            velocity[d] -= outflows[k] * element->arm[k][d];
        velocity[dim] += outflows[k];
    }
    velocity[dim] *= sqrt(element->spread);
}
