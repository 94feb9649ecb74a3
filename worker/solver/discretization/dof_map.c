/* The elements of a pressure system, and the law of a perforation. */
#include "discretization/dof_map.h"

#include "base/memory.h"

static int compare_perforations(const void *left, const void *right)
{
    const struct perforation *a = left, *b = right;
    return a->cell != b->cell ? a->cell - b->cell : a->well - b->well;
}

static void list_unknowns(struct dof_map *dof_map, const struct problem *problem)
{
    int corners = problem->dim + 1, cells = problem->subdomain->mesh.cell_count, next = 0, p = 0;
    dof_map->start = NEW(int, cells + 1);
    dof_map->unknowns =
        memory_new((size_t)cells * corners + dof_map->perforation_count, sizeof(int));
    for (int c = 0; c < cells; dof_map->start[++c] = next) {
        for (int k = 0; k < corners; k++)
            dof_map->unknowns[next++] =
                problem_global_count(problem) + dof_map->entities[c * corners + k];
        for (; p < dof_map->perforation_count && dof_map->perforations[p].cell == c; p++) {
            int well = dof_map->perforations[p].well;
            dof_map->unknowns[next++] = problem->wells[well].is_pressure ? -1 : well;
        }
    }
    for (int f = 0; f < problem->condition_count && problem->formulation == FORMULATION_RT0; f++) {
        const struct condition *face = &problem->conditions[f];
        if (face->is_pressure)
            dof_map->unknowns[dof_map->start[face->cell] + face->corner] = -1;
    }
}

static void choose_anchors(struct dof_map *dof_map, const struct problem *problem)
{
    const struct subdomain *subdomain = problem->subdomain;
    double *last = NEW(double, problem->component_count);
    dof_map->anchor = NEW(int, problem->component_count);
    FOR_LABELS (component_label, label, &subdomain->labels, LABEL_COMPONENT)
        last[label->closed] = max(last[label->closed], subdomain->cell_id[label->cell]);
    comm_max(problem->comm, last, problem->component_count);
    for (int p = 0; p < problem->component_count; p++)
        dof_map->anchor[p] = -1;
    FOR_LABELS (component_label, label, &subdomain->labels, LABEL_COMPONENT)
        if (last[label->closed] == subdomain->cell_id[label->cell])
            dof_map->anchor[label->closed] = label->cell;
    free(last);
}

struct dof_map dof_map_create(const struct problem *problem)
{
    const struct subdomain *subdomain = problem->subdomain;
    bool on_faces = problem->formulation == FORMULATION_RT0;
    struct dof_map dof_map = {.entities = on_faces ? subdomain->cell_faces : subdomain->mesh.cells};
    dof_map.halo = halo_create(problem->comm, problem_global_count(problem),
                               on_faces ? subdomain->face_count : subdomain->mesh.node_count, 1,
                               on_faces ? &subdomain->face_ghosts : &subdomain->node_ghosts);
    dof_map.perforations = NEW(struct perforation, subdomain->labels.of[LABEL_PERFORATION].count);
    FOR_LABELS (perforation, label, &subdomain->labels, LABEL_PERFORATION)
        dof_map.perforations[dof_map.perforation_count++] = *label;
    qsort(dof_map.perforations, dof_map.perforation_count, sizeof *dof_map.perforations,
          compare_perforations);
    list_unknowns(&dof_map, problem);
    choose_anchors(&dof_map, problem);
    return dof_map;
}

void dof_map_clear(struct dof_map *dof_map)
{
    halo_destroy(dof_map->halo);
    free(dof_map->start);
    free(dof_map->unknowns);
    free(dof_map->perforations);
    free(dof_map->anchor);
}

struct inflow perforation_inflow(const struct problem *problem,
                                 const struct perforation *perforation, double well,
                                 double permeability, double hydrostatic_offset)
{
    double conductance = perforation->index * problem->fluidity;
    return (struct inflow){
        conductance * viscosity_rise(problem->viscosity, permeability + hydrostatic_offset,
                                     well + hydrostatic_offset),
        conductance / viscosity_at(problem->viscosity, well + hydrostatic_offset),
        -conductance / viscosity_at(problem->viscosity, permeability + hydrostatic_offset)};
}

void dof_map_subtract_given(const struct problem *problem, double rows[])
{
    for (int w = 0; w < problem->well_count; w++)
        rows[w] = problem->wells[w].is_pressure ? 0 : rows[w] - problem->wells[w].value;
    for (int p = 0; p < problem->component_count; p++)
        rows[problem->well_count + p] -= problem->closed[p].potential;
}
