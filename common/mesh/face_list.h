/* Collecting the faces of a mesh of whole cells, in any order. */
#pragma once

#include "mesh/mesh.h"

/* Start from {0}. A face keeps its index in the mesh. */
struct face_list {
    int count;
    size_t capacity;
    int (*cells)[2];
    unsigned char (*shape_sides)[2];
    double (*normal)[3], (*centroid)[3];
};

/* Returns the new face's index. cells[1] is -1 on the boundary; the normal points out of cells[0].
 */
int face_list_add(struct face_list *list, const int cells[2], const int shape_sides[2],
                  const double normal[3], const double centroid[3]);

/* Moves the faces into the mesh, which must have none, and gives each cell its sides in the order
 * of their faces. Leaves the mesh's face values alone, and the list empty. */
void face_list_finish(struct face_list *list, struct mesh *mesh);

void face_list_clear(struct face_list *list);
