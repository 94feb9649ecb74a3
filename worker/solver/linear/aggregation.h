/* Networks of conductances on one rank, and coarser ones made by joining their vertices. */
#pragma once

#include "linear/two_point.h"

/* The matrix D - L - L', where L holds the conductances, and D their sums plus the ground. Rounding
 * a conductance to a float changes no energy by more than that rounding, whatever the contrast. */
struct network {
    int size;
    int *start, *neighbors; /* The rows of L: each vertex's neighbours that come before it. */
    float *conductance;
    double *ground;   /* The conductance to a potential of 0. */
    double *diagonal; /* 0 for a vertex that is 0 in every solution. */
};

struct network network_from_two_point(const struct two_point_matrix *matrix);

/* Joins strongly connected vertices into aggregates of about four, and returns the network between
 * those. Writes each vertex's aggregate; or the coarse size, if relaxation alone deals with it. */
struct network network_coarsen(const struct network *fine, int aggregates[]);

void network_clear(struct network *network);
