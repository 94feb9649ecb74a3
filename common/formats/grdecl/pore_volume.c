/* Pore volumes from a deck's arrays. */
#include "formats/grdecl/pore_volume.h"

#include "base/memory.h"
#include "formats/grdecl/corner_grid.h"
#include "formats/index.h"

#include <math.h>

/* Applies MULTREGP for one array of regions. A region's last record counts. */
static void multiply_regions(const struct deck *deck, enum region_set set, double factors[])
{
    struct index records = {0};
    bool has_any = false;
    for (int m = (int)deck->volume_multiplier_count - 1; m >= 0; m--) {
        if (deck->volume_multipliers[m].set == set) {
            index_add(&records, deck->volume_multipliers[m].regions[0], m);
            has_any = true;
        }
    }

    const double *regions = deck_cell_values(deck, region_set_names[set]);
    for (size_t cell = 0; has_any && cell < deck_cells(deck); cell++) {
        int record = index_find(&records, deck_region_of(regions, cell));
        if (record >= 0)
            factors[cell] *= deck->volume_multipliers[record].factor;
    }
    index_clear(&records);
}

double *pore_factors(const struct deck *deck, const char *multiplier)
{
    const double *arrays[2] = {deck_cell_values(deck, "NTG"), deck_cell_values(deck, multiplier)};
    double *factors = NEW(double, deck_cells(deck));
    for (size_t cell = 0; cell < deck_cells(deck); cell++) {
        factors[cell] = 1;
        for (int a = 0; a < 2; a++)
            if (arrays[a] && !isnan(arrays[a][cell]))
                factors[cell] *= arrays[a][cell];
    }
    for (int set = 0; set < REGION_SETS; set++)
        multiply_regions(deck, set, factors);
    return factors;
}

double *pore_fractions(const struct deck *deck, const char *multiplier)
{
    const double *porosity = deck_cell_values(deck, "PORO");
    double *fractions = pore_factors(deck, multiplier);
    for (size_t cell = 0; cell < deck_cells(deck); cell++)
        if (fractions[cell] != 0) /* A factor of 0 leaves no pores, even if PORO is missing. */
            fractions[cell] *= porosity ? porosity[cell] : NAN;
    return fractions;
}

double *pore_volumes_so_far(const struct deck *deck, const struct file_request *request,
                            const char *multiplier, struct error *err)
{
    struct corner_grid grid;
    struct findings repeated = {0}; /* The grid will be read again. */
    double *volumes = NULL;
    if (corner_grid_read(&grid, deck, request->layers, deck_length_unit(deck, request), &repeated,
                         err) == 0) {
        volumes = pore_fractions(deck, multiplier);
        for (size_t cell = grid.first_cell; cell < grid.end_cell; cell++)
            volumes[cell] *=
                fabs(corner_grid_volume(&grid, cell)) / deck_units(deck)->reservoir_volume;
    }
    corner_grid_clear(&grid);
    findings_clear(&repeated);
    return volumes;
}
