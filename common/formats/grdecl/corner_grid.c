/* Reading a corner-point grid's geometry, putting its layers in order, and measuring its cells. */
#include "formats/grdecl/corner_grid.h"

#include "base/memory.h"
#include "mesh/vec3.h"

#include <string.h>

/* Exporters write numbers like this, or larger ones, where a value is undefined. */
#define UNDEFINED 1e30

const int grid_side_corners[GRID_SIDES][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                              {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};

void corner_grid_clear(struct corner_grid *grid)
{
    free(grid->pillars);
    free(grid->depths);
    free(grid->states);
    *grid = (struct corner_grid){0};
}

void corner_grid_pillar_point(const struct corner_grid *grid, size_t pillar, double depth,
                              double point[3])
{
    const double *top = grid->pillars[pillar], *bottom = top + 3;
    double true_depth = depth * grid->downward, height = bottom[2] - top[2];
    double along = fabs(height) > grid->tolerance ? (true_depth - top[2]) / height : 0;
    point[0] = grid->unit * (top[0] + along * (bottom[0] - top[0]));
    point[1] = grid->unit * (top[1] + along * (bottom[1] - top[1]));
    point[2] = grid->unit * (0 - true_depth);
}

void corner_grid_corners(const struct corner_grid *grid, size_t cell, double corners[8][3])
{
    size_t first = corner_grid_pillar_of(grid, cell, 0), row = (size_t)grid->size[0] + 1;
    for (int c = 0; c < 8; c++) {
        size_t pillar = first + (size_t)(c % 2) + row * (size_t)(c / 2 % 2);
        corner_grid_pillar_point(grid, pillar, grid->depths[cell][c], corners[c]);
    }
}

/* The centres of two opposite sides lie half the mean of the four edges between them away from the
 * cell's. Differences of corners keep their precision in map coordinates. */
static struct cell_frame frame_of(double corners[8][3])
{
    struct cell_frame frame;
    for (int d = 0; d < 3; d++) {
        double at[8];
        for (int c = 0; c < 8; c++)
            at[c] = corners[c][d] - corners[0][d];

        double top = at[1] + at[2] + at[3], bottom = at[4] + at[5] + at[6] + at[7];
        double half_edges[3] = {
            (at[1] + (at[3] - at[2]) + (at[5] - at[4]) + (at[7] - at[6])) / 8,
            (at[2] + (at[3] - at[1]) + (at[6] - at[4]) + (at[7] - at[5])) / 8,
            (at[4] + (at[5] - at[1]) + (at[6] - at[2]) + (at[7] - at[3])) / 8,
        };
        frame.center[d] = corners[0][d] + (top + bottom) / 8;
        for (int side = 0; side < GRID_SIDES; side++)
            frame.to_side[side][d] = side % 2 ? half_edges[side / 2] : -half_edges[side / 2];
    }
    return frame;
}

/* Half the cross product of the diagonals. */
static void side_area_of(double corners[8][3], enum grid_side side, double area[3])
{
    const int *c = grid_side_corners[side];
    double diagonals[2][3];
    vec3_subtract(diagonals[0], corners[c[2]], corners[c[0]]);
    vec3_subtract(diagonals[1], corners[c[3]], corners[c[1]]);
    vec3_cross(area, diagonals[0], diagonals[1]);
    vec3_scale(area, 0.5);
}

struct cell_frame corner_grid_frame(const struct corner_grid *grid, size_t cell)
{
    double corners[8][3];
    corner_grid_corners(grid, cell, corners);
    return frame_of(corners);
}

void corner_grid_side_area(const struct corner_grid *grid, size_t cell, enum grid_side side,
                           double area[3])
{
    double corners[8][3];
    corner_grid_corners(grid, cell, corners);
    side_area_of(corners, side, area);
}

/* The sum of the pyramids from the centre to the six sides, which is exact for bilinear sides. */
double corner_grid_volume(const struct corner_grid *grid, size_t cell)
{
    double corners[8][3], volume = 0;
    corner_grid_corners(grid, cell, corners);
    struct cell_frame frame = frame_of(corners);
    for (int side = 0; side < GRID_SIDES; side++) {
        double area[3];
        side_area_of(corners, side, area);
        volume += vec3_dot(area, frame.to_side[side]) / 3;
    }
    return grid->handedness * volume;
}

void deck_point_to_map(const struct deck *deck, double point[2])
{
    const double *origin = deck->map_axes[1];
    const double *axis_points[2] = {deck->map_axes[2], deck->map_axes[0]};
    double map_unit = deck->map_unit ? deck->map_unit : 1;
    double mapped[2] = {map_unit * origin[0], map_unit * origin[1]};
    for (int axis = 0; axis < 2; axis++) {
        double east = axis_points[axis][0] - origin[0], north = axis_points[axis][1] - origin[1];
        double length = hypot(east, north);
        mapped[0] += point[axis] * east / length;
        mapped[1] += point[axis] * north / length;
    }
    memcpy(point, mapped, sizeof mapped);
}

const double *corner_grid_require(const struct deck *deck, const char *name, size_t count,
                                  struct error *err)
{
    const struct deck_array *array = deck_find(deck, name);
    if (array && array->count == count)
        return array->values;
    if (array)
        error_fill(err, ERROR_INVALID, "", "%s has %zu values, but needs %zu.", name, array->count,
                   count);
    else
        error_fill(err, ERROR_INVALID, "",
                   "%s is missing. A grid needs COORD and ZCORN, or DX, DY and DZ.", name);
    return NULL;
}

/* Sets all the values to 0 if any is undefined, and returns whether it did. */
static bool clear_if_undefined(double values[], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!(fabs(values[i]) < UNDEFINED)) {
            memset(values, 0, count * sizeof *values);
            return true;
        }
    }
    return false;
}

