/* The numbers in a column. Some, such as 1,234 and 1.234, can be read in two ways, and are read as
 * the table's other numbers show. */
#include "base/memory.h"
#include "formats/csv/numeral.h"
#include "formats/csv/table.h"

#include <math.h>
#include <string.h>

/* What a point or a comma before three digits is. */
enum mark_verdict { MARK_UNJUDGED, MARK_DECIMAL, MARK_THOUSANDS, MARK_IN_DOUBT };

static struct decimal_evidence gather_evidence(const struct table *table, int first_column,
                                               int last_column)
{
    struct decimal_evidence seen = {.is_gathered = true};
    for (size_t r = 0; r < table->row_count; r++) {
        const struct table_row *row = &table->rows[r];
        for (int c = first_column; c <= last_column && c < row->count; c++) {
            const char *text = table_cell(table, row, c);
            if (!strpbrk(text, ".,")) {
                seen.has_whole_numbers = true;
                continue;
            }
            double value;
            bool with_point = numeral_read(text, '.', &value);
            bool with_comma = numeral_read(text, ',', &value);
            seen.has_point |= with_point && !with_comma;
            seen.has_comma |= with_comma && !with_point;
        }
    }
    return seen;
}

/* The column decides if it can, then the other columns, and last the custom that goes with the
 * table's separator. */
static enum mark_verdict judge_mark(struct table *table, int column, char mark)
{
    bool is_point = mark == '.';
    struct decimal_evidence own = gather_evidence(table, column, column);
    if (own.has_point && own.has_comma)
        return MARK_IN_DOUBT;
    if (own.has_point || own.has_comma)
        return own.has_point == is_point ? MARK_DECIMAL : MARK_THOUSANDS;

    if (!table->evidence.is_gathered)
        table->evidence = gather_evidence(table, 0, table->column_count - 1);
    if (table->evidence.has_point != table->evidence.has_comma) {
        if (table->evidence.has_point == is_point)
            return MARK_DECIMAL;
        return own.has_whole_numbers ? MARK_THOUSANDS : MARK_IN_DOUBT;
    }

    bool is_customary;
    if (is_point)
        is_customary = table->separator != ';' || !own.has_whole_numbers;
    else
        is_customary =
            table->separator == ';' || (table->separator != ',' && !own.has_whole_numbers);
    return is_customary ? MARK_DECIMAL : MARK_IN_DOUBT;
}

static bool ends_in_percent(const char *text)
{
    return *text && text[strlen(text) - 1] == '%';
}

bool table_has_percent(const struct table *table, int column)
{
    return ends_in_percent(table_cell(table, table->rows, column));
}

/* verdicts holds the column's for a point and for a comma. */
static int read_number(struct table *table, const struct table_row *row, int column,
                       enum mark_verdict verdicts[2], double *value, struct error *err)
{
    const char *text = table_cell(table, row, column);
    const char *mark = strpbrk(text, ".,");
    double by_point = 0, by_comma = 0;
    bool with_point = numeral_read(text, '.', &by_point);
    bool with_comma = mark && numeral_read(text, ',', &by_comma);
    if (!with_point && !with_comma)
        return error_set(err, ERROR_INVALID, "",
                         "Line %ld: Column %d has \"%.40s\" where a number should be. Give a plain "
                         "number; nan, or a permeability of 0, makes a cell inactive.",
                         row->line, column + 1, text);

    if (with_point && with_comma) {
        enum mark_verdict *verdict = &verdicts[*mark == ','];
        if (*verdict == MARK_UNJUDGED)
            *verdict = judge_mark(table, column, *mark);
        if (*verdict == MARK_IN_DOUBT)
            return error_set(
                err, ERROR_INVALID, "",
                "Line %ld: \"%.40s\" could be %g or %g. Save the numbers with a decimal "
                "point, without grouping the thousands, and with commas between them.",
                row->line, text, by_point, by_comma);
        with_point = (*verdict == MARK_DECIMAL) == (*mark == '.');
    }
    *value = with_point ? by_point : by_comma;

    if (ends_in_percent(text) != table_has_percent(table, column) && !isnan(*value))
        return error_set(
            err, ERROR_INVALID, "",
            "Line %ld: Column %d mixes percentages with plain numbers. Use one of the two.",
            row->line, column + 1);
    return 0;
}

double *table_column(struct table *table, int column, struct error *err)
{
    enum mark_verdict verdicts[2] = {MARK_UNJUDGED, MARK_UNJUDGED};
    double *values = NEW(double, table->row_count);
    for (size_t r = 0; r < table->row_count; r++) {
        if (read_number(table, &table->rows[r], column, verdicts, &values[r], err)) {
            free(values);
            return NULL;
        }
    }
    return values;
}
