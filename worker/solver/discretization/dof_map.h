/* How cells connect to the scalar unknowns of a pressure system, and to wells.
 *
 * That system's unknowns are the common ones, then one for each face (RT0) or node (VMS). A cell's
 * element has its faces or nodes, then the well of each of its perforations.
 */
#pragma once

#include "linear/elements.h"
#include "problem/problem.h"

enum { WELLS_PER_CELL = MAX_ELEMENT_SIZE - 4 };

struct dof_map {
    struct halo *halo;
    const int *entities;              /* [cell][dim + 1]: its faces or nodes. */
    int *start, *unknowns;            /* As in struct elements; given potentials are left out. */
    struct perforation *perforations; /* By cell. */
    int perforation_count;
    /* For each closed part, the cell that holds its level in a preconditioner; -1 on the ranks that
     * do not have it. */
    int *anchor;
};

/* Collective. */
struct dof_map dof_map_create(const struct problem *problem);
void dof_map_clear(struct dof_map *dof_map);

/* Returns a cell's first perforation, and writes their number. */
KERNEL const struct perforation *dof_map_perforations(const struct dof_map *dof_map, int dim,
                                                      int cell, int *count)
{
    *count = dof_map->start[cell + 1] - dof_map->start[cell] - (dim + 1);
    return dof_map->perforations + (dof_map->start[cell] - cell * (dim + 1));
}

/* The flow from a well into the rock, and its derivatives by the two potentials:
 *
 *     index / viscosity * (w(well + head) - w(rock + head))
 *
 * The Kirchhoff variable w makes that exact for radial flow under any viscosity law. */
struct inflow {
    double rate, by_well, by_cell;
};

struct inflow perforation_inflow(const struct problem *problem,
                                 const struct perforation *perforation, double well,
                                 double permeability, double hydrostatic_offset);

/* The summed rows of the common unknowns hold each well's flow and each closed part's mean. This
 * subtracts the given ones, and clears the rows of wells with a given pressure. */
void dof_map_subtract_given(const struct problem *problem, double rows[]);
