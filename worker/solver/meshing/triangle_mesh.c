/* Each knot lists its triangles, and every other relation is found from those lists. */
#include "meshing/triangle_mesh.h"

#include "base/memory.h"

int triangle_mesh_add_vertex(struct triangle_mesh *mesh, const double at[3], double size,
                             bool is_fixed)
{
    mesh->vertices = memory_reserve(mesh->vertices, &mesh->vertex_capacity, mesh->vertex_count + 1,
                                    sizeof *mesh->vertices);
    mesh->vertices[mesh->vertex_count] = (struct vertex){{at[0], at[1]}, size, is_fixed};
    return mesh->vertex_count++;
}

void triangle_mesh_add(struct triangle_mesh *mesh, struct triangle triangle)
{
    int t = mesh->spare_count ? mesh->spare[--mesh->spare_count] : mesh->triangle_count++;
    mesh->triangles = memory_reserve(mesh->triangles, &mesh->triangle_capacity,
                                     mesh->triangle_count, sizeof *mesh->triangles);
    mesh->triangles[t] = triangle;
    for (int k = 0; k < 3; k++) {
        struct vertex *vertex = &mesh->vertices[triangle.vertices[k]];
        vertex->triangles =
            memory_reserve(vertex->triangles, &vertex->capacity, vertex->count + 1, sizeof(int));
        vertex->triangles[vertex->count++] = t;
    }
}

void triangle_mesh_remove(struct triangle_mesh *mesh, int triangle)
{
    for (int k = 0; k < 3; k++) {
        struct vertex *vertex = &mesh->vertices[mesh->triangles[triangle].vertices[k]];
        int place = 0;
        while (vertex->triangles[place] != triangle)
            place++;
        vertex->triangles[place] = vertex->triangles[--vertex->count];
    }
    mesh->triangles[triangle].piece = -1;
    mesh->spare =
        memory_reserve(mesh->spare, &mesh->spare_capacity, mesh->spare_count + 1, sizeof(int));
    mesh->spare[mesh->spare_count++] = triangle;
}

struct triangle triangle_mesh_rotated(const struct triangle_mesh *mesh, int triangle, int vertex)
{
    const int *vertices = mesh->triangles[triangle].vertices;
    int k = vertices[0] == vertex ? 0 : vertices[1] == vertex ? 1 : 2;
    return (struct triangle){{vertex, vertices[(k + 1) % 3], vertices[(k + 2) % 3]},
                             mesh->triangles[triangle].piece};
}

struct edge triangle_mesh_edge(const struct triangle_mesh *mesh, int from, int to)
{
    struct edge edge = {from, to, {-1, -1}, {-1, -1}};
    const struct vertex *vertex = &mesh->vertices[from];
    for (int i = 0; i < vertex->count; i++) {
        struct triangle triangle = triangle_mesh_rotated(mesh, vertex->triangles[i], from);
        for (int side = 0; side < 2; side++)
            if (triangle.vertices[1 + side] == to) {
                edge.triangles[side] = vertex->triangles[i];
                edge.apexes[side] = triangle.vertices[2 - side];
            }
    }
    return edge;
}

bool triangle_mesh_is_seam(const struct triangle_mesh *mesh, const struct edge *edge)
{
    return edge->triangles[0] < 0 || edge->triangles[1] < 0 ||
           mesh->triangles[edge->triangles[0]].piece != mesh->triangles[edge->triangles[1]].piece;
}

struct triangle_mesh triangle_mesh_from_mesh(const struct mesh *plain)
{
    struct triangle_mesh mesh = {0};
    for (size_t n = 0; n < (size_t)plain->node_count; n++)
        triangle_mesh_add_vertex(&mesh, (double[3]){plain->nodes[2 * n], plain->nodes[2 * n + 1]},
                                 0, false);
    for (int g = 0; g < plain->group_count; g++)
        for (int m = 0; m < plain->groups[g].count; m++) {
            const int *nodes = plain->cells + 3 * (size_t)plain->groups[g].members[m];
            triangle_mesh_add(&mesh, (struct triangle){{nodes[0], nodes[1], nodes[2]}, g});
        }
    for (int t = 0; t < mesh.triangle_count; t++)
        for (int k = 0; k < 3; k++) {
            const int *vertices = mesh.triangles[t].vertices;
            struct edge edge = triangle_mesh_edge(&mesh, vertices[k], vertices[(k + 1) % 3]);
            if (triangle_mesh_is_seam(&mesh, &edge))
                mesh.vertices[edge.from].is_fixed = mesh.vertices[edge.to].is_fixed = true;
        }
    return mesh;
}

void triangle_mesh_to_mesh(struct triangle_mesh *mesh, struct mesh *plain)
{
    int *node = NEW(int, mesh->vertex_count);
    plain->nodes = memory_resize(plain->nodes, mesh->vertex_count, 2 * sizeof *plain->nodes);
    plain->cells = memory_resize(plain->cells, mesh->triangle_count, 3 * sizeof *plain->cells);
    plain->node_count = plain->cell_count = 0;
    for (int k = 0; k < mesh->vertex_count; k++) {
        node[k] = plain->node_count;
        for (int d = 0; d < 2; d++)
            plain->nodes[2 * node[k] + d] = mesh->vertices[k].at[d];
        plain->node_count += mesh->vertices[k].count > 0;
        free(mesh->vertices[k].triangles);
    }
    size_t *capacities = NEW(size_t, plain->group_count);
    for (int g = 0; g < plain->group_count; g++)
        plain->groups[g].count = 0;
    for (struct triangle *t = mesh->triangles; t < mesh->triangles + mesh->triangle_count; t++) {
        if (t->piece < 0)
            continue;
        for (int k = 0; k < 3; k++)
            plain->cells[3 * plain->cell_count + k] = node[t->vertices[k]];
        struct mesh_group *group = &plain->groups[t->piece];
        group->members =
            memory_reserve(group->members, &capacities[t->piece], group->count + 1, sizeof(int));
        group->members[group->count++] = plain->cell_count++;
    }
    plain->source_count = plain->cell_count;
    free(capacities);
    free(node);
    free(mesh->vertices);
    free(mesh->triangles);
    free(mesh->spare);
}
