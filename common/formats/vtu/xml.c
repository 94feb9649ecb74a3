/* Reading the XML of a VTU file with Expat. */
#include "formats/vtu/xml.h"

#include "base/memory.h"
#include "formats/limits.h"
#include "text/number.h"

#include <expat.h>
#include <string.h>

enum { MAX_PIECES_IN_FILE = 100000, CHUNK = 1 << 28 };

struct walk {
    XML_Parser parser;
    struct vtu_file *file;
    const char *bytes;
    int depth, entry_depth;
    enum vtu_place place;
    struct vtu_entry *entry; /* The one that is open. */
    bool has_failed;
    struct error *err;
};

static void stop(struct walk *walk, enum error_code code, const char *format, const char *detail)
{
    if (!walk->has_failed) {
        char *message = memory_format(format, detail);
        error_fill(walk->err, code, "", "Line %lu: %s", XML_GetCurrentLineNumber(walk->parser),
                   message);
        free(message);
    }
    walk->has_failed = true;
    XML_StopParser(walk->parser, XML_FALSE);
}

static const char *attribute(const char **attributes, const char *name, const char *fallback)
{
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return attributes[1];
    return fallback;
}

static int64_t count_attribute(struct walk *walk, const char **attributes, const char *name,
                               const char *fallback, int64_t most)
{
    const char *text = attribute(attributes, name, fallback);
    int64_t value = 0;
    if (!number_read_integer(text + strspn(text, " "), &value) || value < 0)
        stop(walk, ERROR_INVALID, "%s must be a whole number.", name);
    else if (value > most)
        stop(walk, ERROR_TOO_LARGE, "%s is past the limit.", name);
    return walk->has_failed ? 0 : value;
}

/* What to say of a VTK file of another type. Each text has a place for the type. */
static const char *advice_for(const char *type)
{
    static const struct {
        const char *type, *advice;
    } others[] = {
        {"PUnstructuredGrid",
         "The file is a VTK \"%.40s\" (.pvtu), which only lists its pieces. Open it in ParaView, "
         "apply Clean to Grid, and save the result as one .vtu file."},
        {"Collection", "The file is a VTK \"%.40s\" (.pvd), which only lists other files. Name one "
                       "of its .vtu files."},
        {"vtkMultiBlockDataSet",
         "The file is a \"%.40s\" (.vtm), which only lists its blocks. Open it in ParaView, apply "
         "Merge Blocks, and save the result as a .vtu file."},
    };
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (strcmp(type, others[i].type) == 0)
            return others[i].advice;
    return "The file holds a VTK \"%.40s\", as .vti, .vtr, .vts and .vtp files do. Save it as one "
           "unstructured grid (.vtu); in ParaView, apply Append Datasets first.";
}

static void open_file(struct walk *walk, const char **attributes)
{
    static const char *const compressors[] = {[PACKING_NONE] = "",
                                              [PACKING_ZLIB] = "vtkZLibDataCompressor",
                                              [PACKING_XZ] = "vtkLZMADataCompressor",
                                              [PACKING_LZ4] = "vtkLZ4DataCompressor"};
    struct vtu_file *file = walk->file;
    const char *type = attribute(attributes, "type", "");
    if (strcmp(type, "UnstructuredGrid") != 0)
        stop(walk, ERROR_INVALID, advice_for(type), type);
    file->is_big_endian = strcmp(attribute(attributes, "byte_order", ""), "BigEndian") == 0;
    file->header_width = strstr(attribute(attributes, "header_type", ""), "64") ? 8 : 4;
    const char *compressor = attribute(attributes, "compressor", "");
    for (size_t c = 0; c < COUNT_OF(compressors); c++)
        if (strcmp(compressor, compressors[c]) == 0)
            file->packing = (enum packing)c;
    if (*compressor && !file->packing)
        stop(walk, ERROR_INVALID, "%.40s is not supported. Save the file with zlib.", compressor);
}

static void open_piece(struct walk *walk, const char **attributes)
{
    struct vtu_file *file = walk->file;
    if (file->piece_count == MAX_PIECES_IN_FILE)
        stop(walk, ERROR_TOO_LARGE, "The number of %ss is past the limit.", "piece");
    file->pieces = memory_reserve(file->pieces, &file->piece_capacity, file->piece_count + 1,
                                  sizeof *file->pieces);
    struct vtu_piece *piece = memset(&file->pieces[file->piece_count++], 0, sizeof *piece);
    piece->point_count = count_attribute(walk, attributes, "NumberOfPoints", "", LIMIT_NODES);
    piece->cell_count = count_attribute(walk, attributes, "NumberOfCells", "", LIMIT_CELLS);
}

