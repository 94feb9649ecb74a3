/* VMS as a semi-smooth equation, by a primal-dual active set. A node is active where the potential
 * that would zero its mass row lies beyond a bound, and that row then says that it is at the bound.
 *
 * The preconditioner is block triangular (M. Benzi, G. H. Golub and J. Liesen, Numerical solution
 * of saddle point problems, 2005): first the potentials, by vms/schur.h; then the velocities that
 * go with them, by vms/velocity.h.
 */
#include "base/memory.h"
#include "discretization/vms/schur.h"
#include "discretization/vms/vms.h"

/* The Jacobian is assembled again once any viscosity has changed by this fraction. That is the
 * least forcing term that Newton's method asks for, so the old one costs it no step. */
static const double STALE_VISCOSITY = 1e-3;

/* A node whose viscosity the clamp changes by less than this is at the kink, where the derivative
 * from either side serves. */
static const double AT_THE_KINK = 1e-4;

/* The linear law may be past its zero at a node while it is positive where it is integrated. For
 * scales and the preconditioner it is then kept above this. */
static const double LEAST_NODAL_VISCOSITY = 0.01;

static void pose(struct scheme *scheme, double x[])
{
    const struct problem *problem = scheme->problem;
    const struct vms *vms = ((struct vms_scheme *)scheme)->vms;
    vms_impose_normal_fluxes(vms, problem->dim, 1, x + problem_global_count(problem));
}

static double nodal_viscosity(const struct problem *problem, double argument)
{
    double value = viscosity_at(problem->viscosity, argument);
    return problem->viscosity.law->is_affine ? max(value, LEAST_NODAL_VISCOSITY) : value;
}

/* Scales a node's rows, and replaces its mass row if it is active. */
static void review_node(struct vms_scheme *self, int node, const double x[], double residual[])
{
    struct scheme *scheme = &self->scheme;
    const struct problem *problem = scheme->problem;
    int dim = problem->dim, unknown = problem_global_count(problem) + node;
    int row = scheme_potential_index(scheme, unknown);
    double unit = self->unit_conductance[unknown];
    double conductance = unit / nodal_viscosity(problem, self->vms->viscosity_argument[node]);

    scheme->active_set[node] = 0;
    if (scheme->bounded)
        scheme->active_set[node] = active_side(problem, node, x[row] - residual[row] / conductance);
    if (scheme->active_set[node]) {
        double bound = active_bound(problem, node, scheme->active_set[node]);
        conductance = unit / nodal_viscosity(problem, bound + problem->hydrostatic_offset[node]);
        residual[row] = conductance * (x[row] - bound);
    }

    scheme->conductance[unknown] = conductance;
    scheme->scale[row] = 1 / conductance;
    for (int d = 0; d < dim; d++)
        scheme->scale[row - dim + d] = self->velocity_scale[node * dim + d];
}

static void find_active_set(struct vms_scheme *self, const double x[], double residual[])
{
    const struct problem *problem = self->scheme.problem;
    int globals = problem_global_count(problem);
    double *is_active = self->scratch[0];
    vector_zero(globals, is_active);
    for (int node = 0; node < problem->pressure_count; node++) {
        review_node(self, node, x, residual);
        is_active[globals + node] = self->scheme.active_set[node] != 0;
    }
    self->scheme.active_count = (int)halo_dot(self->scheme.map.halo, is_active, is_active);
}

static double measure_flow(const struct vms_scheme *self, const double x[])
{
    const struct problem *problem = self->scheme.problem;
    struct flow_tally tally = {0};
    for (int i = 0; i < problem->condition_count; i++) {
        double largest;
        flow_tally_add(&tally, vms_face_outflow(problem, &problem->conditions[i], x, &largest));
        tally.largest = max(tally.largest, largest);
    }
    for (int p = 0; p < self->scheme.map.perforation_count; p++)
        flow_tally_add(&tally, -self->vms->inflows[p].rate);
    return flow_tally_reduce(problem->comm, &tally);
}

