/* Permeability that a file describes cell by cell: scaling it, checking it, and spreading it over
 * the simplices. */
#include "base/memory.h"
#include "model/sources.h"

#include <math.h>

/* Gravel has about 1e-7 m^2. */
#define MAX_PLAUSIBLE_PERMEABILITY 1e-5

/* By Sylvester's criterion on the correlations, so that neither scale nor anisotropy matters. */
static bool is_positive_definite(const double k[TENSOR_ENTRIES], int dimension)
{
    for (int d = 0; d < dimension; d++)
        if (!(k[d] > 0 && isfinite(k[d])))
            return false;
    if (k[XY] == 0 && k[YZ] == 0 && k[XZ] == 0)
        return true;
    double xy = k[XY] / sqrt(k[XX]) / sqrt(k[YY]), yz = 0, xz = 0;
    if (dimension == 3) {
        yz = k[YZ] / sqrt(k[YY]) / sqrt(k[ZZ]);
        xz = k[XZ] / sqrt(k[XX]) / sqrt(k[ZZ]);
    }
    return 1 - xy * xy > 1e-15 && 1 + 2 * xy * yz * xz - xy * xy - yz * yz - xz * xz > 1e-15;
}

static int refuse_cell(const struct mesh *mesh, int cell, const double k[], struct error *err)
{
    char name[64], entries[256];
    double at[3];
    int source = source_of(mesh, cell), nx = mesh->grid[0], ny = mesh->grid[1];
    cell_centroid(mesh, cell, at);
    if (nx)
        snprintf(name, sizeof name, "(%d, %d, %d)", source % nx + 1, source / nx % ny + 1,
                 source / nx / ny + 1);
    else
        snprintf(name, sizeof name, "%d (counting from 1)", source + 1);
    if (isnan(k[XX] + k[YY] + k[ZZ]))
        return error_set(err, ERROR_INVALID, "/permeability",
                         "No permeability is given for cell %s, near (%g, %g, %g). Give one; 0 "
                         "makes the cell inactive.",
                         name, at[0], at[1], at[2]);
    if (mesh->dimension == 2)
        snprintf(entries, sizeof entries, "[[%g, %g], [%g, %g]]", k[XX], k[XY], k[XY], k[YY]);
    else
        snprintf(entries, sizeof entries, "[[%g, %g, %g], [%g, %g, %g], [%g, %g, %g]]", k[XX],
                 k[XY], k[XZ], k[XY], k[YY], k[YZ], k[XZ], k[YZ], k[ZZ]);
    return error_set(err, ERROR_INVALID, "/permeability",
                     "The permeability of cell %s, near (%g, %g, %g), is not positive definite: "
                     "%s. Make it positive in every direction, or 0 in all for an inactive cell.",
                     name, at[0], at[1], at[2], entries);
}

static int spread(struct model *model, const struct source_permeability *given, double unit,
                  bool is_active[], struct findings *findings, struct error *err)
{
    const struct mesh *mesh = model->mesh;
    model->values[CELL_PERMEABILITY] = NEW(double, (size_t)mesh->cell_count *TENSOR_ENTRIES);
    double largest = 0;
    for (int c = 0; c < mesh->cell_count; c++) {
        const double *entries = given->values[source_of(mesh, c)];
        double *k = model->values[CELL_PERMEABILITY] + (size_t)c * TENSOR_ENTRIES;
        for (int i = 0; i < TENSOR_ENTRIES; i++) {
            k[i] = unit * entries[i];
            is_active[c] |= entries[i] != 0;
        }
        if (is_active[c] && !is_positive_definite(k, mesh->dimension))
            return refuse_cell(mesh, c, entries, err);
        largest = k[XX] > largest ? k[XX] : largest;
    }
    if (largest > MAX_PLAUSIBLE_PERMEABILITY)
        findings_warn(findings, "unlikely_value",
                      "The permeability reaches %g m^2, far above any rock's. If the values are in "
                      "millidarcy (mD), add \"unit\": \"mD\" to \"permeability\".",
                      largest);
    return 0;
}

static struct layout find_layout(const struct job *job, const struct mesh *mesh)
{
    struct layout layout = {{mesh->grid[0], mesh->grid[1], mesh->grid[2]}, 0, mesh->source_count};
    const int *layers = job->mesh.file.layers;
    for (int d = 0; job->mesh.kind == MESH_BOX && d < 3; d++)
        layout.size[d] = d < mesh->dimension ? job->mesh.cells[d] : 1;
    if (mesh->grid[0] && layers[0]) {
        layout.first = mesh->grid[0] * mesh->grid[1] * (layers[0] - 1);
        layout.count = mesh->grid[0] * mesh->grid[1] * (layers[1] - layers[0] + 1);
    }
    return layout;
}

static int read_file(const struct job *job, const struct mesh *mesh, const struct inputs *inputs,
                     struct source_permeability *given, struct findings *findings,
                     struct error *err)
{
    struct file_request request = request_for(&job->permeability.file, inputs);
    struct layout layout = find_layout(job, mesh);
    struct document document = {0};
    int status;
    if (file_request_open(&request, &document, err))
        status = -1;
    else if (document.format == FORMAT_GRDECL)
        status =
            permeability_from_keywords(mesh, &layout, &document, &request, given, findings, err);
    else if (document.format != FORMAT_CSV)
        status = error_set(err, ERROR_INVALID, "",
                           "This is not a CSV or GRDECL file. For values that the mesh file holds, "
                           "give {\"array\": NAME} instead.");
    else if (request.layers[0])
        status = error_set(err, ERROR_INVALID, "/permeability/layers",
                           "Layers can only be chosen from a GRDECL file.");
    else
        status = permeability_from_table(mesh, &layout, document.bytes, given, findings, err);
    document_close(&document);
    if (status)
        document_blame(err, "/permeability/file", request.reference);
    return status;
}

int permeability_from_values(const struct job *job, struct model *model,
                             const struct inputs *inputs, bool is_active[],
                             struct findings *findings, struct error *err)
{
    struct source_permeability given = {
        memory_new((size_t)model->mesh->source_count, sizeof *given.values)};
    int status =
        job->permeability.kind == PERMEABILITY_FILE
            ? read_file(job, model->mesh, inputs, &given, findings, err)
            : permeability_from_mesh(model->mesh, job->permeability.array, &given, findings, err);
    double stated = job->permeability.file.unit;
    if (!status && stated && given.unit && fabs(stated / given.unit - 1) > 1e-3)
        findings_warn(findings, "unit_overridden",
                      "The permeability's file implies a unit of %g m^2, but the job's unit of %g "
                      "m^2 is used. Leave \"unit\" out to follow the file.",
                      given.unit, stated);
    double unit = stated ? stated : given.unit ? given.unit : 1;
    if (!status)
        status = spread(model, &given, unit, is_active, findings, err);
    free(given.values);
    return status;
}