/* Only inactive cells may have undefined corners. */
static int check_defined(struct corner_grid *grid, struct error *err)
{
    bool *is_undefined = NEW(bool, corner_grid_pillars(grid));
    for (size_t pillar = 0; pillar < corner_grid_pillars(grid); pillar++)
        is_undefined[pillar] = clear_if_undefined(grid->pillars[pillar], 6);

    int status = 0;
    for (size_t cell = grid->first_cell; cell < grid->end_cell && !status; cell++) {
        const char *culprit = NULL;
        if (clear_if_undefined(grid->depths[cell], 8))
            culprit = grid->is_blocks ? "TOPS" : "ZCORN";
        for (int corner = 0; corner < 4; corner++)
            if (is_undefined[corner_grid_pillar_of(grid, cell, corner)])
                culprit = "COORD";
        if (culprit && grid->states[cell] == CELL_ACTIVE)
            status = error_set(
                err, ERROR_INVALID, "",
                "%s leaves the geometry of cell (%d, %d, %d) undefined. Give all its "
                "values, or switch the cell off with ACTNUM.",
                culprit, corner_grid_index(grid, cell, 0) + 1, corner_grid_index(grid, cell, 1) + 1,
                corner_grid_index(grid, cell, 2) + 1);
    }
    free(is_undefined);
    return status;
}

/* ZCORN runs over the corners as over a grid of twice as many points along each axis. */
static int read_corner_points(struct corner_grid *grid, const struct deck *deck, struct error *err)
{
    size_t coordinates = 6 * corner_grid_pillars(grid);
    const double *coord = corner_grid_require(deck, "COORD", coordinates, err);
    if (!coord)
        return -1;
    const double *zcorn = corner_grid_require(deck, "ZCORN", 8 * deck_cells(deck), err);
    if (!zcorn)
        return -1;
    memcpy(grid->pillars, coord, coordinates * sizeof *coord);

    size_t row = 2 * (size_t)grid->size[0], surface = 4 * grid->layer_cells;
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        const double *first = zcorn + 2 * (size_t)corner_grid_index(grid, cell, 0) +
                              2 * row * (size_t)corner_grid_index(grid, cell, 1) +
                              2 * surface * (size_t)corner_grid_index(grid, cell, 2);
        for (size_t c = 0; c < 8; c++)
            grid->depths[cell][c] = first[c % 2 + row * (c / 2 % 2) + surface * (c / 4)];
    }
    return 0;
}

