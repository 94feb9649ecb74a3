/* Elements as whole cells. */
#include "formats/whole.h"

#include "base/memory.h"
#include "formats/cells.h"
#include "formats/polyhedron.h"
#include "mesh/search.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

#include <string.h>

/* A solid is flat if it fills less of its box than this, which is round-off. */
static const double FLAT = 1e-14;

/* A solid is tangled if its pieces that are not inverted make up this many times its volume. */
static const double TANGLED = 1.5;

static const unsigned char cell_shapes[ELEMENT_SHAPE_COUNT] = {
    [ELEMENT_TRIANGLE] = CELL_TRIANGLE,     [ELEMENT_QUADRILATERAL] = CELL_QUADRILATERAL,
    [ELEMENT_POLYGON] = CELL_POLYGON,       [ELEMENT_TETRAHEDRON] = CELL_TETRAHEDRON,
    [ELEMENT_PYRAMID] = CELL_PYRAMID,       [ELEMENT_PRISM] = CELL_PRISM,
    [ELEMENT_HEXAHEDRON] = CELL_HEXAHEDRON, [ELEMENT_POLYHEDRON] = CELL_POLYHEDRON};

static void allocate_cells(const struct raw_mesh *raw, struct mesh *mesh)
{
    mesh->cells = NEW(int, raw->corner_count);
    mesh->cell_start = NEW(int, raw->element_count + 1);
    mesh->shapes = NEW(unsigned char, raw->element_count);
    if (raw->side_entry_count) {
        mesh->polyhedron_start = NEW(int, raw->element_count + 1);
        mesh->polyhedra = NEW(int, raw->side_entry_count);
    }
}

/* Each of these three writes the next cell's corners and returns their number: 0 if the element has
 * collapsed, and -1 on failure. */
static int add_polyhedron(const struct assembly *work, const struct raw_element *element,
                          int corners[], struct error *err)
{
    struct mesh *mesh = work->mesh;
    assert(mesh->polyhedra);
    int *start = &mesh->polyhedron_start[mesh->cell_count], entries[LIMIT_POLYHEDRON_ENTRIES];
    int entry_count = polyhedron_sides(work->raw, element, entries), count = 0;
    if (entry_count < 0)
        return error_set(err, ERROR_INVALID, "",
                         "The faces of cell %lld, a polyhedron, do not close it. One may be "
                         "missing, or have its points out of order.",
                         (long long)element->id);
    memcpy(mesh->polyhedra + start[0], entries, entry_count * sizeof *entries);
    start[1] = start[0] + entry_count;
    for (const int *side = entries + 1; side < entries + entry_count; side += 1 + side[0])
        for (int i = 1; i <= side[0]; i++)
            if (!shape_nodes_include(corners, count, &side[i], 1))
                corners[count++] = side[i];
    return count;
}

static int add_solid(const struct raw_mesh *raw, const struct raw_element *element, int corners[])
{
    int tetrahedra[MAX_PIECES][4];
    memcpy(corners, raw->corners + element->first, element->corner_count * sizeof *corners);
    return split_solid(element->shape, corners, corners[0], tetrahedra) ? element->corner_count : 0;
}

/* A simplex or a 2D cell is sound if it can be split. */
static int add_splittable(const struct assembly *work, const struct raw_element *element,
                          int corners[], struct error *err)
{
    struct pieces pieces;
    if (cells_split(work->raw, element, work->mesh->axes, &pieces, err))
        return -1;
    if (pieces.count == 0)
        return 0;
    memcpy(corners, work->raw->corners + element->first, element->corner_count * sizeof *corners);
    if (element->shape == ELEMENT_POLYGON)
        return shape_drop_repeats(corners, element->corner_count);
    return element->corner_count;
}

static int add_cell(const struct assembly *work, const struct raw_element *element,
                    struct error *err)
{
    struct mesh *mesh = work->mesh;
    int cell = mesh->cell_count, *corners = mesh->cells + mesh->cell_start[cell], count;
    if (mesh->polyhedra)
        mesh->polyhedron_start[cell + 1] = mesh->polyhedron_start[cell];
    if (element->shape == ELEMENT_POLYHEDRON)
        count = add_polyhedron(work, element, corners, err);
    else if (mesh->dimension == 3 && element->shape != ELEMENT_TETRAHEDRON)
        count = add_solid(work->raw, element, corners);
    else
        count = add_splittable(work, element, corners, err);
    if (count <= 0)
        return count;

    mesh->shapes[cell] = cell_shapes[element->shape];
    mesh->cell_start[cell + 1] = mesh->cell_start[cell] + count;
    mesh->cell_count++;
    return 0;
}

int whole_add_cells(struct assembly *work, struct error *err)
{
    allocate_cells(work->raw, work->mesh);
    for (size_t e = 0; e < work->raw->element_count; e++) {
        if (assembly_is_cell(work, e) && add_cell(work, &work->raw->elements[e], err))
            return -1;
        work->first_cell[e + 1] = work->mesh->cell_count;
    }
    return 0;
}

static bool is_sound_solid(const struct mesh *mesh, int cell, struct simplex_list *pieces)
{
    struct bounding_box box;
    double size[3], volume = mesh->volumes[cell], covered = 0;
    mesh_cell_box(mesh, cell, &box);
    vec3_subtract(size, box.high, box.low);
    if (!(volume > FLAT * size[0] * size[1] * size[2] + 1e-100))
        return false;
    if (mesh->shapes[cell] == CELL_POLYHEDRON)
        return true;

    mesh_cell_simplices(mesh, cell, pieces);
    for (int p = 0; p < pieces->count; p++) {
        double(*corners)[3] = pieces->corners[p];
        covered += vec3_tetrahedron_volume(corners[0], corners[1], corners[2], corners[3]);
    }
    return covered < TANGLED * volume;
}

static bool finish_cell(const struct assembly *work, int cell, struct simplex_list *pieces)
{
    struct mesh *mesh = work->mesh;
    enum cell_shape shape = mesh->shapes[cell];
    if (shape == CELL_POLYHEDRON) {
        int *end = mesh->polyhedra + mesh->polyhedron_start[cell + 1];
        for (int *side = mesh->polyhedra + mesh->polyhedron_start[cell] + 1; side < end;
             side += 1 + side[0])
            for (int i = 1; i <= side[0]; i++)
                side[i] = work->node[side[i]];
    }

    double volume = shape_signed_volume(mesh, cell, mesh->centroids[cell]);
    mesh->volumes[cell] = fabs(volume);
    if (volume < 0 && shape == CELL_POLYHEDRON)
        return false;
    if (volume < 0)
        shape_mirror(shape, mesh->cells + mesh->cell_start[cell],
                     mesh->cell_start[cell + 1] - mesh->cell_start[cell]);
    if (mesh->dimension == 2 || shape == CELL_TETRAHEDRON)
        return volume != 0;
    return is_sound_solid(mesh, cell, pieces);
}

int whole_finish_cells(const struct assembly *work, struct error *err)
{
    struct mesh *mesh = work->mesh;
    mesh->volumes = NEW(double, mesh->cell_count);
    mesh->centroids = memory_new(mesh->cell_count, sizeof *mesh->centroids);
    struct simplex_list pieces = {0};
    int status = 0;
    for (size_t e = 0; e < work->raw->element_count && !status; e++) {
        int cell = work->first_cell[e];
        if (cell < work->first_cell[e + 1] && !finish_cell(work, cell, &pieces))
            status = cells_refuse(work->raw, &work->raw->elements[e], err);
    }
    free(pieces.corners);
    return status;
}
