/* Joining the ranks' fluxes and ports into one network. */
#include "tracing/network.h"

#include "base/memory.h"

/* A cell is stagnant if it is not flushed once while this many pore volumes pass through the model.
 * All such cells together carry less than the reciprocal of it, as a share of the model's flow. It
 * is a round number that keeps the noise of the solver's default tolerance out of dead ends. */
static const double STAGNANT_PORE_VOLUMES = 1e6;

/* The two cells of a face agree on its flux only up to the solver's tolerance. */
static void average_faces(struct flow_network *network, const double side_flux[])
{
    const struct mesh *mesh = network->mesh;
    network->face_flow = NEW(double, mesh->faces.count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int end = mesh_first_side(mesh, cell + 1);
        for (int side = mesh_first_side(mesh, cell); side < end; side++) {
            int face = mesh->faces.of_cell[side];
            const int *cells = mesh->faces.cells[face];
            if (cells[1] >= 0)
                network->face_flow[face] += (cells[0] == cell ? 0.5 : -0.5) * side_flux[side];
        }
    }
}

/* At a boundary inside the mesh, such as a river, what leaves one cell and enters the other passes.
 * The rest of each cell's flux goes to the boundary, or comes from it. */
static void split_inner_face(struct flow_network *network, int face, int terminal,
                             const double side_flux[], struct port_list *ports)
{
    const struct mesh *mesh = network->mesh;
    const int *cells = mesh->faces.cells[face];
    int sides[2] = {mesh_side_of_face(mesh, cells[0], face),
                    mesh_side_of_face(mesh, cells[1], face)};
    double leaving = side_flux[sides[0]];
    double entering = -side_flux[sides[1]];
    double passing = clamp(leaving, min(entering, 0), max(entering, 0));
    network->face_flow[face] = passing;

    double outflows[2] = {leaving - passing, passing - entering};
    for (int k = 0; k < 2; k++)
        ports_add(ports, (struct port){.node = cells[k],
                                       .terminal = terminal,
                                       .peer = NONE,
                                       .face = sides[k] - mesh_first_side(mesh, cells[k]),
                                       .outflow = outflows[k]});
}

/* Returns the ports, with those of inner faces found again from the fluxes. */
static struct port_list settle_inner_faces(struct flow_network *network,
                                           const struct port_list *given, const double side_flux[])
{
    const struct mesh *mesh = network->mesh;
    struct port_list ports = {0};
    bool *is_settled = NEW(bool, mesh->faces.count);
    for (int p = 0; p < given->count; p++) {
        const struct port *port = &given->items[p];
        int face = NONE;
        if (port->face != NONE)
            face = mesh->faces.of_cell[mesh_first_side(mesh, port->node) + port->face];

        if (face == NONE || mesh->faces.cells[face][1] < 0) {
            ports_add(&ports, *port);
        } else if (!is_settled[face]) {
            is_settled[face] = true;
            split_inner_face(network, face, port->terminal, side_flux, &ports);
        }
    }
    free(is_settled);
    return ports;
}

static int compare_ports(const void *first, const void *second)
{
    const struct port *a = first, *b = second;
    if (a->node != b->node)
        return a->node - b->node;
    if (a->face != b->face)
        return a->face - b->face;
    if (a->terminal != b->terminal)
        return a->terminal - b->terminal;
    if (a->peer != b->peer)
        return a->peer - b->peer;
    return (a->outflow > b->outflow) - (a->outflow < b->outflow);
}

/* Takes over the ports, and puts them in an order that does not depend on the ranks. */
static void index_ports(struct flow_network *network, struct port_list ports)
{
    network->ports = ports.items ? ports.items : NEW(struct port, 0);
    qsort(network->ports, ports.count, sizeof *network->ports, compare_ports);
    network->port_start = NEW(int, network->node_count + 1);
    for (int p = 0; p < ports.count; p++)
        network->port_start[network->ports[p].node + 1]++;
    for (int node = 0; node < network->node_count; node++)
        network->port_start[node + 1] += network->port_start[node];
}

static void measure_pore_volumes(struct flow_network *network)
{
    const double *porosity = network->model->values[CELL_POROSITY];
    const double *thickness = network->model->values[CELL_THICKNESS];
    assert(porosity);
    network->pore_volume = NEW(double, network->node_count);
    for (int cell = 0; cell < network->mesh->cell_count; cell++) {
        double volume = mesh_cell_volume(network->mesh, cell) * (thickness ? thickness[cell] : 1);
        network->pore_volume[cell] = porosity[cell] * volume;
    }
}

/* The mean of a node's inflow and its outflow. */
static double node_throughflow(const struct flow_network *network, int node)
{
    double sum = 0;
    FOR_PORTS (port, network, node)
        sum += fabs(port->outflow);
    if (network_is_well(network, node))
        return sum / 2;

    const struct mesh *mesh = network->mesh;
    for (int side = mesh_first_side(mesh, node); side < mesh_first_side(mesh, node + 1); side++)
        sum += fabs(network->face_flow[mesh->faces.of_cell[side]]);
    return sum / 2;
}

static void find_stagnant_nodes(struct flow_network *network, double model_flow)
{
    double model_volume = 0;
    for (int node = 0; node < network->node_count; node++)
        model_volume += network->pore_volume[node];

    network->is_stagnant = NEW(bool, network->node_count);
    for (int node = 0; node < network->node_count; node++) {
        double share = model_volume > 0 ? network->pore_volume[node] / model_volume : 0;
        double least_flow = share * model_flow / STAGNANT_PORE_VOLUMES;
        network->is_stagnant[node] =
            model_flow == 0 || node_throughflow(network, node) <= least_flow;
    }
}

struct flow_network *flow_network_gather(const struct model *model, const struct problem *problem,
                                         const struct solution *solution,
                                         const struct terminals *terminals)
{
    assert(solution->flux);
    const struct mesh *mesh = model ? model->mesh : NULL;
    double model_flow = solution_throughflow(problem, solution);
    struct port_list ports = ports_gather(problem, solution, terminals, mesh);
    double *side_flux =
        subdomain_gather_sides(problem->comm, problem->subdomain, mesh, solution->flux);
    if (!model)
        return NULL;

    struct flow_network *network = NEW(struct flow_network, 1);
    *network = (struct flow_network){.model = model,
                                     .mesh = mesh,
                                     .terminals = terminals,
                                     .node_count = mesh->cell_count + problem->well_count};
    average_faces(network, side_flux);
    index_ports(network, settle_inner_faces(network, &ports, side_flux));
    free(ports.items);
    free(side_flux);

    measure_pore_volumes(network);
    find_stagnant_nodes(network, model_flow);
    return network;
}

void flow_network_destroy(struct flow_network *network)
{
    if (!network)
        return;
    free(network->face_flow);
    free(network->ports);
    free(network->port_start);
    free(network->pore_volume);
    free(network->is_stagnant);
    free(network);
}

double network_side_outflow(const struct flow_network *network, int cell, int shape_side)
{
    const struct mesh *mesh = network->mesh;
    int first = mesh_first_side(mesh, cell), end = mesh_first_side(mesh, cell + 1);
    double outflow = 0;
    for (int side = first; side < end; side++)
        if (shape_side_of(mesh, cell, side) == shape_side)
            outflow += network_passing_flow(network, cell, side);
    FOR_PORTS (port, network, cell)
        if (port->face != NONE && shape_side_of(mesh, cell, first + port->face) == shape_side)
            outflow += port->outflow;
    return outflow;
}
