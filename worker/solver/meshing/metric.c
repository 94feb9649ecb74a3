/* Rounds of four local changes: split long edges, collapse short ones, flip, and move nodes. */
#include "meshing/metric.h"

#include "base/memory.h"
#include "meshing/fabric.h"

enum { MOST_ROUNDS = 40, POLISHING_ROUNDS = 4 };

/* Lengths, as multiples of the wanted one. */
static const double LONGEST = M_SQRT2, SHORTEST = 0.68;

/* No change may leave a triangle of less quality than this, which keeps clear of round-off. */
static const double LEAST_QUALITY = 1e-3;

struct fitting {
    const struct sizing *sizing;
    struct fabric fabric;
};

/* Returns whether it made the change. */
typedef bool edge_change(struct fitting *, const struct hinge *);

static const double *place(const struct fitting *fitting, int knot)
{
    return fitting->fabric.knots[knot].at;
}

static struct matrix stretch_at(const struct fitting *fitting, const double point[3], double size)
{
    double world[3];
    frame_to_world(fitting->sizing->frame, point, world);
    return frame_stretch_for(fitting->sizing->frame, world, size / fitting->sizing->frame->zoom);
}

static double size_between(const struct fitting *fitting, int from, int to)
{
    return (fitting->fabric.knots[from].size + fitting->fabric.knots[to].size) / 2;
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
        point[d] = 0.45 * (place(fitting, from)[d] + place(fitting, to)[d]) +
                   0.1 * place(fitting, toward)[d];
    return stretch_at(fitting, point, size_between(fitting, from, to));
}

static double length(const struct fitting *fitting, const struct matrix *stretch, int from, int to)
{
    return sqrt(square_length(stretch, place(fitting, from), place(fitting, to))) /
           size_between(fitting, from, to);
}

static double hinge_length(const struct fitting *fitting, const struct hinge *hinge)
{
    int sides = hinge->tips[1] >= 0 && fabric_is_seam(&fitting->fabric, hinge) ? 2 : 1;
    double longest = 0;
    for (int side = 0; side < sides; side++) {
        struct matrix stretch = stretch_beside(fitting, hinge->from, hinge->to, hinge->tips[side]);
        longest = max(longest, length(fitting, &stretch, hinge->from, hinge->to));
    }
    return longest;
}

/* Moves the middle of a seam's edge out to the circle, if any, that both its ends are on. */
static void follow_circle(const struct fitting *fitting, const struct hinge *hinge,
                          double middle[3])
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
            fabs(point_distance(center, place(fitting, hinge->from)) - radius) > tolerance ||
            fabs(point_distance(center, place(fitting, hinge->to)) - radius) > tolerance)
            continue;
        for (int d = 0; d < 2; d++)
            middle[d] = center[d] + (middle[d] - center[d]) * radius / reach;
        return;
    }
}

static bool split(struct fitting *fitting, const struct hinge *hinge)
{
    struct fabric *fabric = &fitting->fabric;
    if (hinge_length(fitting, hinge) <= LONGEST)
        return false;
    const int ends[2] = {hinge->from, hinge->to};
    double middle[3] = {0};
    for (int end = 0; end < 2; end++)
        vector_add(2, middle, 0.5, place(fitting, ends[end]));
    bool is_seam = fabric_is_seam(fabric, hinge);
    if (is_seam)
        follow_circle(fitting, hinge, middle);
    double size = size_between(fitting, hinge->from, hinge->to);
    struct matrix stretch = stretch_at(fitting, middle, size);
    for (int side = 0; side < 2 && hinge->tips[side] >= 0; side++) {
        const double *tip = place(fitting, hinge->tips[side]);
        if (quality(&stretch, place(fitting, ends[side]), middle, tip) < LEAST_QUALITY ||
            quality(&stretch, middle, place(fitting, ends[!side]), tip) < LEAST_QUALITY)
            return false;
    }
    int knot =
        fabric_add_knot(fabric, middle, min(size, sizing_at(fitting->sizing, middle)), is_seam);
    for (int side = 0; side < 2 && hinge->tips[side] >= 0; side++) {
        int piece = fabric->triangles[hinge->triangles[side]].piece;
        fabric_remove(fabric, hinge->triangles[side]);
        fabric_add(fabric, (struct triangle){{ends[side], knot, hinge->tips[side]}, piece});
        fabric_add(fabric, (struct triangle){{knot, ends[!side], hinge->tips[side]}, piece});
    }
    return true;
}

