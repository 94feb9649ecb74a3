/* The steps that give each cell of a model its properties. */
#pragma once

#include "model/property.h"

struct model_filling {
    const struct job *job;
    const struct inputs *inputs;
    struct model *model;
    bool *is_active; /* [cell_count] All true at first; each step may clear some. */
    struct findings *findings;
};

/* As model_on_mesh. Takes over the reservoir too, which may be NULL. */
struct model *model_assemble(const struct job *job, struct mesh *mesh, struct reservoir *reservoir,
                             const struct inputs *inputs, struct findings *findings);

/* Sets the model's cell_tensor or its CELL_PERMEABILITY. A cell with none becomes inactive. */
int fill_permeability(struct model_filling *filling, struct error *err);

/* Sets whichever of the porosity, the thickness and the storage are known. A cell with no thickness
 * becomes inactive. */
int fill_scalars(struct model_filling *filling, struct error *err);

/* Once the porosity is final: checks that a job which needs one has one, and sets the storage from
 * it unless a specific storage has. */
int fill_storage(const struct job *job, struct model *model, struct error *err);

/* For a property that the job itself gives: each cell's index into given->tensors, for the caller
 * to free. Fails if an active cell is in none of its regions. */
int *fill_regions(const struct model_filling *filling, const struct property_kind *kind,
                  const struct permeability *given, struct error *err);
