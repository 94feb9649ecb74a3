/* From the ranks' shares of a matrix, and from consistent vectors, to PETSc's Mat and Vec. Calls
 * are collective. */
#pragma once

#include "linear/pattern.h"
#include "parallel/halo.h"

#include <petscmat.h>

/* PETSc's layout has each unknown once, on its owner. */
struct aij_layout {
    const struct halo *halo;
    struct numbering numbering;
    Vec rhs, solution;
};

/* Starts PETSc if it is not running. It borrows the halo. */
struct aij_layout aij_layout_create(const struct halo *halo);
void aij_layout_clear(struct aij_layout *layout);

/* Sums the ranks' shares, and takes over this rank's arrays. An empty row becomes one of the
 * identity. The caller destroys the matrix. */
Mat aij_create_matrix(const struct aij_layout *layout, struct csr_matrix share);

void aij_to_vec(const struct aij_layout *layout, const double values[], Vec vector);
void aij_from_vec(const struct aij_layout *layout, Vec vector, double values[]);
