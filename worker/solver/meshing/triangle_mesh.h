/* A mesh of triangles that can be changed a few cells at a time. */
#pragma once

#include "mesh/mesh.h"

struct vertex {
    double at[3];
    double size;   /* The length that its edges should have. */
    bool is_fixed; /* It lies on a seam: the boundary, or where two pieces meet. */
    int count;     /* Of the triangles around it. With none, the vertex is unused. */
    size_t capacity;
    int *triangles;
};

struct triangle {
    int vertices[3]; /* Anticlockwise. */
    int piece;       /* The index of its group; -1 once it is removed. */
};

struct triangle_mesh {
    int vertex_count, triangle_count, spare_count;
    size_t vertex_capacity, triangle_capacity, spare_capacity;
    struct vertex *vertices;
    struct triangle *triangles;
    int *spare; /* Removed triangles, whose places are used again. */
};

/* An edge has a triangle on its left and one on its right, each with an apex opposite the edge.
 * Both are -1 on a side with no triangle. */
struct edge {
    int from, to;
    int triangles[2], apexes[2];
};

/* From a mesh whose groups are its pieces. The sizes are left for the caller. */
struct triangle_mesh triangle_mesh_from_mesh(const struct mesh *plain);

/* Replaces the nodes, cells and members of that mesh, drops its faces, and releases `mesh`. */
void triangle_mesh_to_mesh(struct triangle_mesh *mesh, struct mesh *plain);

int triangle_mesh_add_vertex(struct triangle_mesh *mesh, const double at[3], double size,
                             bool is_fixed);
void triangle_mesh_add(struct triangle_mesh *mesh, struct triangle triangle);
void triangle_mesh_remove(struct triangle_mesh *mesh, int triangle);

static inline int triangle_mesh_cell_count(const struct triangle_mesh *mesh)
{
    return mesh->triangle_count - mesh->spare_count;
}

/* The triangle, turned so that one of its vertices comes first. */
struct triangle triangle_mesh_rotated(const struct triangle_mesh *mesh, int triangle, int vertex);

struct edge triangle_mesh_edge(const struct triangle_mesh *mesh, int from, int to);
bool triangle_mesh_is_seam(const struct triangle_mesh *mesh, const struct edge *edge);

/* Cuts an edge, and the triangles on it, at a vertex that has no triangles yet. */
void triangle_mesh_split(struct triangle_mesh *mesh, const struct edge *edge, int vertex);

/* Replaces an edge that is no seam by the one between its apexes. */
void triangle_mesh_flip(struct triangle_mesh *mesh, const struct edge *edge);

/* Merges a vertex that is not fixed into one of its neighbours. */
void triangle_mesh_collapse(struct triangle_mesh *mesh, int lost, int kept);
