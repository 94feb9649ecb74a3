/* Finding a table's separator, and cutting its text into cells. */
#include "formats/csv/split.h"

#include "base/memory.h"
#include "formats/limits.h"

#include <string.h>

/* A spreadsheet's errors also start with "#". Pasted text may come in a Markdown fence. */
static bool is_comment(const char *line)
{
    static const char *const errors[] = {"#DIV/0", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"};
    line += strspn(line, " \t");
    if (*line != '#')
        return strncmp(line, "```", 3) == 0;
    for (size_t e = 0; e < COUNT_OF(errors); e++)
        if (strncmp(line, errors[e], strlen(errors[e])) == 0)
            return false;
    return true;
}

/* Counts the separators outside quotes. A run of blanks is one, but none at either end. */
static int count_separators(const char *line, char separator)
{
    int count = 0;
    bool is_quoted = false;
    line += strspn(line, separator == ' ' ? " \t" : " ");
    for (; *line && *line != '\n'; line++) {
        is_quoted ^= *line == '"';
        if (*line != separator || is_quoted)
            continue;
        if (separator == ' ') {
            line += strspn(line, " \t") - 1;
            if (!line[1] || line[1] == '\n')
                break;
        }
        count++;
    }
    return count;
}

/* Whether most of the first lines hold the separator. A comma or a blank may also be a part of a
 * number, as it is in a single column under a name. So it must be in the line above the numbers
 * too, unless the lines hold it too often for one number. */
static bool separates(const char *text, char separator)
{
    const int most_in_a_number = separator == ',' ? 1 : 2;
    int lines = 0, holding = 0, crowded = 0;
    bool has_numbers = false, header_holds = true;

    for (const char *at = text; *at && lines < SAMPLE_LINES; at = strchrnul(at, '\n')) {
        at += strspn(at, "\n");
        char first = at[strspn(at, " \t\"")];
        if (!first || first == '\n' || is_comment(at))
            continue;
        int count = count_separators(at, separator);
        has_numbers |= strchr("0123456789+-.", first) != NULL;
        if (!has_numbers)
            header_holds = count > 0;
        lines++;
        holding += count > 0;
        crowded += count > most_in_a_number;
    }

    bool may_be_in_numbers = has_numbers && (separator == ',' || separator == ' ');
    return 2 * holding > lines && (!may_be_in_numbers || header_holds || 2 * crowded > lines);
}

/* Returns where the table starts, which is after Excel's line "sep=;" if it has one. */
static char *find_separator(struct table *table, char *text)
{
    char *declared = text + (*text == '"');
    if (strncasecmp(declared, "sep=", 4) == 0 && declared[4] && declared[4] != '\n') {
        table->separator = declared[4];
        return strchrnul(declared, '\n');
    }
    for (const char *candidate = ";\t|, "; *candidate && !table->separator; candidate++)
        if (separates(text, *candidate))
            table->separator = *candidate;
    return text;
}

/* The length of the blank at this place, or 0. */
static size_t blank_length(const char *at, char separator)
{
    bool is_no_break_space = at[0] == '\xc2' && at[1] == '\xa0';
    if (is_no_break_space)
        return 2;
    return *at == ' ' || (*at == '\t' && separator != '\t');
}

static char *skip_blanks(char *at, char separator)
{
    while (blank_length(at, separator))
        at += blank_length(at, separator);
    return at;
}

struct cursor {
    char *at;
    long line;
};

/* Unquotes and trims the cell in place, adds it to the table, and moves past it. Returns the
 * character that ended it. */
static char cut_cell(struct table *table, struct cursor *cursor)
{
    char separator = table->separator;
    char *at = skip_blanks(cursor->at, separator);
    if (at[0] == '=' && at[1] == '"') /* Excel's way to keep a number as text. */
        at++;

    char *start = at, *out = at, *trimmed_end = at;
    bool is_quoted = *at == '"';
    at += is_quoted;
    while (*at && (is_quoted || (*at != '\n' && *at != separator))) {
        if (is_quoted && *at == '"') {
            at++;
            is_quoted = *at == '"'; /* Two quotes stand for one. */
            if (!is_quoted)
                continue;
        }
        size_t blank = blank_length(at, separator);
        cursor->line += *at == '\n';
        if (blank == 2)
            *out++ = *at++;
        *out++ = *at++;
        if (!blank)
            trimmed_end = out;
    }

    char end = *at;
    *trimmed_end = '\0';
    cursor->at = end ? at + 1 : at;
    table->cells = memory_reserve(table->cells, &table->cell_capacity, table->cell_count + 1,
                                  sizeof *table->cells);
    table->cells[table->cell_count++] = skip_blanks(start, separator);
    return end;
}

/* Adds the row to the table unless it is empty. */
static int cut_row(struct table *table, struct cursor *cursor, struct error *err)
{
    struct table_row row = {
        .first = table->cell_count,
        .line = cursor->line,
        .is_comment = is_comment(cursor->at),
    };
    if (row.is_comment)
        cursor->at += strspn(cursor->at, " #");

    char end;
    do {
        end = cut_cell(table, cursor);
        size_t count = table->cell_count - row.first;
        if (*table->cells[table->cell_count - 1])
            row.count = (int)count;
        if (count > LIMIT_COLUMNS || table->cell_count > LIMIT_CELLS)
            return error_set(err, ERROR_TOO_LARGE, "",
                             "Line %ld: The table passes the limit of %d columns or %d values. "
                             "Give one row for each cell.",
                             cursor->line, LIMIT_COLUMNS, LIMIT_CELLS);
    } while (end && end != '\n');

    table->cell_count = row.first + (size_t)row.count;
    if (row.count > 0) {
        table->rows =
            memory_reserve(table->rows, &table->row_capacity, table->row_count + 1, sizeof row);
        table->rows[table->row_count++] = row;
    }
    return 0;
}

int table_split(struct table *table, char *text, struct error *err)
{
    struct cursor cursor = {.at = find_separator(table, text), .line = 1};
    for (; *cursor.at; cursor.line++)
        if (cut_row(table, &cursor, err))
            return -1;
    return 0;
}
