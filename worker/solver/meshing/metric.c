/* Rounds of four local changes: split long edges, collapse short ones, flip, and move nodes. */
#include "meshing/metric.h"

#include "base/memory.h"
#include "meshing/triangle_mesh.h"

enum { MAX_ROUNDS = 40, POLISHING_ROUNDS = 4 };

/* Lengths, as multiples of the wanted one. */
static const double LONGEST = M_SQRT2, SHORTEST = 0.68;

/* No change may leave a triangle of less quality than this, which keeps clear of round-off. */
static const double MIN_QUALITY = 1e-3;

struct fitting {
    const struct sizing *sizing;
    struct triangle_mesh mesh;
};

/* Returns whether it made the change. */
typedef bool edge_change(struct fitting *, const struct edge *);

static const double *position(const struct fitting *fitting, int vertex)
{
    return fitting->mesh.vertices[vertex].at;
}

static struct matrix stretch_at(const struct fitting *fitting, const double point[3], double size)
{
    double world[3];
    frame_to_world(fitting->sizing->frame, point, world);
    return frame_stretch_for(fitting->sizing->frame, world, size / fitting->sizing->frame->zoom);
}

static double size_between(const struct fitting *fitting, int from, int to)
{
    return (fitting->mesh.vertices[from].size + fitting->mesh.vertices[to].size) / 2;
}

static double square_length(const struct matrix *stretch, const double a[], const double b[])
{
    double mapped[2];
    matrix_multiply(2, stretch, (double[]){b[0] - a[0], b[1] - a[1]}, mapped);
    return dot(2, mapped, mapped);
}

/* 1 for a triangle that is equilateral once stretched, and negative for one turned over. */
static double quality(const struct matrix *stretch, const double a[], const double b[],
                      const double c[])
{
    double twice_area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    return 2 * sqrt(3) * twice_area /
           (square_length(stretch, a, b) + square_length(stretch, b, c) +
            square_length(stretch, c, a));
}

/* The stretch a little way from the middle of an edge toward a knot, since it may jump at a seam.
 */
static struct matrix stretch_beside(const struct fitting *fitting, int from, int to, int toward)
{
    double point[3] = {0};
    for (int d = 0; d < 2; d++)
        point[d] = 0.45 * (position(fitting, from)[d] + position(fitting, to)[d]) +
                   0.1 * position(fitting, toward)[d];
    return stretch_at(fitting, point, size_between(fitting, from, to));
}

static double length(const struct fitting *fitting, const struct matrix *stretch, int from, int to)
{
    return sqrt(square_length(stretch, position(fitting, from), position(fitting, to))) /
           size_between(fitting, from, to);
}

static double edge_length(const struct fitting *fitting, const struct edge *edge)
{
    int sides = edge->apexes[1] >= 0 && triangle_mesh_is_seam(&fitting->mesh, edge) ? 2 : 1;
    double longest = 0;
    for (int side = 0; side < sides; side++) {
        struct matrix stretch = stretch_beside(fitting, edge->from, edge->to, edge->apexes[side]);
        longest = max(longest, length(fitting, &stretch, edge->from, edge->to));
    }
    return longest;
}

/* Moves the middle of a seam's edge out to the circle, if any, that both its ends are on. */
static void follow_circle(const struct fitting *fitting, const struct edge *edge, double middle[3])
{
    const struct frame *frame = fitting->sizing->frame;
    const struct job_mesh *shapes = &frame->job->mesh;
    for (int s = -1; s < shapes->hole_count + shapes->region_count; s++) {
        const struct shape *shape = s < 0 ? &shapes->outline
                                    : s < shapes->hole_count
                                        ? &shapes->holes[s]
                                        : &shapes->regions[s - shapes->hole_count];
        double center[3], radius = frame->zoom * shape->radius, tolerance = 1e-6 * radius;
        frame_from_world(frame, shape->center.at, center);
        double reach = point_distance(center, middle);
        if (shape->kind != SHAPE_CIRCLE || reach < 0.9 * radius ||
            fabs(point_distance(center, position(fitting, edge->from)) - radius) > tolerance ||
            fabs(point_distance(center, position(fitting, edge->to)) - radius) > tolerance)
            continue;
        for (int d = 0; d < 2; d++)
            middle[d] = center[d] + (middle[d] - center[d]) * radius / reach;
        return;
    }
}

