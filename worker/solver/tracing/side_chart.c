/* From coordinates on a side to points, and back. */
#include "tracing/side_chart.h"

#include "algebra/scalar.h"
#include "mesh/vec3.h"

void box_corner(const struct mesh *mesh, int cell, int steps, double point[3])
{
    static const int corner_at[8] = {0, 1, 3, 2, 4, 5, 7, 6};
    mesh_node_point(mesh, mesh->cells[mesh_first_corner(mesh, cell) + corner_at[steps]], point);
}

void side_chart_make(const struct mesh *mesh, int cell, int shape_side, struct side_chart *chart)
{
    if (!cell_is_box(mesh, cell)) {
        shape_side_polygon(mesh, cell, shape_side, &chart->corners);
        return;
    }
    int dim = mesh->dimension;
    int origin = (shape_side % 2) << (shape_side / 2);
    int first = 1 << box_side_axis(dim, shape_side, 0);
    int second = 1 << box_side_axis(dim, shape_side, 1);
    int steps[4] = {origin, origin | first, origin | first | second, origin | second};
    chart->corners.count = dim == 2 ? 2 : 4;
    for (int k = 0; k < chart->corners.count; k++)
        box_corner(mesh, cell, steps[k], chart->corners.points[k]);
}

/* The multiples of two vectors whose sum is nearest to `offset`. False if they are parallel. */
static bool resolve(const double a[3], const double b[3], const double offset[3], double parts[2])
{
    double normal[3], product[3];
    vec3_cross(normal, a, b);
    double squared_area = vec3_dot(normal, normal);
    if (!(squared_area > 0))
        return false;
    vec3_cross(product, offset, b);
    parts[0] = vec3_dot(product, normal) / squared_area;
    vec3_cross(product, a, offset);
    parts[1] = vec3_dot(product, normal) / squared_area;
    return true;
}

double facet_locate(int count, const double *const corners[], const double point[3],
                    double weights[3])
{
    double first[3], second[3], offset[3];
    vec3_zero(weights);
    vec3_subtract(first, corners[1], corners[0]);
    vec3_subtract(offset, point, corners[0]);
    if (count == 2) {
        if (vec3_dot(first, first) == 0)
            return -INFINITY;
        weights[1] = vec3_dot(offset, first) / vec3_dot(first, first);
        weights[0] = 1 - weights[1];
        return min(weights[0], weights[1]);
    }

    vec3_subtract(second, corners[2], corners[0]);
    if (!resolve(first, second, offset, weights + 1))
        return -INFINITY;
    weights[0] = 1 - weights[1] - weights[2];
    return min(weights[0], min(weights[1], weights[2]));
}

static void blend(double point[3], const double from[3], const double to[3], double share)
{
    for (int d = 0; d < 3; d++)
        point[d] = from[d] + share * (to[d] - from[d]);
}

static void bilinear_point(const struct polygon *corners, const double at[2], double point[3])
{
    double low[3], high[3];
    blend(low, corners->points[0], corners->points[1], at[0]);
    blend(high, corners->points[3], corners->points[2], at[0]);
    blend(point, low, high, at[1]);
}

/* The change of the point from 0 to 1 along coordinate k. */
static void bilinear_tangent(const struct polygon *corners, const double at[2], int k,
                             double tangent[3])
{
    double end[2] = {at[0], at[1]}, start[3];
    end[k] = 0;
    bilinear_point(corners, end, start);
    end[k] = 1;
    bilinear_point(corners, end, tangent);
    vec3_subtract(tangent, tangent, start);
}

/* By the Gauss-Newton method. */
static void bilinear_locate(const struct polygon *corners, const double point[3], double at[2])
{
    enum { MAX_ITERATIONS = 12 };
    static const double LAST_STEP = 1e-7; /* The next would be about its square. */
    at[0] = at[1] = 0.5;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        double miss[3], tangents[2][3], step[2];
        bilinear_point(corners, at, miss);
        vec3_subtract(miss, point, miss);
        for (int k = 0; k < 2; k++)
            bilinear_tangent(corners, at, k, tangents[k]);
        if (!resolve(tangents[0], tangents[1], miss, step))
            return;
        for (int k = 0; k < 2; k++)
            at[k] = clamp(at[k] + step[k], 0, 1);
        if (fabs(step[0]) + fabs(step[1]) < LAST_STEP)
            return;
    }
}

/* The first coordinate is the share of the fan's area that has been swept, and the second is the
 * square of the share of the way from its apex to its rim. A triangle is a fan of one. */
struct fan {
    const struct polygon *corners;
    double apex[3];
    int first, end;                        /* Triangle t has the corners t and t + 1. */
    double swept[MAX_POLYGON_CORNERS + 1]; /* The area before each triangle. */
};

