/* Flows that balance exactly, however loosely the linear system was solved.
 *
 * The proof needs a velocity whose divergence is f, and a solver's answer misses that by its
 * residual. Here the cells and the Crouzeix-Raviart unknowns are the nodes of a network, whose arcs
 * are the cells' sides and the links. What is left over at each node is sent along a spanning tree
 * to a node with a given potential. That widens the interval by the energy of the detour. */
#pragma once

#include "accuracy/galerkin.h"

struct network;

/* It borrows the Crouzeix-Raviart system. */
struct network *network_create(const struct galerkin *faces);

/* Accepts NULL. */
void network_destroy(struct network *network);

/* The number of arcs: the sides in the mesh's order, leading out of their cells, then the links. */
int network_arc_count(const struct network *network);

/* From any potentials of the faces, writes a flow for each arc such that every node without a given
 * potential balances. Also writes what leaves through each flow that has given potentials. */
void network_balance(const struct network *network, int problem, const double values[],
                     double arcs[], double outflows[]);
