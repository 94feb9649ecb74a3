/* Each part of the error also says where it arises, and the indicator is their weighted sum. */
#include "accuracy/target.h"

#include "accuracy/disagreement.h"
#include "base/clock.h"
#include "base/memory.h"

/* The next mesh aims this far past the target, since just missing it would cost another; and it may
 * always grow by the second factor, so that the meshes are few. */
static const double MARGIN = 1.1, MIN_GROWTH = 1.3;

/* With wells, only a solve can tell the error. One is due after this many meshes without. */
enum { MAX_UNSOLVED_MESHES = 2 };

/* Named flows under this share of the flow through the model are no measure of anything. */
static const double NEGLIGIBLE_FLOW = 1e-6;

/* Rates of convergence, as in recent_rate: under the first the flow is taken to be singular, and at
 * the second three times the cells cut the error by only a fifth. */
static const double SINGULAR_RATE = 0.5, STALLED_RATE = 0.2;

/* More cells than one rank could refine. */
static const double MOST_CELLS_EVER = 1e8;

/* After a failed solve, no cell's overload (intervals.h) may be over the first of these, which is
 * under the 1 / e at which Barus's law has no root. Each further failure cuts that by the second.
 */
static const double SAFE_OVERLOAD = 0.25, OVERLOAD_CUT = 4;

/* The flows of an answer, in the order of the intervals. */
struct answer {
    int cells;
    double *flows;
};

struct target {
    const struct job *job;
    double start; /* Of work on the latest mesh. */
    size_t history_count, history_capacity, answer_count, answer_capacity;
    struct history_entry *history;
    struct answer *answers;
    int unsolved_meshes;  /* Since the latest answer. */
    double most_overload; /* Infinite until a solve has failed. */

    /* Of the latest mesh. */
    const struct mesh *mesh;
    const struct intervals *intervals;
    double *indicator;
    double largest_flow;
    double certain_error; /* The parts that no later step replaces. */
    bool has_estimate, is_overloaded;
};

struct target *target_create(const struct job *job, double start)
{
    struct target *target = NEW(struct target, 1);
    *target = (struct target){.job = job, .start = start, .most_overload = INFINITY};
    return target;
}

void target_destroy(struct target *target)
{
    if (!target)
        return;
    for (size_t i = 0; i < target->answer_count; i++)
        free(target->answers[i].flows);
    free(target->answers);
    free(target->history);
    free(target->indicator);
    free(target);
}

const struct history_entry *target_latest(const struct target *target)
{
    assert(target->history_count > 0);
    return &target->history[target->history_count - 1];
}

static void record(struct target *target, double error, double gap)
{
    target->history[target->history_count - 1] =
        (struct history_entry){.cells = target->mesh->cell_count,
                               .error = error,
                               .gap = gap,
                               .seconds = clock_seconds() - target->start};
}

static bool gap_always_counts(const struct target *target)
{
    return target->job->mesh.kind == MESH_SHAPE && target->mesh->dimension == 2;
}

/* Shares out a part of the error in proportion to `where`; evenly, if that is all zeros. Parts that
 * are within the target count for little, and the others for a lot. */
static void steer(struct target *target, double error, const double where[])
{
    int count = target->mesh->cell_count;
    double weight = pow(max(error / target->job->accuracy.target, NEGLIGIBLE_FLOW), 2), total = 0;
    for (int c = 0; c < count; c++)
        total += where[c];
    for (int c = 0; c < count; c++)
        target->indicator[c] += total > 0 ? weight * (where[c] / total) : weight / count;
}

static double source_error_share(const struct target *target)
{
    const struct source_error *error = &target->intervals->source_error;
    double flow = max(target->largest_flow, error->turnover);
    return flow > 0 ? min(error->missed / flow, 1) : 0;
}

/* A mesh with overloaded cells has no answer, so its error is 1, and only they are refined. */
static void steer_by_overload(struct target *target)
{
    const double *overload = target->intervals->overload;
    int count = target->mesh->cell_count;
    target->is_overloaded = false;
    for (int c = 0; overload && c < count; c++)
        target->is_overloaded |= overload[c] > target->most_overload;
    if (!target->is_overloaded)
        return;

    for (int c = 0; c < count; c++)
        target->indicator[c] = overload[c] > target->most_overload ? overload[c] : 0;
    record(target, 1, target_latest(target)->gap);
}

