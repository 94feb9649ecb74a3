/* From the ranks' solutions to whole arrays in world axes. */
#include "report/fields.h"

#include "base/memory.h"
#include "report/stage.h"

#include <assert.h>

struct gathering {
    struct fields *fields;
    const struct mesh *whole;
    const struct problem *problem;
    double *rows; /* Room for six values for each cell or site of this rank. */
};

void fields_add(struct fields *fields, struct vtu_array array)
{
    assert(fields->count < MAX_FIELDS);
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
        free((void *)fields->arrays[a].values);
    fields->count = 0;
}

static void collect(const struct gathering *g, const char *name, bool at_pressure_dofs,
                    int components, const double rows[])
{
    const struct subdomain *subdomain = g->problem->subdomain;
    bool on_nodes = at_pressure_dofs && g->problem->formulation == FORMULATION_VMS;
    double *whole = NULL;
    if (g->whole) {
        whole = NEW(double,
                    (size_t)components *(on_nodes ? g->whole->node_count : g->whole->cell_count));
        fields_add(g->fields, (struct vtu_array){name, VTU_FLOAT64, on_nodes, components, whole});
    }
    comm_gather(g->problem->comm, rows, on_nodes ? subdomain->node_id : subdomain->cell_id,
                on_nodes ? subdomain->mesh.node_count : subdomain->mesh.cell_count,
                components * sizeof *rows, whole);
}

/* The names are those of the pressure, the velocity and RT0's face flows. */
static void collect_solution(const struct gathering *g, const struct solution *solution,
                             const char *const names[3])
{
    const struct problem *problem = g->problem;
    const struct mesh *mesh = &problem->subdomain->mesh;
    int dim = problem->dim;
    for (int dof = 0; dof < problem->pressure_count; dof++)
        g->rows[dof] = solution_dof_pressure(problem, solution, dof);
    collect(g, names[0], true, 1, g->rows);
    double middle[4] = {1.0 / (dim + 1), 1.0 / (dim + 1), 1.0 / (dim + 1), 1.0 / (dim + 1)};
    for (size_t dof = 0; dof < (size_t)problem->pressure_count; dof++) {
        double velocity[3] = {0};
        if (problem->formulation == FORMULATION_RT0) {
            struct simplex simplex = simplex_get(mesh, (int)dof);
            solution_at(problem, solution, (int)dof, &simplex, middle, velocity);
        } else {
            vector_copy(dim, velocity, solution->velocity + dof * dim);
        }
        for (int d = 0; d < 3; d++)
            g->rows[3 * dof + mesh->axes[d]] = velocity[d];
    }
    collect(g, names[1], true, 3, g->rows);
    if (problem->formulation == FORMULATION_RT0)
        collect(g, names[2], false, dim + 1, solution->velocity);
}

static void collect_permeability(const struct gathering *g)
{
    const struct mesh *mesh = &g->problem->subdomain->mesh;
    for (size_t c = 0; c < (size_t)mesh->cell_count; c++) {
        struct matrix permeability = problem_mean_permeability(g->problem, (int)c), world = {0};
        for (int a = 0; a < mesh->dimension; a++)
            for (int b = 0; b < mesh->dimension; b++)
                world.at[mesh->axes[a]][mesh->axes[b]] = permeability.at[a][b];
        for (int d = 0; d < 3; d++) {
            g->rows[6 * c + d] = world.at[d][d];
            g->rows[6 * c + 3 + d] = world.at[d][(d + 1) % 3];
        }
    }
    collect(g, "permeability", false, 6, g->rows);
}

/* A region goes by its number in the file, or else by its place among the regions, from 1. Where
 * regions overlap, the last one counts. */
static void add_labels(struct fields *fields, const struct mesh *whole)
{
    int *region = NEW(int, whole->cell_count), *source = NEW(int, whole->cell_count), place = 0;
    for (const struct mesh_group *group = whole->groups; group < whole->groups + whole->group_count;
         group++) {
        if (group->dimension != whole->dimension)
            continue;
        place++;
        for (int m = 0; m < group->count; m++)
            region[group->members[m]] = group->tag || !group->name ? group->tag : place;
    }
    for (int c = 0; c < whole->cell_count; c++)
        source[c] = whole->source_cell ? whole->source_cell[c] : c;
    fields_add(fields, (struct vtu_array){"region", VTU_INT32, false, 1, region});
    fields_add(fields, (struct vtu_array){"source_cell", VTU_INT32, false, 1, source});
}

void fields_gather(struct fields *fields, const struct mesh *whole, const struct problem *problem,
                   const struct solution *unconstrained, const struct solution *final)
{
    const struct mesh *mesh = &problem->subdomain->mesh;
    struct gathering g = {fields, whole, problem,
                          NEW(double, 6 * ((size_t)mesh->cell_count + mesh->node_count))};
    collect_solution(&g, final, (const char *[]){"pressure", "velocity", "face_flux"});
    if (unconstrained) {
        collect_solution(&g, unconstrained,
                         (const char *[]){"pressure_unconstrained", "velocity_unconstrained",
                                          "face_flux_unconstrained"});
        for (int dof = 0; dof < problem->pressure_count; dof++)
            g.rows[dof] =
                stage_violation(problem, dof, solution_dof_pressure(problem, unconstrained, dof));
        collect(&g, "violation", true, 1, g.rows);
    }
    collect(&g, "mass_defect", true, 1, final->defect);
    collect_permeability(&g);
    free(g.rows);
    if (whole)
        add_labels(fields, whole);
}
