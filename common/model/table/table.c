/* A property from a CSV file: what each column holds, and which cell each row is for. */
#include "base/memory.h"
#include "formats/csv/numeral.h"
#include "model/table/doubts.h"
#include "model/table/matrix.h"
#include "text/name_list.h"
#include "text/words.h"

#include <math.h>

static struct name_list list_names(const struct table *table)
{
    struct name_list names = {0};
    for (int c = 0; table->names && c < table->column_count; c++)
        name_list_add(&names, table->names[c]);
    return names;
}

/* Makes the property the column of that name, or else those that add a direction to it. */
static int choose_named(const struct property_kind *kind, const struct table *table,
                        const char *name, struct meaning meanings[], struct error *err)
{
    int exact = -1;
    for (int c = 0; table->names && c < table->column_count; c++)
        if (strcmp(table->names[c], name) == 0)
            exact = c;

    bool is_found = false;
    for (int c = 0; table->names && c < table->column_count; c++) {
        enum role role = ROLE_UNKNOWN;
        if (c == exact)
            role = ROLE_VALUE;
        else if (exact < 0 && !role_is_position(meanings[c].role))
            role = names_direction(kind, name, table->names[c]);

        if (role_is_value(role)) {
            meanings[c].role = role;
            is_found = true;
        } else if (role_is_value(meanings[c].role)) {
            bool is_index = strcasecmp(table->names[c], "k") == 0;
            meanings[c].role = is_index ? ROLE_K : ROLE_OTHER_PROPERTY;
        }
    }
    if (is_found)
        return 0;
    struct name_list names = list_names(table);
    return error_set(err, ERROR_INVALID, "", "There is no column \"%.100s\"; the table has %s.",
                     name, name_list_text(&names));
}

static bool names_logarithm(const char *name)
{
    return strncasecmp(name, "log", 3) == 0 || strncasecmp(name, "ln", 2) == 0;
}

/* Where no name is known as the property's, a single column of any name is taken, or with a warning
 * the only one beside coordinates or indices. Returns whether there is such a column. */
static bool choose_remaining(const struct property_reading *reading, const struct table *table,
                             struct meaning meanings[])
{
    int remaining = 0, positions = 0;
    for (int c = 0; c < table->column_count; c++) {
        if (role_is_position(meanings[c].role))
            positions++;
        else
            remaining = c;
    }
    if (names_logarithm(table->names[remaining]))
        return false;

    if (table->column_count > 1) {
        if (positions != table->column_count - 1 || meanings[remaining].role != ROLE_UNKNOWN)
            return false;
        findings_warn(
            reading->findings, "column_assumed",
            "The column \"%s\" is taken as the %s. Say so with \"array\" beside \"file\".",
            table->names[remaining], reading->kind->noun);
    } else if (positions) {
        meanings[0].unit = 0;
    }
    meanings[remaining].role = ROLE_VALUE;
    return true;
}

/* Whether the column's numbers could be those of the layers of a 3D box or grid. */
static bool counts_layers(const struct property_reading *reading, const struct table *table,
                          int column)
{
    if (reading->mesh->dimension != 3)
        return false;
    for (size_t r = 0; r < table->row_count; r++) {
        double value;
        if (!numeral_read(table_cell(table, &table->rows[r], column), '.', &value) ||
            value != rint(value) || value > reading->layout.size[2])
            return false;
    }
    return true;
}

/* Returns whether any column holds the property. */
static bool interpret_names(const struct property_reading *reading, const struct table *table,
                            struct meaning meanings[])
{
    const char *const *names = (const char *const *)table->names;
    int value_count = names_interpret(reading->kind, names, table->column_count, meanings);
    if (!*names[0] && table->column_count > 1)
        meanings[0].role = ROLE_NUMBER; /* As pandas and R write their row numbers. */

    /* In "i, j, k, NAME" the k is an index even if NAME is not known. */
    for (int c = 1; value_count == 1 && c + 1 < table->column_count; c++) {
        bool is_k = meanings[c].role == ROLE_VALUE && strcasecmp(names[c], "k") == 0;
        if (is_k && meanings[c - 1].role == ROLE_J && counts_layers(reading, table, c)) {
            meanings[c].role = ROLE_K;
            value_count = 0;
        }
    }
    return value_count > 0;
}