/* Until VMS has run, the gap between RT0 and P1 stands in for its gap. */
void target_note_intervals(struct target *target, const struct mesh *mesh,
                           const struct intervals *intervals)
{
    if (target->history_count > 0)
        target->start += target_latest(target)->seconds;
    target->history = memory_reserve(target->history, &target->history_capacity,
                                     ++target->history_count, sizeof *target->history);
    target->mesh = mesh;
    target->intervals = intervals;
    target->has_estimate = false;
    target->unsolved_meshes++;
    target->largest_flow = intervals_largest_flow(intervals);

    double half_width = intervals_half_width(intervals, target->largest_flow);
    double gap = intervals_gap(intervals, target->largest_flow, !gap_always_counts(target));
    double source_error = source_error_share(target);
    record(target, max(max(half_width, gap), source_error),
           intervals_gap(intervals, target->largest_flow, false));

    free(target->indicator);
    target->indicator = NEW(double, mesh->cell_count);
    steer(target, max(half_width, gap), intervals->indicator);
    if (source_error > target->job->accuracy.target)
        steer(target, source_error, intervals->source_error.by_cell);
    steer_by_overload(target);
}

void target_note_failure(struct target *target)
{
    target->most_overload = min(SAFE_OVERLOAD, target->most_overload / OVERLOAD_CUT);
    record(target, 1, target_latest(target)->gap);
    steer_by_overload(target);
}

/* P1 has no well index, so its gap stays wide however good RT0's answer is. */
bool target_wants_answer(const struct target *target)
{
    if (target->is_overloaded)
        return false;
    if (target_latest(target)->error <= target->job->accuracy.target)
        return true;
    if (target->job->well_count == 0)
        return false;
    if (target->answer_count == 0)
        return target->history_count == 1 || target->unsolved_meshes > MAX_UNSOLVED_MESHES;
    return target->unsolved_meshes > MAX_UNSOLVED_MESHES ||
           target->mesh->cell_count >= MIN_GROWTH * target->answers[target->answer_count - 1].cells;
}

static double outflow_of(const struct job *job, const struct stage *stage,
                         const struct flow_interval *flow)
{
    double outflow = 0;
    for (int b = 0; b < job->boundary_count && flow->kind == OUTLET_BOUNDARY; b++)
        if (strcmp(job->boundaries[b].name, flow->name) == 0)
            outflow += stage->flow.boundaries[b];
    for (int w = 0; w < job->well_count && flow->kind == OUTLET_WELL; w++)
        if (strcmp(job->wells[w].name, flow->name) == 0)
            outflow -= stage->flow.wells[w].rate;
    for (int s = 0; s < job->source_count && flow->kind == OUTLET_SOURCE; s++) {
        const struct source *source = &job->sources[s];
        if (condition_gives_potential(source_types[source->kind].law) &&
            strcmp(source->name ? source->name : "", flow->name) == 0)
            outflow -= stage->flow.by_source[s];
    }
    return outflow;
}

static const double *keep_answer(struct target *target, const struct stage *stage)
{
    double *flows = NEW(double, target->intervals->count);
    target->largest_flow = 0;
    for (int f = 0; f < target->intervals->count; f++) {
        flows[f] = outflow_of(target->job, stage, &target->intervals->flows[f]);
        target->largest_flow = max(target->largest_flow, fabs(flows[f]));
    }
    if (target->largest_flow < NEGLIGIBLE_FLOW * stage->flow.through)
        target->largest_flow = stage->flow.through;
    if (intervals_show_rest(target->intervals))
        target->largest_flow = 0;

    target->answers = memory_reserve(target->answers, &target->answer_capacity,
                                     target->answer_count + 1, sizeof *target->answers);
    target->answers[target->answer_count++] = (struct answer){target->mesh->cell_count, flows};
    target->unsolved_meshes = 0;
    return flows;
}

/* No share is over 1, and with no flow at all there is nothing to be wrong about. */
static double share_of_flow(const struct target *target, double amount)
{
    return target->largest_flow > 0 ? min(amount / target->largest_flow, 1) : 0;
}

void target_note_answer(struct target *target, const struct report *report)
{
    const struct stage *stage = report_final_stage(report);
    const double *flows = keep_answer(target, stage);
    double outside = 0;
    for (int f = 0; f < target->intervals->count; f++) {
        const struct flow_interval *flow = &target->intervals->flows[f];
        if (!flow->unproven)
            outside =
                max(outside, max(flow->bracket.lower - flows[f], flows[f] - flow->bracket.upper));
    }

    double mass = share_of_flow(target, max(stage->flow.bounds_added, stage->flow.bounds_removed));
    if (mass > target->job->accuracy.target) {
        double *defects = NEW(double, target->mesh->cell_count);
        disagreement_add_defects(target->mesh, &report->fields, 1, defects);
        steer(target, mass, defects);
        free(defects);
    }

    double half_width = intervals_half_width(target->intervals, target->largest_flow);
    target->certain_error = max(half_width, max(mass, share_of_flow(target, outside)));
    target->certain_error = max(target->certain_error, source_error_share(target));
    record(target, max(target->certain_error, target_latest(target)->error),
           target_latest(target)->gap);
}

bool target_wants_estimate(const struct target *target)
{
    return target->certain_error <= target->job->accuracy.target || gap_always_counts(target) ||
           intervals_leave_doubt(target->intervals);
}

