/* What warped faces do to a mimetic cell. */
#pragma once

#include "algebra/matrix.h"
#include "mesh/mesh.h"

/* Finds M - I, where M is the sum over a cell's faces of arm * normal' / volume. Returns false
 * if that is only round-off, as it is where the faces are plane. */
bool warping_of_cell(const struct mesh *mesh, int cell, struct matrix *warping);

/* The permeability with which such a cell comes nearest to being exact for linear pressures. */
struct matrix warping_correct(const struct matrix *warping, const struct matrix *permeability);
