/* The user's cells, as messages name them. */
#pragma once

#include "mesh/mesh.h"

enum { CELL_NAME_SIZE = 160 };

/* In world coordinates. */
void cell_centroid(const struct mesh *mesh, int cell, double centroid[3]);

/* Writes "cell (2, 1, 3), near (15, 5, -20)" for a box or a grid of that size, or else "cell 7
 * (counting from 1), near ...". Returns name. */
const char *cell_name(const struct mesh *mesh, const int grid[3], int cell,
                      char name[CELL_NAME_SIZE]);
