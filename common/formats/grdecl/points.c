/* Numbering a grid's points, and the search for faults with throw. */
#include "formats/grdecl/points.h"

#include "base/memory.h"

#include <string.h>

const int hexahedron_corners[8] = {0, 1, 3, 2, 4, 5, 7, 6};

struct corner {
    double depth;
    int *point;
};

static int compare_corners(const void *a, const void *b)
{
    const struct corner *left = a, *right = b;
    return (left->depth > right->depth) - (left->depth < right->depth);
}

/* Lists the corners on a pillar by depth, and returns their number. */
static size_t gather_corners(const struct corner_grid *grid, size_t pillar,
                             struct grid_points *points, struct corner found[])
{
    int columns[4];
    for (int c = 0; c < 4; c++)
        columns[c] = corner_grid_column_at(grid, pillar, c);

    size_t count = 0;
    bool is_sorted = true;
    for (size_t layer = grid->first_cell; layer < grid->end_cell; layer += grid->layer_cells) {
        for (int c = 0; c < 8; c++) {
            size_t cell = layer + (size_t)columns[c % 4];
            if (columns[c % 4] < 0 || grid->states[cell] == CELL_INACTIVE)
                continue;
            found[count] = (struct corner){grid->depths[cell][c], &points->of_cell[cell][c]};
            is_sorted &= count == 0 || found[count].depth >= found[count - 1].depth;
            count++;
        }
    }
    if (!is_sorted)
        qsort(found, count, sizeof *found, compare_corners);
    return count;
}

struct grid_points grid_points_find(const struct corner_grid *grid, double tolerance)
{
    struct grid_points points = {.of_cell = memory_new(grid->end_cell, sizeof *points.of_cell)};
    struct corner *corners = NEW(struct corner, 8 * (size_t)grid->size[2]);
    size_t point_capacity = 0, depth_capacity = 0;
    for (size_t pillar = 0; pillar < corner_grid_pillars(grid); pillar++) {
        size_t count = gather_corners(grid, pillar, &points, corners);
        size_t needed = points.count + count + 1;
        points.at = memory_reserve(points.at, &point_capacity, needed, sizeof *points.at);
        points.depths = memory_reserve(points.depths, &depth_capacity, needed, sizeof(double));

        for (size_t c = 0; c < count; c++) {
            if (c == 0 || corners[c].depth - corners[c - 1].depth > tolerance) {
                corner_grid_pillar_point(grid, pillar, corners[c].depth, points.at[points.count]);
                points.depths[points.count++] = corners[c].depth;
            }
            *corners[c].point = (int)points.count - 1;
        }
    }
    free(corners);
    return points;
}

void grid_points_clear(struct grid_points *points)
{
    free(points->at);
    free(points->depths);
    free(points->of_cell);
    *points = (struct grid_points){0};
}

bool grid_points_are_stacked(const struct grid_points *points, size_t upper, size_t lower)
{
    return memcmp(points->of_cell[upper] + 4, points->of_cell[lower], 4 * sizeof(int)) == 0;
}

/* The points of an I or J side, at the top and the bottom of its two pillars. */
struct side {
    int top[2], bottom[2];
};

static struct side side_of(const struct grid_points *points, size_t cell, int axis, int end)
{
    const int *first = points->of_cell[cell] + (axis == 0 ? end : 2 * end);
    const int *second = first + (axis == 0 ? 2 : 1);
    return (struct side){.top = {first[0], second[0]}, .bottom = {first[4], second[4]}};
}

static bool is_above(struct side a, struct side b)
{
    return a.bottom[0] <= b.top[0] && a.bottom[1] <= b.top[1];
}

static bool has_area(struct side side)
{
    return !is_above(side, side);
}

static bool is_same(struct side a, struct side b)
{
    return memcmp(&a, &b, sizeof a) == 0;
}

static bool is_meshed(const struct corner_grid *grid, size_t cell)
{
    return grid->states[cell] != CELL_INACTIVE && grid->states[cell] != CELL_TOO_SMALL;
}

/* Compares a column with the next one along an axis. */
static bool columns_conform(const struct grid_points *points, const struct corner_grid *grid,
                            size_t top_cell, int axis)
{
    size_t stride = corner_grid_stride(grid, axis);
    size_t other = top_cell + stride; /* The first cell over there that is not above this one. */
    for (size_t cell = top_cell; cell < grid->end_cell; cell += grid->layer_cells) {
        if (!is_meshed(grid, cell))
            continue;
        struct side side = side_of(points, cell, axis, 1);
        if (is_meshed(grid, cell + stride)) {
            if (!is_same(side, side_of(points, cell + stride, axis, 0)))
                return false;
            continue;
        }

        for (; has_area(side) && other < grid->end_cell; other += grid->layer_cells) {
            struct side facing = side_of(points, other, axis, 0);
            if (!is_meshed(grid, other) || !has_area(facing) || is_above(facing, side))
                continue;
            if (!is_above(side, facing) && !is_same(side, facing))
                return false;
            break;
        }
    }
    return true;
}

bool grid_points_conform(const struct grid_points *points, const struct corner_grid *grid)
{
    for (size_t column = 0; column < grid->layer_cells; column++) {
        for (int axis = 0; axis < 2; axis++) {
            bool has_next = corner_grid_index(grid, column, axis) + 1 < grid->size[axis];
            if (has_next && !columns_conform(points, grid, grid->first_cell + column, axis))
                return false;
        }
    }
    return true;
}
