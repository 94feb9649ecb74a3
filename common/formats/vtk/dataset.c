/* The points and cells of a legacy VTK file, for each kind of dataset. */
#include "base/memory.h"
#include "formats/vtk/sections.h"
#include "formats/vtu/cells.h"

#include <math.h>
#include <string.h>

/* VTK's numbers for the types of cell that a dataset implies. */
enum {
    TYPE_POLY_VERTEX = 2,
    TYPE_LINE = 3,
    TYPE_POLY_LINE = 4,
    TYPE_TRIANGLE_STRIP = 6,
    TYPE_POLYGON = 7,
    TYPE_PIXEL = 8,
    TYPE_VOXEL = 11
};

/* Cell c has the entries from starts[c] up to ends[c]. */
struct cell_list {
    size_t count;
    size_t *starts, *ends;
    double *entries;
};

struct dataset {
    struct vtk_scanner *scanner;
    struct raw_mesh *raw;
    struct cell_list cells; /* Of an unstructured grid, until their types follow. */

    /* A structured dataset has that many points along each axis; otherwise zeros. Unless it lists
     * the points, it gives the coordinates along each axis, or else an origin and a spacing. */
    size_t size[3];
    double *coordinates[3];
    double origin[3], spacing[3];
};

static void clear_cells(struct cell_list *cells)
{
    free(cells->starts);
    free(cells->ends);
    free(cells->entries);
    *cells = (struct cell_list){0};
}

static double *scan_typed_array(struct vtk_scanner *scanner, size_t count)
{
    return vtk_scan_array(scanner, vtk_scan_word(scanner), count, 1);
}

static int add_point(struct raw_mesh *raw, const double point[3], struct error *err)
{
    if (!isfinite(point[0] + point[1] + point[2]))
        return error_set(err, ERROR_INVALID, "", "Point %zu is not finite.", raw->point_count);
    memcpy(raw->points[raw->point_count++], point, sizeof *raw->points);
    return 0;
}

static int read_points(struct dataset *dataset)
{
    struct vtk_scanner *scanner = dataset->scanner;
    size_t count;
    if (dataset->raw->point_count)
        return vtk_scan_refuse(scanner, "only one list of POINTS");
    if (vtk_scan_count(scanner, &count))
        return -1;

    const char *type = vtk_scan_word(scanner);
    dataset->raw->is_single_precision = strcasecmp(type, "float") == 0;
    double *values = vtk_scan_array(scanner, type, count, 3);
    int status = values ? raw_reserve_points(dataset->raw, count, scanner->err) : -1;
    for (size_t p = 0; p < count && !status; p++)
        status = add_point(dataset->raw, values + 3 * p, scanner->err);
    free(values);
    return status;
}

static bool is_within(double offset, size_t least, size_t most)
{
    return offset >= (double)least && offset <= (double)most && offset == rint(offset);
}

/* Version 5 has an array of offsets, one more than the cells, and then the cells' entries. */
static int read_cells_by_offsets(struct vtk_scanner *scanner, size_t offset_count,
                                 size_t entry_count, struct cell_list *cells)
{
    double *offsets = scan_typed_array(scanner, offset_count);
    if (!offsets)
        return -1;
    cells->count = offset_count ? offset_count - 1 : 0;
    cells->starts = NEW(size_t, cells->count);
    cells->ends = NEW(size_t, cells->count);
    bool is_ordered = true;
    for (size_t c = 0; c < cells->count && is_ordered; c++) {
        cells->starts[c] = c ? cells->ends[c - 1] : 0;
        is_ordered = is_within(offsets[c + 1], cells->starts[c], entry_count);
        cells->ends[c] = is_ordered ? (size_t)offsets[c + 1] : 0;
    }
    free(offsets);

    if (!is_ordered)
        return vtk_scan_refuse(scanner, "OFFSETS that rise to the length of the CONNECTIVITY");
    if (!vtk_scan_keyword(scanner, "CONNECTIVITY"))
        return vtk_scan_refuse(scanner, "CONNECTIVITY");
    cells->entries = scan_typed_array(scanner, entry_count);
    return cells->entries ? 0 : -1;
}

/* Earlier versions put each cell's length before its entries. */
static int read_cells_by_lengths(struct vtk_scanner *scanner, size_t count, size_t entry_count,
                                 struct cell_list *cells)
{
    cells->entries = vtk_scan_array(scanner, "int", entry_count, 1);
    if (!cells->entries)
        return -1;
    if (count > entry_count)
        return vtk_scan_refuse(scanner, "more entries than cells");
    cells->count = count;
    cells->starts = NEW(size_t, count);
    cells->ends = NEW(size_t, count);

    size_t at = 0;
    for (size_t c = 0; c < count; c++) {
        if (at == entry_count || !is_within(cells->entries[at], 0, entry_count - at - 1))
            return vtk_scan_refuse(scanner, "cells whose lengths add up to the size of their list");
        cells->starts[c] = at + 1;
        at += 1 + (size_t)cells->entries[at];
        cells->ends[c] = at;
    }
    return 0;
}

