/* What the schemes of all the formulations have in common. */
#include "discretization/scheme.h"

#include "base/memory.h"
#include "discretization/switching.h"

void scheme_init(struct scheme *scheme, const struct scheme_calls *calls,
                 const struct problem *problem, struct dof_map map)
{
    *scheme = (struct scheme){.calls = calls, .problem = problem, .map = map};
    scheme->forcing = forcing_create(problem, &scheme->map);
    switching_start(&scheme->forcing, problem);

    scheme->mobility_in_matrix = NEW(float, problem->mesh->cell_count);
    for (int cell = 0; cell < problem->mesh->cell_count; cell++)
        scheme->mobility_in_matrix[cell] = 1;
}

void scheme_allocate_state(struct scheme *scheme, const struct halo *halo, int block)
{
    int globals = problem_global_count(scheme->problem);
    assert(halo->size == globals + (scheme->map.halo->size - globals) * block);
    scheme->halo = halo;
    scheme->block = block;
    scheme->scale = NEW(double, halo->size);
    scheme->conductance = NEW(double, scheme->map.halo->size);
    scheme->active_set = NEW(signed char, scheme->problem->pressure_count);
}

void scheme_clear(struct scheme *scheme)
{
    spd_destroy(scheme->pressure_solver);
    forcing_clear(&scheme->forcing);
    dof_map_clear(&scheme->map);
    free(scheme->mobility_in_matrix);
    free(scheme->scale);
    free(scheme->conductance);
    free(scheme->active_set);
}

struct spd_options scheme_solver_options(const struct scheme *scheme, enum linear_method method)
{
    const struct problem *problem = scheme->problem;
    return (struct spd_options){.method = method,
                                .dim = problem->dim,
                                .anisotropy = problem->anisotropy,
                                .heterogeneity = problem->heterogeneity,
                                .common = problem_global_count(problem),
                                .memory_limit = problem->memory_limit};
}

struct elements scheme_elements(const struct scheme *scheme,
                                void (*matrix)(const void *context, int cell, double *values))
{
    const struct dof_map *map = &scheme->map;
    bool is_small = map->max_element_size <= MAX_ELEMENT_SIZE;
    return (struct elements){.halo = map->halo,
                             .count = scheme->problem->mesh->cell_count,
                             .start = map->element_start,
                             .unknowns = map->element_unknowns,
                             .matrix = matrix,
                             .context = scheme,
                             .max_size = is_small ? 0 : map->max_element_size};
}

void scheme_pose(struct scheme *scheme, const struct problem *problem, double x[])
{
    assert(problem->subdomain == scheme->problem->subdomain);
    scheme->problem = problem;
    forcing_update(&scheme->forcing, problem);
    forcing_impose(&scheme->forcing, problem, x);
    if (scheme->calls->pose)
        scheme->calls->pose(scheme, x);

    /* Two ranks may round the value on a face that they share differently. */
    halo_copy(scheme->halo, x);
}

static double rest_potential(const struct problem *problem, const double cell_potentials[],
                             int cell)
{
    if (cell_potentials)
        return cell_potentials[cell];
    int component = problem->cell_component ? problem->cell_component[cell] : -1;
    return component >= 0 ? problem->components[component].potential : 0;
}

void scheme_fill(const struct scheme *scheme, const double cell_potentials[], double x[])
{
    const struct problem *problem = scheme->problem;
    const struct mesh *mesh = problem->mesh;
    const struct dof_map *map = &scheme->map;
    vector_zero(scheme->halo->size, x);
    if (!cell_potentials && !problem->cell_component)
        return;

    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double potential = rest_potential(problem, cell_potentials, cell);
        if (!map->cell_unknowns) {
            x[map->first_cell + cell] = potential;
            continue;
        }
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++)
            x[scheme_potential_index(scheme, map->cell_unknowns[side])] = potential;
    }
    for (int p = 0; p < map->perforation_count; p++)
        x[map->perforations[p].well] =
            rest_potential(problem, cell_potentials, map->perforations[p].cell);
    halo_copy(scheme->halo, x);
}

bool scheme_switch(struct scheme *scheme, double x[], double error)
{
    const struct problem *problem = scheme->problem;
    if (!scheme->forcing.can_switch)
        return false;
    struct solution *solution = solution_create(problem);
    scheme->calls->extract(scheme, x, solution);

    double range = problem->range.span;
    for (int dof = 0; dof < problem->pressure_count; dof++)
        range = max(range, fabs(solution->potential[dof]));
    range = comm_max_of(problem->comm, range);

    /* Newton's method leaves rows of a negligible size unsolved, and their errors add up. */
    double least_slack = 1e6 * NEGLIGIBLE_POTENTIAL;
    struct switching_slack slack = {.potential = max(error * range, least_slack),
                                    .flow = error * scheme->flow};
    bool has_changed = switching_review(&scheme->forcing, problem, solution, slack);
    solution_destroy(solution);
    if (has_changed)
        scheme_pose(scheme, problem, x);
    return has_changed;
}

void scheme_update_matrix(struct scheme *scheme)
{
    spd_update(scheme->pressure_solver, scheme->forcing.cell_changed);
    memset(scheme->forcing.cell_changed, false, scheme->problem->mesh->cell_count);
}

void scheme_decouple_fixed(const struct scheme *scheme, int cell, double values[])
{
    const struct dof_map *map = &scheme->map;
    const int *unknowns = map->element_unknowns + map->element_start[cell];
    int size = map->element_start[cell + 1] - map->element_start[cell];
    for (int i = 0; i < size; i++) {
        if (unknowns[i] < 0 || !scheme->forcing.is_fixed[unknowns[i]])
            continue;
        for (int j = 0; j < size; j++)
            if (j != i)
                values[i * size + j] = values[j * size + i] = 0;
    }
}

void scheme_finish_globals(struct scheme *scheme, double residual[])
{
    const struct problem *problem = scheme->problem;
    forcing_finish_globals(&scheme->forcing, problem, residual);
    for (int c = 0; c < problem->control_count; c++)
        scheme->scale[c] = scale_of_conductance(scheme->conductance[c]);
    for (int c = 0; c < problem->component_count; c++)
        scheme->scale[problem->control_count + c] = 1;
}

void scheme_precondition_multipliers(const struct scheme *scheme, const double r[], double z[])
{
    const struct problem *problem = scheme->problem;
    if (problem->component_count == 0)
        return;

    /* The source that would raise the grounded component's mean by its row. */
    double *multipliers = z + problem->control_count;
    for (int c = 0; c < problem->component_count; c++) {
        int anchor = scheme->map.anchor[c];
        multipliers[c] = 0;
        if (anchor < 0)
            continue;
        int unknown = dof_map_unknown_near(&scheme->map, problem->mesh, anchor);
        multipliers[c] = r[problem->control_count + c] * scheme->conductance[unknown] /
                         problem->components[c].weight;
    }
    comm_sum(problem->comm, multipliers, problem->component_count);
}
