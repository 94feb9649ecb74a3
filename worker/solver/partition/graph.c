/* Graph partitioning by METIS (Karypis and Kumar 1998, SIAM J. Sci. Comput. 20). The graph's
 * vertices are small compact pieces of the mesh rather than cells, which makes the one serial step
 * of a parallel run many times shorter. */
#include "partition/graph.h"

#include "base/memory.h"
#include "partition/bisect.h"

#include <metis.h>

enum {
    PIECES_PER_RANK = 256,   /* So one piece is under half a percent of a rank's load. */
    MIN_PIECES_PER_RANK = 16 /* With fewer, METIS may leave a rank empty. */
};

/* The mesh's cells, halved `depth` times. */
struct pieces {
    const struct mesh *mesh;
    int depth, count;
    int *cells; /* In the order of the bisection. */
};

/* In METIS's compressed rows. A vertex weighs its cells, and an edge the faces that it crosses. */
struct piece_graph {
    idx_t *start, *neighbors, *face_counts, *cell_counts;
    size_t neighbor_capacity, face_count_capacity;
};

static int piece_start(const struct pieces *pieces, int piece)
{
    return bisect_start(pieces->mesh->cell_count, pieces->depth, piece);
}

/* Appends the row of one piece. edge_to[q] is the latest edge to piece q, from any row. */
static void add_edges(struct piece_graph *graph, const struct pieces *pieces, int piece,
                      const int piece_of[], idx_t edge_to[])
{
    const struct mesh *mesh = pieces->mesh;
    idx_t end = graph->start[piece];
    size_t needed = (size_t)end + pieces->count;
    graph->neighbors =
        memory_reserve(graph->neighbors, &graph->neighbor_capacity, needed, sizeof(idx_t));
    graph->face_counts =
        memory_reserve(graph->face_counts, &graph->face_count_capacity, needed, sizeof(idx_t));

    for (int i = piece_start(pieces, piece); i < piece_start(pieces, piece + 1); i++) {
        int cell = pieces->cells[i];
        int last_side = mesh_first_side(mesh, cell + 1);
        for (int side = mesh_first_side(mesh, cell); side < last_side; side++) {
            int neighbor = mesh_neighbor(mesh, cell, side);
            if (neighbor < 0 || piece_of[neighbor] == piece)
                continue;
            int other = piece_of[neighbor];
            if (edge_to[other] < graph->start[piece]) {
                graph->neighbors[end] = other;
                graph->face_counts[end] = 0;
                edge_to[other] = end++;
            }
            graph->face_counts[edge_to[other]]++;
        }
    }
    graph->start[piece + 1] = end;
}

static struct piece_graph link_pieces(const struct pieces *pieces)
{
    struct piece_graph graph = {.start = NEW(idx_t, pieces->count + 1),
                                .cell_counts = NEW(idx_t, pieces->count)};
    int *piece_of = NEW(int, pieces->mesh->cell_count);
    idx_t *edge_to = NEW(idx_t, pieces->count);
    for (int p = 0; p < pieces->count; p++) {
        graph.cell_counts[p] = piece_start(pieces, p + 1) - piece_start(pieces, p);
        edge_to[p] = -1;
        for (int i = piece_start(pieces, p); i < piece_start(pieces, p + 1); i++)
            piece_of[pieces->cells[i]] = p;
    }
    for (int p = 0; p < pieces->count; p++)
        add_edges(&graph, pieces, p, piece_of, edge_to);
    free(edge_to);
    free(piece_of);
    return graph;
}

static bool assign_by_metis(const struct pieces *pieces, int ranks, idx_t rank_of[])
{
    struct piece_graph graph = link_pieces(pieces);
    idx_t vertices = pieces->count;
    idx_t constraints = 1;
    idx_t parts = ranks;
    idx_t cut;
    int status = METIS_PartGraphRecursive(&vertices, &constraints, graph.start, graph.neighbors,
                                          graph.cell_counts, NULL, graph.face_counts, &parts, NULL,
                                          NULL, NULL, &cut, rank_of);
    free(graph.start);
    free(graph.neighbors);
    free(graph.face_counts);
    free(graph.cell_counts);
    return status == METIS_OK;
}

/* The rank of each piece. Without METIS, they are dealt out in their order. */
static idx_t *assign_pieces(const struct pieces *pieces, int ranks)
{
    idx_t *rank_of = NEW(idx_t, pieces->count);
    if (pieces->count >= MIN_PIECES_PER_RANK * ranks && assign_by_metis(pieces, ranks, rank_of))
        return rank_of;
    for (int p = 0; p < pieces->count; p++)
        rank_of[p] = (idx_t)((int64_t)p * ranks / pieces->count);
    return rank_of;
}

static void group_by_rank(const struct mesh *mesh, int ranks, int cells[], int start[])
{
    int leaf = 1 + mesh->cell_count / (ranks * PIECES_PER_RANK);
    int depth = bisect_depth(mesh->cell_count, leaf);
    struct pieces pieces = {.mesh = mesh,
                            .depth = depth,
                            .count = 1 << depth,
                            .cells = memory_copy(cells, mesh->cell_count, sizeof *cells)};
    bisect_order(mesh, pieces.cells, mesh->cell_count, leaf);
    idx_t *rank_of = assign_pieces(&pieces, ranks);

    int next = 0;
    for (int rank = 0; rank < ranks; rank++) {
        for (int p = 0; p < pieces.count; p++) {
            if (rank_of[p] != rank)
                continue;
            for (int i = piece_start(&pieces, p); i < piece_start(&pieces, p + 1); i++)
                cells[next++] = pieces.cells[i];
        }
        start[rank + 1] = next;
    }
    assert(next == mesh->cell_count);
    free(rank_of);
    free(pieces.cells);
}

int *graph_partition(const struct mesh *mesh, int ranks, int start[])
{
    assert(ranks == 1 || mesh->faces.count > 0);
    int *cells = NEW(int, mesh->cell_count);
    for (int c = 0; c < mesh->cell_count; c++)
        cells[c] = c;
    start[0] = 0;
    start[1] = mesh->cell_count;
    if (ranks > 1)
        group_by_rank(mesh, ranks, cells, start);
    for (int rank = 0; rank < ranks; rank++)
        bisect_order(mesh, cells + start[rank], start[rank + 1] - start[rank], BISECT_LEAF);
    return cells;
}
