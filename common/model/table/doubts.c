/* The signs, in a table's names, that it means more or something else than is read from it. */
#include "model/table/doubts.h"

#include "text/words.h"

static void warn_of_unused_anisotropy(const struct placement *placement,
                                      const struct meaning meanings[])
{
    const struct table *table = placement->table;
    for (int c = 0; c < table->column_count; c++) {
        if (meanings[c].role != ROLE_UNKNOWN || !names_anisotropy(table->names[c]))
            continue;
        findings_warn(placement->reading->findings, "permeability_assumed",
                      "The column \"%s\" of the %s's table is not used. Give an anisotropy by the "
                      "entries of its tensor: kx, ky and kz, and kxy, kyz and kxz if it is turned.",
                      table->names[c], placement->reading->kind->noun);
        return;
    }
}

/* FloPy's k, i and j are the layer, the row and the column. It shows by that order, or by MODFLOW's
 * names for the values. */
static bool looks_like_flopy(const struct table *table, const struct meaning meanings[])
{
    bool has_i = false, has_j = false, has_sign = false;
    for (int c = 0; c < table->column_count; c++) {
        has_i |= meanings[c].role == ROLE_I && words_hold("i", table->names[c]);
        has_j |= meanings[c].role == ROLE_J;
        has_sign |= meanings[c].role == ROLE_K && !has_i && !has_j;
        has_sign |= words_hold("hk vk vka hani k22 k33", table->names[c]);
    }
    return has_i && has_j && has_sign;
}

void table_warn_of_names(const struct placement *placement, const struct meaning meanings[])
{
    const struct property_reading *reading = placement->reading;
    if (property_is_tensor(reading))
        warn_of_unused_anisotropy(placement, meanings);

    bool has_coordinates = placement->columns.values[ROLE_X] && placement->columns.values[ROLE_Y];
    if (!has_coordinates && looks_like_flopy(placement->table, meanings))
        findings_warn(reading->findings, "indices_assumed",
                      "In the %s's table, i is taken to count along x and j along y. If they are "
                      "FloPy's, name the columns k, i and j layer, row and col.",
                      reading->kind->noun);
}