static int choose_cells(struct corner_grid *grid, const struct deck *deck, const int layers[2],
                        struct error *err)
{
    if (!deck->size[0])
        return error_set(err, ERROR_INVALID, "",
                         "The size of the grid is not given. Add DIMENS or SPECGRID, with the "
                         "numbers of cells along I, J and K.");
    if (layers[1] > deck->size[2])
        return error_set(err, ERROR_INVALID, "/mesh/layers",
                         "There is no layer %d: the grid has layers 1 to %d.", layers[1],
                         deck->size[2]);

    memcpy(grid->size, deck->size, sizeof grid->size);
    grid->layer_cells = (size_t)deck->size[0] * (size_t)deck->size[1];
    grid->first_layer = layers[0] ? layers[0] - 1 : 0;
    grid->end_layer = layers[0] ? layers[1] : deck->size[2];
    grid->first_cell = corner_grid_cell(grid, 0, 0, grid->first_layer);
    grid->end_cell = corner_grid_cell(grid, 0, 0, grid->end_layer);

    bool has_flags = deck_find(deck, "ACTNUM");
    const double *flags =
        has_flags ? corner_grid_require(deck, "ACTNUM", deck_cells(deck), err) : NULL;
    if (has_flags && !flags)
        return -1;
    grid->states = NEW(unsigned char, deck_cells(deck));
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++)
        grid->states[cell] = !flags || flags[cell] != 0 ? CELL_ACTIVE : CELL_INACTIVE;
    if (!memchr(grid->states, CELL_ACTIVE, deck_cells(deck)))
        return error_set(err, ERROR_INVALID, "", "ACTNUM leaves no cell active.");
    return 0;
}

/* Finds which way the layers run, and the tolerance. Most programs keep depths in single precision,
 * which has about seven digits. */
static void measure_depths(struct corner_grid *grid)
{
    double thickness = 0, deepest = 0, count = 0;
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        if (grid->states[cell] != CELL_ACTIVE)
            continue;
        thickness += corner_grid_thickness(grid, cell);
        for (int c = 4; c < 8; c++)
            deepest = fmax(deepest, fabs(grid->depths[cell][c]));
        count++;
    }
    grid->tolerance = fmin(1e-6 * deepest, 1e-3 * fabs(thickness) / count);

    grid->downward = thickness < 0 ? -1 : 1;
    for (size_t cell = grid->first_cell; thickness < 0 && cell < grid->end_cell; cell++)
        for (int c = 0; c < 8; c++)
            grid->depths[cell][c] = -grid->depths[cell][c];
}

void corner_grid_move(struct corner_grid *grid, size_t cell, int corner, double depth,
                      struct depth_shift *largest)
{
    double distance = fabs(depth - grid->depths[cell][corner]);
    if (distance > largest->distance && grid->states[cell] != CELL_INACTIVE)
        *largest = (struct depth_shift){distance, cell};
    grid->depths[cell][corner] = depth;
}

void corner_grid_warn_of_shift(const struct corner_grid *grid, struct depth_shift shift,
                               const char *code, const char *what, struct findings *findings)
{
    if (shift.distance <= grid->tolerance)
        return;
    findings_warn(findings, code,
                  "%s. They are joined by moving their corners, at most by %g in the file's "
                  "units, in cell (%d, %d, %d).",
                  what, shift.distance, corner_grid_index(grid, shift.cell, 0) + 1,
                  corner_grid_index(grid, shift.cell, 1) + 1,
                  corner_grid_index(grid, shift.cell, 2) + 1);
}

/* Along one pillar of a column, the bottom of each active cell and the top of an active one just
 * below it move to their middle. */
static void join_layers(struct corner_grid *grid, size_t top_cell, int corner,
                        struct depth_shift *largest)
{
    double level = -INFINITY;
    for (size_t cell = top_cell; cell < grid->end_cell; cell += grid->layer_cells) {
        if (grid->states[cell] != CELL_ACTIVE)
            continue;
        const double *depths = grid->depths[cell];
        corner_grid_move(grid, cell, corner, fmax(level, depths[corner]), largest);

        size_t below = cell + grid->layer_cells;
        bool has_below = below < grid->end_cell && grid->states[below] == CELL_ACTIVE;
        level = depths[corner + 4];
        if (has_below)
            level = (level + grid->depths[below][corner]) / 2;
        level = fmax(level, depths[corner]);

        corner_grid_move(grid, cell, corner + 4, level, largest);
        if (has_below)
            corner_grid_move(grid, below, corner, level, largest);
    }
}

