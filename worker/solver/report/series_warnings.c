/* The balance over time, and outputs that the mesh cannot resolve. */
#include "report/series_warnings.h"

#include "base/clock.h"
#include "base/memory.h"
#include "report/warnings.h"

/* A well or a boundary matters at an output if it has this fraction of the flow. */
static const double MUCH_FLOW = 0.1;

/* The cells at one well or boundary. They respond to a jump in the time capacity / conductance.
 * Before that, the true pressure has changed only in a layer much thinner than they are. */
struct response {
    double capacity, conductance;
};

static double face_conductance(const struct problem *problem, const struct condition *condition)
{
    double normal[3], face[3], centroid[3];
    mesh_side_geometry(problem->mesh, condition->cell, condition_side(problem, condition), normal,
                       face);
    mesh_cell_centroid(problem->mesh, condition->cell, centroid);
    vector_add(3, face, -1, centroid);
    struct matrix permeability = problem_mean_permeability(problem, condition->cell);
    return matrix_form(problem->dim, &permeability, normal, normal) / fabs(dot(3, normal, face));
}

/* The boundaries with a given pressure, by entry, and then the wells. The caller frees the array.
 */
static struct response *sum_responses(const struct job *job, const struct problem *problem)
{
    size_t count = job->boundary_count + job->well_count;
    struct response *responses = NEW(struct response, count);
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->law != CONDITION_POTENTIAL)
            continue;
        responses[condition->entry].capacity += problem->storage.capacity[condition->cell];
        responses[condition->entry].conductance += face_conductance(problem, condition);
    }
    FOR_LABELS (perforation, perforation, &problem->subdomain->labels, LABEL_PERFORATION) {
        struct response *response = &responses[job->boundary_count + perforation->well];
        response->capacity += problem->storage.capacity[perforation->cell];
        response->conductance += perforation->index;
    }
    comm_sum(problem->comm, (double *)responses, 2 * count);
    return responses;
}

void early_outputs_check(struct early_outputs *early, const struct job *job,
                         const struct problem *problem, const struct stage *stage, double time,
                         double elapsed)
{
    struct response *responses = sum_responses(job, problem);
    for (int i = 0; i < job->boundary_count + job->well_count; i++) {
        int well = i - job->boundary_count;
        double flow = well < 0 ? stage->flow.boundaries[i] : stage->flow.wells[well].rate;
        if (responses[i].conductance == 0 || !(fabs(flow) > MUCH_FLOW * stage->flow.through))
            continue;
        double response_time =
            responses[i].capacity / (responses[i].conductance * problem->fluidity);
        if (elapsed >= response_time)
            continue;
        *early = (struct early_outputs){.count = early->count + 1,
                                        .last_time = time,
                                        .response_time = response_time,
                                        .kind = well < 0 ? "boundary" : "well",
                                        .name = well < 0 ? job->boundaries[i].name
                                                         : job->wells[well].name};
        break;
    }
    free(responses);
}

static void warn_of_early_outputs(const struct early_outputs *early, struct findings *findings)
{
    if (early->count == 0)
        return;
    char last[CLOCK_TEXT_SIZE], response[CLOCK_TEXT_SIZE];
    findings_warn(findings, "output_too_early",
                  "%d of the outputs, the last at %s, came too soon after the start or a change of "
                  "a schedule for this mesh: the cells at %s \"%s\" take about %s to respond, so "
                  "its flow and the pressures near it may be far off then. Use smaller cells "
                  "there, or leave those outputs out.",
                  early->count, clock_format_duration(early->last_time, last), early->kind,
                  early->name, clock_format_duration(early->response_time, response));
}

/* The mass that the bounds add fades from the answer as other fluid passes, so each output is
 * judged by the volumes up to it. */
static void warn_of_volumes(const struct series *series, double negligible,
                            struct findings *findings)
{
    const struct series_output *last_spoiled = NULL;
    for (int i = 0; i < series->count; i++) {
        const struct stage_flows *volumes = &series->outputs[i].cumulative->flow;
        double allowed = MUCH_MASS * volumes->through + negligible;
        if (max(volumes->bounds_added, volumes->bounds_removed) > allowed)
            last_spoiled = &series->outputs[i];
    }
    if (last_spoiled) {
        const struct stage_flows *volumes = &last_spoiled->cumulative->flow;
        double most = max(volumes->bounds_added, volumes->bounds_removed);
        findings_warn(findings, "bounds_change_mass",
                      "To keep the pressure in range, the bounds have added %.3g m^3 and removed "
                      "%.3g m^3 of fluid by the output at %.6g s: %.0f %% of what has passed "
                      "through the model. Outputs up to then may be far off. Use smaller cells "
                      "where the pressure changes first, or \"formulation\": \"tpfa\", which "
                      "needs no bounds; series.cumulative has the volumes.",
                      volumes->bounds_added, volumes->bounds_removed, last_spoiled->time,
                      100 * most / (volumes->through > 0 ? volumes->through : most));
    }

    const struct stage_flows *all = &series->outputs[series->count - 1].cumulative->flow;
    double turnover = all->through + all->bounds_added + all->bounds_removed;
    if (fabs(all->imbalance) > MUCH_IMBALANCE * turnover + negligible)
        findings_warn(findings, "imbalance",
                      "Over the run, the volumes miss their balance by %.3g m^3. This is the "
                      "solver's tolerance or round-off.",
                      fabs(all->imbalance));
}

/* In the rock or in a well. */
static double least_pressure(const struct job *job, const struct stage *stage)
{
    double least = stage->pressure.min;
    for (int w = 0; w < job->well_count && !job->uses_heads; w++)
        least = min(least, stage->flow.wells[w].pressure);
    return least;
}

void warnings_from_step(const struct job *job, const struct stage *stage, struct stage **lowest,
                        struct findings *findings)
{
    for (int w = 0; w < job->well_count; w++)
        if (stage->flow.wells[w].state == STOPPED)
            findings_warn(findings, "well_stopped",
                          "At its limit, well \"%s\" would at times flow the wrong way, so it is "
                          "stopped then, and its rate is 0. Check the limit against the pressure "
                          "around it.",
                          job->wells[w].name);

    if (*lowest && least_pressure(job, *lowest) <= least_pressure(job, stage))
        return;
    stage_destroy(*lowest);
    *lowest = stage_copy(job, stage);
}

/* Collective. A volume that is too small to matter even where nothing flows: storing it would
 * change the pressure by a billionth. */
static double negligible_volume(const struct problem *problem, const struct stage *stage)
{
    double capacity = 0;
    for (int cell = 0; cell < problem->mesh->cell_count; cell++)
        capacity += problem->storage.capacity[cell];
    double pressure = max(fabs(stage->pressure.min), fabs(stage->pressure.max));
    return 1e-9 * pressure * comm_sum_of(problem->comm, capacity);
}

void warnings_from_series(const struct problem *problem, const struct series *series,
                          const struct early_outputs *early, struct findings *findings)
{
    warn_of_volumes(series, negligible_volume(problem, series->outputs[0].stage), findings);
    warn_of_early_outputs(early, findings);
}
