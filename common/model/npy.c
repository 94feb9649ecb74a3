/* A property from a NumPy array. Its axes are (n), (ny, nx) or (nz, ny, nx), and then those of a
 * cell's components if it has several. */
#include "formats/npy/npy.h"
#include "base/memory.h"
#include "model/property.h"

#include <string.h>

/* A shape without its axes of length 1, which do not affect the order of the values. */
struct shape_key {
    int rank;
    size_t lengths[NPY_MAX_RANK];
};

static struct shape_key squeeze(const size_t shape[], int rank)
{
    struct shape_key key = {0};
    for (int axis = 0; axis < rank; axis++)
        if (shape[axis] != 1)
            key.lengths[key.rank++] = shape[axis];
    return key;
}

/* Returns the number of components if the array's axes start with `cells` and what follows can be
 * a cell's value; otherwise 0. */
static int match_shape(const struct property_reading *reading, struct shape_key array,
                       struct shape_key cells)
{
    int trailing = array.rank - cells.rank;
    if (trailing < 0 || trailing > 2 ||
        memcmp(array.lengths, cells.lengths, cells.rank * sizeof(size_t)) != 0)
        return 0;

    size_t rows = trailing > 0 ? array.lengths[cells.rank] : 1;
    size_t columns = trailing > 1 ? array.lengths[cells.rank + 1] : 1;
    if (trailing == 2 && rows != columns)
        return 0;
    return property_accepts(reading, rows * columns) ? (int)(rows * columns) : 0;
}

/* The shape (nz, ny, nx) of that many of a box's or a grid's cells, in whole layers. */
static void find_grid_shape(const struct layout *layout, int cell_count, size_t shape[3])
{
    shape[2] = (size_t)layout->size[0];
    shape[1] = (size_t)layout->size[1];
    shape[0] = (size_t)cell_count / (shape[1] * shape[2]);
}

/* Returns the number of components if the array has a value for each of that many cells. */
static int match_cells(const struct property_reading *reading, struct shape_key array,
                       int cell_count)
{
    int components = match_shape(reading, array, squeeze((size_t[]){(size_t)cell_count}, 1));
    if (components || !reading->layout.size[0])
        return components;
    size_t shape[3];
    find_grid_shape(&reading->layout, cell_count, shape);
    return match_shape(reading, array, squeeze(shape, 3));
}

static int refuse_shape(const struct property_reading *reading, const struct npy_array *array,
                        struct error *err)
{
    const struct layout *layout = &reading->layout;
    size_t wanted[3] = {(size_t)layout->count};
    int rank = 1;
    const char *meaning = "one value for each cell, in the mesh's order";
    const char *hint = "";
    if (layout->size[0]) {
        size_t shape[3];
        find_grid_shape(layout, layout->count, shape);
        rank = reading->mesh->dimension;
        memcpy(wanted, shape + 3 - rank, rank * sizeof *wanted);
        meaning = rank == 2 ? "that is (ny, nx)" : "that is (nz, ny, nx)";

        struct shape_key reversed = squeeze((size_t[]){shape[2], shape[1], shape[0]}, 3);
        if (match_shape(reading, squeeze(array->shape, array->rank), reversed))
            hint = " It seems to start with x: save its transpose.";
    }

    char given_text[NPY_SHAPE_TEXT_SIZE], wanted_text[NPY_SHAPE_TEXT_SIZE];
    return error_set(err, ERROR_INVALID, "",
                     "The array has the shape %s, but the mesh's %d cells need %s: %s.%s%s",
                     npy_shape_text(array->shape, array->rank, given_text), layout->count,
                     npy_shape_text(wanted, rank, wanted_text), meaning, hint,
                     property_is_tensor(reading) && !*hint
                         ? " A last axis may hold a cell's 2, 3, 6 or 9 components."
                         : "");
}

int values_from_npy(struct property_reading *reading, const struct document *document,
                    struct error *err)
{
    struct npy_array array;
    if (npy_open(&array, document->bytes, document->size, err))
        return -1;

    /* Where layers of a grid are chosen, the array may cover just those or the whole grid. */
    struct shape_key shape = squeeze(array.shape, array.rank);
    int first = reading->layout.first;
    int count = reading->layout.count;
    int components = match_cells(reading, shape, count);
    if (!components) {
        first = 0;
        count = reading->mesh->source_count;
        components = match_cells(reading, shape, count);
    }
    if (!components)
        return refuse_shape(reading, &array, err);

    double *values = npy_values(&array);
    int status = 0;
    for (int i = 0; i < count && !status; i++) {
        status =
            property_set_cell(reading, first + i, values + (size_t)i * components, components, err);
        property_deactivate_if_nan(reading, first + i);
    }
    free(values);
    return status;
}
