/* For a target: bracket the flows, refine, and repeat. Bracketing is cheap, so the job itself is
 * solved only on meshes that may meet the target; accuracy/target.h decides which those are. */
#include "driver/adapt.h"

#include "accuracy/selections.h"
#include "accuracy/target.h"
#include "base/clock.h"
#include "base/memory.h"
#include "driver/assess.h"
#include "driver/steady.h"
#include "meshing/refinement.h"
#include "meshing/shape_groups.h"
#include "report/overlay.h"

/* A mesh may be too coarse to have a solution where a finer one has. This many get another try. */
enum { MAX_FAILED_MESHES = 4 };

/* All but the run and the report are used on rank 0 only. */
struct adaptation {
    struct run *run;
    struct report *report;
    struct model *original; /* The model as it was given, once it has been refined. */
    struct first_guesses guesses;
    struct target *target;
    int failed_meshes;

    /* Of the present mesh. */
    struct labels labels;
    struct intervals intervals;
    struct findings findings; /* Of its solves. */
    bool has_answer, has_estimate;
};

static int bracket_flows(struct adaptation *self)
{
    return assess_intervals(self->run, &self->guesses, &self->labels, &self->intervals);
}

/* A shape's mesh is saved as it is now, so it is its own source. */
static void settle_source_cells(struct adaptation *self)
{
    struct mesh *mesh = self->run->model->mesh;
    if (self->run->job->mesh.kind == MESH_SHAPE) {
        free(mesh->source_cell);
        mesh->source_cell = NULL;
        mesh->source_count = mesh->cell_count;
    } else if (mesh->dimension == 2) {
        refinement_locate_sources(mesh, self->original->mesh);
    }
}

static int solve_job(struct adaptation *self)
{
    if (self->run->model && self->original)
        settle_source_cells(self);
    findings_clear(&self->findings);
    int status = steady_run(self->run, self->run->formulation, self->report, &self->findings);
    self->has_answer = status == 0;
    if (self->has_answer && self->original && self->run->job->mesh.kind != MESH_SHAPE)
        overlay_attach(self->run->model->mesh, self->original->mesh, self->report);
    return status;
}

static void estimate_gaps(struct adaptation *self)
{
    assess_companion(self->run, &self->intervals, self->report, &self->findings);
    self->has_estimate = true;
}

/* Collective. Whether a finer mesh might have the solution that this one lacks. */
static bool may_cure_by_refining(struct adaptation *self)
{
    bool may_cure = false;
    if (self->run->model) {
        struct error err;
        error_from_json(&err, json_array_get(self->findings.errors, 0));
        bool blames_mesh = err.code == ERROR_NO_SOLUTION && strcmp(err.pointer, "/mesh") == 0;
        may_cure = (blames_mesh || err.code == ERROR_NOT_CONVERGED) &&
                   self->failed_meshes++ < MAX_FAILED_MESHES;
    }
    if (may_cure)
        target_note_failure(self->target);
    return run_any_rank(self->run, may_cure);
}

/* Collective. Does whichever solves the present mesh still lacks: on the last mesh all of them, and
 * on others as many as it takes to tell whether it meets the target. */
static int judge_mesh(struct adaptation *self, bool is_last)
{
    struct run *run = self->run;
    if (!self->has_answer) {
        if (!is_last && !run_any_rank(run, run->model && target_wants_answer(self->target)))
            return 0;
        if (solve_job(self) < 0)
            return !is_last && may_cure_by_refining(self) ? 0 : -1;
        if (run->model)
            target_note_answer(self->target, self->report);
    }

    if (self->has_estimate ||
        (!is_last && !run_any_rank(run, run->model && target_wants_estimate(self->target))))
        return 0;
    estimate_gaps(self);
    if (run->model)
        target_note_estimate(self->target, self->report);
    return 0;
}

/* On rank 0. */
static enum stop_reason refine_model(struct adaptation *self)
{
    struct run *run = self->run;
    struct level coarse = {
        .model = run->model, .selections = run->labels, .guesses = self->guesses};
    struct level fine = {0};
    struct level_request request = target_next_level(self->target);
    enum stop_reason stop = level_refine(run->job, &coarse, &self->labels, &request, &fine);
    if (stop != STOP_NOT_YET)
        return stop;

