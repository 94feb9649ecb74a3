/* Solve, estimate, and remesh until the estimate meets the target. */
#include "driver/adapt.h"

#include "accuracy/estimate.h"
#include "accuracy/refine.h"
#include "base/clock.h"
#include "base/memory.h"
#include "driver/steady.h"
#include "meshing/mesher.h"

/* With this fraction of the budget spent, another mesh would gain too little. */
static const double SPENT = 0.8;

/* On rank 0. */
struct history {
    int count;
    size_t capacity;
    struct history_entry *entries;
};

/* Returns whether there is an estimate. The companion's warnings are not about the answer, and are
 * dropped; its failure costs the job only the estimate. */
static bool estimate_error(struct run *run, struct report *report)
{
    enum formulation formulation = discretization_of(run->formulation)->companion;
    const char *title = discretization_of(formulation)->title, *lacks;
    if (!simulation_is_possible(run, formulation, &lacks)) {
        findings_warn(&run->findings, "estimate_failed",
                      "There is no estimate, because it needs %s, which has no %s.", title, lacks);
        return false;
    }

    struct report companion = {0};
    struct findings findings = {0};
    progress_log(run->progress, "Solving with %s, for the estimate.", title);
    bool has_solved = steady_run(run, formulation, &companion, &findings) == 0;
    if (has_solved && run->model) {
        estimate_attach(run->job, run->model, report, &companion, &run->findings);
    } else if (run->model) {
        struct error cause;
        error_from_json(&cause, json_array_get(findings.errors, 0));
        findings_warn(&run->findings, "estimate_failed",
                      "There is no estimate, because the solve with %s failed. %.800s", title,
                      cause.message);
    }
    findings_clear(&findings);
    report_clear(&companion);
    return has_solved;
}

/* Tells the mesher where the next mesh should put its cells. */
static void plan_next_mesh(struct run *run, const struct report *report, double gap)
{
    const struct mesh *mesh = run->model->mesh;
    const struct job_accuracy *accuracy = &run->job->accuracy;
    const double *disagreement = fields_find(&report->fields, "disagreement")->values;
    double *shares = NEW(double, mesh->cell_count);
    int cells =
        refine_shares(mesh, disagreement, gap / accuracy->target, accuracy->max_cells, shares);

    /* The request grows even if the meshes cannot, so that the loop ends. */
    run->cells_asked = cells > run->cells_asked ? cells : 2 * run->cells_asked;
    mesher_adapt(run->mesher, mesh, shares, gap * mesh->cell_count / cells / 2);
    free(shares);
}

/* On rank 0. Records the latest mesh, and returns whether another is called for. */
static bool review_mesh(struct run *run, struct report *report, struct history *history,
                        double seconds)
{
    struct estimate *estimate = report_section(report, &estimate_section);
    int cells = run->model->mesh->cell_count, budget = run->job->accuracy.max_cells;
    double target = run->job->accuracy.target;
    history->entries = memory_reserve(history->entries, &history->capacity, history->count + 1,
                                      sizeof *history->entries);
    history->entries[history->count++] =
        (struct history_entry){.cells = cells, .gap = estimate->gap, .seconds = seconds};
    progress_log(run->progress, "On %d cells the gap is %.3g %%.", cells, 100 * estimate->gap);

    estimate->has_met_target = estimate->gap < target;
    bool is_spent = run->cells_asked >= budget || cells > SPENT * budget;
    if (!estimate->has_met_target && !is_spent) {
        plan_next_mesh(run, report, estimate->gap);
        return true;
    }

    estimate->history_count = history->count;
    estimate->history = memory_copy(history->entries, history->count, sizeof *history->entries);
    if (!estimate->has_met_target)
        findings_warn(&run->findings, "target_missed",
                      "The gap in the flows is %.3g %%, over the target of %.3g %%, and the budget "
                      "of %d cells is spent. Raise \"max_cells\".",
                      100 * estimate->gap, 100 * target, budget);
    return false;
}

int adapt_run(struct run *run, struct report *report)
{
    struct history history = {0};
    double start = clock_seconds() - run->costs.seconds[TIMING_MESH];
    int status = steady_run(run, run->formulation, report, &run->findings);
    while (status == 0 && estimate_error(run, report) && run->job->accuracy.target > 0) {
        bool needs_another =
            run->model && review_mesh(run, report, &history, clock_seconds() - start);
        if (!run_any_rank(run, needs_another))
            break;
        start = clock_seconds();
        status = run_make_model(run);
        if (status == 0)
            status = steady_run(run, run->formulation, report, &run->findings);
    }
    free(history.entries);
    return status;
}
