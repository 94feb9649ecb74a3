/* From the job to the linear problem, its brackets, and which of them are proofs. */
#include "accuracy/intervals.h"

#include "accuracy/element.h"
#include "accuracy/hypotheses.h"
#include "base/memory.h"

/* A solver's residual widens an interval by about its square, so no job needs it under this; and a
 * job with a target needs it to be no more than this share of the target. */
static const double AMPLE_TOLERANCE = 1e-6, TOLERANCE_PER_TARGET = 0.01;

static struct hypercircle_options choose_options(const struct job *job)
{
    double tolerance = max(job->solver.tolerance, AMPLE_TOLERANCE);
    if (job->accuracy.target > 0)
        tolerance = min(tolerance, TOLERANCE_PER_TARGET * job->accuracy.target);
    return (struct hypercircle_options){.method = job->solver.linear,
                                        .tolerance = tolerance,
                                        .memory_limit = job->resources.memory};
}

static void list_flows(struct intervals *intervals, const struct job *job,
                       const struct linear_problem *linear, const struct hypercircle *hypercircle,
                       char *reasons[])
{
    intervals->flows = NEW(struct flow_interval, linear->outlet_count);
    for (int flow = 0; flow < linear->outlet_count; flow++) {
        const struct outlet *outlet = &linear->outlets[flow];
        if (outlet->flow != flow)
            continue;
        const struct well *well =
            outlet->kind == OUTLET_WELL ? &job->wells[flow - linear->first_well] : NULL;
        intervals->flows[intervals->count++] =
            (struct flow_interval){.kind = outlet->kind,
                                   .name = outlet->name,
                                   .has_given_rate = well && !well->is_pressure && !well->has_limit,
                                   .unproven = reasons[flow],
                                   .bracket = hypercircle->flows[flow]};
    }
}

/* In RT0, a cell's potential exceeds the mean of its faces' by its source times its spread. */
static double *find_overloads(const struct linear_problem *linear, double beta)
{
    double *overload = NEW(double, linear->mesh->cell_count);
    for (int c = 0; c < linear->mesh->cell_count; c++)
        if (linear->source[c] != 0) {
            struct element element = element_create(linear->mesh, c, &linear->mobility[c]);
            overload[c] = beta * fabs(linear->source[c]) * element.spread;
        }
    return overload;
}

static int find_on_first_rank(struct shared_systems *systems, const struct job *job,
                              const struct model *model, const struct labels *labels,
                              struct first_guesses *guesses, struct intervals *intervals,
                              struct error *err)
{
    struct subdomain *whole = subdomain_borrow(model, labels);
    struct problem *problem =
        problem_create(COMM_SELF, job, whole, (struct problem_options){0}, err);
    if (!problem) {
        subdomain_destroy(whole);
        return -1;
    }

    struct linear_problem *linear = linear_problem_create(job, problem);
    struct hypercircle_options options = choose_options(job);
    struct hypercircle hypercircle = hypercircle_solve(systems, linear, &options, guesses);
    char **reasons = hypotheses_check(job, model, problem, linear, &hypercircle);
    list_flows(intervals, job, linear, &hypercircle, reasons);
    intervals->indicator = hypercircle.indicator;
    hypercircle.indicator = NULL;
    intervals->misfit = hypercircle.misfit;
    intervals->is_fed = problem->range.injects || problem->range.extracts;
    if (problem->viscosity.beta != 0 && problem->source)
        intervals->overload = find_overloads(linear, problem->viscosity.beta);
    if (job->accuracy.target > 0)
        intervals->source_error = source_error_find(job, model, labels);

    free(reasons);
    hypercircle_clear(&hypercircle);
    linear_problem_destroy(linear);
    problem_destroy(problem);
    subdomain_destroy(whole);
    return 0;
}

int intervals_find(struct comm comm, const struct job *job, const struct model *model,
                   const struct labels *labels, struct first_guesses *guesses,
                   struct intervals *intervals, struct error *err)
{
    intervals_clear(intervals);
    int status = 0;
    if (comm.rank == 0) {
        struct shared_systems systems = {.comm = comm};
        status = find_on_first_rank(&systems, job, model, labels, guesses, intervals, err);
        shared_systems_dismiss(&systems);
    } else {
        shared_systems_serve(comm);
    }
    return comm_agree(comm, status, err);
}

