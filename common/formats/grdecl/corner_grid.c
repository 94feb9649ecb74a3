/* From block-centred or corner-point keywords to pillars and corner depths, with the layers and
 * the blocks made to meet. */
#include "formats/grdecl/corner_grid.h"

#include "base/memory.h"

#include <assert.h>
#include <math.h>
#include <string.h>

void corner_grid_clear(struct corner_grid *geometry)
{
    free(geometry->pillars);
    free(geometry->depths);
    free(geometry->is_active);
}

/* The largest change made to a depth, and where. */
struct shift {
    double distance;
    size_t cell;
};

static void move(struct corner_grid *geometry, size_t corner, double depth, struct shift *largest)
{
    double distance = fabs(depth - geometry->depths[corner]);
    if (distance > largest->distance && geometry->is_active[corner / 8])
        *largest = (struct shift){distance, corner / 8};
    geometry->depths[corner] = depth;
}

static void warn_of_shift(const struct corner_grid *geometry, struct shift shift, const char *code,
                          const char *what, struct findings *findings)
{
    size_t nx = (size_t)geometry->nx, ny = (size_t)geometry->ny;
    if (shift.distance > geometry->tolerance)
        findings_warn(findings, code,
                      "%s. They are joined by moving their corners, at most by %g in the file's "
                      "units, in cell (%zu, %zu, %zu).",
                      what, shift.distance, shift.cell % nx + 1, shift.cell / nx % ny + 1,
                      shift.cell / nx / ny + 1 + (size_t)geometry->first_layer);
}