/* Arrays of strings and bits are passed over, and so is point data past the limits. */
static void open_entry(struct walk *walk, const char **attributes)
{
    const char *type = attribute(attributes, "type", ""), *name = attribute(attributes, "Name", "");
    const char *format = attribute(attributes, "format", "ascii");
    long bits = strtol(type + strcspn(type, "123456789"), NULL, 10);
    if (!strchr("FIU", *type) ||
        (bits != 32 && bits != 64 && (*type == 'F' || (bits != 8 && bits != 16))))
        return;
    struct vtu_piece *piece = &walk->file->pieces[walk->file->piece_count - 1];
    if (walk->place == PLACE_POINT_DATA) {
        if (piece->point_data_count == LIMIT_ARRAYS || strlen(name) > LIMIT_NAME)
            return;
        piece->point_data_count++;
    }
    if (piece->entry_count > piece->point_data_count + LIMIT_ARRAYS + 8 ||
        strlen(name) > LIMIT_NAME)
        stop(walk, ERROR_TOO_LARGE, "The number of %ss, or a name's length, is past the limit.",
             "array");
    struct vtu_entry entry = {memory_copy_text(name), walk->place, .kind = *type,
                              .width = (int)bits / 8};
    entry.format = strcasecmp(format, "appended") == 0 ? VTU_APPENDED
                   : strcasecmp(format, "binary") == 0 ? VTU_BASE64
                                                       : VTU_ASCII;
    entry.components = (int)count_attribute(walk, attributes, "NumberOfComponents", "1", 1 << 20);
    entry.offset = count_attribute(walk, attributes, "offset", "0", INT64_MAX);
    piece->entries = memory_reserve(piece->entries, &piece->entry_capacity, piece->entry_count + 1,
                                    sizeof entry);
    piece->entries[piece->entry_count] = entry;
    walk->entry = &piece->entries[piece->entry_count++];
    walk->entry_depth = walk->depth;
}

/* Raw data is not XML, so the parser must not see it. */
static void open_appended(struct walk *walk, const char **attributes)
{
    struct vtu_file *file = walk->file;
    const char *after =
        walk->bytes + XML_GetCurrentByteIndex(walk->parser) + XML_GetCurrentByteCount(walk->parser);
    const char *mark = memchr(after, '_', (size_t)(file->end - after));
    file->appended = mark ? mark + 1 : file->end;
    file->is_appended_base64 = strcmp(attribute(attributes, "encoding", ""), "base64") == 0;
    XML_StopParser(walk->parser, XML_FALSE);
}

static void open_element(void *context, const char *name, const char **attributes)
{
    static const char *const places[] = {[PLACE_POINTS] = "Points",
                                         [PLACE_CELLS] = "Cells",
                                         [PLACE_CELL_DATA] = "CellData",
                                         [PLACE_POINT_DATA] = "PointData"};
    struct walk *walk = context;
    if (++walk->depth > LIMIT_XML_DEPTH)
        stop(walk, ERROR_TOO_LARGE, "The nesting of %s is past the limit.", "XML elements");
    else if (walk->depth == 1)
        open_file(walk, attributes);
    else if (walk->depth == 2 && strcmp(name, "AppendedData") == 0)
        open_appended(walk, attributes);
    else if (walk->depth == 3 && strcmp(name, "Piece") == 0)
        open_piece(walk, attributes);
    else if (walk->depth == 5 && walk->place && walk->file->piece_count &&
             strcmp(name, "DataArray") == 0)
        open_entry(walk, attributes);
    if (walk->depth == 4) {
        walk->place = PLACE_OTHER;
        for (size_t p = PLACE_POINTS; p < COUNT_OF(places); p++)
            if (strcmp(name, places[p]) == 0)
                walk->place = (enum vtu_place)p;
    }
}

static void close_element(void *context, const char *name)
{
    struct walk *walk = context;
    (void)name;
    if (walk->depth-- == walk->entry_depth)
        walk->entry = NULL;
}

static void add_text(void *context, const char *text, int length)
{
    struct walk *walk = context;
    struct vtu_entry *entry = walk->entry;
    if (!entry || walk->depth != walk->entry_depth)
        return;
    entry->text = memory_reserve(entry->text, &entry->capacity, entry->length + length + 1, 1);
    memcpy(entry->text + entry->length, text, (size_t)length);
    entry->length += (size_t)length;
    entry->text[entry->length] = '\0';
}

/* With no document type there are no entities, to expand or to fetch. */
static void refuse_doctype(void *context, const char *name, const char *system, const char *public,
                           int has_subset)
{
    (void)name, (void)system, (void)public;
    if (has_subset)
        stop(context, ERROR_INVALID, "A VTU file has no %s of its own. Remove it.", "DOCTYPE");
}

int vtu_parse(struct vtu_file *file, const char *bytes, size_t size, struct error *err)
{
    struct walk walk = {XML_ParserCreate("UTF-8"), file, bytes, .err = err};
    file->end = bytes + size;
    XML_SetUserData(walk.parser, &walk);
    XML_SetElementHandler(walk.parser, open_element, close_element);
    XML_SetCharacterDataHandler(walk.parser, add_text);
    XML_SetStartDoctypeDeclHandler(walk.parser, refuse_doctype);
    bool is_sound = true;
    for (size_t done = 0; is_sound && done < size; done += CHUNK)
        is_sound =
            XML_Parse(walk.parser, bytes + done, size - done > CHUNK ? CHUNK : (int)(size - done),
                      size - done <= CHUNK);
    if (!is_sound && !file->appended)
        stop(&walk, ERROR_INVALID, "The XML is damaged or cut short (%s). Save the file again.",
             XML_ErrorString(XML_GetErrorCode(walk.parser)));
    XML_ParserFree(walk.parser);
    return walk.has_failed ? -1 : 0;
}

void vtu_clear(struct vtu_file *file)
{
    for (struct vtu_piece *p = file->pieces; p && p < file->pieces + file->piece_count; p++) {
        for (size_t e = 0; e < p->entry_count; e++) {
            free(p->entries[e].name);
            free(p->entries[e].text);
        }
        free(p->entries);
    }
    free(file->pieces);
}
