/* Applying a deck's keywords to its cells: pore volumes, faults' multipliers, and tables of what is
 * said of pairs of regions and pairs of cells. */
#include "formats/grdecl/reservoir.h"

#include "base/memory.h"
#include "formats/grdecl/pore_volume.h"
#include "text/words.h"

#include <math.h>
#include <string.h>

void reservoir_destroy(struct reservoir *reservoir)
{
    if (!reservoir)
        return;
    deck_clear(&reservoir->deck);
    corner_grid_clear(&reservoir->grid);
    free(reservoir->bulk_volumes);
    free(reservoir->porosities);
    free(reservoir->below);
    free(reservoir->own_simplices);
    for (int side = 0; side < GRID_SIDES; side++)
        free(reservoir->multipliers[side]);
    for (int set = 0; set < REGION_SETS; set++)
        index_clear(&reservoir->region_records[set]);
    free(reservoir->pairs);
    index_clear(&reservoir->pair_index);
    if (reservoir->tensor_permeability != reservoir->permeability)
        free(reservoir->tensor_permeability);
    free(reservoir->permeability);
    free(reservoir);
}

static int check_amounts(const struct corner_grid *grid, const struct deck_array *array,
                         struct error *err)
{
    bool may_be_missing = words_hold("PORO PORV", array->name);
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        double value = array->values[cell];
        bool is_sound = isnan(value) ? may_be_missing : value >= 0 && isfinite(value);
        if (grid->states[cell] == CELL_ACTIVE && !is_sound)
            return error_set(err, ERROR_INVALID, "",
                             "%s is %g in cell (%d, %d, %d). Give 0 or more, or switch the cell "
                             "off with ACTNUM.",
                             array->name, value, corner_grid_index(grid, cell, 0) + 1,
                             corner_grid_index(grid, cell, 1) + 1,
                             corner_grid_index(grid, cell, 2) + 1);
    }
    return 0;
}

/* A little over 1 is used on purpose, to add pore volume. */
static void warn_of_percentages(const struct corner_grid *grid, const struct deck_array *array,
                                struct findings *findings)
{
    static const double GREATEST_FRACTION = 2;
    double greatest = 0;
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++)
        if (grid->states[cell] == CELL_ACTIVE)
            greatest = fmax(greatest, array->values[cell]);
    if (greatest > GREATEST_FRACTION)
        findings_warn(
            findings, "unlikely_value",
            "%s reaches %g, but is a fraction. If it is in per cent, MULTIPLY it by 0.01.",
            array->name, greatest);
}

static int check_arrays(const struct reservoir *reservoir, struct findings *findings,
                        struct error *err)
{
    static const char amounts[] = "PORO PORV NTG MULTPV MULTX MULTY MULTZ MULTX- MULTY- MULTZ-";
    const struct deck *deck = &reservoir->deck;
    for (const struct deck_array *a = deck->arrays; a < deck->arrays + deck->array_count; a++) {
        if (deck_is_property(a->name) && !corner_grid_require(deck, a->name, deck_cells(deck), err))
            return -1;
        if (words_hold(amounts, a->name) && check_amounts(&reservoir->grid, a, err))
            return -1;
        if (words_hold("PORO NTG", a->name))
            warn_of_percentages(&reservoir->grid, a, findings);
    }
    return 0;
}

