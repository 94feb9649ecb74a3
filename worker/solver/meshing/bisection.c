/* Marks edges, closes the marking, and then cuts each cell at its marked edges, longest first.
 *
 * All cells rank the edges in one order. A face is therefore cut in the same way from both sides,
 * and the mesh stays conforming, in 2D and 3D alike. The closure marks the longest edge of every
 * cell that is cut at all, which keeps the cells' shapes from decaying. */
#include "meshing/bisection.h"

#include "base/memory.h"
#include "meshing/edges.h"

#include <string.h>

enum { UNMARKED = -1, MARKED = 0 };

struct pass {
    const struct bisection *before;
    const struct mesh *mesh; /* That of `before`. */
    int dim, edges_per_cell;
    struct edges edges;
    double *square_length; /* By edge: the greatest in the metrics of its cells. */
    int *midpoint;         /* By edge: UNMARKED, or MARKED and later its new node. */

    size_t piece_count, piece_capacity;
    struct piece *pieces;
};

/* A part of a cell. Bisection replaces one corner and leaves the others in their places, so corner
 * k and side k either belong to the cell's own corner k and side k, or are new. */
struct piece {
    int cell;
    int nodes[4];
    unsigned char old_corners, old_sides; /* One bit for each. */
    unsigned char depth;                  /* The bisections that made it. */
};

static const int *edges_of(const struct pass *pass, int cell)
{
    return pass->edges.of_cell + (size_t)cell * pass->edges_per_cell;
}

static void measure_edges(struct pass *pass, const struct cell_request *requests)
{
    const double *nodes = pass->mesh->nodes;
    int dim = pass->dim;
    pass->square_length = NEW(double, pass->edges.count);
    for (int c = 0; c < pass->mesh->cell_count; c++) {
        const struct matrix *metric = &requests[pass->before->refinement.cell_parents[c]].metric;
        for (int k = 0; k < pass->edges_per_cell; k++) {
            int edge = edges_of(pass, c)[k];
            const double *from = nodes + (size_t)pass->edges.nodes[edge][0] * dim;
            const double *to = nodes + (size_t)pass->edges.nodes[edge][1] * dim;
            double along[3] = {0};
            for (int d = 0; d < dim; d++)
                along[d] = to[d] - from[d];
            double square = FOR_DIMENSION(dim, matrix_form, metric, along, along);
            pass->square_length[edge] = max(pass->square_length[edge], square);
        }
    }
}

/* The order of the edges. Ties go by their numbers. */
static bool is_longer(const struct pass *pass, int edge, int other)
{
    if (pass->square_length[edge] != pass->square_length[other])
        return pass->square_length[edge] > pass->square_length[other];
    return edge < other;
}

static int longest_edge(const struct pass *pass, int cell)
{
    const int *edges = edges_of(pass, cell);
    int longest = edges[0];
    for (int k = 1; k < pass->edges_per_cell; k++)
        if (is_longer(pass, edges[k], longest))
            longest = edges[k];
    return longest;
}

static bool has_marked_edge(const struct pass *pass, int cell)
{
    for (int k = 0; k < pass->edges_per_cell; k++)
        if (pass->midpoint[edges_of(pass, cell)[k]] != UNMARKED)
            return true;
    return false;
}

/* Sweeps forward and backward in turn, so that a chain of ever longer edges needs few sweeps. */
static void close_marking(struct pass *pass, const int longest[])
{
    int count = pass->mesh->cell_count;
    bool changed = true;
    for (int sweep = 0; changed; sweep++) {
        changed = false;
        for (int i = 0; i < count; i++) {
            int cell = sweep % 2 ? count - 1 - i : i;
            if (pass->midpoint[longest[cell]] == UNMARKED && has_marked_edge(pass, cell)) {
                pass->midpoint[longest[cell]] = MARKED;
                changed = true;
            }
        }
    }
}

static void mark_edges(struct pass *pass, const struct cell_request *requests)
{
    pass->midpoint = NEW(int, pass->edges.count);
    for (int e = 0; e < pass->edges.count; e++)
        pass->midpoint[e] = UNMARKED;

    int *longest = NEW(int, pass->mesh->cell_count);
    for (int c = 0; c < pass->mesh->cell_count; c++) {
        longest[c] = longest_edge(pass, c);
        double least = requests[pass->before->refinement.cell_parents[c]].least_edge;
        if (pass->before->pending[c] > 0 && pass->square_length[longest[c]] > least * least)
            pass->midpoint[longest[c]] = MARKED;
    }
    close_marking(pass, longest);
    free(longest);
}

