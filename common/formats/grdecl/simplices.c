/* A reservoir grid whose faults have no throw, as conforming tetrahedra.
 *
 * Simplices cannot be connected across a gap. Where a pinch-out leaves one, the cells in it are
 * meshed as fillers, which count as a part of the active cell above them. */
#include "base/memory.h"
#include "formats/grdecl/reservoir.h"
#include "formats/raw.h"

#include <string.h>

/* Marks the fillers, and returns whether there is any gap to fill. */
static bool mark_fillers(struct reservoir *reservoir, const struct grid_points *points)
{
    struct corner_grid *grid = &reservoir->grid;
    bool has_gaps = false;
    for (size_t upper = grid->first_cell; upper < grid->end_cell; upper++) {
        size_t lower = (size_t)reservoir->below[upper];
        if (reservoir->below[upper] < 0 || grid_points_are_stacked(points, upper, lower))
            continue;
        for (size_t cell = upper + grid->layer_cells; cell < lower; cell += grid->layer_cells)
            grid->states[cell] = CELL_FILLER;
        has_gaps = true;
    }
    return has_gaps;
}

/* Whether a filler lies right below the cell before it, with its own corners in order. */
static bool fits_below(const struct grid_points *points, size_t above, size_t cell)
{
    for (int c = 0; c < 4; c++)
        if (points->of_cell[cell][c + 4] < points->of_cell[cell][c])
            return false;
    return grid_points_are_stacked(points, above, cell);
}

static bool fillers_close_gaps(const struct reservoir *reservoir, const struct grid_points *points)
{
    const struct corner_grid *grid = &reservoir->grid;
    for (size_t upper = grid->first_cell; upper < grid->end_cell; upper++) {
        size_t lower = (size_t)reservoir->below[upper];
        if (reservoir->below[upper] < 0 || grid_points_are_stacked(points, upper, lower))
            continue;
        for (size_t above = upper; above < lower; above += grid->layer_cells)
            if (!fits_below(points, above, above + grid->layer_cells))
                return false;
    }
    return true;
}

static int add_hexahedron(const struct grid_points *points, size_t cell, struct raw_mesh *raw,
                          struct error *err)
{
    if (raw_reserve_elements(raw, 1, 8, err))
        return -1;
    int *corners = raw_add_element(raw, ELEMENT_HEXAHEDRON, (int64_t)cell);
    for (int c = 0; c < 8; c++)
        corners[c] = points->of_cell[cell][hexahedron_corners[c]];
    return 0;
}

/* Each active cell is followed by its fillers. */
static int add_cells(const struct corner_grid *grid, const struct grid_points *points,
                     struct raw_mesh *raw, struct error *err)
{
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        if (grid->states[cell] != CELL_ACTIVE)
            continue;
        size_t part = cell;
        do {
            if (add_hexahedron(points, part, raw, err))
                return -1;
            part += grid->layer_cells;
        } while (part < grid->end_cell && grid->states[part] == CELL_FILLER);
    }
    return 0;
}

static int add_side(const struct corner_grid *grid, const struct grid_points *points,
                    const struct outer_sides *sides, int which, struct raw_mesh *raw,
                    struct error *err)
{
    struct raw_group *group = raw_add_group(raw, 2, 0, err);
    if (!group)
        return -1;
    group->name = memory_copy_text(outer_side_names[which]);

    enum grid_side side = sides->of_group[which];
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        if (grid->states[cell] != CELL_ACTIVE || !outer_sides_hold(sides, grid, cell, side))
            continue;
        if (raw_reserve_elements(raw, 1, 4, err))
            return -1;
        raw_group_add(group, raw->element_count, 1);
        int *corners = raw_add_element(raw, ELEMENT_QUADRILATERAL, -1);
        for (int c = 0; c < 4; c++)
            corners[c] = points->of_cell[cell][grid_side_corners[side][c]];
    }
    return 0;
}

static struct mesh *split_cells(const struct corner_grid *grid, const struct grid_points *points,
                                struct findings *findings, struct error *err)
{
    struct raw_mesh raw = {.grid = {grid->size[0], grid->size[1], grid->size[2]}};
    int status = raw_reserve_points(&raw, points->count + 1, err);
    if (!status) {
        memcpy(raw.points, points->at, points->count * sizeof *points->at);
        raw.point_count = points->count;
        status = add_cells(grid, points, &raw, err);
    }
    struct outer_sides sides = outer_sides_find(grid);
    for (int which = 0; which < GRID_SIDES && !status; which++)
        status = add_side(grid, points, &sides, which, &raw, err);

    struct mesh *mesh = status ? NULL : raw_to_mesh(&raw, 1, findings, err);
    raw_clear(&raw);
    return mesh;
}

/* Makes the fillers' simplices a part of the active cell that they follow. */
static void adopt_fillers(struct reservoir *reservoir, struct mesh *mesh)
{
    const struct corner_grid *grid = &reservoir->grid;
    reservoir->own_simplices = NEW(unsigned char, grid->end_cell);
    int owner = -1;
    for (int c = 0; mesh->source_cell && c < mesh->cell_count; c++) {
        int source = mesh->source_cell[c];
        if (grid->states[source] == CELL_ACTIVE) {
            owner = source;
            reservoir->own_simplices[source]++;
        }
        if (owner >= 0)
            mesh->source_cell[c] = owner;
    }
}

int reservoir_to_simplices(struct reservoir *reservoir, struct mesh **mesh,
                           struct findings *findings, struct error *err)
{
    struct corner_grid *grid = &reservoir->grid;
    unsigned char *states = memory_copy(grid->states, grid->end_cell, 1);
    struct findings linking = {0};
    struct grid_points points = grid_points_find(grid, grid->tolerance);
    reservoir_link_layers(reservoir, &points, &linking);

    bool has_fillers = mark_fillers(reservoir, &points);
    if (has_fillers) {
        grid_points_clear(&points);
        points = grid_points_find(grid, grid->tolerance);
    }

    /* A grid with no active cell is left for the whole cells to refuse. */
    bool conforms = memchr(grid->states, CELL_ACTIVE, grid->end_cell) &&
                    fillers_close_gaps(reservoir, &points) && grid_points_conform(&points, grid);
    *mesh = conforms ? split_cells(grid, &points, findings, err) : NULL;
    if (*mesh && has_fillers)
        adopt_fillers(reservoir, *mesh);
    if (conforms)
        findings_move(findings, &linking);
    else
        memcpy(grid->states, states, grid->end_cell);

    findings_clear(&linking);
    grid_points_clear(&points);
    free(states);
    return conforms && !*mesh ? -1 : 0;
}
