/* A stage's budget: the flow of each boundary, well and source, and what is left of their balance.
 * A flow that the job gives is reported as given, so that its error shows in the imbalance. */
#include "base/memory.h"
#include "report/stage.h"

/* Sums over a boundary's faces. All are doubles, so that one reduction serves. */
struct boundary_sums {
    double outflow, area, moment[3];
};

static struct boundary_sums *sum_boundaries(const struct job *job, const struct problem *problem,
                                            const struct solution *solution)
{
    struct boundary_sums *sums = NEW(struct boundary_sums, job->boundary_count);
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->entry < 0)
            continue;
        struct boundary_sums *sum = &sums[condition->entry];
        sum->outflow += solution->condition_outflow[i];
        if (condition->law != CONDITION_RATE)
            continue;
        double normal[3], centroid[3];
        mesh_side_geometry(problem->mesh, condition->cell, condition_side(problem, condition),
                           normal, centroid);
        sum->area += condition->area;
        vector_add(3, sum->moment, condition->area, centroid);
    }
    comm_sum(problem->comm, (double *)sums, job->boundary_count * (sizeof *sums / sizeof(double)));
    return sums;
}

static void measure_boundaries(struct stage *stage, const struct job *job,
                               const struct problem *problem, const struct solution *solution)
{
    struct boundary_sums *sums = sum_boundaries(job, problem, solution);
    int control = problem->well_count;
    for (int b = 0; b < job->boundary_count; b++) {
        stage->flow.boundaries[b] = sums[b].outflow;
        stage->boundary_pressures[b] = stage->boundary_heads[b] = NAN;
        if (boundary_types[job->boundaries[b].kind].law != CONDITION_RATE)
            continue;

        double centroid[3];
        vector_scale(3, centroid, 1 / sums[b].area, sums[b].moment);
        double pressure = problem_hydrostatic(problem, centroid) + solution->globals[control];
        stage->flow.boundaries[b] = -problem->controls[control].rate;
        stage->boundary_pressures[b] = pressure;
        stage->boundary_heads[b] = job_pressure_to_head(&problem->head_scale, pressure, centroid);
        control++;
    }
    free(sums);
}

static void measure_wells(struct stage *stage, const struct problem *problem,
                          const struct solution *solution)
{
    for (int w = 0; w < problem->well_count; w++) {
        const double *point = problem->subdomain->labels.well_reference[w];
        const struct control *control = &problem->controls[w];
        struct well_result *well = &stage->flow.wells[w];
        well->state = solution->control_states[w];
        if (well->state == ON_PRESSURE) {
            well->rate = solution->control_rate[w];
            well->pressure = control->pressure;
        } else {
            well->rate = well->state == ON_RATE ? control->rate : 0;
            well->pressure = problem_hydrostatic(problem, point) + solution->globals[w];
        }
        well->head = job_pressure_to_head(&problem->head_scale, well->pressure, point);
    }
}

static void measure_sources(struct stage_flows *flow, const struct job *job,
                            const struct problem *problem, const struct solution *solution)
{
    for (int i = 0; i < problem->exchange_count; i++)
        if (problem->exchanges[i].source >= 0)
            flow->by_source[problem->exchanges[i].source] += solution->exchange_inflow[i];
    comm_sum(problem->comm, flow->by_source, job->source_count);
    for (int s = 0; s < job->source_count; s++) {
        flow->by_source[s] += problem->source_totals[s];
        flow->sources += flow->by_source[s];
    }
}

/* In the pseudo-steady state, the multipliers stand for storage. */
static void measure_storage(struct stage_flows *flow, const struct problem *problem,
                            const struct solution *solution)
{
    flow->has_storage = solution->storage_release || problem->is_pseudo_steady;
    for (int cell = 0; cell < problem->mesh->cell_count && solution->storage_release; cell++)
        flow->storage += solution->storage_release[cell];
    flow->storage = comm_sum_of(problem->comm, flow->storage);
    for (int c = 0; c < problem->component_count && problem->is_pseudo_steady; c++)
        flow->storage +=
            solution->globals[problem->control_count + c] * problem->components[c].weight;
}

static void measure_bounds(struct stage *stage, const struct problem *problem,
                           const struct solution *solution, const bool is_ghost[])
{
    enum { ADDED, REMOVED, ACTIVE, SUM_COUNT };
    double sums[SUM_COUNT] = {0};
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        if (!solution->active_set[dof] || is_ghost[dof])
            continue;
        sums[solution->defect[dof] > 0 ? ADDED : REMOVED] += fabs(solution->defect[dof]);
        sums[ACTIVE]++;
    }
    comm_sum(problem->comm, sums, SUM_COUNT);
    stage->flow.bounds_added = sums[ADDED];
    stage->flow.bounds_removed = sums[REMOVED];
    stage->active_count = (int)sums[ACTIVE];
}

void stage_measure_flows(struct stage *stage, const struct job *job, const struct problem *problem,
                         const struct solution *solution, const bool is_ghost[])
{
    struct stage_flows *flow = &stage->flow;
    measure_boundaries(stage, job, problem, solution);
    measure_wells(stage, problem, solution);
    measure_sources(flow, job, problem, solution);
    measure_storage(flow, problem, solution);
    measure_bounds(stage, problem, solution, is_ghost);
    flow->through = solution_throughflow(problem, solution);

    double outflow = 0;
    for (int b = 0; b < job->boundary_count; b++)
        outflow += flow->boundaries[b];
    for (int w = 0; w < job->well_count; w++)
        outflow -= flow->wells[w].rate;
    flow->imbalance =
        outflow - flow->sources - flow->storage - flow->bounds_added + flow->bounds_removed;
}
