/* What the columns of a table of permeabilities mean, judged by their names. */
#pragma once

#include "formats/csv/table.h"
#include "model/permeability.h"

/* The first six roles are the entries of a tensor along x, y and z. */
enum column_role {
    ROLE_ISOTROPIC = TENSOR_ENTRIES,
    ROLE_HORIZONTAL,
    ROLE_VERTICAL,
    ROLE_I,
    ROLE_J,
    ROLE_K,
    ROLE_CELL,
    ROLE_POSITION,
    ROLE_COUNT
};

struct columns {
    double *values[ROLE_COUNT]; /* [row_count]; NULL for a role that no column has. */
    double unit;                /* Of all the permeabilities, in m^2; 0 if no name says. */
};

/* Start from {0}. The columns have to be cleared even after a failure. */
int columns_read(struct columns *columns, const struct table *table, int dimension,
                 struct error *err);
void columns_clear(struct columns *columns);
