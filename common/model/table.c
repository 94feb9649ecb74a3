/* Permeability from a CSV file: which cell each row is for, and which entry each column. */
#include "base/memory.h"
#include "model/columns.h"
#include "model/sources.h"

#include <math.h>

struct reading {
    const struct table *table;
    struct columns columns;
    const struct layout *layout;
    int axes[3]; /* The table's axis for each of the mesh's. */
    int *cells;  /* [row_count] */
};

static void find_range(const double values[], size_t count, double range[2])
{
    range[0] = range[1] = values[0];
    for (size_t r = 1; r < count; r++) {
        range[0] = fmin(range[0], values[r]);
        range[1] = fmax(range[1], values[r]);
    }
}

static bool varies(const struct reading *reading, enum column_role role)
{
    double range[2] = {0, 0};
    if (reading->columns.values[role])
        find_range(reading->columns.values[role], reading->table->row_count, range);
    return range[0] < range[1];
}

/* Adds one index of each row, counted from 0 if any is 0 and else from 1, to its cell. */
static int add_index(struct reading *reading, const double index[], int size, int stride,
                     struct error *err)
{
    double range[2];
    find_range(index, reading->table->row_count, range);
    int base = range[0] == 0 ? 0 : 1;
    for (size_t r = 0; r < reading->table->row_count; r++) {
        if (index[r] < base || index[r] >= size + base || index[r] != rint(index[r]))
            return error_set(err, ERROR_INVALID, "",
                             "Line %ld: The index %g is outside the mesh, where it runs from %d to "
                             "%d.",
                             reading->table->rows[r].line, index[r], base, size + base - 1);
        reading->cells[r] += ((int)index[r] - base) * stride;
    }
    return 0;
}

/* Returns 1 if the table lacks an index that the mesh needs. */
static int place_by_indices(struct reading *reading, int dimension, struct error *err)
{
    const struct layout *layout = reading->layout;
    double *const *values = reading->columns.values;
    const double *index[3] = {values[ROLE_I], values[ROLE_J],
                              dimension == 3 ? values[ROLE_K] : NULL};
    if (dimension == 2 && !varies(reading, ROLE_J) && varies(reading, ROLE_K)) {
        index[1] = values[ROLE_K]; /* A vertical section. */
        reading->axes[1] = 2;
    }
    bool is_one_layer = layout->count == layout->size[0] * layout->size[1];
    if (!layout->size[0] || !index[0] || (!index[1] && layout->size[1] > 1) ||
        (!index[2] && !is_one_layer))
        return 1;
    for (size_t r = 0; !index[2] && r < reading->table->row_count; r++)
        reading->cells[r] = layout->first;
    for (int d = 0, stride = 1; d < 3; stride *= layout->size[d++])
        if (index[d] && add_index(reading, index[d], layout->size[d], stride, err))
            return -1;
    return 0;
}

static int place_rows(struct reading *reading, const struct mesh *mesh, struct findings *findings,
                      struct error *err)
{
    int status = place_by_indices(reading, mesh->dimension, err);
    if (status <= 0)
        return status;
    size_t count = reading->table->row_count;
    bool is_whole = count == (size_t)mesh->source_count;
    if (!is_whole && count != (size_t)reading->layout->count)
        return error_set(err, ERROR_INVALID, "",
                         "The table has %zu rows of numbers, but the mesh has %d cells. Give one "
                         "row for each cell, in the mesh's order.",
                         count, reading->layout->count);
    /* Labels with no gaps, such as the tags of Gmsh's elements, rise in the mesh's order. */
    double *labels = reading->columns.values[ROLE_CELL], range[2] = {0, 0};
    if (labels)
        find_range(labels, count, range);
    bool is_labelled = labels && range[1] - range[0] + 1 == (double)count, is_rising = true;
    for (size_t r = 0; r < count; r++) {
        size_t place = is_labelled ? (size_t)(labels[r] - range[0]) : r;
        reading->cells[r] = (int)place + (is_whole ? 0 : reading->layout->first);
        is_rising &= !labels || r == 0 || labels[r] > labels[r - 1];
    }
    if (!is_labelled && (!is_rising || (!labels && reading->columns.values[ROLE_POSITION])))
        findings_warn(findings, "rows_in_order",
                      "The table's positions and labels are not used: its rows are taken to be in "
                      "the order of the mesh's cells.");
    return 0;
}

/* Finds the column for each entry along the mesh's axes. */
static int choose_entries(struct reading *reading, int dimension, const double *entries[],
                          struct findings *findings, struct error *err)
{
    static const int between[4] = {0, XY, XZ, YZ}; /* By the sum of two axes. */
    double *const *values = reading->columns.values;
    int *axes = reading->axes;
    if (dimension == 2 && !values[XX] + !values[YY] + !values[ZZ] == 1) {
        axes[0] = values[XX] ? 0 : 1; /* Any two are those of the plane. */
        axes[1] = values[ZZ] ? 2 : 1;
    }
    bool has_only_kx = values[XX];
    for (int role = YY; role <= ROLE_VERTICAL; role++)
        has_only_kx &= !values[role];
    if (has_only_kx)
        findings_warn(findings, "permeability_assumed",
                      "The table gives only kx, so that is taken for every direction.");
    for (int d = 0; d < dimension; d++) {
        entries[d] = values[has_only_kx ? XX : axes[d]];
        if (!entries[d])
            entries[d] = values[d == dimension - 1 ? ROLE_VERTICAL : ROLE_HORIZONTAL];
        if (!entries[d])
            entries[d] = values[ROLE_ISOTROPIC];
        if (!entries[d])
            return error_set(
                err, ERROR_INVALID, "",
                "There is no column k%c. Give one for each axis, or a single column k.",
                "xyz"[axes[d]]);
    }
    entries[XY] = values[between[axes[0] + axes[1]]];
    entries[YZ] = dimension == 3 ? values[YZ] : NULL;
    entries[XZ] = dimension == 3 ? values[XZ] : NULL;
    return 0;
}

static int fill(const struct reading *reading, const struct mesh *mesh, const double *entries[],
                struct source_permeability *given, struct error *err)
{
    for (int s = 0; s < mesh->source_count; s++)
        given->values[s][XX] = NAN;
    for (size_t r = 0; r < reading->table->row_count; r++) {
        double *k = given->values[reading->cells[r]];
        if (!isnan(k[XX]))
            return error_set(err, ERROR_INVALID, "",
                             "Line %ld: An earlier row is for the same cell. Give each cell once.",
                             reading->table->rows[r].line);
        for (int i = 0; i < TENSOR_ENTRIES; i++)
            k[i] = entries[i] ? entries[i][r] : 0;
    }
    given->unit = reading->columns.unit;
    return 0;
}

int permeability_from_table(const struct mesh *mesh, const struct layout *layout, char *text,
                            struct source_permeability *given, struct findings *findings,
                            struct error *err)
{
    struct table table = {0};
    struct reading reading = {&table, {{0}}, layout, {mesh->axes[0], mesh->axes[1], mesh->axes[2]}};
    const double *entries[TENSOR_ENTRIES] = {0};
    int status = table_read(&table, text, err);
    reading.cells = NEW(int, table.row_count);
    if (status || columns_read(&reading.columns, &table, mesh->dimension, err) ||
        place_rows(&reading, mesh, findings, err) ||
        choose_entries(&reading, mesh->dimension, entries, findings, err) ||
        fill(&reading, mesh, entries, given, err))
        status = -1;
    free(reading.cells);
    columns_clear(&reading.columns);
    table_clear(&table);
    return status;
}
