/* Questions about the shapes of a shape mesh. Points have three entries, the last 0 in 2D. */
#pragma once

#include "job/job.h"

struct extent {
    double low[3], high[3];
};

/* Bit d of `corner` chooses the high side along axis d. */
void extent_corner(const struct extent *extent, int corner, double point[3]);

/* All the shapes of a mesh: the outline, the holes, and then the regions. */
int shapes_count(const struct job_mesh *shapes);
const struct shape *shapes_at(const struct job_mesh *shapes, int index);

struct extent shape_extent(const struct shape *shape);

/* The area or volume. */
double shape_measure(const struct shape *shape);

/* Positive if the corners run anticlockwise. */
double polygon_area(const struct shape *polygon);

/* The distance to the shape's rim, negative inside. */
double shape_distance(const struct shape *shape, const double point[3]);

/* The distance from a circle's centre, or from the line of a cylinder's axis. */
double shape_axis_distance(const struct shape *round, const double point[3]);

/* Whether a point is inside the outline and in no hole. */
bool shapes_hold(const struct job_mesh *shapes, const double point[3]);

/* Two radii at right angles, of a circle or of a cylinder's base. */
void shape_radii(const struct shape *round, double radii[2][3]);

double point_distance(const double a[3], const double b[3]);
double segment_distance(const double a[3], const double b[3], const double point[3]);
