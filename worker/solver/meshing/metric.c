/* Anisotropic mesh adaptation by rounds of four local changes: split long edges, collapse short
 * ones, flip edges, and smooth vertices. The constants are choices that give good meshes on the
 * tests' shapes; none is critical. */
#include "meshing/metric.h"

#include "base/memory.h"
#include "meshing/triangle_mesh.h"

enum { MAX_ROUNDS = 40, POLISHING_ROUNDS = 4, SMOOTHING_TRIES = 3 };

/* Lengths, as multiples of the wanted one. The halves of an edge that was just too long are not too
 * short. A collapse may overshoot a little, or few would be possible. */
static const double LONGEST = M_SQRT2, SHORTEST = 0.68, LONGEST_AFTER_COLLAPSE = 1.1 * M_SQRT2;

/* Qualities. No change may leave a triangle under the first, which keeps clear of round-off. A
 * collapse may spoil good triangles down to the second, and smoothing down to the third. */
static const double MIN_QUALITY = 1e-3, COLLAPSE_QUALITY = 0.3, SMOOTHING_QUALITY = 0.8;

/* A flip must gain this factor in quality, and grading this in size, so that both come to an end.
 */
static const double FLIP_GAIN = 1.001, GRADING_GAIN = 0.98;

/* The rounds end when the count of cells has twice changed by less than this share. */
static const double STEADY_CHANGE = 0.02;

/* A vertex is on a circle within this share of the radius. A seam between two such vertices is an
 * arc, and no chord across the circle, if its middle is beyond that share of the radius. */
static const double ON_CIRCLE = 1e-6, MIN_ARC_REACH = 0.75;

struct fitting {
    const struct sizing *sizing;
    struct triangle_mesh mesh;
    double max_turn; /* These two are for split_arc. */
    int max_cells;
};

/* Returns whether it made the change. */
typedef bool edge_change(struct fitting *, const struct edge *);

static const double *position(const struct fitting *fitting, int vertex)
{
    return fitting->mesh.vertices[vertex].at;
}

/* A frame that is not aligned by a metric has all of its stretch in its coordinates. */
static struct matrix stretch_at(const struct fitting *fitting, const double point[3], double size)
{
    const struct frame *frame = fitting->sizing->frame;
    if (frame->alignment != ALIGN_BY_METRIC)
        return STRETCH_NONE;
    double world[3];
    frame_to_world(frame, point, world);
    return frame_stretch_for(frame, world, size / frame->zoom);
}

static double size_between(const struct fitting *fitting, int from, int to)
{
    return (fitting->mesh.vertices[from].size + fitting->mesh.vertices[to].size) / 2;
}

static double square_length(const struct matrix *stretch, const double a[], const double b[])
{
    const double along[2] = {b[0] - a[0], b[1] - a[1]};
    double mapped[2];
    matrix_multiply(2, stretch, along, mapped);
    return dot(2, mapped, mapped);
}

/* The mean ratio: 1 for a triangle that is equilateral once stretched, and negative for one that is
 * turned over. */
static double quality(const struct matrix *stretch, const double a[], const double b[],
                      const double c[])
{
    double twice_area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    double squares =
        square_length(stretch, a, b) + square_length(stretch, b, c) + square_length(stretch, c, a);
    return 2 * sqrt(3) * twice_area / squares;
}

/* The stretch a tenth of the way from the middle of an edge to an apex: it may jump at a seam. */
static struct matrix stretch_beside(const struct fitting *fitting, int from, int to, int apex)
{
    double point[3] = {0};
    vector_add(2, point, 0.45, position(fitting, from));
    vector_add(2, point, 0.45, position(fitting, to));
    vector_add(2, point, 0.1, position(fitting, apex));
    return stretch_at(fitting, point, size_between(fitting, from, to));
}

/* As a multiple of the wanted length. */
static double length(const struct fitting *fitting, const struct matrix *stretch, int from, int to)
{
    return sqrt(square_length(stretch, position(fitting, from), position(fitting, to))) /
           size_between(fitting, from, to);
}

