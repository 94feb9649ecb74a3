/* Overlaps of the cells' sides between two pillars. */
#include "formats/grdecl/wall.h"

#include "base/memory.h"
#include "mesh/vec3.h"

#include <string.h>

/* An overlap below this share of a side is left out, as its normal would be mostly round-off. */
#define NEGLIGIBLE_SHARE 1e-10

struct wall wall_create(const struct corner_grid *grid)
{
    size_t capacity = 2 * (size_t)grid->size[2] + 1;
    return (struct wall){.grid = grid,
                         .bands = {NEW(struct band, capacity), NEW(struct band, capacity)}};
}

void wall_clear(struct wall *wall)
{
    free(wall->bands[0]);
    free(wall->bands[1]);
}

static double band_height(const struct band *band)
{
    return (band->bottom[0] - band->top[0] + band->bottom[1] - band->top[1]) / 2;
}

/* Lists a column's bands, with infinite depths at the two ends. `corners` are the top corners of
 * its cells on the two pillars. */
static int list_bands(const struct corner_grid *grid, int column, const int corners[2],
                      struct band bands[])
{
    int count = 0;
    struct band gap = {.top = {-INFINITY, -INFINITY}, .cell = -1};
    size_t first = column < 0 ? grid->end_cell : grid->first_cell + (size_t)column;
    for (size_t cell = first; cell < grid->end_cell; cell += grid->layer_cells) {
        const double *depths = grid->depths[cell];
        struct band side = {.top = {depths[corners[0]], depths[corners[1]]},
                            .bottom = {depths[corners[0] + 4], depths[corners[1] + 4]},
                            .cell = (int)cell};
        if (grid->states[cell] != CELL_ACTIVE)
            continue;

        memcpy(gap.bottom, side.top, sizeof side.top);
        if (band_height(&gap) > 0)
            bands[count++] = gap;
        if (band_height(&side) > 0)
            bands[count++] = side;
        memcpy(gap.top, side.bottom, sizeof side.bottom);
    }
    gap.bottom[0] = gap.bottom[1] = INFINITY;
    bands[count++] = gap;
    return count;
}

void wall_select(struct wall *wall, int i, int j, int axis)
{
    /* The corners on the wall's two pillars, by axis, for the columns before and after it. */
    static const int corners[2][2][2] = {{{1, 3}, {0, 2}}, {{2, 3}, {0, 1}}};
    const struct corner_grid *grid = wall->grid;
    size_t row = (size_t)grid->size[0] + 1;
    wall->axis = axis;
    wall->pillars[0] = (size_t)i + row * (size_t)j;
    wall->pillars[1] = wall->pillars[0] + (axis == 0 ? row : 1);
    for (int n = 0; n < 2; n++) {
        int column = corner_grid_column_at(grid, wall->pillars[0], corners[axis][n][0]);
        wall->band_counts[n] = list_bands(grid, column, corners[axis][n], wall->bands[n]);
    }
}

static double depth_at(const double line[2], double s)
{
    if (s == 1 || isinf(line[0]))
        return line[1];
    return line[0] + s * (line[1] - line[0]);
}

/* Where two lines cross, strictly between the pillars; or else -1. */
static double find_crossing(const double a[2], const double b[2])
{
    double start = a[0] - b[0], end = a[1] - b[1];
    bool crosses = (start < 0 && end > 0) || (start > 0 && end < 0);
    return crosses ? start / (start - end) : -1;
}

static void append_point(const struct wall *wall, double s, double depth, struct polygon *polygon)
{
    double *point = polygon->points[polygon->count++];
    corner_grid_pillar_point(wall->grid, wall->pillars[s == 1], depth, point);
    if (s == 0 || s == 1)
        return;
    double across[3];
    corner_grid_pillar_point(wall->grid, wall->pillars[1], depth, across);
    vec3_subtract(across, across, point);
    vec3_add(point, s, across);
}

/* Narrows the range of s to where the top of one band lies above the bottom of the other. */
static void narrow_range(const double top[2], const double bottom[2], double range[2])
{
    double crossing = find_crossing(top, bottom);
    if (crossing < 0)
        return;
    if (top[0] > bottom[0])
        range[0] = fmax(range[0], crossing);
    else
        range[1] = fmin(range[1], crossing);
}

/* The corners of an overlap along its top or its bottom. */
struct chain {
    int count;
    double s[3], depths[3];
};

/* Follows the deeper of two tops, or the shallower of two bottoms. */
static struct chain follow_lines(const double a[2], const double b[2], const double range[2],
                                 double (*choose)(double, double))
{
    struct chain chain = {.count = 1, .s = {range[0]}};
    double crossing = find_crossing(a, b);
    if (crossing > range[0] && crossing < range[1])
        chain.s[chain.count++] = crossing;
    chain.s[chain.count++] = range[1];
    for (int c = 0; c < chain.count; c++)
        chain.depths[c] = choose(depth_at(a, chain.s[c]), depth_at(b, chain.s[c]));
    return chain;
}

/* The integral of the depth below `level`, over s. */
static double area_above(const struct chain *chain, double level)
{
    double area = 0;
    for (int c = 1; c < chain->count; c++) {
        double depth = (chain->depths[c] - level + chain->depths[c - 1] - level) / 2;
        area += (chain->s[c] - chain->s[c - 1]) * depth;
    }
    return area;
}

bool wall_overlap(const struct wall *wall, const struct band *a, const struct band *b,
                  struct polygon *polygon)
{
    if (band_is_above(a, b) || band_is_above(b, a))
        return false;
    double range[2] = {0, 1};
    narrow_range(a->top, b->bottom, range);
    narrow_range(b->top, a->bottom, range);
    if (range[0] >= range[1])
        return false;

    struct chain top = follow_lines(a->top, b->top, range, fmax);
    struct chain bottom = follow_lines(a->bottom, b->bottom, range, fmin);
    double area = area_above(&bottom, top.depths[0]) - area_above(&top, top.depths[0]);
    double side_area =
        fmin(a->cell < 0 ? INFINITY : band_height(a), b->cell < 0 ? INFINITY : band_height(b));
    if (!(area > NEGLIGIBLE_SHARE * side_area))
        return false;

    polygon->count = 0;
    for (int c = 0; c < top.count; c++)
        append_point(wall, top.s[c], top.depths[c], polygon);
    for (int c = bottom.count - 1; c >= 0; c--)
        append_point(wall, bottom.s[c], bottom.depths[c], polygon);
    return true;
}

void wall_append_crossings(const struct wall *wall, const double line[2], int other,
                           bool is_backward, struct polygon *polygon)
{
    /* The other column's lines do not cross one another. So a line that sinks against them meets
     * them from the top down, and one that rises meets them from the bottom up. */
    enum { MAX_CROSSINGS = (MAX_POLYGON_CORNERS - 4) / 4 };
    double crossings[MAX_CROSSINGS];
    int count = 0;
    bool sinks = false;
    for (int b = 1; b < wall->band_counts[other] && count < MAX_CROSSINGS; b++) {
        const double *crossed = wall->bands[other][b].top;
        crossings[count] = find_crossing(line, crossed);
        if (crossings[count] >= 0) {
            sinks = line[0] < crossed[0];
            count++;
        }
    }
    for (int c = 0; c < count; c++) {
        double s = crossings[sinks != is_backward ? c : count - 1 - c];
        append_point(wall, s, depth_at(line, s), polygon);
    }
}
