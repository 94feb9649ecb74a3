/* A floating component in which nothing acts has no steady state: its potential would drift up or
 * down without end, as its net inflow has it. So the drain or the limit that the drift would meet
 * first is made to act. With no net inflow, the potential may drift either way.
 */
#include "discretization/floating.h"

#include "base/memory.h"

/* Rates that cancel to this fraction of their sum without signs leave no net inflow. */
static const double ROUND_OFF = 1e-12;

/* A drain or a well's limit in a floating component. */
struct barrier {
    int component;
    double sense;    /* 1 if a rising potential meets it, and -1 if a falling one does. */
    double distance; /* How far the potential must drift that way. */
    bool *drain_acts;
    enum control_state *well_state; /* One of these two is NULL. */
};

struct barriers {
    struct barrier *list;
    size_t count, capacity;
};

static void add_barrier(struct barriers *barriers, struct barrier barrier)
{
    if (barrier.component < 0)
        return;
    barriers->list =
        memory_reserve(barriers->list, &barriers->capacity, barriers->count + 1, sizeof barrier);
    barriers->list[barriers->count++] = barrier;
}

static void list_drains(struct forcing *forcing, const struct problem *problem,
                        const struct solution *solution, struct barriers *barriers)
{
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (!condition->is_drain)
            continue;
        double distance = condition->potential - solution->condition_potential[i];
        add_barrier(barriers, (struct barrier){.component = problem->cell_floating[condition->cell],
                                               .sense = 1,
                                               .distance = distance,
                                               .drain_acts = &forcing->condition_acts[i]});
    }
    for (int i = 0; i < problem->exchange_count; i++) {
        const struct exchange *exchange = &problem->exchanges[i];
        if (!exchange->is_drain)
            continue;
        double distance = exchange->potential - solution->potential[exchange->cell];
        add_barrier(barriers, (struct barrier){.component = problem->cell_floating[exchange->cell],
                                               .sense = 1,
                                               .distance = distance,
                                               .drain_acts = &forcing->exchange_acts[i]});
    }
}

/* An injector on its rate meets its limit from below, and a stopped one from above. For a producer
 * it is the other way round. */
static void list_limits(struct forcing *forcing, const struct problem *problem,
                        const struct solution *solution, struct barriers *barriers)
{
    for (int w = 0; w < problem->well_count; w++) {
        const struct control *control = &problem->controls[w];
        if (!control->has_limit)
            continue;
        double sense = control->rate > 0 ? 1 : -1;
        if (forcing->control_states[w] == STOPPED)
            sense = -sense;
        double distance = sense * (control->potential - solution->globals[w]);
        add_barrier(barriers, (struct barrier){.component = control->floating,
                                               .sense = sense,
                                               .distance = distance,
                                               .well_state = &forcing->control_states[w]});
    }
}

static bool barrier_acts(const struct barrier *barrier)
{
    return barrier->drain_acts ? *barrier->drain_acts : *barrier->well_state == ON_PRESSURE;
}

static void make_act(const struct barrier *barrier)
{
    if (barrier->drain_acts)
        *barrier->drain_acts = true;
    else
        *barrier->well_state = ON_PRESSURE;
}

/* By component, with the wells that are now on their rates. The caller frees the array. */
static double *net_inflows(const struct forcing *forcing, const struct problem *problem)
{
    int count = problem->floating_count;
    double *inflow = memory_copy(problem->floating_inflow, count, sizeof *inflow);
    double *turnover = NEW(double, count);
    for (int w = 0; w < problem->well_count; w++) {
        const struct control *control = &problem->controls[w];
        if (control->floating < 0 || !control->has_limit)
            continue;
        if (forcing->control_states[w] == ON_RATE)
            inflow[control->floating] += control->rate;
        turnover[control->floating] += fabs(control->rate);
    }
    for (int c = 0; c < count; c++)
        if (fabs(inflow[c]) <= ROUND_OFF * turnover[c])
            inflow[c] = 0;
    free(turnover);
    return inflow;
}

static bool is_in_the_way(const struct barrier *barrier, const double inflow[])
{
    return barrier->sense * inflow[barrier->component] >= 0;
}

/* Collective. By component: the distance to the first barrier that its drift meets; or minus
 * infinity if one acts already, so that it does not drift. The caller frees the array. */
static double *find_nearest(const struct problem *problem, const struct barriers *barriers,
                            const double inflow[])
{
    double *nearest = NEW(double, problem->floating_count);
    for (int c = 0; c < problem->floating_count; c++)
        nearest[c] = INFINITY;
    for (size_t b = 0; b < barriers->count; b++) {
        const struct barrier *barrier = &barriers->list[b];
        if (barrier_acts(barrier))
            nearest[barrier->component] = -INFINITY;
        else if (is_in_the_way(barrier, inflow))
            nearest[barrier->component] = min(nearest[barrier->component], barrier->distance);
    }
    comm_min(problem->comm, nearest, problem->floating_count);
    return nearest;
}

void floating_ground(struct forcing *forcing, const struct problem *problem,
                     const struct solution *solution)
{
    if (problem->floating_count == 0)
        return;
    struct barriers barriers = {0};
    list_drains(forcing, problem, solution, &barriers);
    list_limits(forcing, problem, solution, &barriers);
    double *inflow = net_inflows(forcing, problem);
    double *nearest = find_nearest(problem, &barriers, inflow);

    for (size_t b = 0; b < barriers.count; b++) {
        const struct barrier *barrier = &barriers.list[b];
        if (is_in_the_way(barrier, inflow) && barrier->distance <= nearest[barrier->component])
            make_act(barrier);
    }
    free(barriers.list);
    free(inflow);
    free(nearest);
}
