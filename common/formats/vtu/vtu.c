/* The points, cells and cell arrays of a VTU file. */
#include "formats/vtu/vtu.h"

#include "base/memory.h"
#include "formats/duplicates.h"
#include "formats/vtu/xml.h"

#include <math.h>
#include <string.h>

enum { VTK_POLYGON = 7, VTK_PIXEL = 8, VTK_VOXEL = 11, MAX_COMPONENTS = 9 };

/* VTK's numbers for each shape. In the curved ones the corners come first. */
static const unsigned char vtk_types[ELEMENT_SHAPE_COUNT][8] = {
    [ELEMENT_POINT] = {1, 2},
    [ELEMENT_LINE] = {3, 21, 35, 68, 75},
    [ELEMENT_TRIANGLE] = {5, 22, 34, 69, 76},
    [ELEMENT_QUADRILATERAL] = {9, VTK_PIXEL, 23, 28, 30, 70, 77},
    [ELEMENT_TETRAHEDRON] = {10, 24, 71, 78},
    [ELEMENT_PYRAMID] = {14, 27, 37, 74, 81},
    [ELEMENT_PRISM] = {13, 26, 31, 32, 73, 80},
    [ELEMENT_HEXAHEDRON] = {12, VTK_VOXEL, 25, 29, 33, 72, 79},
};

static int find_shape(double type, double node_count)
{
    if (type == VTK_POLYGON && (node_count == 3 || node_count == 4))
        return node_count == 3 ? ELEMENT_TRIANGLE : ELEMENT_QUADRILATERAL;
    for (size_t t = 0; t < sizeof *vtk_types; t++)
        for (int shape = 0; shape < ELEMENT_SHAPE_COUNT; shape++)
            if (type && vtk_types[shape][t] == type)
                return shape;
    return -1;
}

static double *read_entry(struct vtu_file *file, const struct vtu_piece *piece,
                          enum vtu_place place, const char *name, size_t count, struct error *err)
{
    for (size_t e = 0; e < piece->entry_count; e++)
        if (piece->entries[e].place == place &&
            (place == PLACE_POINTS || strcasecmp(piece->entries[e].name, name) == 0))
            return vtu_values(file, &piece->entries[e], count, err);
    error_fill(err, ERROR_INVALID, "", "The array \"%s\" is missing. Save the file again.", name);
    return NULL;
}

static int read_points(struct vtu_file *file, const struct vtu_piece *piece, struct raw_mesh *raw,
                       struct error *err)
{
    size_t count = (size_t)piece->point_count;
    double *values = read_entry(file, piece, PLACE_POINTS, "Points", 3 * count, err);
    int status = values ? raw_reserve_points(raw, count, err) : -1;
    for (size_t i = 0; !status && i < 3 * count; i++) {
        raw->points[raw->point_count + i / 3][i % 3] = values[i];
        if (!isfinite(values[i]))
            status = error_set(err, ERROR_INVALID, "", "Point %zu is not finite.", i / 3);
    }
    raw->point_count += status ? 0 : count;
    free(values);
    return status;
}

/* The piece's points are the last point_count of the mesh. */
static int add_cell(struct raw_mesh *raw, double type, const double nodes[], double node_count,
                    int64_t point_count, struct error *err)
{
    size_t id = raw->element_count;
    int shape = find_shape(type, node_count);
    if (shape < 0)
        return error_set(err, ERROR_INVALID, "",
                         "Cell %zu has VTK's type %g, which is not supported. Apply ParaView's "
                         "Tetrahedralize filter, and save the result.",
                         id, type);
    int corner_count = element_types[shape].corner_count;
    if (node_count < corner_count)
        return error_set(err, ERROR_INVALID, "", "Cell %zu has too few points for its type.", id);
    if (raw_reserve_elements(raw, 1, (size_t)corner_count, err))
        return -1;
    raw->is_curved |= node_count > corner_count && shape != ELEMENT_POINT;
    int *corners = raw_add_element(raw, shape, (int64_t)id);
    for (int c = 0; c < corner_count; c++) {
        /* Pixels and voxels list their corners row by row. */
        double node = nodes[(type == VTK_PIXEL || type == VTK_VOXEL) && c & 2 ? c ^ 1 : c];
        if (!(node >= 0 && node < point_count))
            return error_set(err, ERROR_INVALID, "",
                             "Cell %zu uses point %g, which does not exist.", id, node);
        corners[c] = (int)((int64_t)raw->point_count - point_count + (int64_t)node);
    }
    return 0;
}

