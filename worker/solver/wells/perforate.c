/* Each well's path, its index in each cell, and what the user should know of them. */
#include "wells/perforate.h"

#include "base/memory.h"
#include "problem/evaluate.h"
#include "wells/well.h"

#include <stdio.h>

struct perforator {
    const struct job *job;
    const struct model *model;
    const struct discretization *discretization;
    bool *has_given_pressure;  /* By face. */
    unsigned char *well_count; /* By cell. */
    struct findings *findings;
};

static int cell_permeability(const struct job *job, const struct model *model, int cell,
                             struct matrix *permeability, struct error *err)
{
    double entries[6], centroid[3];
    mesh_cell_centroid(model->mesh, cell, centroid);
    if (model->values[CELL_PERMEABILITY])
        vector_copy(6, entries, model->values[CELL_PERMEABILITY] + 6 * (size_t)cell);
    else if (evaluate_tensor(job, model->mesh, model->cell_tensor[cell], centroid, entries, err) <
             0)
        return -1;
    if (model->values[CELL_THICKNESS])
        vector_scale(6, entries, model->values[CELL_THICKNESS][cell], entries);
    *permeability = matrix_from_symmetric(entries);
    return 0;
}

static int describe_piece(const struct perforator *self, int index, const struct well_piece *path,
                          struct piece *piece, struct error *err)
{
    const struct well *well = &self->job->wells[index];
    const struct mesh *mesh = self->model->mesh;
    *piece = (struct piece){.path = *path,
                            .perforation = {.cell = path->cell, .well = index},
                            .radius = path->completion ? path->completion->radius : well->radius,
                            .skin = path->completion ? path->completion->skin : well->skin};
    if (mesh_is_simplicial(mesh)) {
        struct simplex simplex = simplex_get(mesh, path->cell);
        simplex_locate(mesh->dimension, &simplex, path->middle, piece->perforation.at);
    }
    return cell_permeability(self->job, self->model, path->cell, &piece->permeability, err);
}

static int check_pieces(struct perforator *self, const struct screen *screen, const char *name,
                        const char *pointer, struct error *err)
{
    if (!mesh_is_simplicial(self->model->mesh))
        return 0;
    for (int p = 0; p < screen->piece_count; p++) {
        const struct completion *completion = screen->pieces[p].path.completion;
        if (completion && (completion->index > 0 || completion->kh > 0))
            return error_set(err, ERROR_INVALID, pointer,
                             "Well \"%s\" has a connection factor or a kh, which hold only for "
                             "whole cells. Use the formulation \"tpfa\" or \"mimetic\".",
                             name);
        if (++self->well_count[screen->pieces[p].path.cell] > MAX_WELLS_PER_SIMPLEX)
            return error_set(err, ERROR_INVALID, pointer,
                             "Well \"%s\" shares a cell with %d others. Refine the mesh there, or "
                             "merge the wells.",
                             name, MAX_WELLS_PER_SIMPLEX);
    }
    return 0;
}

static int find_indices(struct perforator *self, int index, struct screen *screen,
                        struct error *err)
{
    const char *name = self->job->wells[index].name;
    char pointer[64];
    snprintf(pointer, sizeof pointer, "/wells/%d", index);
    if (check_pieces(self, screen, name, pointer, err) < 0)
        return -1;

    bool calibrates = self->discretization->well_index == WELL_INDEX_CALIBRATED ||
                      mesh_is_simplicial(self->model->mesh);
    enum index_outcome outcome =
        calibrates ? well_calibrate(screen, self->discretization) : well_peaceman(screen);
    if (outcome == INDEX_FAILED)
        return error_set(
            err, ERROR_NOT_CONVERGED, pointer,
            "The index of well \"%s\" could not be found. Look for flat cells near it.", name);
    if (outcome == INDEX_CAPPED)
        findings_warn(self->findings, "well_index_capped",
                      "The cells of well \"%s\" alone resist its flow more than the rock should, "
                      "so it acts as a thinner well. Either they are under ten radii wide, and it "
                      "should be meshed as a hole; or they do not follow a strong anisotropy, and "
                      "\"accuracy\": {\"target\": 0.01} will refine the mesh along it.",
                      name);
    return 0;
}

static int perforate(struct perforator *self, int index, const struct well_path *path,
                     struct labels *labels, struct error *err)
{
    struct screen screen = {.model = self->model,
                            .has_given_pressure = self->has_given_pressure,
                            .piece_count = path->piece_count,
                            .segment_count = path->segment_count,
                            .pieces = NEW(struct piece, path->piece_count),
                            .segments = path->segments};
    int status = 0;
    for (int p = 0; p < path->piece_count && status == 0; p++)
        status = describe_piece(self, index, &path->pieces[p], &screen.pieces[p], err);
    screen.radius = screen.pieces[0].radius;
    if (status == 0)
        status = find_indices(self, index, &screen, err);

    for (int p = 0; p < path->piece_count && status == 0; p++) {
        struct perforation *perforation = &screen.pieces[p].perforation;
        if (path->pieces[p].completion)
            perforation->index *= path->pieces[p].completion->multiplier;
        if (perforation->index > 0)
            labels_add(labels, LABEL_PERFORATION, perforation);
    }
    free(screen.pieces);
    return status;
}

static bool *find_pressure_faces(const struct labels *labels, const struct job *job,
                                 const struct mesh *mesh)
{
    bool *has_given_pressure = NEW(bool, mesh->faces.count);
    FOR_LABELS (boundary_label, label, labels, LABEL_BOUNDARY) {
        int face = mesh->faces.of_cell[mesh_first_side(mesh, label->cell) + label->face];
        has_given_pressure[face] =
            label->entry >= 0 &&
            boundary_types[job->boundaries[label->entry].kind].law == CONDITION_POTENTIAL;
    }
    return has_given_pressure;
}

void wells_perforate(struct labels *labels, const struct job *job, struct locator *locator,
                     const struct discretization *discretization, struct findings *findings)
{
    const struct mesh *mesh = locator->model->mesh;
    struct perforator self = {.job = job,
                              .model = locator->model,
                              .discretization = discretization,
                              .has_given_pressure = find_pressure_faces(labels, job, mesh),
                              .well_count = NEW(unsigned char, mesh->cell_count),
                              .findings = findings};
    labels->well_count = job->well_count;
    labels->well_reference = memory_new(job->well_count, sizeof *labels->well_reference);

    for (int w = 0; w < job->well_count; w++) {
        struct well_path path = well_path_create(job, w, locator, findings);
        struct error err;
        vector_copy(3, labels->well_reference[w], path.reference);
        if (path.piece_count > 0 && perforate(&self, w, &path, labels, &err) < 0)
            findings_add(findings, &err);
        well_path_clear(&path);
    }
    free(self.has_given_pressure);
    free(self.well_count);
}