static bool evaluate(struct scheme *scheme, const double x[], double residual[])
{
    struct vms_scheme *self = (struct vms_scheme *)scheme;
    const struct problem *problem = scheme->problem;
    if (!vms_residual(self->vms, problem, scheme->bounded, x, self->rows))
        return false;
    vector_copy(scheme->halo->size, residual, self->rows);
    find_active_set(self, x, residual);

    vector_zero(problem->well_count, scheme->conductance);
    for (int p = 0; p < scheme->map.perforation_count; p++)
        scheme->conductance[scheme->map.perforations[p].well] += self->vms->inflows[p].by_well;
    comm_sum(problem->comm, scheme->conductance, problem->well_count);
    scheme_finish_globals(scheme, residual);
    scheme->flow = measure_flow(self, x);
    return true;
}

/* The relative change in a node's viscosity if its argument moved by `change`. */
static double viscosity_change(const struct vms_scheme *self, int node, double change)
{
    const struct problem *problem = self->scheme.problem;
    double viscosity = nodal_viscosity(problem, self->vms->viscosity_argument[node]);
    return fabs(viscosity_slope(problem->viscosity, viscosity) * change) / viscosity;
}

/* The relative change that the bounds' clamp makes in a node's viscosity. */
static double clamped_by(const struct vms_scheme *self, int node, const double x[])
{
    const struct problem *problem = self->scheme.problem;
    if (!self->scheme.bounded)
        return 0;
    int row = scheme_potential_index(&self->scheme, problem_global_count(problem) + node);
    double within = clamp(x[row], problem_lower(problem, node), problem_upper(problem, node));
    return x[row] == within ? 0 : viscosity_change(self, node, x[row] - within);
}

/* The column of an active node that is at its bound multiplies a step of 0, and does not matter. */
static bool is_column_stale(const struct vms_scheme *self, int node, const double x[])
{
    double drift = self->vms->viscosity_argument[node] - self->assembled[node];
    if (viscosity_change(self, node, drift) > STALE_VISCOSITY)
        return true;
    if (self->vms->is_clamped[node])
        return !self->scheme.active_set[node] && clamped_by(self, node, x) == 0;
    return clamped_by(self, node, x) > STALE_VISCOSITY;
}

static void refresh_jacobian(struct vms_scheme *self, const double x[])
{
    const struct problem *problem = self->scheme.problem;
    struct vms *vms = self->vms;
    bool is_stale = problem->viscosity.beta != self->assembled_beta;
    for (int node = 0; node < problem->pressure_count && !is_stale; node++)
        is_stale = is_column_stale(self, node, x);
    if (comm_max_of(problem->comm, is_stale) == 0)
        return;

    for (int node = 0; node < problem->pressure_count; node++)
        vms->is_clamped[node] = clamped_by(self, node, x) > AT_THE_KINK;
    vms_assemble(vms, problem, x);
    vms_velocity_update(self->velocity);
    vector_copy(problem->pressure_count, self->assembled, vms->viscosity_argument);
    self->assembled_beta = problem->viscosity.beta;
}

static void review_cells(struct vms_scheme *self)
{
    struct scheme *scheme = &self->scheme;
    const struct mesh *mesh = scheme->problem->mesh;
    int corners = mesh->dimension + 1;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        bool has_changed = false;
        double argument = 0;
        for (int k = 0; k < corners; k++) {
            int node = mesh->cells[cell * corners + k];
            has_changed |= self->active_in_matrix[node] != (scheme->active_set[node] != 0);
            argument += self->vms->viscosity_argument[node];
        }
        double mobility = scheme->variable_mobility
                              ? 1 / nodal_viscosity(scheme->problem, argument / corners)
                              : 1;
        scheme_review_cell(scheme, cell, has_changed, mobility);
    }
}

static bool linearize(struct scheme *scheme, const double x[], double step[])
{
    struct vms_scheme *self = (struct vms_scheme *)scheme;
    const struct problem *problem = scheme->problem;
    refresh_jacobian(self, x);
    review_cells(self);

    /* An active node steps straight to its bound. */
    vector_zero(scheme->halo->size, step);
    for (int node = 0; node < problem->pressure_count; node++) {
        int row = scheme_potential_index(scheme, problem_global_count(problem) + node);
        self->active_in_matrix[node] = scheme->active_set[node] != 0;
        if (scheme->active_set[node])
            step[row] = active_bound(problem, node, scheme->active_set[node]) - x[row];
    }
    scheme_update_matrix(scheme);
    return scheme->active_count > 0;
}

