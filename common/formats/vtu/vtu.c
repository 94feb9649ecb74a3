/* The points, cells and arrays of a VTU file. */
#include "formats/vtu/vtu.h"

#include "base/memory.h"
#include "formats/limits.h"
#include "formats/vtu/cells.h"
#include "formats/vtu/xml.h"

#include <math.h>
#include <string.h>

enum { MAX_COMPONENTS = 9 };

/* A piece that is being read. */
struct reading {
    struct vtu_file *file;
    const struct vtu_piece *piece;
    struct raw_mesh *raw;
    size_t first_point; /* Of the piece's, in the raw mesh. */
    struct error *err;
};

/* Rows of unequal length, as VTK stores them: one list of values, and where each row ends. */
struct rows {
    double *ends, *values;
    size_t length;
};

static const struct vtu_entry *find_entry(const struct vtu_piece *piece, enum vtu_place place,
                                          const char *name)
{
    for (size_t e = 0; e < piece->entry_count; e++)
        if (piece->entries[e].place == place &&
            (place == PLACE_POINTS || strcasecmp(piece->entries[e].name, name) == 0))
            return &piece->entries[e];
    return NULL;
}

static double *read_entry(const struct reading *in, enum vtu_place place, const char *name,
                          size_t count)
{
    const struct vtu_entry *entry = find_entry(in->piece, place, name);
    if (entry)
        return vtu_values(in->file, entry, count, in->err);
    error_fill(in->err, ERROR_INVALID, "", "The array \"%s\" is missing. Save the file again.",
               name);
    return NULL;
}

static int read_points(const struct reading *in)
{
    struct raw_mesh *raw = in->raw;
    size_t count = (size_t)in->piece->point_count;
    double *values = read_entry(in, PLACE_POINTS, "Points", 3 * count);
    int status = values ? raw_reserve_points(raw, count, in->err) : -1;
    for (size_t i = 0; !status && i < 3 * count; i++) {
        raw->points[raw->point_count + i / 3][i % 3] = values[i];
        if (!isfinite(values[i]))
            status = error_set(in->err, ERROR_INVALID, "", "Point %zu is not finite.", i / 3);
    }
    free(values);
    if (status)
        return -1;

    const struct vtu_entry *entry = find_entry(in->piece, PLACE_POINTS, "Points");
    raw->is_single_precision |= entry->kind == 'F' && entry->width == 4;
    raw->point_count += count;
    return 0;
}

static bool is_index(double value)
{
    return value >= 0 && value < 1e12 && value == rint(value);
}

/* An end of -1, which a cell that is no polyhedron has among the faces, becomes an empty row. */
static int read_rows(const struct reading *in, const char *ends_name, const char *values_name,
                     size_t count, struct rows *rows)
{
    rows->ends = read_entry(in, PLACE_CELLS, ends_name, count);
    if (!rows->ends)
        return -1;
    for (size_t r = 0; r < count; r++) {
        if (rows->ends[r] == -1)
            rows->ends[r] = (double)rows->length;
        if (!is_index(rows->ends[r]) || rows->ends[r] < (double)rows->length)
            return error_set(in->err, ERROR_INVALID, "",
                             "The offset of cell %zu is damaged, in \"%s\".", r, ends_name);
        rows->length = (size_t)rows->ends[r];
    }
    rows->values = read_entry(in, PLACE_CELLS, values_name, rows->length);
    return rows->values ? 0 : -1;
}

static const double *get_row(const struct rows *rows, size_t row, size_t *length)
{
    size_t start = row ? (size_t)rows->ends[row - 1] : 0;
    *length = (size_t)rows->ends[row] - start;
    return rows->values + start;
}

static void rows_clear(struct rows *rows)
{
    free(rows->ends);
    free(rows->values);
}

/* VTK used to write each polyhedron's stream of faces. Now it writes one list of all faces, and for
 * each cell the numbers of its own. */
struct polyhedra {
    struct rows of_cell; /* Streams, or numbers of faces. */
    struct rows faces;   /* Empty with streams. */
};

static int read_polyhedra(const struct reading *in, struct polyhedra *polyhedra)
{
    size_t cell_count = (size_t)in->piece->cell_count, face_count = 0;
    struct rows *of_cell = &polyhedra->of_cell;
    if (!find_entry(in->piece, PLACE_CELLS, "polyhedron_to_faces"))
        return read_rows(in, "faceoffsets", "faces", cell_count, of_cell);

    if (read_rows(in, "polyhedron_offsets", "polyhedron_to_faces", cell_count, of_cell))
        return -1;
    for (size_t i = 0; i < of_cell->length; i++) {
        if (!is_index(of_cell->values[i]))
            return error_set(in->err, ERROR_INVALID, "",
                             "The array \"polyhedron_to_faces\" is damaged. Save the file again.");
        if (of_cell->values[i] >= (double)face_count)
            face_count = (size_t)of_cell->values[i] + 1;
    }
    return read_rows(in, "face_offsets", "face_connectivity", face_count, &polyhedra->faces);
}

