/* An edge is Delaunay if the two angles opposite it add up to no more than pi, that is, if the sum
 * of their cotangents is not negative. That sum is also the conductance between the edge's ends in
 * linear elements, which is why a Delaunay mesh nearly obeys the maximum principle. */
#include "meshing/flips.h"

#include "base/memory.h"

/* Four points on a circle, as in any rectangle, must not be flipped back and forth by round-off. */
static const double TIE = 1e-6;

/* Flips end by themselves in one metric. In a metric that varies they can go round in a circle. */
enum { MAX_FLIPS_PER_FACE = 50 };

struct flips {
    struct refinement *refinement;
    struct mesh *mesh;
    const struct cell_request *requests;
    const bool *is_seam;
    int *stack, stack_size; /* The faces to look at. */
    bool *is_stacked;
};

/* One of the two triangles at an edge. Its corners, anticlockwise, start opposite the edge. */
struct wing {
    int cell;
    int nodes[3];
    int faces[3]; /* Opposite those nodes. */
};

static struct wing wing_of(const struct mesh *mesh, int face, int which)
{
    struct wing wing = {.cell = mesh->faces.cells[face][which]};
    int first = 3 * wing.cell;
    int apex = mesh_side_of_face(mesh, wing.cell, face) - first;
    for (int k = 0; k < 3; k++) {
        wing.nodes[k] = mesh->cells[first + (apex + k) % 3];
        wing.faces[k] = mesh->faces.of_cell[first + (apex + k) % 3];
    }
    return wing;
}

static void edge_vector(const struct mesh *mesh, int from, int to, double vector[2])
{
    for (int d = 0; d < 2; d++)
        vector[d] = mesh->nodes[2 * (size_t)to + d] - mesh->nodes[2 * (size_t)from + d];
}

static double twice_area(const struct mesh *mesh, int apex, int left, int right)
{
    double u[2], v[2];
    edge_vector(mesh, apex, left, u);
    edge_vector(mesh, apex, right, v);
    return u[0] * v[1] - u[1] * v[0];
}

/* Of the angle opposite the edge, in a metric with a determinant of 1. */
static double cotangent(const struct mesh *mesh, const struct wing *wing,
                        const struct matrix *metric)
{
    double u[2], v[2];
    edge_vector(mesh, wing->nodes[0], wing->nodes[1], u);
    edge_vector(mesh, wing->nodes[0], wing->nodes[2], v);
    return matrix_form(2, metric, u, v) / (u[0] * v[1] - u[1] * v[0]);
}

static bool should_flip(const struct flips *flips, const struct wing wings[2])
{
    const struct mesh *mesh = flips->mesh;
    struct matrix metric = {0};
    for (int w = 0; w < 2; w++) {
        int parent = flips->refinement->cell_parents[wings[w].cell];
        for (int i = 0; i < 2; i++)
            for (int j = 0; j < 2; j++)
                metric.at[i][j] += flips->requests[parent].metric.at[i][j] / 2;
    }
    if (cotangent(mesh, &wings[0], &metric) + cotangent(mesh, &wings[1], &metric) > -TIE)
        return false;

    /* The quadrilateral is convex, but round-off could still leave a flat triangle. */
    double first = twice_area(mesh, wings[0].nodes[0], wings[0].nodes[1], wings[1].nodes[0]);
    double second = twice_area(mesh, wings[1].nodes[0], wings[1].nodes[1], wings[0].nodes[0]);
    return min(first, second) > TIE * max(first, second);
}

static void push(struct flips *flips, int face)
{
    int parent = flips->refinement->face_parents[face];
    bool must_stay =
        flips->mesh->faces.cells[face][1] < 0 || (parent >= 0 && flips->is_seam[parent]);
    if (must_stay || flips->is_stacked[face])
        return;
    flips->is_stacked[face] = true;
    flips->stack[flips->stack_size++] = face;
}

/* Each triangle keeps its first two nodes, and takes the apex of the other for its third. */
static void flip(struct flips *flips, int face, const struct wing wings[2])
{
    struct mesh *mesh = flips->mesh;
    for (int w = 0; w < 2; w++) {
        const struct wing *own = &wings[w], *other = &wings[1 - w];
        int taken = other->faces[1], kept = own->faces[2];
        const int nodes[3] = {own->nodes[0], own->nodes[1], other->nodes[0]};
        const int faces[3] = {taken, face, kept};
        for (int k = 0; k < 3; k++) {
            mesh->cells[3 * own->cell + k] = nodes[k];
            mesh->faces.of_cell[3 * own->cell + k] = faces[k];
        }
        int *cells = mesh->faces.cells[taken];
        cells[cells[0] == other->cell ? 0 : 1] = own->cell;
        push(flips, taken);
        push(flips, kept);
    }
    flips->refinement->face_parents[face] = -1;
}

void flips_make_delaunay(struct refinement *refinement, const struct cell_request requests[],
                         const bool is_seam[])
{
    struct mesh *mesh = refinement->mesh;
    assert(mesh->dimension == 2);
    struct flips flips = {.refinement = refinement,
                          .mesh = mesh,
                          .requests = requests,
                          .is_seam = is_seam,
                          .stack = NEW(int, mesh->faces.count),
                          .is_stacked = NEW(bool, mesh->faces.count)};
    for (int face = 0; face < mesh->faces.count; face++)
        push(&flips, face);

    size_t allowance = (size_t)MAX_FLIPS_PER_FACE * mesh->faces.count;
    while (flips.stack_size > 0 && allowance > 0) {
        int face = flips.stack[--flips.stack_size];
        flips.is_stacked[face] = false;
        const struct wing wings[2] = {wing_of(mesh, face, 0), wing_of(mesh, face, 1)};
        /* Triangles that fold over each other run through their common edge the same way. */
        bool is_folded = wings[0].nodes[1] != wings[1].nodes[2];
        if (!is_folded && should_flip(&flips, wings)) {
            flip(&flips, face, wings);
            allowance--;
        }
    }
    free(flips.stack);
    free(flips.is_stacked);
}
