/* Which of the user's cells each row of a table is for. */
#pragma once

#include "formats/csv/table.h"
#include "model/columns.h"

/* A cell takes the mean of its rows. It has one, unless the table is a raster. */
struct placed_row {
    int row, source;
};

struct placement {
    struct property_reading *reading;
    const struct table *table;
    struct columns columns;
    bool has_unread_columns; /* Some column that was not understood might give positions. */
    int axes[3];             /* The table's axis for each of the mesh's. */

    struct placed_row *placed;
    size_t placed_count, capacity;
};

enum placing {
    PLACING_FAILED = -1, /* The error says why. */
    PLACING_DONE,
    PLACING_NOT_POSSIBLE /* The table lacks the columns for it. */
};

/* Places every row by the best means that the table offers. */
int placement_find(struct placement *placement, struct error *err);

void placement_add(struct placement *placement, size_t row, int source);

/* Adds the warning rows_from_top. `counting` says how, as in "row 1 is at ymax". */
void placement_warn_from_top(const struct property_reading *reading, const char *counting);

/* By i, j and k, or by col, row and layer, on a box or a reservoir grid. */
enum placing place_by_indices(struct placement *placement, struct error *err);

/* On a box or a grid with a column of layers: each row's place along the last axis, from 0, or -1
 * for a layer that there is not. The caller frees them. NULL if there is no such column. */
int *placement_layers(const struct placement *placement);

/* By the cells' labels, or else in the table's own order. */
int place_in_order(struct placement *placement, struct error *err);

/* By coordinates that give each cell a row of its own. */
enum placing place_at_cells(struct placement *placement, struct error *err);

/* By coordinates that do not, with a warning: they fit once they are shifted and stretched, or they
 * form a raster over the mesh. Return whether that is so. */
bool place_by_fitting(struct placement *placement);
bool place_from_raster(struct placement *placement);

/* The same as place_by_fitting for indices, on a mesh that has none of its own. */
bool place_by_fitting_indices(struct placement *placement);
