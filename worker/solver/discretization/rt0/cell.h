/* Darcy's law in one RT0 cell, solved for the flows out of its faces.
 *
 * Split the cell's velocities into the constant ones and the one that spreads from a point, chosen
 * so that the two are orthogonal under K^-1. The mass matrix then needs no inverse but that of the
 * mean of K^-1, which keeps its digits at any anisotropy. With face potentials L, the cell's
 * potential p and relative viscosity m,
 *
 *     m q_i = sum_j t_ij (L_j - L_i) + share_i spread (p - sum_j share_j L_j)
 *
 * A body force b moves each L_i by -(b, w_i).
 */
#pragma once

#include "discretization/dof_map.h"
#include "discretization/solution.h"

/* A cell is rt0_stride numbers: spread, dim + 1 shares, and t_ij for i < j, row by row. */
KERNEL int rt0_stride(int dim)
{
    return 1 + (dim + 1) + dim * (dim + 1) / 2;
}

struct rt0_cells {
    double *numbers;
    double *shift; /* [cell][dim + 1]: (b, w_i); NULL without a body force. */
};

struct rt0_cells rt0_cells_create(const struct problem *problem);
void rt0_cells_clear(struct rt0_cells *cells);

/* Writes sum_j t_ij (L_j - L_i), and returns sum_j share_j L_j. */
KERNEL double rt0_through(int dim, const double cell[], const double face[], double flow[4])
{
    const double *share = cell + 1, *t = share + dim + 1;
    double mean = face[0];
    flow[0] = flow[1] = flow[2] = flow[3] = 0;
    for (int i = 0; i <= dim; i++) {
        mean += share[i] * (face[i] - face[0]);
        for (int j = i + 1; j <= dim; j++) {
            double across = *t++ * (face[j] - face[i]);
            flow[i] += across;
            flow[j] -= across;
        }
    }
    return mean;
}

/* The matrix of -sum_j t_ij (L_j - L_i) + share_i spread sum_j share_j L_j, for any `spread`. */
KERNEL void rt0_matrix(int dim, const double cell[], double spread, int stride, double values[])
{
    const double *share = cell + 1, *t = share + dim + 1;
    for (int i = 0; i <= dim; i++)
        for (int j = 0; j <= dim; j++)
            values[i * stride + j] = spread * share[i] * share[j];
    for (int i = 0; i <= dim; i++)
        for (int j = i + 1; j <= dim; j++, t++) {
            values[i * stride + j] -= *t;
            values[j * stride + i] -= *t;
            values[i * stride + i] += *t;
            values[j * stride + j] += *t;
        }
}

/* The fluid that holding its closed part's level puts into a cell. */
double rt0_multiplier_source(const struct problem *problem, int cell, const double common[]);

/* That, and the sources' fluid. */
KERNEL double rt0_source(int dim, const struct problem *problem, int cell, const double common[])
{
    double sum = problem->cell_component ? rt0_multiplier_source(problem, cell, common) : 0;
    for (int k = 0; k <= dim && problem->source; k++)
        sum += problem->source[cell * (dim + 1) + k];
    return sum;
}

/* Adds a cell's share of the mean potential of its closed part, if it is in one. */
void rt0_add_to_mean(const struct problem *problem, int cell, double potential, double rows[]);

/* Collective. Fills a solution's defects and well rates from its other fields. */
void rt0_balance(const struct problem *problem, const struct dof_map *dof_map,
                 struct solution *solution);
