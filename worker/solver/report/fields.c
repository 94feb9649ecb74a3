/* From the ranks' solutions to whole arrays in world axes. */
#include "report/fields.h"

#include "base/memory.h"
#include "report/stage.h"

void fields_add(struct fields *fields, struct vtu_array array)
{
    assert(fields->count < MAX_FIELDS && !fields_find(fields, array.name));
    fields->is_alias[fields->count] = false;
    fields->arrays[fields->count++] = array;
}

const struct vtu_array *fields_find(const struct fields *fields, const char *name)
{
    for (int a = 0; a < fields->count; a++)
        if (strcmp(fields->arrays[a].name, name) == 0)
            return &fields->arrays[a];
    return NULL;
}

void fields_clear(struct fields *fields)
{
    for (int a = 0; a < fields->count; a++)
        if (!fields->is_alias[a])
            free((void *)fields->arrays[a].values);
    fields->count = 0;
}

/* Gives an array a second name, if there is such an array. */
static void add_alias(struct fields *fields, const char *name, const char *original)
{
    const struct vtu_array *found = fields_find(fields, original);
    if (!found)
        return;
    struct vtu_array array = *found;
    array.name = name;
    fields_add(fields, array);
    fields->is_alias[fields->count - 1] = true;
}

/* Gathers this rank's rows, which are by node or by cell. */
static void gather(struct fields *fields, const struct field_source *source, const char *name,
                   bool on_nodes, int components, const double rows[])
{
    const struct subdomain *subdomain = source->problem->subdomain;
    double *whole = NULL;
    if (source->model) {
        const struct mesh *mesh = source->model->mesh;
        size_t count = on_nodes ? mesh->node_count : mesh->cell_count;
        whole = memory_new(count * components, sizeof *whole);
        fields_add(fields, (struct vtu_array){.name = name,
                                              .type = VTU_FLOAT64,
                                              .on_nodes = on_nodes,
                                              .components = components,
                                              .values = whole});
    }
    comm_gather(source->problem->comm, rows, on_nodes ? subdomain->node_id : subdomain->cell_id,
                on_nodes ? subdomain->mesh.node_count : subdomain->mesh.cell_count,
                components * sizeof *rows, whole);
}

/* By node: the mean thickness of its cells. The caller frees the array. */
static double *nodal_thickness(const struct problem *problem)
{
    size_t node_count = problem->mesh->node_count;
    double *sums = NEW(double, 2 * node_count); /* The thicknesses, and their number. */
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        int nodes[4], count = problem_cell_dofs(problem, cell, nodes);
        for (int k = 0; k < count; k++) {
            sums[2 * (size_t)nodes[k]] += problem_thickness(problem, cell);
            sums[2 * (size_t)nodes[k] + 1]++;
        }
    }
    struct halo *halo =
        halo_create(problem->comm, 0, (int)node_count, 2, &problem->subdomain->node_ghosts);
    halo_add(halo, sums);
    halo_destroy(halo);
    for (size_t node = 0; node < node_count; node++)
        sums[node] = sums[2 * node] / sums[2 * node + 1];
    return sums;
}

static void fill_velocities(const struct field_source *source, const struct solution *solution,
                            double rows[])
{
    const struct problem *problem = source->problem;
    double *thickness = problem->is_nodal ? nodal_thickness(problem) : NULL;
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        double velocity[3] = {0}, centroid[3];
        if (thickness) {
            vector_scale(problem->dim, velocity, 1 / thickness[dof],
                         solution->velocity + dof * problem->dim);
        } else {
            mesh_cell_centroid(problem->mesh, dof, centroid);
            source->discretization->value_at(problem, solution, dof, centroid, velocity);
        }
        for (int d = 0; d < 3; d++)
            rows[3 * (size_t)dof + problem->mesh->axes[d]] = velocity[d];
    }
    free(thickness);
}

struct flow_names {
    const char *pressure, *velocity, *face_flux;
};

static const struct flow_names FINAL = {"pressure", "velocity", "face_flux"};
static const struct flow_names UNCONSTRAINED = {"pressure_unconstrained", "velocity_unconstrained",
                                                "face_flux_unconstrained"};