/* The least quality around a knot if it stood at `at`, leaving out the triangles that hold `skip`.
 */
static double worst_around(const struct fitting *fitting, const struct matrix *stretch, int knot,
                           const double at[], int skip)
{
    const struct knot *center = &fitting->fabric.knots[knot];
    double worst = 1;
    for (int i = 0; i < center->count; i++) {
        struct triangle t = fabric_seen_from(&fitting->fabric, center->triangles[i], knot);
        if (t.knots[1] != skip && t.knots[2] != skip)
            worst = min(worst, quality(stretch, at, place(fitting, t.knots[1]),
                                       place(fitting, t.knots[2])));
    }
    return worst;
}

static bool merge(struct fitting *fitting, int lost, int kept)
{
    struct fabric *fabric = &fitting->fabric;
    const struct knot *knot = &fabric->knots[lost];
    if (knot->is_fixed)
        return false;
    struct matrix stretch = stretch_at(fitting, knot->at, knot->size);
    double before = worst_around(fitting, &stretch, lost, knot->at, -1);
    if (worst_around(fitting, &stretch, lost, place(fitting, kept), kept) <
        clamp(before, LEAST_QUALITY, 0.3))
        return false;
    for (int i = 0; i < knot->count; i++) {
        int beside = fabric_seen_from(fabric, knot->triangles[i], lost).knots[1];
        if (length(fitting, &stretch, kept, beside) > 1.1 * LONGEST)
            return false;
    }
    while (knot->count) {
        struct triangle t = fabric_seen_from(fabric, knot->triangles[0], lost);
        fabric_remove(fabric, knot->triangles[0]);
        if (t.knots[1] != kept && t.knots[2] != kept)
            fabric_add(fabric, (struct triangle){{kept, t.knots[1], t.knots[2]}, t.piece});
    }
    return true;
}

static bool collapse(struct fitting *fitting, const struct hinge *hinge)
{
    return hinge_length(fitting, hinge) < SHORTEST &&
           (merge(fitting, hinge->from, hinge->to) || merge(fitting, hinge->to, hinge->from));
}

static bool flip(struct fitting *fitting, const struct hinge *hinge)
{
    struct fabric *fabric = &fitting->fabric;
    if (fabric_is_seam(fabric, hinge))
        return false;
    const double *a = place(fitting, hinge->from), *b = place(fitting, hinge->to);
    const double *left = place(fitting, hinge->tips[0]), *right = place(fitting, hinge->tips[1]);
    double center[3] = {0};
    for (int d = 0; d < 2; d++)
        center[d] = (a[d] + b[d] + left[d] + right[d]) / 4;
    struct matrix stretch =
        stretch_at(fitting, center, size_between(fitting, hinge->from, hinge->to));
    double before = min(quality(&stretch, a, b, left), quality(&stretch, b, a, right));
    double after = min(quality(&stretch, a, right, left), quality(&stretch, b, left, right));
    if (after <= max(1.001 * before, LEAST_QUALITY))
        return false;
    int piece = fabric->triangles[hinge->triangles[0]].piece;
    fabric_remove(fabric, hinge->triangles[0]);
    fabric_remove(fabric, hinge->triangles[1]);
    fabric_add(fabric, (struct triangle){{hinge->from, hinge->tips[1], hinge->tips[0]}, piece});
    fabric_add(fabric, (struct triangle){{hinge->to, hinge->tips[0], hinge->tips[1]}, piece});
    return true;
}

