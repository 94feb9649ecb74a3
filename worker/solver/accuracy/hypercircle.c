/* Solves the primal problem and each adjoint in both spaces, and measures their misfits. */
#include "accuracy/hypercircle.h"

#include "accuracy/network.h"
#include "base/memory.h"

#include <float.h>

/* Each interval is widened by this share of the sizes of the terms that make it. It is an allowance
 * for round-off, of some million roundings, and not a strict bound on it. */
static const double ROUND_OFF = 1e-9;

struct solver {
    const struct linear_problem *linear;
    struct element *elements;
    struct galerkin nodes, faces;
    struct network *network;
    double tolerance;
    struct first_guesses *guesses;
};

/* A problem's velocity and its misfit, in coordinates in which (a, b) is the plain dot product.
 * There are dim + 1 of them for each cell, and then as many for each link. */
struct pair {
    double *velocity, *misfit;
    double *rt0_outflows, *p1_outflows; /* By flow. */
};

static int coordinate_count(const struct linear_problem *linear)
{
    return (linear->mesh->cell_count + linear->link_count) * (linear->dim + 1);
}

static void pair_clear(struct pair *pair)
{
    free(pair->velocity);
    free(pair->misfit);
    free(pair->rt0_outflows);
    free(pair->p1_outflows);
}

/* Returns the P1 values. A direct solver gains nothing from a guess, so none is kept for it. */
static double *solve_on_nodes(struct solver *solver, int problem, double outflows[])
{
    const struct mesh *mesh = solver->linear->mesh;
    const struct space *space = solver->nodes.space;
    int corner_count = mesh_first_corner(mesh, mesh->cell_count);
    double **guess = &solver->guesses->values[problem - PRIMAL];
    double *values = NEW(double, space->count);
    for (int corner = 0; *guess && corner < corner_count; corner++)
        values[space->of_cell[corner]] = (*guess)[mesh->cells[corner]];

    double *leftover = NEW(double, space->count);
    galerkin_solve(&solver->nodes, problem, solver->tolerance, values, leftover);
    for (int u = 0; u < space->count; u++)
        if (space->holder[u] >= 0)
            outflows[space->holder[u]] += leftover[u];
    free(leftover);

    free(*guess);
    *guess = solver->nodes.cycles > 0 ? NEW(double, mesh->node_count) : NULL;
    for (int corner = 0; *guess && corner < corner_count; corner++)
        (*guess)[mesh->cells[corner]] = values[space->of_cell[corner]];
    return values;
}

/* Starts from the P1 solution, and returns the balanced flows of the network's arcs. */
static double *solve_on_faces(struct solver *solver, int problem, const double at_nodes[],
                              double outflows[])
{
    const struct space *space = solver->faces.space;
    int corners = solver->linear->dim + 1;
    double *values = NEW(double, space->count);
    vector_copy(solver->linear->outlet_count, values, at_nodes);
    for (int c = 0; c < solver->linear->mesh->cell_count; c++) {
        const int *nodes = solver->nodes.space->of_cell + c * corners;
        double sum = 0;
        for (int k = 0; k < corners; k++)
            sum += at_nodes[nodes[k]];
        for (int k = 0; k < corners; k++)
            values[space->of_cell[c * corners + k]] = (sum - at_nodes[nodes[k]]) / (corners - 1);
    }

    double *leftover = NEW(double, space->count);
    double *arcs = NEW(double, network_arc_count(solver->network));
    galerkin_solve(&solver->faces, problem, solver->tolerance, values, leftover);
    network_balance(solver->network, problem, values, arcs, outflows);
    free(leftover);
    free(values);
    return arcs;
}

KERNEL void measure_cells(int dim, const struct solver *solver, const double at_nodes[],
                          const double arcs[], const struct pair *pair)
{
    for (int c = 0; c < solver->linear->mesh->cell_count; c++) {
        const double *balanced = arcs + c * (dim + 1);
        double difference[4], velocity[4], misfit[4];
        galerkin_outflows(dim, &solver->nodes, c, at_nodes, difference);
        for (int k = 0; k <= dim; k++)
            difference[k] = balanced[k] - difference[k];
        element_velocity(dim, &solver->elements[c], balanced, velocity);
        element_velocity(dim, &solver->elements[c], difference, misfit);
        vector_copy(dim + 1, pair->velocity + c * (dim + 1), velocity);
        vector_copy(dim + 1, pair->misfit + c * (dim + 1), misfit);
    }
}

/* The coordinates of a flow across a link whose density is linear, with the values v_k / measure at
 * the n corners. Its energy is (mean^2 + sum of (v_k - mean)^2 / (n (n + 1))) / conductance. */
static void link_coordinates(int n, double conductance, const double v[], double coordinates[])
{
    double mean = 0;
    for (int k = 0; k < n; k++)
        mean += v[k] / n;
    for (int k = 0; k < n; k++)
        coordinates[k] = (mean + (v[k] - mean) / sqrt(n + 1)) / sqrt(n * conductance);
}

