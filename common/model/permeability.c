/* Each cell's permeability, from the job's tensors or from values by cell, and its checks. A
 * hydraulic conductivity K is a permeability k = K viscosity / (density g). */
#include "base/memory.h"
#include "model/cells.h"
#include "model/reservoir.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Clean gravel has a permeability of about 1e-9 m^2 and at most 1e-7 m^2, or a conductivity of at
 * most 1 m/s. The tightest shales have about 1e-23 m^2. */
#define MAX_POSSIBLE_PERMEABILITY 1e-5
#define MAX_USUAL_PERMEABILITY 1e-8
#define MIN_POSSIBLE_PERMEABILITY 1e-24
#define MAX_POSSIBLE_CONDUCTIVITY 1.0
/* With no unit, a conductivity above this is likelier to be in metres a day than a gravel's. */
#define MAX_USUAL_CONDUCTIVITY 0.05
/* Usual permeabilities in m^2 lie under this, and the conductivity of every aquifer above it. */
#define MIN_USUAL_CONDUCTIVITY 1e-11

static enum property_key key_of(const struct job *job)
{
    return job->permeability.is_conductivity ? KEY_CONDUCTIVITY : KEY_PERMEABILITY;
}

/* Sylvester's criterion, applied to the correlations so that neither scale nor anisotropy matters.
 */
static bool is_positive_definite(const double k[TENSOR_ENTRIES], int dimension)
{
    for (int d = 0; d < dimension; d++)
        if (!(k[d] > 0 && isfinite(k[d])))
            return false;
    if (k[XY] == 0 && k[YZ] == 0 && k[XZ] == 0)
        return true;

    double xy = k[XY] / sqrt(k[XX]) / sqrt(k[YY]);
    double yz = dimension == 3 ? k[YZ] / sqrt(k[YY]) / sqrt(k[ZZ]) : 0;
    double xz = dimension == 3 ? k[XZ] / sqrt(k[XX]) / sqrt(k[ZZ]) : 0;
    double second_minor = 1 - xy * xy;
    double determinant = 1 + 2 * xy * yz * xz - xy * xy - yz * yz - xz * xz;
    return second_minor > 1e-15 && determinant > 1e-15;
}

static bool is_zero(const double k[TENSOR_ENTRIES])
{
    for (int i = 0; i < TENSOR_ENTRIES; i++)
        if (k[i] != 0)
            return false;
    return true;
}

static int refuse_indefinite(const struct model_filling *filling, int cell, const double k[],
                             struct error *err)
{
    const struct model *model = filling->model;
    char entries[256];
    if (model->mesh->dimension == 2)
        snprintf(entries, sizeof entries, "[[%g, %g], [%g, %g]]", k[XX], k[XY], k[XY], k[YY]);
    else
        snprintf(entries, sizeof entries, "[[%g, %g, %g], [%g, %g, %g], [%g, %g, %g]]", k[XX],
                 k[XY], k[XZ], k[XY], k[YY], k[YZ], k[XZ], k[YZ], k[ZZ]);

    const struct property_kind *kind = &property_kinds[key_of(filling->job)];
    char name[CELL_NAME_SIZE];
    return error_set(err, ERROR_INVALID, kind->pointer,
                     "The %s of %s, is not positive definite: %s. Make it positive in every "
                     "direction, or 0 in all for an inactive cell.",
                     kind->noun, cell_name(model->mesh, model->grid, cell, name), entries);
}

/* Whether the tensor has any principal value at the cell's centroid. The solver checks formulas at
 * its quadrature points. */
static bool is_permeable(const struct tensor *tensor, const struct mesh *mesh, int cell)
{
    int directions = tensor->kind == TENSOR_ISOTROPIC ? 1 : mesh->dimension;
    for (int d = 0; d < directions; d++) {
        const struct field *entry = &tensor->entries[d][d];
        double centroid[3] = {0};
        if (entry->formula)
            cell_centroid(mesh, cell, centroid);
        if (field_at(entry, centroid) != 0)
            return true;
    }
    return false;
}

/* Fills k with the job's tensor at the cell's centroid, and checks it unless it is zero. */
static int evaluate_tensor(const struct model_filling *filling, const struct tensor *tensor,
                           int cell, double k[TENSOR_ENTRIES], struct error *err)
{
    const struct model *model = filling->model;
    double centroid[3], matrix[3][3] = {{0}};
    cell_centroid(model->mesh, cell, centroid);
    tensor_at(tensor, model->mesh->dimension, centroid, matrix);

    for (int d = 0; d < 3; d++) {
        int next = (d + 1) % 3;
        k[XX + d] = matrix[d][d];
        k[XY + d] = (matrix[d][next] + matrix[next][d]) / 2;
        double asymmetry = fabs(matrix[d][next] - matrix[next][d]);
        char name[CELL_NAME_SIZE];
        if (asymmetry > 1e-9 * fabs(matrix[d][d] + matrix[next][next]))
            return error_set(err, ERROR_INVALID, property_kinds[key_of(filling->job)].pointer,
                             "The tensor is not symmetric in %s. Give the same formula on both "
                             "sides of the diagonal.",
                             cell_name(model->mesh, model->grid, cell, name));
    }
    if (is_zero(k) || is_positive_definite(k, model->mesh->dimension))
        return 0;
    return refuse_indefinite(filling, cell, k, err);
}

static int evaluate_tensors(struct model_filling *filling, const int entries[], struct error *err)
{
    int cell_count = filling->model->mesh->cell_count;
    double(*k)[TENSOR_ENTRIES] = memory_new((size_t)cell_count, sizeof *k);
    filling->model->values[CELL_PERMEABILITY] = (double *)k;

    for (int c = 0; c < cell_count; c++) {
        const struct tensor *tensor = &filling->job->permeability.tensors[entries[c]];
        if (c > 0 && entries[c] == entries[c - 1] && tensor_is_constant(tensor))
            memcpy(k[c], k[c - 1], sizeof k[c]);
        else if (evaluate_tensor(filling, tensor, c, k[c], err))
            return -1;
        filling->is_active[c] &= !is_zero(k[c]);
    }
    return 0;
}