/* With no names there is one column, or one for each axis. But two columns of whole numbers may be
 * one with decimal commas, and a first column that counts may be an index. */
static int interpret_bare(const struct property_reading *reading, const struct table *table,
                          struct meaning meanings[], struct error *err)
{
    int count = table->column_count;
    if (count == 1) {
        meanings[0].role = ROLE_VALUE;
        return 0;
    }
    bool is_list = table->row_count == (size_t)reading->layout.count ||
                   table->row_count == (size_t)reading->mesh->source_count;
    if (!is_list)
        return matrix_refuse(reading, table, err);

    bool may_be_decimals = count == 2 && table->separator == ',';
    bool may_be_index = table->row_count > 1;
    for (size_t r = 0; r < table->row_count; r++) {
        const char *first = table_cell(table, &table->rows[r], 0);
        const char *second = table_cell(table, &table->rows[r], 1);
        if (strpbrk(first, ".eE") || strchr(second, '.'))
            may_be_decimals = false;
        if (r < 2 && !words_hold(r == 0 ? "0 1" : "0 1 2", first))
            may_be_index = false;
    }
    if (!property_is_tensor(reading) || count != reading->mesh->dimension || may_be_decimals ||
        may_be_index)
        return error_set(err, ERROR_INVALID, "",
                         "It is not clear what the %d columns are. Add a first row with their "
                         "names, such as x, y and %s.",
                         count, reading->kind->usual_name);
    for (int c = 0; c < count; c++)
        meanings[c].role = (enum role)(ROLE_XX + c);
    return 0;
}

static bool holds_numbers(const struct table *table, int column)
{
    for (size_t r = 0; r < table->row_count; r++) {
        const char *text = table_cell(table, &table->rows[r], column);
        double value;
        if (numeral_read(text, '.', &value) || numeral_read(text, ',', &value))
            return true;
    }
    return false;
}

static bool has_different_cells(const struct table *table, int column)
{
    const char *first = table_cell(table, table->rows, column);
    for (size_t r = 1; r < table->row_count; r++)
        if (strcmp(table_cell(table, &table->rows[r], column), first) != 0)
            return true;
    return false;
}

static int check_position(const struct table *table, int column, const double values[],
                          struct error *err)
{
    for (size_t r = 0; r < table->row_count; r++)
        if (!(fabs(values[r]) < 1e15))
            return error_set(err, ERROR_INVALID, "",
                             "Line %ld: Column %d has \"%.40s\" where a position should be.",
                             table->rows[r].line, column + 1,
                             table_cell(table, &table->rows[r], column));
    return 0;
}

static int read_column(struct placement *placement, struct table *table, int column,
                       struct meaning meaning, struct error *err)
{
    const struct property_kind *kind = placement->reading->kind;
    if (meaning.role == ROLE_OTHER_PROPERTY)
        return 0;
    if (meaning.role == ROLE_UNKNOWN) {
        placement->has_unread_columns |=
            has_different_cells(table, column) && holds_numbers(table, column);
        return 0;
    }
    if (role_is_position(meaning.role) && !holds_numbers(table, column)) {
        placement->has_unread_columns = true; /* Labels such as "A17" cannot place a row. */
        return 0;
    }

    if (role_is_value(meaning.role) && table_has_percent(table, column)) {
        meaning.unit = 0.01;
        meaning.unit_status = kind->quantity == QUANTITY_RATIO ? UNIT_GOOD : UNIT_UNKNOWN;
    }
    double *values = table_column(table, column, err);
    if (!values || (role_is_position(meaning.role) && check_position(table, column, values, err))) {
        free(values);
        return -1;
    }
    const char *name = table->names ? table->names[column] : "%";
    return columns_add(&placement->columns, kind, name, meaning, values, err);
}

/* A lone "i" or "row" that runs past the mesh's edge numbers the table's rows. */
static void demote_running_index(struct placement *placement)
{
    struct columns *columns = &placement->columns;
    int index_count = 0;
    for (int role = ROLE_I; role <= ROLE_LAYER; role++)
        index_count += columns->values[role] != NULL;
    enum role role = columns->values[ROLE_I] ? ROLE_I : ROLE_ROW;
    if (index_count != 1 || !columns->values[role] || columns->values[ROLE_NUMBER])
        return;

    double range[2];
    columns_range(columns, role, range);
    if (range[1] - range[0] < placement->reading->layout.size[role == ROLE_I ? 0 : 1])
        return;
    columns->values[ROLE_NUMBER] = columns->values[role];
    columns->values[role] = NULL;
}