static int read_cells(struct vtu_file *file, const struct vtu_piece *piece, struct raw_mesh *raw,
                      struct error *err)
{
    size_t count = (size_t)piece->cell_count;
    double *ends = read_entry(file, piece, PLACE_CELLS, "offsets", count, err), *nodes = NULL;
    double *types = ends ? read_entry(file, piece, PLACE_CELLS, "types", count, err) : NULL;
    int status = types ? 0 : -1;
    for (size_t c = 0; !status && c < count; c++)
        if (!(ends[c] >= (c ? ends[c - 1] : 0) && ends[c] < 1e12 && ends[c] == rint(ends[c])))
            status = error_set(err, ERROR_INVALID, "", "The offset of cell %zu is damaged.", c);
    if (!status && !(nodes = read_entry(file, piece, PLACE_CELLS, "connectivity",
                                        (size_t)ends[count - 1], err)))
        status = -1;
    for (size_t c = 0; !status && c < count; c++) {
        double start = c ? ends[c - 1] : 0;
        status = add_cell(raw, types[c], nodes + (size_t)start, ends[c] - start, piece->point_count,
                          err);
    }
    free(ends);
    free(types);
    free(nodes);
    return status;
}

/* The piece's cells are the last of the mesh. */
static int read_cell_data(struct vtu_file *file, const struct vtu_piece *piece,
                          const struct vtu_entry *entry, struct raw_mesh *raw, struct error *err)
{
    struct raw_array *array = raw_claim_array(raw, entry->name, entry->components, err);
    size_t count = (size_t)piece->cell_count, width = (size_t)entry->components;
    double *values = array ? vtu_values(file, entry, count * width, err) : NULL;
    if (!values)
        return -1;
    raw_array_reserve(array, count);
    memcpy(array->values + array->count * width, values, count * width * sizeof *values);
    for (size_t e = raw->element_count - count; e < raw->element_count; e++)
        array->elements[array->count++] = (int)e;
    free(values);
    return 0;
}

static int read_piece(struct vtu_file *file, const struct vtu_piece *piece, struct raw_mesh *raw,
                      struct error *err)
{
    if (read_points(file, piece, raw, err) || read_cells(file, piece, raw, err))
        return -1;
    for (size_t e = 0; e < piece->entry_count; e++) {
        const struct vtu_entry *entry = &piece->entries[e];
        if (entry->place == PLACE_CELL_DATA && entry->components >= 1 &&
            entry->components <= MAX_COMPONENTS && read_cell_data(file, piece, entry, raw, err))
            return -1;
    }
    return 0;
}

/* Pieces repeat the points on their seams, and some writers give each cell points of its own. */
static void merge_points(struct raw_mesh *raw, struct findings *findings)
{
    size_t merged;
    int *first = duplicates_find((const double *)raw->points, 3, raw->point_count, &merged);
    for (size_t c = 0; c < raw->corner_count; c++)
        raw->corners[c] = first[raw->corners[c]];
    if (merged)
        findings_warn(findings, "points_merged",
                      "Points at the same place are merged, so that their cells connect: %zu of "
                      "them.",
                      merged);
    free(first);
}

int vtu_read(const char *bytes, size_t size, struct raw_mesh *raw, struct findings *findings,
             struct error *err)
{
    struct vtu_file file = {0};
    int status = vtu_parse(&file, bytes, size, err);
    for (size_t p = 0; !status && p < file.piece_count; p++)
        if (file.pieces[p].cell_count)
            status = read_piece(&file, &file.pieces[p], raw, err);
    vtu_clear(&file);
    if (!status)
        merge_points(raw, findings);
    return status;
}
