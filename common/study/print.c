/* A study's table as CSV, and as text for a terminal. */
#include "study/study.h"

#include "base/memory.h"

#include <stdio.h>
#include <string.h>

enum { LINE_WIDTH = 100, MAX_CELL_WIDTH = 40, GAP = 2 };

/* The caller frees the text. */
static char *cell_text(const json_t *cell, int digits)
{
    if (json_is_string(cell))
        return memory_copy_text(json_string_value(cell));
    if (json_is_real(cell))
        return memory_format("%.*g", digits, json_real_value(cell));
    if (json_is_null(cell))
        return memory_copy_text("");
    char *text = json_dumps(cell, JSON_ENCODE_ANY | JSON_COMPACT | JSON_REAL_PRECISION(digits));
    return text ? text : memory_copy_text("");
}

/* Row 0 is the header. */
static const json_t *table_row(const json_t *table, size_t row)
{
    return row ? json_array_get(json_object_get(table, "rows"), row - 1)
               : json_object_get(table, "columns");
}

static FILE *open_text(char **text, size_t *size)
{
    FILE *stream = open_memstream(text, size);
    if (!stream)
        exit(EXIT_OUT_OF_MEMORY);
    return stream;
}

/* A spreadsheet takes text that starts with one of these signs for a formula, unless an apostrophe
 * comes first. Where lists are separated by semicolons or tabs, a cell also starts after those. */
static void write_csv_text(FILE *stream, const char *text)
{
    bool quoted = strpbrk(text, ",;\"\t\r\n"), starts_cell = true;
    fputs(quoted ? "\"" : "", stream);
    for (; *text; text++) {
        if (starts_cell && strchr("=+-@", *text))
            fputc('\'', stream);
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
        starts_cell = strchr(";\t\r\n", *text) || (starts_cell && strchr(" \"", *text));
    }
    fputs(quoted ? "\"" : "", stream);
}

char *study_report_csv(const json_t *report)
{
    const json_t *table = json_object_get(report, "table"), *cell;
    char *csv;
    size_t size, column;
    FILE *stream = open_text(&csv, &size);
    for (size_t row = 0; table_row(table, row); row++) {
        json_array_foreach (table_row(table, row), column, cell) {
            char *text = cell_text(cell, 15);
            fputs(column ? "," : "", stream);
            if (json_is_number(cell))
                fputs(text, stream);
            else
                write_csv_text(stream, text);
            free(text);
        }
        fputs("\r\n", stream);
    }
    fclose(stream);
    return csv;
}

/* Writes a cell without control characters, cut to `most` characters, and returns how many that
 * is. With no stream it only counts. */
static int write_cell(FILE *stream, const json_t *cell, int most)
{
    char *text = cell_text(cell, 5);
    int width = 0;
    for (const unsigned char *at = (unsigned char *)text; *at && width < most; width++) {
        size_t length = 1;
        while ((at[length] & 0xc0) == 0x80)
            length++;
        bool is_control = *at < ' ' || *at == 0x7f || (at[0] == 0xc2 && at[1] < 0xa0);
        if (stream && width == most - 1 && at[length])
            fputs("…", stream);
        else if (stream && is_control)
            fputc(' ', stream);
        else if (stream)
            fwrite(at, 1, length, stream);
        at += length;
    }
    free(text);
    return width;
}

static int column_width(const json_t *table, size_t column, int most)
{
    int widest = 0;
    for (size_t row = 0; table_row(table, row); row++) {
        int width = write_cell(NULL, json_array_get(table_row(table, row), column), most);
        widest = width > widest ? width : widest;
    }
    return widest;
}

/* Spaces are held back in `padding` until text follows them, so that no line ends in any. */
static void write_padded(FILE *stream, const json_t *cell, int width, int *padding)
{
    int written = 0;
    if (!json_is_null(cell)) {
        fprintf(stream, "%*s", *padding, "");
        *padding = 0;
        written = write_cell(stream, cell, width);
    }
    *padding += width - written + GAP;
}

/* Writes the column of run numbers, and then the columns from first up to end. */
static void write_block(FILE *stream, const json_t *table, const int *widths, size_t first,
                        size_t end)
{
    for (size_t row = 0; table_row(table, row); row++) {
        const json_t *cells = table_row(table, row);
        int padding = 0;
        write_padded(stream, json_array_get(cells, 0), widths[0], &padding);
        for (size_t column = first; column < end; column++)
            write_padded(stream, json_array_get(cells, column), widths[column], &padding);
        fputc('\n', stream);
    }
}

/* A table wider than a line is cut into blocks, one under the other. Errors are written in full. */
char *study_report_text(const json_t *report)
{
    const json_t *table = json_object_get(report, "table"), *names = table_row(table, 0);
    size_t count = json_array_size(names), size;
    int *widths = NEW(int, count);
    for (size_t column = 0; column < count; column++) {
        bool is_error = strcmp(json_string_value(json_array_get(names, column)), "error") == 0;
        widths[column] = column_width(table, column, is_error ? 1024 : MAX_CELL_WIDTH);
    }
    char *text;
    FILE *stream = open_text(&text, &size);
    for (size_t first = 1, end; first < count; first = end) {
        int used = widths[0] + GAP + widths[first];
        for (end = first + 1; end < count && used + GAP + widths[end] <= LINE_WIDTH; end++)
            used += GAP + widths[end];
        fputs(first > 1 ? "\n" : "", stream);
        write_block(stream, table, widths, first, end);
    }
    fclose(stream);
    free(widths);
    return text;
}
