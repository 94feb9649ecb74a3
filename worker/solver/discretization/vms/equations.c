/* The VMS residual, and the answer that it stands for. vms/cell.h has the weak form. */
#include "discretization/vms/equations.h"

#include "base/memory.h"
#include "discretization/vms/cell.h"
#include "discretization/vms/vms.h"

struct vms *vms_create(const struct problem *problem, const struct dof_map *map)
{
    const struct mesh *mesh = problem->mesh;
    size_t dim = problem->dim;
    assert(problem->is_nodal && problem->exchange_count == 0 && !problem->storage.capacity);
    struct vms *vms = NEW(struct vms, 1);
    vms->map = map;
    vms->halo = halo_create(problem->comm, problem_global_count(problem), mesh->node_count,
                            problem->dim + 1, &problem->subdomain->node_ghosts);
    vms->viscosity_argument = NEW(double, mesh->node_count);
    vms->is_clamped = NEW(bool, mesh->node_count);
    vms->inflows = NEW(struct inflow, map->perforation_count);

    vms->pattern =
        pattern_create(mesh->node_count, mesh->cell_count, NULL, problem->dim + 1, mesh->cells);
    size_t blocks = vms->pattern.start[mesh->node_count];
    vms->uu = memory_new(blocks * dim * dim, sizeof(double));
    vms->up = memory_new(blocks * dim, sizeof(double));
    vms->mass = memory_new(blocks * (dim + 1), sizeof(double));
    vms_find_normal_fluxes(vms, problem);
    return vms;
}

void vms_destroy(struct vms *vms)
{
    halo_destroy(vms->halo);
    pattern_clear(&vms->pattern);
    free(vms->normal_fluxes);
    free(vms->viscosity_argument);
    free(vms->is_clamped);
    free(vms->inflows);
    free(vms->uu);
    free(vms->up);
    free(vms->mass);
    free(vms);
}

double vms_perforation_potential(const struct problem *problem,
                                 const struct perforation *perforation, const double x[])
{
    double sum = 0;
    for (int k = 0; k <= problem->dim; k++)
        sum += perforation->at[k] * x[vms_potential_index(problem, perforation->cell, k)];
    return sum;
}

void vms_add_inflow(const struct problem *problem, const struct perforation *perforation,
                    double rate, double rows[])
{
    for (int k = 0; k <= problem->dim; k++)
        rows[vms_potential_index(problem, perforation->cell, k)] -= perforation->at[k] * rate;
    rows[perforation->well] += rate;
}

void vms_add_multipliers(const struct problem *problem, const double x[], double rows[])
{
    int corners = problem->dim + 1;
    for (int cell = 0; cell < problem->mesh->cell_count && problem->cell_component; cell++) {
        double inflow = multiplier_inflow(problem, cell, x), mean = 0;
        for (int k = 0; k < corners; k++) {
            int index = vms_potential_index(problem, cell, k);
            rows[index] -= inflow / corners;
            mean += x[index] / corners;
        }
        add_to_component_mean(problem, cell, mean, rows);
    }
}

void vms_face_normal(const struct problem *problem, const struct condition *condition,
                     double normal[3])
{
    struct simplex simplex = simplex_get(problem->mesh, condition->cell);
    simplex_face(problem->dim, &simplex, condition->face, normal);
}

double vms_face_outflow(const struct problem *problem, const struct condition *condition,
                        const double x[], double *largest)
{
    int dim = problem->dim;
    double normal[3], outflow = 0;
    vms_face_normal(problem, condition, normal);
    *largest = 0;
    for (int k = 0; k <= dim; k++) {
        const double *velocity = x + vms_potential_index(problem, condition->cell, k) - dim;
        if (k != condition->face)
            outflow += condition->area / dim * dot(dim, velocity, normal);
        *largest = max(*largest, condition->area * sqrt(dot(dim, velocity, velocity)));
    }
    return condition->law == CONDITION_FLOW ? condition->outflow : outflow;
}

/* -<p - p0, w.n> in the velocity rows, and <u.n, q> in the mass row. */
static void add_pressure_face(const struct problem *problem, const struct condition *condition,
                              const double x[], double rows[])
{
    int dim = problem->dim;
    double normal[3];
    vms_face_normal(problem, condition, normal);
    for (int i = 0; i <= dim; i++) {
        double *row = rows + vms_potential_index(problem, condition->cell, i) - dim;
        double excess = -condition->moment[i];
        for (int j = 0; j <= dim; j++) {
            const double *node = x + vms_potential_index(problem, condition->cell, j) - dim;
            double mass = vms_face_mass(dim, condition, i, j);
            excess += mass * node[dim];
            row[dim] += mass * dot(dim, node, normal);
        }
        for (int d = 0; d < dim; d++)
            row[d] -= excess * normal[d];
    }
}