/* As OPM Flow does, a corner that lies above the one before it moves down to it, and a gap stays.
 * A gap between two layers that may be round-off is closed. */
static void remove_overlaps(struct corner_grid *grid, size_t top_cell, int corner,
                            struct depth_shift *largest)
{
    double level = -INFINITY;
    for (size_t cell = top_cell; cell < grid->end_cell; cell += grid->layer_cells) {
        if (grid->states[cell] != CELL_ACTIVE)
            continue;
        const double *depths = grid->depths[cell];
        bool has_above = cell > top_cell && grid->states[cell - grid->layer_cells] == CELL_ACTIVE;
        if (depths[corner] <= level + (has_above ? grid->tolerance : 0)) {
            bool is_pinched = depths[corner + 4] == depths[corner];
            corner_grid_move(grid, cell, corner, level, largest);
            if (is_pinched)
                corner_grid_move(grid, cell, corner + 4, level, largest);
        }
        level = fmax(depths[corner], depths[corner + 4]);
        corner_grid_move(grid, cell, corner + 4, level, largest);
    }
}

static void order_layers(struct corner_grid *grid, bool is_simulation, struct depth_shift largest,
                         struct findings *findings)
{
    for (size_t column = 0; column < grid->layer_cells; column++) {
        for (int corner = 0; corner < 4; corner++) {
            if (is_simulation)
                remove_overlaps(grid, grid->first_cell + column, corner, &largest);
            else
                join_layers(grid, grid->first_cell + column, corner, &largest);
        }
    }
    corner_grid_warn_of_shift(grid, largest, "layers_joined",
                              "Some layers overlap or have gaps between them", findings);
}

static int move_to_map(struct corner_grid *grid, const struct deck *deck, struct error *err)
{
    for (size_t pillar = 0; pillar < corner_grid_pillars(grid); pillar++) {
        for (int end = 0; end < 6; end += 3) {
            double *at = grid->pillars[pillar] + end;
            double point[2] = {grid->unit * at[0], grid->unit * at[1]};
            deck_point_to_map(deck, point);
            if (!(fabs(point[0]) + fabs(point[1]) < UNDEFINED))
                return error_set(err, ERROR_INVALID, "",
                                 "MAPAXES needs three different points: one on the y axis, the "
                                 "origin, and one on the x axis.");
            at[0] = point[0] / grid->unit;
            at[1] = point[1] / grid->unit;
        }
    }
    return 0;
}

/* By a sample of the cells, so that a few which are turned inside out do not decide. */
static void find_handedness(struct corner_grid *grid)
{
    enum { SAMPLE_SIZE = 1000 };
    int count = 0, votes = 0;
    grid->handedness = 1;
    for (size_t cell = grid->first_cell; cell < grid->end_cell && count < SAMPLE_SIZE; cell++) {
        if (grid->states[cell] != CELL_ACTIVE || corner_grid_thickness(grid, cell) <= 0)
            continue;
        double volume = corner_grid_volume(grid, cell);
        votes += (volume > 0) - (volume < 0);
        count += volume != 0;
    }
    grid->handedness = votes < 0 ? -1 : 1;
}

int corner_grid_read(struct corner_grid *grid, const struct deck *deck, const int layers[2],
                     double unit, struct findings *findings, struct error *err)
{
    *grid = (struct corner_grid){.unit = unit};
    if (choose_cells(grid, deck, layers, err))
        return -1;
    grid->pillars = memory_new(corner_grid_pillars(grid), sizeof *grid->pillars);
    grid->depths = memory_new(grid->end_cell, sizeof *grid->depths);

    struct depth_shift largest = {0};
    grid->is_blocks = !deck_find(deck, "ZCORN") && !deck_find(deck, "COORD");
    int status = grid->is_blocks ? corner_grid_from_blocks(grid, deck, &largest, findings, err)
                                 : read_corner_points(grid, deck, err);
    if (status || check_defined(grid, err))
        return -1;
    if (deck->wants_map && deck->has_map_axes && !deck->is_on_map && move_to_map(grid, deck, err))
        return -1;

    measure_depths(grid);
    order_layers(grid, deck->is_simulation, largest, findings);
    find_handedness(grid);
    return 0;
}
