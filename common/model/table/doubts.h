/* Warnings for a table that other programs would read in another way. */
#pragma once

#include "model/table/placement.h"

/* For a table with names, once its rows are placed. */
void table_warn_of_names(const struct placement *placement, const struct meaning meanings[]);
