/* Naming a cell for the user. */
#include "model/cells.h"

#include <stdio.h>

void cell_centroid(const struct mesh *mesh, int cell, double centroid[3])
{
    double point[3];
    mesh_cell_centroid(mesh, cell, point);
    mesh_to_world(mesh, point, centroid);
}

const char *cell_name(const struct mesh *mesh, const int grid[3], int cell,
                      char name[CELL_NAME_SIZE])
{
    int source = mesh_source_cell(mesh, cell);
    char label[48];
    if (!grid[0]) {
        snprintf(label, sizeof label, "%d (counting from 1)", source + 1);
    } else {
        int i = source % grid[0] + 1;
        int j = source / grid[0] % grid[1] + 1;
        int k = source / grid[0] / grid[1] + 1;
        if (mesh->dimension == 2)
            snprintf(label, sizeof label, "(%d, %d)", i, j);
        else
            snprintf(label, sizeof label, "(%d, %d, %d)", i, j, k);
    }

    double at[3];
    cell_centroid(mesh, cell, at);
    snprintf(name, CELL_NAME_SIZE, "cell %s, near (%.8g, %.8g, %.8g)", label, at[0], at[1], at[2]);
    return name;
}
