/* From a job's wells to perforations. */
#include "base/memory.h"
#include "discretization/dof_map.h"
#include "problem/evaluate.h"
#include "wells/well.h"

#include <stdio.h>

static int find_permeability(const struct survey *survey, struct well_path *path, struct error *err)
{
    const struct model *model = survey->model;
    for (struct piece *piece = path->pieces; piece < path->pieces + path->piece_count; piece++) {
        int cell = piece->perforation.cell;
        double entries[6], centroid[3];
        simplex_centroid(model->mesh, cell, centroid);
        if (model->values[CELL_PERMEABILITY])
            vector_copy(6, entries, model->values[CELL_PERMEABILITY] + 6 * (size_t)cell);
        else if (evaluate_tensor(survey->job, model->mesh, model->cell_tensor[cell], centroid,
                                 entries, err) < 0)
            return -1;
        piece->permeability = matrix_from_symmetric(entries);
    }
    return 0;
}

/* `crowd` counts the wells in each cell. */
static int perforate(struct survey *survey, enum formulation formulation, int index,
                     struct well_path *path, unsigned char crowd[], struct findings *findings,
                     struct error *err)
{
    const char *name = survey->job->wells[index].name;
    char pointer[64];
    snprintf(pointer, sizeof pointer, "/wells/%d", index);
    if (path->piece_count == 0)
        return error_set(
            err, ERROR_INVALID, pointer,
            "Well \"%s\" misses the active mesh. Check its coordinates and their unit; "
            "in a reservoir grid, z is minus the depth.",
            name);
    for (int p = 0; p < path->piece_count; p++)
        if (++crowd[path->pieces[p].perforation.cell] > WELLS_PER_CELL)
            return error_set(err, ERROR_INVALID, pointer,
                             "Well \"%s\" shares a cell with %d others. Refine the mesh there, or "
                             "merge the wells.",
                             name, WELLS_PER_CELL);
    if (find_permeability(survey, path, err) < 0)
        return -1;
    int calibrated = well_calibrate(survey, formulation, path);
    if (calibrated < 0)
        return error_set(
            err, ERROR_NOT_CONVERGED, pointer,
            "The index of well \"%s\" could not be found. Look for flat cells near it.", name);
    if (!calibrated)
        findings_warn(findings, "well_index_capped",
                      "The cells of well \"%s\" alone resist its flow more than the rock should, "
                      "so it acts as a "
                      "thinner well. Either they are under ten radii wide, and it should be meshed "
                      "as a hole; or they "
                      "do not follow a strong anisotropy, and the mesh should be aligned.",
                      name);
    for (int p = 0; p < path->piece_count; p++) {
        path->pieces[p].perforation.well = index;
        labels_add(&survey->labels, LABEL_PERFORATION, &path->pieces[p].perforation);
    }
    return 0;
}

void survey_wells(struct survey *survey, enum formulation formulation, struct findings *findings)
{
    unsigned char *crowd = NEW(unsigned char, survey->model->mesh->cell_count);
    for (int w = 0; w < survey->job->well_count; w++) {
        struct well_path path = well_trace(survey->model->mesh, &survey->job->wells[w]);
        struct error err;
        if (perforate(survey, formulation, w, &path, crowd, findings, &err) < 0)
            findings_add(findings, &err);
        free(path.pieces);
        free(path.stretches);
    }
    free(crowd);
}
