/* The order of a steady solve. */
#include "driver/steady.h"

#include "driver/level.h"
#include "report/warnings.h"

void steady_state_clear(struct steady_state *state)
{
    solution_destroy(state->unconstrained);
    solution_destroy(state->bounded);
    *state = (struct steady_state){0};
}

int steady_solve(struct simulation *simulation, struct steady_state *state, struct report *report,
                 struct error *err)
{
    if (level_solve(simulation, &state->unconstrained, err) < 0)
        return -1;
    if (state->unconstrained)
        report->unconstrained = simulation_stage(simulation, state->unconstrained);

    const struct bounds *bounds = &simulation->problem->bounds;
    if (!bounds->has_lower && !bounds->has_upper)
        return state->unconstrained ? 0 : -1;

    /* An answer within its bounds solves the variational inequality as it is. */
    if (report->unconstrained && report->unconstrained->violations.percent == 0) {
        report->bounded = stage_copy(simulation->run->job, report->unconstrained);
        report->bounded->newton_iterations = report->bounded->linear_iterations = 0;
        return 0;
    }

    state->bounded = simulation_solve(simulation, true, err);
    if (!state->bounded)
        return -1;
    report->bounded = simulation_stage(simulation, state->bounded);
    return 0;
}

static void finish_report(struct simulation *simulation, const struct steady_state *state,
                          struct report *report, struct findings *findings)
{
    struct run *run = simulation->run;
    progress_stage(run->progress, "output");
    simulation_describe(simulation, report);
    simulation_release_solver(simulation);

    if (!state->unconstrained)
        findings_warn(findings, "unconstrained_failed",
                      "Without the bounds, Newton's method found no solution with a positive, "
                      "finite viscosity, so only the bounded answer is given.");
    warnings_from_report(run->job, report, findings);
    warnings_from_solution(run->job, simulation->discretization, simulation->problem,
                           steady_final(state), findings);
    simulation_trace(simulation, state->unconstrained, steady_final(state), report, findings);

    struct field_source source = simulation_field_source(simulation);
    fields_gather_solution(&report->fields, &source, state->unconstrained, steady_final(state));
    fields_gather_model(&report->fields, &source);
}

/* Whether under another formulation the injection is within the limit on the same mesh. */
static bool has_state_under(struct run *run, enum formulation formulation)
{
    const char *lacks;
    if (!simulation_is_possible(run, formulation, &lacks))
        return false;

    struct findings findings = {0};
    struct error err;
    struct simulation *simulation = simulation_create(run, formulation, &findings);
    bool may_have_state = false;
    if (simulation && simulation_pose(simulation, false, &err) == 0) {
        struct solution *solution = simulation_solve(simulation, false, &err);
        may_have_state = solution || !method_blames_injection(&err);
        solution_destroy(solution);
    }
    simulation_destroy(simulation);
    findings_clear(&findings);
    return may_have_state;
}

/* A formulation that is too stiff on this mesh reaches the limit of Barus's law before the rock
 * does. Its companion errs the other way, so the rock is blamed only if both agree. */
static void check_blame(struct run *run, const struct discretization *discretization,
                        struct error *err)
{
    if (!method_blames_injection(err) || !has_state_under(run, discretization->companion))
        return;
    error_fill(err, ERROR_NO_SOLUTION, "/mesh",
               "There is no steady state on this mesh: with %s its cells cannot carry the "
               "injection at any pressure, though with %s they can, so the rock may take it. Use a "
               "finer mesh, or one aligned with the permeability, as \"accuracy\": {\"target\": "
               "0.01} makes; or lower the rate or beta.",
               discretization->title, discretization_of(discretization->companion)->title);
}

int steady_run(struct run *run, enum formulation formulation, struct report *report,
               struct findings *findings)
{
    report_clear(report);
    struct simulation *simulation = simulation_create(run, formulation, findings);
    if (!simulation)
        return -1;

    struct steady_state state = {0};
    struct error err;
    int status = steady_solve(simulation, &state, report, &err);
    bool was_posed = simulation->method != NULL;
    if (status == 0)
        finish_report(simulation, &state, report, findings);
    steady_state_clear(&state);
    simulation_destroy(simulation);
    run_charge(run, TIMING_OUTPUT);

    if (status < 0 && was_posed)
        check_blame(run, discretization_of(formulation), &err);
    if (status < 0)
        findings_add(findings, &err);
    return status;
}