static int add_polyhedron(const struct reading *in, struct polyhedra *polyhedra, size_t cell)
{
    if (!polyhedra->of_cell.ends && read_polyhedra(in, polyhedra))
        return -1;
    size_t count, length = 1, corner_count;
    const double *own = get_row(&polyhedra->of_cell, cell, &count);
    if (!polyhedra->faces.ends)
        return vtk_add_polyhedron(in->raw, own, count, in->first_point, in->err);

    double stream[LIMIT_POLYHEDRON_ENTRIES];
    stream[0] = (double)count;
    for (size_t f = 0; f < count; f++) {
        const double *corners = get_row(&polyhedra->faces, (size_t)own[f], &corner_count);
        if (length + 1 + corner_count > LIMIT_POLYHEDRON_ENTRIES)
            return vtk_refuse_polyhedron(in->raw->element_count, ERROR_TOO_LARGE, in->err);
        stream[length] = (double)corner_count;
        memcpy(stream + length + 1, corners, corner_count * sizeof *stream);
        length += 1 + corner_count;
    }
    return vtk_add_polyhedron(in->raw, stream, length, in->first_point, in->err);
}

static int read_cells(const struct reading *in)
{
    size_t count = (size_t)in->piece->cell_count;
    struct rows cells = {0};
    struct polyhedra polyhedra = {0};
    double *types = NULL;
    if (read_rows(in, "offsets", "connectivity", count, &cells) == 0)
        types = read_entry(in, PLACE_CELLS, "types", count);

    int status = types ? 0 : -1;
    for (size_t c = 0; !status && c < count; c++) {
        size_t node_count;
        const double *nodes = get_row(&cells, c, &node_count);
        if (types[c] == VTK_POLYHEDRON)
            status = add_polyhedron(in, &polyhedra, c);
        else
            status = vtk_add_cell(in->raw, types[c], nodes, node_count, in->first_point, in->err);
    }
    free(types);
    rows_clear(&cells);
    rows_clear(&polyhedra.of_cell);
    rows_clear(&polyhedra.faces);
    return status;
}

/* The values belong to `count` elements or points, from `first`. */
static int read_array(const struct reading *in, const struct vtu_entry *entry, size_t first,
                      size_t count)
{
    size_t width = (size_t)entry->components;
    if (width < 1 || width > MAX_COMPONENTS)
        return 0;
    double *values = vtu_values(in->file, entry, count * width, in->err);
    struct raw_array *array = NULL;
    if (values && entry->place == PLACE_POINT_DATA)
        array = raw_claim_point_array(in->raw, entry->name, entry->components, in->err);
    else if (values)
        array = raw_claim_array(in->raw, entry->name, entry->components, in->err);

    if (array) {
        raw_array_reserve(array, count);
        memcpy(array->values + array->count * width, values, count * width * sizeof *values);
        for (size_t i = 0; i < count; i++)
            array->elements[array->count++] = (int)(first + i);
    }
    free(values);
    return array ? 0 : -1;
}

static int read_piece(const struct reading *in)
{
    const struct vtu_piece *piece = in->piece;
    size_t first_cell = in->raw->element_count;
    if (read_points(in) || read_cells(in))
        return -1;
    for (size_t e = 0; e < piece->entry_count; e++)
        if (piece->entries[e].place == PLACE_CELL_DATA &&
            read_array(in, &piece->entries[e], first_cell, (size_t)piece->cell_count))
            return -1;
    return 0;
}

/* Point data is mostly another program's results. It is read last, and left out if it is damaged or
 * past a limit, so that it never makes a mesh unusable. */
static void read_point_data(struct vtu_file *file, struct raw_mesh *raw)
{
    struct error ignored;
    struct reading in = {.file = file, .raw = raw, .err = &ignored};
    for (size_t p = 0; p < file->piece_count; p++) {
        const struct vtu_piece *piece = &file->pieces[p];
        if (!piece->cell_count)
            continue;
        for (size_t e = 0; e < piece->entry_count; e++)
            if (piece->entries[e].place == PLACE_POINT_DATA)
                read_array(&in, &piece->entries[e], in.first_point, (size_t)piece->point_count);
        in.first_point += (size_t)piece->point_count;
    }
}

int vtu_read(const char *bytes, size_t size, struct raw_mesh *raw, struct error *err)
{
    struct vtu_file file = {0};
    int status = vtu_parse(&file, bytes, size, err);
    for (size_t p = 0; !status && p < file.piece_count; p++)
        if (file.pieces[p].cell_count)
            status =
                read_piece(&(struct reading){&file, &file.pieces[p], raw, raw->point_count, err});
    if (!status)
        read_point_data(&file, raw);
    vtu_clear(&file);
    return status;
}
