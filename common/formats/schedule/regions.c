/* Counting the cells of each region. */
#include "formats/schedule/regions.h"

/* Regions with higher numbers only count as making the model mixed. */
enum { MAX_REGIONS = 1000 };

struct region_use regions_in_use(const struct deck *deck, const char *array)
{
    const double *regions = deck_cell_values(deck, array);
    const double *activity = deck_cell_values(deck, "ACTNUM");
    size_t counts[MAX_REGIONS + 1] = {0}, total = 0;
    for (size_t cell = 0; regions && cell < deck_cells(deck); cell++) {
        int region = deck_region_of(regions, cell);
        if (region < 1 || (activity && activity[cell] == 0))
            continue;
        total++;
        if (region <= MAX_REGIONS)
            counts[region]++;
    }

    int commonest = 1;
    for (int region = 2; region <= MAX_REGIONS; region++)
        if (counts[region] > counts[commonest])
            commonest = region;
    return (struct region_use){.commonest = commonest, .is_mixed = counts[commonest] < total};
}
