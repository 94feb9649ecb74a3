/* Lists of numbers by their role: the columns of a table, or the cell arrays of a mesh. */
#pragma once

#include "model/names.h"

/* Start from {0} with a count. It has to be cleared. */
struct columns {
    size_t count;               /* Of numbers in each. */
    double *values[ROLE_COUNT]; /* NULL for a role that none has. */
    /* The SI size of each one's unit, or 0. All the property's own share that of ROLE_VALUE. */
    double units[ROLE_COUNT];
};

/* Fails unless the name has a unit of the property, or none. */
int columns_check_unit(const struct property_kind *kind, const char *name, struct meaning meaning,
                       struct error *err);

/* Takes over the values. Fails if their unit is wrong, or if an earlier list has the same role and
 * other values. */
int columns_add(struct columns *columns, const struct property_kind *kind, const char *name,
                struct meaning meaning, double *values, struct error *err);

/* Finds the list for each of the reading's components; NULL stands for zeros. axes[d] is the world
 * axis that the mesh's axis d stands for. */
int columns_choose(const struct columns *columns, const struct property_reading *reading,
                   const int axes[3], const double *entries[TENSOR_ENTRIES], struct error *err);

/* The least and the greatest number of a role that some list has. */
void columns_range(const struct columns *columns, enum role role, double range[2]);

/* Whether a list has that role and holds different numbers. */
bool columns_vary(const struct columns *columns, enum role role);

void columns_clear(struct columns *columns);