/* Of a title that names the property, such as "Permeability (mD)"; otherwise 0. */
static double unit_in_title(const struct property_kind *kind, const struct table *table)
{
    struct meaning meaning = names_interpret_one(kind, table->title ? table->title : "");
    return role_is_value(meaning.role) ? meaning.unit : 0;
}

/* Gives each cell the mean of its rows. */
static void fill_cells(const struct placement *placement, const double *entries[TENSOR_ENTRIES])
{
    struct property_reading *reading = placement->reading;
    int *row_counts = NEW(int, reading->mesh->source_count);
    for (size_t p = 0; p < placement->placed_count; p++) {
        struct placed_row placed = placement->placed[p];
        int count = ++row_counts[placed.source];
        double *mean = property_of_cell(reading, placed.source);
        for (int i = 0; i < reading->kind->components; i++) {
            double value = entries[i] ? entries[i][placed.row] : 0;
            mean[i] = count == 1 ? value : mean[i] + (value - mean[i]) / count;
        }
        property_deactivate_if_nan(reading, placed.source);
    }
    reading->unit = placement->columns.units[ROLE_VALUE];
    if (!reading->unit)
        reading->unit = unit_in_title(reading->kind, placement->table);
    free(row_counts);
}

static int read_rows(struct property_reading *reading, struct table *table,
                     const struct meaning meanings[], struct error *err)
{
    struct placement placement = {
        .reading = reading, .table = table, .columns = {.count = table->row_count}};
    memcpy(placement.axes, reading->mesh->axes, sizeof placement.axes);
    int status = 0;
    for (int c = 0; c < table->column_count && !status; c++)
        status = read_column(&placement, table, c, meanings[c], err);

    const double *entries[TENSOR_ENTRIES];
    if (!status) {
        demote_running_index(&placement);
        if (placement_find(&placement, err) ||
            columns_choose(&placement.columns, reading, placement.axes, entries, err))
            status = -1;
    }
    if (!status)
        fill_cells(&placement, entries);
    if (!status && table->names)
        table_warn_of_names(&placement, meanings);
    columns_clear(&placement.columns);
    free(placement.placed);
    return status;
}

static int refuse_names(const struct property_kind *kind, const struct table *table,
                        struct error *err)
{
    struct name_list names = list_names(table);
    return error_set(err, ERROR_INVALID, "",
                     "None of the columns %s is a %s. Name it %s; a unit may follow in brackets: "
                     "%s. Give the values themselves, not their logarithms.",
                     names.text, kind->noun, kind->usual_name, kind->usual_units);
}

static int read_table(struct property_reading *reading, struct table *table, const char *column,
                      struct meaning meanings[], struct error *err)
{
    const struct property_kind *kind = reading->kind;
    bool has_values = table->names && interpret_names(reading, table, meanings);
    if (column)
        return choose_named(kind, table, column, meanings, err)
                   ? -1
                   : read_rows(reading, table, meanings, err);
    if (has_values)
        return read_rows(reading, table, meanings, err);

    if (table->names && choose_remaining(reading, table, meanings))
        return read_rows(reading, table, meanings, err);
    enum placing as_matrix = matrix_read(reading, table, err);
    if (as_matrix != PLACING_NOT_POSSIBLE)
        return as_matrix == PLACING_DONE ? 0 : -1;

    if (table->names)
        return refuse_names(kind, table, err);
    return interpret_bare(reading, table, meanings, err) ? -1
                                                         : read_rows(reading, table, meanings, err);
}

int values_from_table(struct property_reading *reading, char *text, const char *column,
                      struct error *err)
{
    struct table table = {0};
    int status = table_read(&table, text, err);
    struct meaning *meanings = NEW(struct meaning, table.column_count);
    if (!status)
        status = read_table(reading, &table, column, meanings, err);
    free(meanings);
    table_clear(&table);
    return status;
}
