/* Each vertex lists its triangles, and every other relation is found from those lists. */
#include "meshing/triangle_mesh.h"

#include "base/memory.h"

int triangle_mesh_add_vertex(struct triangle_mesh *mesh, const double at[3], double size,
                             bool is_fixed)
{
    mesh->vertices = memory_reserve(mesh->vertices, &mesh->vertex_capacity, mesh->vertex_count + 1,
                                    sizeof *mesh->vertices);
    mesh->vertices[mesh->vertex_count] =
        (struct vertex){.at = {at[0], at[1]}, .size = size, .is_fixed = is_fixed};
    return mesh->vertex_count++;
}

void triangle_mesh_add(struct triangle_mesh *mesh, struct triangle triangle)
{
    int index;
    if (mesh->spare_count > 0) {
        index = mesh->spare[--mesh->spare_count];
    } else {
        index = mesh->triangle_count++;
        mesh->triangles = memory_reserve(mesh->triangles, &mesh->triangle_capacity,
                                         mesh->triangle_count, sizeof *mesh->triangles);
    }
    mesh->triangles[index] = triangle;

    for (int k = 0; k < 3; k++) {
        struct vertex *vertex = &mesh->vertices[triangle.vertices[k]];
        vertex->triangles =
            memory_reserve(vertex->triangles, &vertex->capacity, vertex->count + 1, sizeof(int));
        vertex->triangles[vertex->count++] = index;
    }
}

void triangle_mesh_remove(struct triangle_mesh *mesh, int triangle)
{
    assert(mesh->triangles[triangle].piece >= 0);
    for (int k = 0; k < 3; k++) {
        struct vertex *vertex = &mesh->vertices[mesh->triangles[triangle].vertices[k]];
        int place = 0;
        while (vertex->triangles[place] != triangle)
            place++;
        vertex->count--;
        vertex->triangles[place] = vertex->triangles[vertex->count];
    }

    mesh->triangles[triangle].piece = -1;
    mesh->spare =
        memory_reserve(mesh->spare, &mesh->spare_capacity, mesh->spare_count + 1, sizeof(int));
    mesh->spare[mesh->spare_count++] = triangle;
}

struct triangle triangle_mesh_rotated(const struct triangle_mesh *mesh, int triangle, int vertex)
{
    const int *vertices = mesh->triangles[triangle].vertices;
    int k = 0;
    while (k < 2 && vertices[k] != vertex)
        k++;
    assert(vertices[k] == vertex);
    return (struct triangle){.vertices = {vertex, vertices[(k + 1) % 3], vertices[(k + 2) % 3]},
                             .piece = mesh->triangles[triangle].piece};
}

struct edge triangle_mesh_edge(const struct triangle_mesh *mesh, int from, int to)
{
    struct edge edge = {.from = from, .to = to, .triangles = {-1, -1}, .apexes = {-1, -1}};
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
    if (edge->triangles[0] < 0 || edge->triangles[1] < 0)
        return true;
    return mesh->triangles[edge->triangles[0]].piece != mesh->triangles[edge->triangles[1]].piece;
}

void triangle_mesh_split(struct triangle_mesh *mesh, const struct edge *edge, int vertex)
{
    assert(mesh->vertices[vertex].count == 0);
    const int ends[2] = {edge->from, edge->to};
    for (int side = 0; side < 2 && edge->apexes[side] >= 0; side++) {
        int piece = mesh->triangles[edge->triangles[side]].piece;
        int apex = edge->apexes[side];
        triangle_mesh_remove(mesh, edge->triangles[side]);
        triangle_mesh_add(mesh, (struct triangle){{ends[side], vertex, apex}, piece});
        triangle_mesh_add(mesh, (struct triangle){{vertex, ends[1 - side], apex}, piece});
    }
}

void triangle_mesh_flip(struct triangle_mesh *mesh, const struct edge *edge)
{
    assert(!triangle_mesh_is_seam(mesh, edge));
    int piece = mesh->triangles[edge->triangles[0]].piece;
    int left = edge->apexes[0], right = edge->apexes[1];
    triangle_mesh_remove(mesh, edge->triangles[0]);
    triangle_mesh_remove(mesh, edge->triangles[1]);
    triangle_mesh_add(mesh, (struct triangle){{edge->from, right, left}, piece});
    triangle_mesh_add(mesh, (struct triangle){{edge->to, left, right}, piece});
}

