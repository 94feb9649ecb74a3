/* A reservoir grid with its keywords applied: which cells are active, their pore volumes, and how
 * they are connected. Cells are numbered as in the whole grid, which a mesh calls source cells.
 *
 * Transmissibilities wait for the permeability, which the job may give: see transmissibility.h. */
#pragma once

#include "formats/grdecl/points.h"
#include "formats/index.h"

/* What NNC, EDITNNC and EDITNNCR say of one pair of cells, in m^3. */
struct cell_pair {
    int cells[2];
    double added;               /* Beside whatever face the two share. */
    double factor, replacement; /* For that face; the second is NaN if there is none. */
    bool has_face;              /* Set as faces are found. */
};

struct reservoir {
    struct deck deck; /* Without the geometry's arrays. */
    struct corner_grid grid;

    double *bulk_volumes; /* [cell] in m^3, before any steps were joined. */
    double *porosities; /* [cell] pore volume over bulk volume; NULL unless all active have one. */

    /* [cell] the active cell that it is connected to through its bottom, or -1. */
    int *below;
    /* [cell] how many of its simplices are its own, and come before any fillers; may be NULL. */
    unsigned char *own_simplices;

    const double *net_to_gross;      /* [cell]; may be NULL. */
    double *multipliers[GRID_SIDES]; /* [cell] MULTX and its like, with MULTFLT; may be NULL. */
    const double *regions[REGION_SETS];
    struct index region_records[REGION_SETS]; /* The last record of MULTREGT for two regions. */

    size_t pair_count;
    struct cell_pair *pairs;
    struct index pair_index;

    /* [cell] PERMX, PERMY and PERMZ in m^2, without NTG; and the same as the cell's tensor has
     * them, with a finite value for one that is 0. Both are set by the model, and may be one. */
    double (*permeability)[3], (*tensor_permeability)[3];
};

/* Takes over the deck's contents, even after a failure. */
struct reservoir *reservoir_create(struct deck *deck, const struct file_request *request,
                                   struct findings *findings, struct error *err);

/* Accepts NULL. */
void reservoir_destroy(struct reservoir *reservoir);

/* NULL if the deck says nothing of these two cells. */
struct cell_pair *reservoir_find_pair(const struct reservoir *reservoir, int a, int b);

/* MULTREGT between two cells. `axis` is -1 for a connection that has no direction. */
double reservoir_region_multiplier(const struct reservoir *reservoir, const int cells[2], int axis,
                                   bool are_neighbors);

/* pinch.c */

/* Marks the cells whose tops and bottoms have the same points, and then sets `below`. */
void reservoir_link_layers(struct reservoir *reservoir, const struct grid_points *points,
                           struct findings *findings);

/* sides.c */

/* The six sides of the model, named xmin to zmax after the way that they face. */
struct outer_sides {
    int low[3], high[3]; /* The least and greatest i, j and k of an active cell. */
    enum grid_side of_group[GRID_SIDES];
};

extern const char *const outer_side_names[GRID_SIDES];

struct outer_sides outer_sides_find(const struct corner_grid *grid);

/* Whether that side of a cell is a part of the same side of the model. */
bool outer_sides_hold(const struct outer_sides *sides, const struct corner_grid *grid, size_t cell,
                      enum grid_side side);

/* simplices.c and whole_cells.c. Each mesh has the groups xmin to zmax, and no arrays. */

/* Sets *mesh to NULL, and leaves the reservoir as it was, if simplices would not conform. */
int reservoir_to_simplices(struct reservoir *reservoir, struct mesh **mesh,
                           struct findings *findings, struct error *err);

struct mesh *reservoir_to_whole_cells(struct reservoir *reservoir, struct findings *findings,
                                      struct error *err);