/* On a seam, the greater of the lengths on its two sides. */
static double edge_length(const struct fitting *fitting, const struct edge *edge)
{
    bool has_two_metrics = edge->apexes[1] >= 0 && triangle_mesh_is_seam(&fitting->mesh, edge);
    double longest = 0;
    for (int side = 0; side < (has_two_metrics ? 2 : 1); side++) {
        struct matrix stretch = stretch_beside(fitting, edge->from, edge->to, edge->apexes[side]);
        longest = max(longest, length(fitting, &stretch, edge->from, edge->to));
    }
    return longest;
}

/* Writes the point at which to split an edge: its middle, or that of the arc that it stands for.
 * Returns the arc's angle, or 0. */
static double find_middle(const struct fitting *fitting, const struct edge *edge, double middle[3])
{
    for (int d = 0; d < 3; d++)
        middle[d] = (position(fitting, edge->from)[d] + position(fitting, edge->to)[d]) / 2;
    if (!triangle_mesh_is_seam(&fitting->mesh, edge))
        return 0;

    const struct frame *frame = fitting->sizing->frame;
    double from[3], to[3], world[3];
    frame_to_world(frame, position(fitting, edge->from), from);
    frame_to_world(frame, position(fitting, edge->to), to);
    frame_to_world(frame, middle, world);
    for (int s = 0; s < shapes_count(&frame->job->mesh); s++) {
        const struct shape *shape = shapes_at(&frame->job->mesh, s);
        double reach = point_distance(shape->center.at, world);
        if (shape->kind != SHAPE_CIRCLE || reach < MIN_ARC_REACH * shape->radius ||
            fabs(shape_distance(shape, from)) > ON_CIRCLE * shape->radius ||
            fabs(shape_distance(shape, to)) > ON_CIRCLE * shape->radius)
            continue;
        for (int d = 0; d < 2; d++)
            world[d] =
                shape->center.at[d] + (world[d] - shape->center.at[d]) * shape->radius / reach;
        frame_from_world(frame, world, middle);
        return 2 * atan2(point_distance(from, to) / 2, reach);
    }
    return 0;
}

static bool split_at(struct fitting *fitting, const struct edge *edge, const double middle[3])
{
    const double *ends[2] = {position(fitting, edge->from), position(fitting, edge->to)};
    double size = size_between(fitting, edge->from, edge->to);
    struct matrix stretch = stretch_at(fitting, middle, size);
    for (int side = 0; side < 2 && edge->apexes[side] >= 0; side++) {
        const double *apex = position(fitting, edge->apexes[side]);
        if (quality(&stretch, ends[side], middle, apex) < MIN_QUALITY ||
            quality(&stretch, middle, ends[1 - side], apex) < MIN_QUALITY)
            return false;
    }

    size = min(size, sizing_at(fitting->sizing, middle));
    bool is_seam = triangle_mesh_is_seam(&fitting->mesh, edge);
    int vertex = triangle_mesh_add_vertex(&fitting->mesh, middle, size, is_seam);
    triangle_mesh_split(&fitting->mesh, edge, vertex);
    return true;
}

static bool split(struct fitting *fitting, const struct edge *edge)
{
    if (edge_length(fitting, edge) <= LONGEST)
        return false;
    double middle[3];
    find_middle(fitting, edge, middle);
    return split_at(fitting, edge, middle);
}

static bool split_arc(struct fitting *fitting, const struct edge *edge)
{
    double middle[3];
    if (triangle_mesh_cell_count(&fitting->mesh) + 2 > fitting->max_cells ||
        find_middle(fitting, edge, middle) <= fitting->max_turn)
        return false;
    return split_at(fitting, edge, middle);
}

/* The least quality around a vertex if it stood at `at`, without the triangles that hold `skip`. */
static double worst_around(const struct fitting *fitting, const struct matrix *stretch, int vertex,
                           const double at[], int skip)
{
    const struct vertex *center = &fitting->mesh.vertices[vertex];
    double worst = 1;
    for (int i = 0; i < center->count; i++) {
        struct triangle triangle =
            triangle_mesh_rotated(&fitting->mesh, center->triangles[i], vertex);
        int next = triangle.vertices[1], last = triangle.vertices[2];
        if (next != skip && last != skip)
            worst =
                min(worst, quality(stretch, at, position(fitting, next), position(fitting, last)));
    }
    return worst;
}

