/* How the cells of a mesh meet.
 *
 * A side is a face as one cell sees it: side `cell * (dimension + 1) + k` is opposite node k.
 */
#pragma once

#include "mesh/mesh.h"

/* Writes a side's `dimension` nodes in rising order. In 2D, nodes[2] is -1. */
void faces_side_nodes(const struct mesh *mesh, int side, int nodes[3]);

/* For each side, the other side of the same face, or -1 on the boundary. The caller frees the
 * array. Fails if more than two cells share a face. */
int *faces_match(const struct mesh *mesh, struct error *err);

/* Says that the cell is the third at one face, and returns -1. */
int faces_refuse_crowded(const struct mesh *mesh, int cell, struct error *err);

/* The boundary sides, ordered so that one can be found from its nodes. */
struct boundary_index {
    int count;
    struct boundary_side {
        int nodes[3], side;
    } * sides; /* Release with free(). */
};

struct boundary_index faces_index_boundary(const struct mesh *mesh, const int opposite[]);

/* The place in the index of the face with these nodes, in any order; -1 if it is not there. */
int faces_find(const struct mesh *mesh, const struct boundary_index *index, const int nodes[]);