/* Tries a change on each edge between the knots that there are now. */
static void sweep(struct fitting *fitting, edge_change *change)
{
    struct fabric *fabric = &fitting->fabric;
    int knots = fabric->knot_count;
    for (int from = 0; from < knots; from++)
        for (int i = 0; i < fabric->knots[from].count; i++) {
            int to = fabric_seen_from(fabric, fabric->knots[from].triangles[i], from).knots[1];
            if (to >= knots || (to < from && !fabric->knots[to].is_fixed))
                continue;
            struct hinge hinge = fabric_hinge(fabric, from, to);
            change(fitting, &hinge);
        }
}

/* Toward the mean of its neighbours, weighted by how small their cells should be. */
static void move_knot(struct fitting *fitting, int index)
{
    struct knot *knot = &fitting->fabric.knots[index];
    if (knot->is_fixed || knot->count == 0)
        return;
    double mean[3] = {0}, total = 0;
    for (int i = 0; i < knot->count; i++) {
        int beside = fabric_seen_from(&fitting->fabric, knot->triangles[i], index).knots[1];
        double weight = 1 / fitting->fabric.knots[beside].size;
        vector_add(2, mean, weight, place(fitting, beside));
        total += weight;
    }
    vector_scale(2, mean, 1 / total, mean);
    struct matrix stretch = stretch_at(fitting, knot->at, knot->size);
    double before = worst_around(fitting, &stretch, index, knot->at, -1);
    for (int try = 0; try < 3; try++) {
        if (worst_around(fitting, &stretch, index, mean, -1) > min(before, 0.8)) {
            vector_copy(2, knot->at, mean);

            return;
        }
        for (int d = 0; d < 2; d++)
            mean[d] = (mean[d] + knot->at[d]) / 2;
    }
}

/* Lets small sizes spread along the edges, and so along the rock's strong direction even where that
 * curves. */
static void grade(struct fitting *fitting)
{
    struct fabric *fabric = &fitting->fabric;
    const struct sizing *sizing = fitting->sizing;
    double slope = sizing_slope(sizing);
    struct matrix *stretches = NEW(struct matrix, fabric->knot_count);
    for (int k = 0; k < fabric->knot_count; k++)
        if (fabric->knots[k].count)
            stretches[k] = stretch_at(fitting, place(fitting, k), 1e-6 * fabric->knots[k].size);
    for (bool changed = true; changed;) {
        changed = false;
        for (int k = 0; k < fabric->knot_count; k++) {
            struct knot *knot = &fabric->knots[k];
            double size = knot->size;
            for (int i = 0; i < 2 * knot->count; i++) {
                int beside = fabric_seen_from(fabric, knot->triangles[i / 2], k).knots[1 + i % 2];
                double apart = sqrt(square_length(&stretches[k], knot->at, place(fitting, beside)));
                size = min(size, fabric->knots[beside].size + slope * apart);
            }
            if (size < 0.98 * knot->size) {
                knot->size = size;
                changed = true;
            }
        }
    }
    free(stretches);
}

static void polish(struct fitting *fitting)
{
    sweep(fitting, flip);
    for (int k = 0; k < fitting->fabric.knot_count; k++)
        move_knot(fitting, k);
}

void metric_fit(const struct sizing *sizing, struct mesh *mesh)
{
    struct fitting fitting = {sizing, fabric_from_mesh(mesh)};
    struct fabric *fabric = &fitting.fabric;
    for (int k = 0; k < fabric->knot_count; k++)
        fabric->knots[k].size = sizing_at(sizing, fabric->knots[k].at);
    for (int round = 0, cells = 0, steady = 0; round < MOST_ROUNDS && steady < 2; round++) {
        grade(&fitting);
        sweep(&fitting, split);
        sweep(&fitting, flip);
        sweep(&fitting, collapse);
        polish(&fitting);
        int before = cells;
        cells = fabric->triangle_count - fabric->spare_count;
        steady = 50 * abs(cells - before) < cells ? steady + 1 : 0;
    }
    for (int round = 0; round < POLISHING_ROUNDS; round++)
        polish(&fitting);
    fabric_to_mesh(fabric, mesh);
}
