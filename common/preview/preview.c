/* A preview loads the model of a stand-in job, which has the user's mesh and nothing else that
 * could be wrong. So the mesh can be seen while the rest of the job is still being written. */
#include "preview/preview.h"

#include "base/json.h"
#include "base/memory.h"
#include "formats/summary.h"
#include "job/size.h"
#include "model/model.h"

#include <math.h>

/* A drawn hexahedron takes about 300 bytes, so these keep an answer to some tens of megabytes. */
enum { MAX_SOLID_CELLS = 100000, MAX_DRAWN_CELLS = 1000000 };

#define STAND_IN_PERMEABILITY 1e-13

json_t *preview_keys(const json_t *document)
{
    return json_pack("{sO* sO* sO*}", "mesh", json_object_get(document, "mesh"), "deck",
                     json_object_get(document, "deck"), "wells",
                     json_object_get(document, "wells"));
}

static void refuse_size(struct findings *findings)
{
    findings_refuse(findings, "/mesh", "The mesh has too many cells to draw. It can still be run.");
}

static struct model *load(const json_t *stand_in, const struct inputs *inputs,
                          struct findings *findings)
{
    struct job *job = job_read(stand_in, findings);
    if (!job)
        return NULL;

    struct model *model = NULL;
    if (job->mesh.kind == MESH_SHAPE)
        findings_refuse(findings, "/mesh", "A shape has no cells until it is solved.");
    else if (job->mesh.kind == MESH_BOX && job_size(job, 0, 0).cells > MAX_DRAWN_CELLS)
        refuse_size(findings);
    else
        model = model_load(job, inputs, findings);
    job_destroy(job);
    return model;
}

/* Tries the permeability of the mesh's own file first, and says whether that served. */
static struct model *load_stand_in(const json_t *document, const struct inputs *inputs,
                                   bool *has_permeability, struct findings *findings)
{
    json_t *stand_in = preview_keys(document);
    json_object_del(stand_in, "wells");
    bool has_deck = json_is_object(json_object_get(stand_in, "deck"));
    if (!has_deck)
        json_object_update_new(stand_in,
                               json_pack("{ss s{sf} si}", "formulation", "mimetic", "fluid",
                                         "viscosity", WATER_VISCOSITY, "mean_pressure", 0));

    struct model *model = load(stand_in, inputs, findings);
    *has_permeability = model != NULL;
    if (!model && !has_deck) {
        findings_clear(findings);
        json_object_set_new(stand_in, "permeability", json_real(STAND_IN_PERMEABILITY));
        model = load(stand_in, inputs, findings);
    }
    json_decref(stand_in);
    return model;
}

/* The range of a property, which for a tensor is that of its diagonal. */
static void add_range(json_t *preview, const struct model *model, enum cell_property property)
{
    const double *values = model->values[property];
    if (!values)
        return;

    const struct property_type *type = &cell_properties[property];
    int diagonal = type->components > 1 ? model->mesh->dimension : 1;
    double least = INFINITY, greatest = -INFINITY;
    for (size_t c = 0; c < (size_t)model->mesh->cell_count; c++) {
        for (int d = 0; d < diagonal; d++) {
            least = fmin(least, values[c * type->components + d]);
            greatest = fmax(greatest, values[c * type->components + d]);
        }
    }
    json_object_set_new(preview, type->name, json_pack("{sf sf}", "min", least, "max", greatest));
}

/* The place in the grid of an entry of a well's "cells", with i fastest; -1 if it is no cell. */
static int grid_cell_of(const json_t *entry, const int grid[3])
{
    const json_t *indices = json_is_object(entry) ? json_object_get(entry, "cell") : entry;
    int place = 0;
    for (int d = 2; d >= 0; d--) {
        const json_t *given = json_array_get(indices, d);
        double index = given || d < 2 ? json_number_value(given) : 1;
        if (index < 1 || index > grid[d])
            return -1;
        place = place * grid[d] + (int)index - 1;
    }
    return place;
}

