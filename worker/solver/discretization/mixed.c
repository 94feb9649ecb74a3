/* Wells and Neumann components in the mixed equations, for either formulation. */
#include "discretization/mixed.h"

void mixed_init(struct mixed *mixed, const struct problem *problem, struct dof_map map)
{
    assert(problem->control_count == problem->well_count && problem->exchange_count == 0);
    mixed->problem = problem;
    mixed->dof_map = map;
    mixed->forcing = forcing_create(problem, &mixed->dof_map);
    assert(!mixed->forcing.can_switch);
}

void mixed_clear(struct mixed *mixed)
{
    forcing_clear(&mixed->forcing);
    dof_map_clear(&mixed->dof_map);
}

int mixed_cell_pressures(const struct mixed *mixed, int cell, int places[4])
{
    int count = problem_cell_dofs(mixed->problem, cell, places);
    for (int k = 0; k < count; k++)
        places[k] = mixed_pressure_index(mixed, places[k]);
    return count;
}

void mixed_start_globals(const struct mixed *mixed, double x[])
{
    const struct problem *problem = mixed->problem;
    for (int w = 0; w < problem->well_count; w++)
        x[w] = problem->controls[w].is_pressure ? problem->controls[w].potential : 0;
    for (int cell = 0; cell < problem->mesh->cell_count && problem->cell_component; cell++) {
        int component = problem->cell_component[cell];
        int places[4], count = mixed_cell_pressures(mixed, cell, places);
        for (int k = 0; k < count && component >= 0; k++)
            x[places[k]] = problem->components[component].potential;
    }
    halo_copy(mixed->halo, x);
}

/* The perforation's inflow is spread over the pressure DOFs as its potential is gathered. */
static void add_perforation(const struct mixed *mixed, const struct perforation *perforation,
                            struct inflow inflow, struct entries entries)
{
    int places[4], count = mixed_cell_pressures(mixed, perforation->cell, places);
    const double *weights = count == 1 ? (const double[]){1} : perforation->at;
    int well = perforation->well;
    entries.add(entries.context, well, well, inflow.by_well);
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++)
            entries.add(entries.context, places[i], places[j],
                        -weights[i] * weights[j] * inflow.by_cell);
        if (mixed->problem->controls[well].is_pressure)
            continue;
        entries.add(entries.context, places[i], well, -weights[i] * inflow.by_well);
        entries.add(entries.context, well, places[i], weights[i] * inflow.by_cell);
    }
}

static void add_multiplier(const struct mixed *mixed, int cell, struct entries entries)
{
    const struct problem *problem = mixed->problem;
    int component = problem->cell_component[cell];
    int multiplier = problem->control_count + component;
    int places[4], count = mixed_cell_pressures(mixed, cell, places);
    double weight = problem->cell_weight[cell] / count;
    for (int k = 0; k < count; k++) {
        entries.add(entries.context, places[k], multiplier, -weight);
        entries.add(entries.context, multiplier, places[k],
                    weight / problem->components[component].weight);
    }
}

void mixed_add_globals(const struct mixed *mixed, const struct inflow inflows[],
                       struct entries entries)
{
    const struct problem *problem = mixed->problem;
    for (int p = 0; p < mixed->dof_map.perforation_count; p++)
        add_perforation(mixed, &mixed->dof_map.perforations[p], inflows[p], entries);
    for (int cell = 0; cell < problem->mesh->cell_count && problem->cell_component; cell++)
        if (problem->cell_component[cell] >= 0)
            add_multiplier(mixed, cell, entries);
}
