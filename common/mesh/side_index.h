/* The shape sides of whole cells, found by their nodes, and the faces where they match. */
#pragma once

#include "mesh/mesh.h"

struct side_index;

/* Needs only the mesh's cells, which must outlive the index. */
struct side_index *side_index_create(const struct mesh *mesh);

/* Accepts NULL. */
void side_index_destroy(struct side_index *index);

/* Gives the mesh a face for each pair of shape sides that have the same nodes, and a boundary face
 * for each other side that has not collapsed. The cells must be right-handed. Fails if more than
 * two share a face. */
int side_index_connect(struct side_index *index, struct mesh *mesh, struct error *err);

/* After that, the face with these distinct nodes, in any order; -1 if there is none. */
int side_index_find_face(const struct side_index *index, const int nodes[], int count);
