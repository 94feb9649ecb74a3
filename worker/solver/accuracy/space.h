/* The unknowns of the two methods that bracket the true flow. Both are linear in each cell.
 *
 * P1 has an unknown at each node, and gives a continuous potential. Crouzeix-Raviart has one on
 * each face; with M and f constant in each cell it is the hybrid form of RT0 (Marini 1985), and
 * gives flows that balance. A face with a resistance has separate unknowns on its two sides.
 *
 * The first unknowns are the outlets': the potential of a well, or of a boundary with a rate. */
#pragma once

#include "accuracy/linear_problem.h"

enum space_kind { SPACE_P1, SPACE_CROUZEIX_RAVIART };

/* What an unknown's `holder` is if it is not a flow's number, or NO_OUTLET. */
enum { HOLDER_NONE = -2 };

/* The unknowns on the two sides of a link. In P1 they pair up at each corner. In Crouzeix-Raviart,
 * all the far ones are the same. */
struct link_ends {
    int count;
    int near[4], far[4];
};

struct space {
    enum space_kind kind;
    int count;
    int *of_cell; /* [cell][dim + 1]: at each corner, or on the face opposite it. */
    struct link_ends *links;

    /* By unknown. One whose value is given has a holder: the flow that takes up what reaches it.
     * Each part of the mesh with no given potential has one unknown held at 0 by NO_OUTLET. */
    int *holder;
    double *given;
    double *inflow; /* From given fluxes and rates, but not from the cells' sources. */

    /* What the conditions ask of a P1 function where boundaries meet, and it cannot do. */
    int *touches; /* By flow: another whose given potentials share a node with it, or NO_OUTLET. */
    int clash[2]; /* Two flows that give one node different potentials; or NO_OUTLET. */
};

struct space *space_create(const struct linear_problem *linear, enum space_kind kind);

/* Accepts NULL. */
void space_destroy(struct space *space);

static inline bool space_is_given(const struct space *space, int unknown)
{
    return space->holder[unknown] != HOLDER_NONE;
}
