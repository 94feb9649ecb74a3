/* A table that is laid out as the cells of a box or a reservoir grid are: a row for each row of
 * cells, one layer after another. */
#pragma once

#include "model/table/placement.h"

/* Fills the reading if the table has that shape, with or without labels along its edges. */
enum placing matrix_read(struct property_reading *reading, struct table *table, struct error *err);

/* Says what shape a matrix would need, for a table that is no list of cells either. Returns -1. */
int matrix_refuse(const struct property_reading *reading, const struct table *table,
                  struct error *err);
