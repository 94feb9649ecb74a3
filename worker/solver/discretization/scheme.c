/* What the RT0 and VMS schemes have in common. */
#include "discretization/scheme.h"

#include "base/memory.h"

void scheme_start(struct scheme *scheme, struct elements *elements,
                  void (*matrix)(const void *context, int cell, double *values),
                  enum linear_method method)
{
    const struct problem *problem = scheme->problem;
    const struct subdomain *subdomain = problem->subdomain;
    const struct dof_map *dof_map = &scheme->dof_map;
    *elements = (struct elements){dof_map->halo,  subdomain->mesh.cell_count,
                                  dof_map->start, dof_map->unknowns,
                                  matrix,         scheme};
    struct spd_options setting = {.method = method,
                                  .dim = problem->dim,
                                  .anisotropy = problem->anisotropy,
                                  .heterogeneity = problem->heterogeneity,
                                  .common = problem_global_count(problem)};
    if (problem->formulation == FORMULATION_RT0) {
        setting.mesh = &subdomain->mesh;
        setting.node_ghosts = &subdomain->node_ghosts;
    }
    scheme->pressure_solver = spd_create(elements, &setting);
    scheme->cell_changed = NEW(bool, elements->count);
    scheme->mobility_in_matrix = NEW(float, elements->count);
    for (int c = 0; c < elements->count; c++)
        scheme->mobility_in_matrix[c] = 1;
    scheme->scale = NEW(double, scheme->halo->size);
    scheme->conductance = NEW(double, dof_map->halo->size);
}

void scheme_clear(struct scheme *scheme)
{
    spd_destroy(scheme->pressure_solver);
    dof_map_clear(&scheme->dof_map);
    free(scheme->cell_changed);
    free(scheme->mobility_in_matrix);
    free(scheme->scale);
    free(scheme->conductance);
}

void scheme_finish_global_rows(struct scheme *scheme, double residual[])
{
    const struct problem *problem = scheme->problem;
    dof_map_subtract_given(problem, residual);
    for (int i = 0; i < problem_global_count(problem); i++)
        scheme->scale[i] = i < problem->well_count ? 1 / scheme->conductance[i] : 1;
}

void scheme_precondition_multipliers(const struct scheme *scheme, const double r[], double z[])
{
    const struct problem *problem = scheme->problem;
    if (problem->component_count == 0)
        return;
    double *sources = z + problem->well_count;
    for (int p = 0; p < problem->component_count; p++) {
        int anchor = scheme->dof_map.anchor[p];
        sources[p] =
            anchor < 0
                ? 0
                : r[problem->well_count + p] / problem->closed[p].volume *
                      scheme->conductance[scheme->dof_map.unknowns[scheme->dof_map.start[anchor]]];
    }
    comm_sum(problem->comm, sources, problem->component_count);
}
