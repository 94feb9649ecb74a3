/* VMS as a semi-smooth equation. A node is held where the pressure that would balance it lies
 * beyond a bound, and its mass row then says that it is at that bound.
 *
 * The preconditioner is block triangular. The Schur complement of the velocities lies between one
 * half and all of the nodal stiffness matrix, plus a penalty on the pressure faces, whatever the
 * mesh and the rock; so that scalar matrix, for a viscosity of 1, stands in for it.
 */
#include "discretization/scheme.h"
#include "base/memory.h"
#include "discretization/vms/equations.h"
#include "discretization/vms/velocity.h"

static const double STIFFNESS_SHARE = 0.75;
static const double STALE_VISCOSITY = 1e-3; /* A relative change that calls for a new Jacobian. */

struct nodal {
    struct scheme scheme;
    struct vms *vms;
    struct vms_velocity *velocity;
    struct elements elements;
    double *rows; /* The last residual, before any row was replaced. */
    signed char *active_set;
    bool *active_in_matrix;

    /* For a viscosity of 1. */
    double *penalty;          /* By node: each of its cells' share. */
    double *unit_conductance; /* The diagonal of the stand-in, in the wiring's order. */
    double *velocity_scale;   /* [node][dim] */

    double *assembled, assembled_beta; /* The viscous pressures and the law of the Jacobian. */
    double *scalar[2];                 /* Room for two vectors in the wiring's order. */
};

static void impose(struct scheme *scheme, double x[])
{
    const struct problem *problem = scheme->problem;
    vms_impose_normal_fluxes(((struct nodal *)scheme)->vms, problem->dim, 1,
                             x + problem_global_count(problem));
}

/* The linear law may be past its zero at a node while it is positive where it is integrated. */
static double viscosity_near(const struct nodal *self, double pressure)
{
    struct viscosity law = self->scheme.problem->viscosity;
    double value = viscosity_at(law, pressure);
    return law.law == LAW_LINEAR ? max(value, 0.01) : value;
}

static double node_bound(const struct nodal *self, int node)
{
    const struct problem *problem = self->scheme.problem;
    return self->active_set[node] < 0 ? problem_lower(problem, node) : problem_upper(problem, node);
}

static void find_active_set(struct nodal *self, const double x[], double residual[])
{
    struct scheme *scheme = &self->scheme;
    const struct problem *problem = scheme->problem;
    int dim = problem->dim, common = problem_global_count(problem);
    double *active = self->scalar[0];
    for (int n = 0; n < problem->pressure_count; n++) {
        int at = common + n * (dim + 1) + dim;
        double conductance =
            self->unit_conductance[common + n] / viscosity_near(self, self->vms->viscous[n]);
        scheme->conductance[common + n] = conductance;
        scheme->scale[at] = 1 / conductance;
        vector_copy(dim, scheme->scale + at - dim, self->velocity_scale + n * dim);
        double wanted = x[at] - residual[at] * scheme->scale[at];
        self->active_set[n] =
            (signed char)(!scheme->bounded ? 0
                                           : (wanted > problem_upper(problem, n)) -
                                                 (wanted < problem_lower(problem, n)));
        if (self->active_set[n])
            residual[at] = conductance * (x[at] - node_bound(self, n));
        active[common + n] = self->active_set[n] != 0;
    }
    vector_zero(common, active);
    scheme->active = (int)halo_dot(scheme->dof_map.halo, active, active);
}

/* Half of all that crosses the boundary and the wells, or else the most that crosses a cell. */
static double typical_flow(const struct nodal *self, const double nodes[])
{
    const struct problem *problem = self->scheme.problem;
    const struct mesh *mesh = &problem->subdomain->mesh;
    int dim = problem->dim;
    double through = 0, greatest = 0, normal[3];
    for (int f = 0; f < problem->condition_count; f++) {
        const struct condition *face = &problem->conditions[f];
        struct simplex simplex = simplex_get(mesh, face->cell);
        double flow = 0, share = simplex_face(dim, &simplex, face->corner, normal) / dim;
        for (int k = 0; k <= dim; k++) {
            const double *u = nodes + mesh->cells[face->cell * (dim + 1) + k] * (dim + 1);
            flow += k == face->corner ? 0 : share * dot(dim, u, normal);
            greatest = max(greatest, face->area * sqrt(dot(dim, u, u)));
        }
        through += fabs(face->is_pressure ? flow : face->total) / 2;
    }
    for (int p = 0; p < self->scheme.dof_map.perforation_count; p++)
        through += fabs(self->vms->inflows[p].rate) / 2;
    return max(comm_sum_of(problem->comm, through), comm_max_of(problem->comm, greatest));
}