static bool split(struct fitting *fitting, const struct edge *edge)
{
    struct triangle_mesh *mesh = &fitting->mesh;
    if (edge_length(fitting, edge) <= LONGEST)
        return false;
    const int ends[2] = {edge->from, edge->to};
    double middle[3] = {0};
    for (int end = 0; end < 2; end++)
        vector_add(2, middle, 0.5, position(fitting, ends[end]));
    bool is_seam = triangle_mesh_is_seam(mesh, edge);
    if (is_seam)
        follow_circle(fitting, edge, middle);
    double size = size_between(fitting, edge->from, edge->to);
    struct matrix stretch = stretch_at(fitting, middle, size);
    for (int side = 0; side < 2 && edge->apexes[side] >= 0; side++) {
        const double *apex = position(fitting, edge->apexes[side]);
        if (quality(&stretch, position(fitting, ends[side]), middle, apex) < MIN_QUALITY ||
            quality(&stretch, middle, position(fitting, ends[!side]), apex) < MIN_QUALITY)
            return false;
    }
    int vertex = triangle_mesh_add_vertex(mesh, middle,
                                          min(size, sizing_at(fitting->sizing, middle)), is_seam);
    for (int side = 0; side < 2 && edge->apexes[side] >= 0; side++) {
        int piece = mesh->triangles[edge->triangles[side]].piece;
        triangle_mesh_remove(mesh, edge->triangles[side]);
        triangle_mesh_add(mesh, (struct triangle){{ends[side], vertex, edge->apexes[side]}, piece});
        triangle_mesh_add(mesh,
                          (struct triangle){{vertex, ends[!side], edge->apexes[side]}, piece});
    }
    return true;
}

/* The least quality around a knot if it stood at `at`, leaving out the triangles that hold `skip`.
 */
static double worst_around(const struct fitting *fitting, const struct matrix *stretch, int vertex,
                           const double at[], int skip)
{
    const struct vertex *center = &fitting->mesh.vertices[vertex];
    double worst = 1;
    for (int i = 0; i < center->count; i++) {
        struct triangle t = triangle_mesh_rotated(&fitting->mesh, center->triangles[i], vertex);
        if (t.vertices[1] != skip && t.vertices[2] != skip)
            worst = min(worst, quality(stretch, at, position(fitting, t.vertices[1]),
                                       position(fitting, t.vertices[2])));
    }
    return worst;
}

static bool merge(struct fitting *fitting, int lost, int kept)
{
    struct triangle_mesh *mesh = &fitting->mesh;
    const struct vertex *vertex = &mesh->vertices[lost];
    if (vertex->is_fixed)
        return false;
    struct matrix stretch = stretch_at(fitting, vertex->at, vertex->size);
    double before = worst_around(fitting, &stretch, lost, vertex->at, -1);
    if (worst_around(fitting, &stretch, lost, position(fitting, kept), kept) <
        clamp(before, MIN_QUALITY, 0.3))
        return false;
    for (int i = 0; i < vertex->count; i++) {
        int beside = triangle_mesh_rotated(mesh, vertex->triangles[i], lost).vertices[1];
        if (length(fitting, &stretch, kept, beside) > 1.1 * LONGEST)
            return false;
    }
    while (vertex->count) {
        struct triangle t = triangle_mesh_rotated(mesh, vertex->triangles[0], lost);
        triangle_mesh_remove(mesh, vertex->triangles[0]);
        if (t.vertices[1] != kept && t.vertices[2] != kept)
            triangle_mesh_add(mesh,
                              (struct triangle){{kept, t.vertices[1], t.vertices[2]}, t.piece});
    }
    return true;
}

static bool collapse(struct fitting *fitting, const struct edge *edge)
{
    return edge_length(fitting, edge) < SHORTEST &&
           (merge(fitting, edge->from, edge->to) || merge(fitting, edge->to, edge->from));
}

static bool flip(struct fitting *fitting, const struct edge *edge)
{
    struct triangle_mesh *mesh = &fitting->mesh;
    if (triangle_mesh_is_seam(mesh, edge))
        return false;
    const double *a = position(fitting, edge->from), *b = position(fitting, edge->to);
    const double *left = position(fitting, edge->apexes[0]),
                 *right = position(fitting, edge->apexes[1]);
    double center[3] = {0};
    for (int d = 0; d < 2; d++)
        center[d] = (a[d] + b[d] + left[d] + right[d]) / 4;
    struct matrix stretch =
        stretch_at(fitting, center, size_between(fitting, edge->from, edge->to));
    double before = min(quality(&stretch, a, b, left), quality(&stretch, b, a, right));
    double after = min(quality(&stretch, a, right, left), quality(&stretch, b, left, right));
    if (after <= max(1.001 * before, MIN_QUALITY))
        return false;
    int piece = mesh->triangles[edge->triangles[0]].piece;
    triangle_mesh_remove(mesh, edge->triangles[0]);
    triangle_mesh_remove(mesh, edge->triangles[1]);
    triangle_mesh_add(mesh,
                      (struct triangle){{edge->from, edge->apexes[1], edge->apexes[0]}, piece});
    triangle_mesh_add(mesh, (struct triangle){{edge->to, edge->apexes[0], edge->apexes[1]}, piece});
    return true;
}

