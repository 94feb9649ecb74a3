/* The matrix of a two-point flux scheme: a weighted graph Laplacian and a diagonal,
 *
 *     A = sum over pairs (i, j) of c (e_i - e_j) (e_i - e_j)' + diag(d),     c >= 0, d >= 0.
 *
 * spd_create_two_point, in linear/spd_solver.h, solves with it.
 */
#pragma once

#include "linear/pattern.h"
#include "parallel/halo.h"

struct two_point_matrix {
    const struct halo *halo;
    /* This rank's own cells are the unknowns from first_cell on, in the order of
     * partition/bisect.h. The global unknowns (wells) come before them, and ghost cells after. */
    int first_cell, cell_count;
    int count;
    /* Unknowns, of which the first is an own cell. Each pair is on one rank only. The same two
     * unknowns may form several pairs. */
    const int (*pairs)[2];
    const double *conductance; /* c, by pair. */
    const double *diagonal;    /* d, by unknown, as partial sums. */
    /* By unknown, and consistent. Such an unknown, and any with an empty row, is 0 in every
     * solution, and so is a Dirichlet value for its neighbours. */
    const bool *is_fixed;
};

/* Collective. Writes the reciprocals of A's diagonal, with 0 for a fixed unknown or an empty row.
 */
void two_point_inverse_diagonal(const struct two_point_matrix *matrix, double inverse[]);

/* This rank's share of A x, for a consistent x that is 0 wherever it is fixed. The rows of fixed
 * unknowns mean nothing. */
void two_point_multiply(const struct two_point_matrix *matrix, const double x[], double product[]);

/* This rank's share of A. A fixed unknown keeps only its diagonal entry. */
struct csr_matrix two_point_assemble(const struct two_point_matrix *matrix);

/* The number of cells in the second half of this rank's that touch the first half. */
int two_point_separator_size(const struct two_point_matrix *matrix);
