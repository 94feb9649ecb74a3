/* A report's parts, and its descriptions of the mesh and the bounds. */
#include "report/report.h"

#include "base/memory.h"

void report_clear(struct report *report)
{
    stage_destroy(report->unconstrained);
    stage_destroy(report->bounded);
    fields_clear(&report->fields);
    for (int s = 0; s < report->section_count; s++)
        report->sections[s].type->destroy(report->sections[s].data);
    *report = (struct report){0};
}

void report_attach(struct report *report, const struct section_type *type, void *section)
{
    assert(report->section_count < MAX_SECTIONS && !report_section(report, type));
    report->sections[report->section_count].type = type;
    report->sections[report->section_count].data = section;
    report->section_count++;
}

void *report_section(const struct report *report, const struct section_type *type)
{
    for (int s = 0; s < report->section_count; s++)
        if (report->sections[s].type == type)
            return report->sections[s].data;
    return NULL;
}

static int count_active_source_cells(const struct mesh *mesh)
{
    if (!mesh->source_cell)
        return mesh->cell_count;
    int count = 0;
    bool *is_active = NEW(bool, mesh->source_count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        count += !is_active[mesh->source_cell[cell]];
        is_active[mesh->source_cell[cell]] = true;
    }
    free(is_active);
    return count;
}

struct mesh_report report_describe_mesh(const struct model *model,
                                        const struct discretization *discretization)
{
    const struct mesh *mesh = model->mesh;
    const double *porosity = model->values[CELL_POROSITY];
    const double *thickness = model->values[CELL_THICKNESS];
    bool is_nodal = discretization->is_nodal;
    struct mesh_report report = {.dimension = mesh->dimension,
                                 .nodes = mesh->node_count,
                                 .cells = mesh->cell_count,
                                 .source_cells = mesh->source_count,
                                 .active_cells = count_active_source_cells(mesh),
                                 .grid = {model->grid[0], model->grid[1], model->grid[2]},
                                 .pore_volume = porosity ? 0 : NAN,
                                 .is_per_metre = mesh->dimension == 2 && !thickness,
                                 .velocity_dofs =
                                     is_nodal ? (long long)mesh->node_count * mesh->dimension
                                              : mesh->faces.count,
                                 .pressure_dofs = is_nodal ? mesh->node_count : mesh->cell_count};

    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double volume = mesh_cell_volume(mesh, cell);
        report.measure += volume;
        if (porosity)
            report.pore_volume += porosity[cell] * volume * (thickness ? thickness[cell] : 1);
    }
    return report;
}

struct bounds_report report_describe_bounds(const struct problem *problem)
{
    const struct bounds *bounds = &problem->bounds;
    double lower = INFINITY, upper = -INFINITY;
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        if (isfinite(bounds->lower[dof]))
            lower = min(lower, bounds->lower[dof]);
        if (isfinite(bounds->upper[dof]))
            upper = max(upper, bounds->upper[dof]);
    }
    lower = -comm_max_of(problem->comm, -lower);
    upper = comm_max_of(problem->comm, upper);
    return (struct bounds_report){.lower = lower, .upper = upper, .reason = bounds->reason};
}
