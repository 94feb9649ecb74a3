/* A hybrid method as a scheme: RT0 and the mimetic method differ only in their cells' matrices. The
 * unknowns are the potentials of the faces, and never change with the active set. */
#include "base/memory.h"
#include "discretization/hybrid/hybrid.h"

KERNEL void add_unit_diagonals(int fixed, const struct hybrid *self, double sums[])
{
    for (int c = 0; c < self->elements.count; c++) {
        struct cell_view cell = view_cell(fixed, self, c);
        hybrid_cell_diagonal(cell.face_count, cell.numbers, self->scratch);
        for (int k = 0; k < cell.face_count; k++)
            sums[cell.unknowns[k]] += self->scratch[k];
    }
}

static void sum_unit_conductance(struct hybrid *self)
{
    const struct scheme *scheme = &self->scheme;
    double *sums = self->unit_conductance;
    vector_zero(scheme->halo->size, sums);
    FOR_CELL_SHAPE(self, add_unit_diagonals, sums);
    for (int p = 0; p < scheme->map.perforation_count; p++) {
        const struct perforation *perforation = &scheme->map.perforations[p];
        sums[perforation->well] += perforation->index * scheme->problem->fluidity;
    }
    forcing_add_derivative(&scheme->forcing, scheme->problem, NULL, sums);
    halo_add(scheme->halo, sums);
}

static void pose(struct scheme *scheme, double x[])
{
    (void)x;
    bool may_change = scheme->forcing.can_switch || scheme->forcing.side_conductance;
    if (comm_max_of(scheme->problem->comm, may_change) > 0)
        sum_unit_conductance((struct hybrid *)scheme);
}

static bool linearize(struct scheme *scheme, const double x[], double step[])
{
    (void)x;
    struct hybrid *self = (struct hybrid *)scheme;
    for (int c = 0; c < self->elements.count; c++) {
        bool is_held = self->states[c].compliance == 0;
        scheme_review_cell(scheme, c, is_held != self->held_in_matrix[c], self->states[c].mobility);
        self->held_in_matrix[c] = is_held;
    }
    scheme_update_matrix(scheme);
    vector_zero(scheme->halo->size, step);
    return false;
}

/* The matrix gives a change of the Kirchhoff variable. The viscosity near each face, which is the
 * ratio of its two conductances, turns that into a change of the potential. */
static int precondition(struct scheme *scheme, const double r[], double z[], double tolerance)
{
    const struct hybrid *self = (struct hybrid *)scheme;
    int iterations = spd_solve(scheme->pressure_solver, r, z, tolerance);
    for (int i = 0; i < scheme->halo->size && !scheme->variable_mobility; i++)
        z[i] *= self->unit_conductance[i] * scheme->scale[i];
    if (scheme->forcing.can_switch)
        forcing_clear_fixed(&scheme->forcing, z);
    scheme_precondition_multipliers(scheme, r, z);
    return iterations;
}

static void extract(struct scheme *scheme, const double x[], struct solution *solution)
{
    const struct hybrid *self = (struct hybrid *)scheme;
    const struct problem *problem = scheme->problem;
    int cell_count = problem->mesh->cell_count;
    vector_copy(mesh_first_side(problem->mesh, cell_count), solution->flux, self->flux);
    memcpy(solution->active_set, self->scheme.active_set, cell_count);
    for (int c = 0; c < cell_count; c++)
        solution->potential[c] = self->states[c].potential;
    vector_copy(problem_global_count(problem), solution->globals, x);
    forcing_balance(&scheme->forcing, problem, x, solution);
}

static void destroy(struct scheme *scheme)
{
    struct hybrid *self = (struct hybrid *)scheme;
    scheme_clear(scheme);
    hybrid_cells_clear(&self->cells);
    free(self->states);
    free(self->flux);
    free(self->inflows);
    free(self->held_in_matrix);
    free(self->unit_conductance);
    free(self->scratch);
    free(self);
}

/* Multigrid can pass from the faces of simplices to their nodes, which are far fewer, as long as
 * every face has an unknown of its own and no face parts the nodes' continuous functions. */
static struct spd_options solver_options(const struct scheme *scheme, enum linear_method method)
{
    const struct problem *problem = scheme->problem;
    const struct mesh *mesh = problem->mesh;
    struct spd_options options = scheme_solver_options(scheme, method);
    options.on_faces = true;
    if (mesh_is_simplicial(mesh) && problem->control_count == problem->well_count &&
        !mesh->faces.values[FACE_RESISTANCE]) {
        options.mesh = mesh;
        options.node_ghosts = &problem->subdomain->node_ghosts;
    }
    return options;
}

struct scheme *hybrid_scheme_create(const struct problem *problem, struct hybrid_cells cells,
                                    enum linear_method method)
{
    static const struct scheme_calls calls = {.pose = pose,
                                              .evaluate = hybrid_evaluate,
                                              .linearize = linearize,
                                              .multiply = hybrid_multiply,
                                              .precondition = precondition,
                                              .extract = extract,
                                              .destroy = destroy,
                                              .has_energy = true};
    const struct mesh *mesh = problem->mesh;
    assert(!problem->is_nodal && !problem->subdomain->borrows_model);
    struct hybrid *self = NEW(struct hybrid, 1);
    struct scheme *scheme = &self->scheme;
    scheme_init(scheme, &calls, problem, dof_map_on_faces(problem));
    scheme_allocate_state(scheme, scheme->map.halo, 1);

    self->cells = cells;
    hybrid_cells_add_resistance(problem, &self->cells);
    self->states = NEW(struct cell_state, mesh->cell_count);
    self->flux = NEW(double, mesh_first_side(mesh, mesh->cell_count));
    self->inflows = NEW(struct inflow, scheme->map.perforation_count);
    self->held_in_matrix = NEW(bool, mesh->cell_count);
    self->unit_conductance = NEW(double, scheme->halo->size);
    self->scratch = NEW(double, 2 * (size_t)cells.max_faces);

    self->elements = scheme_elements(scheme, hybrid_element_matrix);
    struct spd_options options = solver_options(scheme, method);
    scheme->pressure_solver = spd_create(&self->elements, &options);
    sum_unit_conductance(self);
    return scheme;
}