struct intervals intervals_for_whole_cells(const struct job *job)
{
    struct intervals intervals = {.count = job->boundary_count + job->well_count};
    intervals.flows = NEW(struct flow_interval, intervals.count);
    for (int f = 0; f < intervals.count; f++) {
        struct flow_interval *flow = &intervals.flows[f];
        bool is_well = f >= job->boundary_count;
        flow->kind = is_well ? OUTLET_WELL : OUTLET_BOUNDARY;
        flow->name = is_well ? job->wells[f - job->boundary_count].name : job->boundaries[f].name;
        flow->unproven =
            memory_copy_text("A proof needs triangles or tetrahedra that conform, with "
                             "the formulation \"rt0\" or \"vms\".");
    }
    return intervals;
}

void intervals_withdraw(struct intervals *intervals, const char *reason)
{
    for (int f = 0; f < intervals->count; f++)
        if (!intervals->flows[f].unproven)
            intervals->flows[f].unproven = memory_copy_text(reason);
}

struct intervals intervals_copy(const struct intervals *intervals)
{
    struct intervals copy = {.count = intervals->count};
    copy.flows = memory_copy(intervals->flows, copy.count, sizeof *copy.flows);
    for (int f = 0; f < copy.count; f++)
        if (copy.flows[f].unproven)
            copy.flows[f].unproven = memory_copy_text(copy.flows[f].unproven);
    return copy;
}

bool intervals_leave_doubt(const struct intervals *intervals)
{
    for (int f = 0; f < intervals->count; f++)
        if (intervals->flows[f].unproven && !intervals->flows[f].has_given_rate)
            return true;
    return false;
}

bool intervals_show_rest(const struct intervals *intervals)
{
    for (int f = 0; f < intervals->count; f++) {
        const struct flow_bracket *bracket = &intervals->flows[f].bracket;
        double reach = max(fabs(bracket->lower), fabs(bracket->upper));
        if (intervals->flows[f].unproven || reach > 2 * bracket->round_off)
            return false;
    }
    return intervals->count > 0 && !intervals->is_fed;
}

void intervals_clear(struct intervals *intervals)
{
    for (int f = 0; f < intervals->count; f++)
        free(intervals->flows[f].unproven);
    free(intervals->flows);
    free(intervals->indicator);
    free(intervals->overload);
    free(intervals->source_error.by_cell);
    *intervals = (struct intervals){0};
}

double intervals_largest_flow(const struct intervals *intervals)
{
    double rt0 = 0, p1 = 0;
    for (int f = 0; f < intervals->count; f++) {
        rt0 = max(rt0, fabs(intervals->flows[f].bracket.rt0));
        p1 = max(p1, fabs(intervals->flows[f].bracket.p1));
    }
    return min(rt0, p1);
}

/* The allowance for round-off is in every bracket, so twice that is still none. */
static double share_of(double amount, const struct flow_bracket *bracket, double largest_flow)
{
    if (amount <= 2 * bracket->round_off)
        return 0;
    return amount / max(largest_flow, bracket->round_off);
}

double intervals_half_width(const struct intervals *intervals, double largest_flow)
{
    double widest = 0;
    for (int f = 0; f < intervals->count; f++) {
        const struct flow_bracket *bracket = &intervals->flows[f].bracket;
        if (!intervals->flows[f].unproven)
            widest =
                max(widest, share_of((bracket->upper - bracket->lower) / 2, bracket, largest_flow));
    }
    return widest;
}

double intervals_gap(const struct intervals *intervals, double largest_flow, bool only_unproven)
{
    double widest = 0;
    for (int f = 0; f < intervals->count; f++) {
        const struct flow_bracket *bracket = &intervals->flows[f].bracket;
        double apart = fabs(bracket->rt0 - bracket->p1);

        /* Where the interval pins a flow down, only the solver's residual parts the two. */
        bool is_pinned = bracket->upper - bracket->lower <= 4 * bracket->round_off;
        if (intervals->flows[f].unproven || (!only_unproven && !is_pinned))
            widest = max(widest, share_of(apart, bracket, max(largest_flow, apart / 2)));
    }
    return widest;
}
