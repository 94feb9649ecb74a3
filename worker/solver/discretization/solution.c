/* Pressures, velocities and total flows of an answer. */
#include "discretization/solution.h"

#include "base/memory.h"
#include "labels/locate.h"

struct solution *solution_create(const struct problem *problem)
{
    const struct mesh *mesh = problem->mesh;
    size_t count = problem->pressure_count;
    int perforation_count = problem->subdomain->labels.of[LABEL_PERFORATION].count;
    struct solution *solution = NEW(struct solution, 1);
    *solution =
        (struct solution){.potential = NEW(double, count),
                          .defect = NEW(double, count),
                          .active_set = NEW(signed char, count),
                          .condition_outflow = NEW(double, problem->condition_count),
                          .condition_potential = NEW(double, problem->condition_count),
                          .exchange_inflow = NEW(double, problem->exchange_count),
                          .perforation_count = perforation_count,
                          .perforations = NEW(struct perforation_flow, perforation_count),
                          .globals = NEW(double, problem_global_count(problem)),
                          .control_rate = NEW(double, problem->control_count),
                          .control_states = NEW(enum control_state, problem->control_count)};
    if (problem->is_nodal)
        solution->velocity = memory_new(count * problem->dim, sizeof(double));
    else
        solution->flux = NEW(double, mesh_first_side(mesh, mesh->cell_count));
    if (problem->storage.capacity)
        solution->storage_release = NEW(double, mesh->cell_count);
    return solution;
}

void solution_destroy(struct solution *solution)
{
    if (!solution)
        return;
    free(solution->potential);
    free(solution->defect);
    free(solution->active_set);
    free(solution->flux);
    free(solution->velocity);
    free(solution->condition_outflow);
    free(solution->condition_potential);
    free(solution->exchange_inflow);
    free(solution->storage_release);
    free(solution->perforations);
    free(solution->globals);
    free(solution->control_rate);
    free(solution->control_states);
    free(solution);
}

void solution_project(const struct problem *problem, struct solution *solution)
{
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        double *potential = &solution->potential[dof];
        if (solution->active_set[dof])
            *potential = active_bound(problem, dof, solution->active_set[dof]);
        else
            *potential =
                clamp(*potential, problem_lower(problem, dof), problem_upper(problem, dof));
    }
}

double solution_dof_pressure(const struct problem *problem, const struct solution *solution,
                             int dof)
{
    double lower = problem->bounds.lower[dof], upper = problem->bounds.upper[dof];
    if (solution->active_set[dof])
        return solution->active_set[dof] < 0 ? lower : upper;

    /* Adding the hydrostatic part must not round a potential within its bounds to beyond them. */
    double potential = solution->potential[dof];
    double pressure = problem->hydrostatic[dof] + potential;
    return active_side(problem, dof, potential) == 0 ? clamp(pressure, lower, upper) : pressure;
}

/* The uniform velocity that best fits the flows through a cell's faces. Each weighs as much as the
 * pyramid from the centroid to it. */
static void fit_velocity(const struct mesh *mesh, const double flux[], int cell, double velocity[3])
{
    struct matrix gram = {0}, inverse;
    double centroid[3], sum[3] = {0};
    mesh_cell_centroid(mesh, cell, centroid);
    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        if (face_is_connection(mesh, mesh->faces.of_cell[side]))
            continue;
        double normal[3], arm[3];
        mesh_side_geometry(mesh, cell, side, normal, arm);
        vector_add(3, arm, -1, centroid);
        double weight = fabs(dot(3, normal, arm)) / dot(3, normal, normal);
        vector_add(3, sum, weight * flux[side], normal);
        for (int d = 0; d < 3; d++)
            vector_add(3, gram.at[d], weight * normal[d], normal);
    }
    if (matrix_invert(3, &gram, &inverse) > 0)
        matrix_multiply(3, &inverse, sum, velocity);
}

/* For a uniform u the sum below gives M u, where M is the sum of arm * normal' / volume. That is
 * the identity only if the faces are plane. Returns false for a cell so twisted that an entry of M
 * is far from the identity's, since its inverse would magnify every error. */
static bool correct_for_warping(const struct matrix *moments, double velocity[3])
{
    static const double GREATEST_DEPARTURE = 0.3; /* Under a third, which keeps M invertible. */
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            if (fabs(moments->at[a][b] - (a == b)) > GREATEST_DEPARTURE)
                return false;

    struct matrix inverse;
    double sum[3] = {velocity[0], velocity[1], velocity[2]};
    matrix_invert(3, moments, &inverse);
    matrix_multiply(3, &inverse, sum, velocity);
    return true;
}

