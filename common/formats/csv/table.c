/* Telling a table's header from its data. */
#include "formats/csv/table.h"

#include "base/memory.h"
#include "formats/csv/numeral.h"
#include "formats/csv/split.h"
#include "formats/limits.h"

#include <stdio.h>
#include <string.h>

static int count_numbers(const struct table *table, const struct table_row *row)
{
    if (row->is_comment)
        return 0;
    int count = 0;
    for (int c = 0; c < row->count; c++) {
        const char *text = table_cell(table, row, c);
        double value;
        count += numeral_read(text, '.', &value) || numeral_read(text, ',', &value);
    }
    return count;
}

/* The first row with more than half as many numbers as the fullest row. A damaged row just above it
 * counts too, so that it is reported and not taken for the header. row_count if there is none. */
static size_t find_first_data(const struct table *table)
{
    int most = 0;
    for (size_t r = 0; r < table->row_count && r < SAMPLE_LINES; r++) {
        int count = count_numbers(table, &table->rows[r]);
        if (count > most)
            most = count;
    }
    if (most == 0)
        return table->row_count;

    size_t first = 0;
    while (2 * count_numbers(table, &table->rows[first]) <= most)
        first++;
    while (first > 1 && count_numbers(table, &table->rows[first - 1]))
        first--;
    return first;
}

static bool holds_units(const struct table *table, const struct table_row *row)
{
    static const char *const units[] = {"-",     "mD",         "D",      "m2", "m^2", "m\u00b2",
                                        "darcy", "millidarcy", "m",      "ft", "m/s", "m/d",
                                        "m/day", "ft/d",       "ft/day", "%",  "1/m", "cm/s"};
    for (int c = 0; c < row->count; c++) {
        const char *text = table_cell(table, row, c);
        if (*text == '(' || *text == '[')
            return true;
        for (size_t u = 0; u < COUNT_OF(units); u++)
            if (strcasecmp(text, units[u]) == 0)
                return true;
    }
    return false;
}

/* A comment can be the header only if it has a name for each column, and no other line is one. */
static bool may_be_header(const struct table *table, const struct table_row *row,
                          const struct table_row *earlier)
{
    if (!row->is_comment)
        return true;
    bool is_fence = *table_cell(table, row, 0) == '`';
    return (!earlier || earlier->is_comment) && row->count == table->column_count && !is_fence;
}

static void set_names(struct table *table, const struct table_row *header,
                      const struct table_row *units)
{
    table->column_count = header->count;
    table->names = NEW(char *, header->count);
    for (int c = 0; c < header->count; c++) {
        const char *unit = units ? table_cell(table, units, c) : "";
        if (strcmp(unit, "-") == 0)
            unit = "";
        table->names[c] = memory_format("%.*s%s%.40s", LIMIT_NAME, table_cell(table, header, c),
                                        *unit ? " " : "", unit);
    }
}

static void set_title(struct table *table, const struct table_row *row)
{
    char title[LIMIT_NAME + 1] = "";
    for (int c = 0; c < row->count; c++) {
        size_t length = strlen(title);
        snprintf(title + length, sizeof title - length, "%s%s", c ? " " : "",
                 table_cell(table, row, c));
    }
    table->title = memory_copy_text(title);
}

/* The header is the last row before the data, or the one before that if the last holds units. */
static void find_header(struct table *table, size_t first_data)
{
    const struct table_row *header = NULL, *units = NULL;
    for (size_t r = 0; r < first_data; r++) {
        const struct table_row *row = &table->rows[r];
        if (header && holds_units(table, row) && header->count >= row->count) {
            units = row;
        } else if (may_be_header(table, row, header)) {
            header = row;
            units = NULL;
        }
    }

    bool is_matrix_title = header && header->count == 1 && table->column_count > 2;
    bool has_names = header && !is_matrix_title;
    if (has_names)
        set_names(table, header, units);
    size_t title_count = has_names ? (size_t)(header - table->rows) : first_data;
    if (title_count > 0)
        set_title(table, &table->rows[title_count - 1]);
}

int table_read(struct table *table, char *text, struct error *err)
{
    if (table_split(table, text, err))
        return -1;
    size_t first = find_first_data(table);
    if (first == table->row_count)
        return error_set(err, ERROR_INVALID, "",
                         "The file holds no rows of numbers. Give a CSV file with a row for each "
                         "cell, a .npy file, or a GRDECL file.");
    table->column_count = table->rows[first].count;
    find_header(table, first);

    size_t kept = 0;
    for (size_t r = first; r < table->row_count; r++) {
        struct table_row row = table->rows[r];
        if (row.is_comment)
            continue;
        if (row.count > table->column_count)
            return error_set(err, ERROR_INVALID, "",
                             "Line %ld: The row has %d values, but the table has %d columns. Name "
                             "every column, and with decimal commas separate them by semicolons.",
                             row.line, row.count, table->column_count);
        table->rows[kept++] = row;
    }
    table->row_count = kept;
    return 0;
}

void table_clear(struct table *table)
{
    for (int c = 0; table->names && c < table->column_count; c++)
        free(table->names[c]);
    free(table->names);
    free(table->title);
    free(table->cells);
    free(table->rows);
}
