/* The arrays that a legacy VTK file gives for its points and its cells. */
#include "base/memory.h"
#include "formats/vtk/sections.h"

#include <stdio.h>
#include <string.h>

/* An array with more components than a tensor is passed over. */
enum { MAX_COMPONENTS = 9 };

/* The bit of the array vtkGhostType that marks a blanked cell. */
enum { HIDDEN_CELL = 32 };

struct attributes {
    struct vtk_scanner *scanner;
    struct raw_mesh *raw; /* NULL to keep nothing. */
    bool is_on_points;
    size_t count; /* Of the points or the cells. */
};

struct array_header {
    char name[LIMIT_NAME + 1], type[LIMIT_NAME + 1];
    size_t components, tuples;
};

static void take_word(struct vtk_scanner *scanner, char word[LIMIT_NAME + 1])
{
    snprintf(word, LIMIT_NAME + 1, "%s", vtk_scan_word(scanner));
}

static int check_blanking(const double flags[], size_t count, struct error *err)
{
    for (size_t c = 0; c < count; c++)
        if (flags[c] >= 0 && flags[c] < 256 && (int)flags[c] & HIDDEN_CELL)
            return error_set(err, ERROR_INVALID, "",
                             "Cell %zu is blanked. Apply ParaView's Clean to Grid or Threshold "
                             "filter to keep the visible cells, and save the result.",
                             c);
    return 0;
}

static int keep_array(const struct attributes *attributes, const struct array_header *header,
                      const double values[])
{
    struct error *err = attributes->scanner->err;
    int components = (int)header->components;
    if (strcmp(header->name, "vtkGhostType") == 0)
        return attributes->is_on_points ? 0 : check_blanking(values, header->tuples, err);

    struct raw_array *array =
        attributes->is_on_points
            ? raw_claim_point_array(attributes->raw, header->name, components, err)
            : raw_claim_array(attributes->raw, header->name, components, err);
    if (!array)
        return -1;
    array->count = 0; /* Of two with one name, the later stays. */
    raw_array_reserve(array, header->tuples);
    memcpy(array->values, values, header->tuples * header->components * sizeof *values);
    for (size_t i = 0; i < header->tuples; i++)
        array->elements[array->count++] = (int)i;
    return 0;
}

static int read_array(const struct attributes *attributes, const struct array_header *header)
{
    bool is_wanted = attributes->raw && header->tuples == attributes->count && header->tuples > 0 &&
                     header->components > 0 && header->components <= MAX_COMPONENTS &&
                     !vtk_type_is_text(header->type);
    if (!is_wanted)
        return vtk_scan_skip_array(attributes->scanner, header->type, header->tuples,
                                   header->components);

    double *values =
        vtk_scan_array(attributes->scanner, header->type, header->tuples, header->components);
    int status = values ? keep_array(attributes, header, values) : -1;
    free(values);
    return status;
}

/* FIELD name count, and for each array: name components tuples type. */
static int read_field(const struct attributes *attributes)
{
    struct vtk_scanner *scanner = attributes->scanner;
    size_t array_count;
    vtk_scan_word(scanner);
    if (vtk_scan_count(scanner, &array_count))
        return -1;

    for (size_t a = 0; a < array_count; a++) {
        if (vtk_scan_keyword(scanner, "NULL_ARRAY"))
            continue;
        struct array_header header;
        take_word(scanner, header.name);
        if (vtk_scan_count(scanner, &header.components) || vtk_scan_count(scanner, &header.tuples))
            return -1;
        take_word(scanner, header.type);
        if (read_array(attributes, &header))
            return -1;
    }
    return 0;
}

int vtk_skip_field(struct vtk_scanner *scanner)
{
    return read_field(&(struct attributes){.scanner = scanner});
}

/* KEYWORD name type; and for SCALARS perhaps a number of components and a LOOKUP_TABLE's name. */
static int read_typed_attribute(const struct attributes *attributes, size_t components,
                                bool is_scalars)
{
    struct vtk_scanner *scanner = attributes->scanner;
    struct array_header header = {.components = components, .tuples = attributes->count};
    take_word(scanner, header.name);
    take_word(scanner, header.type);
    if (is_scalars && vtk_scan_line_continues(scanner) &&
        vtk_scan_count(scanner, &header.components))
        return -1;
    if (is_scalars && vtk_scan_keyword(scanner, "LOOKUP_TABLE"))
        vtk_scan_word(scanner);
    return read_array(attributes, &header);
}

/* KEYWORD name count, and then that many groups of colours or texture coordinates. Colours are
 * bytes in a binary file. */
static int skip_graphics(struct vtk_scanner *scanner, size_t group_size, bool names_type)
{
    size_t count;
    vtk_scan_word(scanner);
    if (vtk_scan_count(scanner, &count))
        return -1;
    const char *type = names_type ? vtk_scan_word(scanner) : "unsigned_char";
    return vtk_scan_skip_array(scanner, type, group_size, count);
}

static int read_attribute(const struct attributes *attributes)
{
    static const struct {
        const char *keyword;
        size_t components;
    } plain[] = {{"VECTORS", 3},    {"NORMALS", 3},      {"TENSORS", 9},   {"TENSORS6", 6},
                 {"GLOBAL_IDS", 1}, {"PEDIGREE_IDS", 1}, {"EDGE_FLAGS", 1}};
    struct vtk_scanner *scanner = attributes->scanner;

    if (vtk_scan_keyword(scanner, "SCALARS"))
        return read_typed_attribute(attributes, 1, true);
    if (vtk_scan_keyword(scanner, "FIELD"))
        return read_field(attributes);
    for (size_t p = 0; p < COUNT_OF(plain); p++)
        if (vtk_scan_keyword(scanner, plain[p].keyword))
            return read_typed_attribute(attributes, plain[p].components, false);

    if (vtk_scan_keyword(scanner, "COLOR_SCALARS"))
        return skip_graphics(scanner, attributes->count, false);
    if (vtk_scan_keyword(scanner, "LOOKUP_TABLE"))
        return skip_graphics(scanner, 4, false);
    if (vtk_scan_keyword(scanner, "TEXTURE_COORDINATES"))
        return skip_graphics(scanner, attributes->count, true);
    vtk_scan_word(scanner);
    return vtk_scan_refuse(scanner, "a keyword, such as CELL_DATA, SCALARS or FIELD");
}

/* After POINT_DATA or CELL_DATA. */
static int begin_section(struct attributes *attributes, struct raw_mesh *raw, bool is_on_points)
{
    attributes->raw = raw;
    attributes->is_on_points = is_on_points;
    if (vtk_scan_count(attributes->scanner, &attributes->count))
        return -1;
    if (attributes->count == (is_on_points ? raw->point_count : raw->element_count))
        return 0;
    return vtk_scan_refuse(attributes->scanner, is_on_points ? "POINT_DATA for each of the points"
                                                             : "CELL_DATA for each of the cells");
}

static bool is_at_end(const struct vtk_scanner *scanner)
{
    return scanner->at + strspn(scanner->at, " \t\r\n") >= scanner->end;
}

int vtk_read_attributes(struct vtk_scanner *scanner, struct raw_mesh *raw)
{
    struct attributes attributes = {.scanner = scanner};
    int status = 0;
    while (!status && !is_at_end(scanner)) {
        if (vtk_scan_keyword(scanner, "POINT_DATA"))
            status = begin_section(&attributes, raw, true);
        else if (vtk_scan_keyword(scanner, "CELL_DATA"))
            status = begin_section(&attributes, raw, false);
        else
            status = read_attribute(&attributes);
    }
    return status;
}
