/* RT0 hybridised: each cell's balance is solved for its own potential, and what is left is
 *
 *     R(L) = -(sum of the flows out of the cells through a face) + (its given outflow) = 0.
 *
 * The variational inequality is one scalar problem a cell, whose answer is the root of the balance
 * clamped to the bounds. So every iterate obeys them, and the unknowns never change.
 *
 * The Jacobian is close to A diag(1 / viscosity), with A the symmetric matrix for a viscosity of 1:
 * the discrete form of Kirchhoff's transform. A changes only where a cell meets or leaves a bound.
 */
#include "base/memory.h"
#include "discretization/rt0/cell.h"
#include "discretization/scheme.h"

struct cell_state {
    double potential, mobility; /* Mobility is one over the relative viscosity. */
    double dlog_viscosity;      /* d(log viscosity) / dp */
    double gain;                /* The rise of the potential per unit of inflow; 0 at a bound. */
};

struct hybrid {
    struct scheme scheme;
    struct rt0_cells cells;
    struct elements elements;
    struct cell_state *state;
    double *flows;          /* [cell][dim + 1] */
    struct inflow *inflows; /* By perforation. */
    signed char *active_set;
    bool *active_in_matrix;
    double *unit_conductance; /* The diagonal of A. */
};

static int face_unknown(const struct scheme *scheme, const struct condition *face)
{
    const struct problem *problem = scheme->problem;
    return problem_global_count(problem) +
           scheme->dof_map.entities[face->cell * (problem->dim + 1) + face->corner];
}

static void impose(struct scheme *scheme, double x[])
{
    const struct problem *problem = scheme->problem;
    for (int f = 0; f < problem->condition_count; f++) {
        const struct condition *face = &problem->conditions[f];
        if (face->is_pressure)
            x[face_unknown(scheme, face)] = face->total / face->area;
    }
}

/* Completes partial sums, and clears the rows of the potentials that are given. */
static void finish_rows(const struct scheme *scheme, double rows[])
{
    const struct problem *problem = scheme->problem;
    for (int f = 0; f < problem->condition_count; f++)
        if (problem->conditions[f].is_pressure)
            rows[face_unknown(scheme, &problem->conditions[f])] = 0;
    for (int w = 0; w < problem->well_count; w++)
        if (problem->wells[w].is_pressure)
            rows[w] = 0;
    halo_add(scheme->halo, rows);
}

/* Returns the flow from its wells into a cell at that potential, and its derivative. */
static struct inflow sum_inflows(struct hybrid *self, int cell, const double x[], double potential)
{
    const struct problem *problem = self->scheme.problem;
    int count;
    const struct perforation *perforation =
        dof_map_perforations(&self->scheme.dof_map, problem->dim, cell, &count);
    struct inflow sum = {0},
                  *each = self->inflows + (perforation - self->scheme.dof_map.perforations);
    for (int p = 0; p < count; p++) {
        each[p] = perforation_inflow(problem, &perforation[p], x[perforation[p].well], potential,
                                     problem->hydrostatic_offset[cell]);
        sum.rate += each[p].rate;
        sum.by_cell += each[p].by_cell;
    }
    return sum;
}

/* Newton's method on spread (p - mean) = viscosity(p) (source + inflow(p)). */
static double balance_with_wells(struct hybrid *self, int cell, const double x[], double spread,
                                 double mean, double source)
{
    struct viscosity law = self->scheme.problem->viscosity;
    double hydrostatic_offset = self->scheme.problem->hydrostatic_offset[cell], potential = mean;
    for (int step = 0; step < 100; step++) {
        struct inflow wells = sum_inflows(self, cell, x, potential);
        double value = viscosity_at(law, potential + hydrostatic_offset),
               load = source + wells.rate;
        double slope = spread - value * wells.by_cell - viscosity_slope(law, value) * load;
        double change = (value * load - spread * (potential - mean)) /
                        (slope > 0 ? slope : spread - value * wells.by_cell);
        potential += change;
        if (!(fabs(change) > 1e-14 * (fabs(potential) + fabs(mean) + fabs(hydrostatic_offset))))
            return potential;
    }
    return NAN;
}

