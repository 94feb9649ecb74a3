/* The properties that may vary by cell, and the choice of a reader for each source. */
#include "model/property.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

const struct property_kind property_kinds[PROPERTY_KEY_COUNT] = {
    [KEY_PERMEABILITY] = {.noun = "permeability",
                          .pointer = "/permeability",
                          .quantity = QUANTITY_PERMEABILITY,
                          .components = TENSOR_ENTRIES,
                          .names = "intrinsicpermeability permeability perm k",
                          .usual_name = "k; or kx, ky and kz",
                          .usual_units = "mD, D or m2",
                          .keyword = "PERMX"},
    [KEY_CONDUCTIVITY] = {.noun = "conductivity",
                          .pointer = "/conductivity",
                          .quantity = QUANTITY_VELOCITY,
                          .components = TENSOR_ENTRIES,
                          .names = "hydraulicconductivity conductivity cond ksat ks kf k",
                          .usual_name = "k; or kx, ky and kz",
                          .usual_units = "m/s, m/day or ft/day"},
    [KEY_POROSITY] = {.noun = "porosity",
                      .pointer = "/porosity",
                      .quantity = QUANTITY_RATIO,
                      .components = 1,
                      .names = "effectiveporosity porosity poro phie por phi ne n",
                      .usual_name = "porosity",
                      .usual_units = "% or none",
                      .keyword = "PORO"},
    [KEY_THICKNESS] = {.noun = "thickness",
                       .pointer = "/thickness",
                       .quantity = QUANTITY_LENGTH,
                       .components = 1,
                       .names = "aquiferthickness thickness thick dz b",
                       .usual_name = "thickness",
                       .usual_units = "m or ft",
                       .keyword = "DZ"},
    [KEY_SPECIFIC_STORAGE] = {.noun = "specific storage",
                              .pointer = "/specific_storage",
                              .quantity = QUANTITY_SPECIFIC_STORAGE,
                              .components = 1,
                              .names = "specificstorage ss",
                              .usual_name = "specific_storage or ss",
                              .usual_units = "1/m or 1/ft"},
};

static struct layout find_layout(const struct job *job, const struct model *model)
{
    const struct mesh *mesh = model->mesh;
    struct layout layout = {.is_box = job->mesh.kind == MESH_BOX, .count = mesh->source_count};
    memcpy(layout.size, model->grid, sizeof layout.size);

    const int *layers = job->mesh.file.layers;
    if (mesh->grid[0] && layers[0]) {
        int layer_cells = mesh->grid[0] * mesh->grid[1];
        layout.first = layer_cells * (layers[0] - 1);
        layout.count = layer_cells * (layers[1] - layers[0] + 1);
    }
    return layout;
}

struct property_reading property_begin(enum property_key key, const struct job *job,
                                       const struct model *model, struct findings *findings)
{
    size_t cells = (size_t)model->mesh->source_count;
    size_t count = cells * property_kinds[key].components;
    struct property_reading reading = {
        .kind = &property_kinds[key],
        .mesh = model->mesh,
        .layout = find_layout(job, model),
        .mesh_unit = job->mesh.file.unit,
        .is_plan = job->thickness.is_given && job->gravity.count == 0,
        .has_gravity = job->gravity.count > 0,
        .findings = findings,
        .values = NEW(double, count),
        .is_inactive = NEW(bool, cells),
    };
    for (size_t i = 0; i < count; i++)
        reading.values[i] = NAN;
    return reading;
}

void property_clear(struct property_reading *reading)
{
    free(reading->values);
    free(reading->is_inactive);
}

bool property_accepts(const struct property_reading *reading, size_t components)
{
    if (components == 1)
        return true;
    if (!property_is_tensor(reading))
        return false;
    bool is_in_plane = reading->mesh->dimension == 2 && (components == 2 || components == 4);
    return is_in_plane || components == 3 || components == 6 || components == 9;
}

/* Where each entry of a symmetric matrix is kept. */
static const int packed[3][3] = {{XX, XY, XZ}, {XY, YY, YZ}, {XZ, YZ, ZZ}};

/* The entry of a tensor that is given by 1, 2, 3, 4, 6 or 9 components. */
static double entry_of(const double given[], int components, int row, int column)
{
    if (components == 1)
        return row == column ? given[0] : 0;
    if (components <= 3)
        return row == column ? given[row] : 0;
    if (components == 6)
        return given[packed[row][column]];
    return given[row * (components == 4 ? 2 : 3) + column];
}

