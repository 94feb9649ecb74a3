/* Two-point finite volumes as a scheme. The flow along a connection from i to j is
 *
 *     q = conductance (w(p_i + offset + shift) - w(p_j + offset)),
 *
 * with the Kirchhoff variable w. That is exact for 1D flow under any viscosity law. The row of an
 * unknown is the sum of the flows out of it, less what its sources put in. Its derivatives are
 *
 *     dq/dp_i =  conductance / viscosity(p_i + offset + shift),
 *     dq/dp_j = -conductance / viscosity(p_j + offset),
 *
 * so without gravity the Jacobian is exactly the symmetric matrix of the conductances times
 * diag(1 / viscosity). That product is the preconditioner.
 *
 * The bounds are an active set: a cell is active where the potential that would balance it lies
 * beyond a bound, and its row then says that it is at that bound. The automatic bounds hold without
 * this, up to the solver's tolerance, since the scheme is monotone.
 */
#include "base/memory.h"
#include "discretization/tpfa/tpfa.h"

struct tpfa {
    struct scheme scheme;
    struct connections connections;
    struct two_point_matrix matrix;

    /* By connection, for the x last evaluated: dq/dp_i and -dq/dp_j. NULL if the viscosity is
     * constant. */
    double (*slopes)[2];

    /* By unknown. */
    double *unit_conductance; /* The sum of its connections' conductances. */
    double *viscosity;        /* The mean over its connections. */
    double *diagonal;         /* Of the matrix: leakage, storage and anchors. */
    bool *is_fixed;           /* In the matrix: given, or at a bound. */
};

/* The argument of the viscosity at a connection's second end, and the step to that at its first. */
struct connection_span {
    double start, step;
};

KERNEL struct connection_span span_of(const struct connections *connections, int c,
                                      const double x[])
{
    double second = x[connections->pairs[c][1]];
    double step = x[connections->pairs[c][0]] - second;
    return (struct connection_span){
        .start = second + (connections->offset ? connections->offset[c] : 0),
        .step = step + (connections->shift ? connections->shift[c] : 0)};
}

KERNEL double connection_flow(const struct connections *connections, struct viscosity law, int c,
                              const double x[])
{
    struct connection_span span = span_of(connections, c, x);
    double rise = law.beta == 0 ? span.step : viscosity_kirchhoff_step(law, span.start, span.step);
    return connections->conductance[c] * rise;
}

static void pose(struct scheme *scheme, double x[])
{
    (void)x;
    struct tpfa *self = (struct tpfa *)scheme;
    struct connections *connections = &self->connections;
    for (int p = 0; p < scheme->map.perforation_count; p++)
        connections->conductance[connections->first_perforation + p] =
            scheme->map.perforations[p].index * scheme->problem->fluidity;

    vector_zero(scheme->halo->size, self->unit_conductance);
    for (int c = 0; c < connections->count; c++)
        for (int end = 0; end < 2; end++)
            self->unit_conductance[connections->pairs[c][end]] += connections->conductance[c];
    halo_add(scheme->halo, self->unit_conductance);
}

static void add_connections(const struct tpfa *self, const double x[], double residual[],
                            struct flow_tally *tally)
{
    const struct connections *connections = &self->connections;
    const struct problem *problem = self->scheme.problem;
    for (int c = 0; c < connections->count; c++) {
        double flow = connection_flow(connections, problem->viscosity, c, x);
        int second = connections->pairs[c][1];
        residual[connections->pairs[c][0]] += flow;
        residual[second] -= flow;
        tally->largest = max(tally->largest, fabs(flow));
        if (second < problem->control_count || self->scheme.forcing.is_fixed[second])
            flow_tally_add(tally, flow);
    }
}