static const double *fan_rim(const struct fan *fan, int corner)
{
    return fan->corners->points[corner % fan->corners->count];
}

static void fan_make(const struct polygon *corners, struct fan *fan)
{
    bool is_triangle = corners->count == 3;
    fan->corners = corners;
    fan->first = is_triangle ? 1 : 0;
    fan->end = is_triangle ? 2 : corners->count;
    if (is_triangle)
        vec3_copy(fan->apex, corners->points[0]);
    else
        polygon_center(corners, fan->apex);

    fan->swept[fan->first] = 0;
    for (int t = fan->first; t < fan->end; t++) {
        double normal[3];
        vec3_triangle_normal(normal, fan->apex, fan_rim(fan, t), fan_rim(fan, t + 1));
        fan->swept[t + 1] = fan->swept[t] + vec3_norm(normal);
    }
}

static void fan_point(const struct polygon *corners, const double at[2], double point[3])
{
    struct fan fan;
    fan_make(corners, &fan);
    double swept = at[0] * fan.swept[fan.end];
    int t = fan.first;
    while (t + 1 < fan.end && fan.swept[t + 1] <= swept)
        t++;

    double area = fan.swept[t + 1] - fan.swept[t], rim[3];
    blend(rim, fan_rim(&fan, t), fan_rim(&fan, t + 1),
          area > 0 ? (swept - fan.swept[t]) / area : 0);
    blend(point, fan.apex, rim, sqrt(at[1]));
}

static void fan_locate(const struct polygon *corners, const double point[3], double at[2])
{
    struct fan fan;
    fan_make(corners, &fan);
    double deepest = -INFINITY;
    at[0] = at[1] = 0.5;
    for (int t = fan.first; t < fan.end; t++) {
        const double *triangle[3] = {fan.apex, fan_rim(&fan, t), fan_rim(&fan, t + 1)};
        double weights[3];
        double depth = facet_locate(3, triangle, point, weights);
        if (depth <= deepest)
            continue;
        deepest = depth;
        double radius = weights[1] + weights[2];
        double along = radius > 0 ? clamp(weights[2] / radius, 0, 1) : 0;
        at[0] = (fan.swept[t] + along * (fan.swept[t + 1] - fan.swept[t])) / fan.swept[fan.end];
        at[1] = min(radius * radius, 1);
    }
}

void side_chart_point(const struct side_chart *chart, const double at[2], double point[3])
{
    const struct polygon *corners = &chart->corners;
    if (corners->count == 2)
        blend(point, corners->points[0], corners->points[1], at[0]);
    else if (corners->count == 4)
        bilinear_point(corners, at, point);
    else
        fan_point(corners, at, point);
}

void side_chart_locate(const struct side_chart *chart, const double point[3], double at[2])
{
    const struct polygon *corners = &chart->corners;
    if (corners->count == 2) {
        double weights[3];
        facet_locate(2, (const double *[]){corners->points[0], corners->points[1]}, point, weights);
        at[0] = clamp(weights[1], 0, 1);
    } else if (corners->count == 4) {
        bilinear_locate(corners, point, at);
    } else {
        fan_locate(corners, point, at);
    }
}

/* The unit vector along each coordinate in the middle of the side, or zeros if there is none. */
static void find_directions(const struct side_chart *chart, double directions[2][3])
{
    for (int k = 0; k < 2; k++) {
        double at[2] = {0.5, 0.5}, start[3];
        at[k] = 0.25;
        side_chart_point(chart, at, start);
        at[k] = 0.75;
        side_chart_point(chart, at, directions[k]);
        vec3_subtract(directions[k], directions[k], start);
        double length = vec3_norm(directions[k]);
        vec3_scale(directions[k], length > 0 ? 1 / length : 0);
    }
}

void side_chart_turn(const struct side_chart *from, const struct side_chart *to, double at[2])
{
    double before[2][3], after[2][3], cosines[2][2];
    find_directions(from, before);
    find_directions(to, after);
    for (int i = 0; i < 2; i++)
        for (int k = 0; k < 2; k++)
            cosines[i][k] = vec3_dot(before[i], after[k]);

    double straight = fabs(cosines[0][0]) + fabs(cosines[1][1]);
    double crossed = fabs(cosines[0][1]) + fabs(cosines[1][0]);
    double given[2] = {at[0], at[1]};
    for (int k = 0; k < 2; k++) {
        int i = crossed > straight ? 1 - k : k;
        at[k] = cosines[i][k] < 0 ? 1 - given[i] : given[i];
    }
}
