/* A table of numbers as spreadsheets save it: with any separator, titles, quotes, empty rows, and
 * the decimal mark of any country. Threads must not share one. */
#pragma once

#include "base/error.h"

#include <stdbool.h>

struct table_row {
    size_t first; /* Of its cells. */
    int count;    /* Up to its last cell that is not empty. */
    long line;
    bool is_comment;
};

/* What the numbers that can only be read in one way show about the others. */
struct decimal_evidence {
    bool is_gathered;
    bool has_point, has_comma; /* As the decimal mark. */
    bool has_whole_numbers;
};

struct table {
    char separator;         /* A space stands for any run of blanks; NUL for a single column. */
    char **cells;           /* Trimmed, and without their quotes. They point into the text. */
    struct table_row *rows; /* Only those with data. */
    size_t cell_count, row_count, cell_capacity, row_capacity;
    int column_count;
    char **names; /* [column_count], each with the unit below it if any; NULL with no header. */
    char *title;  /* The line above the header, or with none above the numbers; or NULL. */
    struct decimal_evidence evidence; /* Of all the columns, once it has been needed. */
};

/* Cuts up the text in place. Start from {0}. The table has to be cleared even after a failure. */
int table_read(struct table *table, char *text, struct error *err);
void table_clear(struct table *table);

/* The column's numbers, for the caller to free. A failure names the line. */
double *table_column(struct table *table, int column, struct error *err);

/* Whether the column's first number ends in a percent sign. Then all must, and none is scaled. */
bool table_has_percent(const struct table *table, int column);

static inline const char *table_cell(const struct table *table, const struct table_row *row,
                                     int column)
{
    return column < row->count ? table->cells[row->first + (size_t)column] : "";
}
