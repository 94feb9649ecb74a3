/* Reading a matrix of values. On a box its first row is at ymax and its first layer on top, as in
 * MODFLOW and on a map. On a reservoir grid it counts as the deck does. */
#include "model/table/matrix.h"

#include "base/memory.h"
#include "formats/csv/numeral.h"
#include "text/words.h"

#include <math.h>
#include <string.h>

struct matrix_shape {
    int columns, rows; /* Of values; the rows of all layers together. */
    int first_source;
    int label_columns, label_rows; /* 0 or 1 each. */
    bool reverses_columns, reverses_rows;
};

static bool read_label(const char *text, double *value)
{
    return numeral_read(text, '.', value) || numeral_read(text, ',', value);
}

static const char *corner_of(const struct table *table)
{
    return table->names ? table->names[0] : table_cell(table, table->rows, 0);
}

enum label_order { LABELS_COUNT, LABELS_RISE, LABELS_FALL, LABELS_OTHER };

/* How the labels of the rows, or of the columns, run. Those that count go 0, 1, 2 or 1, 2, 3. */
static enum label_order find_order(const struct table *table, const struct matrix_shape *shape,
                                   bool of_rows)
{
    bool counts = true, rises = true, falls = true;
    double previous = 0;
    for (int i = 0; i < (of_rows ? shape->rows : shape->columns); i++) {
        const char *text = of_rows ? table_cell(table, &table->rows[shape->label_rows + i], 0)
                                   : table_cell(table, table->rows, shape->label_columns + i);
        double label;
        if (!read_label(text, &label))
            return LABELS_OTHER;
        counts &= i == 0 ? label == 0 || label == 1 : label == previous + 1;
        rises &= i == 0 || label > previous;
        falls &= i == 0 || label < previous;
        previous = label;
    }
    if (counts)
        return LABELS_COUNT;
    if (rises)
        return LABELS_RISE;
    return falls ? LABELS_FALL : LABELS_OTHER;
}

/* Whether the table is that many cells, and the edge beyond them holds labels and not values. */
static bool fits(const struct table *table, const struct layout *layout, int cell_count,
                 struct matrix_shape *shape)
{
    *shape =
        (struct matrix_shape){.columns = layout->size[0], .rows = cell_count / layout->size[0]};
    shape->label_columns = table->column_count - shape->columns;
    shape->label_rows = (int)table->row_count - shape->rows;
    if (shape->label_columns < 0 || shape->label_columns > 1 || shape->label_rows < 0 ||
        shape->label_rows > 1)
        return false;

    if (shape->label_rows && table->names)
        return false;
    if (!shape->label_columns)
        return !shape->label_rows || find_order(table, shape, false) == LABELS_COUNT;
    enum label_order order = find_order(table, shape, true);
    if (!shape->label_rows && !table->names)
        return shape->rows > 1 && order == LABELS_COUNT;

    /* Coordinates and words pass for labels only under a corner that has no digit. */
    double number;
    bool are_words = !read_label(table_cell(table, &table->rows[shape->label_rows], 0), &number);
    return !strpbrk(corner_of(table), "0123456789") && (order != LABELS_OTHER || are_words);
}

/* Labels that are coordinates say which way the matrix runs. Otherwise a box's runs from the top.
 */
static void orient(const struct property_reading *reading, const struct table *table,
                   struct matrix_shape *shape)
{
    if (!reading->layout.is_box)
        return;
    shape->reverses_columns = shape->label_rows && find_order(table, shape, false) == LABELS_FALL;

    enum label_order order = shape->label_columns ? find_order(table, shape, true) : LABELS_OTHER;
    bool is_depth = shape->label_columns && strcasestr(corner_of(table), "depth");
    shape->reverses_rows = order != (is_depth ? LABELS_FALL : LABELS_RISE);
    if (shape->rows == 1)
        return;

    if (!shape->reverses_rows)
        findings_warn(reading->findings, "coordinates_fitted",
                      "The labels of the rows of the %s's matrix are taken as coordinates, so its "
                      "first row is at the low side of the box.",
                      reading->kind->noun);
    else if (reading->layout.size[2] > 1)
        placement_warn_from_top(reading, "the first row is at ymax, and the first layer on top");
    else
        placement_warn_from_top(reading, "the first row is at ymax");
}

