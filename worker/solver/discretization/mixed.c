/* Wells and closed parts in the mixed equations, for either formulation. */
#include "discretization/mixed.h"

int mixed_cell_pressures(const struct mixed *mixed, int cell, int places[4])
{
    const struct problem *problem = mixed->problem;
    int count = problem->formulation == FORMULATION_RT0 ? 1 : problem->dim + 1;
    for (int k = 0; k < count; k++)
        places[k] = mixed_pressure_index(
            mixed, count == 1 ? cell : problem->subdomain->mesh.cells[cell * count + k]);
    return count;
}

void mixed_start_globals(const struct mixed *mixed, double x[])
{
    const struct problem *problem = mixed->problem;
    for (int w = 0; w < problem->well_count; w++)
        x[w] = problem->wells[w].is_pressure ? problem->wells[w].value : 0;
    FOR_LABELS (component_label, label, &problem->subdomain->labels, LABEL_COMPONENT) {
        int places[4], count = mixed_cell_pressures(mixed, label->cell, places);
        for (int k = 0; k < count; k++)
            x[places[k]] = problem->closed[label->closed].potential;
    }
    halo_copy(mixed->halo, x);
}

static void add_perforation(const struct mixed *mixed, const struct perforation *at,
                            struct inflow inflow, struct entries entries)
{
    int places[4], count = mixed_cell_pressures(mixed, at->cell, places);
    const double *share = count == 1 ? (const double[]){1} : at->at;
    entries.add(entries.context, at->well, at->well, inflow.by_well);
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++)
            entries.add(entries.context, places[i], places[j],
                        -share[i] * share[j] * inflow.by_cell);
        if (mixed->problem->wells[at->well].is_pressure)
            continue;
        entries.add(entries.context, places[i], at->well, -share[i] * inflow.by_well);
        entries.add(entries.context, at->well, places[i], share[i] * inflow.by_cell);
    }
}

void mixed_add_globals(const struct mixed *mixed, const struct inflow inflows[],
                       struct entries entries)
{
    const struct problem *problem = mixed->problem;
    for (int p = 0; p < mixed->dof_map.perforation_count; p++)
        add_perforation(mixed, &mixed->dof_map.perforations[p], inflows[p], entries);
    FOR_LABELS (component_label, label, &problem->subdomain->labels, LABEL_COMPONENT) {
        int places[4], count = mixed_cell_pressures(mixed, label->cell, places);
        int level = problem->well_count + label->closed;
        double share = simplex_get(&problem->subdomain->mesh, label->cell).volume / count;
        for (int k = 0; k < count; k++) {
            entries.add(entries.context, places[k], level, -share);
            entries.add(entries.context, level, places[k],
                        share / problem->closed[label->closed].volume);
        }
    }
}