static int fill_from_tensors(struct model_filling *filling, struct error *err)
{
    const struct permeability *given = &filling->job->permeability;
    struct model *model = filling->model;
    int *entries = fill_regions(filling, &property_kinds[key_of(filling->job)], given, err);
    if (!entries)
        return -1;

    if (formulation_keeps_whole_cells(model->formulation) ||
        (model->reservoir && reservoir_changes_tensors(model->reservoir))) {
        int status = evaluate_tensors(filling, entries, err);
        free(entries);
        return status;
    }
    model->cell_tensor = entries;
    for (int c = 0; c < model->mesh->cell_count; c++)
        filling->is_active[c] &= is_permeable(&given->tensors[entries[c]], model->mesh, c);
    return 0;
}

/* The largest is in m^2. */
static void warn_of_permeability(double largest, struct findings *findings)
{
    if (largest > MAX_POSSIBLE_PERMEABILITY)
        findings_warn(findings, "unlikely_value",
                      "The permeability reaches %g m^2, far above any rock's. If the values are in "
                      "millidarcy (mD), add \"unit\": \"mD\" to \"permeability\". If they are "
                      "hydraulic conductivities, give them as \"conductivity\".",
                      largest);
    else if (largest >= MAX_USUAL_PERMEABILITY)
        findings_warn(findings, "unlikely_value",
                      "The permeability reaches %g m^2, or %.0f darcy, which only the coarsest "
                      "gravel has. If the values are hydraulic conductivities in m/s, give them as "
                      "\"conductivity\".",
                      largest, largest / (1000 * MILLIDARCY));
    else if (largest > 0 && largest < MIN_POSSIBLE_PERMEABILITY)
        findings_warn(findings, "unlikely_value",
                      "The permeability is at most %g m^2, far below any rock's. If the values are "
                      "in m^2, set \"unit\": \"m2\" in \"permeability\".",
                      largest);
}

/* The largest is in m/s. */
static void warn_of_conductivity(double largest, bool has_unit, struct findings *findings)
{
    if (largest > (has_unit ? MAX_POSSIBLE_CONDUCTIVITY : MAX_USUAL_CONDUCTIVITY))
        findings_warn(findings, "unlikely_value",
                      "The conductivity reaches %g m/s, as high as the coarsest gravel's or "
                      "higher. If the values are in "
                      "metres a day, add \"unit\": \"m/day\" to \"conductivity\".",
                      largest);
    else if (largest > 0 && largest < MIN_USUAL_CONDUCTIVITY && !has_unit)
        findings_warn(findings, "unlikely_value",
                      "The conductivity is at most %g m/s, which only the tightest clay has. If "
                      "the values are permeabilities in m^2, give them as \"permeability\".",
                      largest);
}

static int refuse_missing(const struct model_filling *filling, const struct property_kind *kind,
                          int cell, struct error *err)
{
    char name[CELL_NAME_SIZE];
    return error_set(err, ERROR_INVALID, kind->pointer,
                     "No %s is given for %s. Give one; 0 makes the cell inactive.", kind->noun,
                     cell_name(filling->model->mesh, filling->model->grid, cell, name));
}

/* Gives each cell its source cell's tensor, in m^2. */
static int spread_values(struct model_filling *filling, const struct property_reading *reading,
                         struct error *err)
{
    const struct mesh *mesh = filling->model->mesh;
    const struct permeability *given = &filling->job->permeability;
    double conversion = given->is_conductivity ? given->scale : 1;
    double factor = conversion * (reading->unit ? reading->unit : 1);
    double(*k)[TENSOR_ENTRIES] = memory_new((size_t)mesh->cell_count, sizeof *k);
    filling->model->values[CELL_PERMEABILITY] = (double *)k;

    double largest = 0;
    for (int c = 0; c < mesh->cell_count; c++) {
        int source = mesh_source_cell(mesh, c);
        const double *entries = property_of_cell(reading, source);
        if (reading->is_inactive[source] || is_zero(entries))
            filling->is_active[c] = false;
        if (!filling->is_active[c])
            continue;

        for (int i = 0; i < TENSOR_ENTRIES; i++)
            k[c][i] = factor * entries[i];
        if (isnan(entries[XX] + entries[YY] + entries[ZZ]))
            return refuse_missing(filling, reading->kind, c, err);
        if (!is_positive_definite(k[c], mesh->dimension))
            return refuse_indefinite(filling, c, entries, err);
        largest = fmax(largest, fmax(k[c][XX], fmax(k[c][YY], k[c][ZZ])));
    }

    if (given->is_conductivity)
        warn_of_conductivity(largest / conversion, reading->unit != 0, filling->findings);
    else
        warn_of_permeability(largest, filling->findings);
    return 0;
}

int fill_permeability(struct model_filling *filling, struct error *err)
{
    const struct permeability *given = &filling->job->permeability;
    if (given->kind == PERMEABILITY_TENSORS)
        return fill_from_tensors(filling, err);

    struct property_reading reading =
        property_begin(key_of(filling->job), filling->job, filling->model, filling->findings);
    int status = property_read(&reading, given, filling->inputs, err);
    if (!status && reading.follows_grid && filling->model->reservoir)
        reservoir_orient(filling, &reading);
    if (!status && spread_values(filling, &reading, err))
        status = property_blame(given, err);
    property_clear(&reading);
    return status;
}
