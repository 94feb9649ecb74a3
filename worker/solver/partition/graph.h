/* Dividing a mesh among ranks. */
#pragma once

#include "mesh/mesh.h"

/* Returns all the cells, rank by rank: those of rank r start at start[r], which has ranks + 1
 * entries. Each rank's are in the order of partition/bisect.h. The caller frees the array. */
int *graph_partition(const struct mesh *mesh, int ranks, int start[]);
