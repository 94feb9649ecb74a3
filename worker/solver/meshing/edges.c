/* Each edge is filed under its lower node, where a short search finds it again. */
#include "meshing/edges.h"

#include "base/memory.h"

const int simplex_edge_corners[6][2] = {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}};

static void read_ends(const struct mesh *mesh, int cell, int edge, int ends[2])
{
    const int *nodes = mesh->cells + mesh_first_corner(mesh, cell);
    int from = nodes[simplex_edge_corners[edge][0]];
    int to = nodes[simplex_edge_corners[edge][1]];
    ends[0] = from < to ? from : to;
    ends[1] = from < to ? to : from;
}

struct edges edges_create(const struct mesh *mesh)
{
    assert(mesh_is_simplicial(mesh));
    int per_cell = simplex_edge_count(mesh->dimension);
    size_t most = (size_t)mesh->cell_count * per_cell;
    struct edges edges = {.nodes = memory_resize(NULL, most, sizeof *edges.nodes),
                          .of_cell = NEW(int, most)};

    /* The lists are linked, and count their edges from 1. */
    int *first = NEW(int, mesh->node_count);
    int *next = memory_resize(NULL, most, sizeof *next);
    for (int c = 0; c < mesh->cell_count; c++)
        for (int k = 0; k < per_cell; k++) {
            int ends[2];
            read_ends(mesh, c, k, ends);
            int edge = first[ends[0]] - 1;
            while (edge >= 0 && edges.nodes[edge][1] != ends[1])
                edge = next[edge] - 1;
            if (edge < 0) {
                edge = edges.count++;
                edges.nodes[edge][0] = ends[0];
                edges.nodes[edge][1] = ends[1];
                next[edge] = first[ends[0]];
                first[ends[0]] = edge + 1;
            }
            edges.of_cell[(size_t)c * per_cell + k] = edge;
        }
    free(first);
    free(next);
    return edges;
}

void edges_clear(struct edges *edges)
{
    free(edges->nodes);
    free(edges->of_cell);
    *edges = (struct edges){0};
}
