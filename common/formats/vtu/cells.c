/* VTK's cell types as the elements of a raw mesh. */
#include "formats/vtu/cells.h"

#include "formats/limits.h"

#include <math.h>

enum { VTK_POLYGON = 7, VTK_PIXEL = 8, VTK_VOXEL = 11 };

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

static int find_shape(double type, size_t node_count)
{
    if (type == VTK_POLYGON && node_count > 4)
        return ELEMENT_POLYGON;
    if (type == VTK_POLYGON)
        return node_count == 4 ? ELEMENT_QUADRILATERAL : ELEMENT_TRIANGLE;
    for (size_t t = 0; t < sizeof *vtk_types; t++)
        for (int shape = 0; shape < ELEMENT_SHAPE_COUNT; shape++)
            if (type != 0 && vtk_types[shape][t] == type)
                return shape;
    return -1;
}

/* The index in the raw mesh of a point of the next cell, or -1. */
static int find_point(const struct raw_mesh *raw, size_t cell, double node, size_t first_point,
                      struct error *err)
{
    if (node >= 0 && node < (double)(raw->point_count - first_point))
        return (int)first_point + (int)node;
    return error_set(err, ERROR_INVALID, "", "Cell %zu uses point %g, which does not exist.", cell,
                     node);
}

int vtk_add_cell(struct raw_mesh *raw, double type, const double nodes[], size_t node_count,
                 size_t first_point, struct error *err)
{
    size_t id = raw->element_count;
    int shape = find_shape(type, node_count);
    if (shape < 0)
        return error_set(err, ERROR_INVALID, "",
                         "Cell %zu has VTK's type %g, which is not supported. Apply ParaView's "
                         "Tetrahedralize filter, and save the result.",
                         id, type);
    size_t corner_count =
        shape == ELEMENT_POLYGON ? node_count : (size_t)element_types[shape].corner_count;
    if (node_count < corner_count)
        return error_set(err, ERROR_INVALID, "", "Cell %zu has too few points for its type.", id);
    if (corner_count > LIMIT_POLYGON_CORNERS)
        return error_set(err, ERROR_TOO_LARGE, "",
                         "Cell %zu has more than %d corners, which is the limit. Divide it.", id,
                         LIMIT_POLYGON_CORNERS);
    if (raw_reserve_elements(raw, 1, corner_count, err))
        return -1;

    raw->is_curved |= node_count > corner_count && shape != ELEMENT_POINT;
    int *corners = raw_add_sized_element(raw, shape, (int64_t)id, (int)corner_count);
    bool is_row_by_row = type == VTK_PIXEL || type == VTK_VOXEL;
    for (size_t c = 0; c < corner_count; c++) {
        size_t place = is_row_by_row && c % 4 >= 2 ? c ^ 1 : c;
        corners[c] = find_point(raw, id, nodes[place], first_point, err);
        if (corners[c] < 0)
            return -1;
    }
    return 0;
}

int vtk_refuse_polyhedron(size_t cell, enum error_code code, struct error *err)
{
    if (code == ERROR_TOO_LARGE)
        return error_set(err, code, "",
                         "Cell %zu is past the limit of a polyhedron: %d faces, %d corners on one, "
                         "and %d faces and corners in all. Divide it.",
                         cell, LIMIT_POLYHEDRON_SIDES, LIMIT_POLYGON_CORNERS,
                         LIMIT_POLYHEDRON_ENTRIES);
    return error_set(err, code, "",
                     "The faces of cell %zu, a polyhedron, are damaged. Save the file again.",
                     cell);
}

static bool is_count(double value, size_t least, size_t most)
{
    return value >= (double)least && value <= (double)most && value == rint(value);
}

int vtk_add_polyhedron(struct raw_mesh *raw, const double stream[], size_t length,
                       size_t first_point, struct error *err)
{
    size_t id = raw->element_count, at = 1;
    if (length == 0 || !is_count(stream[0], 4, length))
        return vtk_refuse_polyhedron(id, ERROR_INVALID, err);
    if (length > LIMIT_POLYHEDRON_ENTRIES || stream[0] > LIMIT_POLYHEDRON_SIDES)
        return vtk_refuse_polyhedron(id, ERROR_TOO_LARGE, err);

    int entries[LIMIT_POLYHEDRON_ENTRIES];
    entries[0] = (int)stream[0];
    for (int s = 0; s < entries[0]; s++) {
        if (at == length || !is_count(stream[at], 3, length - at - 1))
            return vtk_refuse_polyhedron(id, ERROR_INVALID, err);
        if (stream[at] > LIMIT_POLYGON_CORNERS)
            return vtk_refuse_polyhedron(id, ERROR_TOO_LARGE, err);
        entries[at] = (int)stream[at];
        size_t end = at + 1 + (size_t)entries[at];
        for (at++; at < end; at++) {
            entries[at] = find_point(raw, id, stream[at], first_point, err);
            if (entries[at] < 0)
                return -1;
        }
    }
    if (at != length)
        return vtk_refuse_polyhedron(id, ERROR_INVALID, err);
    return raw_add_polyhedron(raw, (int64_t)id, entries, (int)length, err);
}
