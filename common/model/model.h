/* A job joined with its files: the active mesh, and the permeability of each cell. */
#pragma once

#include "base/inputs.h"
#include "job/job.h"
#include "mesh/mesh.h"

struct model {
    struct mesh *mesh; /* Without the cells that have no permeability. */
    /* Exactly one of these is set. */
    int *cell_tensor;          /* [cell_count] indices into job->permeability.tensors. */
    double *cell_permeability; /* [cell_count][6] in m^2, along the mesh's axes, checked to be
                                * positive definite: 00, 11, 22, 01, 12, 02. 2D uses 00, 11, 01. */
};

/* Builds the job's box or reads its files, then does as model_on_mesh. Not for a shape mesh. */
struct model *model_load(const struct job *job, const struct inputs *inputs,
                         struct findings *findings);

/* Takes over the mesh, checks the job's dimensions and group names against it, and gives each cell
 * its permeability. Returns NULL after adding the mistakes to findings. */
struct model *model_on_mesh(const struct job *job, struct mesh *mesh, const struct inputs *inputs,
                            struct findings *findings);

/* Accepts NULL. */
void model_destroy(struct model *model);