    if (!self->original) {
        self->original = coarse.model;
        coarse.model = NULL;
    }
    level_clear(&coarse);
    run->model = fine.model;
    run->labels = fine.selections;
    self->guesses = fine.guesses;
    return STOP_NOT_YET;
}

/* Collective. Moves on to a finer mesh, or says why not. */
static enum stop_reason advance(struct adaptation *self)
{
    struct run *run = self->run;
    enum stop_reason stop = STOP_NOT_YET;
    if (run->model) {
        const struct history_entry *latest = target_latest(self->target);
        progress_log(run->progress, "On %d cells the error is about %.3g %%.", latest->cells,
                     100 * latest->error);
        stop = target_is_met(self->target) ? STOP_AT_TARGET : refine_model(self);
    }
    comm_broadcast(run->comm, 0, &stop, sizeof stop);
    if (stop == STOP_NOT_YET) {
        progress_stage(run->progress, "mesh");
        report_clear(self->report);
        self->has_answer = self->has_estimate = false;
    }
    run_charge(run, TIMING_MESH);
    return stop;
}

static int refine_to_target(struct adaptation *self)
{
    struct run *run = self->run;
    if (run->model)
        self->target = target_create(run->job, clock_seconds() - run->costs.seconds[TIMING_MESH]);

    enum stop_reason stop = STOP_NOT_YET;
    while (stop == STOP_NOT_YET) {
        if (bracket_flows(self) < 0)
            return -1;
        if (run->model)
            target_note_intervals(self->target, run->model->mesh, &self->intervals);
        if (judge_mesh(self, false) < 0)
            return -1;
        stop = advance(self);
    }

    if (judge_mesh(self, true) < 0)
        return -1;
    if (run->model)
        target_conclude(self->target, stop, self->report, &self->findings);
    return 0;
}

static int estimate_once(struct adaptation *self)
{
    if (formulation_keeps_whole_cells(self->run->formulation))
        self->intervals = intervals_for_whole_cells(self->run->job);
    else if (bracket_flows(self) < 0)
        return -1;
    if (run_any_rank(self->run, findings_failed(&self->run->findings)) || solve_job(self) < 0)
        return -1;
    estimate_gaps(self);
    return 0;
}

/* On rank 0. Refinement keeps the facets that stand for a shape's circles and cylinders. */
static void report_facets(struct adaptation *self, const struct model *first)
{
    const struct job *job = self->run->job;
    struct estimate *estimate = report_section(self->report, &estimate_section);
    if (job->mesh.kind != MESH_SHAPE || !estimate)
        return;
    estimate->facet_error = shape_groups_facet_error(&job->mesh, first->mesh);
    if (job->accuracy.target > 0 && estimate->facet_error > job->accuracy.target)
        findings_warn(
            &self->findings, "curves_faceted",
            "The accuracy is that of the shapes as they were meshed, with flat facets "
            "that lie %.2g %% of a radius within a circle or a cylinder. The flows of the "
            "true shapes may differ by about as much. Raise %s.",
            100 * estimate->facet_error,
            first->mesh->dimension == 2 ? "\"max_cells\"" : "the mesh's \"cells\"");
}

int adapt_run(struct run *run, struct report *report)
{
    struct adaptation self = {.run = run, .report = report};
    bool has_target = run->job->accuracy.target > 0;
    if (has_target && run->model)
        level_check(run->job, run->model, &run->findings);

    int status = -1;
    if (!has_target)
        status = estimate_once(&self);
    else if (!run_any_rank(run, findings_failed(&run->findings)))
        status = refine_to_target(&self);
    if (status == 0 && run->model) {
        const struct model *first = self.original ? self.original : run->model;
        report_facets(&self, first);
        selections_warn_of_cuts(run->job, first->mesh, &self.findings);
        selections_warn_of_jumps(run->job, run->model, &self.labels, &self.findings);
    }

    findings_move(&run->findings, &self.findings);
    target_destroy(self.target);
    intervals_clear(&self.intervals);
    labels_clear(&self.labels);
    first_guesses_clear(&self.guesses);
    model_destroy(self.original);
    return status;
}
