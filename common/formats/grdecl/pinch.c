/* Which cells of a column are connected, where layers pinch out or have gaps between them. */
#include "base/memory.h"
#include "formats/grdecl/reservoir.h"

#include <math.h>

/* What lies between an active cell and the next one down. Thicknesses are in metres. */
struct interval {
    double distance;
    double small_thickness, other_thickness; /* Of the cells that MINPV removed, and of the rest. */
    bool has_cells, has_small_cells;
    bool touches; /* Within the grid's tolerance. */
};

/* How often something was decided that the user should know of, and the first place. */
struct tally {
    size_t count, cell;
};

struct tallies {
    struct tally joined, sealed_small, sealed_gaps;
};

static void count(struct tally *tally, size_t cell)
{
    if (tally->count++ == 0)
        tally->cell = cell;
}

static struct interval measure_interval(const struct corner_grid *grid, size_t upper, size_t lower)
{
    struct interval interval = {.touches = true};
    for (int c = 0; c < 4; c++) {
        double distance = grid->depths[lower][c] - grid->depths[upper][c + 4];
        interval.distance += grid->unit * distance / 4;
        interval.touches &= distance <= grid->tolerance;
    }

    for (size_t cell = upper + grid->layer_cells; cell < lower; cell += grid->layer_cells) {
        double thickness = grid->unit * fmax(corner_grid_thickness(grid, cell), 0);
        bool is_small = grid->states[cell] == CELL_TOO_SMALL;
        if (is_small)
            interval.small_thickness += thickness;
        else
            interval.other_thickness += thickness;
        interval.has_cells = true;
        interval.has_small_cells |= is_small;
    }
    return interval;
}

/* The part of an interval that no cell fills. */
static double empty_gap(const struct corner_grid *grid, const struct interval *interval)
{
    double gap = interval->distance - interval->small_thickness - interval->other_thickness;
    return gap > grid->unit * grid->tolerance ? gap : 0;
}

static bool pinch_spans(const struct reservoir *reservoir, const struct interval *interval)
{
    const struct pinch *pinch = &reservoir->deck.pinch;
    double unit = deck_units(&reservoir->deck)->length;
    double gap = empty_gap(&reservoir->grid, interval);
    if (gap > unit * pinch->max_gap)
        return false;

    /* An empty gap counts toward the threshold, unless it has a limit of its own or GAP spans it
     * along with a cell that is left out. */
    double thickness = interval->distance;
    if (isfinite(pinch->max_gap) || (pinch->spans_small_cells && interval->has_cells))
        thickness -= gap;
    if (pinch->spans_small_cells)
        thickness -= interval->small_thickness;
    return interval->touches || thickness <= unit * pinch->threshold + 1e-9 * interval->distance;
}

/* An INIT file has a pinch-out either in the upper cell's TRANZ or among its connections. */
static bool run_connected(const struct reservoir *reservoir, size_t upper, size_t lower)
{
    const struct cell_pair *pair = reservoir_find_pair(reservoir, (int)upper, (int)lower);
    return (pair && pair->added > 0) || deck_cell_values(&reservoir->deck, "TRANZ")[upper] > 0;
}

static bool are_connected(const struct reservoir *reservoir, size_t upper, size_t lower,
                          struct tallies *tallies)
{
    const struct deck *deck = &reservoir->deck;
    const struct corner_grid *grid = &reservoir->grid;
    struct interval interval = measure_interval(grid, upper, lower);
    if (!interval.has_cells && interval.touches)
        return true;
    if (deck->has_all_transmissibilities)
        return run_connected(reservoir, upper, lower);
    if (deck->pinch.is_given && pinch_spans(reservoir, &interval))
        return true;

    double rest = interval.distance - interval.small_thickness;
    bool has_only_small = interval.has_small_cells && rest <= grid->unit * grid->tolerance;
    if (!deck->pinch.is_given && !deck->is_simulation && (interval.touches || has_only_small)) {
        count(&tallies->joined, upper);
        return true;
    }
    if (!deck->pinch.is_given && has_only_small)
        count(&tallies->sealed_small, upper);
    if (!interval.has_cells)
        count(&tallies->sealed_gaps, upper);
    return false;
}

static void warn_of_tally(const struct corner_grid *grid, struct tally tally, const char *code,
                          const char *what, const char *remedy, struct findings *findings)
{
    if (tally.count == 0)
        return;
    findings_warn(findings, code, "%s, in %zu place%s, as below cell (%d, %d, %d). %s", what,
                  tally.count, tally.count == 1 ? "" : "s",
                  corner_grid_index(grid, tally.cell, 0) + 1,
                  corner_grid_index(grid, tally.cell, 1) + 1,
                  corner_grid_index(grid, tally.cell, 2) + 1, remedy);
}

static void warn_of_tallies(const struct corner_grid *grid, const struct tallies *tallies,
                            struct findings *findings)
{
    warn_of_tally(grid, tallies->joined, "layers_joined",
                  "The layers above and below a pinch-out are joined",
                  "The file has no PINCH, so a simulator would put a barrier there, and so does a "
                  "job with \"deck\". Add PINCH to say that they are joined.",
                  findings);
    warn_of_tally(grid, tallies->sealed_small, "layers_sealed",
                  "Nothing flows across the cells that MINPV removes",
                  "Add PINCH to connect the layers above and below them.", findings);
    warn_of_tally(grid, tallies->sealed_gaps, "layers_sealed",
                  "Nothing flows across an empty gap between two layers",
                  "OPM Flow 2022.10 does the same, but Eclipse connects them. To connect them, "
                  "give PINCH the largest such gap as its third item.",
                  findings);
}

void reservoir_link_layers(struct reservoir *reservoir, const struct grid_points *points,
                           struct findings *findings)
{
    struct corner_grid *grid = &reservoir->grid;
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++)
        if (grid->states[cell] != CELL_INACTIVE && grid_points_are_stacked(points, cell, cell))
            grid->states[cell] = CELL_COLLAPSED;

    free(reservoir->below);
    reservoir->below = NEW(int, grid->end_cell);
    int *last_active = NEW(int, grid->layer_cells); /* In each column, so far; from 1. */
    struct tallies tallies = {0};
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        reservoir->below[cell] = -1;
        if (grid->states[cell] != CELL_ACTIVE)
            continue;
        int upper = last_active[cell % grid->layer_cells] - 1;
        if (upper >= 0 && are_connected(reservoir, (size_t)upper, cell, &tallies))
            reservoir->below[upper] = (int)cell;
        last_active[cell % grid->layer_cells] = (int)cell + 1;
    }
    free(last_active);
    warn_of_tallies(grid, &tallies, findings);
}
