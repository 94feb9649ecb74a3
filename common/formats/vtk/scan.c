/* Scanning a legacy VTK file. */
#include "formats/vtk/scan.h"

#include "base/memory.h"
#include "formats/binary.h"
#include "text/number.h"
#include "text/words.h"

#include <ctype.h>
#include <math.h>

static const char spaces[] = " \t\r\n";

/* VTK writes a long with 8 bytes, as on 64-bit Unix, and a vtkIdType with 4. */
static const struct number_type {
    const char *names;
    enum binary_kind kind;
    int width;
} number_types[] = {
    {"char signed_char vtktypeint8", BINARY_SIGNED, 1},
    {"short vtktypeint16", BINARY_SIGNED, 2},
    {"int vtkidtype vtktypeint32", BINARY_SIGNED, 4},
    {"long vtktypeint64", BINARY_SIGNED, 8},
    {"unsigned_char vtktypeuint8 bit", BINARY_UNSIGNED, 1},
    {"unsigned_short vtktypeuint16", BINARY_UNSIGNED, 2},
    {"unsigned_int vtktypeuint32", BINARY_UNSIGNED, 4},
    {"unsigned_long vtktypeuint64", BINARY_UNSIGNED, 8},
    {"float vtktypefloat32", BINARY_FLOAT, 4},
    {"double vtktypefloat64", BINARY_FLOAT, 8},
};

int vtk_scan_refuse(const struct vtk_scanner *scanner, const char *expected)
{
    size_t line = 1;
    for (const char *at = scanner->start; at < scanner->at; at++)
        line += *at == '\n';
    size_t byte = (size_t)(scanner->at - scanner->start);
    return error_set(
        scanner->err, ERROR_INVALID, "",
        "%s %zu: Expected %s. The file is damaged or cut short; copy or save it again.",
        scanner->is_binary ? "Byte" : "Line", scanner->is_binary ? byte : line, expected);
}

const char *vtk_scan_word(struct vtk_scanner *scanner)
{
    const char *at = scanner->at + strspn(scanner->at, spaces);
    size_t length = 0;
    for (; *at && !strchr(spaces, *at); at++) {
        char letter = *at;
        if (letter == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
            letter = (char)strtol((char[]){at[1], at[2], '\0'}, NULL, 16);
            at += 2;
        }
        if (length < LIMIT_NAME)
            scanner->word[length++] = letter;
    }
    scanner->word[length] = '\0';
    scanner->at = at;
    return scanner->word;
}

bool vtk_scan_keyword(struct vtk_scanner *scanner, const char *keyword)
{
    const char *at = scanner->at + strspn(scanner->at, spaces);
    size_t length = strlen(keyword);
    if (strncasecmp(at, keyword, length) != 0 || !strchr(spaces, at[length]))
        return false;
    scanner->at = at + length;
    return true;
}

bool vtk_scan_line_continues(const struct vtk_scanner *scanner)
{
    char next = scanner->at[strspn(scanner->at, " \t\r")];
    return next && next != '\n';
}

void vtk_scan_skip_line(struct vtk_scanner *scanner)
{
    const char *line_end = memchr(scanner->at, '\n', (size_t)(scanner->end - scanner->at));
    scanner->at = line_end ? line_end + 1 : scanner->end;
}

int vtk_scan_count(struct vtk_scanner *scanner, size_t *count)
{
    int64_t value = 0;
    const char *end = number_read_integer(vtk_scan_word(scanner), &value);
    *count = 0;
    if (!end || *end || value < 0 || value > INT32_MAX)
        return vtk_scan_refuse(scanner, "a count");
    *count = (size_t)value;
    return 0;
}

int vtk_scan_text_numbers(struct vtk_scanner *scanner, size_t count, double values[])
{
    for (size_t i = 0; i < count; i++) {
        scanner->at += strspn(scanner->at, spaces);
        const char *end = number_read(scanner->at, &values[i]);
        const char *word = scanner->at + (*scanner->at == '-');
        if (!end && (strncasecmp(word, "nan", 3) == 0 || strncasecmp(word, "inf", 3) == 0)) {
            values[i] = NAN;
            end = word + strcspn(word, spaces);
        }
        if (!end || !strchr(spaces, *end))
            return vtk_scan_refuse(scanner, "a number");
        scanner->at = end;
    }
    return 0;
}

