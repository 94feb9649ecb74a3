/* A mesh of triangles that can be changed a few cells at a time. */
#pragma once

#include "mesh/mesh.h"

struct vertex {
    double at[3], size;
    bool is_fixed; /* It lies on a seam: the boundary, or where two pieces meet. */
    int count;
    size_t capacity;
    int *triangles; /* Those around it. */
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

/* The edge from one knot to another, and for its left and right the triangle and its third knot.
 * Both are -1 on a side with no triangle. */
struct edge {
    int from, to, triangles[2], apexes[2];
};

/* From a mesh whose groups are its pieces. The sizes are left for the caller. */
struct triangle_mesh triangle_mesh_from_mesh(const struct mesh *plain);

/* Replaces the nodes, cells and members of that mesh, and releases the fabric. */
void triangle_mesh_to_mesh(struct triangle_mesh *mesh, struct mesh *plain);

int triangle_mesh_add_vertex(struct triangle_mesh *mesh, const double at[3], double size,
                             bool is_fixed);
void triangle_mesh_add(struct triangle_mesh *mesh, struct triangle triangle);
void triangle_mesh_remove(struct triangle_mesh *mesh, int triangle);

/* The triangle, turned so that one of its knots comes first. */
struct triangle triangle_mesh_rotated(const struct triangle_mesh *mesh, int triangle, int vertex);

struct edge triangle_mesh_edge(const struct triangle_mesh *mesh, int from, int to);
bool triangle_mesh_is_seam(const struct triangle_mesh *mesh, const struct edge *edge);
