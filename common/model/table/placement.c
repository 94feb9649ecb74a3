/* The order in which the means of placing a table's rows are tried. */
#include "model/table/placement.h"

#include "base/memory.h"

void placement_add(struct placement *placement, size_t row, int source)
{
    placement->placed = memory_reserve(placement->placed, &placement->capacity,
                                       placement->placed_count + 1, sizeof *placement->placed);
    placement->placed[placement->placed_count++] = (struct placed_row){(int)row, source};
}

void placement_warn_from_top(const struct property_reading *reading, const char *counting)
{
    findings_warn(reading->findings, "rows_from_top",
                  "The %s's table is counted as in MODFLOW: %s. To count from the least corner "
                  "instead, give columns named i, j and k, or coordinates.",
                  reading->kind->noun, counting);
}

/* Coordinates come first, since they alone leave no doubt about which end is first. Indices come
 * before coordinates that fit only roughly, which may be a map's and not the mesh's. */
int placement_find(struct placement *placement, struct error *err)
{
    struct error coordinate_error;
    enum placing by_coordinates = place_at_cells(placement, &coordinate_error);
    if (by_coordinates == PLACING_DONE)
        return 0;

    enum placing by_indices = place_by_indices(placement, err);
    if (by_indices != PLACING_NOT_POSSIBLE)
        return by_indices == PLACING_DONE ? 0 : -1;

    if (by_coordinates == PLACING_NOT_POSSIBLE) {
        if (place_by_fitting_indices(placement))
            return 0;
        return place_in_order(placement, err);
    }
    if (place_by_fitting(placement) || place_from_raster(placement))
        return 0;

    if (placement->columns.values[ROLE_CELL] && place_in_order(placement, err) == 0) {
        findings_warn(placement->reading->findings, "rows_in_order",
                      "The coordinates in the %s's table do not match the mesh, so its rows are "
                      "placed by their cell numbers.",
                      placement->reading->kind->noun);
        return 0;
    }
    *err = coordinate_error;
    return -1;
}