/* Solves one cell, given its faces. Returns false if it has no state with a positive viscosity. */
KERNEL bool solve_cell(int dim, struct hybrid *self, int cell, const double x[], double flow[4])
{
    const struct problem *problem = self->scheme.problem;
    const double *numbers = self->cells.numbers + (size_t)cell * rt0_stride(dim);
    const double *faces = x + problem_global_count(problem);
    double face[4], spread = numbers[0], hydrostatic_offset = problem->hydrostatic_offset[cell];
    for (int k = 0; k <= dim; k++)
        face[k] = faces[self->scheme.dof_map.entities[cell * (dim + 1) + k]] -
                  (self->cells.shift ? self->cells.shift[cell * (dim + 1) + k] : 0);
    double mean = rt0_through(dim, numbers, face, flow), root = mean;
    double source = rt0_source(dim, problem, cell, x);
    int perforated;
    dof_map_perforations(&self->scheme.dof_map, dim, cell, &perforated);
    if (perforated)
        root = balance_with_wells(self, cell, x, spread, mean, source);
    else if (source != 0)
        root = viscosity_balance(problem->viscosity, mean + hydrostatic_offset, source / spread) -
               hydrostatic_offset;

    double potential = root;
    if (self->scheme.bounded)
        potential = clamp(root, problem_lower(problem, cell), problem_upper(problem, cell));
    int active_set = (root > potential) - (root < potential);
    double viscosity = viscosity_at(problem->viscosity, potential + hydrostatic_offset),
           mobility = 1 / viscosity;
    struct inflow wells = perforated ? sum_inflows(self, cell, x, potential) : (struct inflow){0};
    double outflow = active_set ? mobility * spread * (potential - mean) : source + wells.rate;
    double dlog_viscosity = viscosity_slope(problem->viscosity, viscosity) * mobility;
    double gain =
        active_set ? 0 : 1 / (mobility * spread - dlog_viscosity * outflow - wells.by_cell);
    for (int k = 0; k <= dim; k++)
        self->flows[cell * (dim + 1) + k] = flow[k] = mobility * flow[k] + numbers[1 + k] * outflow;
    self->active_set[cell] = (signed char)active_set;
    self->state[cell] = (struct cell_state){potential, mobility, dlog_viscosity, gain};
    return viscosity > 0 && isfinite(potential + viscosity + outflow);
}

enum { TALLY_INVALID, TALLY_ACTIVE, TALLY_FLOW, TALLY_COUNT };

KERNEL void sum_cells(int dim, struct hybrid *self, const double x[], double residual[],
                      double tally[TALLY_COUNT])
{
    const struct problem *problem = self->scheme.problem;
    double *faces = residual + problem_global_count(problem), greatest = 0;
    double *conductance = self->scheme.conductance + problem_global_count(problem);
    int invalid = 0, active = 0;
    for (int c = 0; c < problem->subdomain->mesh.cell_count; c++) {
        double flow[4], matrix[16];
        const double *numbers = self->cells.numbers + (size_t)c * rt0_stride(dim);
        invalid += !solve_cell(dim, self, c, x, flow);
        active += self->active_set[c] != 0;
        rt0_matrix(dim, numbers, numbers[0], 4, matrix);
        for (int k = 0; k <= dim; k++) {
            int face = self->scheme.dof_map.entities[c * (dim + 1) + k];
            faces[face] -= flow[k];
            conductance[face] += self->state[c].mobility * matrix[5 * k];
            greatest = max(greatest, fabs(flow[k]));
        }
        if (problem->cell_component)
            rt0_add_to_mean(problem, c, self->state[c].potential, residual);
    }
    memcpy(tally, (double[]){invalid, active, greatest}, TALLY_COUNT * sizeof *tally);
}

