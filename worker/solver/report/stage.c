/* A stage's pressures and violations. */
#include "report/stage.h"

#include "base/memory.h"

/* A violation counts as significant beyond this fraction of the range of the pressure. */
static const double SIGNIFICANT = 1e-6;

/* The caller frees the array. */
static bool *find_ghosts(const struct problem *problem)
{
    const struct ghosts *ghosts = &problem->subdomain->node_ghosts;
    bool *is_ghost = NEW(bool, problem->pressure_count);
    for (int g = 0; g < ghosts->count && problem->is_nodal; g++)
        is_ghost[ghosts->list[g].local] = true;
    return is_ghost;
}

static void measure_pressure(struct stage *stage, const struct problem *problem,
                             const double pressures[])
{
    double least = INFINITY, greatest = -INFINITY;
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        least = min(least, pressures[dof]);
        greatest = max(greatest, pressures[dof]);
    }
    stage->pressure.min = -comm_max_of(problem->comm, -least);
    stage->pressure.max = comm_max_of(problem->comm, greatest);

    enum { INTEGRAL, VOLUME, SUM_COUNT };
    double sums[SUM_COUNT] = {0};
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        double volume = mesh_cell_volume(problem->mesh, cell) * problem_thickness(problem, cell);
        int dofs[4], count = problem_cell_dofs(problem, cell, dofs);
        for (int k = 0; k < count; k++)
            sums[INTEGRAL] += volume / count * pressures[dofs[k]];
        sums[VOLUME] += volume;
    }
    comm_sum(problem->comm, sums, SUM_COUNT);
    stage->pressure.mean =
        clamp(sums[INTEGRAL] / sums[VOLUME], stage->pressure.min, stage->pressure.max);
}

static void count_violations(struct stage *stage, const struct problem *problem,
                             const double pressures[], const bool is_ghost[])
{
    enum { BELOW, ABOVE, SIGNIFICANTLY, ALL, COUNT_KINDS };
    double counts[COUNT_KINDS] = {0}, worst = 0;
    double threshold = SIGNIFICANT * (stage->pressure.max - stage->pressure.min);
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        if (is_ghost[dof])
            continue;
        double violation = stage_violation(problem, dof, pressures[dof]);
        counts[BELOW] += violation < 0;
        counts[ABOVE] += violation > 0;
        counts[SIGNIFICANTLY] += fabs(violation) > threshold;
        counts[ALL]++;
        worst = max(worst, fabs(violation));
    }
    comm_sum(problem->comm, counts, COUNT_KINDS);

    stage->violations.below = (int)counts[BELOW];
    stage->violations.above = (int)counts[ABOVE];
    stage->violations.percent = 100 * (counts[BELOW] + counts[ABOVE]) / counts[ALL];
    stage->violations.significant_percent = 100 * counts[SIGNIFICANTLY] / counts[ALL];
    stage->violations.worst = comm_max_of(problem->comm, worst);
}

struct stage *stage_new(const struct job *job)
{
    struct stage *stage = NEW(struct stage, 1);
    *stage = (struct stage){.flow = {.boundaries = NEW(double, job->boundary_count),
                                     .wells = NEW(struct well_result, job->well_count),
                                     .by_source = NEW(double, job->source_count)},
                            .boundary_pressures = NEW(double, job->boundary_count),
                            .boundary_heads = NEW(double, job->boundary_count),
                            .probes = NEW(struct probe_result, job->probe_count)};
    return stage;
}

struct stage *stage_create(const struct job *job, const struct discretization *discretization,
                           const struct problem *problem, const struct solution *solution)
{
    struct stage *stage = stage_new(job);
    stage->newton_iterations = solution->newton_iterations;
    stage->linear_iterations = solution->linear_iterations;
    stage->residual = solution->residual;

    bool *is_ghost = find_ghosts(problem);
    double *pressures = NEW(double, problem->pressure_count);
    for (int dof = 0; dof < problem->pressure_count; dof++)
        pressures[dof] = solution_dof_pressure(problem, solution, dof);
    measure_pressure(stage, problem, pressures);
    count_violations(stage, problem, pressures, is_ghost);
    stage_measure_flows(stage, job, problem, solution, is_ghost);
    stage_measure_points(stage, job, discretization, problem, solution);
    free(pressures);
    free(is_ghost);
    return stage;
}

struct stage *stage_copy(const struct job *job, const struct stage *stage)
{
    const struct stage_flows *flow = &stage->flow;
    struct stage *copy = memory_copy(stage, 1, sizeof *stage);
    copy->flow.boundaries = memory_copy(flow->boundaries, job->boundary_count, sizeof(double));
    copy->flow.wells = memory_copy(flow->wells, job->well_count, sizeof *flow->wells);
    copy->flow.by_source = memory_copy(flow->by_source, job->source_count, sizeof(double));
    copy->boundary_pressures =
        memory_copy(stage->boundary_pressures, job->boundary_count, sizeof(double));
    copy->boundary_heads = memory_copy(stage->boundary_heads, job->boundary_count, sizeof(double));
    copy->probes = memory_copy(stage->probes, job->probe_count, sizeof *stage->probes);
    return copy;
}

void stage_destroy(struct stage *stage)
{
    if (!stage)
        return;
    free(stage->flow.boundaries);
    free(stage->flow.wells);
    free(stage->flow.by_source);
    free(stage->boundary_pressures);
    free(stage->boundary_heads);
    free(stage->probes);
    free(stage);
}