/* `rows` is room for three values for each pressure DOF. */
static void gather_flow(struct fields *fields, const struct field_source *source,
                        const struct solution *solution, struct flow_names names, double rows[])
{
    const struct problem *problem = source->problem;
    for (int dof = 0; dof < problem->pressure_count; dof++)
        rows[dof] = solution_dof_pressure(problem, solution, dof);
    gather(fields, source, names.pressure, problem->is_nodal, 1, rows);
    fill_velocities(source, solution, rows);
    gather(fields, source, names.velocity, problem->is_nodal, 3, rows);
    if (solution->flux && mesh_is_simplicial(problem->mesh))
        gather(fields, source, names.face_flux, false, problem->dim + 1, solution->flux);
}

static void gather_heads(struct fields *fields, const struct field_source *source,
                         const struct solution *solution, double rows[])
{
    const struct problem *problem = source->problem;
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        double point[3], pressure = solution_dof_pressure(problem, solution, dof);
        problem_dof_point(problem, dof, point);
        rows[dof] = job_pressure_to_head(&problem->head_scale, pressure, point);
    }
    gather(fields, source, "head", problem->is_nodal, 1, rows);
}

void fields_gather_solution(struct fields *fields, const struct field_source *source,
                            const struct solution *unconstrained, const struct solution *final)
{
    assert(final);
    const struct problem *problem = source->problem;
    double *rows = NEW(double, 3 * (size_t)problem->pressure_count);
    gather_flow(fields, source, final, FINAL, rows);
    if (source->job->uses_heads)
        gather_heads(fields, source, final, rows);

    if (unconstrained == final) {
        add_alias(fields, UNCONSTRAINED.pressure, FINAL.pressure);
        add_alias(fields, UNCONSTRAINED.velocity, FINAL.velocity);
        add_alias(fields, UNCONSTRAINED.face_flux, FINAL.face_flux);
    } else if (unconstrained) {
        gather_flow(fields, source, unconstrained, UNCONSTRAINED, rows);
    }
    if (unconstrained) {
        for (int dof = 0; dof < problem->pressure_count; dof++)
            rows[dof] =
                stage_violation(problem, dof, solution_dof_pressure(problem, unconstrained, dof));
        gather(fields, source, "violation", problem->is_nodal, 1, rows);
    }
    gather(fields, source, "mass_defect", problem->is_nodal, 1, final->defect);
    free(rows);
}

static void gather_permeability(struct fields *fields, const struct field_source *source)
{
    const struct problem *problem = source->problem;
    const struct mesh *mesh = problem->mesh;
    double *rows = NEW(double, 6 * (size_t)mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        struct matrix local = problem_mean_permeability(problem, cell), world = {0};
        double thickness = problem_thickness(problem, cell);
        for (int a = 0; a < mesh->dimension; a++)
            for (int b = 0; b < mesh->dimension; b++)
                world.at[mesh->axes[a]][mesh->axes[b]] = local.at[a][b] / thickness;
        for (int d = 0; d < 3; d++) {
            rows[6 * (size_t)cell + d] = world.at[d][d];
            rows[6 * (size_t)cell + 3 + d] = world.at[d][(d + 1) % 3];
        }
    }
    gather(fields, source, "permeability", false, 6, rows);
    free(rows);
}

/* A region goes by its number in the file, or else by its place among the regions, from 1. Where
 * regions overlap, the last one counts. */
static int *number_regions(const struct mesh *mesh)
{
    int *regions = NEW(int, mesh->cell_count);
    int position = 0;
    for (int g = 0; g < mesh->group_count; g++) {
        const struct mesh_group *group = &mesh->groups[g];
        if (group->dimension != mesh->dimension)
            continue;
        position++;
        int number = group->tag || !group->name ? group->tag : position;
        for (int m = 0; m < group->count; m++)
            regions[group->members[m]] = number;
    }
    return regions;
}

static void add_by_cell(struct fields *fields, const char *name, enum vtu_type type, void *values)
{
    fields_add(fields,
               (struct vtu_array){.name = name, .type = type, .components = 1, .values = values});
}

void fields_gather_model(struct fields *fields, const struct field_source *source)
{
    gather_permeability(fields, source);
    if (!source->model)
        return;

    const struct mesh *mesh = source->model->mesh;
    for (int p = 0; p < CELL_PROPERTY_COUNT; p++)
        if (source->model->values[p] && cell_properties[p].components == 1)
            add_by_cell(fields, cell_properties[p].name, VTU_FLOAT64,
                        memory_copy(source->model->values[p], mesh->cell_count, sizeof(double)));

    int *source_cells = NEW(int, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        source_cells[cell] = mesh_source_cell(mesh, cell);
    add_by_cell(fields, "region", VTU_INT32, number_regions(mesh));
    add_by_cell(fields, "source_cell", VTU_INT32, source_cells);
}
