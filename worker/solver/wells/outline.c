/* The panels of an outline, and their strengths. */
#include "wells/outline.h"

#include "base/memory.h"
#include "mesh/vec3.h"
#include "parallel/vector.h"

/* A panel is at most this long, as a fraction of its distance from the well. */
static const double PANEL_LENGTH = 0.25;

/* The least cosine between a face and a panel that it lies on. */
static const double PARALLEL = 0.9;

/* The strengths have converged when a sweep changes them by this fraction of the flow. */
static const double TOLERANCE = 1e-4;

/* Around an island, full steps would swing for ever. */
static const double DAMPING = 0.7;

enum { MAX_PANELS = 1000, MAX_SWEEPS = 500, LEVELS = 4 };

/* Gauss's two points on the unit interval. */
static const double GAUSS[2] = {0.2113248654051871, 0.7886751345948129};

struct outline outline_create(const double axis[3], const double middle[3], double height,
                              double slack)
{
    struct outline outline = {.height = height, .slack = slack};
    vec3_copy(outline.axis, axis);
    vec3_copy(outline.middle, middle);

    double *first = outline.basis[0];
    int across = fabs(axis[0]) < fabs(axis[1]) ? 0 : 1;
    first[across] = 1;
    vec3_add(first, -axis[across], axis);
    vec3_scale(first, 1 / vec3_norm(first));
    vec3_cross(outline.basis[1], axis, first);
    return outline;
}

static void project(const struct outline *outline, const double vector[3], double flat[2])
{
    flat[0] = vec3_dot(vector, outline->basis[0]);
    flat[1] = vec3_dot(vector, outline->basis[1]);
}

/* The point in space, at `rise` along the axis from the middle. */
static void lift(const struct outline *outline, const double flat[2], double rise, double point[3])
{
    vec3_zero(point);
    vec3_add(point, flat[0], outline->basis[0]);
    vec3_add(point, flat[1], outline->basis[1]);
    vec3_add(point, vec3_dot(outline->middle, outline->axis) + rise, outline->axis);
}

static void point_on(const struct panel *panel, double fraction, double point[2])
{
    for (int d = 0; d < 2; d++)
        point[d] = panel->from[d] + fraction * (panel->to[d] - panel->from[d]);
}

/* Returns the length, and writes the outward unit normal. */
static double measure(const struct panel *panel, double normal[2])
{
    double dx = panel->to[0] - panel->from[0], dy = panel->to[1] - panel->from[1];
    double length = sqrt(dx * dx + dy * dy);
    normal[0] = dy / length;
    normal[1] = -dx / length;
    return length;
}

/* Where a point is from a panel's start: along it, and out of the rock. */
struct bearing {
    double along, out, length, normal[2];
};

static struct bearing find_bearing(const struct panel *panel, const double point[2])
{
    struct bearing bearing;
    bearing.length = measure(panel, bearing.normal);
    const double offset[2] = {point[0] - panel->from[0], point[1] - panel->from[1]};
    bearing.along = offset[1] * bearing.normal[0] - offset[0] * bearing.normal[1];
    bearing.out = dot(2, offset, bearing.normal);
    return bearing;
}

/* Returns 1 if a face lies on a panel, -1 if it does so facing the other way, and otherwise 0. */
static int find_facing(const struct outline *outline, const double point[2], const double normal[2])
{
    for (int p = 0; p < outline->count; p++) {
        struct bearing bearing = find_bearing(&outline->panels[p], point);
        double cosine = dot(2, normal, bearing.normal), overhang = 1e-6 * bearing.length;
        bool is_beside = bearing.along > -overhang && bearing.along < bearing.length + overhang;
        if (is_beside && fabs(bearing.out) < outline->slack && fabs(cosine) > PARALLEL)
            return cosine > 0 ? 1 : -1;
    }
    return 0;
}

bool outline_holds(const struct outline *outline, const double point[3], const double normal[3])
{
    double flat_point[2], flat_normal[2];
    project(outline, point, flat_point);
    project(outline, normal, flat_normal);
    return find_facing(outline, flat_point, flat_normal) != 0;
}

static void append(struct outline *outline, struct panel panel)
{
    outline->panels =
        memory_reserve(outline->panels, &outline->capacity, outline->count + 1, sizeof panel);
    outline->panels[outline->count++] = panel;
}

bool outline_add_wall(struct outline *outline, double corners[][3], int count,
                      const double normal[3])
{
    struct panel panel = {0};
    double flat_normal[2], least = INFINITY, most = -INFINITY;
    project(outline, normal, flat_normal);
    for (int i = 0; i < count; i++) {
        double corner[2];
        project(outline, corners[i], corner);
        double along = corner[1] * flat_normal[0] - corner[0] * flat_normal[1];
        if (along < least)
            vector_copy(2, panel.from, corner);
        if (along > most)
            vector_copy(2, panel.to, corner);
        least = min(least, along);
        most = max(most, along);
    }

    static const double samples[] = {0.1, 0.5, 0.9};
    size_t held = 0;
    for (size_t s = 0; s < COUNT_OF(samples); s++) {
        double point[2];
        point_on(&panel, samples[s], point);
        int facing = find_facing(outline, point, flat_normal);
        if (facing < 0)
            return false;
        held += facing;
    }
    if (held == 0 && most > least)
        append(outline, panel);
    return held == 0 || held == COUNT_OF(samples);
}

