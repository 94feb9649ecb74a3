/* The Galerkin matrix P' A P of the nodal space, element by element. On a simplex, P has 1 / dim
 * where a face holds a node, and 0 where it is opposite it. An element's first dim + 1 unknowns are
 * its faces, and any others are global. */
#include "linear/nodal_space.h"

#include "base/memory.h"
#include "parallel/vector.h"

/* Applies P' to a row or a column of an element's matrix. A face with no unknown counts as 0. */
KERNEL void to_nodes(int dim, const int unknowns[], double values[], int stride)
{
    double sum = 0;
    for (int k = 0; k <= dim; k++) {
        if (unknowns[k] < 0)
            values[k * stride] = 0;
        sum += values[k * stride];
    }
    for (int k = 0; k <= dim; k++)
        values[k * stride] = (sum - values[k * stride]) * (1.0 / dim);
}

static void element_matrix(const void *context, int element, double *values)
{
    const struct nodal_space *space = context;
    const struct elements *faces = space->faces;
    const int *unknowns = faces->unknowns + faces->start[element];
    int size = faces->start[element + 1] - faces->start[element];
    faces->matrix(faces->context, element, values);
    for (int i = 0; i < size; i++)
        FOR_DIMENSION(space->dim, to_nodes, unknowns, values + i * size, 1);
    for (int j = 0; j < size; j++)
        FOR_DIMENSION(space->dim, to_nodes, unknowns, values + j, size);
}

struct nodal_space *nodal_space_create(const struct elements *faces, int common,
                                       const struct mesh *mesh, const struct ghosts *node_ghosts)
{
    assert(mesh_is_simplicial(mesh) && mesh->cell_count == faces->count);
    int corners = mesh->dimension + 1;
    struct nodal_space *space = NEW(struct nodal_space, 1);
    space->faces = faces;
    space->dim = mesh->dimension;
    space->common = common;
    space->halo = halo_create(faces->halo->comm, common, mesh->node_count, 1, node_ghosts);
    space->unknowns = memory_copy(faces->unknowns, faces->start[faces->count], sizeof(int));
    for (int c = 0; c < faces->count; c++)
        for (int k = 0; k < corners; k++)
            space->unknowns[faces->start[c] + k] = common + mesh->cells[c * corners + k];
    space->elements = (struct elements){.halo = space->halo,
                                        .count = faces->count,
                                        .start = faces->start,
                                        .unknowns = space->unknowns,
                                        .matrix = element_matrix,
                                        .context = space,
                                        .max_size = faces->max_size};
    return space;
}

void nodal_space_destroy(struct nodal_space *space)
{
    if (!space)
        return;
    halo_destroy(space->halo);
    free(space->unknowns);
    free(space);
}

void nodal_space_parents(const struct nodal_space *space, const int permutation[], int parents[])
{
    const struct elements *faces = space->faces;
    int dim = space->dim;
    for (int u = 0; u < space->common; u++)
        for (int d = 0; d < dim; d++)
            parents[(size_t)permutation[u] * dim + d] = u;
    for (int c = 0; c < faces->count; c++) {
        const int *face_unknowns = faces->unknowns + faces->start[c];
        const int *nodes = space->unknowns + faces->start[c];
        for (int k = 0; k <= dim; k++) {
            if (face_unknowns[k] < 0)
                continue;
            int *of_face = parents + (size_t)permutation[face_unknowns[k]] * dim;
            for (int d = 0; d < dim; d++)
                of_face[d] = nodes[d < k ? d : d + 1]; /* All but node k. */
        }
    }
}
