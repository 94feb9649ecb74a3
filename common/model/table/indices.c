/* Placing a table's rows by indices, by labels, or by their order. */
#include "base/memory.h"
#include "model/table/placement.h"

#include <math.h>

/* How a column counts along one axis of a box or a grid. */
struct index_axis {
    const double *values; /* NULL if the table has no such column. */
    enum role role;
    int size, base;
    bool is_reversed;
};

static enum role first_present(const struct columns *columns, enum role first, enum role second)
{
    return columns->values[first] || !columns->values[second] ? first : second;
}

/* Indices count from 1, or from 0 if the column has a 0. One that has neither a 0 nor the last
 * index follows the other columns. */
static void find_bases(const struct columns *columns, struct index_axis axes[3])
{
    double ranges[3][2];
    bool has_zero = false;
    for (int d = 0; d < 3; d++) {
        if (!axes[d].values)
            continue;
        columns_range(columns, axes[d].role, ranges[d]);
        has_zero |= ranges[d][0] == 0;
    }
    for (int d = 0; d < 3; d++) {
        if (!axes[d].values)
            continue;
        bool is_from_zero = ranges[d][0] == 0 || (has_zero && ranges[d][1] < axes[d].size);
        axes[d].base = is_from_zero ? 0 : 1;
    }
}

/* Returns whether the table is a vertical section through a 2D box. */
static bool find_index_axes(const struct placement *placement, struct index_axis axes[3])
{
    const struct columns *columns = &placement->columns;
    const struct layout *layout = &placement->reading->layout;
    enum role roles[3] = {ROLE_I, first_present(columns, ROLE_J, ROLE_ROW),
                          first_present(columns, ROLE_K, ROLE_LAYER)};
    int dimension = placement->reading->mesh->dimension;
    bool is_section =
        dimension == 2 && !columns_vary(columns, roles[1]) && columns_vary(columns, roles[2]);
    if (is_section)
        roles[1] = roles[2];

    for (int d = 0; d < 3; d++) {
        axes[d] = (struct index_axis){
            .values = d < dimension ? columns->values[roles[d]] : NULL,
            .role = roles[d],
            .size = layout->size[d],
            .is_reversed = layout->is_box && (roles[d] == ROLE_ROW || roles[d] == ROLE_LAYER),
        };
    }
    find_bases(columns, axes);
    return is_section;
}

/* The row's place along the axis, from 0; or -1 if its index is not one of the axis. */
static int position_along(const struct index_axis *axis, size_t row)
{
    double position = axis->values[row] - axis->base;
    if (!(position >= 0 && position < axis->size && position == rint(position)))
        return -1;
    return axis->is_reversed ? axis->size - 1 - (int)position : (int)position;
}

static void warn_if_reversed(const struct placement *placement, const struct index_axis axes[3])
{
    bool reverses[3];
    for (int d = 0; d < 3; d++)
        reverses[d] = axes[d].values && axes[d].is_reversed && axes[d].size > 1;

    const struct property_reading *reading = placement->reading;
    if (reverses[1] && reverses[2])
        placement_warn_from_top(reading, "the first row is at ymax, and the first layer on top");
    else if (reverses[1] && axes[1].role == ROLE_ROW)
        placement_warn_from_top(reading, "the first row is at ymax");
    else if (reverses[1] || reverses[2])
        placement_warn_from_top(reading, "the first layer is on top");
}

/* Places the row on a cell, unless an earlier one has taken it. first_rows counts from 1. */
static int place_once(struct placement *placement, size_t row, int source, int first_rows[],
                      struct error *err)
{
    const struct table_row *rows = placement->table->rows;
    if (first_rows[source])
        return error_set(err, ERROR_INVALID, "",
                         "Line %ld: An earlier row is for the same cell, on line %ld. Give each "
                         "cell once.",
                         rows[row].line, rows[first_rows[source] - 1].line);
    first_rows[source] = (int)row + 1;
    placement_add(placement, row, source);
    return 0;
}

/* Places the row on every cell that its indices allow. */
static int place_indexed_row(struct placement *placement, const struct index_axis axes[3],
                             size_t row, int first_rows[], struct error *err)
{
    const struct layout *layout = &placement->reading->layout;
    int layer_cells = layout->size[0] * layout->size[1];
    int from[3] = {0, 0, layout->first / layer_cells};
    int to[3] = {layout->size[0], layout->size[1], from[2] + layout->count / layer_cells};
    for (int d = 0; d < 3; d++) {
        if (!axes[d].values)
            continue;
        from[d] = position_along(&axes[d], row);
        to[d] = from[d] + 1;
        if (from[d] < 0)
            return error_set(err, ERROR_INVALID, "",
                             "Line %ld: The index %g is outside the mesh, where it runs from %d to "
                             "%d.",
                             placement->table->rows[row].line, axes[d].values[row], axes[d].base,
                             axes[d].size + axes[d].base - 1);
    }

    for (int k = from[2]; k < to[2]; k++)
        for (int j = from[1]; j < to[1]; j++)
            for (int i = from[0]; i < to[0]; i++)
                if (place_once(placement, row, i + layout->size[0] * j + layer_cells * k,
                               first_rows, err))
                    return -1;
    return 0;
}

/* Whether there is an index for each axis that has more than one cell. */
static bool is_complete(const struct layout *layout, const struct index_axis axes[3])
{
    bool is_one_layer = layout->count == layout->size[0] * layout->size[1];
    bool has_any = axes[0].values || axes[1].values || axes[2].values;
    return has_any && (axes[0].values || layout->size[0] == 1) &&
           (axes[1].values || layout->size[1] == 1) && (axes[2].values || is_one_layer);
}

