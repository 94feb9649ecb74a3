/* Reading the arrays of an Eclipse file, unformatted or formatted. */
#include "formats/grdecl/binary.h"

#include "base/memory.h"
#include "formats/binary.h"
#include "formats/limits.h"
#include "text/number.h"

#include <math.h>
#include <string.h>

enum { NAME_BYTES = 8, TYPE_BYTES = 4, MARKER_BYTES = 4, HEADER_BYTES = 16 };
enum value_type { TYPE_INTEGER, TYPE_FLOAT, TYPE_DOUBLE, TYPE_LOGICAL, TYPE_TEXT, TYPE_UNKNOWN };

struct header {
    enum value_type type;
    size_t value_bytes;
};

/* A record's marker, or an array's length. */
static size_t read_count(const char *at)
{
    return (size_t)binary_number(at, (struct binary_type){BINARY_UNSIGNED, MARKER_BYTES, true});
}

static struct header read_type(const char *code)
{
    static const struct {
        const char *code;
        struct header header;
    } types[] = {
        {"INTE", {TYPE_INTEGER, 4}}, {"REAL", {TYPE_FLOAT, 4}}, {"DOUB", {TYPE_DOUBLE, 8}},
        {"LOGI", {TYPE_LOGICAL, 4}}, {"CHAR", {TYPE_TEXT, 8}},  {"MESS", {TYPE_TEXT, 8}},
    };
    for (size_t t = 0; t < COUNT_OF(types); t++)
        if (strncmp(code, types[t].code, TYPE_BYTES) == 0)
            return types[t].header;

    /* C0nn is text of nn characters. */
    if (code[0] == 'C' && code[1] == '0' && number_is_digit(code[2]) && number_is_digit(code[3]))
        return (struct header){TYPE_TEXT, 10 * (size_t)(code[2] - '0') + (size_t)(code[3] - '0')};
    return (struct header){TYPE_UNKNOWN};
}

static void copy_word(char word[NAME_BYTES + 1], const char *text, size_t length)
{
    size_t kept = 0;
    for (size_t i = 0; i < length && i < NAME_BYTES; i++)
        if (text[i] > ' ' && text[i] <= '~')
            word[kept++] = text[i];
    word[kept] = '\0';
}

/* Returns the contents of the next Fortran record, which has its length before and after it. */
static const char *next_record(struct binary_file *file, size_t *length)
{
    size_t left = (size_t)(file->end - file->at), markers = 2 * (size_t)MARKER_BYTES;
    if (left < markers)
        return NULL;
    const char *contents = file->at + MARKER_BYTES;
    *length = read_count(file->at);
    if (*length > left - markers || read_count(contents + *length) != *length)
        return NULL;
    file->at = contents + *length + MARKER_BYTES;
    return contents;
}

static const char *skip_blanks(struct binary_file *file)
{
    file->at += strspn(file->at, " \t\r\n");
    return file->at;
}

static const char *next_quoted(struct binary_file *file, size_t *length)
{
    if (*skip_blanks(file) != '\'')
        return NULL;
    const char *text = file->at + 1;
    *length = strcspn(text, "'\n");
    if (text[*length] != '\'')
        return NULL;
    file->at = text + *length + 1;
    return text;
}

static struct header read_unformatted_header(struct binary_file *file, struct binary_array *array)
{
    size_t length;
    const char *record = next_record(file, &length);
    if (!record || length != HEADER_BYTES)
        return (struct header){TYPE_UNKNOWN};
    copy_word(array->name, record, NAME_BYTES);
    array->count = read_count(record + NAME_BYTES);
    return read_type(record + HEADER_BYTES - TYPE_BYTES);
}

static struct header read_formatted_header(struct binary_file *file, struct binary_array *array)
{
    size_t length;
    int64_t count;
    const char *name = next_quoted(file, &length);
    const char *after_count = name ? number_read_integer(skip_blanks(file), &count) : NULL;
    if (!after_count || length != NAME_BYTES || count < 0)
        return (struct header){TYPE_UNKNOWN};
    copy_word(array->name, name, NAME_BYTES);
    array->count = (size_t)count;

