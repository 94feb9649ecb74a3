/* Darcy's law in one cell of a hybrid method, solved for the flows q out of its faces.
 *
 * With the faces' potentials L, the cell's potential p and its relative viscosity m, that law is
 * m q = A (p - L), for a symmetric positive definite matrix A. It is kept in the form
 *
 *     m q_i = sum_j t_ij (L_j - L_i) + weight_i conductance (p - sum_j weight_j L_j)
 *
 * where conductance is the sum of all of A, and weight_i the sum of row i over that. The first term
 * is the flow through the cell, and sums to zero exactly; the second is the flow that starts in it.
 * Any A has this form, and it keeps its digits at any anisotropy.
 *
 * A body force b moves each L_i by -shift_i, the work that it does from the cell to that face.
 */
#pragma once

#include "discretization/scheme.h"

/* A cell with n faces is this many numbers: the conductance, n weights, and t_ij for i < j, row by
 * row. */
KERNEL int hybrid_cell_size(int n)
{
    return 1 + n + n * (n - 1) / 2;
}

KERNEL double hybrid_cell_conductance(const double numbers[])
{
    return numbers[0];
}

KERNEL const double *hybrid_cell_weights(const double numbers[])
{
    return numbers + 1;
}

struct hybrid_cells {
    double *numbers;
    size_t *start; /* By cell, into numbers. NULL for simplices, which all have one size. */
    double *shift; /* By side. NULL without a body force that varies. */
    int max_faces;
};

/* Room for a problem's cells, all zeros. */
struct hybrid_cells hybrid_cells_create(const struct problem *problem);
void hybrid_cells_clear(struct hybrid_cells *cells);

KERNEL double *hybrid_cell_numbers(const struct hybrid_cells *cells, int cell, int n)
{
    return cells->numbers +
           (cells->start ? cells->start[cell] : (size_t)cell * hybrid_cell_size(n));
}

/* Writes a cell's numbers from A, which is n by n. */
void hybrid_cell_from_matrix(int n, const double matrix[], double numbers[]);

/* Puts each face's resistance, where it is positive and finite, in series with its cells. */
void hybrid_cells_add_resistance(const struct problem *problem, struct hybrid_cells *cells);

/* The part of its face's resistance that one side takes, times the viscosity that counts as 1. */
double hybrid_side_resistance(const struct problem *problem, int side, bool is_on_edge);

/* By side: whether it is on the edge of the whole mesh. The caller frees the array. */
bool *hybrid_edge_sides(const struct problem *problem);

/* Writes sum_j t_ij (L_j - L_i), and returns sum_j weight_j L_j. */
KERNEL double hybrid_cell_throughflow(int n, const double numbers[], const double potentials[],
                                      double flows[])
{
    const double *weight = numbers + 1, *t = weight + n;
    double mean = potentials[0];
    for (int i = 0; i < n; i++)
        flows[i] = 0;
    for (int i = 0; i < n; i++) {
        mean += weight[i] * (potentials[i] - potentials[0]);
        for (int j = i + 1; j < n; j++) {
            double flow = *t++ * (potentials[j] - potentials[i]);
            flows[i] += flow;
            flows[j] -= flow;
        }
    }
    return mean;
}

/* Writes A as it would be with another conductance, in rows that are `stride` apart. */
KERNEL void hybrid_cell_matrix(int n, const double numbers[], double conductance, int stride,
                               double values[])
{
    const double *weight = numbers + 1, *t = weight + n;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            values[i * stride + j] = conductance * weight[i] * weight[j];
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n; j++, t++) {
            values[i * stride + j] -= *t;
            values[j * stride + i] -= *t;
            values[i * stride + i] += *t;
            values[j * stride + j] += *t;
        }
}

/* Writes the diagonal of A. */
KERNEL void hybrid_cell_diagonal(int n, const double numbers[], double diagonal[])
{
    const double *weight = numbers + 1, *t = weight + n;
    for (int i = 0; i < n; i++)
        diagonal[i] = numbers[0] * weight[i] * weight[i];
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n; j++, t++) {
            diagonal[i] += *t;
            diagonal[j] += *t;
        }
}

/* The scheme for these cells, which it takes over. */
struct scheme *hybrid_scheme_create(const struct problem *problem, struct hybrid_cells cells,
                                    enum linear_method method);
