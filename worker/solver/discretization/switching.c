/* The primal-dual active set strategy (M. Hintermueller, K. Ito and K. Kunisch, The primal-dual
 * active set strategy as a semismooth Newton method, 2002), for these conditions:
 *
 *     a drain           outflow >= 0;  it acts where the potential would pass its level
 *     an injector       0 <= rate <= the given one;  the rate is less only at its limit
 *     no crossflow      a perforation's flow has the sign of the well's rate, or is 0
 *
 * A condition that acts is judged by its flow, and an idle one by its potential.
 */
#include "discretization/switching.h"

#include "base/memory.h"
#include "discretization/floating.h"

/* Whether a one-way condition is to act next. Its flow and its excess are positive its own way. */
static bool drain_acts(bool acted, double outflow, double excess_potential,
                       struct switching_slack slack)
{
    return acted ? outflow >= -slack.flow : excess_potential > slack.potential;
}

/* The two sides of an inner face must agree, so each is judged by the sum of their flows. */
static void review_faces(struct forcing *forcing, const struct problem *problem,
                         const struct solution *solution, struct switching_slack slack)
{
    const struct dof_map *map = forcing->map;
    if (!map->condition_unknowns)
        return;
    double *outflows = NEW(double, map->halo->size);
    for (int i = 0; i < problem->condition_count; i++)
        if (problem->conditions[i].is_drain)
            outflows[map->condition_unknowns[i]] += solution->condition_outflow[i];
    halo_add(map->halo, outflows);

    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (!condition->is_drain)
            continue;
        double excess = solution->condition_potential[i] - condition->potential;
        forcing->condition_acts[i] = drain_acts(
            forcing->condition_acts[i], outflows[map->condition_unknowns[i]], excess, slack);
    }
    free(outflows);
}

static void review_exchanges(struct forcing *forcing, const struct problem *problem,
                             const struct solution *solution, struct switching_slack slack)
{
    for (int i = 0; i < problem->exchange_count; i++) {
        const struct exchange *exchange = &problem->exchanges[i];
        if (!exchange->is_drain)
            continue;

        /* A drain with no leakance acts only if it is the one that holds its cell. */
        bool acted = exchange->law == CONDITION_POTENTIAL
                         ? forcing->cell_holder[exchange->cell] == i
                         : forcing->exchange_acts[i];
        double outflow = -solution->exchange_inflow[i];
        double excess = solution->potential[exchange->cell] - exchange->potential;
        forcing->exchange_acts[i] = drain_acts(acted, outflow, excess, slack);
    }
}

/* 1 for an injector and -1 for a producer. A well with a given pressure is whichever its present
 * rate makes it. */
static double well_sense(const struct control *control, double present_rate)
{
    double rate = control->is_pressure ? present_rate : control->rate;
    return rate < 0 ? -1 : 1;
}

static enum control_state next_well_state(const struct control *control, enum control_state state,
                                          double rate, double potential,
                                          struct switching_slack slack)
{
    double sense = well_sense(control, rate);
    double past_limit = sense * (potential - control->potential);
    if (state == ON_RATE)
        return past_limit > slack.potential ? ON_PRESSURE : ON_RATE;
    if (state == STOPPED)
        return past_limit < -slack.potential ? ON_PRESSURE : STOPPED;

    /* On its limit, its rate must lie between 0 and the given one. */
    if (sense * (rate - control->rate) > slack.flow)
        return ON_RATE;
    return sense * rate < -slack.flow ? STOPPED : ON_PRESSURE;
}

static void review_wells(struct forcing *forcing, const struct problem *problem,
                         const struct solution *solution, struct switching_slack slack)
{
    for (int w = 0; w < problem->well_count; w++)
        if (problem->controls[w].has_limit)
            forcing->control_states[w] =
                next_well_state(&problem->controls[w], forcing->control_states[w],
                                solution->control_rate[w], solution->globals[w], slack);
}

/* A well that bars crossflow keeps its most favourable perforation open. With none, nothing
 * would fix its potential once it stops, and at its limit it would not hold the rock's. */
static void review_perforations(struct forcing *forcing, const struct problem *problem,
                                const struct solution *solution, struct switching_slack slack)
{
    double *best_drop = NEW(double, problem->well_count);
    for (int w = 0; w < problem->well_count; w++)
        best_drop[w] = -INFINITY;
    for (int p = 0; p < solution->perforation_count; p++) {
        const struct perforation_flow *flow = &solution->perforations[p];
        double sense =
            well_sense(&problem->controls[flow->well], solution->control_rate[flow->well]);
        best_drop[flow->well] = max(best_drop[flow->well], sense * flow->drop);
    }
    comm_max(problem->comm, best_drop, problem->well_count);

    for (int p = 0; p < solution->perforation_count; p++) {
        const struct perforation_flow *flow = &solution->perforations[p];
        const struct control *control = &problem->controls[flow->well];
        if (control->allows_crossflow)
            continue;
        double sense = well_sense(control, solution->control_rate[flow->well]);
        bool acts = drain_acts(forcing->perforation_is_open[p], sense * flow->inflow,
                               sense * flow->drop, slack);
        bool is_best = sense * flow->drop == best_drop[flow->well];
        forcing->perforation_is_open[p] = acts || (is_best && !control->is_pressure);
    }
    free(best_drop);
}

/* All the states in one array, to tell whether any has changed. The caller frees it. */
static char *pack_states(const struct forcing *forcing, const struct problem *problem, size_t *size)
{
    const struct {
        const void *states;
        size_t size;
    } parts[] = {
        {forcing->condition_acts, problem->condition_count * sizeof(bool)},
        {forcing->exchange_acts, problem->exchange_count * sizeof(bool)},
        {forcing->perforation_is_open, forcing->map->perforation_count * sizeof(bool)},
        {forcing->control_states, problem->control_count * sizeof(enum control_state)},
    };
    char *packed = NULL;
    *size = 0;
    for (size_t p = 0; p < COUNT_OF(parts); p++) {
        packed = memory_resize(packed, *size + parts[p].size + 1, 1);
        memcpy(packed + *size, parts[p].states, parts[p].size);
        *size += parts[p].size;
    }
    return packed;
}

bool switching_review(struct forcing *forcing, const struct problem *problem,
                      const struct solution *solution, struct switching_slack slack)
{
    size_t size;
    char *before = pack_states(forcing, problem, &size);
    review_faces(forcing, problem, solution, slack);
    review_exchanges(forcing, problem, solution, slack);
    review_wells(forcing, problem, solution, slack);
    review_perforations(forcing, problem, solution, slack);
    floating_ground(forcing, problem, solution);

    char *after = pack_states(forcing, problem, &size);
    bool has_changed = memcmp(before, after, size) != 0;
    free(before);
    free(after);
    return comm_max_of(problem->comm, has_changed) > 0;
}

void switching_start(struct forcing *forcing, const struct problem *problem)
{
    if (problem->floating_count == 0)
        return;
    struct solution *at_rest = solution_create(problem);
    floating_ground(forcing, problem, at_rest);
    solution_destroy(at_rest);
}
