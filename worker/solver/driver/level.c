/* A closed part is first solved at its given mean pressure. Where a well then meets its limit:
 *
 *   - rates that balanced no longer do, so the level moves until the flows balance again;
 *   - a pseudo-steady state passes through one level after another, so if the well has stopped, it
 *     is taken at the later one where the well reaches its rate, unless the flows balance first.
 */
#include "driver/level.h"

#include "base/memory.h"

/* Makes the well's component float when the problem is next posed. */
static void hold_back(struct simulation *simulation, int well)
{
    if (!simulation->is_held_back)
        simulation->is_held_back = NEW(bool, simulation->problem->well_count);
    simulation->is_held_back[well] = true;
}

/* Returns whether every well of a closed part keeps its rate, and holds back those that do not. */
static bool keeps_rates(struct simulation *simulation, const struct solution *solution)
{
    const struct problem *problem = simulation->problem;
    bool keeps_all = true;
    for (int w = 0; w < problem->well_count; w++) {
        if (problem->controls[w].component < 0 || solution->control_states[w] == ON_RATE)
            continue;
        hold_back(simulation, w);
        keeps_all = false;
    }
    return keeps_all;
}

/* The solution in which every well of a closed part keeps its rate, or NULL. */
static struct solution *solve_without_limits(struct simulation *simulation)
{
    struct problem *problem = simulation->problem;
    struct control *controls = problem->controls;
    struct control *saved = memory_copy(controls, problem->well_count, sizeof *saved);
    for (int w = 0; w < problem->well_count; w++)
        controls[w].has_limit &= controls[w].component < 0;

    struct error ignored;
    struct solution *solution = simulation_solve(simulation, false, &ignored);
    memcpy(controls, saved, problem->well_count * sizeof *saved);
    free(saved);
    return solution;
}

/* 1 if the component's pressure rises, and -1 if it falls. Its multiplier is what storage gives. */
static double drift_sense(const struct problem *problem, const struct solution *solution,
                          int component)
{
    return solution->globals[problem->control_count + component] > 0 ? -1 : 1;
}

/* How far a component's level must drift for a stopped well to reach its rate. */
struct drift {
    double change;
    int well; /* The one that needs the most. */
};

static struct drift *find_drifts(struct simulation *simulation, const struct solution *solution)
{
    const struct problem *problem = simulation->problem;
    struct drift *drifts = NEW(struct drift, problem->component_count);
    struct solution *on_rates = NULL;
    for (int w = 0; w < problem->well_count; w++) {
        const struct control *control = &problem->controls[w];
        if (control->component < 0 || solution->control_states[w] != STOPPED ||
            drift_sense(problem, solution, control->component) * control->rate > 0)
            continue;
        if (!on_rates)
            on_rates = solve_without_limits(simulation);
        if (!on_rates)
            break;

        double change = control->potential - on_rates->globals[w];
        struct drift *drift = &drifts[control->component];
        if (change * control->rate < 0 && fabs(change) > fabs(drift->change))
            *drift = (struct drift){.change = change, .well = w};
    }
    solution_destroy(on_rates);
    return drifts;
}

static void warn_of_drift(struct run *run, struct drift drift, bool has_settled)
{
    const char *name = run->job->wells[drift.well].name;
    const char *verb = drift.change > 0 ? "risen" : "fallen";
    if (has_settled)
        findings_warn(&run->findings, "level_assumed",
                      "At the first mean pressure, well \"%s\" is stopped by its limit. Once the "
                      "pressure has %s enough for it to flow, the wells' limits balance the flows. "
                      "That steady state is solved, in place of the pseudo-steady one.",
                      name, verb);
    else
        findings_warn(&run->findings, "level_assumed",
                      "At the first mean pressure, well \"%s\" is stopped by its limit. So the "
                      "pseudo-steady state is taken later, when the pressure has %s by %.5g bar.",
                      name, verb, fabs(drift.change) / 1e5);
}

/* Replaces the solution if any level moves. Returns false if one has passed its steady state. */
static bool drift_until_wells_flow(struct simulation *simulation, struct solution **solution,
                                   struct error *err)
{
    struct problem *problem = simulation->problem;
    struct drift *drifts = find_drifts(simulation, *solution);
    bool has_moved = false;
    for (int c = 0; c < problem->component_count; c++) {
        problem->components[c].potential += drifts[c].change;
        has_moved |= drifts[c].change != 0;
    }
    if (has_moved) {
        solution_destroy(*solution);
        *solution = simulation_solve(simulation, false, err);
    }

    bool still_drifts = true;
    for (int c = 0; *solution && c < problem->component_count; c++) {
        if (drifts[c].change == 0)
            continue;
        bool has_settled = drift_sense(problem, *solution, c) * drifts[c].change < 0;
        warn_of_drift(simulation->run, drifts[c], has_settled);
        if (has_settled)
            hold_back(simulation, drifts[c].well);
        still_drifts &= !has_settled;
    }
    free(drifts);
    return still_drifts;
}

int level_solve(struct simulation *simulation, struct solution **solution, struct error *err)
{
    *solution = NULL;
    while (simulation_pose(simulation, false, err) == 0) {
        *solution = simulation_solve(simulation, false, err);
        if (!*solution)
            return 0;
        bool is_final = simulation->problem->is_pseudo_steady
                            ? drift_until_wells_flow(simulation, solution, err)
                            : keeps_rates(simulation, *solution);
        if (is_final)
            return 0;

        solution_destroy(*solution);
        *solution = NULL;
    }
    return -1;
}