/* `cell_at` has, for each place in the grid, one more than its mesh cell; 0 if it is inactive. */
static json_t *trace_well(const struct model *model, const int cell_at[], const json_t *entries)
{
    json_t *path = json_array();
    for (size_t e = 0; e < json_array_size(entries); e++) {
        int place = grid_cell_of(json_array_get(entries, e), model->grid);
        if (place < 0 || cell_at[place] == 0)
            continue;

        double centroid[3];
        mesh_cell_centroid(model->mesh, cell_at[place] - 1, centroid);
        json_t *point = json_array();
        for (int d = 0; d < model->mesh->dimension; d++)
            json_array_append_new(point, json_real(centroid[d]));
        json_array_append_new(path, point);
    }
    return path;
}

static json_t *trace_wells(const struct model *model, const json_t *wells)
{
    json_t *paths = json_object();
    if (model->grid[0] == 0)
        return paths;

    int *cell_at = NEW(int, (size_t)model->grid[0] * model->grid[1] * model->grid[2]);
    for (int c = 0; c < model->mesh->cell_count; c++)
        cell_at[mesh_source_cell(model->mesh, c)] = c + 1;

    for (size_t w = 0; w < json_array_size(wells); w++) {
        const json_t *well = json_array_get(wells, w);
        const json_t *entries = json_object_get(well, "cells");
        char usual_name[32];
        snprintf(usual_name, sizeof usual_name, "well%zu", w + 1);
        if (entries)
            json_object_set_new(paths, json_get_text(well, "name", usual_name),
                                trace_well(model, cell_at, entries));
    }
    free(cell_at);
    return paths;
}

static json_t *describe(const struct model *model, const json_t *document, bool has_permeability)
{
    const struct mesh *mesh = model->mesh;
    json_t *preview = summary_of_mesh(mesh);
    json_object_update_new(preview, json_pack("{si s[iii]}", "active_cells", mesh->cell_count,
                                              "axes", mesh->axes[0], mesh->axes[1], mesh->axes[2]));
    if (model->grid[0] > 0)
        json_object_set_new(preview, "grid",
                            json_pack("[iii]", model->grid[0], model->grid[1], model->grid[2]));
    if (has_permeability)
        add_range(preview, model, CELL_PERMEABILITY);
    add_range(preview, model, CELL_POROSITY);

    if (model->job)
        json_object_set_new(preview, "job", job_to_json(model->job));
    const json_t *wells = json_object_get(document, "wells");
    if (!json_is_array(wells))
        wells = json_object_get(json_object_get(preview, "job"), "wells");
    json_object_set_new(preview, "well_paths", trace_wells(model, wells));
    return preview;
}

/* Leaves the cells that can be seen from outside. */
static void hollow_out(struct mesh *mesh)
{
    bool *is_outer = NEW(bool, mesh->cell_count);
    for (int f = 0; f < mesh->faces.count; f++)
        if (mesh->faces.cells[f][1] < 0)
            is_outer[mesh->faces.cells[f][0]] = true;
    mesh_keep_cells(mesh, is_outer);
    free(is_outer);
}

static int draw(struct mesh *mesh, const char *path, struct findings *findings)
{
    if (mesh->dimension == 3 && mesh->cell_count > MAX_SOLID_CELLS)
        hollow_out(mesh);
    if (mesh->cell_count > MAX_DRAWN_CELLS) {
        refuse_size(findings);
        return -1;
    }

    struct error err;
    int status = summary_draw_mesh(mesh, path, &err);
    if (status)
        findings_add(findings, &err);
    return status;
}

json_t *preview_make(const json_t *document, const struct inputs *inputs, const char *path,
                     struct findings *findings)
{
    bool has_permeability;
    struct model *model = load_stand_in(document, inputs, &has_permeability, findings);
    if (!model)
        return NULL;

    json_t *preview = describe(model, document, has_permeability);
    int status = draw(model->mesh, path, findings);
    model_destroy(model);
    if (status == 0)
        return preview;
    json_decref(preview);
    return NULL;
}