/* Sums the Jacobian's diagonal over the connections. False unless every viscosity is positive. */
static bool find_slopes(struct tpfa *self, const double x[])
{
    struct scheme *scheme = &self->scheme;
    const struct connections *connections = &self->connections;
    struct viscosity law = scheme->problem->viscosity;
    if (law.beta == 0) {
        vector_copy(scheme->halo->size, scheme->conductance, self->unit_conductance);
        return true;
    }

    bool is_valid = true;
    vector_zero(scheme->halo->size, scheme->conductance);
    for (int c = 0; c < connections->count; c++) {
        struct connection_span span = span_of(connections, c, x);
        double at_ends[2] = {viscosity_at(law, span.start + span.step),
                             viscosity_at(law, span.start)};
        for (int end = 0; end < 2; end++) {
            is_valid &= at_ends[end] > 0 && isfinite(at_ends[end]);
            self->slopes[c][end] = connections->conductance[c] / at_ends[end];
            scheme->conductance[connections->pairs[c][end]] += self->slopes[c][end];
        }
    }
    halo_add(scheme->halo, scheme->conductance);
    for (int i = 0; i < scheme->halo->size; i++)
        self->viscosity[i] =
            scheme->conductance[i] > 0 ? self->unit_conductance[i] / scheme->conductance[i] : 1;
    return is_valid;
}

static void add_cell_terms(const struct scheme *scheme, const double x[], double residual[],
                           struct flow_tally *tally)
{
    const struct problem *problem = scheme->problem;
    const struct forcing *forcing = &scheme->forcing;
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        int unknown = scheme->map.first_cell + cell;
        double inflow = given_inflow(problem, cell, x);
        if (forcing->cell_conductance)
            inflow += forcing->cell_conductance[cell] * (forcing->cell_target[cell] - x[unknown]);
        residual[unknown] -= inflow;
        flow_tally_add(tally, -inflow);
        if (problem->cell_component)
            add_to_component_mean(problem, cell, x[unknown], residual);
    }
    for (int i = 0; i < problem->condition_count; i++)
        flow_tally_add(tally, problem->conditions[i].outflow);
}

/* Adds this rank's share of the derivatives of the leaky faces and cells, times v or else 1. */
static void add_leakage_derivative(const struct scheme *scheme, const double v[], double rows[])
{
    const double *conductance = scheme->forcing.cell_conductance;
    forcing_add_derivative(&scheme->forcing, scheme->problem, v, rows);
    for (int cell = 0; cell < scheme->problem->mesh->cell_count && conductance; cell++) {
        int unknown = scheme->map.first_cell + cell;
        rows[unknown] += conductance[cell] * (v ? v[unknown] : 1);
    }
}

static void find_active_set(struct tpfa *self, const double x[], double residual[])
{
    struct scheme *scheme = &self->scheme;
    const struct problem *problem = scheme->problem;
    int count = 0;
    memset(scheme->active_set, 0, problem->mesh->cell_count);
    for (int cell = 0; cell < problem->mesh->cell_count && scheme->bounded; cell++) {
        int unknown = scheme->map.first_cell + cell;
        double wanted = x[unknown] - residual[unknown] * scheme->scale[unknown];
        if (scheme->forcing.is_fixed[unknown] || active_side(problem, cell, wanted) == 0)
            continue;
        scheme->active_set[cell] = active_side(problem, cell, wanted);
        double bound = active_bound(problem, cell, scheme->active_set[cell]);
        scheme->scale[unknown] = scale_of_conductance(self->unit_conductance[unknown]);
        residual[unknown] = (x[unknown] - bound) / scheme->scale[unknown];
        count++;
    }
    scheme->active_count = (int)comm_sum_of(problem->comm, count);
}

static bool evaluate(struct scheme *scheme, const double x[], double residual[])
{
    struct tpfa *self = (struct tpfa *)scheme;
    const struct problem *problem = scheme->problem;
    struct flow_tally tally = {0};
    bool is_valid = find_slopes(self, x);

    /* The residual's room serves first to sum the leakage over the ranks. */
    vector_zero(scheme->halo->size, residual);
    add_leakage_derivative(scheme, NULL, residual);
    halo_add(scheme->halo, residual);
    for (int i = 0; i < scheme->halo->size; i++) {
        scheme->conductance[i] += residual[i];
        scheme->scale[i] = scale_of_conductance(scheme->conductance[i]);
        residual[i] = 0;
    }

    add_connections(self, x, residual, &tally);
    add_cell_terms(scheme, x, residual, &tally);
    forcing_add_outflows(&scheme->forcing, problem, x, residual);
    halo_add(scheme->halo, residual);
    forcing_clear_fixed(&scheme->forcing, residual);
    scheme_finish_globals(scheme, residual);
    find_active_set(self, x, residual);

    scheme->flow = flow_tally_reduce(problem->comm, &tally);
    return comm_sum_of(problem->comm, !is_valid) == 0 && isfinite(scheme->flow);
}