static int read_cells(struct dataset *dataset)
{
    struct vtk_scanner *scanner = dataset->scanner;
    size_t count, entry_count;
    clear_cells(&dataset->cells);
    if (vtk_scan_count(scanner, &count) || vtk_scan_count(scanner, &entry_count))
        return -1;
    if (vtk_scan_keyword(scanner, "OFFSETS"))
        return read_cells_by_offsets(scanner, count, entry_count, &dataset->cells);
    return read_cells_by_lengths(scanner, count, entry_count, &dataset->cells);
}

static int add_listed_cell(const struct dataset *dataset, size_t cell, double type)
{
    const struct cell_list *cells = &dataset->cells;
    const double *entries = cells->entries + cells->starts[cell];
    size_t length = cells->ends[cell] - cells->starts[cell];
    if (type == VTK_POLYHEDRON)
        return vtk_add_polyhedron(dataset->raw, entries, length, 0, dataset->scanner->err);
    return vtk_add_cell(dataset->raw, type, entries, length, 0, dataset->scanner->err);
}

static int read_cell_types(struct dataset *dataset)
{
    struct vtk_scanner *scanner = dataset->scanner;
    size_t count;
    if (vtk_scan_count(scanner, &count))
        return -1;
    if (count != dataset->cells.count)
        return vtk_scan_refuse(scanner, "as many CELL_TYPES as there are CELLS before them");

    double *types = vtk_scan_array(scanner, "int", count, 1);
    int status = types ? 0 : -1;
    for (size_t c = 0; c < count && !status; c++)
        status = add_listed_cell(dataset, c, types[c]);
    free(types);
    clear_cells(&dataset->cells);
    return status;
}

/* One of the lists of a POLYDATA dataset, whose cells all have one type. */
static int read_cells_of_type(struct dataset *dataset, int type)
{
    int status = read_cells(dataset);
    for (size_t c = 0; c < dataset->cells.count && !status; c++) {
        bool is_segment =
            type == TYPE_POLY_LINE && dataset->cells.ends[c] - dataset->cells.starts[c] == 2;
        status = add_listed_cell(dataset, c, is_segment ? TYPE_LINE : type);
    }
    clear_cells(&dataset->cells);
    return status;
}

static int read_dimensions(struct dataset *dataset)
{
    struct vtk_scanner *scanner = dataset->scanner;
    if (dataset->size[0])
        return vtk_scan_refuse(scanner, "only one DIMENSIONS");
    double cells = 1;
    for (int d = 0; d < 3; d++) {
        if (vtk_scan_count(scanner, &dataset->size[d]))
            return -1;
        if (dataset->size[d] == 0)
            return vtk_scan_refuse(scanner, "DIMENSIONS of 1 or more");
        cells *= fmax((double)dataset->size[d] - 1, 1);
    }
    if (cells > LIMIT_GRID_CELLS)
        return error_set(scanner->err, ERROR_TOO_LARGE, "",
                         "The structured dataset has more than %d cells, which is the limit.",
                         LIMIT_GRID_CELLS);
    return 0;
}

static int read_coordinates(struct dataset *dataset, int axis)
{
    size_t count;
    if (vtk_scan_count(dataset->scanner, &count))
        return -1;
    if (count == 0 || count != dataset->size[axis] || dataset->coordinates[axis])
        return vtk_scan_refuse(dataset->scanner, "as many coordinates as the DIMENSIONS say");
    dataset->coordinates[axis] = scan_typed_array(dataset->scanner, count);
    return dataset->coordinates[axis] ? 0 : -1;
}

/* Reads the section that comes next. Returns 1 if it is no part of the points and cells. */
static int read_section(struct dataset *dataset)
{
    static const char *const axes[3] = {"X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"};
    static const struct {
        const char *keyword;
        int type;
    } lists[] = {{"VERTICES", TYPE_POLY_VERTEX},
                 {"LINES", TYPE_POLY_LINE},
                 {"POLYGONS", TYPE_POLYGON},
                 {"TRIANGLE_STRIPS", TYPE_TRIANGLE_STRIP}};
    struct vtk_scanner *scanner = dataset->scanner;

    if (vtk_scan_keyword(scanner, "FIELD"))
        return vtk_skip_field(scanner);
    if (vtk_scan_keyword(scanner, "POINTS"))
        return read_points(dataset);
    if (vtk_scan_keyword(scanner, "CELLS"))
        return read_cells(dataset);
    if (vtk_scan_keyword(scanner, "CELL_TYPES"))
        return read_cell_types(dataset);
    if (vtk_scan_keyword(scanner, "DIMENSIONS"))
        return read_dimensions(dataset);
    if (vtk_scan_keyword(scanner, "ORIGIN"))
        return vtk_scan_text_numbers(scanner, 3, dataset->origin);
    if (vtk_scan_keyword(scanner, "SPACING") || vtk_scan_keyword(scanner, "ASPECT_RATIO"))
        return vtk_scan_text_numbers(scanner, 3, dataset->spacing);
    for (int d = 0; d < 3; d++)
        if (vtk_scan_keyword(scanner, axes[d]))
            return read_coordinates(dataset, d);
    for (size_t l = 0; l < COUNT_OF(lists); l++)
        if (vtk_scan_keyword(scanner, lists[l].keyword))
            return read_cells_of_type(dataset, lists[l].type);
    return 1;
}

