/* Exit times, places and durations in one element. */
#include "tracing/element.h"

#include "algebra/matrix.h"
#include "labels/locate.h"
#include "mesh/vec3.h"

#include <string.h>

/* A box whose Jacobian varies by less than this share counts as a parallelepiped. */
static const double EVEN_JACOBIAN = 1e-10;

/* The weight of a box's corner in the multilinear map, leaving out one axis unless that is -1. */
static double corner_weight(int dim, struct gaps gaps, int corner, int skipped_axis)
{
    double weight = 1;
    for (int axis = 0; axis < dim; axis++)
        if (axis != skipped_axis)
            weight *= gaps.to[2 * axis + 1 - (corner >> axis & 1)];
    return weight;
}

/* Row d is the derivative of the point by the box's coordinate d. */
static struct matrix box_tangents(const struct element *box, struct gaps gaps)
{
    struct matrix tangents = {0};
    for (int axis = 0; axis < box->dim; axis++)
        for (int corner = 0; corner < 1 << box->dim; corner++) {
            if (corner >> axis & 1)
                continue;
            double edge[3];
            vec3_subtract(edge, box->corners[corner | 1 << axis], box->corners[corner]);
            vec3_add(tangents.at[axis], corner_weight(box->dim, gaps, corner, axis), edge);
        }
    return tangents;
}

static double box_jacobian(const struct element *box, struct gaps gaps)
{
    struct matrix tangents = box_tangents(box, gaps);
    double normal[3];
    vec3_cross(normal, tangents.at[0], tangents.at[1]);
    return box->dim == 2 ? normal[2] : vec3_dot(normal, tangents.at[2]);
}

static void set_coordinate(struct gaps *gaps, int axis, double coordinate)
{
    int low_side = 2 * axis;
    gaps->to[low_side] = coordinate;
    gaps->to[low_side + 1] = 1 - coordinate;
}

/* One of the two Gauss points along each axis, numbered as the corners are. */
static struct gaps gauss_point(int dim, int corner)
{
    struct gaps gaps = {0};
    for (int axis = 0; axis < dim; axis++)
        set_coordinate(&gaps, axis, 0.5 + ((corner >> axis & 1) - 0.5) / sqrt(3));
    return gaps;
}

/* The Gauss points are exact for it. */
static double find_mean_jacobian(const struct element *box)
{
    int count = 1 << box->dim;
    double mean = 0, least = INFINITY, most = -INFINITY;
    for (int corner = 0; corner < count; corner++) {
        double jacobian = box_jacobian(box, gauss_point(box->dim, corner));
        mean += jacobian / count;
        least = min(least, jacobian);
        most = max(most, jacobian);
    }
    return most - least <= EVEN_JACOBIAN * fabs(mean) ? 0 : mean;
}

/* Pollock's velocity in a hexahedron, from the speeds at its sides, by the Piola transform. */
static void pollock_velocity(const struct element *box, const double speed[], struct gaps gaps,
                             double velocity[3])
{
    struct matrix tangents = box_tangents(box, gaps);
    double jacobian = box_jacobian(box, gaps);
    vec3_zero(velocity);
    for (int axis = 0, low = 0; axis < 3 && jacobian != 0; axis++, low += 2) {
        double along = gaps.to[low] * speed[low + 1] - gaps.to[low + 1] * speed[low];
        vec3_add(velocity, along / jacobian, tangents.at[axis]);
    }
}

/* Gives the sides the fluxes of the velocity in the middle, as if it were uniform, and measures how
 * far Pollock's velocity then is from it. */
static double find_distortion(const struct element *box)
{
    static const struct gaps middle = {{0.5, 0.5, 0.5, 0.5, 0.5, 0.5}};
    double uniform[3], speed[MAX_ELEMENT_SIDES];
    pollock_velocity(box, box->speed, middle, uniform);
    if (vec3_norm(uniform) == 0)
        return 0;

    for (int side = 0; side < MAX_ELEMENT_SIDES; side++) {
        int axis = side / 2;
        struct gaps center = middle;
        set_coordinate(&center, axis, side % 2);
        struct matrix tangents = box_tangents(box, center);
        double normal[3];
        vec3_cross(normal, tangents.at[(axis + 1) % 3], tangents.at[(axis + 2) % 3]);
        speed[side] = (side % 2 ? 1 : -1) * vec3_dot(normal, uniform);
    }

    double error = 0;
    for (int corner = 0; corner < 8; corner++) {
        double velocity[3];
        pollock_velocity(box, speed, gauss_point(3, corner), velocity);
        vec3_subtract(velocity, velocity, uniform);
        error += vec3_norm(velocity) / 8;
    }
    return min(error / vec3_norm(uniform), 1);
}

void element_set_flow(struct element *element, const double outflows[], double share)
{
    int count = element_side_count(element);
    double scale = element->is_box ? share : share * element->dim;
    double total = 0;
    for (int k = 0; k < count; k++)
        total += outflows[k];
    for (int k = 0; k < count; k++) {
        element->speed[k] = outflows[k] / scale;
        element->growth[k] = (element->is_box ? outflows[k] + outflows[k ^ 1] : total) / scale;
    }
    element->mean_jacobian = element->is_box ? find_mean_jacobian(element) : 0;
    element->distortion = element->is_box && element->dim == 3 ? find_distortion(element) : 0;
}

