/* Extents, measures and distances of circles, polygons, boxes and cylinders. */
#include "meshing/shapes.h"

#include "physics/simplex.h"

double point_distance(const double a[3], const double b[3])
{
    const double apart[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    return sqrt(dot(3, apart, apart));
}

double segment_distance(const double a[3], const double b[3], const double point[3])
{
    double along = 0, square = 0, nearest[3];
    for (int d = 0; d < 3; d++) {
        along += (point[d] - a[d]) * (b[d] - a[d]);
        square += (b[d] - a[d]) * (b[d] - a[d]);
    }
    along = square > 0 ? clamp(along / square, 0, 1) : 0;
    for (int d = 0; d < 3; d++)
        nearest[d] = a[d] + along * (b[d] - a[d]);
    return point_distance(nearest, point);
}

void extent_corner(const struct extent *extent, int corner, double point[3])
{
    for (int d = 0; d < 3; d++)
        point[d] = corner >> d & 1 ? extent->high[d] : extent->low[d];
}

int shapes_count(const struct job_mesh *shapes)
{
    return 1 + shapes->hole_count + shapes->region_count;
}

const struct shape *shapes_at(const struct job_mesh *shapes, int index)
{
    assert(index >= 0 && index < shapes_count(shapes));
    if (index == 0)
        return &shapes->outline;
    if (index <= shapes->hole_count)
        return &shapes->holes[index - 1];
    return &shapes->regions[index - 1 - shapes->hole_count];
}

static double axis_length(const struct shape *cylinder)
{
    return sqrt(dot(3, cylinder->axis.at, cylinder->axis.at));
}

void shape_radii(const struct shape *round, double radii[2][3])
{
    double axis[3] = {0, 0, 1};
    if (round->kind == SHAPE_CYLINDER)
        vector_scale(3, axis, 1 / axis_length(round), round->axis.at);
    double level = hypot(axis[0], axis[1]), first[3] = {1, 0, 0};
    if (level > 0)
        vector_scale(3, first, 1 / level, (double[]){-axis[1], axis[0], 0});
    for (int d = 0; d < 3; d++) {
        int next = (d + 1) % 3, last = (d + 2) % 3;
        radii[0][d] = round->radius * first[d];
        radii[1][d] = round->radius * (axis[next] * first[last] - axis[last] * first[next]);
    }
}

struct extent shape_extent(const struct shape *shape)
{
    struct extent extent = {0};
    double radii[2][3];
    shape_radii(shape, radii);
    for (int d = 0; d < shape_dimension(shape); d++) {
        double low = INFINITY, high = -INFINITY;
        if (shape->kind == SHAPE_POLYGON) {
            for (int i = 0; i < shape->point_count; i++) {
                low = min(low, shape->points[i].at[d]);
                high = max(high, shape->points[i].at[d]);
            }
        } else if (shape->kind == SHAPE_BOX) {
            low = shape->origin.at[d];
            high = low + shape->size.at[d];
        } else {
            double reach = hypot(radii[0][d], radii[1][d]);
            low = shape->center.at[d] + min(0, shape->axis.at[d]) - reach;
            high = shape->center.at[d] + max(0, shape->axis.at[d]) + reach;
        }
        extent.low[d] = low;
        extent.high[d] = high;
    }
    return extent;
}

double polygon_area(const struct shape *polygon)
{
    const double *first = polygon->points[0].at;
    double twice = 0;
    for (int i = 2; i < polygon->point_count; i++) {
        const double *a = polygon->points[i - 1].at, *b = polygon->points[i].at;
        twice += (a[0] - first[0]) * (b[1] - first[1]) - (a[1] - first[1]) * (b[0] - first[0]);
    }
    return twice / 2;
}

double shape_measure(const struct shape *shape)
{
    if (shape->kind == SHAPE_POLYGON)
        return fabs(polygon_area(shape));
    if (shape->kind == SHAPE_BOX)
        return shape->size.at[0] * shape->size.at[1] * shape->size.at[2];
    double disc = M_PI * shape->radius * shape->radius;
    return shape->kind == SHAPE_CIRCLE ? disc : disc * axis_length(shape);
}

/* A point is inside if a ray from it crosses the rim an odd number of times. */
static double polygon_distance(const struct shape *polygon, const double point[3])
{
    double nearest = INFINITY;
    bool inside = false;
    for (int i = 0; i < polygon->point_count; i++) {
        const double *a = polygon->points[i].at;
        const double *b = polygon->points[(i + 1) % polygon->point_count].at;
        nearest = min(nearest, segment_distance(a, b, point));
        if ((a[1] > point[1]) != (b[1] > point[1]))
            inside ^= point[0] < a[0] + (b[0] - a[0]) * (point[1] - a[1]) / (b[1] - a[1]);
    }
    return inside ? -nearest : nearest;
}

/* The signed distance to the intersection of slabs that are at right angles, given how far the
 * point is beyond each. */
static double slab_distance(int count, const double beyond[])
{
    double square = 0, most = -INFINITY;
    for (int i = 0; i < count; i++) {
        square += max(beyond[i], 0) * max(beyond[i], 0);
        most = max(most, beyond[i]);
    }
    return most > 0 ? sqrt(square) : most;
}

/* How far a point is along a cylinder's axis from its base, as a share of the axis. */
static double axis_share(const struct shape *cylinder, const double point[3])
{
    double offset[3];
    for (int d = 0; d < 3; d++)
        offset[d] = point[d] - cylinder->center.at[d];
    return dot(3, offset, cylinder->axis.at) / dot(3, cylinder->axis.at, cylinder->axis.at);
}

double shape_axis_distance(const struct shape *round, const double point[3])
{
    double foot[3];
    vector_copy(3, foot, round->center.at);
    if (round->kind == SHAPE_CYLINDER)
        vector_add(3, foot, axis_share(round, point), round->axis.at);
    return point_distance(foot, point);
}

double shape_distance(const struct shape *shape, const double point[3])
{
    if (shape->kind == SHAPE_POLYGON)
        return polygon_distance(shape, point);
    if (shape->kind == SHAPE_CIRCLE)
        return shape_axis_distance(shape, point) - shape->radius;

    double beyond[3];
    if (shape->kind == SHAPE_CYLINDER) {
        beyond[0] = shape_axis_distance(shape, point) - shape->radius;
        beyond[1] = (fabs(axis_share(shape, point) - 0.5) - 0.5) * axis_length(shape);
        return slab_distance(2, beyond);
    }
    for (int d = 0; d < 3; d++) {
        double half = shape->size.at[d] / 2;
        beyond[d] = fabs(point[d] - shape->origin.at[d] - half) - half;
    }
    return slab_distance(3, beyond);
}

bool shapes_hold(const struct job_mesh *shapes, const double point[3])
{
    for (int h = 0; h < shapes->hole_count; h++)
        if (shape_distance(&shapes->holes[h], point) < 0)
            return false;
    return shape_distance(&shapes->outline, point) <= 0;
}