/* With no companion: how far the unproven flows have moved since a mesh with about twice their
 * error, which is then about what is left of it (Richardson). Without such a mesh the gap of RT0
 * and P1 serves if it is over the target; otherwise nothing is known, and it is 1. */
static double recent_change(const struct target *target)
{
    const struct answer *latest = &target->answers[target->answer_count - 1];
    double growth = pow(2, target->mesh->dimension / 2.0);
    const struct answer *earlier = NULL;
    for (const struct answer *answer = target->answers; answer < latest; answer++)
        if (growth * answer->cells <= latest->cells)
            earlier = answer;
    if (!earlier) {
        double gap = intervals_gap(target->intervals, target->largest_flow, true);
        if (gap > target->job->accuracy.target)
            return gap;
        return target->largest_flow > 0 ? 1 : 0;
    }

    double change = 0;
    for (int f = 0; f < target->intervals->count; f++)
        if (target->intervals->flows[f].unproven)
            change = max(change, fabs(latest->flows[f] - earlier->flows[f]));
    return share_of_flow(target, change);
}

void target_note_estimate(struct target *target, const struct report *report)
{
    const struct estimate *estimate = report_section(report, &estimate_section);
    double gap = 0;
    if (estimate->has_companion) {
        gap = gap_always_counts(target) ? estimate->gap : estimate_unproven_gap(estimate);
        if (gap > target->job->accuracy.target)
            steer(target, gap, fields_find(&report->fields, "disagreement")->values);
    } else {
        if (intervals_leave_doubt(target->intervals))
            gap = recent_change(target);
        if (gap_always_counts(target) && target->job->well_count == 0)
            gap = max(gap, estimate->gap);
    }
    record(target, max(target->certain_error, gap), estimate->gap);
    target->has_estimate = true;
}

bool target_is_met(const struct target *target)
{
    return target->has_estimate && target_latest(target)->error <= target->job->accuracy.target;
}

/* The power of the number of cells by which the error has fallen, since a mesh with a third of them
 * or fewer; or NAN. At best it is 1 in 2D, and 2/3 in 3D. */
static double recent_rate(const struct target *target)
{
    const struct history_entry *latest = target_latest(target);
    for (int i = (int)target->history_count - 2; i >= 0; i--) {
        const struct history_entry *earlier = &target->history[i];
        double growth = (double)latest->cells / earlier->cells;
        if (growth >= 3)
            return log(earlier->error / latest->error) / log(growth);
    }
    return NAN;
}

static bool has_stalled(const struct target *target)
{
    return recent_rate(target) < STALLED_RATE;
}

static bool is_out_of_reach(const struct target *target)
{
    const struct history_entry *latest = target_latest(target);
    double rate = recent_rate(target);
    double reachable = latest->error * pow(latest->cells / MOST_CELLS_EVER, rate);
    return rate < SINGULAR_RATE && reachable > target->job->accuracy.target;
}

/* The error of a flow falls as the square of the cells' size. */
struct level_request target_next_level(const struct target *target)
{
    const struct history_entry *latest = target_latest(target);
    double excess = MARGIN * latest->error / target->job->accuracy.target;
    double growth = max(MIN_GROWTH, pow(excess, target->mesh->dimension / 2.0));
    return (struct level_request){.indicator = target->indicator,
                                  .enough = growth * latest->cells,
                                  .has_stalled = !target->is_overloaded && has_stalled(target)};
}

void target_conclude(const struct target *target, enum stop_reason stop, struct report *report,
                     struct findings *findings)
{
    struct estimate *estimate = report_section(report, &estimate_section);
    estimate->history_count = (int)target->history_count;
    estimate->history =
        memory_copy(target->history, target->history_count, sizeof *target->history);
    estimate->stop = target_is_met(target) ? STOP_AT_TARGET : stop;

    const struct job_accuracy *accuracy = &target->job->accuracy;
    double error = target_latest(target)->error;
    if (estimate->stop == STOP_AT_MAX_CELLS)
        findings_warn(findings, "target_missed",
                      "The error in the flows is %.3g %%, over the target of %.3g %%, and the "
                      "budget of %d cells is spent. %s",
                      100 * error, 100 * accuracy->target, accuracy->max_cells,
                      is_out_of_reach(target)
                          ? "At the rate at which it falls, no budget would do. The array "
                            "\"error_share\" shows where it arises: look for a singular flow, as "
                            "where permeable blocks touch at a corner."
                          : "Raise \"max_cells\".");
    else if (estimate->stop == STOP_AT_MIN_SIZE)
        findings_warn(
            findings, "target_missed",
            "The error in the flows is %.3g %%, over the target of %.3g %%, and it lies in "
            "cells that can be made no smaller. Find them by the array \"error_share\": "
            "the flow is singular there, as where permeable blocks touch at a corner.",
            100 * error, 100 * accuracy->target);
}