static void multiply(struct scheme *scheme, const double v[], double product[])
{
    const struct vms_scheme *self = (struct vms_scheme *)scheme;
    const struct problem *problem = scheme->problem;
    int globals = problem_global_count(problem), block = scheme->block;
    vms_multiply(self->vms, problem, v, product);
    forcing_clear_fixed(&scheme->forcing, product);
    for (int node = 0; node < problem->pressure_count; node++) {
        int row = globals + node * block + block - 1;
        if (scheme->active_set[node])
            product[row] = scheme->conductance[globals + node] * v[row];
    }
}

/* The stand-in gives a change of the Kirchhoff variable, and the ratio of the two conductances, the
 * viscosity, turns that into one of the potential. It is only a stand-in, so one cycle is enough.
 */
static int precondition(struct scheme *scheme, const double r[], double z[], double tolerance)
{
    (void)tolerance;
    struct vms_scheme *self = (struct vms_scheme *)scheme;
    int globals = problem_global_count(scheme->problem), block = scheme->block;
    int node_count = scheme->problem->pressure_count;
    double *rhs = self->scratch[0], *kirchhoff = self->scratch[1];
    vector_copy(globals, rhs, r);
    for (int node = 0; node < node_count; node++)
        rhs[globals + node] = scheme->active_set[node] ? 0 : r[globals + node * block + block - 1];
    int iterations = spd_solve(scheme->pressure_solver, rhs, kirchhoff, 1);

    for (int i = 0; i < globals + node_count; i++) {
        int row = i < globals ? i : globals + (i - globals) * block + block - 1;
        bool is_active = i >= globals && scheme->active_set[i - globals];
        double viscosity =
            scheme->variable_mobility ? 1 : self->unit_conductance[i] * scheme->scale[row];
        z[row] = is_active ? 0 : viscosity * kirchhoff[i];
    }
    forcing_clear_fixed(&scheme->forcing, z);
    scheme_precondition_multipliers(scheme, r, z);
    vms_velocity_solve(self->velocity, r + globals, z + globals);
    return iterations;
}

static void extract(struct scheme *scheme, const double x[], struct solution *solution)
{
    const struct vms_scheme *self = (struct vms_scheme *)scheme;
    vms_extract(self->vms, scheme->problem, &scheme->forcing, x, self->rows, solution);
    memcpy(solution->active_set, scheme->active_set, scheme->problem->pressure_count);
    if (scheme->bounded)
        solution_project(scheme->problem, solution);
}

static void destroy(struct scheme *scheme)
{
    struct vms_scheme *self = (struct vms_scheme *)scheme;
    vms_velocity_destroy(self->velocity);
    vms_destroy(self->vms);
    scheme_clear(scheme);
    free(self->rows);
    free(self->active_in_matrix);
    free(self->penalty);
    free(self->unit_conductance);
    free(self->velocity_scale);
    free(self->assembled);
    free(self->scratch[0]);
    free(self->scratch[1]);
    free(self);
}

struct scheme *vms_scheme_create(const struct problem *problem, enum linear_method linear)
{
    static const struct scheme_calls calls = {.pose = pose,
                                              .evaluate = evaluate,
                                              .linearize = linearize,
                                              .multiply = multiply,
                                              .precondition = precondition,
                                              .extract = extract,
                                              .destroy = destroy};
    size_t node_count = problem->pressure_count;
    struct vms_scheme *self = NEW(struct vms_scheme, 1);
    struct scheme *scheme = &self->scheme;
    scheme_init(scheme, &calls, problem, dof_map_on_nodes(problem));
    self->vms = vms_create(problem, &scheme->map);
    self->velocity = vms_velocity_create(self->vms, problem);
    scheme_allocate_state(scheme, self->vms->halo, problem->dim + 1);

    self->rows = NEW(double, scheme->halo->size);
    self->active_in_matrix = NEW(bool, node_count);
    self->penalty = NEW(double, node_count);
    self->unit_conductance = NEW(double, scheme->map.halo->size);
    self->velocity_scale = memory_new(node_count * problem->dim, sizeof(double));
    self->assembled = NEW(double, node_count);
    self->scratch[0] = NEW(double, scheme->map.halo->size);
    self->scratch[1] = NEW(double, scheme->map.halo->size);

    self->elements = scheme_elements(scheme, vms_schur_element);
    struct spd_options options = scheme_solver_options(scheme, linear);
    scheme->pressure_solver = spd_create(&self->elements, &options);
    vms_schur_measure(self);
    return scheme;
}
