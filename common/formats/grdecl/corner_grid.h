/* The geometry of a reservoir grid in corner-point form, whichever form the deck gave. */
#pragma once

#include "formats/grdecl/deck.h"
#include "formats/raw.h"

struct corner_grid {
    int nx, ny, nz;   /* nz counts only the chosen layers. */
    int first_layer;  /* In the whole grid, from 0. */
    double *pillars;  /* [ny + 1][nx + 1][6]: two points on each, as x, y, depth. */
    double *depths;   /* [cell][8]; corner a + 2 b + 4 c is at i + a, j + b, k + c. */
    bool *is_active;  /* [cell] */
    double downward;  /* 1, or -1 if the layers rise with k. The depths are multiplied by it. */
    double tolerance; /* Depths that differ by less are the same. */
};

/* layers is as in a file_request. The grid has to be cleared even after a failure. */
int corner_grid_from_deck(struct corner_grid *geometry, struct deck *deck, const int layers[2],
                          struct findings *findings, struct error *err);

void corner_grid_clear(struct corner_grid *geometry);

/* Adds the points of the active cells, one for all the corners that meet, and returns the point of
 * each corner as [cell][8], for the caller to free. Fails at a fault. */
int *corner_grid_make_points(const struct corner_grid *geometry, struct raw_mesh *raw,
                             struct error *err);

static inline size_t corner_grid_cell(const struct corner_grid *geometry, int i, int j, int k)
{
    return (size_t)i + (size_t)geometry->nx * ((size_t)j + (size_t)geometry->ny * (size_t)k);
}

static inline size_t corner_grid_cells(const struct corner_grid *geometry)
{
    return corner_grid_cell(geometry, 0, 0, geometry->nz);
}

/* Lists the top corners of the cells of layer k around a pillar, as places in depths; the bottom
 * corners are 4 further on. Returns how many there are. */
static inline int corner_grid_corners_at(const struct corner_grid *geometry, size_t pillar, int k,
                                         size_t corners[4])
{
    int count = 0;
    for (int corner = 0; corner < 4; corner++) {
        int i = (int)(pillar % (geometry->nx + 1)) - corner % 2;
        int j = (int)(pillar / (geometry->nx + 1)) - corner / 2;
        if (i >= 0 && i < geometry->nx && j >= 0 && j < geometry->ny)
            corners[count++] = 8 * corner_grid_cell(geometry, i, j, k) + (size_t)corner;
    }
    return count;
}

static inline size_t corner_grid_pillars(const struct corner_grid *geometry)
{
    return ((size_t)geometry->nx + 1) * ((size_t)geometry->ny + 1);
}
