/* The upwind equations of a block of nodes whose fluxes form cycles:
 *
 *     x[n] - sum over the feeders m in the block of (flow from m to n) / outflow[n] x[m] = b[n]
 */
#pragma once

#include "tracing/graph.h"

struct cycle;

/* The nodes are best in the order of the flow. `outflow` is by node of the network. So is `places`,
 * which is room to work in: it must be all zeros, and is left so. */
struct cycle *cycle_create(const struct links *feeders, const int nodes[], int count,
                           const double outflow[], int places[]);
void cycle_destroy(struct cycle *cycle);

/* Replaces b, which is by place in the block, by x. Returns the residual, relative to b. */
double cycle_solve(struct cycle *cycle, double values[]);