void triangle_mesh_collapse(struct triangle_mesh *mesh, int lost, int kept)
{
    const struct vertex *vertex = &mesh->vertices[lost];
    assert(!vertex->is_fixed);
    while (vertex->count > 0) {
        struct triangle triangle = triangle_mesh_rotated(mesh, vertex->triangles[0], lost);
        triangle_mesh_remove(mesh, vertex->triangles[0]);
        triangle.vertices[0] = kept;
        if (triangle.vertices[1] != kept && triangle.vertices[2] != kept)
            triangle_mesh_add(mesh, triangle);
    }
}

static void fix_seams(struct triangle_mesh *mesh)
{
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++) {
            const int *vertices = mesh->triangles[t].vertices;
            struct edge edge = triangle_mesh_edge(mesh, vertices[k], vertices[(k + 1) % 3]);
            if (triangle_mesh_is_seam(mesh, &edge)) {
                mesh->vertices[edge.from].is_fixed = true;
                mesh->vertices[edge.to].is_fixed = true;
            }
        }
}

struct triangle_mesh triangle_mesh_from_mesh(const struct mesh *plain)
{
    assert(plain->dimension == 2 && mesh_is_simplicial(plain));
    struct triangle_mesh mesh = {0};
    for (int n = 0; n < plain->node_count; n++) {
        double at[3];
        mesh_node_point(plain, n, at);
        triangle_mesh_add_vertex(&mesh, at, 0, false);
    }
    for (int g = 0; g < plain->group_count; g++)
        for (int m = 0; m < plain->groups[g].count; m++) {
            const int *nodes = plain->cells + mesh_first_corner(plain, plain->groups[g].members[m]);
            triangle_mesh_add(&mesh, (struct triangle){{nodes[0], nodes[1], nodes[2]}, g});
        }
    fix_seams(&mesh);
    return mesh;
}

/* Returns the node of each vertex that is in use. */
static int *write_nodes(const struct triangle_mesh *mesh, struct mesh *plain)
{
    int *node_of = NEW(int, mesh->vertex_count);
    plain->nodes = memory_resize(plain->nodes, mesh->vertex_count, 2 * sizeof *plain->nodes);
    plain->node_count = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        if (mesh->vertices[v].count == 0)
            continue;
        node_of[v] = plain->node_count++;
        for (int d = 0; d < 2; d++)
            plain->nodes[2 * node_of[v] + d] = mesh->vertices[v].at[d];
    }
    return node_of;
}

static void write_cells(const struct triangle_mesh *mesh, const int node_of[], struct mesh *plain)
{
    plain->cells = memory_resize(plain->cells, mesh->triangle_count, 3 * sizeof *plain->cells);
    plain->cell_count = 0;
    for (int g = 0; g < plain->group_count; g++)
        plain->groups[g].count = 0;

    size_t *capacities = NEW(size_t, plain->group_count);
    for (int t = 0; t < mesh->triangle_count; t++) {
        const struct triangle *triangle = &mesh->triangles[t];
        if (triangle->piece < 0)
            continue;
        int cell = plain->cell_count++;
        for (int k = 0; k < 3; k++)
            plain->cells[3 * cell + k] = node_of[triangle->vertices[k]];
        struct mesh_group *group = &plain->groups[triangle->piece];
        group->members = memory_reserve(group->members, &capacities[triangle->piece],
                                        group->count + 1, sizeof(int));
        group->members[group->count++] = cell;
    }
    plain->source_count = plain->cell_count;
    free(capacities);
}

void triangle_mesh_to_mesh(struct triangle_mesh *mesh, struct mesh *plain)
{
    int *node_of = write_nodes(mesh, plain);
    write_cells(mesh, node_of, plain);
    mesh_clear_faces(plain);
    free(node_of);

    for (int v = 0; v < mesh->vertex_count; v++)
        free(mesh->vertices[v].triangles);
    free(mesh->vertices);
    free(mesh->triangles);
    free(mesh->spare);
}
