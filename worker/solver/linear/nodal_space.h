/* The continuous piecewise linear functions, as a subspace of those with a value on each face.
 *
 * A face's value is the mean of its nodes'. A mesh of tetrahedra has eleven faces for each node, so
 * multigrid on this space costs little, and relaxation on the faces does the rest.
 */
#pragma once

#include "linear/elements.h"
#include "mesh/mesh.h"

struct nodal_space {
    struct elements elements; /* The faces' matrix, restricted to this space. */
    const struct elements *faces;
    struct halo *halo;
    int dim, common;
    int *unknowns;
};

/* Collective. Both spaces start with `common` unknowns that are the same. It borrows the faces. */
struct nodal_space *nodal_space_create(const struct elements *faces, int common,
                                       const struct mesh *mesh, const struct ghosts *node_ghosts);

/* Accepts NULL. */
void nodal_space_destroy(struct nodal_space *space);

/* Writes, at `permutation[u] * dim`, the `dim` unknowns of this space whose mean is unknown u of
 * the faces. It leaves alone a face that is in no element. */
void nodal_space_parents(const struct nodal_space *space, const int permutation[], int parents[]);