static bool evaluate(struct scheme *scheme, const double x[], double residual[])
{
    struct nodal *self = (struct nodal *)scheme;
    const struct problem *problem = scheme->problem;
    if (!vms_residual(self->vms, problem, scheme->bounded, x, self->rows))
        return false;
    vector_copy(scheme->halo->size, residual, self->rows);
    find_active_set(self, x, residual);
    vector_zero(problem->well_count, scheme->conductance);
    for (int p = 0; p < scheme->dof_map.perforation_count; p++)
        scheme->conductance[scheme->dof_map.perforations[p].well] += self->vms->inflows[p].by_well;
    comm_sum(problem->comm, scheme->conductance, problem->well_count);
    scheme_finish_global_rows(scheme, residual);
    scheme->flow = typical_flow(self, x + problem_global_count(problem));
    return true;
}

KERNEL void fill_matrix(int dim, const struct nodal *self, int cell, double values[])
{
    const struct problem *problem = self->scheme.problem;
    const int *nodes = problem->subdomain->mesh.cells + cell * (dim + 1);
    struct simplex simplex;
    simplex_of_cell(dim, &problem->subdomain->mesh, cell, &simplex);
    struct matrix permeability = problem_mean_permeability(problem, cell);
    int count;
    const struct perforation *perforation =
        dof_map_perforations(&self->scheme.dof_map, dim, cell, &count);
    int size = dim + 1 + count;
    vector_zero(size * size, values);
    for (int i = 0; i <= dim; i++)
        for (int j = 0; j <= i; j++)
            values[i * size + j] = values[j * size + i] =
                STIFFNESS_SHARE * problem->fluidity * simplex.volume *
                matrix_form(dim, &permeability, simplex.gradient[i], simplex.gradient[j]);
    for (int p = 0; p < count; p++) {
        double pull[MAX_ELEMENT_SIZE] = {0};
        vector_copy(dim + 1, pull, perforation[p].at);
        pull[dim + 1 + p] = -1;
        for (int i = 0; i < size; i++)
            vector_add(size, values + i * size, perforation[p].index * problem->fluidity * pull[i],
                       pull);
    }
    int closed = problem->cell_component ? problem->cell_component[cell] : -1;
    for (int k = 0; k <= dim; k++) {
        if (closed >= 0 && self->scheme.dof_map.anchor[closed] == cell)
            values[k * size + k] *= 2;
        values[k * size + k] += self->penalty[nodes[k]];
        for (int j = 0; j < size && self->active_in_matrix[nodes[k]]; j++)
            if (j != k)
                values[k * size + j] = values[j * size + k] = 0;
    }
    for (int i = 0; i < size * size && self->scheme.variable_mobility; i++)
        values[i] *= self->scheme.mobility_in_matrix[cell];
}

HOT static void element_matrix(const void *context, int cell, double *values)
{
    const struct nodal *self = context;
    FOR_DIMENSION(self->scheme.problem->dim, fill_matrix, self, cell, values);
}

static void refresh_jacobian(struct nodal *self, const double x[])
{
    const struct problem *problem = self->scheme.problem;
    double drift = problem->viscosity.beta == self->assembled_beta ? 0 : INFINITY;
    for (int n = 0; n < problem->pressure_count && drift <= STALE_VISCOSITY; n++) {
        double viscosity = viscosity_near(self, self->vms->viscous[n]);
        drift = fabs(viscosity_slope(problem->viscosity, viscosity) *
                     (self->vms->viscous[n] - self->assembled[n])) /
                viscosity;
    }
    if (comm_max_of(problem->comm, drift) <= STALE_VISCOSITY)
        return;
    vms_assemble(self->vms, problem, x);
    vms_velocity_update(self->velocity);
    vector_copy(problem->pressure_count, self->assembled, self->vms->viscous);
    self->assembled_beta = problem->viscosity.beta;
}