int property_set_cell(struct property_reading *reading, int source, const double given[],
                      int components, struct error *err)
{
    double *value = property_of_cell(reading, source);
    if (!property_is_tensor(reading)) {
        *value = *given;
        return 0;
    }

    /* Files often hold single precision, and a tensor that was rotated in it is not quite
     * symmetric. */
    const double symmetry_tolerance = 1e-5;
    static const int own_axes[3] = {0, 1, 2};
    const int *axes = components == 2 || components == 4 ? own_axes : reading->mesh->axes;
    double size = fmax(fabs(given[0]), fabs(entry_of(given, components, 1, 1)));

    memset(value, 0, TENSOR_ENTRIES * sizeof *value);
    for (int i = 0; i < reading->mesh->dimension; i++) {
        for (int j = 0; j <= i; j++) {
            double below = entry_of(given, components, axes[i], axes[j]);
            double above = entry_of(given, components, axes[j], axes[i]);
            if (fabs(below - above) > symmetry_tolerance * size)
                return error_set(err, ERROR_INVALID, "",
                                 "The %s of cell %d (counting from 1) is not symmetric.",
                                 reading->kind->noun, source + 1);
            value[packed[i][j]] = (below + above) / 2;
        }
    }
    return 0;
}

void property_deactivate_if_nan(struct property_reading *reading, int source)
{
    const double *value = property_of_cell(reading, source);
    int directions = property_is_tensor(reading) ? reading->mesh->dimension : 1;
    for (int d = 0; d < directions; d++)
        if (!isnan(value[d]))
            return;
    reading->is_inactive[source] = true;
}

static int read_document(struct property_reading *reading, const struct permeability *given,
                         const struct file_request *request, struct document *document,
                         struct error *err)
{
    if (given->array_count > 1 || (given->array && document->format == FORMAT_NPY))
        return error_set(err, ERROR_INVALID, "",
                         "Beside \"file\", \"array\" names one column of a CSV file or one keyword "
                         "of a GRDECL file. The columns of a tensor are found by their names, such "
                         "as kx, ky and kz.");
    if (document->format == FORMAT_GRDECL)
        return values_from_keywords(reading, document, request, given->array, err);
    if (document->format == FORMAT_UNKNOWN && document_advice(document))
        return error_set(err, ERROR_INVALID, "", "%s", document_advice(document));
    if (document->format != FORMAT_CSV && document->format != FORMAT_NPY)
        return error_set(err, ERROR_INVALID, "",
                         "This is not a CSV, .npy or GRDECL file. For values that the mesh file "
                         "holds, give {\"array\": NAME} instead.");

    if (request->layers[0]) {
        char pointer[sizeof err->pointer];
        snprintf(pointer, sizeof pointer, "%s/layers", reading->kind->pointer);
        return error_set(err, ERROR_INVALID, pointer,
                         "Layers can only be chosen from a GRDECL file.");
    }
    if (document->format == FORMAT_NPY)
        return values_from_npy(reading, document, err);

    /* A table may have a title that looks like another format's, so it is tried first. */
    const char *advice = document_advice(document);
    int status = values_from_table(reading, document->bytes, given->array, err);
    return status && advice ? error_set(err, ERROR_INVALID, "", "%s", advice) : status;
}

static int read_file(struct property_reading *reading, const struct permeability *given,
                     const struct inputs *inputs, struct error *err)
{
    struct file_request request = request_for(&given->file, inputs);
    struct document document = {0};
    int status = file_request_open(&request, &document, err);
    if (!status)
        status = read_document(reading, given, &request, &document, err);
    document_close(&document);

    if (status) {
        char pointer[sizeof err->pointer];
        snprintf(pointer, sizeof pointer, "%s/file", reading->kind->pointer);
        document_blame(err, pointer, request.reference);
    }
    return status;
}

static int read_arrays(struct property_reading *reading, const struct permeability *given,
                       struct error *err)
{
    const char *name = given->array;
    bool is_list = given->array_count > 1;
    const char *const *names = is_list ? (const char *const *)given->arrays : &name;
    if (values_from_arrays(reading, names, is_list ? given->array_count : name != NULL, err) == 0)
        return 0;
    if (!*err->pointer)
        snprintf(err->pointer, sizeof err->pointer, "%s%s", reading->kind->pointer,
                 name ? "/array" : "");
    return -1;
}

int property_read(struct property_reading *reading, const struct permeability *given,
                  const struct inputs *inputs, struct error *err)
{
    assert(given->kind != PERMEABILITY_TENSORS);
    int status = given->kind == PERMEABILITY_FILE ? read_file(reading, given, inputs, err)
                                                  : read_arrays(reading, given, err);
    double stated = given->file.unit;
    if (status || !stated)
        return status;

    if (reading->unit && fabs(stated / reading->unit - 1) > 1e-3)
        findings_warn(reading->findings, "unit_overridden",
                      "The %s's file implies a unit of %g in SI, but the job's unit of %g is used. "
                      "Leave \"unit\" out to follow the file.",
                      reading->kind->noun, reading->unit, stated);
    reading->unit = stated;
    return 0;
}

int property_blame(const struct permeability *given, struct error *err)
{
    if (given->kind == PERMEABILITY_FILE)
        document_blame(err, "", given->file.reference);
    return -1;
}