/* Whether the table has no more than a row for each layer, and no other position. */
static bool is_by_layer(const struct placement *placement, const struct index_axis axes[3])
{
    const struct columns *columns = &placement->columns;
    for (int role = ROLE_I; role <= ROLE_Y; role++)
        if (role != ROLE_K && role != ROLE_LAYER && columns_vary(columns, (enum role)role))
            return false;
    const struct index_axis *vertical = &axes[placement->reading->mesh->dimension - 1];
    bool counts_layers = vertical->role == ROLE_K || vertical->role == ROLE_LAYER;
    return counts_layers && vertical->values && columns->count <= (size_t)vertical->size;
}

enum placing place_by_indices(struct placement *placement, struct error *err)
{
    const struct layout *layout = &placement->reading->layout;
    if (!layout->size[0])
        return PLACING_NOT_POSSIBLE;
    struct index_axis axes[3];
    bool is_section = find_index_axes(placement, axes);
    if (!is_complete(layout, axes) && !is_by_layer(placement, axes))
        return PLACING_NOT_POSSIBLE;

    int *first_rows = NEW(int, placement->reading->mesh->source_count);
    int status = 0;
    for (size_t row = 0; row < placement->columns.count && !status; row++)
        status = place_indexed_row(placement, axes, row, first_rows, err);
    free(first_rows);
    if (status)
        return PLACING_FAILED;

    if (is_section)
        placement->axes[1] = 2;
    warn_if_reversed(placement, axes);
    return PLACING_DONE;
}

int *placement_layers(const struct placement *placement)
{
    if (!placement->reading->layout.size[0])
        return NULL;
    struct index_axis axes[3];
    find_index_axes(placement, axes);
    const struct index_axis *vertical = &axes[placement->reading->mesh->dimension - 1];
    if (!vertical->values || (vertical->role != ROLE_K && vertical->role != ROLE_LAYER))
        return NULL;

    int *layers = NEW(int, placement->columns.count);
    for (size_t row = 0; row < placement->columns.count; row++)
        layers[row] = position_along(vertical, row);
    return layers;
}

/* Indices that are too few to place the rows must at least agree with the rows' order. */
static int check_partial_indices(const struct placement *placement, struct error *err)
{
    const struct layout *layout = &placement->reading->layout;
    if (!layout->size[0])
        return 0;
    struct index_axis axes[3];
    find_index_axes(placement, axes);
    for (int d = 0; d < 3; d++)
        if (!columns_vary(&placement->columns, axes[d].role))
            axes[d].values = NULL;

    for (size_t p = 0; p < placement->placed_count; p++) {
        struct placed_row placed = placement->placed[p];
        for (int d = 0, stride = 1; d < 3; stride *= layout->size[d++]) {
            int position = placed.source / stride % layout->size[d];
            if (!axes[d].values || position_along(&axes[d], (size_t)placed.row) == position)
                continue;
            return error_set(err, ERROR_INVALID, "",
                             "Line %ld: The rows are not in the mesh's order, and have too few "
                             "indices to be placed. Give %s.",
                             placement->table->rows[placed.row].line,
                             placement->reading->mesh->dimension == 2
                                 ? "i and j, or col and row"
                                 : "i, j and k, or col, row and layer");
        }
    }
    return 0;
}

/* Labels with no gaps, such as the tags of Gmsh's elements, rise in the mesh's order. */
static bool are_consecutive(const struct columns *columns, enum role role, double *least)
{
    double range[2];
    columns_range(columns, role, range);
    *least = range[0];
    for (size_t row = 0; row < columns->count; row++)
        if (columns->values[role][row] != rint(columns->values[role][row]))
            return false;
    return range[1] - range[0] + 1 == (double)columns->count;
}

static bool rises(const double values[], size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (!(values[i] > values[i - 1]))
            return false;
    return true;
}

static bool has_unused_positions(const struct placement *placement, const double labels[])
{
    for (int role = ROLE_I; role <= ROLE_LAYER; role++)
        if (columns_vary(&placement->columns, (enum role)role))
            return true;
    return placement->has_unread_columns || (labels && !rises(labels, placement->columns.count));
}

int place_in_order(struct placement *placement, struct error *err)
{
    const struct property_reading *reading = placement->reading;
    const struct columns *columns = &placement->columns;
    bool is_whole = columns->count == (size_t)reading->mesh->source_count;
    if (!is_whole && columns->count != (size_t)reading->layout.count)
        return error_set(
            err, ERROR_INVALID, "",
            "The table has %zu rows of numbers, but the mesh has %d cells. The rows "
            "are read from line %ld on. Give one row for each cell, in the mesh's order.",
            columns->count, reading->layout.count, placement->table->rows[0].line);

    enum role role = first_present(columns, ROLE_CELL, ROLE_NUMBER);
    const double *labels = columns->values[role];
    double least = 0;
    bool is_labelled = labels && are_consecutive(columns, role, &least);

    int first = is_whole ? 0 : reading->layout.first;
    int *first_rows = NEW(int, reading->mesh->source_count);
    int status = 0;
    for (size_t row = 0; row < columns->count && !status; row++) {
        int offset = is_labelled ? (int)(labels[row] - least) : (int)row;
        status = place_once(placement, row, first + offset, first_rows, err);
    }
    free(first_rows);

    if (status || (is_labelled && role == ROLE_CELL))
        return status;
    if (has_unused_positions(placement, is_labelled ? NULL : labels))
        findings_warn(reading->findings, "rows_in_order",
                      "The rows of the %s's table are taken to be in the order of the mesh's "
                      "cells, and its other columns are not used. To place the rows by position, "
                      "give columns named x, y and z.",
                      reading->kind->noun);
    return check_partial_indices(placement, err);
}
