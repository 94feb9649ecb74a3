/* The steps that give each cell of a model its permeability. */
#pragma once

#include "formats/mesh_file.h"
#include "model/model.h"

enum { XX, YY, ZZ, XY, YZ, XZ, TENSOR_ENTRIES };

/* Permeability for each of the user's cells, as a file gives it. */
struct source_permeability {
    double (*values)[TENSOR_ENTRIES]; /* [source_count], along the mesh's axes. */
    double unit;                      /* In m^2; 0 if the file does not say. */
};

/* Each marks the cells that can carry flow in is_active, or fails. */
int permeability_from_tensors(const struct job *job, struct model *model, bool is_active[],
                              struct error *err);
int permeability_from_values(const struct job *job, struct model *model,
                             const struct inputs *inputs, bool is_active[],
                             struct findings *findings, struct error *err);

/* Drops the other cells from the mesh, its groups and the model's permeability. */
void model_keep_cells(struct model *model, const bool is_active[]);

static inline int source_of(const struct mesh *mesh, int cell)
{
    return mesh->source_cell ? mesh->source_cell[cell] : cell;
}

static inline struct file_request request_for(const struct job_file *file,
                                              const struct inputs *inputs)
{
    return (struct file_request){
        inputs, file->reference, file->includes, file->unit, {file->layers[0], file->layers[1]}};
}

/* In world coordinates. */
void cell_centroid(const struct mesh *mesh, int cell, double centroid[3]);
