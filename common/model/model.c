/* Joining a job with its mesh and its properties. */
#include "model/model.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/upload_names.h"
#include "formats/grdecl/reservoir.h"
#include "job/check.h"
#include "model/cells.h"
#include "model/deck.h"
#include "model/reservoir.h"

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
    free(model->blanks);
    for (int p = 0; p < CELL_PROPERTY_COUNT; p++)
        free(model->values[p]);
    reservoir_destroy(model->reservoir);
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
    fine->reservoir = coarse->reservoir;
    coarse->reservoir = NULL;
    fine->blank_count = coarse->blank_count;
    fine->blanks = coarse->blanks;
    coarse->blank_count = 0;
    coarse->blanks = NULL;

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

/* Checks the job's dimensions and the names of its groups. */
static int check_names(const struct job *job, const struct mesh *mesh, struct findings *findings)
{
    struct group_label *groups = NEW(struct group_label, mesh->group_count);
    for (int g = 0; g < mesh->group_count; g++) {
        const struct mesh_group *group = &mesh->groups[g];
        groups[g] = (struct group_label){
            .name = group->name, .tag = group->tag, .dimension = group->dimension};
    }
    struct mesh_labels labels = {mesh->dimension, mesh->group_count, groups};
    int status = job_check_mesh(job, &labels, findings);
    free(groups);

    if (status)
        point_to_empty_groups(findings);
    return status;
}

/* Where cells do not share whole faces there are no conforming simplices. The mimetic method is
 * RT0's form for such cells, but VMS has none. */
static int choose_formulation(const struct job *job, struct model *model, struct error *err)
{
    model->formulation = job->formulation;
    if (mesh_is_simplicial(model->mesh) || formulation_keeps_whole_cells(job->formulation))
        return 0;
    if (job->formulation == FORMULATION_VMS)
        return error_set(err, ERROR_INVALID, "/formulation",
                         "\"vms\" needs cells that share whole faces, but some of this mesh's do "
                         "not, as at a fault with throw or a hanging node. Use \"rt0\", which is "
                         "solved as \"mimetic\" on such a mesh, or \"tpfa\".");
    model->formulation = FORMULATION_MIMETIC;
    return 0;
}

/* Moves the kept rows of an array, which may be NULL, to its front. */
static void keep_rows(void *rows, size_t row_size, int count, const bool keep[])
{
    char *kept = rows;
    for (int i = 0; rows && i < count; i++) {
        if (keep[i]) {
            memmove(kept, (char *)rows + i * row_size, row_size);
            kept += row_size;
        }
    }
}

/* How many of the user's cells are inactive, wholly or in part. The parts of one are consecutive.
 */
static int count_inactive(const struct mesh *mesh, const bool is_active[])
{
    int count = 0, last_counted = -1;
    for (int c = 0; c < mesh->cell_count; c++) {
        if (!is_active[c] && mesh_source_cell(mesh, c) != last_counted) {
            last_counted = mesh_source_cell(mesh, c);
            count++;
        }
    }
    return count;
}

static void add_blank(struct model *model, size_t *capacity, int cell, const struct field *formula)
{
    const struct mesh *mesh = model->mesh;
    size_t dim = mesh->dimension;
    struct blank_cell blank = {.formula = formula};
    const int *nodes = mesh->cells + mesh_first_corner(mesh, cell);
    for (size_t k = 0; k <= dim; k++)
        memcpy(blank.nodes + k * dim, mesh->nodes + nodes[k] * dim, dim * sizeof(double));
    model->blanks = memory_reserve(model->blanks, capacity, model->blank_count + 1, sizeof blank);
    model->blanks[model->blank_count++] = blank;
}

static void keep_blanks(const struct model_filling *filling, const struct permeability *given)
{
    struct model *model = filling->model;
    if (given->kind != PERMEABILITY_TENSORS || given->count == 0)
        return;
    size_t capacity = model->blank_count;
    int *entries = model_region_entries(given, model->mesh);
    for (int c = 0; c < model->mesh->cell_count; c++) {
        if (filling->is_active[c] || entries[c] == NO_REGION)
            continue;
        double centroid[3];
        cell_centroid(model->mesh, c, centroid);
        for (int d = 0; d < model->mesh->dimension; d++) {
            const struct field *field = &given->tensors[entries[c]].entries[d][d];
            if (field->formula && field_at(field, centroid) == 0)
                add_blank(model, &capacity, c, field);
        }
    }
    free(entries);
}