/* The unit that the matrix's title or its numbers give. */
static int read_unit(struct property_reading *reading, const struct table *table,
                     const struct matrix_shape *shape, struct error *err)
{
    const char *name = table->title ? table->title : "";
    if (table_has_percent(table, shape->label_columns))
        name = "values (%)";
    struct meaning meaning = names_interpret_one(reading->kind, name);
    reading->unit = role_is_position(meaning.role) ? 0 : meaning.unit;
    if (meaning.unit_status == UNIT_FOREIGN)
        return columns_check_unit(reading->kind, name, meaning, err);
    return 0;
}

static int copy_values(struct property_reading *reading, struct table *table,
                       const struct matrix_shape *shape, struct error *err)
{
    /* The labels above are passed over by starting the table one row later. */
    struct table body = *table;
    body.rows += shape->label_rows;
    body.row_count -= (size_t)shape->label_rows;
    if (read_unit(reading, &body, shape, err))
        return -1;

    for (int column = 0; column < shape->columns; column++) {
        if (table_has_percent(&body, shape->label_columns + column) !=
            table_has_percent(&body, shape->label_columns))
            return error_set(
                err, ERROR_INVALID, "",
                "The matrix mixes percentages with plain numbers. Use one of the two.");
        double *values = table_column(&body, shape->label_columns + column, err);
        if (!values)
            return -1;
        int i = shape->reverses_columns ? shape->columns - 1 - column : column;
        for (int row = 0; row < shape->rows; row++) {
            int line_of_cells = shape->reverses_rows ? shape->rows - 1 - row : row;
            int source = shape->first_source + line_of_cells * shape->columns + i;
            property_set_cell(reading, source, &values[row], 1, err);
            property_deactivate_if_nan(reading, source);
        }
        free(values);
    }
    return 0;
}

/* Returns whether the table has a matrix's shape. Where layers of a grid are chosen, it may cover
 * just those or the whole grid. */
static bool find_shape(const struct property_reading *reading, const struct table *table,
                       struct matrix_shape *shape)
{
    const struct layout *layout = &reading->layout;
    if (table->row_count == 1 && table->column_count == layout->count) {
        /* One line of values, in the mesh's order. */
        *shape = (struct matrix_shape){
            .columns = layout->count, .rows = 1, .first_source = layout->first};
        return true;
    }
    if (layout->size[0] < 2)
        return false;
    if (fits(table, layout, layout->count, shape)) {
        shape->first_source = layout->first;
        return true;
    }
    return fits(table, layout, reading->mesh->source_count, shape);
}

enum placing matrix_read(struct property_reading *reading, struct table *table, struct error *err)
{
    struct matrix_shape shape;
    if (table->column_count < 2 || !find_shape(reading, table, &shape))
        return PLACING_NOT_POSSIBLE;
    if (shape.label_columns && words_hold("x X easting Easting col", corner_of(table))) {
        error_fill(err, ERROR_INVALID, "",
                   "The rows of the matrix are labelled \"%s\", but x must run along each row. "
                   "Transpose it.",
                   corner_of(table));
        return PLACING_FAILED;
    }
    orient(reading, table, &shape);
    return copy_values(reading, table, &shape, err) ? PLACING_FAILED : PLACING_DONE;
}

int matrix_refuse(const struct property_reading *reading, const struct table *table,
                  struct error *err)
{
    const struct layout *layout = &reading->layout;
    if (!layout->size[0])
        return error_set(err, ERROR_INVALID, "",
                         "The table has %zu rows of %d numbers and no names, but the mesh has %d "
                         "cells. Give a row for each cell, under names such as x, y and %s. Only a "
                         "box or a reservoir grid takes a matrix.",
                         table->row_count, table->column_count, layout->count,
                         reading->kind->usual_name);

    int rows = layout->count / layout->size[0];
    bool is_transposed = table->column_count == rows && table->row_count == (size_t)layout->size[0];
    return error_set(err, ERROR_INVALID, "",
                     "The table has %zu rows of %d numbers, but as a matrix the mesh's %d cells "
                     "need %d rows of %d, with x running along each. %s",
                     table->row_count, table->column_count, layout->count, rows, layout->size[0],
                     is_transposed ? "Transpose it."
                                   : "Give that, or a row for each cell under names.");
}