static const double *require_array(struct deck *deck, const char *name, size_t count,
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

static int check_given(const double values[], size_t count, const char *name, struct error *err)
{
    for (size_t i = 0; i < count; i++)
        if (!(fabs(values[i]) < 1e30))
            return error_set(err, ERROR_INVALID, "",
                             "%s leaves some of the geometry undefined. Give all its values.",
                             name);
    return 0;
}

static int read_corner_points(struct corner_grid *geometry, struct deck *deck, struct error *err)
{
    size_t numbers = 6 * corner_grid_pillars(geometry), nx = geometry->nx, ny = geometry->ny;
    const double *coord = require_array(deck, "COORD", numbers, err);
    const double *zcorn = coord ? require_array(deck, "ZCORN", 8 * deck_cells(deck), err) : NULL;
    if (!zcorn)
        return -1;
    memcpy(geometry->pillars, coord, numbers * sizeof *coord);
    for (size_t cell = 0; cell < corner_grid_cells(geometry); cell++) {
        size_t i = cell % nx, j = cell / nx % ny, k = cell / nx / ny + geometry->first_layer;
        for (size_t c = 0; c < 8; c++)
            geometry->depths[8 * cell + c] =
                zcorn[2 * i + c % 2 + 2 * nx * (2 * j + c / 2 % 2 + 2 * ny * (2 * k + c / 4))];
    }
    return check_given(coord, numbers, "COORD", err) ||
           check_given(geometry->depths, 8 * corner_grid_cells(geometry), "ZCORN", err);
}

/* The blocks' sizes along an axis, from DX or DXV and their like, for the caller to free. A layer
 * that has none takes those of the layer above. */
static double *read_sizes(struct deck *deck, int axis, struct error *err)
{
    char name[] = {'D', (char)('X' + axis), '\0'}, vector_name[] = {'D', name[1], 'V', '\0'};
    size_t cells = deck_cells(deck), layer = (size_t)deck->size[0] * (size_t)deck->size[1];
    assert(deck->size[0] > 0 && layer > 0);
    size_t stride = axis == 0 ? 1 : axis == 1 ? (size_t)deck->size[0] : layer;
    bool is_vector = !deck_find(deck, name) && deck_find(deck, vector_name);
    const double *given = is_vector
                              ? require_array(deck, vector_name, (size_t)deck->size[axis], err)
                              : require_array(deck, name, cells, err);
    double *sizes = given ? NEW(double, cells) : NULL;
    for (size_t cell = 0; given && cell < cells; cell++) {
        sizes[cell] = given[is_vector ? cell / stride % (size_t)deck->size[axis] : cell];
        if (isnan(sizes[cell]) && cell >= layer)
            sizes[cell] = sizes[cell - layer];
        if (!(sizes[cell] >= 0 && sizes[cell] < 1e30)) {
            error_fill(
                err, ERROR_INVALID, "", "%s is missing or negative for cell (%zu, %zu, %zu).", name,
                cell % deck->size[0] + 1, cell % layer / deck->size[0] + 1, cell / layer + 1);
            free(sizes);
            return NULL;
        }
    }
    return sizes;
}

/* Sets x (axis 0) or y of the pillars. Each row of blocks gets its mean width. */
static int place_pillars(struct corner_grid *geometry, struct deck *deck, int axis,
                         struct findings *findings, struct error *err)
{
    double *sizes = read_sizes(deck, axis, err);
    if (!sizes)
        return -1;
    const double *chosen = sizes + corner_grid_cell(geometry, 0, 0, geometry->first_layer);
    size_t count = (size_t)deck->size[axis], stride = axis ? (size_t)geometry->nx : 1;
    double *excess = NEW(double, count), *position = NEW(double, count + 1);
    bool varies = false;
    for (size_t cell = 0; cell < corner_grid_cells(geometry); cell++) {
        size_t row = cell / stride % count;
        excess[row] += chosen[cell] - chosen[row * stride];
        varies |= fabs(chosen[cell] - chosen[row * stride]) > 1e-6 * chosen[cell];
    }
    for (size_t row = 0; row < count; row++)
        position[row + 1] = position[row] + chosen[row * stride] +
                            excess[row] * count / corner_grid_cells(geometry);
    for (size_t p = 0; p < corner_grid_pillars(geometry); p++)
        geometry->pillars[6 * p + axis] = position[axis ? p / (stride + 1) : p % (count + 1)];
    if (varies)
        findings_warn(findings, "blocks_joined",
                      "D%c differs between blocks with the same %c, so they do not line up. They "
                      "are joined by giving them their mean width.",
                      'X' + axis, 'I' + axis);
    free(sizes);
    free(excess);
    free(position);
    return 0;
}

/* Below the first of the chosen layers each block lies on the one above, whatever TOPS says, so
 * that it keeps its thickness. */
static int stack_blocks(struct corner_grid *geometry, struct deck *deck, struct shift *largest,
                        struct error *err)
{
    double *heights = read_sizes(deck, 2, err);
    if (!heights)
        return -1;
    const struct deck_array *tops = deck_find(deck, "TOPS");
    size_t layer = corner_grid_cell(geometry, 0, 0, 1),
           first = layer * (size_t)geometry->first_layer;
    for (size_t column = 0; column < layer; column++) {
        double depth = tops ? NAN : 0;
        for (size_t cell = column; cell < first + corner_grid_cells(geometry); cell += layer) {
            double given = tops && cell < tops->count ? tops->values[cell] : NAN;
            if (cell < first + layer && !isnan(given))
                depth = given;
            else if (fabs(given - depth) > largest->distance)
                *largest = (struct shift){fabs(given - depth), cell - first};
            for (size_t c = 0; cell >= first && c < 8; c++)
                geometry->depths[8 * (cell - first) + c] = c < 4 ? depth : depth + heights[cell];
            depth += heights[cell];
        }
    }
    free(heights);
    return check_given(geometry->depths, 8 * corner_grid_cells(geometry), "TOPS", err);
}

static void measure(struct corner_grid *geometry)
{
    double thickness = 0, deepest = 0, corners = 0;
    for (size_t i = 0; i < 8 * corner_grid_cells(geometry); i++) {
        if (i % 8 < 4 && geometry->is_active[i / 8]) {
            thickness += geometry->depths[i + 4] - geometry->depths[i];
            deepest = fmax(deepest, fabs(geometry->depths[i + 4]));
            corners++;
        }
    }
    geometry->downward = thickness < 0 ? -1 : 1;
    /* Most programs keep depths in single precision. */
    geometry->tolerance = fmin(1e-6 * deepest, 1e-3 * fabs(thickness) / fmax(corners, 1));
    for (size_t i = 0; thickness < 0 && i < 8 * corner_grid_cells(geometry); i++)
        geometry->depths[i] = -geometry->depths[i];
}

/* Returns which columns hold any rock, for the caller to free, and switches off the others. */
static bool *find_solid_columns(struct corner_grid *geometry)
{
    size_t layer = corner_grid_cell(geometry, 0, 0, 1);
    bool *is_solid = NEW(bool, layer);
    for (size_t cell = 0; cell < corner_grid_cells(geometry); cell++)
        is_solid[cell % layer] |= geometry->is_active[cell] &&
                                  geometry->depths[8 * cell + 4] > geometry->depths[8 * cell];
    for (size_t cell = 0; cell < corner_grid_cells(geometry); cell++)
        geometry->is_active[cell] &= is_solid[cell % layer];
    return is_solid;
}

/* Gives the corners that should meet at a pillar their mean depth. Whole columns take part or do
 * not, so that layers which touched before still do. */
static void join_steps(struct corner_grid *geometry, struct findings *findings)
{
    struct shift largest = {0};
    size_t layer = 8 * corner_grid_cell(geometry, 0, 0, 1);
    bool *is_solid = find_solid_columns(geometry);
    for (size_t pillar = 0; pillar < corner_grid_pillars(geometry); pillar++) {
        size_t tops[4];
        int count = 0;
        for (int c = 0, all = corner_grid_corners_at(geometry, pillar, 0, tops); c < all; c++)
            if (is_solid[tops[c] / 8])
                tops[count++] = tops[c];
        for (size_t surface = 0; count && surface < 2 * (size_t)geometry->nz; surface++) {
            size_t below = surface / 2 * layer + surface % 2 * 4;
            double base = geometry->depths[tops[0] + below], sum = 0;
            for (int c = 0; c < count; c++)
                sum += geometry->depths[tops[c] + below] - base;
            for (int c = 0; c < count; c++)
                move(geometry, tops[c] + below, base + sum / count, &largest);
        }
    }
    free(is_solid);
    warn_of_shift(geometry, largest, "blocks_joined", "The blocks are stair-stepped", findings);
}

/* Simulators connect a cell to the one below even across a gap, and so do we. Afterwards the depths
 * of the active cells never decrease down a column. */
static void join_layers(struct corner_grid *geometry, struct shift largest,
                        struct findings *findings)
{
    size_t layer = 8 * corner_grid_cell(geometry, 0, 0, 1), end = 8 * corner_grid_cells(geometry);
    const double *depths = geometry->depths;
    for (size_t start = 0; start < layer; start += start % 4 == 3 ? 5 : 1) {
        double level = -INFINITY;
        for (size_t top = start; top < end; top += layer) {
            if (!geometry->is_active[top / 8])
                continue;
            move(geometry, top, fmax(level, depths[top]), &largest);
            bool has_below = top + layer < end && geometry->is_active[(top + layer) / 8];
            level = has_below ? (depths[top + 4] + depths[top + layer]) / 2 : depths[top + 4];
            level = fmax(level, depths[top]);
            move(geometry, top + 4, level, &largest);
            if (has_below)
                move(geometry, top + layer, level, &largest);
        }
    }
    warn_of_shift(geometry, largest, "layers_joined",
                  "Some layers overlap or have gaps between them", findings);
}

static int choose_cells(struct corner_grid *geometry, struct deck *deck, const int layers[2],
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
    *geometry = (struct corner_grid){deck->size[0], deck->size[1],
                                     layers[0] ? layers[1] - layers[0] + 1 : deck->size[2],
                                     layers[0] ? layers[0] - 1 : 0};
    const double *flags = NULL;
    if (deck_find(deck, "ACTNUM") &&
        !(flags = require_array(deck, "ACTNUM", deck_cells(deck), err)))
        return -1;
    geometry->is_active = NEW(bool, corner_grid_cells(geometry));
    size_t first = corner_grid_cell(geometry, 0, 0, geometry->first_layer), active = 0;
    for (size_t cell = 0; cell < corner_grid_cells(geometry); cell++)
        active += geometry->is_active[cell] = !flags || flags[first + cell] != 0;
    return active ? 0 : error_set(err, ERROR_INVALID, "", "ACTNUM leaves no cell active.");
}

int corner_grid_from_deck(struct corner_grid *geometry, struct deck *deck, const int layers[2],
                          struct findings *findings, struct error *err)
{
    if (choose_cells(geometry, deck, layers, err))
        return -1;
    geometry->pillars = NEW(double, 6 * corner_grid_pillars(geometry));
    geometry->depths = NEW(double, 8 * corner_grid_cells(geometry));
    struct shift largest = {0};
    bool is_blocks = !deck_find(deck, "ZCORN") && !deck_find(deck, "COORD");
    if (is_blocks ? place_pillars(geometry, deck, 0, findings, err) ||
                        place_pillars(geometry, deck, 1, findings, err) ||
                        stack_blocks(geometry, deck, &largest, err)
                  : read_corner_points(geometry, deck, err))
        return -1;
    measure(geometry);
    if (is_blocks)
        join_steps(geometry, findings);
    join_layers(geometry, largest, findings);
    return 0;
}