static bool linearize(struct scheme *scheme, const double x[], double step[])
{
    struct nodal *self = (struct nodal *)scheme;
    const struct problem *problem = scheme->problem;
    int dim = problem->dim, common = problem_global_count(problem);
    refresh_jacobian(self, x);
    for (int c = 0; c < self->elements.count; c++) {
        bool changed = false;
        double middle = 0;
        for (int k = 0; k <= dim; k++) {
            int node = scheme->dof_map.entities[c * (dim + 1) + k];
            changed |= self->active_in_matrix[node] != (self->active_set[node] != 0);
            middle += self->vms->viscous[node] / (dim + 1);
        }
        scheme_review_cell(scheme, c, changed,
                           scheme->variable_mobility ? 1 / viscosity_near(self, middle) : 1);
    }
    vector_zero(scheme->halo->size, step);
    for (int n = 0; n < problem->pressure_count; n++) {
        int at = common + n * (dim + 1) + dim;
        self->active_in_matrix[n] = self->active_set[n] != 0;
        if (self->active_set[n])
            step[at] = node_bound(self, n) - x[at];
    }
    spd_update(scheme->pressure_solver, scheme->cell_changed);
    return scheme->active > 0;
}

static void multiply(struct scheme *scheme, const double v[], double product[])
{
    struct nodal *self = (struct nodal *)scheme;
    const struct problem *problem = scheme->problem;
    int dim = problem->dim, common = problem_global_count(problem);
    vms_multiply(self->vms, problem, v, product);
    for (int n = 0, at = common + dim; n < problem->pressure_count; n++, at += dim + 1)
        if (self->active_set[n])
            product[at] = scheme->conductance[common + n] * v[at];
}

static int precondition(struct scheme *scheme, const double r[], double z[], double tolerance)
{
    (void)tolerance;
    struct nodal *self = (struct nodal *)scheme;
    const struct problem *problem = scheme->problem;
    int dim = problem->dim, common = problem_global_count(problem);
    double *rhs = self->scalar[0], *kirchhoff = self->scalar[1];
    vector_copy(common, rhs, r);
    for (int n = 0; n < problem->pressure_count; n++)
        rhs[common + n] = self->active_set[n] ? 0 : r[common + n * (dim + 1) + dim];
    int iterations = spd_solve(scheme->pressure_solver, rhs, kirchhoff, 1);
    for (int i = 0; i < scheme->dof_map.halo->size; i++) {
        int at = i < common ? i : common + (i - common) * (dim + 1) + dim;
        z[at] = kirchhoff[i] *
                (scheme->variable_mobility ? 1 : self->unit_conductance[i] * scheme->scale[at]);
        if (i >= common && self->active_set[i - common])
            z[at] = 0;
    }
    scheme_precondition_multipliers(scheme, r, z);
    vms_velocity_solve(self->velocity, r + common, z + common);
    return iterations;
}

static void extract(struct scheme *scheme, const double x[], struct solution *solution)
{
    struct nodal *self = (struct nodal *)scheme;
    vms_extract(self->vms, scheme->problem, x, self->rows, solution);
    memcpy(solution->active_set, self->active_set, scheme->problem->pressure_count);
    if (scheme->bounded)
        solution_settle(scheme->problem, solution);
}

static void destroy(struct scheme *scheme)
{
    struct nodal *self = (struct nodal *)scheme;
    vms_velocity_destroy(self->velocity);
    vms_destroy(self->vms);
    scheme_clear(scheme);
    void *arrays[] = {self->rows,
                      self->active_set,
                      self->active_in_matrix,
                      self->penalty,
                      self->assembled,
                      self->unit_conductance,
                      self->velocity_scale,
                      self->scalar[0],
                      self->scalar[1],
                      self};
    for (size_t a = 0; a < COUNT_OF(arrays); a++)
        free(arrays[a]);
}

