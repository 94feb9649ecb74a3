/* Warnings in plain words. */
#include "report/warnings.h"

#include "report/well_warnings.h"

static void warn_of_mass(const struct stage_flows *flow, int exponent, struct findings *findings)
{
    double most = max(flow->bounds_added, flow->bounds_removed);
    if (most > MUCH_MASS * flow->through + NEGLIGIBLE_FLOW)
        findings_warn(
            findings, "bounds_change_mass",
            "To keep the pressure in range, the bounds add %.3g m^%d/s and remove %.3g m^%d/s of "
            "fluid: %.0f %% of the flow through the model. That mass comes from nowhere, so the "
            "flows may be far off. With \"rt0\" or \"vms\", \"accuracy\": {\"target\": 0.01} "
            "aligns and refines the mesh until that mass and the error of the flows are under "
            "1 %%; {\"estimate\": true} gives an interval for each true flow.",
            flow->bounds_added, exponent, flow->bounds_removed, exponent,
            100 * most / (flow->through > 0 ? flow->through : most));

    double turnover = flow->through + flow->bounds_added + flow->bounds_removed;
    if (fabs(flow->imbalance) > MUCH_IMBALANCE * turnover + NEGLIGIBLE_FLOW)
        findings_warn(findings, "imbalance",
                      "The flows miss their balance by %.3g m^%d/s. In a closed part, what the "
                      "bounds add or the rates lack is made up evenly over its volume; otherwise "
                      "this is the solver's tolerance or round-off.",
                      fabs(flow->imbalance), exponent);
}

static void warn_of_negative_pressures(const struct job *job, const struct stage *final,
                                       const struct stage *unconstrained, struct findings *findings)
{
    if (final->pressure.min < 0)
        findings_warn(findings, "negative_pressure",
                      "The pressure is negative in places, down to %.6g Pa. If pressures are "
                      "absolute, that is impossible: lower the rates that take fluid out, or "
                      "refine the mesh.",
                      final->pressure.min);
    else if (unconstrained && unconstrained->pressure.min < 0)
        findings_warn(findings, "negative_pressure_unconstrained",
                      "Without the bounds the pressure is negative in places, down to %.6g Pa. The "
                      "bounded answer is not.",
                      unconstrained->pressure.min);

    for (int w = 0; w < job->well_count; w++)
        if (final->flow.wells[w].pressure < 0)
            findings_warn(findings, "negative_pressure",
                          "Well \"%s\" needs a negative pressure, %.6g Pa, to give its rate. Lower "
                          "the rate, or give it a pressure.",
                          job->wells[w].name, final->flow.wells[w].pressure);
}

/* With heads and gravity, pressures are over the atmosphere's: where they are negative, the water
 * table is inside the model. Without gravity the datum of the heads is free, and nothing follows.
 */
static void warn_of_low_heads(const struct job *job, const struct stage *final,
                              struct findings *findings)
{
    double round_off = 1e-9 * fabs(final->pressure.max);
    if (job->gravity.count > 0 && final->pressure.min < -round_off)
        findings_warn(findings, "negative_pressure",
                      "The head is below the elevation in places, where the pressure is down to "
                      "%.6g Pa. The aquifer would be unconfined there, but it is solved as "
                      "confined and saturated.",
                      final->pressure.min);
}

void warnings_of_low_pressures(const struct job *job, const struct stage *final,
                               const struct stage *unconstrained, struct findings *findings)
{
    if (job->uses_heads)
        warn_of_low_heads(job, final, findings);
    else
        warn_of_negative_pressures(job, final, unconstrained, findings);
}

static void warn_of_stopped_wells(const struct job *job, const struct stage *stage,
                                  struct findings *findings)
{
    for (int w = 0; w < job->well_count; w++)
        if (stage->flow.wells[w].state == STOPPED)
            findings_warn(findings, "well_stopped",
                          "At its limit, well \"%s\" would flow the wrong way, so it is stopped "
                          "and its rate is 0. Check the limit against the pressure around it.",
                          job->wells[w].name);
}

void warnings_from_report(const struct job *job, const struct report *report,
                          struct findings *findings)
{
    const struct stage *final = report_final_stage(report);
    warn_of_mass(&final->flow, report->mesh.is_per_metre ? 2 : 3, findings);
    warnings_of_low_pressures(job, final, report->unconstrained, findings);
    warn_of_stopped_wells(job, final, findings);
}

void warnings_from_solution(const struct job *job, const struct discretization *discretization,
                            const struct problem *problem, const struct solution *solution,
                            struct findings *findings)
{
    if (problem->has_arbitrary_level)
        findings_warn(findings, "level_assumed",
                      "The given rates balance in a part that no given pressure reaches, so its "
                      "pressure may have any level within its drains and its wells' limits. It "
                      "was put at one of those. Give a well or a boundary a pressure; or, if the "
                      "part has no drains, set mean_pressure.");

    warnings_of_unresolved_wells(job, problem, solution, findings);

    const struct weakness *weakness = discretization->weakness;
    double error = weakness ? weakness->measure(problem, solution) : 0;
    if (weakness && error > weakness->limit)
        findings_warn(findings, "formulation_unsuited",
                      "%s: the error is about %.0f %% of the flow's energy. %s", weakness->cause,
                      100 * error, weakness->remedy);
}
