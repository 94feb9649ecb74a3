/* Summing the outflows of a node, and choosing among them. */
#include "tracing/outlets.h"

#include "mesh/shapes.h"

/* The flow in a cell counts as radial if wells feed or drain more than this share of it. */
static const double RADIAL_SHARE = 0.9;

/* What leaves a node by a port that acts within it. */
static double sink_rate(const struct outlets *self, const struct port *port)
{
    return port->face == NONE ? max(self->direction * port->outflow, 0) : 0;
}

double outlets_to_sinks(const struct outlets *self, int node)
{
    double sum = 0;
    FOR_PORTS (port, self->network, node)
        sum += sink_rate(self, port);
    return sum;
}

static double side_outflow(const struct outlets *self, int cell, int shape_side)
{
    return max(self->direction * network_side_outflow(self->network, cell, shape_side), 0);
}

struct outflows outlets_sum(const struct outlets *self, int node)
{
    struct outflows sum = {.to_sinks = outlets_to_sinks(self, node)};
    if (network_is_well(self->network, node))
        return sum;
    for (int side = 0; side < shape_side_count(self->network->mesh, node); side++)
        sum.to_sides += side_outflow(self, node, side);
    return sum;
}

bool outlets_are_radial(const struct outlets *self, int cell)
{
    double injected = 0, produced = 0;
    FOR_PORTS (port, self->network, cell)
        if (port->peer != NONE) {
            injected += max(-port->outflow, 0);
            produced += max(port->outflow, 0);
        }
    if (injected + produced == 0)
        return false;
    struct outflows outflows = outlets_sum(self, cell);
    return max(injected, produced) > RADIAL_SHARE * (outflows.to_sinks + outflows.to_sides);
}

const struct port *outlets_choose_sink(const struct outlets *self, int node, double *place)
{
    const struct port *chosen = NULL;
    FOR_PORTS (port, self->network, node) {
        if (sink_rate(self, port) == 0)
            continue;
        if (chosen && *place < sink_rate(self, chosen))
            break;
        *place -= chosen ? sink_rate(self, chosen) : 0;
        chosen = port;
    }
    assert(chosen);
    *place = min(*place / sink_rate(self, chosen), 1);
    return chosen;
}

int outlets_choose_side(const struct outlets *self, int cell, double *place)
{
    int chosen = NONE;
    double flow = 0;
    for (int side = 0; side < shape_side_count(self->network->mesh, cell); side++) {
        if (side_outflow(self, cell, side) == 0 || (chosen != NONE && *place < flow))
            continue;
        *place -= flow;
        chosen = side;
        flow = side_outflow(self, cell, side);
    }
    *place = min(*place / flow, 1);
    return chosen;
}
