/* The residual of a hybrid method (D. N. Arnold and F. Brezzi, Mixed and nonconforming finite
 * element methods: implementation, postprocessing and error estimates, 1985).
 *
 * Given the potentials L of its faces, a cell's mass balance is one scalar equation for its own
 * potential p. In the terms of hybrid/cell.h, with mean = sum_j weight_j L_j,
 *
 *     conductance (p - mean) = viscosity(p) (sources + wells(p) + leakage(p)).
 *
 * The variational inequality's answer is that root, clamped to the bounds, so every iterate obeys
 * them. What is left is continuity of flow on each face:
 *
 *     R(L) = (what the face's condition takes out) - (what its cells send to it) = 0.
 */
#include "discretization/hybrid/hybrid.h"

/* The inflow that depends on a cell's potential: from its wells, leaky sources and storage. Leaves
 * each perforation's in self->inflows. */
static struct inflow dependent_inflow(struct hybrid *self, int cell,
                                      struct perforation_range perforations, const double x[],
                                      double potential)
{
    const struct problem *problem = self->scheme.problem;
    const struct forcing *forcing = &self->scheme.forcing;
    struct inflow sum = {0};
    if (forcing->cell_conductance) {
        sum.rate = forcing->cell_conductance[cell] * (forcing->cell_target[cell] - potential);
        sum.by_cell = -forcing->cell_conductance[cell];
    }
    for (int p = perforations.first; p < perforations.first + perforations.count; p++) {
        const struct perforation *perforation = &self->scheme.map.perforations[p];
        self->inflows[p] = perforation_inflow(problem, perforation, x[perforation->well], potential,
                                              problem->hydrostatic_offset[cell]);
        sum.rate += self->inflows[p].rate;
        sum.by_cell += self->inflows[p].by_cell;
    }
    return sum;
}

/* Solves the balance of a cell with such an inflow, by Newton's method on
 *
 *     f(p) = conductance (p - mean) - viscosity(p) inflow(p).
 *
 * Where the viscosity's derivative would turn f' negative it is left out, so that the step still
 * goes toward the root. Returns NaN if there is none. */
static double solve_dependent_balance(struct hybrid *self, int cell,
                                      struct perforation_range perforations, const double x[],
                                      double conductance, double mean, double source)
{
    enum { MAX_STEPS = 100 };
    static const double ROUND_OFF = 1e-14; /* Some tens of roundings. */
    struct viscosity law = self->scheme.problem->viscosity;
    double offset = self->scheme.problem->hydrostatic_offset[cell];
    double potential = mean;
    for (int step = 0; step < MAX_STEPS; step++) {
        struct inflow dependent = dependent_inflow(self, cell, perforations, x, potential);
        double inflow = source + dependent.rate;
        double viscosity = viscosity_at(law, potential + offset);
        double misfit = conductance * (potential - mean) - viscosity * inflow;

        double slope_at_fixed_viscosity = conductance - viscosity * dependent.by_cell;
        double slope = slope_at_fixed_viscosity - viscosity_slope(law, viscosity) * inflow;
        double change = -misfit / (slope > 0 ? slope : slope_at_fixed_viscosity);
        potential += change;

        /* At a constant viscosity f is linear, and one step is exact. */
        double noise = ROUND_OFF * (fabs(potential) + fabs(mean) + fabs(offset));
        if (law.beta == 0 || isnan(change) || fabs(change) <= noise)
            return potential;
    }
    return NAN;
}

/* The terms of one cell's balance. */
struct cell_balance {
    double conductance, mean;
    double source;     /* The inflow that does not depend on the cell's potential. */
    double leakage;    /* The conductance of its leaky sources and its storage. */
    bool is_dependent; /* It has leakage or wells. */
};

KERNEL double balance_root(struct hybrid *self, struct cell_view cell, const double x[],
                           struct cell_balance balance)
{
    if (balance.is_dependent)
        return solve_dependent_balance(self, cell.index, cell.perforations, x, balance.conductance,
                                       balance.mean, balance.source);
    if (balance.source == 0)
        return balance.mean;

    const struct problem *problem = self->scheme.problem;
    double offset = problem->hydrostatic_offset[cell.index];
    double load = balance.source / balance.conductance;
    return viscosity_balance(problem->viscosity, balance.mean + offset, load) - offset;
}

/* Moves the potential to that of a source that holds the cell, or else to a bound that it has
 * passed. Returns whether it did either, and notes the cell's place in the active set. */
KERNEL bool hold_potential(struct scheme *scheme, int cell, double *potential)
{
    const struct problem *problem = scheme->problem;
    int holder = scheme->forcing.cell_holder ? scheme->forcing.cell_holder[cell] : -1;
    signed char side = 0;
    if (holder >= 0)
        *potential = problem->exchanges[holder].potential;
    else if (scheme->bounded)
        side = active_side(problem, cell, *potential);
    if (side != 0)
        *potential = active_bound(problem, cell, side);

    scheme->active_set[cell] = side;
    return holder >= 0 || side != 0;
}

/* Solves one cell, and writes the flows out of its faces. `potentials` is room for a value for each
 * face. Returns false if the cell has no state with a positive viscosity. */
