/* A job joined with its files: the active mesh, and the properties of each cell. */
#pragma once

#include "base/inputs.h"
#include "job/job.h"
#include "mesh/mesh.h"

enum cell_property {
    /* In m^2, along the mesh's axes, and positive definite: 00, 11, 22, 01, 12, 02. 2D uses 00, 11
     * and 01. */
    CELL_PERMEABILITY,
    CELL_POROSITY,  /* Effective: the pore volume over the cell's volume. */
    CELL_THICKNESS, /* Of a 2D model, in m. It is not multiplied into the other properties. */
    CELL_STORAGE,   /* Porosity times total compressibility, in 1/Pa. */
    CELL_PROPERTY_COUNT
};

struct property_type {
    const char *name;
    int components;
};

extern const struct property_type cell_properties[CELL_PROPERTY_COUNT];

/* A simplex that is left out because a formula is 0 at its centroid. */
struct blank_cell {
    const struct field *formula; /* The job's permeability or thickness there. */
    double nodes[12];            /* [dimension + 1][dimension] */
};

struct model {
    struct mesh *mesh; /* Without the inactive cells. */
    /* The job's, except that rt0 becomes mimetic on a nonconforming mesh. */
    enum formulation formulation;

    /* [cell_count] indices into job->permeability.tensors, for rt0 and vms where the job gives the
     * permeability itself. Otherwise NULL, and values[CELL_PERMEABILITY] is set. */
    int *cell_tensor;
    double *values[CELL_PROPERTY_COUNT]; /* [cell_count][components]; NULL where not given. */

    /* Kept only for a job with "accuracy", whose proof asks whether they are 0 throughout. */
    int blank_count;
    struct blank_cell *blanks;

    /* The size of a box or a reservoir grid, whose source cells run i fastest; else zeros. */
    int grid[3];
    struct reservoir *reservoir; /* Of a reservoir grid, for model/reservoir.h; else NULL. */
    struct job *job; /* For a deck, the job as completed from it, which the model owns. Or NULL. */
};

/* Builds the job's box or reads its files, then does as model_on_mesh. Not for a shape mesh. */
struct model *model_load(const struct job *job, const struct inputs *inputs,
                         struct findings *findings);

/* Takes over the mesh, checks the job's dimensions and group names against it, and gives each cell
 * its properties. Returns NULL after adding the mistakes to findings. */
struct model *model_on_mesh(const struct job *job, struct mesh *mesh, const struct inputs *inputs,
                            struct findings *findings);

/* Accepts NULL. */
void model_destroy(struct model *model);

/* For a property that the job itself gives: each cell's index into given->tensors, or NO_REGION.
 * The caller frees the array. */
enum { NO_REGION = -1 };
int *model_region_entries(const struct permeability *given, const struct mesh *mesh);

/* For refinement: a model on `mesh`, whose cell c lies in the cell parents[c] of `coarse` and has
 * all its properties. Takes over the mesh, and the job, reservoir and blanks of `coarse`, which is
 * otherwise unchanged. */
struct model *model_inherit(struct model *coarse, struct mesh *mesh, const int parents[]);
