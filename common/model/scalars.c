/* Each cell's porosity, thickness and storage, and their checks. */
#include "base/memory.h"
#include "model/cells.h"
#include "model/fill.h"

#include <math.h>

/* Soft clay has a specific storage of about 0.02 1/m. More is usually a specific yield. */
#define MAX_USUAL_SPECIFIC_STORAGE 0.05

/* Formulas are taken at the centroids. */
static int evaluate_fields(const struct model_filling *filling, enum property_key key,
                           const struct permeability *given, double values[], struct error *err)
{
    const struct mesh *mesh = filling->model->mesh;
    int *entries = fill_regions(filling, &property_kinds[key], given, err);
    if (!entries)
        return -1;

    for (int c = 0; c < mesh->cell_count; c++) {
        if (!filling->is_active[c])
            continue;
        const struct field *field = &given->tensors[entries[c]].entries[0][0];
        double centroid[3] = {0};
        if (field->formula)
            cell_centroid(mesh, c, centroid);
        values[c] = field_at(field, centroid);
    }
    free(entries);
    return 0;
}

static int read_values(const struct model_filling *filling, enum property_key key,
                       const struct permeability *given, double values[], struct error *err)
{
    const struct mesh *mesh = filling->model->mesh;
    struct property_reading reading =
        property_begin(key, filling->job, filling->model, filling->findings);
    int status = property_read(&reading, given, filling->inputs, err);

    double unit = reading.unit ? reading.unit : 1;
    for (int c = 0; !status && c < mesh->cell_count; c++) {
        int source = mesh_source_cell(mesh, c);
        values[c] = unit * reading.values[source];
        filling->is_active[c] &= !reading.is_inactive[source];
    }
    property_clear(&reading);
    return status;
}

static const char *remedy_for(enum property_key key, double value)
{
    if (key == KEY_THICKNESS)
        return "Give a positive one, or 0 for an inactive cell.";
    if (key != KEY_POROSITY)
        return "Give one of 0 or more.";
    if (value > 1 && value <= 100)
        return "That looks like a percentage: add \"unit\": \"%\", or give fractions.";
    return "Give a fraction from 0 to 1.";
}

static int check_values(const struct model_filling *filling, enum property_key key,
                        const struct permeability *given, const double values[], struct error *err)
{
    const struct model *model = filling->model;
    const struct property_kind *kind = &property_kinds[key];
    double highest = key == KEY_POROSITY ? 1 : INFINITY;

    for (int c = 0; c < model->mesh->cell_count; c++) {
        double value = values[c];
        if (!filling->is_active[c] || (isfinite(value) && value >= 0 && value <= highest))
            continue;
        char name[CELL_NAME_SIZE];
        cell_name(model->mesh, model->grid, c, name);
        if (isnan(value) && given->kind != PERMEABILITY_TENSORS)
            error_fill(err, ERROR_INVALID, kind->pointer,
                       "No %s is given for %s. Give one for every active cell.", kind->noun, name);
        else
            error_fill(err, ERROR_INVALID, kind->pointer, "The %s of %s, is %g. %s", kind->noun,
                       name, value, remedy_for(key, value));
        return property_blame(given, err);
    }
    return 0;
}

/* Sets *values to the checked SI values, by cell. The caller frees them, even after a failure. */
static int find_values(const struct model_filling *filling, enum property_key key,
                       const struct permeability *given, double **values, struct error *err)
{
    *values = NEW(double, filling->model->mesh->cell_count);
    int status = given->kind == PERMEABILITY_TENSORS
                     ? evaluate_fields(filling, key, given, *values, err)
                     : read_values(filling, key, given, *values, err);
    return status ? -1 : check_values(filling, key, given, *values, err);
}

static int fill_thickness(struct model_filling *filling, struct error *err)
{
    struct model *model = filling->model;
    const struct permeability *given = &filling->job->thickness;
    if (!given->is_given)
        return 0;
    if (model->mesh->dimension != 2)
        return error_set(err, ERROR_INVALID, "/thickness",
                         "Only a 2D model has a thickness. Leave it out.");
    if (find_values(filling, KEY_THICKNESS, given, &model->values[CELL_THICKNESS], err))
        return -1;

    for (int c = 0; c < model->mesh->cell_count; c++)
        filling->is_active[c] &= model->values[CELL_THICKNESS][c] > 0;
    return 0;
}

static bool needs_porosity(const struct job *job)
{
    return job_has_tracing(job) || (job_is_transient(job) && !job->specific_storage.is_given);
}

static int fill_porosity(struct model_filling *filling, struct error *err)
{
    struct model *model = filling->model;
    const struct job *job = filling->job;
    double **porosity = &model->values[CELL_POROSITY];
    if (job->porosity.is_given)
        return find_values(filling, KEY_POROSITY, &job->porosity, porosity, err);

    /* A reservoir grid's own porosity comes with its net-to-gross ratio and its multipliers. */
    if (model->mesh->grid[0] || !model->mesh->array_count)
        return 0;
    if (find_values(filling, KEY_POROSITY, &job->porosity, porosity, err) == 0)
        return 0;

    /* An array that the job neither names nor needs must not stop it. */
    free(*porosity);
    *porosity = NULL;
    return needs_porosity(job) ? -1 : 0;
}

/* The storage is porosity * compressibility = specific storage / (density g). */
static int fill_specific_storage(struct model_filling *filling, struct error *err)
{
    const struct job *job = filling->job;
    if (!job->specific_storage.is_given)
        return 0;
    double **storage = &filling->model->values[CELL_STORAGE];
    if (find_values(filling, KEY_SPECIFIC_STORAGE, &job->specific_storage, storage, err))
        return -1;

    double specific_weight = job_head_scale(job).specific_weight;
    double largest = 0;
    for (int c = 0; c < filling->model->mesh->cell_count; c++) {
        if (filling->is_active[c])
            largest = fmax(largest, (*storage)[c]);
        (*storage)[c] /= specific_weight;
    }
    if (largest > MAX_USUAL_SPECIFIC_STORAGE && job->specific_storage.kind != PERMEABILITY_TENSORS)
        findings_warn(filling->findings, "unlikely_value",
                      "The specific storage reaches %g 1/m, more than soft clay's. If the values "
                      "are storativities or specific yields, divide them by the thickness.",
                      largest);
    return 0;
}

int fill_scalars(struct model_filling *filling, struct error *err)
{
    if (fill_thickness(filling, err) || fill_porosity(filling, err))
        return -1;
    return fill_specific_storage(filling, err);
}

int fill_storage(const struct job *job, struct model *model, struct error *err)
{
    const double *porosity = model->values[CELL_POROSITY];
    if (!porosity && needs_porosity(job))
        return error_set(
            err, ERROR_INVALID, "/porosity",
            "The job needs a porosity, and its mesh holds none. Give one, such as 0.2.");
    if (!porosity || model->values[CELL_STORAGE] || job->compressibility == 0)
        return 0;

    model->values[CELL_STORAGE] = NEW(double, model->mesh->cell_count);
    for (int c = 0; c < model->mesh->cell_count; c++)
        model->values[CELL_STORAGE][c] = porosity[c] * job->compressibility;
    return 0;
}