static void measure_links(const struct solver *solver, const double at_nodes[], const double arcs[],
                          const struct pair *pair)
{
    const struct linear_problem *linear = solver->linear;
    int corners = linear->dim + 1, side_count = linear->mesh->cell_count * corners;
    for (int i = 0; i < linear->link_count; i++) {
        const struct link_ends *ends = &solver->nodes.space->links[i];
        double conductance = linear->links[i].conductance;
        double balanced[4], difference[4];
        for (int k = 0; k < ends->count; k++) {
            double drop = at_nodes[ends->near[k]] - at_nodes[ends->far[k]];
            balanced[k] = arcs[side_count + i];
            difference[k] = balanced[k] - conductance * drop;
        }
        int first = side_count + i * corners;
        link_coordinates(ends->count, conductance, balanced, pair->velocity + first);
        link_coordinates(ends->count, conductance, difference, pair->misfit + first);
    }
}

static struct pair solve_pair(struct solver *solver, int problem)
{
    const struct linear_problem *linear = solver->linear;
    struct pair pair = {.velocity = NEW(double, coordinate_count(linear)),
                        .misfit = NEW(double, coordinate_count(linear)),
                        .rt0_outflows = NEW(double, linear->outlet_count),
                        .p1_outflows = NEW(double, linear->outlet_count)};
    double *at_nodes = solve_on_nodes(solver, problem, pair.p1_outflows);
    double *arcs = solve_on_faces(solver, problem, at_nodes, pair.rt0_outflows);
    FOR_DIMENSION(linear->dim, measure_cells, solver, at_nodes, arcs, &pair);
    measure_links(solver, at_nodes, arcs, &pair);
    free(at_nodes);
    free(arcs);
    return pair;
}

static double norm(const struct linear_problem *linear, const double coordinates[])
{
    return sqrt(vector_dot(coordinate_count(linear), coordinates, coordinates));
}

/* Shares out `weight` among the cells, in proportion to the energy of the misfit in each. */
static void add_to_indicator(const struct linear_problem *linear, const double misfit[],
                             double weight, double indicator[])
{
    int corners = linear->dim + 1, cell_count = linear->mesh->cell_count;
    double energy = vector_dot(coordinate_count(linear), misfit, misfit);
    for (int i = 0; i < cell_count + linear->link_count && energy > 0; i++) {
        int cell = i < cell_count ? i : linear->links[i - cell_count].cell;
        const double *own = misfit + (size_t)i * corners;
        indicator[cell] += weight * (dot(corners, own, own) / energy);
    }
}

/* The sum of the magnitudes of all that enters or leaves, which round-off is measured against. */
static double turnover(const struct linear_problem *linear, const struct pair *primal)
{
    double sum = 0;
    for (int c = 0; c < linear->mesh->cell_count; c++)
        sum += fabs(linear->source[c]);
    for (int i = 0; i < linear->contact_count; i++)
        sum += fabs(linear->contacts[i].outflow);
    for (int o = 0; o < linear->outlet_count; o++)
        sum += fabs(primal->rt0_outflows[o]) + fabs(linear->outlets[o].inflow);
    return sum;
}

/* The flow that one rounding of a given potential drives through the cell that takes the most. A
 * smaller flow cannot be told from none. */
static double least_flow(const struct solver *solver)
{
    double flow = 0;
    for (int i = 0; i < solver->linear->contact_count; i++) {
        const struct contact *contact = &solver->linear->contacts[i];
        for (int k = 0; k <= solver->linear->dim; k++) {
            double rounding = DBL_EPSILON * fabs(contact->potential[k]);
            flow = max(flow, rounding / solver->elements[contact->cell].spread);
        }
    }
    return flow;
}

/* Starts each flow's bracket from what the job gives of it, and from the primal velocity. */
static void start_brackets(const struct solver *solver, const struct pair *primal,
                           struct flow_bracket flows[])
{
    const struct linear_problem *linear = solver->linear;
    double *given = NEW(double, linear->outlet_count);
    for (int i = 0; i < linear->contact_count; i++)
        if (linear->contacts[i].law == CONDITION_FLOW)
            given[linear->outlets[linear->contacts[i].outlet].flow] += linear->contacts[i].outflow;
    for (int o = 0; o < linear->outlet_count; o++)
        if (linear->outlets[o].law == CONDITION_RATE)
            given[linear->outlets[o].flow] -= linear->outlets[o].inflow;

    double round_off = ROUND_OFF * turnover(linear, primal) + least_flow(solver);
    for (int o = 0; o < linear->outlet_count; o++) {
        double outflow = given[o] + primal->rt0_outflows[o];
        flows[o] = (struct flow_bracket){.lower = outflow - round_off,
                                         .upper = outflow + round_off,
                                         .round_off = round_off,
                                         .rt0 = outflow,
                                         .p1 = given[o] + primal->p1_outflows[o],
                                         .touches = solver->nodes.space->touches[o]};
    }
    free(given);
}