static const struct number_type *find_number_type(const char *type)
{
    char lower[32] = "";
    for (size_t i = 0; type[i] && i + 1 < sizeof lower; i++)
        lower[i] = (char)tolower((unsigned char)type[i]);
    for (size_t t = 0; t < COUNT_OF(number_types); t++)
        if (words_hold(number_types[t].names, lower))
            return &number_types[t];
    return NULL;
}

/* A METADATA block ends at a blank line, but a component that has no name also has one. */
static void skip_metadata(struct vtk_scanner *scanner, size_t components)
{
    if (!vtk_scan_keyword(scanner, "METADATA"))
        return;
    vtk_scan_skip_line(scanner);
    while (vtk_scan_line_continues(scanner)) {
        size_t lines = vtk_scan_keyword(scanner, "COMPONENT_NAMES") ? 1 + components : 1;
        for (size_t l = 0; l < lines && scanner->at < scanner->end; l++)
            vtk_scan_skip_line(scanner);
    }
}

static void take_binary(struct vtk_scanner *scanner, const struct number_type *type, bool is_bits,
                        size_t count, double values[])
{
    struct binary_type stored = {.kind = type->kind, .width = type->width, .is_big_endian = true};
    for (size_t i = 0; i < count; i++) {
        if (is_bits)
            values[i] = (unsigned char)scanner->at[i / 8] >> (7 - i % 8) & 1;
        else
            values[i] = binary_number(scanner->at + i * type->width, stored);
    }
}

double *vtk_scan_array(struct vtk_scanner *scanner, const char *type_name, size_t tuples,
                       size_t components)
{
    size_t count = tuples * components;
    const struct number_type *type = find_number_type(type_name);
    if (!type) {
        vtk_scan_refuse(scanner, "a type of number, such as float or double");
        return NULL;
    }
    if (count > LIMIT_ARRAY_VALUES) {
        error_fill(scanner->err, ERROR_TOO_LARGE, "",
                   "An array has more than %d values, which is the limit.", LIMIT_ARRAY_VALUES);
        return NULL;
    }

    bool is_bits = strcasecmp(type_name, "bit") == 0;
    size_t least_bytes = count;
    if (scanner->is_binary) {
        vtk_scan_skip_line(scanner);
        least_bytes = is_bits ? (count + 7) / 8 : count * type->width;
    }
    if (least_bytes > (size_t)(scanner->end - scanner->at)) {
        vtk_scan_refuse(scanner, "more values than the rest of the file holds");
        return NULL;
    }

    double *values = NEW(double, count);
    if (scanner->is_binary) {
        take_binary(scanner, type, is_bits, count, values);
        scanner->at += least_bytes;
    } else if (vtk_scan_text_numbers(scanner, count, values)) {
        free(values);
        return NULL;
    }
    skip_metadata(scanner, components);
    return values;
}

bool vtk_type_is_text(const char *type)
{
    return strcasecmp(type, "string") == 0 || strcasecmp(type, "utf8_string") == 0;
}

/* A binary string follows its length, whose first two bits say how many bytes that length takes. */
static int skip_binary_string(struct vtk_scanner *scanner)
{
    static const size_t widths[4] = {8, 4, 2, 1};
    size_t left = (size_t)(scanner->end - scanner->at);
    size_t width = widths[(unsigned char)*scanner->at >> 6];
    size_t length = (unsigned char)*scanner->at & 0x3f;
    for (size_t b = 1; b < width && b < left; b++)
        length = length << 8 | (unsigned char)scanner->at[b];
    if (width + length > left)
        return vtk_scan_refuse(scanner, "a string");
    scanner->at += width + length;
    return 0;
}

int vtk_scan_skip_array(struct vtk_scanner *scanner, const char *type, size_t tuples,
                        size_t components)
{
    if (!vtk_type_is_text(type)) {
        double *values = vtk_scan_array(scanner, type, tuples, components);
        int status = values ? 0 : -1;
        free(values);
        return status;
    }

    vtk_scan_skip_line(scanner);
    for (size_t i = 0; i < tuples * components; i++) {
        if (scanner->at == scanner->end)
            return vtk_scan_refuse(scanner, "a string");
        if (!scanner->is_binary)
            vtk_scan_skip_line(scanner);
        else if (skip_binary_string(scanner))
            return -1;
    }
    skip_metadata(scanner, components);
    return 0;
}