static double time_to_close(double gap, double speed, double growth)
{
    double closing = speed - growth * gap;
    if (speed <= 0 || closing <= 0)
        return INFINITY;
    double gain = growth * gap / closing; /* The closing rate at the side is 1 + gain times this. */
    if (gain == 0)
        return gap / closing;
    return (fabs(gain) < 0.5 ? log1p(gain) : log(speed / closing)) / growth;
}

double element_exit(const struct element *element, struct gaps start, int *side)
{
    double soonest = INFINITY;
    for (int k = 0; k < element_side_count(element); k++) {
        double time = time_to_close(start.to[k], element->speed[k], element->growth[k]);
        if (time < soonest) {
            soonest = time;
            *side = k;
        }
    }
    return soonest;
}

struct gaps element_advance(const struct element *element, struct gaps start, double pseudo_time)
{
    struct gaps end = start;
    double stretched = 0;
    for (int k = 0; k < element_side_count(element); k++) {
        double growth = element->growth[k];
        if (k == 0 || growth != element->growth[k - 1])
            stretched = growth == 0 ? pseudo_time : expm1(growth * pseudo_time) / growth;
        double closing = element->speed[k] - growth * start.to[k];
        if (closing != 0)
            end.to[k] = clamp(start.to[k] - closing * stretched, 0, 1);
    }
    return end;
}

/* The mean of the Jacobian along the path, by Gauss's rule of three points on panels that are short
 * against the growth of the gaps. */
double element_duration(const struct element *element, struct gaps start, double pseudo_time)
{
    enum { MAX_PANELS = 64 };
    static const double places[3] = {0.1127016653792583, 0.5, 0.8872983346207417};
    static const double weights[3] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    if (element->mean_jacobian == 0)
        return pseudo_time;

    double growth = 0;
    for (int k = 0; k < element_side_count(element); k++)
        growth += fabs(element->growth[k]);
    int panel_count = (int)min(1 + growth * pseudo_time, MAX_PANELS);
    double panel = pseudo_time / panel_count;

    double duration = 0;
    for (int p = 0; p < panel_count; p++)
        for (int q = 0; q < 3; q++) {
            struct gaps gaps = element_advance(element, start, (p + places[q]) * panel);
            double stretch = box_jacobian(element, gaps) / element->mean_jacobian;
            duration += weights[q] * panel * max(stretch, 0);
        }
    return duration;
}

struct gaps element_keep_inside(const struct element *element, struct gaps gaps, double margin)
{
    int count = element_side_count(element);
    double total = 0;
    for (int k = 0; k < count; k++) {
        gaps.to[k] = max(gaps.to[k], margin);
        total += gaps.to[k];
    }
    struct gaps inside = {0};
    for (int k = 0; k < count; k++)
        inside.to[k] = gaps.to[k] / (element->is_box ? gaps.to[k] + gaps.to[k ^ 1] : total);
    return inside;
}

struct gaps element_sample(const struct element *element, const double lots[3])
{
    struct gaps gaps = {0};
    if (element->is_box) {
        for (int axis = 0; axis < element->dim; axis++)
            set_coordinate(&gaps, axis, lots[axis]);
        return gaps;
    }

    double rest = 1;
    for (int k = 0; k < element->dim; k++) {
        gaps.to[k] = rest * (1 - pow(lots[k], 1.0 / (element->dim - k)));
        rest -= gaps.to[k];
    }
    gaps.to[element->dim] = rest;
    return gaps;
}

/* Summed from a corner, so that map coordinates cost no digits. */
void element_point(const struct element *element, struct gaps gaps, double point[3])
{
    int count = element->is_box ? 1 << element->dim : element->dim + 1;
    vec3_zero(point);
    for (int k = 1; k < count; k++) {
        double offset[3];
        vec3_subtract(offset, element->corners[k], element->corners[0]);
        double weight = element->is_box ? corner_weight(element->dim, gaps, k, -1) : gaps.to[k];
        vec3_add(point, weight, offset);
    }
    vec3_add(point, 1, element->corners[0]);
}

/* By Newton's method. */
static struct gaps locate_in_box(const struct element *box, const double point[3])
{
    enum { ITERATIONS = 20 };
    struct gaps gaps = {{0.5, 0.5, 0.5, 0.5, 0.5, 0.5}};
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        struct matrix tangents = box_tangents(box, gaps), inverse;
        if (matrix_invert(box->dim, &tangents, &inverse) == 0)
            break;
        double miss[3];
        element_point(box, gaps, miss);
        vec3_subtract(miss, point, miss);
        for (int axis = 0, side = 0; axis < box->dim; axis++, side += 2) {
            double coordinate = gaps.to[side];
            for (int d = 0; d < box->dim; d++)
                coordinate += inverse.at[d][axis] * miss[d];
            set_coordinate(&gaps, axis, clamp(coordinate, 0, 1));
        }
    }
    return gaps;
}

double element_locate(const struct element *element, const double point[3], struct gaps *gaps)
{
    double corners[4][3];
    memcpy(corners, element->corners, sizeof corners);
    *gaps = (struct gaps){0};
    if (element->is_box)
        *gaps = locate_in_box(element, point);
    else if (!barycentric_coordinates(element->dim, corners, point, gaps->to))
        return -INFINITY;

    double least = INFINITY;
    for (int k = 0; k < element_side_count(element); k++)
        least = min(least, gaps->to[k]);
    return least;
}
