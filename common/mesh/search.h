/* Finding the cells of a mesh near a point or a segment, by their bounding boxes. Points have
 * `dimension` coordinates, along the mesh's axes. Queries are safe from any thread. */
#pragma once

#include "mesh/box_tree.h"
#include "mesh/mesh.h"

struct mesh_search;

/* The mesh must stay as it is while the search lives. The search takes 11 bytes a cell. */
struct mesh_search *mesh_search_create(const struct mesh *mesh);

/* Accepts NULL. */
void mesh_search_destroy(struct mesh_search *search);

/* Each fills the list, in place of what it held, with the cells whose boxes come within `reach`
 * along every axis, in rising order. */
void mesh_search_point(const struct mesh_search *search, const double point[], double reach,
                       struct item_list *cells);
void mesh_search_segment(const struct mesh_search *search, const double from[], const double to[],
                         double reach, struct item_list *cells);

/* The cell that holds the point, or else the nearest that it misses by less than `slack` in the
 * barycentric coordinates of its simplices (1e-9 allows for round-off); -1 if there is none. */
int mesh_search_locate(const struct mesh_search *search, const double point[], double slack);

void mesh_cell_box(const struct mesh *mesh, int cell, struct bounding_box *box);
