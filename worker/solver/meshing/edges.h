/* The edges of a mesh of triangles or tetrahedra. */
#pragma once

#include "mesh/mesh.h"

/* The corners that each edge of a simplex joins. A triangle has the first three. */
extern const int simplex_edge_corners[6][2];

static inline int simplex_edge_count(int dim)
{
    return dim * (dim + 1) / 2;
}

struct edges {
    int count;
    int (*nodes)[2]; /* The lower index first. */
    int *of_cell;    /* [cell][simplex_edge_count] */
};

struct edges edges_create(const struct mesh *mesh);
void edges_clear(struct edges *edges);