HOT static bool evaluate(struct scheme *scheme, const double x[], double residual[])
{
    struct hybrid *self = (struct hybrid *)scheme;
    const struct problem *problem = scheme->problem;
    double tally[TALLY_COUNT];
    vector_zero(scheme->halo->size, residual);
    vector_zero(scheme->halo->size, scheme->conductance);
    FOR_DIMENSION(problem->dim, sum_cells, self, x, residual, tally);
    double greatest = comm_max_of(problem->comm, tally[TALLY_FLOW]);
    tally[TALLY_FLOW] = 0;
    for (int f = 0; f < problem->condition_count; f++) {
        const struct condition *face = &problem->conditions[f];
        residual[face_unknown(scheme, face)] += face->total;
        tally[TALLY_FLOW] += fabs(self->flows[face->cell * (problem->dim + 1) + face->corner]) / 2;
    }
    for (int p = 0; p < scheme->dof_map.perforation_count; p++) {
        int well = scheme->dof_map.perforations[p].well;
        residual[well] += self->inflows[p].rate;
        scheme->conductance[well] += self->inflows[p].by_well;
        tally[TALLY_FLOW] += fabs(self->inflows[p].rate) / 2;
    }
    finish_rows(scheme, residual);
    halo_add(scheme->halo, scheme->conductance);
    for (int i = 0; i < scheme->halo->size; i++)
        scheme->scale[i] = 1 / scheme->conductance[i];
    scheme_finish_global_rows(scheme, residual);
    comm_sum(problem->comm, tally, TALLY_COUNT);
    scheme->active = (int)tally[TALLY_ACTIVE];
    scheme->flow = max(tally[TALLY_FLOW], greatest);
    return tally[TALLY_INVALID] == 0;
}

KERNEL void multiply_cell(int dim, const struct hybrid *self, int cell, const double v[],
                          double product[])
{
    const struct problem *problem = self->scheme.problem;
    const struct dof_map *dof_map = &self->scheme.dof_map;
    const double *numbers = self->cells.numbers + (size_t)cell * rt0_stride(dim);
    const int *faces = dof_map->entities + cell * (dim + 1);
    struct cell_state state = self->state[cell];
    int common = problem_global_count(problem), count;
    double face[4], flow[4], spread = state.mobility * numbers[0];
    for (int k = 0; k <= dim; k++)
        face[k] = v[common + faces[k]];
    double mean = rt0_through(dim, numbers, face, flow), inflow = spread * mean;
    const struct perforation *perforation = dof_map_perforations(dof_map, dim, cell, &count);
    const struct inflow *wells = self->inflows + (perforation - dof_map->perforations);
    for (int p = 0; p < count; p++)
        inflow += wells[p].by_well * v[perforation[p].well];
    if (problem->cell_component)
        inflow += rt0_multiplier_source(problem, cell, v);
    double rise = state.gain * inflow;
    for (int k = 0; k <= dim; k++)
        product[common + faces[k]] +=
            state.dlog_viscosity * rise * self->flows[cell * (dim + 1) + k] -
            state.mobility * flow[k] - spread * numbers[1 + k] * (rise - mean);
    for (int p = 0; p < count; p++)
        product[perforation[p].well] +=
            wells[p].by_well * v[perforation[p].well] + wells[p].by_cell * rise;
    if (problem->cell_component)
        rt0_add_to_mean(problem, cell, rise, product);
}

HOT static void multiply(struct scheme *scheme, const double v[], double product[])
{
    const struct problem *problem = scheme->problem;
    vector_zero(scheme->halo->size, product);
    for (int c = 0; c < problem->subdomain->mesh.cell_count; c++)
        FOR_DIMENSION(problem->dim, multiply_cell, (struct hybrid *)scheme, c, v, product);
    finish_rows(scheme, product);
}

/* A cell's part of A: its potential is eliminated if it is free, and fixed if it is held. */
KERNEL void fill_matrix(int dim, const struct hybrid *self, int cell, bool active_set,
                        double values[])
{
    const struct problem *problem = self->scheme.problem;
    const double *numbers = self->cells.numbers + (size_t)cell * rt0_stride(dim);
    int count;
    const struct perforation *perforation =
        dof_map_perforations(&self->scheme.dof_map, dim, cell, &count);
    int size = dim + 1 + count;
    double spread = numbers[0], pull[MAX_ELEMENT_SIZE], wells = 0;
    for (int p = 0; p < count; p++)
        wells += pull[dim + 1 + p] = perforation[p].index * problem->fluidity;
    rt0_matrix(dim, numbers, active_set ? spread : spread * wells / (spread + wells), size, values);
    for (int k = 0; k <= dim; k++)
        pull[k] = spread * numbers[1 + k];
    for (int i = dim + 1; i < size; i++)
        for (int j = 0; j <= i; j++)
            values[i * size + j] = values[j * size + i] =
                (i == j) * pull[i] - !active_set * pull[i] * pull[j] / (spread + wells);
    int closed = problem->cell_component ? problem->cell_component[cell] : -1;
    if (closed >= 0 && self->scheme.dof_map.anchor[closed] == cell)
        for (int k = 0; k <= dim; k++)
            values[k * size + k] *= 2;
    for (int i = 0; i < size * size && self->scheme.variable_mobility; i++)
        values[i] *= self->scheme.mobility_in_matrix[cell];
}

