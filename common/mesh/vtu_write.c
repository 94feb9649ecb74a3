/* Writes VTK's XML format for unstructured grids, with the data appended raw.
 *
 * The arrays are stored in the reverse order of their declarations. meshio renumbers the offsets as
 * it reads, and finds each array as the first with its offset: in the usual order, some sizes of
 * mesh make it find one that it has already renumbered. */
#include "mesh/vtu_write.h"

#include "base/file.h"
#include "mesh/shapes.h"

#include <inttypes.h>
#include <string.h>

enum { CHUNK = 2048, VTK_LINE = 3 };

static const char ending[] = "\n</AppendedData>\n</VTKFile>\n";

/* The Int32 lists that describe the cells. Only polyhedra need the last two. */
enum cell_list { LIST_CORNERS, LIST_CORNER_ENDS, LIST_SIDES, LIST_SIDE_ENDS, LIST_COUNT };

static const char *const list_names[LIST_COUNT] = {"connectivity", "offsets", "faces",
                                                   "faceoffsets"};

/* meshio cannot read polyhedra among other shapes, so with one polyhedron all cells become so. */
static int list_count(const struct mesh *mesh)
{
    return mesh->polyhedra ? LIST_COUNT : LIST_SIDES;
}

/* How many entries a cell has in the list "faces". */
static int count_side_entries(const struct mesh *mesh, int cell)
{
    int entries = 1, nodes[MAX_POLYGON_CORNERS];
    for (int s = 0; s < shape_side_count(mesh, cell); s++)
        entries += 1 + shape_side_nodes(mesh, cell, s, nodes);
    return entries;
}

static uint64_t list_bytes(const struct mesh *mesh, enum cell_list list)
{
    uint64_t entries = mesh->cell_count;
    if (list == LIST_CORNERS)
        entries = mesh_first_corner(mesh, mesh->cell_count);
    if (list == LIST_SIDES) {
        entries = 0;
        for (int c = 0; c < mesh->cell_count; c++)
            entries += count_side_entries(mesh, c);
    }
    return entries * sizeof(int32_t);
}

/* The sizes that a file's header declares. */
struct layout {
    int point_count, cell_count, list_count;
    uint64_t list_bytes[LIST_COUNT];
};

static struct layout mesh_layout(const struct mesh *mesh)
{
    struct layout layout = {.point_count = mesh->node_count,
                            .cell_count = mesh->cell_count,
                            .list_count = list_count(mesh)};
    for (int list = 0; list < layout.list_count; list++)
        layout.list_bytes[list] = list_bytes(mesh, list);
    return layout;
}

static uint64_t array_bytes(const struct layout *layout, const struct vtu_array *array)
{
    uint64_t rows = array->on_nodes ? layout->point_count : layout->cell_count;
    return rows * array->components * (array->type == VTU_FLOAT64 ? 8 : 4);
}

static void declare(FILE *out, const char *type, const char *name, int components, uint64_t bytes,
                    uint64_t *offset)
{
    fprintf(out, "<DataArray type=\"%s\" Name=\"%s\"", type, name);
    if (components > 1)
        fprintf(out, " NumberOfComponents=\"%d\"", components);
    *offset -= sizeof bytes + bytes;
    fprintf(out, " format=\"appended\" offset=\"%" PRIu64 "\"/>\n", *offset);
}

static void write_header(FILE *out, const struct layout *layout, const struct vtu_array arrays[],
                         int count)
{
    uint64_t cells = layout->cell_count, offset = sizeof offset * (2 + layout->list_count + count);
    offset += 24 * (uint64_t)layout->point_count + cells;
    for (int list = 0; list < layout->list_count; list++)
        offset += layout->list_bytes[list];
    for (int a = 0; a < count; a++)
        offset += array_bytes(layout, &arrays[a]);
    fprintf(out,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
            "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n"
            "<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<Points>\n",
            layout->point_count, layout->cell_count);
    declare(out, "Float64", "Points", 3, 24 * (uint64_t)layout->point_count, &offset);
    fputs("</Points>\n<Cells>\n", out);
    for (int list = 0; list < layout->list_count; list++)
        declare(out, "Int32", list_names[list], 1, layout->list_bytes[list], &offset);
    declare(out, "UInt8", "types", 1, cells, &offset);
    fputs("</Cells>\n", out);
    for (int on_nodes = 1; on_nodes >= 0; on_nodes--) {
        fputs(on_nodes ? "<PointData>\n" : "<CellData>\n", out);
        for (const struct vtu_array *array = arrays; array < arrays + count; array++)
            if (array->on_nodes == on_nodes)
                declare(out, array->type == VTU_FLOAT64 ? "Float64" : "Int32", array->name,
                        array->components, array_bytes(layout, array), &offset);
        fputs(on_nodes ? "</PointData>\n" : "</CellData>\n", out);
    }
    fputs("</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_", out);
}

static void write_size(FILE *out, uint64_t bytes)
{
    fwrite(&bytes, sizeof bytes, 1, out);
}

static int chunk_size(int first, int count)
{
    return count - first < CHUNK ? count - first : CHUNK;
}

static void write_points(FILE *out, const struct mesh *mesh)
{
    double world[CHUNK][3];
    write_size(out, 24 * (uint64_t)mesh->node_count);
    for (int first = 0; first < mesh->node_count; first += CHUNK) {
        int count = chunk_size(first, mesh->node_count);
        for (int n = 0; n < count; n++)
            mesh_to_world(mesh, &mesh->nodes[(first + n) * mesh->dimension], world[n]);
        fwrite(world, sizeof *world, count, out);
    }
}

