/* Evaluating the finite element fields of an answer. */
#include "discretization/solution.h"

#include "base/memory.h"

struct solution *solution_create(const struct problem *problem)
{
    size_t sites = problem->pressure_count;
    struct solution *solution = NEW(struct solution, 1);
    solution->potential = NEW(double, sites);
    solution->defect = NEW(double, sites);
    solution->active_set = NEW(signed char, sites);
    solution->velocity = memory_new(
        sites * (problem->dim + (problem->formulation == FORMULATION_RT0)), sizeof(double));
    solution->common = NEW(double, problem_global_count(problem));
    solution->well_rate = NEW(double, problem->well_count);
    return solution;
}

void solution_destroy(struct solution *solution)
{
    if (!solution)
        return;
    free(solution->potential);
    free(solution->defect);
    free(solution->active_set);
    free(solution->velocity);
    free(solution->common);
    free(solution->well_rate);
    free(solution);
}

void solution_settle(const struct problem *problem, struct solution *solution)
{
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        double lower = problem_lower(problem, dof), upper = problem_upper(problem, dof);
        double *potential = &solution->potential[dof];
        signed char active_set = solution->active_set[dof];
        *potential = active_set < 0   ? lower
                     : active_set > 0 ? upper
                                      : clamp(*potential, lower, upper);
    }
}

double solution_dof_pressure(const struct problem *problem, const struct solution *solution,
                             int dof)
{
    double potential = solution->potential[dof];
    double lower = problem->bounds.lower[dof], upper = problem->bounds.upper[dof];
    if (solution->active_set[dof])
        return solution->active_set[dof] < 0 ? lower : upper;
    bool within =
        potential >= problem_lower(problem, dof) && potential <= problem_upper(problem, dof);
    double pressure = problem->hydrostatic[dof] + potential;
    return within ? clamp(pressure, lower, upper) : pressure;
}

double solution_at(const struct problem *problem, const struct solution *solution, int cell,
                   const struct simplex *simplex, const double at[4], double velocity[3])
{
    int dim = problem->dim;
    assert(dim == 2 || dim == 3);
    velocity[0] = velocity[1] = velocity[2] = 0;
    if (problem->formulation == FORMULATION_RT0) {
        double point[3];
        simplex_point(dim, simplex, at, point);
        for (int k = 0; k <= dim; k++) {
            double factor = solution->velocity[cell * (dim + 1) + k] / (dim * simplex->volume);
            for (int d = 0; d < dim; d++)
                velocity[d] += factor * (point[d] - simplex->corner[k][d]);
        }
        return solution_dof_pressure(problem, solution, cell);
    }
    double pressure = 0;
    for (int k = 0; k <= dim; k++) {
        int node = problem->subdomain->mesh.cells[cell * (dim + 1) + k];
        pressure += at[k] * solution_dof_pressure(problem, solution, node);
        for (int d = 0; d < dim; d++)
            velocity[d] += at[k] * solution->velocity[node * dim + d];
    }
    return pressure;
}

double solution_outflow(const struct problem *problem, const struct solution *solution,
                        const struct condition *face)
{
    int dim = problem->dim;
    if (!face->is_pressure)
        return face->total;
    if (problem->formulation == FORMULATION_RT0)
        return solution->velocity[face->cell * (dim + 1) + face->corner];
    double middle[4] = {0}, velocity[3], normal[3];
    for (int k = 0; k <= dim; k++)
        middle[k] = k == face->corner ? 0 : 1.0 / dim;
    struct simplex simplex = simplex_get(&problem->subdomain->mesh, face->cell);
    solution_at(problem, solution, face->cell, &simplex, middle, velocity);
    return simplex_face(dim, &simplex, face->corner, normal) * dot(dim, velocity, normal);
}

double solution_throughflow(const struct problem *problem, const struct solution *solution)
{
    const struct mesh *mesh = &problem->subdomain->mesh;
    int dim = problem->dim;
    double sums[2] = {0}, strongest = 0; /* Out, then in. */
    for (int f = 0; f < problem->condition_count; f++) {
        double flow = solution_outflow(problem, solution, &problem->conditions[f]);
        sums[flow < 0] += fabs(flow);
    }
    for (int i = 0; problem->source && i < mesh->cell_count * (dim + 1); i++)
        sums[problem->source[i] > 0] += fabs(problem->source[i]);
    comm_sum(problem->comm, sums, 2);
    for (int w = 0; w < problem->well_count; w++)
        sums[solution->well_rate[w] > 0] += fabs(solution->well_rate[w]);
    double through = min(sums[0], sums[1]) > 0 ? min(sums[0], sums[1]) : sums[0] + sums[1];
    for (int c = 0; c < mesh->cell_count && problem->force; c++) {
        struct simplex simplex = simplex_get(mesh, c);
        double velocity[3], normal[3];
        solution_at(problem, solution, c, &simplex, (double[4]){1}, velocity);
        strongest = max(strongest,
                        simplex_face(dim, &simplex, 0, normal) * sqrt(dot(3, velocity, velocity)));
    }
    return max(through, comm_max_of(problem->comm, strongest));
}
