/* The six sides of a reservoir model.
 *
 * They are the ends of the range of active cells along I, J and K. So the walls of a hole, a ragged
 * edge and the exposed part of a fault belong to none, and stay closed unless a job selects them.
 */
#include "formats/grdecl/reservoir.h"

#include <math.h>

const char *const outer_side_names[GRID_SIDES] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

/* I goes with x and J with y, unless the grid is turned by more than 45 degrees. */
static void match_groups(const struct corner_grid *grid, enum grid_side of_group[GRID_SIDES])
{
    size_t nx = (size_t)grid->size[0], ny = (size_t)grid->size[1];
    const double *origin = grid->pillars[0];
    const double *ends[2] = {grid->pillars[nx], grid->pillars[(nx + 1) * ny]};
    double runs[2][2];
    for (int axis = 0; axis < 2; axis++)
        for (int world = 0; world < 2; world++)
            runs[axis][world] = ends[axis][world] - origin[world];
    bool is_turned = fabs(runs[0][1] * runs[1][0]) > fabs(runs[0][0] * runs[1][1]);

    for (int world = 0; world < 3; world++) {
        int axis = world < 2 && is_turned ? 1 - world : world;
        bool is_reversed = world == 2 ? grid->downward > 0 : runs[axis][world] < 0;
        of_group[2 * world] = 2 * axis + is_reversed;
        of_group[2 * world + 1] = 2 * axis + !is_reversed;
    }
}

struct outer_sides outer_sides_find(const struct corner_grid *grid)
{
    struct outer_sides sides = {.low = {grid->size[0], grid->size[1], grid->size[2]}};
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        for (int axis = 0; axis < 3 && grid->states[cell] == CELL_ACTIVE; axis++) {
            int index = corner_grid_index(grid, cell, axis);
            if (index < sides.low[axis])
                sides.low[axis] = index;
            if (index > sides.high[axis])
                sides.high[axis] = index;
        }
    }
    match_groups(grid, sides.of_group);
    return sides;
}

static bool has_surface_of(const struct corner_grid *grid, size_t cell, size_t other,
                           enum grid_side side)
{
    for (int c = 0; c < 4; c++) {
        int corner = grid_side_corners[side][c];
        if (fabs(grid->depths[cell][corner] - grid->depths[other][corner]) > grid->tolerance)
            return false;
    }
    return true;
}

/* A cell is also at the top, or the bottom, if the cells beyond it have pinched out. */
static bool is_exposed(const struct corner_grid *grid, size_t cell, enum grid_side side, int layers)
{
    size_t other = cell;
    bool has_inactive = false;
    while (layers-- > 0) {
        other = side == K_PLUS ? other + grid->layer_cells : other - grid->layer_cells;
        if (grid->states[other] == CELL_ACTIVE)
            return false;
        has_inactive |= grid->states[other] == CELL_INACTIVE;
    }
    return !has_inactive || has_surface_of(grid, cell, other, side);
}

bool outer_sides_hold(const struct outer_sides *sides, const struct corner_grid *grid, size_t cell,
                      enum grid_side side)
{
    int axis = (int)side / 2, index = corner_grid_index(grid, cell, axis);
    int beyond = side % 2 ? sides->high[axis] - index : index - sides->low[axis];
    return axis < 2 ? beyond == 0 : is_exposed(grid, cell, side, beyond);
}
