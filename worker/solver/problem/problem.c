/* From a job and a part to the discrete problem. */
#include "base/memory.h"
#include "problem/evaluate.h"

#include <stdio.h>

char *point_text(const struct mesh *mesh, const double point[], char text[POINT_TEXT_SIZE])
{
    if (mesh->dimension == 2)
        snprintf(text, POINT_TEXT_SIZE, "(%.8g, %.8g)", point[0], point[1]);
    else
        snprintf(text, POINT_TEXT_SIZE, "(%.8g, %.8g, %.8g)", point[0], point[1], point[2]);
    return text;
}

int evaluate_field(const struct mesh *mesh, const struct field *field, const double point[],
                   const char *format, int index, double *value, struct error *err)
{
    double world[3];
    mesh_to_world(mesh, point, world);
    *value = field_at(field, world);
    if (isfinite(*value))
        return 0;
    char pointer[64], where[POINT_TEXT_SIZE];
    snprintf(pointer, sizeof pointer, format, index);
    return error_set(err, ERROR_INVALID, pointer,
                     "The formula has no finite value at %s. Look for a division by zero, or a "
                     "root or logarithm of a negative number.",
                     point_text(mesh, point, where));
}

void problem_dof_point(const struct problem *problem, int dof, double point[3])
{
    const struct mesh *mesh = &problem->subdomain->mesh;
    if (problem->formulation == FORMULATION_RT0) {
        simplex_centroid(mesh, dof, point);
        return;
    }
    for (int d = 0; d < 3; d++)
        point[d] = d < problem->dim ? mesh->nodes[dof * problem->dim + d] : 0;
}

/* The middle of the mesh's extent, which does not depend on how it is divided. */
static void find_centre(struct problem *problem)
{
    const struct mesh *mesh = &problem->subdomain->mesh;
    for (int d = 0; d < problem->dim; d++) {
        double reach[2] = {-INFINITY, -INFINITY};
        for (int n = 0; n < mesh->node_count; n++) {
            reach[0] = max(reach[0], mesh->nodes[n * problem->dim + d]);
            reach[1] = max(reach[1], -mesh->nodes[n * problem->dim + d]);
        }
        comm_max(problem->comm, reach, 2);
        problem->centre[d] = (reach[0] - reach[1]) / 2;
    }
}

static int choose_viscosity(struct problem *problem, const struct job *job, struct error *err)
{
    double pressure = problem_hydrostatic(problem, problem->centre);
    double value = viscosity_from_fluid(&job->fluid, pressure, &problem->viscosity);
    double high = value * viscosity_at(problem->viscosity, problem->greatest);
    problem->fluidity = 1 / value;
    if (value > 1e-100 && value < 1e100 && high > 1e-100 && high < 1e100)
        return 0;
    return error_set(err, ERROR_NO_SOLUTION, "/fluid/beta",
                     "The viscosity law gives %.3g Pa s at %.6g Pa and %.3g Pa s at %.6g Pa, which "
                     "are pressures of this model. Check beta, its unit and reference_pressure.",
                     value, pressure, high, pressure + problem->greatest);
}

static void locate_pressure_dofs(struct problem *problem)
{
    const struct mesh *mesh = &problem->subdomain->mesh;
    bool at_cells = problem->formulation == FORMULATION_RT0;
    bool weightless = dot(3, problem->weight, problem->weight) == 0;
    problem->pressure_count = at_cells ? mesh->cell_count : mesh->node_count;
    problem->hydrostatic = NEW(double, problem->pressure_count);
    problem->hydrostatic_offset = NEW(double, problem->pressure_count);
    double at_centre = problem_hydrostatic(problem, problem->centre);
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        double point[3] = {0};
        if (!weightless)
            problem_dof_point(problem, dof, point);
        problem->hydrostatic[dof] = problem_hydrostatic(problem, point);
        problem->hydrostatic_offset[dof] = problem->hydrostatic[dof] - at_centre;
    }
}

static int evaluate_all(struct problem *problem, const struct job *job, struct error *err)
{
    struct comm comm = problem->comm;
    find_centre(problem);
    if (comm_agree(comm, evaluate_permeability(problem, job, err), err) < 0 ||
        comm_agree(comm, evaluate_force(problem, job, err), err) < 0 ||
        evaluate_sources(problem, job, err) < 0 || evaluate_boundary(problem, job, err) < 0 ||
        evaluate_closed(problem, job, err) < 0 || choose_viscosity(problem, job, err) < 0)
        return -1;
    problem->anisotropy = comm_max_of(comm, problem->anisotropy);
    problem->heterogeneity = comm_sum_of(comm, problem->heterogeneity) /
                             comm_sum_of(comm, problem->subdomain->mesh.cell_count);
    problem->injects = comm_max_of(comm, problem->injects) > 0;
    problem->extracts = comm_max_of(comm, problem->extracts) > 0;
    locate_pressure_dofs(problem);
    return comm_agree(comm, evaluate_bounds(problem, job, err), err);
}

struct problem *problem_create(struct comm comm, const struct job *job,
                               const struct subdomain *subdomain, enum formulation formulation,
                               struct error *err)
{
    struct problem *problem = NEW(struct problem, 1);
    *problem = (struct problem){.comm = comm,
                                .subdomain = subdomain,
                                .dim = subdomain->mesh.dimension,
                                .formulation = formulation};
    if (evaluate_all(problem, job, err) == 0)
        return problem;
    problem_destroy(problem);
    return NULL;
}

void problem_destroy(struct problem *problem)
{
    if (!problem)
        return;
    free(problem->permeability);
    free(problem->source);
    free(problem->force);
    free(problem->conditions);
    free(problem->wells);
    free(problem->closed);
    free(problem->cell_component);
    free(problem->hydrostatic);
    free(problem->hydrostatic_offset);
    free(problem->bounds.lower);
    free(problem->bounds.upper);
    free(problem);
}