    file->at = after_count;
    const char *code = next_quoted(file, &length);
    return code && length == TYPE_BYTES ? read_type(code) : (struct header){TYPE_UNKNOWN};
}

static struct header read_header(struct binary_file *file, struct binary_array *array)
{
    *array = (struct binary_array){0};
    return file->is_formatted ? read_formatted_header(file, array)
                              : read_unformatted_header(file, array);
}

/* An infinite value becomes NaN, which stands for none. */
static double decode_number(const char *at, struct header header)
{
    struct binary_type type = {.kind = header.type == TYPE_INTEGER ? BINARY_SIGNED : BINARY_FLOAT,
                               .width = (int)header.value_bytes,
                               .is_big_endian = true};
    double value = binary_number(at, type);
    return isfinite(value) ? value : NAN;
}

static bool read_unformatted_values(struct binary_file *file, struct header header,
                                    struct binary_array *array)
{
    for (size_t done = 0; done < array->count;) {
        size_t length;
        const char *record = next_record(file, &length);
        if (!record || !length || !header.value_bytes || length % header.value_bytes != 0)
            return false;
        size_t count = length / header.value_bytes;
        if (count > array->count - done)
            return false;

        if (header.type == TYPE_TEXT && done == 0)
            copy_word(array->first_word, record, header.value_bytes);
        for (size_t i = 0; array->values && i < count; i++)
            array->values[done + i] = decode_number(record + i * header.value_bytes, header);
        done += count;
    }
    return true;
}

static bool read_formatted_values(struct binary_file *file, struct header header,
                                  struct binary_array *array)
{
    for (size_t i = 0; i < array->count; i++) {
        const char *at = skip_blanks(file), *end = NULL;
        size_t length;
        if (array->values) {
            end = number_read(at, &array->values[i]);
        } else if (header.type == TYPE_LOGICAL) {
            end = *at == 'T' || *at == 'F' ? at + 1 : NULL;
        } else if (next_quoted(file, &length)) {
            end = file->at;
            if (i == 0)
                copy_word(array->first_word, at + 1, length);
        }
        if (!end)
            return false;
        file->at = end;
    }
    return true;
}

struct binary_file binary_open(const char *bytes, size_t size)
{
    return (struct binary_file){.at = bytes, .end = bytes + size, .is_formatted = *bytes != '\0'};
}

bool binary_recognise(const char *bytes, size_t size)
{
    struct binary_file file = binary_open(bytes, size);
    struct binary_array array;
    return read_header(&file, &array).type != TYPE_UNKNOWN;
}

int binary_next(struct binary_file *file, struct binary_array *array, struct error *err)
{
    if (file->is_formatted)
        skip_blanks(file);
    if (file->at == file->end)
        return 0;

    struct header header = read_header(file, array);
    size_t least_bytes = file->is_formatted || !header.value_bytes ? 2 : header.value_bytes;
    bool is_sound =
        header.type != TYPE_UNKNOWN && array->count <= (size_t)(file->end - file->at) / least_bytes;
    if (is_sound && array->count > 8 * (size_t)LIMIT_GRID_CELLS)
        return error_set(err, ERROR_TOO_LARGE, "",
                         "%s has more than %zu values, which is the limit.", array->name,
                         8 * (size_t)LIMIT_GRID_CELLS);

    if (is_sound && header.type <= TYPE_DOUBLE)
        array->values = NEW(double, array->count);
    if (is_sound)
        is_sound = file->is_formatted ? read_formatted_values(file, header, array)
                                      : read_unformatted_values(file, header, array);
    if (is_sound)
        return 1;
    free(array->values);
    array->values = NULL;
    return error_set(err, ERROR_INVALID, "",
                     "The file is cut short or damaged%s%s. Copy it again, as binary data.",
                     *array->name ? " in " : "", array->name);
}