KERNEL bool solve_cell(struct hybrid *self, struct cell_view cell, const double x[],
                       double potentials[], double flows[], struct flow_tally *tally)
{
    const struct problem *problem = self->scheme.problem;
    const struct forcing *forcing = &self->scheme.forcing;
    const double *shift = self->cells.shift;
    int c = cell.index;
    for (int k = 0; k < cell.face_count; k++)
        potentials[k] = x[cell.unknowns[k]] - (shift ? shift[cell.first_side + k] : 0);

    struct cell_balance balance = {
        .conductance = hybrid_cell_conductance(cell.numbers),
        .mean = hybrid_cell_throughflow(cell.face_count, cell.numbers, potentials, flows),
        .source = given_inflow(problem, c, x),
        .leakage = forcing->cell_conductance ? forcing->cell_conductance[c] : 0};
    balance.is_dependent = cell.perforations.count > 0 || balance.leakage > 0;
    double potential = balance_root(self, cell, x, balance);
    bool is_held = hold_potential(&self->scheme, c, &potential);

    double viscosity = viscosity_at(problem->viscosity, potential + problem->hydrostatic_offset[c]);
    double mobility = 1 / viscosity;
    double face_conductance = mobility * balance.conductance;
    struct inflow dependent = {0};
    if (balance.is_dependent)
        dependent = dependent_inflow(self, c, cell.perforations, x, potential);
    if (balance.leakage > 0)
        flow_tally_add(tally, balance.leakage * (potential - forcing->cell_target[c]));

    /* The net outflow is Darcy's, and in a cell that is not held it equals the inflow too. Each is
     * a conductance times a difference of potentials, so the lesser one has the less round-off. */
    double outflow = balance.source + dependent.rate;
    if (is_held || balance.leakage > face_conductance)
        outflow = face_conductance * (potential - balance.mean);
    const double *weights = hybrid_cell_weights(cell.numbers);
    for (int k = 0; k < cell.face_count; k++)
        flows[k] = mobility * flows[k] + weights[k] * outflow;

    /* For the Jacobian: the stiffness is d(Darcy's outflow - inflow) / dp at fixed faces. */
    double dlog_viscosity = viscosity_slope(problem->viscosity, viscosity) * mobility;
    double stiffness = face_conductance - dlog_viscosity * outflow - dependent.by_cell;
    self->states[c] = (struct cell_state){.potential = potential,
                                          .mobility = mobility,
                                          .dlog_viscosity = dlog_viscosity,
                                          .compliance = is_held ? 0 : 1 / stiffness};
    return viscosity > 0 && isfinite(potential + viscosity + outflow);
}

enum { COUNT_INVALID, COUNT_ACTIVE, COUNT_KINDS };

/* Adds the cells' flows to the rows of their faces, and their diagonals to the conductances. */
KERNEL void add_cells(int fixed, struct hybrid *self, const double x[], double residual[],
                      struct flow_tally *tally, double counts[COUNT_KINDS])
{
    const struct problem *problem = self->scheme.problem;
    double simplex_values[4], simplex_flows[4];
    double *values = fixed ? simplex_values : self->scratch;
    double *flows = fixed ? simplex_flows : self->scratch + self->cells.max_faces;
    double largest = 0;
    int invalid = 0, active = 0;

    for (int c = 0; c < problem->mesh->cell_count; c++) {
        struct cell_view cell = view_cell(fixed, self, c);
        invalid += !solve_cell(self, cell, x, values, flows, tally);
        active += self->scheme.active_set[c] != 0;

        double *diagonal = values;
        hybrid_cell_diagonal(cell.face_count, cell.numbers, diagonal);
        for (int k = 0; k < cell.face_count; k++) {
            self->flux[cell.first_side + k] = flows[k];
            residual[cell.unknowns[k]] -= flows[k];
            self->scheme.conductance[cell.unknowns[k]] += self->states[c].mobility * diagonal[k];
            largest = max(largest, fabs(flows[k]));
        }
        if (problem->cell_component)
            add_to_component_mean(problem, c, self->states[c].potential, residual);
    }
    tally->largest = largest;
    counts[COUNT_INVALID] = invalid;
    counts[COUNT_ACTIVE] = active;
}

/* A well's row is the sum of its perforations' inflows, which the cells have left. */
static void add_wells(struct hybrid *self, double residual[], struct flow_tally *tally)
{
    const struct dof_map *map = &self->scheme.map;
    for (int p = 0; p < map->perforation_count; p++) {
        int well = map->perforations[p].well;
        residual[well] += self->inflows[p].rate;
        self->scheme.conductance[well] += self->inflows[p].by_well;
        flow_tally_add(tally, -self->inflows[p].rate);
    }
}

HOT bool hybrid_evaluate(struct scheme *scheme, const double x[], double residual[])
{
    struct hybrid *self = (struct hybrid *)scheme;
    const struct problem *problem = scheme->problem;
    struct flow_tally tally = {0};
    double counts[COUNT_KINDS];
    vector_zero(scheme->halo->size, residual);
    vector_zero(scheme->halo->size, scheme->conductance);

    /* This rank's share of each row, and of its diagonal. */
    FOR_CELL_SHAPE(self, add_cells, x, residual, &tally, counts);
    forcing_add_outflows(&scheme->forcing, problem, x, residual);
    forcing_add_derivative(&scheme->forcing, problem, NULL, scheme->conductance);
    for (int i = 0; i < problem->condition_count; i++)
        flow_tally_add(&tally, self->flux[condition_side(problem, &problem->conditions[i])]);
    add_wells(self, residual, &tally);

    /* The whole rows. That of a given potential is 0. */
    halo_add(scheme->halo, residual);
    halo_add(scheme->halo, scheme->conductance);
    forcing_clear_fixed(&scheme->forcing, residual);
    for (int i = 0; i < scheme->halo->size; i++)
        scheme->scale[i] = scale_of_conductance(scheme->conductance[i]);
    scheme_finish_globals(scheme, residual);

    comm_sum(problem->comm, counts, COUNT_KINDS);
    scheme->active_count = (int)counts[COUNT_ACTIVE];
    scheme->flow = flow_tally_reduce(problem->comm, &tally);
    return counts[COUNT_INVALID] == 0;
}