static int drop_inactive(const struct model_filling *filling, struct error *err)
{
    struct model *model = filling->model;
    int cell_count = model->mesh->cell_count;
    int inactive_count = count_inactive(model->mesh, filling->is_active);
    if (inactive_count == 0)
        return 0;
    if (!memchr(filling->is_active, true, (size_t)cell_count))
        return error_set(err, ERROR_INVALID,
                         filling->job->permeability.is_conductivity ? "/conductivity"
                                                                    : "/permeability",
                         "No cell has any permeability%s, so nothing can flow.",
                         model->values[CELL_THICKNESS] ? " and thickness" : "");

    if (filling->job->accuracy.estimate && mesh_is_simplicial(model->mesh)) {
        keep_blanks(filling, &filling->job->permeability);
        keep_blanks(filling, &filling->job->thickness);
    }
    keep_rows(model->cell_tensor, sizeof(int), cell_count, filling->is_active);
    for (int p = 0; p < CELL_PROPERTY_COUNT; p++) {
        size_t row_size = cell_properties[p].components * sizeof(double);
        keep_rows(model->values[p], row_size, cell_count, filling->is_active);
    }
    mesh_keep_cells(model->mesh, filling->is_active);
    findings_warn(
        filling->findings, "inactive_cells",
        "Cells with no permeability%s, or marked as inactive in a file, are left out: %d of them.",
        model->values[CELL_THICKNESS] ? " or thickness" : "", inactive_count);
    return 0;
}

static int fill_properties(const struct job *job, struct model *model, const struct inputs *inputs,
                           struct findings *findings, struct error *err)
{
    struct model_filling filling = {
        .job = job,
        .inputs = inputs,
        .model = model,
        .is_active = NEW(bool, model->mesh->cell_count),
        .findings = findings,
    };
    memset(filling.is_active, true, (size_t)model->mesh->cell_count);

    int status = 0;
    if (fill_permeability(&filling, err) || fill_scalars(&filling, err) ||
        drop_inactive(&filling, err))
        status = -1;
    free(filling.is_active);
    return status;
}

static void set_grid(const struct job *job, struct model *model)
{
    memcpy(model->grid, model->mesh->grid, sizeof model->grid);
    for (int d = 0; job->mesh.kind == MESH_BOX && d < 3; d++)
        model->grid[d] = d < model->mesh->dimension ? job->mesh.cells[d] : 1;
}

static int complete_model(const struct job *job, struct model *model, const struct inputs *inputs,
                          struct findings *findings, struct error *err)
{
    /* A generated mesh may come with only its nodes, cells and groups. */
    if (model->mesh->faces.count == 0 && mesh_connect(model->mesh, err))
        return -1;
    if (choose_formulation(job, model, err) || fill_properties(job, model, inputs, findings, err))
        return -1;
    if (model->reservoir)
        reservoir_complete(job, model, findings);
    return fill_storage(job, model, err);
}

struct model *model_assemble(const struct job *job, struct mesh *mesh, struct reservoir *reservoir,
                             const struct inputs *inputs, struct findings *findings)
{
    struct model *model = NEW(struct model, 1);
    model->mesh = mesh;
    model->reservoir = reservoir;
    set_grid(job, model);

    struct error err;
    if (check_names(job, mesh, findings) == 0) {
        if (complete_model(job, model, inputs, findings, &err) == 0)
            return model;
        findings_add(findings, &err);
    }
    model_destroy(model);
    return NULL;
}

struct model *model_on_mesh(const struct job *job, struct mesh *mesh, const struct inputs *inputs,
                            struct findings *findings)
{
    return model_assemble(job, mesh, NULL, inputs, findings);
}

static struct model *load_file(const struct job *job, const struct inputs *inputs,
                               struct findings *findings)
{
    struct file_request request = request_for(&job->mesh.file, inputs);
    request.regions = job->mesh.region_array;
    request.whole_cells = formulation_keeps_whole_cells(job->formulation);

    struct document document;
    struct error err;
    struct model *model = NULL;
    int status = file_request_open(&request, &document, &err);
    if (!status && document.format == FORMAT_GRDECL) {
        struct deck deck = {0};
        status = deck_read(&deck, &document, &request, findings, &err);
        document_close(&document);
        model = status ? NULL : reservoir_model(job, &deck, inputs, findings);
        deck_clear(&deck);
    } else if (!status) {
        struct mesh *mesh = mesh_file_read(&document, &request, findings, &err);
        status = mesh ? 0 : -1;
        model = mesh ? model_on_mesh(job, mesh, inputs, findings) : NULL;
    }

    if (status) {
        document_blame(&err, "/mesh/file", request.reference);
        findings_add(findings, &err);
    }
    return model;
}

static struct mesh *build_box(const struct job *job)
{
    const struct job_mesh *box = &job->mesh;
    if (formulation_keeps_whole_cells(job->formulation))
        return mesh_box_whole(box->size.count, box->origin.at, box->size.at, box->cells);
    return mesh_box(box->size.count, box->origin.at, box->size.at, box->cells, box->right_diagonal);
}

struct model *model_from_mesh(const struct job *job, const struct inputs *inputs,
                              struct findings *findings)
{
    assert(job->mesh.kind != MESH_SHAPE);
    if (job->mesh.kind == MESH_BOX)
        return model_on_mesh(job, build_box(job), inputs, findings);
    return load_file(job, inputs, findings);
}

struct model *model_load(const struct job *job, const struct inputs *inputs,
                         struct findings *findings)
{
    struct model *model = job_has_deck(job) ? model_from_deck(job, inputs, findings)
                                            : model_from_mesh(job, inputs, findings);
    upload_names_recall(inputs, findings);
    return model;
}
