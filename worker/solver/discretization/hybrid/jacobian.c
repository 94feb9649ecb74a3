/* The Jacobian of a hybrid method, and the symmetric matrix that preconditions it. The terms are
 * those of hybrid/cell.h and hybrid/residual.c. */
#include "discretization/hybrid/hybrid.h"

/* One cell's part of the Jacobian times v. A change v of its faces and wells moves its potential by
 *
 *     dp = compliance (mobility conductance sum_j weight_j v_j + sum over wells of by_well v),
 *
 * and so its flows by
 *
 *     dq_i = mobility [sum_j t_ij (v_j - v_i) + weight_i conductance (dp - sum_j weight_j v_j)]
 *            - q_i d(log viscosity)/dp dp.
 */
KERNEL void multiply_cell(const struct hybrid *self, struct cell_view cell, const double v[],
                          double changes[], double flows[], double product[])
{
    const struct problem *problem = self->scheme.problem;
    const struct perforation *perforations =
        self->scheme.map.perforations + cell.perforations.first;
    const struct inflow *inflows = self->inflows + cell.perforations.first;
    struct cell_state state = self->states[cell.index];
    for (int k = 0; k < cell.face_count; k++)
        changes[k] = v[cell.unknowns[k]];
    double mean = hybrid_cell_throughflow(cell.face_count, cell.numbers, changes, flows);

    double conductance = state.mobility * hybrid_cell_conductance(cell.numbers);
    double inflow = conductance * mean;
    for (int p = 0; p < cell.perforations.count; p++)
        inflow += inflows[p].by_well * v[perforations[p].well];
    if (problem->cell_component)
        inflow += multiplier_inflow(problem, cell.index, v);
    double rise = state.compliance * inflow;

    const double *weights = hybrid_cell_weights(cell.numbers);
    for (int k = 0; k < cell.face_count; k++) {
        double at_fixed_viscosity =
            state.mobility * flows[k] + weights[k] * conductance * (rise - mean);
        double by_viscosity = -self->flux[cell.first_side + k] * state.dlog_viscosity * rise;
        product[cell.unknowns[k]] -= at_fixed_viscosity + by_viscosity;
    }
    for (int p = 0; p < cell.perforations.count; p++) {
        int well = perforations[p].well;
        product[well] += inflows[p].by_well * v[well] + inflows[p].by_cell * rise;
    }
    if (problem->cell_component)
        add_to_component_mean(problem, cell.index, rise, product);
}

KERNEL void multiply_cells(int fixed, const struct hybrid *self, const double v[], double product[])
{
    double simplex_changes[4], simplex_flows[4];
    double *changes = fixed ? simplex_changes : self->scratch;
    double *flows = fixed ? simplex_flows : self->scratch + self->cells.max_faces;
    for (int c = 0; c < self->elements.count; c++)
        multiply_cell(self, view_cell(fixed, self, c), v, changes, flows, product);
}

HOT void hybrid_multiply(struct scheme *scheme, const double v[], double product[])
{
    const struct hybrid *self = (struct hybrid *)scheme;
    vector_zero(scheme->halo->size, product);
    FOR_CELL_SHAPE(self, multiply_cells, v, product);
    forcing_add_derivative(&scheme->forcing, scheme->problem, v, product);
    halo_add(scheme->halo, product);
    forcing_clear_fixed(&scheme->forcing, product);
}

/* The rows and columns of a cell's wells. `total` is all that the cell's potential is tied to. */
static void fill_well_entries(const struct hybrid *self, struct cell_view cell, double total,
                              double values[])
{
    const struct perforation *perforations =
        self->scheme.map.perforations + cell.perforations.first;
    double fluidity = self->scheme.problem->fluidity;
    int n = cell.face_count, size = n + cell.perforations.count;
    bool is_held = self->held_in_matrix[cell.index];

    for (int i = n; i < size; i++) {
        double to_well = perforations[i - n].index * fluidity;
        for (int j = 0; j <= i; j++) {
            double to_other = j < n ? cell.numbers[0] * cell.numbers[1 + j]
                                    : perforations[j - n].index * fluidity;
            double through_cell = is_held ? 0 : to_well * to_other / total;
            values[i * size + j] = values[j * size + i] = (i == j ? to_well : 0) - through_cell;
        }
    }
}

/* The cell's part of the Jacobian at a constant viscosity. A free potential is eliminated, which
 * leaves of the conductance only what is in series with the wells and the leakage:
 *
 *     free:  A - a a' / (conductance + wells + leakage),  with a the row sums of A
 *     held:  A
 *
 * The true Jacobian is close to the assembled matrix times diag(1 / viscosity), which is the
 * discrete form of Kirchhoff's transform. So the matrix changes only where a cell meets or leaves a
 * bound, or its forcing changes. */
KERNEL void fill_element(int fixed, const struct hybrid *self, int c, double values[])
{
    const struct scheme *scheme = &self->scheme;
    const struct forcing *forcing = &scheme->forcing;
    struct cell_view cell = view_cell(fixed, self, c);
    int n = cell.face_count, size = n + cell.perforations.count;

    /* Leakage does not depend on the viscosity, so it is divided by what multiplies it below. */
    double mobility = scheme->mobility_in_matrix[c];
    double grounded = forcing->cell_conductance ? forcing->cell_conductance[c] / mobility : 0;
    for (int p = 0; p < cell.perforations.count; p++)
        grounded +=
            scheme->map.perforations[cell.perforations.first + p].index * scheme->problem->fluidity;
    double conductance = cell.numbers[0];
    double in_series = conductance * grounded / (conductance + grounded);
    hybrid_cell_matrix(n, cell.numbers, self->held_in_matrix[c] ? conductance : in_series, size,
                       values);
    if (cell.perforations.count > 0)
        fill_well_entries(self, cell, conductance + grounded, values);

    if (dof_map_is_anchor(&scheme->map, scheme->problem, c))
        for (int k = 0; k < n; k++)
            values[k * size + k] *= 2;
    for (int i = 0; i < size * size && scheme->variable_mobility; i++)
        values[i] *= mobility;
    for (int k = 0; k < n && forcing->side_conductance; k++)
        values[k * size + k] += forcing->side_conductance[cell.first_side + k];
    if (forcing->can_switch)
        scheme_decouple_fixed(scheme, c, values);
}

HOT void hybrid_element_matrix(const void *context, int cell, double *values)
{
    const struct hybrid *self = context;
    FOR_CELL_SHAPE(self, fill_element, cell, values);
}
