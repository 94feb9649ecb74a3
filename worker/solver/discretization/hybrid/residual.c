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

/* Solves the balance of a cell with such an inflow, by Newton's method. Where the viscosity's
 * derivative would turn the slope negative it is left out. Returns NaN if there is no root. */
static double solve_dependent_balance(struct hybrid *self, int cell,
                                      struct perforation_range perforations, const double x[],
                                      double conductance, double mean, double source)
{
    enum { MAX_STEPS = 100 };
    struct viscosity law = self->scheme.problem->viscosity;
    double offset = self->scheme.problem->hydrostatic_offset[cell];
    double potential = mean;
    for (int step = 0; step < MAX_STEPS; step++) {
        struct inflow dependent = dependent_inflow(self, cell, perforations, x, potential);
        double inflow = source + dependent.rate;
        double viscosity = viscosity_at(law, potential + offset);
        double frozen_slope = conductance - viscosity * dependent.by_cell;
        double slope = frozen_slope - viscosity_slope(law, viscosity) * inflow;

        double change = (viscosity * inflow - conductance * (potential - mean)) /
                        (slope > 0 ? slope : frozen_slope);
        potential += change;
        double round_off = 1e-14 * (fabs(potential) + fabs(mean) + fabs(offset));
        if (law.beta == 0 || !(fabs(change) > round_off))
            return potential;
    }
    return NAN;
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
    double mean = hybrid_cell_throughflow(cell.face_count, cell.numbers, potentials, flows);

    /* The root of the balance. */
    double conductance = cell.numbers[0], offset = problem->hydrostatic_offset[c];
    double source = given_inflow(problem, c, x);
    double leakage = forcing->cell_conductance ? forcing->cell_conductance[c] : 0;
    bool is_dependent = cell.perforations.count > 0 || leakage > 0;
    double root = mean;
    if (is_dependent)
        root = solve_dependent_balance(self, c, cell.perforations, x, conductance, mean, source);
    else if (source != 0)
        root = viscosity_balance(problem->viscosity, mean + offset, source / conductance) - offset;

    /* The potential: that root, unless a source or a bound holds the cell. */
    int holder = forcing->cell_holder ? forcing->cell_holder[c] : -1;
    signed char side = self->scheme.bounded && holder < 0 ? active_side(problem, c, root) : 0;
    bool is_held = side != 0 || holder >= 0;
    double potential = root;
    if (is_held)
        potential = side ? active_bound(problem, c, side) : problem->exchanges[holder].potential;

    /* The net outflow, from whichever side of the balance has the lesser round-off. */
    double viscosity = viscosity_at(problem->viscosity, potential + offset);
    double mobility = 1 / viscosity;
    struct inflow dependent = {0};
    if (is_dependent)
        dependent = dependent_inflow(self, c, cell.perforations, x, potential);
    double outflow = source + dependent.rate;
    if (is_held || leakage > mobility * conductance)
        outflow = mobility * conductance * (potential - mean);
    if (leakage > 0)
        flow_tally_add(tally, leakage * (potential - forcing->cell_target[c]));
    for (int k = 0; k < cell.face_count; k++)
        flows[k] = mobility * flows[k] + cell.numbers[1 + k] * outflow;

    double dlog_viscosity = viscosity_slope(problem->viscosity, viscosity) * mobility;
    double stiffness = mobility * conductance - dlog_viscosity * outflow - dependent.by_cell;
    self->scheme.active_set[c] = side;
    self->states[c] = (struct cell_state){.potential = potential,
                                          .mobility = mobility,
                                          .dlog_viscosity = dlog_viscosity,
                                          .compliance = is_held ? 0 : 1 / stiffness};
    return viscosity > 0 && isfinite(potential + viscosity + outflow);
}

enum { COUNT_INVALID, COUNT_ACTIVE, COUNT_KINDS };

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

        hybrid_cell_diagonal(cell.face_count, cell.numbers, values);
        for (int k = 0; k < cell.face_count; k++) {
            self->flux[cell.first_side + k] = flows[k];
            residual[cell.unknowns[k]] -= flows[k];
            self->scheme.conductance[cell.unknowns[k]] += self->states[c].mobility * values[k];
            largest = max(largest, fabs(flows[k]));
        }
        if (problem->cell_component)
            add_to_component_mean(problem, c, self->states[c].potential, residual);
    }
    tally->largest = largest;
    counts[COUNT_INVALID] = invalid;
    counts[COUNT_ACTIVE] = active;
}

HOT bool hybrid_evaluate(struct scheme *scheme, const double x[], double residual[])
{
    struct hybrid *self = (struct hybrid *)scheme;
    const struct problem *problem = scheme->problem;
    struct flow_tally tally = {0};
    double counts[COUNT_KINDS];
    vector_zero(scheme->halo->size, residual);
    vector_zero(scheme->halo->size, scheme->conductance);

    FOR_CELL_SHAPE(self, add_cells, x, residual, &tally, counts);
    forcing_add_outflows(&scheme->forcing, problem, x, residual);
    forcing_add_derivative(&scheme->forcing, problem, NULL, scheme->conductance);
    for (int i = 0; i < problem->condition_count; i++)
        flow_tally_add(&tally, self->flux[condition_side(problem, &problem->conditions[i])]);
    for (int p = 0; p < scheme->map.perforation_count; p++) {
        int well = scheme->map.perforations[p].well;
        residual[well] += self->inflows[p].rate;
        scheme->conductance[well] += self->inflows[p].by_well;
        flow_tally_add(&tally, -self->inflows[p].rate);
    }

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