/* Points and cells both run with x fastest. */
static int add_lattice_points(const struct dataset *dataset)
{
    const size_t *size = dataset->size;
    size_t count = size[0] * size[1] * size[2];
    int status = raw_reserve_points(dataset->raw, count, dataset->scanner->err);
    for (size_t p = 0; p < count && !status; p++) {
        size_t index[3] = {p % size[0], p / size[0] % size[1], p / size[0] / size[1]};
        double point[3];
        for (int d = 0; d < 3; d++)
            point[d] = dataset->coordinates[d]
                           ? dataset->coordinates[d][index[d]]
                           : dataset->origin[d] + (double)index[d] * dataset->spacing[d];
        status = add_point(dataset->raw, point, dataset->scanner->err);
    }
    return status;
}

static int add_lattice_cells(const struct dataset *dataset)
{
    /* Only the axes with more than one point count. */
    size_t strides[3] = {0}, cells[3] = {1, 1, 1};
    int dimension = 0;
    for (size_t d = 0, stride = 1; d < 3; stride *= dataset->size[d++]) {
        if (dataset->size[d] > 1) {
            strides[dimension] = stride;
            cells[dimension++] = dataset->size[d] - 1;
        }
    }
    if (dimension < 2)
        return vtk_scan_refuse(dataset->scanner,
                               "DIMENSIONS of more than 1 along two or three axes");

    int status = 0;
    for (size_t c = 0; c < cells[0] * cells[1] * cells[2] && !status; c++) {
        size_t index[3] = {c % cells[0], c / cells[0] % cells[1], c / cells[0] / cells[1]};
        double corners[8] = {0};
        for (int corner = 0; corner < 1 << dimension; corner++)
            for (int d = 0; d < dimension; d++)
                corners[corner] += (double)((index[d] + (corner >> d & 1)) * strides[d]);
        status = vtk_add_cell(dataset->raw, dimension == 2 ? TYPE_PIXEL : TYPE_VOXEL, corners,
                              (size_t)1 << dimension, 0, dataset->scanner->err);
    }
    return status;
}

static int complete_lattice(const struct dataset *dataset, const char *kind)
{
    const size_t *size = dataset->size;
    struct vtk_scanner *scanner = dataset->scanner;
    if (!size[0] || dataset->raw->element_count)
        return vtk_scan_refuse(scanner, "DIMENSIONS, and no list of cells");
    for (int d = 0; d < 3; d++)
        if (strcmp(kind, "RECTILINEAR_GRID") == 0 && !dataset->coordinates[d])
            return vtk_scan_refuse(scanner, "the coordinates along each axis");

    if (strcmp(kind, "STRUCTURED_GRID") != 0 && !dataset->raw->point_count &&
        add_lattice_points(dataset))
        return -1;
    if (dataset->raw->point_count != size[0] * size[1] * size[2])
        return vtk_scan_refuse(scanner, "as many POINTS as the DIMENSIONS say");
    return add_lattice_cells(dataset);
}

int vtk_read_dataset(struct vtk_scanner *scanner, struct raw_mesh *raw)
{
    static const struct {
        const char *name;
        bool is_structured;
    } kinds[] = {{"UNSTRUCTURED_GRID", false},
                 {"POLYDATA", false},
                 {"STRUCTURED_GRID", true},
                 {"RECTILINEAR_GRID", true},
                 {"STRUCTURED_POINTS", true}};
    if (!vtk_scan_keyword(scanner, "DATASET"))
        return vtk_scan_refuse(scanner, "DATASET");
    size_t kind = 0;
    while (kind < COUNT_OF(kinds) && !vtk_scan_keyword(scanner, kinds[kind].name))
        kind++;
    if (kind == COUNT_OF(kinds))
        return vtk_scan_refuse(scanner, "a kind of dataset, such as UNSTRUCTURED_GRID");

    struct dataset dataset = {.scanner = scanner, .raw = raw, .spacing = {1, 1, 1}};
    int status;
    do
        status = read_section(&dataset);
    while (status == 0);

    if (status > 0 && dataset.cells.count)
        status = vtk_scan_refuse(scanner, "CELL_TYPES");
    if (status > 0)
        status = kinds[kind].is_structured ? complete_lattice(&dataset, kinds[kind].name) : 0;
    clear_cells(&dataset.cells);
    for (int d = 0; d < 3; d++)
        free(dataset.coordinates[d]);
    return status;
}