/* Leakage does not depend on the viscosity, so in the matrix it is multiplied by it. An entry that
 * has drifted by less than a fifth is kept, which saves a factorisation. */
static void update_diagonal(struct tpfa *self, double leakage[])
{
    const struct scheme *scheme = &self->scheme;
    const struct problem *problem = scheme->problem;
    vector_zero(scheme->halo->size, leakage);
    add_leakage_derivative(scheme, NULL, leakage);
    for (int i = 0; i < scheme->halo->size && problem->viscosity.beta != 0; i++)
        leakage[i] *= self->viscosity[i];
    for (int c = 0; c < problem->component_count; c++)
        if (scheme->map.anchor[c] >= 0) {
            int unknown = scheme->map.first_cell + scheme->map.anchor[c];
            leakage[unknown] += self->unit_conductance[unknown];
        }

    double allowed_drift = problem->viscosity.beta != 0 ? 0.2 : 0;
    for (int i = 0; i < scheme->halo->size; i++)
        if (fabs(leakage[i] - self->diagonal[i]) > allowed_drift * leakage[i])
            self->diagonal[i] = leakage[i];
}

static bool linearize(struct scheme *scheme, const double x[], double step[])
{
    struct tpfa *self = (struct tpfa *)scheme;
    const struct problem *problem = scheme->problem;
    update_diagonal(self, step);
    memcpy(self->is_fixed, scheme->forcing.is_fixed, scheme->halo->size);

    vector_zero(scheme->halo->size, step);
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        if (!scheme->active_set[cell])
            continue;
        int unknown = scheme->map.first_cell + cell;
        self->is_fixed[unknown] = true;
        step[unknown] = active_bound(problem, cell, scheme->active_set[cell]) - x[unknown];
    }
    spd_update(scheme->pressure_solver, NULL);
    return scheme->active_count > 0;
}

static void multiply(struct scheme *scheme, const double v[], double product[])
{
    const struct tpfa *self = (struct tpfa *)scheme;
    const struct problem *problem = scheme->problem;
    const struct connections *connections = &self->connections;
    int first_cell = scheme->map.first_cell;
    vector_zero(scheme->halo->size, product);
    for (int c = 0; c < connections->count; c++) {
        int first = connections->pairs[c][0], second = connections->pairs[c][1];
        double change = problem->viscosity.beta == 0
                            ? connections->conductance[c] * (v[first] - v[second])
                            : self->slopes[c][0] * v[first] - self->slopes[c][1] * v[second];
        product[first] += change;
        product[second] -= change;
    }
    add_leakage_derivative(scheme, v, product);
    for (int cell = 0; cell < problem->mesh->cell_count && problem->cell_component; cell++) {
        product[first_cell + cell] -= multiplier_inflow(problem, cell, v);
        add_to_component_mean(problem, cell, v[first_cell + cell], product);
    }

    halo_add(scheme->halo, product);
    forcing_clear_fixed(&scheme->forcing, product);
    for (int cell = 0; cell < problem->mesh->cell_count && scheme->active_count > 0; cell++)
        if (scheme->active_set[cell])
            product[first_cell + cell] = v[first_cell + cell] / scheme->scale[first_cell + cell];
}

static int precondition(struct scheme *scheme, const double r[], double z[], double tolerance)
{
    const struct tpfa *self = (struct tpfa *)scheme;
    int iterations = spd_solve(scheme->pressure_solver, r, z, tolerance);
    for (int i = 0; i < scheme->halo->size && scheme->problem->viscosity.beta != 0; i++)
        z[i] *= self->viscosity[i];
    scheme_precondition_multipliers(scheme, r, z);
    return iterations;
}

