/* Block-centred grids, given by DX, DY, DZ and TOPS, as pillars and corner depths. */
#include "base/memory.h"
#include "formats/grdecl/corner_grid.h"

#include <math.h>

/* Returns the blocks' sizes along an axis, from DX or DXV and their like, for the caller to free. A
 * layer that has none takes those of the layer above. */
static double *read_sizes(const struct corner_grid *grid, const struct deck *deck, int axis,
                          struct error *err)
{
    const char *name = (const char *[]){"DX", "DY", "DZ"}[axis];
    const char *vector_name = (const char *[]){"DXV", "DYV", "DZV"}[axis];
    size_t cells = corner_grid_cells(grid);
    bool is_vector = !deck_find(deck, name) && deck_find(deck, vector_name);
    const double *given =
        is_vector ? corner_grid_require(deck, vector_name, (size_t)grid->size[axis], err)
                  : corner_grid_require(deck, name, cells, err);
    if (!given)
        return NULL;

    double *sizes = NEW(double, cells);
    for (size_t cell = 0; cell < cells; cell++) {
        sizes[cell] = given[is_vector ? (size_t)corner_grid_index(grid, cell, axis) : cell];
        if (isnan(sizes[cell]) && cell >= grid->layer_cells)
            sizes[cell] = sizes[cell - grid->layer_cells];
        if (sizes[cell] >= 0 && sizes[cell] < 1e30)
            continue;
        error_fill(err, ERROR_INVALID, "", "%s is missing or negative for cell (%d, %d, %d).", name,
                   corner_grid_index(grid, cell, 0) + 1, corner_grid_index(grid, cell, 1) + 1,
                   corner_grid_index(grid, cell, 2) + 1);
        free(sizes);
        return NULL;
    }
    return sizes;
}

/* Returns where each row of blocks starts along an axis, for the caller to free. A row gets its
 * mean width, summed as excesses over its first block's so that equal widths stay exact. */
static double *place_rows(const struct corner_grid *grid, const double sizes[], int axis,
                          bool *widths_vary)
{
    size_t rows = (size_t)grid->size[axis], stride = corner_grid_stride(grid, axis);
    size_t cells = grid->end_cell - grid->first_cell;
    const double *chosen = sizes + grid->first_cell;
    double *excess = NEW(double, rows);
    for (size_t cell = 0; cell < cells; cell++) {
        size_t row = (size_t)corner_grid_index(grid, cell, axis);
        double difference = chosen[cell] - chosen[row * stride];
        excess[row] += difference;
        *widths_vary |= fabs(difference) > 1e-6 * chosen[cell];
    }

    double *starts = NEW(double, rows + 1);
    for (size_t row = 0; row < rows; row++)
        starts[row + 1] = starts[row] + chosen[row * stride] + excess[row] * rows / cells;
    free(excess);
    return starts;
}

/* Sets x (axis 0) or y of the pillars, which are vertical. */
static int place_pillars(struct corner_grid *grid, const struct deck *deck, int axis,
                         struct findings *findings, struct error *err)
{
    double *sizes = read_sizes(grid, deck, axis, err);
    if (!sizes)
        return -1;
    bool widths_vary = false;
    double *starts = place_rows(grid, sizes, axis, &widths_vary);
    size_t pillars_in_row = (size_t)grid->size[0] + 1;
    for (size_t pillar = 0; pillar < corner_grid_pillars(grid); pillar++) {
        size_t row = axis == 0 ? pillar % pillars_in_row : pillar / pillars_in_row;
        grid->pillars[pillar][axis] = grid->pillars[pillar][axis + 3] = starts[row];
    }
    free(sizes);
    free(starts);

    if (widths_vary)
        findings_warn(findings, "blocks_joined",
                      "D%c differs between blocks with the same %c, so they do not line up. They "
                      "are joined by giving them their mean width.",
                      'X' + axis, 'I' + axis);
    return 0;
}

/* Below the first of the chosen layers each block lies on the one above, whatever TOPS says, so
 * that it keeps its thickness. */
static void stack_column(struct corner_grid *grid, const struct deck_array *tops,
                         const double heights[], size_t column, struct depth_shift *largest)
{
    double depth = tops ? NAN : 0;
    for (size_t cell = column; cell < grid->end_cell; cell += grid->layer_cells) {
        double given = tops && cell < tops->count ? tops->values[cell] : NAN;
        if (cell < grid->first_cell + grid->layer_cells && !isnan(given))
            depth = given;
        if (fabs(given - depth) > largest->distance)
            *largest = (struct depth_shift){fabs(given - depth), cell};

        for (int c = 0; cell >= grid->first_cell && c < 4; c++) {
            grid->depths[cell][c] = depth;
            grid->depths[cell][c + 4] = depth + heights[cell];
        }
        depth += heights[cell];
    }
}

int corner_grid_from_blocks(struct corner_grid *grid, const struct deck *deck,
                            struct depth_shift *largest, struct findings *findings,
                            struct error *err)
{
    if (place_pillars(grid, deck, 0, findings, err) || place_pillars(grid, deck, 1, findings, err))
        return -1;
    double *heights = read_sizes(grid, deck, 2, err);
    if (!heights)
        return -1;
    const struct deck_array *tops = deck_find(deck, "TOPS");
    for (size_t column = 0; column < grid->layer_cells; column++)
        stack_column(grid, tops, heights, column, largest);
    free(heights);
    return 0;
}

/* Returns which columns hold any rock, for the caller to free, and switches off the others. */
static bool *find_solid_columns(struct corner_grid *grid)
{
    bool *is_solid = NEW(bool, grid->layer_cells);
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++)
        if (grid->states[cell] != CELL_INACTIVE && corner_grid_thickness(grid, cell) > 0)
            is_solid[cell % grid->layer_cells] = true;
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++)
        if (!is_solid[cell % grid->layer_cells])
            grid->states[cell] = CELL_INACTIVE;
    return is_solid;
}

/* Gives the corners that should meet at a pillar their mean depth. Whole columns take part or do
 * not, so that layers which touched before still do. */
static void join_at_pillar(struct corner_grid *grid, size_t pillar, const bool is_solid[],
                           struct depth_shift *largest)
{
    int columns[4], corners[4], count = 0;
    for (int corner = 0; corner < 4; corner++) {
        columns[count] = corner_grid_column_at(grid, pillar, corner);
        corners[count] = corner;
        if (columns[count] >= 0 && is_solid[columns[count]])
            count++;
    }

    for (size_t layer = grid->first_cell; count && layer < grid->end_cell;
         layer += grid->layer_cells) {
        for (int level = 0; level <= 4; level += 4) {
            double base = grid->depths[layer + columns[0]][corners[0] + level], excess = 0;
            for (int c = 0; c < count; c++)
                excess += grid->depths[layer + columns[c]][corners[c] + level] - base;
            for (int c = 0; c < count; c++)
                corner_grid_move(grid, layer + columns[c], corners[c] + level,
                                 base + excess / count, largest);
        }
    }
}

void corner_grid_join_steps(struct corner_grid *grid, struct findings *findings)
{
    struct depth_shift largest = {0};
    bool *is_solid = find_solid_columns(grid);
    for (size_t pillar = 0; pillar < corner_grid_pillars(grid); pillar++)
        join_at_pillar(grid, pillar, is_solid, &largest);
    free(is_solid);
    corner_grid_warn_of_shift(grid, largest, "blocks_joined", "The blocks are stair-stepped",
                              findings);
}
