/* A stage's values at points: the probes, and the errors against an exact solution. */
#include "base/memory.h"
#include "problem/evaluate.h"
#include "report/stage.h"

/* A cell's pressure is a mean, and too coarse for an observation well. Darcy's law, with the cell's
 * mean velocity u, carries it from the centroid to the point. That is done in the Kirchhoff
 * variable w, which stays smooth where the viscosity changes much within a cell:
 *
 *     w(x) = w + (b / relative viscosity - reference viscosity K^-1 u) . (x - centroid)
 *
 * Where the law has no pressure for that w, the cell's own potential is kept.
 *
 * RT0's velocity also varies within the cell, but equally in all directions whatever the rock or
 * the cell's shape. That part would add a false curvature, large where K is anisotropic.
 */
static double reconstruct_potential(const struct discretization *discretization,
                                    const struct problem *problem, const struct solution *solution,
                                    int cell, const double point[3])
{
    double centroid[3], step[3], velocity[3], force[3];
    mesh_cell_centroid(problem->mesh, cell, centroid);
    for (int d = 0; d < 3; d++)
        step[d] = point[d] - centroid[d];
    discretization->value_at(problem, solution, cell, centroid, velocity);
    problem_mean_force(problem, cell, force);

    struct matrix permeability = problem_mean_permeability(problem, cell), inverse;
    matrix_invert(problem->dim, &permeability, &inverse);
    struct viscosity law = problem->viscosity;
    double argument = solution->potential[cell] + problem->hydrostatic_offset[cell];
    double viscosity = viscosity_at(law, argument);
    double drop = problem_thickness(problem, cell) / problem->fluidity *
                  matrix_form(problem->dim, &inverse, step, velocity);

    /* Counted from the cell's pressure, the law keeps its form, with its own slope as its beta. */
    struct viscosity local = {.law = law.law, .beta = viscosity_slope(law, viscosity) / viscosity};
    double change = viscosity_pressure(local, dot(3, force, step) - viscosity * drop);
    return solution->potential[cell] + (isfinite(change) ? change : 0);
}

/* The reconstruction goes no further outside the bounds than the cell's own pressure is. Automatic
 * bounds follow the hydrostatic gradient to the point. */
static double reconstruct_pressure(const struct job *job,
                                   const struct discretization *discretization,
                                   const struct problem *problem, const struct solution *solution,
                                   int cell, const double point[3])
{
    double hydrostatic = problem_hydrostatic(problem, point);
    double pressure =
        hydrostatic + reconstruct_potential(discretization, problem, solution, cell, point);
    double own = solution_dof_pressure(problem, solution, cell);
    double rise = job->bounds.kind == BOUNDS_AUTO ? hydrostatic - problem->hydrostatic[cell] : 0;
    return clamp(pressure, min(problem->bounds.lower[cell], own) + rise,
                 max(problem->bounds.upper[cell], own) + rise);
}

static void measure_probes(struct stage *stage, const struct job *job,
                           const struct discretization *discretization,
                           const struct problem *problem, const struct solution *solution)
{
    FOR_LABELS (probe_label, label, &problem->subdomain->labels, LABEL_PROBE) {
        struct probe_result *probe = &stage->probes[label->probe];
        probe->pressure =
            discretization->value_at(problem, solution, label->cell, label->point, probe->velocity);
        if (!problem->is_nodal)
            probe->pressure = reconstruct_pressure(job, discretization, problem, solution,
                                                   label->cell, label->point);
        probe->head = job_pressure_to_head(&problem->head_scale, probe->pressure, label->point);
    }
    comm_sum(problem->comm, (double *)stage->probes,
             job->probe_count * (sizeof(struct probe_result) / sizeof(double)));
}

static double exact_value(const struct problem *problem, const struct field *field,
                          const double point[3])
{
    double world[3];
    mesh_to_world(problem->mesh, point, world);
    return field_at_time(field, world, problem->time);
}

static void measure_errors(struct stage *stage, const struct job_exact *exact,
                           const struct discretization *discretization,
                           const struct problem *problem, const struct solution *solution)
{
    stage->pressure_error = stage->velocity_error = NAN;
    if (!exact->has_pressure && exact->velocity.count == 0)
        return;

    enum { PRESSURE, VELOCITY, SUM_COUNT };
    double squares[SUM_COUNT] = {0};
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        struct sample samples[MAX_SAMPLES];
        int count = sample_cell(problem->mesh, cell, samples);
        double volume = mesh_cell_volume(problem->mesh, cell);
        for (int s = 0; s < count; s++) {
            const double *point = samples[s].point;
            double velocity[3], weight = samples[s].weight * volume;
            double pressure = discretization->value_at(problem, solution, cell, point, velocity);
            double wanted = exact_value(problem, &exact->pressure, point);
            if (exact->is_head)
                wanted = job_head_to_pressure(&problem->head_scale, wanted, point);

            squares[PRESSURE] += weight * (pressure - wanted) * (pressure - wanted);
            for (int d = 0; d < exact->velocity.count; d++) {
                double error = velocity[d] - exact_value(problem, &exact->velocity.at[d], point);
                squares[VELOCITY] += weight * error * error;
            }
        }
    }
    comm_sum(problem->comm, squares, SUM_COUNT);
    if (exact->has_pressure)
        stage->pressure_error = sqrt(squares[PRESSURE]);
    if (exact->velocity.count > 0)
        stage->velocity_error = sqrt(squares[VELOCITY]);
}

void stage_measure_points(struct stage *stage, const struct job *job,
                          const struct discretization *discretization,
                          const struct problem *problem, const struct solution *solution)
{
    measure_probes(stage, job, discretization, problem, solution);
    measure_errors(stage, &job->exact, discretization, problem, solution);
}