static void add_faces(const struct problem *problem, const double x[], double rows[])
{
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->law == CONDITION_POTENTIAL) {
            add_pressure_face(problem, condition, x, rows);
            continue;
        }
        assert(condition->law == CONDITION_FLOW);
        for (int k = 0; k <= problem->dim; k++)
            rows[vms_potential_index(problem, condition->cell, k)] += condition->moment[k];
    }
}

static bool add_wells(struct vms *vms, const struct problem *problem, const double x[],
                      double rows[])
{
    bool is_valid = true;
    for (int p = 0; p < vms->map->perforation_count; p++) {
        const struct perforation *perforation = &vms->map->perforations[p];
        int nodes[4], count = problem_cell_dofs(problem, perforation->cell, nodes);
        double offset = 0;
        for (int k = 0; k < count; k++)
            offset += perforation->at[k] * problem->hydrostatic_offset[nodes[k]];

        double potential = vms_perforation_potential(problem, perforation, x);
        vms->inflows[p] =
            perforation_inflow(problem, perforation, x[perforation->well], potential, offset);
        is_valid &= isfinite(vms->inflows[p].rate);
        vms_add_inflow(problem, perforation, vms->inflows[p].rate, rows);
    }
    return is_valid;
}

KERNEL bool add_cells(int dim, const struct vms *vms, const struct problem *problem,
                      const double nodes[], double rows[])
{
    struct quadrature rule = quadrature_cell(dim);
    bool is_valid = true;
    for (int c = 0; c < problem->mesh->cell_count; c++) {
        struct vms_cell cell;
        vms_cell_load(dim, problem, c, nodes, vms->viscosity_argument, &cell);
        is_valid &= vms_cell_residual(dim, problem, &cell, rule, rows);
    }
    return is_valid;
}

HOT bool vms_residual(struct vms *vms, const struct problem *problem, bool bounded,
                      const double x[], double residual[])
{
    int dim = problem->dim, globals = problem_global_count(problem);
    for (int node = 0; node < problem->pressure_count; node++) {
        double potential = x[globals + node * (dim + 1) + dim];
        if (bounded)
            potential =
                clamp(potential, problem_lower(problem, node), problem_upper(problem, node));
        vms->viscosity_argument[node] = potential + problem->hydrostatic_offset[node];
    }

    vector_zero(vms->halo->size, residual);
    bool is_valid = FOR_DIMENSION(dim, add_cells, vms, problem, x + globals, residual + globals);
    add_faces(problem, x, residual);
    is_valid &= add_wells(vms, problem, x, residual);
    vms_add_multipliers(problem, x, residual);
    halo_add(vms->halo, residual);
    vms_impose_normal_fluxes(vms, dim, 0, residual + globals);
    return comm_sum_of(problem->comm, !is_valid) == 0;
}

void vms_extract(const struct vms *vms, const struct problem *problem,
                 const struct forcing *forcing, const double x[], const double residual[],
                 struct solution *solution)
{
    int dim = problem->dim, globals = problem_global_count(problem);
    vector_copy(globals, solution->globals, x);
    for (int node = 0; node < problem->pressure_count; node++) {
        int first = globals + node * (dim + 1);
        vector_copy(dim, solution->velocity + node * dim, x + first);
        solution->potential[node] = x[first + dim];
        solution->defect[node] = residual[first + dim];
    }

    for (int i = 0; i < problem->condition_count; i++) {
        double largest;
        solution->condition_outflow[i] =
            vms_face_outflow(problem, &problem->conditions[i], x, &largest);
    }
    for (int p = 0; p < vms->map->perforation_count; p++) {
        const struct perforation *perforation = &vms->map->perforations[p];
        double drop = x[perforation->well] - vms_perforation_potential(problem, perforation, x);
        solution->perforations[p] = (struct perforation_flow){.cell = perforation->cell,
                                                              .well = perforation->well,
                                                              .inflow = vms->inflows[p].rate,
                                                              .drop = drop};
    }
    forcing_sum_controls(forcing, problem, solution);
}

double vms_value_at(const struct problem *problem, const struct solution *solution, int cell,
                    const double point[3], double velocity[3])
{
    int dim = problem->dim;
    struct simplex simplex = simplex_get(problem->mesh, cell);
    double at[4], pressure = 0;
    simplex_locate(dim, &simplex, point, at);

    int nodes[4], count = problem_cell_dofs(problem, cell, nodes);
    velocity[0] = velocity[1] = velocity[2] = 0;
    for (int k = 0; k < count; k++) {
        pressure += at[k] * solution_dof_pressure(problem, solution, nodes[k]);
        vector_add(dim, velocity, at[k] / problem_thickness(problem, cell),
                   solution->velocity + nodes[k] * dim);
    }
    return pressure;
}
