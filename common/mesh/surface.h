/* The boundary of a mesh whose faces were matched by their nodes, and the round-off of its
 * coordinates. Only here can cells touch without sharing a face. */
#pragma once

#include "mesh/box_tree.h"
#include "mesh/mesh.h"
#include "mesh/polygon.h"

struct surface_side {
    int face, cell, shape_side;
    double area, unit_normal[3];
    double diameter;  /* The diagonal of its box. */
    double thickness; /* The cell's volume over the side's area, but at most the diameter. */
    struct bounding_box box;
};

struct surface {
    const struct mesh *mesh;
    int count;
    struct surface_side *sides; /* In the order of their faces. */
    double precision[3];        /* How far the file's number format may have moved a point. */
    double extent[3];
    long long tests_left; /* Of pairs of boxes; it bounds the time that a file can ask for. */
};

/* The mesh must outlive the surface. */
void surface_start(struct surface *surface, const struct mesh *mesh, bool is_single_precision);
void surface_clear(struct surface *surface);

/* The distance along each axis that is only round-off, among sides of that diameter. */
void surface_tolerance(const struct surface *surface, double diameter, double tolerance[3]);

/* The side's corners, without repeats. Returns their nodes too, unless `nodes` is NULL. */
void surface_polygon(const struct surface *surface, int side, struct polygon *polygon, int *nodes);

/* Counts that many tests, and fails once there have been too many. */
int surface_spend(struct surface *surface, int tests, struct error *err);

/* For each node, the first node that lies within round-off of it, which is mostly itself. The
 * caller frees the array. Nodes stay apart if joining them would collapse an edge of a cell. */
int *surface_find_duplicates(struct surface *surface, struct error *err);
