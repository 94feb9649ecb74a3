/* The motion of a particle in a simplex or a box, in closed form.
 *
 * Its place is given by its gap to each side: a barycentric coordinate, or in a box the distance
 * within the unit cube. In the lowest-order Raviart-Thomas field each gap g obeys its own equation
 *
 *     dg/ds = -speed + growth g,
 *
 * where s, the pseudo-time, is the time over the cell's pore volume. With outflows q, a simplex has
 * speed q / dim and growth sum(q) / dim. A box has speed q, and the sum of q over the side and its
 * opposite as growth (Pollock 1988, Ground Water 26). Where a box is not a parallelepiped, its
 * Jacobian turns pseudo-time into time (Jimenez and others 2007, SPE Res. Eval. & Eng. 10). */
#pragma once

#include <stdbool.h>

enum { MAX_ELEMENT_SIDES = 6 };

struct element {
    int dim;
    bool is_box;
    double corners[8][3]; /* Side k of a simplex is opposite corner k. A box's are by box_corner. */
    double speed[MAX_ELEMENT_SIDES], growth[MAX_ELEMENT_SIDES];
    double mean_jacobian; /* 0 if the Jacobian is the same throughout. */
    /* The relative error of this velocity, had the cell's flow been uniform. Only a hexahedron that
     * is no parallelepiped has any. */
    double distortion;
};

struct gaps {
    double to[MAX_ELEMENT_SIDES];
};

static inline int element_side_count(const struct element *element)
{
    return element->is_box ? 2 * element->dim : element->dim + 1;
}

/* Completes an element that has its corners, and `share` of its cell's pore volume. */
void element_set_flow(struct element *element, const double outflows[], double share);

/* Returns the pseudo-time until the particle leaves, and writes by which side; or INFINITY. */
double element_exit(const struct element *element, struct gaps start, int *side);

struct gaps element_advance(const struct element *element, struct gaps start, double pseudo_time);

/* The time that this takes, over the cell's pore volume. */
double element_duration(const struct element *element, struct gaps start, double pseudo_time);

/* Moves a place to at least `margin` from every side. */
struct gaps element_keep_inside(const struct element *element, struct gaps gaps, double margin);

/* Maps lots between 0 and 1 evenly onto the simplex, or onto the box's unit cube. */
struct gaps element_sample(const struct element *element, const double lots[3]);

void element_point(const struct element *element, struct gaps gaps, double point[3]);

/* Returns the least of the gaps, which is negative if the point is outside a simplex. A box gives
 * a place within it. */
double element_locate(const struct element *element, const double point[3], struct gaps *gaps);