/* By the divergence theorem, the integral of u over a cell is the sum of each face's outflow times
 * its arm, the vector from the cell's centroid to the face's. */
double solution_cell_value(const struct problem *problem, const struct solution *solution, int cell,
                           const double point[3], double velocity[3])
{
    (void)point;
    const struct mesh *mesh = problem->mesh;
    double centroid[3];
    mesh_cell_centroid(mesh, cell, centroid);
    double volume = mesh_cell_volume(mesh, cell) * problem_thickness(problem, cell);

    bool may_be_warped = problem->dim == 3 && !mesh_is_simplicial(mesh);
    struct matrix moments = {0};

    velocity[0] = velocity[1] = velocity[2] = 0;
    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        if (face_is_connection(mesh, mesh->faces.of_cell[side]))
            continue;
        double normal[3], face_centroid[3];
        mesh_side_geometry(mesh, cell, side, normal, face_centroid);
        for (int d = 0; d < 3; d++) {
            double arm = face_centroid[d] - centroid[d];
            velocity[d] += solution->flux[side] / volume * arm;
            if (may_be_warped)
                vector_add(3, moments.at[d], arm / volume, normal);
        }
    }
    if (may_be_warped && !correct_for_warping(&moments, velocity))
        fit_velocity(mesh, solution->flux, cell, velocity);
    return solution_dof_pressure(problem, solution, cell);
}

double solution_drift(const struct problem *problem, const struct solution *solution, int cell,
                      const double offset[3])
{
    assert(problem->dim <= 3);
    double velocity[3];
    solution_cell_value(problem, solution, cell, NULL, velocity);
    struct matrix permeability = problem_mean_permeability(problem, cell), inverse;
    matrix_invert(problem->dim, &permeability, &inverse);
    return -problem_thickness(problem, cell) *
           matrix_form(problem->dim, &inverse, offset, velocity);
}

double flow_tally_reduce(struct comm comm, struct flow_tally *tally)
{
    double sums[] = {tally->inflow, tally->outflow};
    comm_sum(comm, sums, COUNT_OF(sums));
    *tally = (struct flow_tally){
        .inflow = sums[0], .outflow = sums[1], .largest = comm_max_of(comm, tally->largest)};
    return max((tally->inflow + tally->outflow) / 2, tally->largest);
}

static double largest_face_flow(const struct problem *problem, const struct solution *solution)
{
    const struct mesh *mesh = problem->mesh;
    double largest = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int first = mesh_first_side(mesh, cell);
        if (problem->is_nodal) {
            const double *velocity = solution->velocity + mesh->cells[first] * problem->dim;
            double normal[3], centroid[3];
            mesh_side_geometry(mesh, cell, first, normal, centroid);
            largest =
                max(largest, sqrt(dot(3, normal, normal) * dot(problem->dim, velocity, velocity)));
            continue;
        }
        for (int side = first; side < mesh_first_side(mesh, cell + 1); side++)
            largest = max(largest, fabs(solution->flux[side]));
    }
    return largest;
}

double solution_throughflow(const struct problem *problem, const struct solution *solution)
{
    int cell_count = problem->mesh->cell_count;
    int source_size = cell_count * (problem->is_nodal ? problem->dim + 1 : 1);
    struct flow_tally tally = {0};
    for (int i = 0; i < problem->condition_count; i++)
        flow_tally_add(&tally, solution->condition_outflow[i]);
    for (int i = 0; i < source_size && problem->source; i++)
        flow_tally_add(&tally, -problem->source[i]);
    for (int i = 0; i < problem->exchange_count; i++)
        flow_tally_add(&tally, -solution->exchange_inflow[i]);
    for (int cell = 0; cell < cell_count && solution->storage_release; cell++)
        flow_tally_add(&tally, -solution->storage_release[cell]);
    if (problem->comm.rank == 0) {
        for (int w = 0; w < problem->well_count; w++)
            flow_tally_add(&tally, -solution->control_rate[w]);
        for (int c = 0; c < problem->component_count && problem->is_pseudo_steady; c++)
            flow_tally_add(&tally, -solution->globals[problem->control_count + c] *
                                       problem->components[c].weight);
    }

    /* Only a body force can drive a flow that crosses no boundary. */
    if (problem->force)
        tally.largest = largest_face_flow(problem, solution);
    flow_tally_reduce(problem->comm, &tally);
    double lesser = min(tally.inflow, tally.outflow);
    return max(lesser > 0 ? lesser : tally.inflow + tally.outflow, tally.largest);
}
