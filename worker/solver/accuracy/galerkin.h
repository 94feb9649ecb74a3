/* The linear problem, or one of its adjoints, solved in one space. Rank 0 alone calls these. */
#pragma once

#include "accuracy/element.h"
#include "accuracy/shared_systems.h"
#include "accuracy/space.h"

/* A problem is PRIMAL, or the adjoint of a flow by that flow's number: its potential is 1 where
 * that flow has a given one and 0 where others have, and it has no sources or given flows. */
enum { PRIMAL = -1 };

struct galerkin {
    const struct linear_problem *linear;
    const struct element *elements; /* By cell. */
    struct space *space;
    struct shared_systems *systems;
    int cycles; /* Of multigrid, in all solves so far. */
};

/* The cells in an order that suits the linear solvers. The caller frees it. */
int *galerkin_order_cells(const struct mesh *mesh, struct comm comm);

/* Assembles the matrix and hands it to the ranks, in the slot of the space's kind. */
void galerkin_assemble(const struct galerkin *galerkin, const int order[],
                       const struct spd_options *options);

/* Improves the first guess in `values` until the flows that are out of balance add up to
 * `tolerance` of the flow through the model, or no longer shrink. The given values are met exactly
 * in any case. Writes the flow that is left over at each unknown, which at a given one is its
 * outflow. */
void galerkin_solve(struct galerkin *galerkin, int problem, double tolerance, double values[],
                    double leftover[]);

/* The flow along a link, from its near side to its far side. */
double galerkin_link_flow(const struct galerkin *galerkin, int link, const double values[]);

/* Writes the flow of -M grad w out of each face of a cell. */
KERNEL void galerkin_outflows(int dim, const struct galerkin *galerkin, int cell,
                              const double values[], double outflows[4])
{
    const int *unknowns = galerkin->space->of_cell + cell * (dim + 1);
    double own[4];
    for (int k = 0; k <= dim; k++)
        own[k] = values[unknowns[k]];
    element_multiply(dim, &galerkin->elements[cell], own, outflows);

    /* The basis function of a face is 1 - dim * the coordinate of the opposite corner. */
    double factor = galerkin->space->kind == SPACE_P1 ? dim : -dim * dim;
    for (int k = 0; k <= dim; k++)
        outflows[k] *= factor;
}