HOT static void element_matrix(const void *context, int cell, double *values)
{
    const struct hybrid *self = context;
    FOR_DIMENSION(self->scheme.problem->dim, fill_matrix, self, cell, self->active_in_matrix[cell],
                  values);
}

static bool linearize(struct scheme *scheme, const double x[], double step[])
{
    (void)x;
    struct hybrid *self = (struct hybrid *)scheme;
    for (int c = 0; c < self->elements.count; c++) {
        scheme_review_cell(scheme, c, self->active_in_matrix[c] != (self->active_set[c] != 0),
                           self->state[c].mobility);
        self->active_in_matrix[c] = self->active_set[c] != 0;
    }
    spd_update(scheme->pressure_solver, scheme->cell_changed);
    vector_zero(scheme->halo->size, step);
    return false;
}

static int precondition(struct scheme *scheme, const double r[], double z[], double tolerance)
{
    struct hybrid *self = (struct hybrid *)scheme;
    int iterations = spd_solve(scheme->pressure_solver, r, z, tolerance);
    for (int i = 0; i < scheme->halo->size && !scheme->variable_mobility; i++)
        z[i] *= self->unit_conductance[i] * scheme->scale[i];
    scheme_precondition_multipliers(scheme, r, z);
    return iterations;
}

static void extract(struct scheme *scheme, const double x[], struct solution *solution)
{
    struct hybrid *self = (struct hybrid *)scheme;
    const struct problem *problem = scheme->problem;
    int faces = problem->dim + 1;
    vector_copy((size_t)problem->pressure_count * faces, solution->velocity, self->flows);
    memcpy(solution->active_set, self->active_set, problem->pressure_count);
    for (int c = 0; c < problem->pressure_count; c++)
        solution->potential[c] = self->state[c].potential;
    vector_copy(problem_global_count(problem), solution->common, x);
    rt0_balance(problem, &scheme->dof_map, solution);
}

static void destroy(struct scheme *scheme)
{
    struct hybrid *self = (struct hybrid *)scheme;
    scheme_clear(scheme);
    rt0_cells_clear(&self->cells);
    free(self->state);
    free(self->flows);
    free(self->inflows);
    free(self->active_set);
    free(self->active_in_matrix);
    free(self->unit_conductance);
    free(self);
}

static void sum_unit_conductance(struct hybrid *self)
{
    const struct problem *problem = self->scheme.problem;
    const struct dof_map *dof_map = &self->scheme.dof_map;
    int dim = problem->dim;
    double *sum = self->unit_conductance = NEW(double, dof_map->halo->size), matrix[16];
    for (int c = 0; c < self->elements.count; c++) {
        const double *numbers = self->cells.numbers + (size_t)c * rt0_stride(dim);
        FOR_DIMENSION(dim, rt0_matrix, numbers, numbers[0], 4, matrix);
        for (int k = 0; k <= dim; k++)
            sum[problem_global_count(problem) + dof_map->entities[c * (dim + 1) + k]] +=
                matrix[5 * k];
    }
    for (int p = 0; p < dof_map->perforation_count; p++)
        sum[dof_map->perforations[p].well] += dof_map->perforations[p].index * problem->fluidity;
    halo_add(dof_map->halo, sum);
}

struct scheme *scheme_rt0(const struct problem *problem, enum linear_method method)
{
    static const struct scheme_calls calls = {impose,       evaluate, linearize, multiply,
                                              precondition, extract,  destroy};
    size_t count = problem->subdomain->mesh.cell_count;
    struct hybrid *self = NEW(struct hybrid, 1);
    struct scheme *scheme = &self->scheme;
    *scheme = (struct scheme){&calls, problem, .block = 1, .dof_map = dof_map_create(problem)};
    scheme->halo = scheme->dof_map.halo;
    self->cells = rt0_cells_create(problem);
    self->state = NEW(struct cell_state, count);
    self->flows = memory_new(count * (problem->dim + 1), sizeof(double));
    self->inflows = NEW(struct inflow, scheme->dof_map.perforation_count);
    self->active_set = NEW(signed char, count);
    self->active_in_matrix = NEW(bool, count);
    scheme_start(scheme, &self->elements, element_matrix, method);
    sum_unit_conductance(self);
    return scheme;
}