static void add_midpoints(struct pass *pass, struct mesh *fine)
{
    const struct mesh *mesh = pass->mesh;
    size_t dim = pass->dim;
    fine->node_count = mesh->node_count;
    for (int e = 0; e < pass->edges.count; e++)
        if (pass->midpoint[e] == MARKED)
            pass->midpoint[e] = fine->node_count++;

    fine->nodes = NEW(double, fine->node_count *dim);
    memcpy(fine->nodes, mesh->nodes, mesh->node_count * dim * sizeof *mesh->nodes);
    for (int e = 0; e < pass->edges.count; e++) {
        if (pass->midpoint[e] == UNMARKED)
            continue;
        const double *from = mesh->nodes + pass->edges.nodes[e][0] * dim;
        const double *to = mesh->nodes + pass->edges.nodes[e][1] * dim;
        for (size_t d = 0; d < dim; d++)
            fine->nodes[pass->midpoint[e] * dim + d] = (from[d] + to[d]) / 2;
    }
}

/* Among the cell's own edges, the longest marked one that the piece has whole; or -1. */
static int next_cut(const struct pass *pass, const struct piece *piece)
{
    const int *edges = edges_of(pass, piece->cell);
    int cut = -1;
    for (int k = 0; k < pass->edges_per_cell; k++) {
        int ends = 1 << simplex_edge_corners[k][0] | 1 << simplex_edge_corners[k][1];
        if ((piece->old_corners & ends) != ends || pass->midpoint[edges[k]] == UNMARKED)
            continue;
        if (cut < 0 || is_longer(pass, edges[k], edges[cut]))
            cut = k;
    }
    return cut;
}

static void cut_piece(struct pass *pass, const struct piece *piece)
{
    int cut = next_cut(pass, piece);
    if (cut < 0) {
        pass->pieces = memory_reserve(pass->pieces, &pass->piece_capacity, pass->piece_count + 1,
                                      sizeof *piece);
        pass->pieces[pass->piece_count++] = *piece;
        return;
    }
    for (int end = 0; end < 2; end++) {
        int kept = simplex_edge_corners[cut][end];
        int replaced = simplex_edge_corners[cut][1 - end];
        struct piece half = *piece;
        half.nodes[replaced] = pass->midpoint[edges_of(pass, piece->cell)[cut]];
        half.old_corners &= ~(1U << replaced);
        half.old_sides &= ~(1U << kept);
        half.depth++;
        cut_piece(pass, &half);
    }
}

static void cut_cells(struct pass *pass, struct mesh *fine)
{
    size_t corners = pass->dim + 1;
    for (int c = 0; c < pass->mesh->cell_count; c++) {
        struct piece whole = {.cell = c, .old_corners = 0xf, .old_sides = 0xf};
        memcpy(whole.nodes, pass->mesh->cells + c * corners, corners * sizeof(int));
        cut_piece(pass, &whole);
    }
    fine->cell_count = (int)pass->piece_count;
    fine->cells = NEW(int, pass->piece_count *corners);
    for (size_t p = 0; p < pass->piece_count; p++)
        memcpy(fine->cells + p * corners, pass->pieces[p].nodes, corners * sizeof(int));

    struct error err;
    int status = mesh_connect(fine, &err);
    assert(status == 0);
    (void)status;
}

static struct bisection trace_parents(const struct pass *pass, struct mesh *fine)
{
    assert(pass->pieces);
    const struct refinement *before = &pass->before->refinement;
    struct bisection after = {.refinement = {.mesh = fine,
                                             .cell_parents = NEW(int, fine->cell_count),
                                             .face_parents = NEW(int, fine->faces.count)},
                              .pending = NEW(int, fine->cell_count)};
    for (int c = 0; c < fine->cell_count; c++) {
        const struct piece *piece = &pass->pieces[c];
        after.refinement.cell_parents[c] = before->cell_parents[piece->cell];
        if (piece->depth > 0 && pass->before->pending[piece->cell] > piece->depth)
            after.pending[c] = pass->before->pending[piece->cell] - piece->depth;

        const int *faces = fine->faces.of_cell + mesh_first_side(fine, c);
        const int *old_faces = pass->mesh->faces.of_cell + mesh_first_side(pass->mesh, piece->cell);
        for (int k = 0; k <= pass->dim; k++) {
            bool is_old = piece->old_sides >> k & 1;
            after.refinement.face_parents[faces[k]] =
                is_old ? before->face_parents[old_faces[k]] : -1;
        }
    }
    return after;
}

struct bisection bisection_pass(const struct bisection *before, const struct cell_request *requests)
{
    const struct mesh *mesh = before->refinement.mesh;
    struct pass pass = {.before = before,
                        .mesh = mesh,
                        .dim = mesh->dimension,
                        .edges_per_cell = simplex_edge_count(mesh->dimension),
                        .edges = edges_create(mesh)};
    measure_edges(&pass, requests);
    mark_edges(&pass, requests);

    struct mesh *fine = NEW(struct mesh, 1);
    fine->dimension = mesh->dimension;
    memcpy(fine->axes, mesh->axes, sizeof fine->axes);
    fine->plane_offset = mesh->plane_offset;
    add_midpoints(&pass, fine);
    cut_cells(&pass, fine);
    struct bisection after = trace_parents(&pass, fine);

    edges_clear(&pass.edges);
    free(pass.square_length);
    free(pass.midpoint);
    free(pass.pieces);
    return after;
}