static void divide_panels(struct outline *outline, const struct lines *lines)
{
    for (int p = 0; p < outline->count && outline->count < MAX_PANELS;) {
        struct panel *panel = &outline->panels[p];
        double middle[2], normal[2], point[3], nearest[3];
        point_on(panel, 0.5, middle);
        lift(outline, middle, 0, point);
        double distance = max(lines_nearest(lines, point, nearest), lines->items->radius);
        if (measure(panel, normal) < PANEL_LENGTH * distance) {
            p++;
            continue;
        }
        struct panel second = *panel;
        vector_copy(2, panel->to, middle);
        vector_copy(2, second.from, middle);
        append(outline, second);
    }
}

/* The flow of the lines out through a panel, by central differences. */
static double outflow_of_lines(const struct outline *outline, const struct panel *panel, int dim,
                               const struct lines *lines, const struct mirrors *mirrors)
{
    double normal[2], length = measure(panel, normal), step = 0.01 * length, sum = 0;
    for (int level = 0; level < LEVELS; level++)
        for (int way = -1; way <= 1; way += 2) {
            double flat[2], point[3];
            point_on(panel, GAUSS[level % 2], flat);
            vector_add(2, flat, way * step, normal);
            lift(outline, flat, ((level + 0.5) / LEVELS - 0.5) * outline->height, point);
            sum -= way * lines_potential(dim, lines, mirrors, point) / (2 * step);
        }
    return length * sum / LEVELS;
}

/* The share of one panel's flow that leaves through another: the angle that this subtends. */
static double outflow_of_panel(const struct panel *source, const struct panel *panel)
{
    double angle = 0;
    for (int q = 0; q < 2; q++) {
        double point[2];
        point_on(source, GAUSS[q], point);
        struct bearing at = find_bearing(panel, point);
        angle += atan2(-at.out * at.length, at.out * at.out + at.along * (at.along - at.length));
    }
    return angle / (4 * M_PI);
}

/* Half of a panel's own flow enters the rock, and must make up for all that leaves through it:
 *
 *     strength(i) / 2 = outflow(i) + sum over the other panels of share(i, j) strength(j)
 *
 * That is an equation of the second kind, for which Gauss-Seidel sweeps converge quickly. */
static bool solve_strengths(struct outline *outline, const double outflows[])
{
    size_t count = outline->count;
    double *shares = NEW(double, count *count), flow = 0;
    for (size_t i = 0; i < count; i++) {
        flow += fabs(outflows[i]);
        for (size_t j = 0; j < count; j++)
            if (j != i)
                shares[i * count + j] = outflow_of_panel(&outline->panels[j], &outline->panels[i]);
    }

    double change = INFINITY;
    for (int sweep = 0; sweep < MAX_SWEEPS && change > TOLERANCE * flow; sweep++) {
        change = 0;
        for (size_t i = 0; i < count; i++) {
            double outflow = outflows[i];
            for (size_t j = 0; j < count; j++)
                outflow += shares[i * count + j] * outline->panels[j].strength;
            double step = 2 * outflow - outline->panels[i].strength;
            outline->panels[i].strength += DAMPING * step;
            change += fabs(step);
        }
    }
    free(shares);
    return change <= TOLERANCE * flow;
}

void outline_cancel_flow(struct outline *outline, int dim, const struct lines *lines,
                         const struct mirrors *mirrors)
{
    divide_panels(outline, lines);
    double *outflows = NEW(double, outline->count);
    for (int p = 0; p < outline->count; p++)
        outflows[p] = outflow_of_lines(outline, &outline->panels[p], dim, lines, mirrors);

    if (outline->count >= MAX_PANELS || !solve_strengths(outline, outflows))
        outline->count = 0;
    free(outflows);
}

/* The integral of ln(distance) along a straight line, up to `along` from the foot of the point. */
static double log_integral(double along, double out)
{
    if (along == 0)
        return 0;
    return along * (log(along * along + out * out) / 2 - 1) + fabs(out) * atan2(along, fabs(out));
}

double outline_potential(const struct outline *outline, const double point[3])
{
    double flat[2], sum = 0;
    project(outline, point, flat);
    for (int p = 0; p < outline->count; p++) {
        struct bearing at = find_bearing(&outline->panels[p], flat);
        double integral =
            log_integral(at.along, at.out) - log_integral(at.along - at.length, at.out);
        sum += outline->panels[p].strength * integral / at.length;
    }
    return -sum / (2 * M_PI);
}