/* Sets the volumes and porosities, and switches off the cells with no pores or too few. */
static void apply_pore_volumes(struct reservoir *reservoir, struct findings *findings)
{
    const struct deck *deck = &reservoir->deck;
    struct corner_grid *grid = &reservoir->grid;
    const double *given = deck_cell_values(deck, "PORV");
    const double *minima = deck_cell_values(deck, "MINPVV");
    double unit = deck_units(deck)->reservoir_volume;
    double *porosities = pore_fractions(deck, "MULTPV");
    reservoir->bulk_volumes = NEW(double, corner_grid_cells(grid));

    size_t unknown_count = 0;
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        if (grid->states[cell] != CELL_ACTIVE)
            continue;
        double bulk = reservoir->bulk_volumes[cell] = corner_grid_volume(grid, cell);
        if (given && !isnan(given[cell]) && bulk != 0)
            porosities[cell] = unit * given[cell] / fabs(bulk);

        double minimum = minima && !isnan(minima[cell]) ? minima[cell] : deck->min_pore_volume;
        if (porosities[cell] * fabs(bulk) < unit * minimum)
            grid->states[cell] = CELL_TOO_SMALL;
        if (porosities[cell] == 0 && bulk != 0)
            grid->states[cell] = CELL_INACTIVE;
        if (isnan(porosities[cell]) && bulk != 0)
            unknown_count++;
    }

    if (unknown_count == 0) {
        reservoir->porosities = porosities;
        return;
    }
    free(porosities);
    if (minima || deck->min_pore_volume > 0 || given || deck_find(deck, "PORO"))
        findings_warn(findings, "keyword_not_applied",
                      "%zu active cells have neither PORO nor PORV, so the model has no porosity, "
                      "and MINPV is not applied to them.",
                      unknown_count);
}

static void gather_multipliers(struct reservoir *reservoir)
{
    const struct deck *deck = &reservoir->deck;
    size_t cells = deck_cells(deck);
    for (int side = 0; side < GRID_SIDES; side++) {
        const double *given = deck_cell_values(deck, side_multiplier_names[side]);
        if (given)
            reservoir->multipliers[side] = memory_copy(given, cells, sizeof *given);
    }

    for (size_t p = 0; p < deck->patch_count; p++) {
        const struct fault_patch *patch = &deck->patches[p];
        const struct fault *fault = &deck->faults[patch->fault];
        double factor = fault->grid_multiplier * fault->edit_multiplier;
        if (factor == 1)
            continue;

        double *multipliers = reservoir->multipliers[patch->side];
        if (!multipliers) {
            multipliers = reservoir->multipliers[patch->side] = NEW(double, cells);
            for (size_t cell = 0; cell < cells; cell++)
                multipliers[cell] = 1;
        }
        for (size_t n = 0; n < cell_box_count(&patch->box); n++)
            multipliers[deck_box_cell(deck, &patch->box, n)] *= factor;
    }
}

enum { ANY_REGION = -1 };

/* A key for two numbers in either order. */
static int64_t pair_key(int a, int b)
{
    uint64_t low = (uint32_t)(a < b ? a : b), high = (uint32_t)(a < b ? b : a);
    return (int64_t)(low << 32 | high);
}

static void index_region_multipliers(struct reservoir *reservoir, struct findings *findings)
{
    const struct deck *deck = &reservoir->deck;
    for (int set = 0; set < REGION_SETS; set++)
        reservoir->regions[set] = deck_cell_values(deck, region_set_names[set]);

    for (int m = (int)deck->flow_multiplier_count - 1; m >= 0; m--) {
        const struct region_multiplier *record = &deck->flow_multipliers[m];
        index_add(&reservoir->region_records[record->set],
                  pair_key(record->regions[0], record->regions[1]), m);
        if (!reservoir->regions[record->set])
            findings_warn(findings, "keyword_not_applied",
                          "The keyword MULTREGT goes by the regions of %s, which the deck does not "
                          "give, so every cell counts as in region 1.",
                          region_set_names[record->set]);
    }
}

static int find_record(const struct reservoir *reservoir, enum region_set set, int a, int b)
{
    return index_find(&reservoir->region_records[set], pair_key(a, b));
}

/* The last of the records that name two different regions, outright or as any region. */
static int find_border_record(const struct reservoir *reservoir, enum region_set set, int a, int b)
{
    const int candidates[][2] = {
        {a, b}, {a, ANY_REGION}, {b, ANY_REGION}, {ANY_REGION, ANY_REGION}};
    int last = -1;
    for (size_t c = 0; c < COUNT_OF(candidates); c++) {
        int record = find_record(reservoir, set, candidates[c][0], candidates[c][1]);
        if (record > last)
            last = record;
    }
    return last;
}

