/* Points that lie at exactly the same place. */
#pragma once

#include <stddef.h>

/* For each of the points, [count][dimension], the first one at its place, for the caller to free.
 * *repeats is how many are not the first. */
int *duplicates_find(const double points[], int dimension, size_t count, size_t *repeats);
