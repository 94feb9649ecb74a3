/* VMS in one cell. With the divergences integrated by parts, and alpha = viscosity(p) K^-1,
 *
 *     Ru = 1/2 (alpha u + grad p - b, w)                     - <p - p0, w.n>P
 *     Rp = 1/2 (alpha^-1 (grad p - b) - u, grad q) - (f, q)  + <u.n, q>P + <un, q>U
 *
 * where P is the pressure faces and U the others (N. K. Mapakshi, J. Chang and K. B. Nakshatrala,
 * A scalable variational inequality approach for flow through porous media models with
 * pressure-dependent viscosity, 2017). These kernels are the terms in round brackets.
 */
#pragma once

#include "problem/problem.h"

struct vms_cell {
    int index;
    struct simplex simplex;
    const int *nodes;
    double u[4][3];
    double gradient[3];           /* Of the potential. */
    double viscosity_argument[4]; /* At each corner. */
};

/* The fields at a quadrature point. */
struct vms_point {
    double weight; /* Half the quadrature weight, times the volume. */
    double viscosity;
    struct matrix permeability, inverse; /* Over the viscosity that counts as 1. */
    double drag[3];                      /* alpha u */
    double driving_force[3];             /* grad p - b */
    double darcy[3];                     /* alpha^-1 (grad p - b) */
};

/* x holds [node][dim + 1]: the velocity, then the potential. */
KERNEL void vms_cell_load(int dim, const struct problem *problem, int index, const double x[],
                          const double viscosity_argument[], struct vms_cell *cell)
{
    cell->index = index;
    simplex_of_cell(dim, problem->mesh, index, &cell->simplex);
    cell->nodes = problem->mesh->cells + index * (dim + 1);
    cell->gradient[0] = cell->gradient[1] = cell->gradient[2] = 0;
    for (int k = 0; k <= dim; k++) {
        const double *node = x + cell->nodes[k] * (dim + 1);
        double rise = node[dim] - x[cell->nodes[0] * (dim + 1) + dim];
        cell->viscosity_argument[k] = viscosity_argument[cell->nodes[k]];
        for (int d = 0; d < dim; d++) {
            cell->u[k][d] = node[d];
            cell->gradient[d] += rise * cell->simplex.gradient[k][d];
        }
    }
}

/* `point` must come from the call for q - 1, unless q is 0: a constant permeability is kept. */
KERNEL void vms_point_load(int dim, const struct problem *problem, const struct vms_cell *cell,
                           struct quadrature rule, int q, struct vms_point *point)
{
    if (q == 0 || problem->point_stride) {
        point->permeability = problem_permeability(problem, cell->index, q);
        for (int a = 0; a < dim; a++)
            for (int b = 0; b < dim; b++)
                point->permeability.at[a][b] *= problem->fluidity;
        matrix_invert(dim, &point->permeability, &point->inverse);
    }

    const double *at = rule.points[q].at;
    point->weight = rule.points[q].weight * cell->simplex.volume / 2;
    point->viscosity = viscosity_at(problem->viscosity, dot(dim + 1, at, cell->viscosity_argument));
    double mobility = 1 / point->viscosity;

    double viscous_velocity[3] = {0}, mobile_force[3];
    for (int d = 0; d < dim; d++) {
        for (int k = 0; k <= dim; k++)
            viscous_velocity[d] += at[k] * cell->u[k][d];
        viscous_velocity[d] *= point->viscosity;
        point->driving_force[d] = cell->gradient[d];
        if (problem->force)
            point->driving_force[d] -=
                problem->force[((size_t)cell->index * rule.count + q) * dim + d];
        mobile_force[d] = mobility * point->driving_force[d];
    }
    matrix_multiply(dim, &point->inverse, viscous_velocity, point->drag);
    matrix_multiply(dim, &point->permeability, mobile_force, point->darcy);
}

/* Adds to rows, which is laid out as x. Returns false unless the viscosity is positive. */
KERNEL bool vms_cell_residual(int dim, const struct problem *problem, const struct vms_cell *cell,
                              struct quadrature rule, double rows[])
{
    double momentum[4][3] = {{0}}; /* Ru at each corner. */
    double flux[3] = {0};          /* The integral of what multiplies grad q. */
    bool is_valid = true;
    struct vms_point point = {0};
    for (int q = 0; q < rule.count; q++) {
        vms_point_load(dim, problem, cell, rule, q, &point);
        is_valid &= point.viscosity > 0;
        for (int d = 0; d < dim; d++) {
            flux[d] += point.weight * point.darcy[d];
            for (int k = 0; k <= dim; k++)
                momentum[k][d] +=
                    point.weight * (point.drag[d] + point.driving_force[d]) * rule.points[q].at[k];
        }
    }
    for (int k = 0; k <= dim; k++)
        for (int d = 0; d < dim; d++)
            flux[d] -= cell->simplex.volume / (2 * (dim + 1)) * cell->u[k][d];

    for (int k = 0; k <= dim; k++) {
        double *row = rows + cell->nodes[k] * (dim + 1);
        double source = problem->source ? problem->source[cell->index * (dim + 1) + k] : 0;
        for (int d = 0; d < dim; d++)
            row[d] += momentum[k][d];
        row[dim] += dot(dim, flux, cell->simplex.gradient[k]) - source;
    }
    return is_valid;
}

/* The integrals over a cell from which its Jacobian is made, with the shape functions N_i and
 * g = d(log viscosity) / dp. Each is halved, and those with two corners are filled for j >= i. */
struct vms_integrals {
    double drag[4][4][3][3];    /* alpha N_i N_j, for its columns b >= a. */
    double drag_slope[4][4][3]; /* g alpha u N_i N_j */
    double darcy_slope[4][3];   /* g alpha^-1 (grad p - b) N_j */
    struct matrix mobility;     /* alpha^-1 */
};

KERNEL void vms_add_point(int dim, const struct problem *problem, const struct vms_point *point,
                          const double at[], struct vms_integrals *sums)
{
    double mobility = 1 / point->viscosity;
    double g = viscosity_slope(problem->viscosity, point->viscosity) * mobility;
    for (int a = 0; a < dim; a++) {
        for (int b = 0; b < dim; b++)
            sums->mobility.at[a][b] += point->weight * mobility * point->permeability.at[a][b];
        for (int j = 0; j <= dim; j++)
            sums->darcy_slope[j][a] += point->weight * g * point->darcy[a] * at[j];
    }

    for (int j = 0; j <= dim; j++)
        for (int i = 0; i <= j; i++) {
            double weight = point->weight * at[i] * at[j];
            for (int a = 0; a < dim; a++) {
                sums->drag_slope[i][j][a] += weight * (g * point->drag[a]);
                for (int b = a; b < dim; b++)
                    sums->drag[i][j][a][b] += weight * (point->viscosity * point->inverse.at[a][b]);
            }
        }
}

KERNEL void vms_cell_integrate(int dim, const struct problem *problem, const struct vms_cell *cell,
                               struct quadrature rule, struct vms_integrals *sums)
{
    struct vms_point point = {0};
    *sums = (struct vms_integrals){0};
    for (int q = 0; q < rule.count; q++) {
        vms_point_load(dim, problem, cell, rule, q, &point);
        vms_add_point(dim, problem, &point, rule.points[q].at, sums);
    }
}