static double record_factor(const struct deck *deck, int index, int axis, bool are_neighbors)
{
    if (index < 0)
        return 1;
    const struct region_multiplier *record = &deck->flow_multipliers[index];
    bool has_direction = axis < 0 || record->on_axis[axis];
    bool has_kind = are_neighbors ? record->on_neighbors : record->on_non_neighbors;
    return has_direction && has_kind ? record->factor : 1;
}

/* A record for a region and itself holds within that region, and on its borders on top of theirs.
 */
double reservoir_region_multiplier(const struct reservoir *reservoir, const int cells[2], int axis,
                                   bool are_neighbors)
{
    const struct deck *deck = &reservoir->deck;
    double factor = 1;
    for (int set = 0; deck->flow_multiplier_count && set < REGION_SETS; set++) {
        int a = deck_region_of(reservoir->regions[set], (size_t)cells[0]);
        int b = deck_region_of(reservoir->regions[set], (size_t)cells[1]);
        factor *= record_factor(deck, find_record(reservoir, set, a, a), axis, are_neighbors);
        if (a == b)
            continue;
        factor *= record_factor(deck, find_record(reservoir, set, b, b), axis, are_neighbors);
        factor *=
            record_factor(deck, find_border_record(reservoir, set, a, b), axis, are_neighbors);
    }
    return factor;
}

struct cell_pair *reservoir_find_pair(const struct reservoir *reservoir, int a, int b)
{
    int pair = reservoir->pair_count ? index_find(&reservoir->pair_index, pair_key(a, b)) : -1;
    return pair < 0 ? NULL : &reservoir->pairs[pair];
}

static void apply_record(struct cell_pair *pair, const struct connection_record *record,
                         double unit)
{
    if (record->action == CONNECTION_ADD) {
        pair->added += unit * record->value;
    } else if (record->action == CONNECTION_MULTIPLY) {
        pair->added *= record->value;
        pair->factor *= record->value;
        pair->replacement *= record->value;
    } else if (pair->added > 0) {
        pair->added = unit * record->value;
        pair->factor = 0;
    } else {
        pair->replacement = unit * record->value;
    }
}

static void gather_pairs(struct reservoir *reservoir)
{
    const struct deck *deck = &reservoir->deck;
    reservoir->pairs = NEW(struct cell_pair, deck->connection_count);
    for (size_t r = 0; r < deck->connection_count; r++) {
        const int *cells = deck->connections[r].cells;
        if (cells[0] == cells[1])
            continue;
        int pair = index_add(&reservoir->pair_index, pair_key(cells[0], cells[1]),
                             (int)reservoir->pair_count);
        if ((size_t)pair == reservoir->pair_count)
            reservoir->pairs[reservoir->pair_count++] =
                (struct cell_pair){.cells = {cells[0], cells[1]}, .factor = 1, .replacement = NAN};
        apply_record(&reservoir->pairs[pair], &deck->connections[r],
                     deck_units(deck)->transmissibility);
    }
}

static void drop_geometry_arrays(struct deck *deck)
{
    for (int a = deck->array_count - 1; a >= 0; a--)
        if (!deck_is_property(deck->arrays[a].name))
            deck_remove_array(deck, deck->arrays[a].name);
}

struct reservoir *reservoir_create(struct deck *deck, const struct file_request *request,
                                   struct findings *findings, struct error *err)
{
    struct reservoir *reservoir = NEW(struct reservoir, 1);
    reservoir->deck = *deck;
    *deck = (struct deck){0};
    deck = &reservoir->deck;

    double unit = deck_length_unit(deck, request);
    if (corner_grid_read(&reservoir->grid, deck, request->layers, unit, findings, err) ||
        check_arrays(reservoir, findings, err)) {
        reservoir_destroy(reservoir);
        return NULL;
    }
    drop_geometry_arrays(deck);

    apply_pore_volumes(reservoir, findings);
    reservoir->net_to_gross = deck_cell_values(deck, "NTG");
    gather_multipliers(reservoir);
    index_region_multipliers(reservoir, findings);
    gather_pairs(reservoir);
    return reservoir;
}
