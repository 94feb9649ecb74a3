/* Joining a job with its mesh and its permeability. */
#include "model/model.h"

#include "base/json.h"
#include "base/memory.h"
#include "job/check.h"
#include "model/permeability.h"

#include <string.h>

const struct property_type cell_properties[CELL_PROPERTY_COUNT] = {
    [CELL_PERMEABILITY] = {"permeability", TENSOR_ENTRIES},
    [CELL_POROSITY] = {"porosity", 1},
    [CELL_THICKNESS] = {"thickness", 1},
    [CELL_STORAGE] = {"storage", 1},
};

void model_destroy(struct model *model)
{
    if (!model)
        return;
    mesh_destroy(model->mesh);
    free(model->cell_tensor);
    for (int p = 0; p < CELL_PROPERTY_COUNT; p++)
        free(model->values[p]);
    job_destroy(model->job);
    free(model);
}

/* Returns the rows of `values` that `picks` names, or NULL if there are no values. */
static void *gather_rows(const void *values, size_t row_size, const int picks[], int count)
{
    if (!values)
        return NULL;
    char *rows = memory_new((size_t)count, row_size);
    for (int i = 0; i < count; i++)
        memcpy(rows + i * row_size, (const char *)values + picks[i] * row_size, row_size);
    return rows;
}

struct model *model_inherit(struct model *coarse, struct mesh *mesh, const int parents[])
{
    struct model *fine = NEW(struct model, 1);
    fine->mesh = mesh;
    fine->formulation = coarse->formulation;
    memcpy(fine->grid, coarse->grid, sizeof fine->grid);
    fine->job = coarse->job;
    coarse->job = NULL;

    fine->cell_tensor = gather_rows(coarse->cell_tensor, sizeof(int), parents, mesh->cell_count);
    for (int p = 0; p < CELL_PROPERTY_COUNT; p++) {
        size_t row_size = cell_properties[p].components * sizeof(double);
        fine->values[p] = gather_rows(coarse->values[p], row_size, parents, mesh->cell_count);
    }
    return fine;
}

/* A failed job shows no warnings, and this one may be why a group is missing. */
static void point_to_empty_groups(struct findings *findings)
{
    for (size_t w = 0; w < json_array_size(findings->warnings); w++) {
        const json_t *warning = json_array_get(findings->warnings, w);
        if (strcmp(json_get_text(warning, "code", ""), "empty_groups") == 0)
            findings_refuse(findings, "/mesh/file", "%s", json_get_text(warning, "message", ""));
    }
}

static int check_labels(const struct job *job, const struct mesh *mesh, struct findings *findings)
{
    struct group_label *groups = NEW(struct group_label, mesh->group_count);
    for (int g = 0; g < mesh->group_count; g++)
        groups[g] = (struct group_label){mesh->groups[g].name, mesh->groups[g].tag,
                                         mesh->groups[g].dimension};
    struct mesh_labels labels = {mesh->dimension, mesh->group_count, groups};
    int status = job_check_mesh(job, &labels, findings);
    free(groups);
    if (status)
        point_to_empty_groups(findings);
    return status;
}

static int drop_inactive(struct model *model, const bool is_active[], struct findings *findings,
                         struct error *err)
{
    const struct mesh *mesh = model->mesh;
    int inactive = 0;
    for (int c = 0; c < mesh->cell_count; c++)
        inactive += !is_active[c] && (c == 0 || source_of(mesh, c) != source_of(mesh, c - 1));
    if (inactive == 0)
        return 0;
    model_keep_cells(model, is_active);
    if (mesh->cell_count == 0)
        return error_set(err, ERROR_INVALID, "/permeability",
                         "No cell has any permeability, so nothing can flow.");
    findings_warn(findings, "inactive_cells",
                  "Cells with no permeability are left out as inactive: %d of them.", inactive);
    return 0;
}

/* A generated mesh may come with only its nodes, cells and groups. */
static int ensure_faces(struct mesh *mesh, struct findings *findings)
{
    struct error err;
    if (mesh->faces.count > 0 || mesh_connect(mesh, &err) == 0)
        return 0;
    findings_add(findings, &err);
    return -1;
}

struct model *model_on_mesh(const struct job *job, struct mesh *mesh, const struct inputs *inputs,
                            struct findings *findings)
{
    struct model *model = NEW(struct model, 1);
    model->mesh = mesh;
    model->formulation = job->formulation;
    for (int d = 0; d < 3; d++) {
        int box_cells = d < mesh->dimension ? job->mesh.cells[d] : 1;
        model->grid[d] = job->mesh.kind == MESH_BOX ? box_cells : mesh->grid[d];
    }
    if (ensure_faces(mesh, findings) || check_labels(job, mesh, findings)) {
        model_destroy(model);
        return NULL;
    }
    struct error err;
    bool *is_active = NEW(bool, mesh->cell_count);
    int status = job->permeability.kind == PERMEABILITY_TENSORS
                     ? permeability_from_tensors(job, model, is_active, &err)
                     : permeability_from_values(job, model, inputs, is_active, findings, &err);
    if (status || drop_inactive(model, is_active, findings, &err)) {
        findings_add(findings, &err);
        model_destroy(model);
        model = NULL;
    }
    free(is_active);
    return model;
}

static struct mesh *read_mesh(const struct job *job, const struct inputs *inputs,
                              struct findings *findings)
{
    struct file_request request = request_for(&job->mesh.file, inputs);
    request.regions = job->mesh.region_array;
    struct document document;
    struct error err;
    struct mesh *mesh = NULL;
    if (file_request_open(&request, &document, &err) == 0)
        mesh = mesh_file_read(&document, &request, findings, &err);
    if (!mesh) {
        document_blame(&err, "/mesh/file", request.reference);
        findings_add(findings, &err);
    }
    return mesh;
}

struct model *model_load(const struct job *job, const struct inputs *inputs,
                         struct findings *findings)
{
    const struct job_mesh *given = &job->mesh;
    struct mesh *mesh = given->kind == MESH_BOX
                            ? mesh_box(given->size.count, given->origin.at, given->size.at,
                                       given->cells, given->right_diagonal)
                            : read_mesh(job, inputs, findings);
    return mesh ? model_on_mesh(job, mesh, inputs, findings) : NULL;
}