static void write_types(FILE *out, const struct mesh *mesh)
{
    uint8_t types[CHUNK];
    write_size(out, mesh->cell_count);
    for (int first = 0; first < mesh->cell_count; first += CHUNK) {
        int count = chunk_size(first, mesh->cell_count);
        for (int c = 0; c < count; c++) {
            enum cell_shape shape =
                mesh->polyhedra ? CELL_POLYHEDRON : mesh_cell_shape(mesh, first + c);
            types[c] = shape_types[shape].vtk_type;
        }
        fwrite(types, 1, count, out);
    }
}

static void write_sides(FILE *out, const struct mesh *mesh)
{
    write_size(out, list_bytes(mesh, LIST_SIDE_ENDS));
    int32_t end = 0;
    for (int c = 0; c < mesh->cell_count; c++) {
        end += count_side_entries(mesh, c);
        fwrite(&end, sizeof end, 1, out);
    }

    write_size(out, list_bytes(mesh, LIST_SIDES));
    for (int c = 0; c < mesh->cell_count; c++) {
        int32_t side_count = shape_side_count(mesh, c), entries[1 + MAX_POLYGON_CORNERS];
        fwrite(&side_count, sizeof side_count, 1, out);
        for (int s = 0; s < side_count; s++) {
            entries[0] = shape_side_nodes(mesh, c, s, entries + 1);
            fwrite(entries, sizeof *entries, 1 + entries[0], out);
        }
    }
}

static void write_corner_ends(FILE *out, const struct mesh *mesh)
{
    int32_t ends[CHUNK];
    write_size(out, list_bytes(mesh, LIST_CORNER_ENDS));
    for (int first = 0; first < mesh->cell_count; first += CHUNK) {
        int count = chunk_size(first, mesh->cell_count);
        for (int c = 0; c < count; c++)
            ends[c] = mesh_first_corner(mesh, first + c + 1);
        fwrite(ends, sizeof *ends, count, out);
    }
}

/* VTK's wedge is the mirror image of our prism, and its hexahedron must be right-handed. */
static bool needs_mirroring(const struct mesh *mesh, int cell)
{
    enum cell_shape shape = mesh_cell_shape(mesh, cell);
    return shape == CELL_PRISM || (shape == CELL_HEXAHEDRON && shape_is_left_handed(mesh, cell));
}

static void write_corners(FILE *out, const struct mesh *mesh)
{
    write_size(out, list_bytes(mesh, LIST_CORNERS));
    int written = 0;
    for (int c = 0; !mesh_is_simplicial(mesh) && c < mesh->cell_count; c++) {
        if (!needs_mirroring(mesh, c))
            continue;
        int first = mesh->cell_start[c], count = mesh->cell_start[c + 1] - first, corners[8];
        memcpy(corners, mesh->cells + first, count * sizeof *corners);
        shape_mirror(mesh->shapes[c], corners, count);
        fwrite(mesh->cells + written, sizeof *corners, first - written, out);
        fwrite(corners, sizeof *corners, count, out);
        written = first + count;
    }
    int total = mesh_first_corner(mesh, mesh->cell_count);
    fwrite(mesh->cells + written, sizeof *mesh->cells, total - written, out);
}

static void write_block(FILE *out, const void *values, uint64_t bytes)
{
    write_size(out, bytes);
    fwrite(values, 1, bytes, out);
}

static void write_arrays(FILE *out, const struct layout *layout, const struct vtu_array arrays[],
                         int count)
{
    for (int on_nodes = 0; on_nodes <= 1; on_nodes++)
        for (int a = count - 1; a >= 0; a--)
            if (arrays[a].on_nodes == on_nodes)
                write_block(out, arrays[a].values, array_bytes(layout, &arrays[a]));
}

int vtu_write(const char *path, const struct mesh *mesh, const struct vtu_array arrays[],
              int array_count, struct error *err)
{
    struct file_draft draft;
    if (file_draft_open(&draft, path, err) < 0)
        return -1;
    struct layout layout = mesh_layout(mesh);
    write_header(draft.stream, &layout, arrays, array_count);
    write_arrays(draft.stream, &layout, arrays, array_count);
    write_types(draft.stream, mesh);
    if (mesh->polyhedra)
        write_sides(draft.stream, mesh);
    write_corner_ends(draft.stream, mesh);
    write_corners(draft.stream, mesh);
    write_points(draft.stream, mesh);
    fputs(ending, draft.stream);
    return file_draft_commit(&draft, err);
}

int vtu_write_lines(const char *path, const struct vtu_lines *lines,
                    const struct vtu_array arrays[], int array_count, struct error *err)
{
    struct file_draft draft;
    if (file_draft_open(&draft, path, err) < 0)
        return -1;
    uint64_t count = lines->line_count;
    struct layout layout = {.point_count = lines->point_count,
                            .cell_count = lines->line_count,
                            .list_count = LIST_SIDES,
                            .list_bytes = {2 * count * sizeof(int32_t), count * sizeof(int32_t)}};
    write_header(draft.stream, &layout, arrays, array_count);
    write_arrays(draft.stream, &layout, arrays, array_count);

    write_size(draft.stream, count);
    for (int line = 0; line < lines->line_count; line++)
        fputc(VTK_LINE, draft.stream);
    write_size(draft.stream, layout.list_bytes[LIST_CORNER_ENDS]);
    for (int32_t end = 2; end <= 2 * lines->line_count; end += 2)
        fwrite(&end, sizeof end, 1, draft.stream);
    write_block(draft.stream, lines->ends, layout.list_bytes[LIST_CORNERS]);
    write_block(draft.stream, lines->points, 24 * (uint64_t)lines->point_count);
    fputs(ending, draft.stream);
    return file_draft_commit(&draft, err);
}
