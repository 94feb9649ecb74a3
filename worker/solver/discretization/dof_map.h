/* The unknowns of a formulation's scalar pressure system, and how cells, conditions and wells reach
 * them. They are the global DOFs, and then one for each face, node or cell. */
#pragma once

#include "linear/elements.h"
#include "problem/problem.h"

/* So that a simplex and its wells fit in a small element. */
enum { MAX_WELLS_PER_SIMPLEX = MAX_ELEMENT_SIZE - 4 };

struct dof_map {
    struct halo *halo;

    /* On faces or nodes: the unknown of each side, or of each corner. A face on a boundary with a
     * total rate has that control's. NULL on cells, where cell c has the unknown first_cell + c. */
    int *cell_unknowns;
    int first_cell;

    /* By condition: the unknown on whose row it acts. NULL on nodes, where conditions are weak. */
    int *condition_unknowns;

    /* On faces or nodes, as in struct elements: a cell's unknowns, then the well of each of its
     * perforations. Potentials that are always given are left out. */
    int *element_start, *element_unknowns;
    int max_element_size;

    struct perforation *perforations; /* By rising cell. */
    int perforation_count;

    /* For each Neumann component, the cell that grounds it in a preconditioner; -1 on the ranks
     * that do not have that cell. */
    int *anchor;
};

/* Each is collective. */
struct dof_map dof_map_on_faces(const struct problem *problem);
struct dof_map dof_map_on_nodes(const struct problem *problem);

/* The cells, and after them the faces that ranks share or that a condition gives a potential.
 * Writes the unknown of each face, or -1. */
struct dof_map dof_map_on_cells(const struct problem *problem, int face_unknowns[]);

void dof_map_clear(struct dof_map *map);

/* One of the unknowns that lie in or around a cell. */
static inline int dof_map_unknown_near(const struct dof_map *map, const struct mesh *mesh, int cell)
{
    return map->cell_unknowns ? map->cell_unknowns[mesh_first_side(mesh, cell)]
                              : map->first_cell + cell;
}

/* A cell's perforations are those from `first` on. */
struct perforation_range {
    int first, count;
};

/* On faces or nodes. The cell has `size` of those, from `first_side` on. */
KERNEL struct perforation_range dof_map_perforations(const struct dof_map *map, int cell,
                                                     int first_side, int size)
{
    int start = map->element_start[cell];
    return (struct perforation_range){.first = start - first_side,
                                      .count = map->element_start[cell + 1] - start - size};
}

static inline bool dof_map_is_anchor(const struct dof_map *map, const struct problem *problem,
                                     int cell)
{
    int component = problem->cell_component ? problem->cell_component[cell] : -1;
    return component >= 0 && map->anchor[component] == cell;
}