/* Tries a change on each edge between the knots that there are now. */
static void sweep(struct fitting *fitting, edge_change *change)
{
    struct triangle_mesh *mesh = &fitting->mesh;
    int vertices = mesh->vertex_count;
    for (int from = 0; from < vertices; from++)
        for (int i = 0; i < mesh->vertices[from].count; i++) {
            int to =
                triangle_mesh_rotated(mesh, mesh->vertices[from].triangles[i], from).vertices[1];
            if (to >= vertices || (to < from && !mesh->vertices[to].is_fixed))
                continue;
            struct edge edge = triangle_mesh_edge(mesh, from, to);
            change(fitting, &edge);
        }
}

/* Toward the mean of its neighbours, weighted by how small their cells should be. */
static void smooth_vertex(struct fitting *fitting, int index)
{
    struct vertex *vertex = &fitting->mesh.vertices[index];
    if (vertex->is_fixed || vertex->count == 0)
        return;
    double mean[3] = {0}, total = 0;
    for (int i = 0; i < vertex->count; i++) {
        int beside = triangle_mesh_rotated(&fitting->mesh, vertex->triangles[i], index).vertices[1];
        double weight = 1 / fitting->mesh.vertices[beside].size;
        vector_add(2, mean, weight, position(fitting, beside));
        total += weight;
    }
    vector_scale(2, mean, 1 / total, mean);
    struct matrix stretch = stretch_at(fitting, vertex->at, vertex->size);
    double before = worst_around(fitting, &stretch, index, vertex->at, -1);
    for (int try = 0; try < 3; try++) {
        if (worst_around(fitting, &stretch, index, mean, -1) > min(before, 0.8)) {
            vector_copy(2, vertex->at, mean);

            return;
        }
        for (int d = 0; d < 2; d++)
            mean[d] = (mean[d] + vertex->at[d]) / 2;
    }
}

/* Lets small sizes spread along the edges, and so along the rock's strong direction even where that
 * curves. */
static void grade(struct fitting *fitting)
{
    struct triangle_mesh *mesh = &fitting->mesh;
    const struct sizing *sizing = fitting->sizing;
    double slope = sizing_slope(sizing);
    struct matrix *stretches = NEW(struct matrix, mesh->vertex_count);
    for (int k = 0; k < mesh->vertex_count; k++)
        if (mesh->vertices[k].count)
            stretches[k] = stretch_at(fitting, position(fitting, k), 1e-6 * mesh->vertices[k].size);
    for (bool changed = true; changed;) {
        changed = false;
        for (int k = 0; k < mesh->vertex_count; k++) {
            struct vertex *vertex = &mesh->vertices[k];
            double size = vertex->size;
            for (int i = 0; i < 2 * vertex->count; i++) {
                int beside =
                    triangle_mesh_rotated(mesh, vertex->triangles[i / 2], k).vertices[1 + i % 2];
                double apart =
                    sqrt(square_length(&stretches[k], vertex->at, position(fitting, beside)));
                size = min(size, mesh->vertices[beside].size + slope * apart);
            }
            if (size < 0.98 * vertex->size) {
                vertex->size = size;
                changed = true;
            }
        }
    }
    free(stretches);
}

static void polish(struct fitting *fitting)
{
    sweep(fitting, flip);
    for (int k = 0; k < fitting->mesh.vertex_count; k++)
        smooth_vertex(fitting, k);
}

void metric_fit(const struct sizing *sizing, struct mesh *plain)
{
    struct fitting fitting = {sizing, triangle_mesh_from_mesh(plain)};
    struct triangle_mesh *mesh = &fitting.mesh;
    for (int k = 0; k < mesh->vertex_count; k++)
        mesh->vertices[k].size = sizing_at(sizing, mesh->vertices[k].at);
    for (int round = 0, cells = 0, steady = 0; round < MAX_ROUNDS && steady < 2; round++) {
        grade(&fitting);
        sweep(&fitting, split);
        sweep(&fitting, flip);
        sweep(&fitting, collapse);
        polish(&fitting);
        int before = cells;
        cells = mesh->triangle_count - mesh->spare_count;
        steady = 50 * abs(cells - before) < cells ? steady + 1 : 0;
    }
    for (int round = 0; round < POLISHING_ROUNDS; round++)
        polish(&fitting);
    triangle_mesh_to_mesh(mesh, plain);
}