/* A neighbour of a vertex: `turn` is 1 or 2 for the next or the last corner of its triangle i. */
static int neighbor(const struct fitting *fitting, int vertex, int i, int turn)
{
    int triangle = fitting->mesh.vertices[vertex].triangles[i];
    return triangle_mesh_rotated(&fitting->mesh, triangle, vertex).vertices[turn];
}

static bool merge(struct fitting *fitting, int lost, int kept)
{
    const struct vertex *vertex = &fitting->mesh.vertices[lost];
    if (vertex->is_fixed)
        return false;

    struct matrix stretch = stretch_at(fitting, vertex->at, vertex->size);
    double before = worst_around(fitting, &stretch, lost, vertex->at, -1);
    double after = worst_around(fitting, &stretch, lost, position(fitting, kept), kept);
    if (after < clamp(before, MIN_QUALITY, COLLAPSE_QUALITY))
        return false;
    for (int i = 0; i < vertex->count; i++)
        if (length(fitting, &stretch, kept, neighbor(fitting, lost, i, 1)) > LONGEST_AFTER_COLLAPSE)
            return false;

    triangle_mesh_collapse(&fitting->mesh, lost, kept);
    return true;
}

static bool collapse(struct fitting *fitting, const struct edge *edge)
{
    if (edge_length(fitting, edge) >= SHORTEST)
        return false;
    return merge(fitting, edge->from, edge->to) || merge(fitting, edge->to, edge->from);
}

static bool flip(struct fitting *fitting, const struct edge *edge)
{
    if (triangle_mesh_is_seam(&fitting->mesh, edge))
        return false;

    const double *a = position(fitting, edge->from), *b = position(fitting, edge->to);
    const double *left = position(fitting, edge->apexes[0]);
    const double *right = position(fitting, edge->apexes[1]);
    double center[3] = {0};
    for (int d = 0; d < 2; d++)
        center[d] = (a[d] + b[d] + left[d] + right[d]) / 4;
    struct matrix stretch =
        stretch_at(fitting, center, size_between(fitting, edge->from, edge->to));
    double before = min(quality(&stretch, a, b, left), quality(&stretch, b, a, right));
    double after = min(quality(&stretch, a, right, left), quality(&stretch, b, left, right));
    if (after <= max(FLIP_GAIN * before, MIN_QUALITY))
        return false;

    triangle_mesh_flip(&fitting->mesh, edge);
    return true;
}

/* Tries a change on each edge between the vertices that there are now. Returns whether it made any.
 * An inner edge is met from both ends and taken from the lower; one on the boundary is met once. */
static bool sweep(struct fitting *fitting, edge_change *change)
{
    struct triangle_mesh *mesh = &fitting->mesh;
    int vertex_count = mesh->vertex_count;
    bool changed = false;
    for (int from = 0; from < vertex_count; from++)
        for (int i = 0; i < mesh->vertices[from].count; i++) {
            int to = neighbor(fitting, from, i, 1);
            if (to >= vertex_count || (to < from && !mesh->vertices[to].is_fixed))
                continue;
            struct edge edge = triangle_mesh_edge(mesh, from, to);
            changed |= change(fitting, &edge);
        }
    return changed;
}

/* Laplacian smoothing: moves a vertex toward the mean of its neighbours, weighted by how small
 * their cells should be, as far as the triangles' quality allows. */
