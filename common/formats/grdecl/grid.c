/* The cells, sides and properties of a reservoir grid. */
#include "formats/grdecl/grid.h"

#include "base/memory.h"
#include "formats/grdecl/corner_grid.h"

#include <math.h>
#include <string.h>

struct grid {
    struct corner_grid geometry;
    int *points;
    int low[3], high[3]; /* The least and greatest i, j and k of an active cell. */
};

static void find_indices(const struct corner_grid *geometry, size_t cell, int index[3])
{
    index[0] = (int)(cell % geometry->nx);
    index[1] = (int)(cell / geometry->nx % geometry->ny);
    index[2] = (int)(cell / geometry->nx / geometry->ny);
}

static int add_cells(struct grid *grid, struct raw_mesh *raw, struct error *err)
{
    static const int order[8] = {0, 1, 3, 2, 4, 5, 7, 6};
    const struct corner_grid *geometry = &grid->geometry;
    size_t count = corner_grid_cells(geometry),
           first = corner_grid_cell(geometry, 0, 0, geometry->first_layer);
    if (raw_reserve_elements(raw, count, 8 * count, err))
        return -1;
    for (size_t cell = 0; cell < count; cell++) {
        if (!geometry->is_active[cell])
            continue;
        int index[3], *corners = raw_add_element(raw, ELEMENT_HEXAHEDRON, (int64_t)(first + cell));
        for (int c = 0; c < 8; c++)
            corners[c] = grid->points[8 * cell + order[c]];
        find_indices(geometry, cell, index);
        for (int d = 0; d < 3; d++) {
            grid->low[d] = index[d] < grid->low[d] ? index[d] : grid->low[d];
            grid->high[d] = index[d] > grid->high[d] ? index[d] : grid->high[d];
        }
    }
    return 0;
}

/* For xmin to zmax, the side of the grid that faces that way: 2 * axis, plus 1 for the upper. */
static void match_sides(const struct corner_grid *geometry, int sides[6])
{
    const double *origin = geometry->pillars, *i_end = origin + 6 * (size_t)geometry->nx;
    const double *j_end = origin + 6 * ((size_t)geometry->nx + 1) * (size_t)geometry->ny;
    double run[2][2] = {{i_end[0] - origin[0], i_end[1] - origin[1]},
                        {j_end[0] - origin[0], j_end[1] - origin[1]}};
    int is_turned = fabs(run[0][1] * run[1][0]) > fabs(run[0][0] * run[1][1]);
    for (int world = 0; world < 3; world++) {
        int axis = world == 2 ? 2 : world ^ is_turned;
        int is_reversed = world == 2 ? geometry->downward > 0 : run[axis][world] < 0;
        sides[2 * world] = 2 * axis + is_reversed;
        sides[2 * world + 1] = 2 * axis + 1 - is_reversed;
    }
}

/* A cell is also at the top, or the bottom, if the cells beyond it have pinched out. */
static bool is_on_side(const struct grid *grid, size_t cell, int axis, int end)
{
    const struct corner_grid *geometry = &grid->geometry;
    int index[3], last = end ? grid->high[axis] : grid->low[axis];
    find_indices(geometry, cell, index);
    if (index[axis] == last || axis < 2)
        return index[axis] == last;
    const double *own = geometry->depths + 8 * cell + 4 * (size_t)end;
    const double *outermost = geometry->depths +
                              8 * corner_grid_cell(geometry, index[0], index[1], last) +
                              4 * (size_t)end;
    for (int c = 0; c < 4; c++)
        if (fabs(own[c] - outermost[c]) > geometry->tolerance)
            return false;
    return true;
}

static int add_side(const struct grid *grid, const char *name, int side, struct raw_mesh *raw,
                    struct error *err)
{
    static const int faces[6][4] = {{0, 2, 6, 4}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                    {2, 3, 7, 6}, {0, 1, 3, 2}, {4, 5, 7, 6}};
    struct raw_group *group = raw_add_group(raw, 2, 0, err);
    if (!group)
        return -1;
    group->name = memory_copy_text(name);
    for (size_t cell = 0; cell < corner_grid_cells(&grid->geometry); cell++) {
        if (!grid->geometry.is_active[cell] || !is_on_side(grid, cell, side / 2, side % 2))
            continue;
        if (raw_reserve_elements(raw, 1, 4, err))
            return -1;
        raw_group_add(group, raw->element_count, 1);
        int *corners = raw_add_element(raw, ELEMENT_QUADRILATERAL, -1);
        for (int c = 0; c < 4; c++)
            corners[c] = grid->points[8 * cell + faces[side][c]];
    }
    return 0;
}

static int add_sides(const struct grid *grid, struct raw_mesh *raw, struct error *err)
{
    static const char *const names[6] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
    int sides[6];
    match_sides(&grid->geometry, sides);
    for (int s = 0; s < 6; s++)
        if (add_side(grid, names[s], sides[s], raw, err))
            return -1;
    return 0;
}

/* The cells are the first elements, so each array is packed in place to match them. */
static int move_properties(struct deck *deck, size_t cell_count, struct raw_mesh *raw,
                           struct error *err)
{
    for (struct deck_array *a = deck->arrays; a < deck->arrays + deck->array_count; a++) {
        if (!deck_is_property(a->name) || strcmp(a->name, "ACTNUM") == 0)
            continue;
        if (a->count != deck_cells(deck))
            return error_set(err, ERROR_INVALID, "", "%s has %zu values, but needs %zu.", a->name,
                             a->count, deck_cells(deck));
        struct raw_array *array = raw_claim_array(raw, a->name, 1, err);
        if (!array)
            return -1;
        for (size_t e = 0; e < cell_count; e++)
            a->values[e] = a->values[raw->elements[e].id];
        array->count = cell_count;
        array->values = a->values;
        a->values = NULL;
    }
    return 0;
}

int grid_to_raw(struct deck *deck, const int layers[2], struct raw_mesh *raw,
                struct findings *findings, struct error *err)
{
    struct grid grid = {.low = {deck->size[0], deck->size[1], deck->size[2]}};
    memcpy(raw->grid, deck->size, sizeof raw->grid);
    bool has_failed = corner_grid_from_deck(&grid.geometry, deck, layers, findings, err) ||
                      !(grid.points = corner_grid_make_points(&grid.geometry, raw, err)) ||
                      add_cells(&grid, raw, err) ||
                      move_properties(deck, raw->element_count, raw, err) ||
                      add_sides(&grid, raw, err);
    corner_grid_clear(&grid.geometry);
    free(grid.points);
    return has_failed ? -1 : 0;
}
