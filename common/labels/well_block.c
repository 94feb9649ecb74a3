/* The centre and the spans of a block. */
#include "labels/well_block.h"

#include "formats/grdecl/reservoir.h"
#include "mesh/search.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

static struct well_block join_opposite_sides(const struct mesh *mesh, int cell)
{
    struct well_block block = {0};
    int side_count = 2 * mesh->dimension;
    for (int side = 0; side < side_count; side++) {
        struct polygon polygon;
        double center[3];
        shape_side_polygon(mesh, cell, side, &polygon);
        polygon_center(&polygon, center);
        vec3_add(block.center, 1.0 / side_count, center);
        vec3_add(block.spans[side / 2], side % 2 ? 1 : -1, center);
    }
    return block;
}

/* The parts of one of the user's cells follow each other. */
static struct well_block bound_parts(const struct mesh *mesh, int cell)
{
    int source = mesh_source_cell(mesh, cell);
    int first = cell;
    while (first > 0 && mesh_source_cell(mesh, first - 1) == source)
        first--;

    struct bounding_box whole;
    mesh_cell_box(mesh, first, &whole);
    for (int part = first; part < mesh->cell_count && mesh_source_cell(mesh, part) == source;
         part++) {
        struct bounding_box box;
        mesh_cell_box(mesh, part, &box);
        for (int d = 0; d < mesh->dimension; d++) {
            whole.low[d] = fmin(whole.low[d], box.low[d]);
            whole.high[d] = fmax(whole.high[d], box.high[d]);
        }
    }

    struct well_block block = {0};
    for (int d = 0; d < mesh->dimension; d++) {
        block.center[d] = (whole.low[d] + whole.high[d]) / 2;
        block.spans[d][d] = whole.high[d] - whole.low[d];
    }
    return block;
}

static struct well_block block_of_grid(const struct corner_grid *grid, int source_cell)
{
    struct cell_frame frame = corner_grid_frame(grid, (size_t)source_cell);
    struct well_block block;
    vec3_copy(block.center, frame.center);
    for (size_t d = 0; d < 3; d++)
        vec3_subtract(block.spans[d], frame.to_side[2 * d + 1], frame.to_side[2 * d]);
    return block;
}

struct well_block well_block_of(const struct model *model, int cell)
{
    const struct mesh *mesh = model->mesh;
    if (model->reservoir)
        return block_of_grid(&model->reservoir->grid, mesh_source_cell(mesh, cell));
    return mesh_is_simplicial(mesh) ? bound_parts(mesh, cell) : join_opposite_sides(mesh, cell);
}