/* What the pressure faces add to the Schur complement, with the velocities' mass lumped. */
static void find_penalty(struct nodal *self)
{
    const struct problem *problem = self->scheme.problem;
    const struct mesh *mesh = &problem->subdomain->mesh;
    int dim = problem->dim, common = problem_global_count(problem);
    double *sums = self->rows + common; /* [node]: area times normal, then its number of cells. */
    for (int i = 0; i < mesh->cell_count * (dim + 1); i++)
        sums[mesh->cells[i] * (dim + 1) + dim]++;
    for (int f = 0; f < problem->condition_count; f++) {
        const struct condition *face = &problem->conditions[f];
        struct simplex simplex = simplex_get(mesh, face->cell);
        double normal[3], share = simplex_face(dim, &simplex, face->corner, normal) / dim;
        for (int k = 0; k <= dim; k++)
            if (face->is_pressure && k != face->corner)
                vector_add(dim, sums + mesh->cells[face->cell * (dim + 1) + k] * (dim + 1), share,
                           normal);
    }
    halo_add(self->vms->halo, self->rows);
    for (int n = 0; n < mesh->node_count; n++, sums += dim + 1) {
        struct matrix inverse = vms_velocity_inverse(self->velocity, n);
        self->penalty[n] = 2.0 / (dim + 2) * matrix_form(dim, &inverse, sums, sums) / sums[dim];
    }
}

/* A velocity row is scaled to the pressure that would do as much work. */
static void find_scales(struct nodal *self)
{
    const struct problem *problem = self->scheme.problem;
    const struct dof_map *dof_map = &self->scheme.dof_map;
    int dim = problem->dim;
    for (int c = 0; c < self->elements.count; c++) {
        double values[MAX_ELEMENT_SIZE * MAX_ELEMENT_SIZE];
        int size = dof_map->start[c + 1] - dof_map->start[c];
        element_matrix(self, c, values);
        for (int k = 0; k < size; k++)
            if (dof_map->unknowns[dof_map->start[c] + k] >= 0)
                self->unit_conductance[dof_map->unknowns[dof_map->start[c] + k]] +=
                    values[k * size + k];
    }
    halo_add(dof_map->halo, self->unit_conductance);
    for (int n = 0; n < problem->pressure_count; n++) {
        struct matrix inverse = vms_velocity_inverse(self->velocity, n);
        double trace = 0;
        for (int d = 0; d < dim; d++)
            trace += inverse.at[d][d];
        for (int d = 0; d < dim; d++)
            self->velocity_scale[n * dim + d] =
                sqrt(max(inverse.at[d][d], 1e-8 * trace) /
                     self->unit_conductance[problem_global_count(problem) + n]);
    }
}

/* Assembles for a viscosity of 1, which is also the Jacobian of the first, linear solve. */
static void measure_unit_system(struct nodal *self)
{
    struct problem linear = *self->scheme.problem;
    linear.viscosity.beta = 0;
    vms_assemble(self->vms, &linear, self->rows);
    vms_velocity_update(self->velocity);
    find_penalty(self);
    find_scales(self);
}

struct scheme *scheme_vms(const struct problem *problem, enum linear_method method)
{
    static const struct scheme_calls calls = {impose,       evaluate, linearize, multiply,
                                              precondition, extract,  destroy};
    size_t nodes = problem->pressure_count;
    struct nodal *self = NEW(struct nodal, 1);
    struct scheme *scheme = &self->scheme;
    *scheme = (struct scheme){&calls, problem, .block = problem->dim + 1,
                              .dof_map = dof_map_create(problem)};
    self->vms = vms_create(problem, &scheme->dof_map);
    self->velocity = vms_velocity_create(self->vms, problem);
    scheme->halo = self->vms->halo;
    self->rows = NEW(double, scheme->halo->size);
    self->active_set = NEW(signed char, nodes);
    self->active_in_matrix = NEW(bool, nodes);
    self->penalty = NEW(double, nodes);
    self->unit_conductance = NEW(double, scheme->dof_map.halo->size);
    self->velocity_scale = NEW(double, nodes * problem->dim);
    self->assembled = NEW(double, nodes);
    for (int k = 0; k < 2; k++)
        self->scalar[k] = NEW(double, scheme->dof_map.halo->size);
    scheme_start(scheme, &self->elements, element_matrix, method);
    measure_unit_system(self);
    return scheme;
}