static void smooth_vertex(struct fitting *fitting, int index)
{
    struct vertex *vertex = &fitting->mesh.vertices[index];
    if (vertex->is_fixed || vertex->count == 0)
        return;

    double goal[3] = {0}, total = 0;
    for (int i = 0; i < vertex->count; i++) {
        int beside = neighbor(fitting, index, i, 1);
        double weight = 1 / fitting->mesh.vertices[beside].size;
        vector_add(2, goal, weight, position(fitting, beside));
        total += weight;
    }
    vector_scale(2, goal, 1 / total, goal);

    struct matrix stretch = stretch_at(fitting, vertex->at, vertex->size);
    double before = worst_around(fitting, &stretch, index, vertex->at, -1);
    for (int try = 0; try < SMOOTHING_TRIES; try++) {
        if (worst_around(fitting, &stretch, index, goal, -1) > min(before, SMOOTHING_QUALITY)) {
            vector_copy(2, vertex->at, goal);
            return;
        }
        for (int d = 0; d < 2; d++)
            goal[d] = (goal[d] + vertex->at[d]) / 2;
    }
}

/* The greatest size at a vertex that its neighbours' sizes allow. */
static double graded_size(const struct fitting *fitting, int index, const struct matrix *stretch)
{
    const struct vertex *vertex = &fitting->mesh.vertices[index];
    double size = vertex->size;
    for (int i = 0; i < vertex->count; i++)
        for (int turn = 1; turn <= 2; turn++) {
            const struct vertex *beside =
                &fitting->mesh.vertices[neighbor(fitting, index, i, turn)];
            double apart = sqrt(square_length(stretch, vertex->at, beside->at));
            size = min(size, beside->size + fitting->sizing->fineness * apart);
        }
    return size;
}

/* Mesh gradation: lets small sizes spread along the edges, and so along the direction of greatest
 * permeability even where that curves. */
static void grade(struct fitting *fitting)
{
    struct triangle_mesh *mesh = &fitting->mesh;
    struct matrix *stretches = NEW(struct matrix, mesh->vertex_count);
    /* A tiny cell need not be shortened for a curve, so this gives the full stretch. */
    for (int v = 0; v < mesh->vertex_count; v++)
        if (mesh->vertices[v].count > 0)
            stretches[v] = stretch_at(fitting, position(fitting, v), 1e-6 * mesh->vertices[v].size);

    bool changed = true;
    while (changed) {
        changed = false;
        for (int v = 0; v < mesh->vertex_count; v++) {
            double size = graded_size(fitting, v, &stretches[v]);
            if (size < GRADING_GAIN * mesh->vertices[v].size) {
                mesh->vertices[v].size = size;
                changed = true;
            }
        }
    }
    free(stretches);
}

static void polish(struct fitting *fitting)
{
    sweep(fitting, flip);
    for (int v = 0; v < fitting->mesh.vertex_count; v++)
        smooth_vertex(fitting, v);
}

static struct fitting start_fitting(const struct sizing *sizing, const struct mesh *plain)
{
    struct fitting fitting = {.sizing = sizing, .mesh = triangle_mesh_from_mesh(plain)};
    for (int v = 0; v < fitting.mesh.vertex_count; v++)
        fitting.mesh.vertices[v].size = sizing_at(sizing, position(&fitting, v));
    return fitting;
}

void metric_fit(const struct sizing *sizing, struct mesh *plain)
{
    struct fitting fitting = start_fitting(sizing, plain);
    int cells = 0, steady_rounds = 0;
    for (int round = 0; round < MAX_ROUNDS && steady_rounds < 2; round++) {
        grade(&fitting);
        sweep(&fitting, split);
        sweep(&fitting, flip);
        sweep(&fitting, collapse);
        polish(&fitting);

        int before = cells;
        cells = triangle_mesh_cell_count(&fitting.mesh);
        steady_rounds = abs(cells - before) < STEADY_CHANGE * cells ? steady_rounds + 1 : 0;
    }
    for (int round = 0; round < POLISHING_ROUNDS; round++)
        polish(&fitting);
    triangle_mesh_to_mesh(&fitting.mesh, plain);
}

void metric_follow_circles(const struct sizing *sizing, double max_turn, int max_cells,
                           struct mesh *plain)
{
    struct fitting fitting = start_fitting(sizing, plain);
    fitting.max_turn = max_turn;
    fitting.max_cells = max_cells;
    while (sweep(&fitting, split_arc))
        sweep(&fitting, flip);
    triangle_mesh_to_mesh(&fitting.mesh, plain);
}