static void extract_fluxes(const struct tpfa *self, const double x[], double flux[])
{
    const struct problem *problem = self->scheme.problem;
    const struct mesh *mesh = problem->mesh;
    const struct connections *connections = &self->connections;
    int first_cell = self->scheme.map.first_cell;
    vector_zero(mesh_first_side(mesh, mesh->cell_count), flux);
    for (int c = 0; c < connections->first_perforation; c++) {
        double flow = connection_flow(connections, problem->viscosity, c, x);
        for (int end = 0; end < 2; end++) {
            int cell = connections->pairs[c][end] - first_cell;
            if (cell >= 0 && cell < mesh->cell_count)
                flux[mesh_side_of_face(mesh, cell, connections->face[c])] = end ? -flow : flow;
        }
    }
    for (int i = 0; i < problem->condition_count; i++)
        flux[condition_side(problem, &problem->conditions[i])] += problem->conditions[i].outflow;
}

static void extract(struct scheme *scheme, const double x[], struct solution *solution)
{
    const struct tpfa *self = (struct tpfa *)scheme;
    const struct problem *problem = scheme->problem;
    int cell_count = problem->mesh->cell_count;
    vector_copy(problem_global_count(problem), solution->globals, x);
    vector_copy(cell_count, solution->potential, x + scheme->map.first_cell);
    memcpy(solution->active_set, scheme->active_set, cell_count);
    extract_fluxes(self, x, solution->flux);
    forcing_balance(&scheme->forcing, problem, x, solution);
    if (!scheme->bounded)
        return;

    /* A cell that a source holds keeps that potential, even beyond a bound that the job sets. */
    solution_project(problem, solution);
    for (int cell = 0; cell < cell_count && scheme->forcing.cell_holder; cell++)
        if (scheme->forcing.cell_holder[cell] >= 0)
            solution->potential[cell] = x[scheme->map.first_cell + cell];
}

static void destroy(struct scheme *scheme)
{
    struct tpfa *self = (struct tpfa *)scheme;
    scheme_clear(scheme);
    connections_clear(&self->connections);
    free(self->slopes);
    free(self->unit_conductance);
    free(self->viscosity);
    free(self->diagonal);
    free(self->is_fixed);
    free(self);
}

struct scheme *tpfa_scheme_create(const struct problem *problem, enum linear_method linear)
{
    static const struct scheme_calls calls = {.pose = pose,
                                              .evaluate = evaluate,
                                              .linearize = linearize,
                                              .multiply = multiply,
                                              .precondition = precondition,
                                              .extract = extract,
                                              .destroy = destroy,
                                              .has_exact_preconditioner = true};
    assert(!problem->is_nodal);
    struct tpfa *self = NEW(struct tpfa, 1);
    struct scheme *scheme = &self->scheme;
    int *face_unknowns = NEW(int, problem->mesh->faces.count);
    scheme_init(scheme, &calls, problem, dof_map_on_cells(problem, face_unknowns));
    scheme_allocate_state(scheme, scheme->map.halo, 1);
    self->connections = connections_create(problem, &scheme->map, face_unknowns);
    free(face_unknowns);

    int size = scheme->halo->size;
    if (problem->viscosity.beta != 0) {
        self->slopes = memory_new(self->connections.count, sizeof *self->slopes);
        self->viscosity = NEW(double, size);
    }
    self->unit_conductance = NEW(double, size);
    self->diagonal = NEW(double, size);
    self->is_fixed = NEW(bool, size);

    self->matrix = (struct two_point_matrix){.halo = scheme->halo,
                                             .first_cell = scheme->map.first_cell,
                                             .cell_count = problem->mesh->cell_count,
                                             .count = self->connections.count,
                                             .pairs = (const int(*)[2])self->connections.pairs,
                                             .conductance = self->connections.conductance,
                                             .diagonal = self->diagonal,
                                             .is_fixed = self->is_fixed};
    struct spd_options options = scheme_solver_options(scheme, linear);
    scheme->pressure_solver = spd_create_two_point(&self->matrix, &options);
    return scheme;
}