/* Returns the half-width. */
static double widen_bracket(const struct linear_problem *linear, const struct pair *primal,
                            const struct pair *adjoint, struct flow_bracket *flow)
{
    int count = coordinate_count(linear);
    double shift = vector_dot(count, primal->misfit, adjoint->velocity) -
                   vector_dot(count, primal->misfit, adjoint->misfit) / 2;
    double misfit = norm(linear, primal->misfit), adjoint_misfit = norm(linear, adjoint->misfit);
    double half_width = misfit * adjoint_misfit / 2;
    double adjoint_size = norm(linear, adjoint->velocity) + adjoint_misfit;
    double round_off = ROUND_OFF * (norm(linear, primal->velocity) + misfit) * adjoint_size;

    /* The given potentials were rounded too, and the adjoint's energy is the flow's conductance. */
    round_off += linear->noise * adjoint_size * adjoint_size;
    flow->lower += shift - half_width - round_off;
    flow->upper += shift + half_width + round_off;
    flow->round_off += round_off;
    return half_width;
}

/* A cell counts by its share of |e|^2 and of each |e*|^2, weighted by that flow's half-width. */
static void bracket_flows(struct solver *solver, struct hypercircle *result)
{
    const struct linear_problem *linear = solver->linear;
    struct pair primal = solve_pair(solver, PRIMAL);
    start_brackets(solver, &primal, result->flows);
    double speed = norm(linear, primal.velocity);
    result->misfit = speed > 0 ? pow(norm(linear, primal.misfit) / speed, 2) : 0;

    double total = 0, unbracketed = 0;
    for (int f = 0; f < linear->outlet_count; f++) {
        struct flow_bracket *flow = &result->flows[f];
        if (!linear_problem_has_potential(linear, f))
            continue;
        if (flow->touches != NO_OUTLET) {
            flow->lower = -INFINITY;
            flow->upper = INFINITY;
            unbracketed += fabs(flow->rt0 - flow->p1);
            continue;
        }
        struct pair adjoint = solve_pair(solver, f);
        double half_width = widen_bracket(linear, &primal, &adjoint, flow);
        add_to_indicator(linear, adjoint.misfit, half_width, result->indicator);
        total += half_width;
        pair_clear(&adjoint);
    }

    /* Where the flows are known already, the primal misfit alone is left to steer by. */
    double weight = max(total + unbracketed, ROUND_OFF * turnover(linear, &primal));
    add_to_indicator(linear, primal.misfit, weight, result->indicator);
    if (weight > 0)
        vector_scale(linear->mesh->cell_count, result->indicator, 1 / (weight + total),
                     result->indicator);
    pair_clear(&primal);
}

static void start_solver(struct solver *solver, struct shared_systems *systems,
                         const struct hypercircle_options *options)
{
    const struct linear_problem *linear = solver->linear;
    solver->elements = NEW(struct element, linear->mesh->cell_count);
    for (int c = 0; c < linear->mesh->cell_count; c++)
        solver->elements[c] = element_create(linear->mesh, c, &linear->mobility[c]);

    struct galerkin common = {.linear = linear, .elements = solver->elements, .systems = systems};
    solver->nodes = solver->faces = common;
    solver->nodes.space = space_create(linear, SPACE_P1);
    solver->faces.space = space_create(linear, SPACE_CROUZEIX_RAVIART);
    solver->network = network_create(&solver->faces);

    /* `on_faces` makes multigrid iterate by itself, which serves the nodes as well. */
    struct spd_options settings = {.method = options->method,
                                   .dim = linear->dim,
                                   .anisotropy = linear->anisotropy,
                                   .heterogeneity = linear->heterogeneity,
                                   .on_faces = true,
                                   .memory_limit = options->memory_limit};
    int *order = galerkin_order_cells(linear->mesh, systems->comm);
    galerkin_assemble(&solver->nodes, order, &settings);
    galerkin_assemble(&solver->faces, order, &settings);
    free(order);
}

struct hypercircle hypercircle_solve(struct shared_systems *systems,
                                     const struct linear_problem *linear,
                                     const struct hypercircle_options *options,
                                     struct first_guesses *guesses)
{
    if (!guesses->values) {
        guesses->count = 1 + linear->outlet_count;
        guesses->values = NEW(double *, guesses->count);
    }
    struct solver solver = {.linear = linear, .tolerance = options->tolerance, .guesses = guesses};
    start_solver(&solver, systems, options);

    const int *clash = solver.nodes.space->clash;
    struct hypercircle result = {.flows = NEW(struct flow_bracket, linear->outlet_count),
                                 .clash = {clash[0], clash[1]},
                                 .indicator = NEW(double, linear->mesh->cell_count)};
    bracket_flows(&solver, &result);
    result.cycles = solver.nodes.cycles + solver.faces.cycles;

    network_destroy(solver.network);
    space_destroy(solver.nodes.space);
    space_destroy(solver.faces.space);
    free(solver.elements);
    return result;
}

void hypercircle_clear(struct hypercircle *hypercircle)
{
    free(hypercircle->flows);
    free(hypercircle->indicator);
    *hypercircle = (struct hypercircle){0};
}

void first_guesses_clear(struct first_guesses *guesses)
{
    for (int i = 0; i < guesses->count; i++)
        free(guesses->values[i]);
    free(guesses->values);
    *guesses = (struct first_guesses){0};
}
