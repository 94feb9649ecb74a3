/* Intervals from the linear problem, and gaps from the companion formulation. */
#include "driver/assess.h"

#include "base/json.h"
#include "base/memory.h"
#include "driver/steady.h"

#include <string.h>

/* The linear problem has RT0's well indices whatever the job's formulation. Their warnings will
 * come again with the answer. */
static int label_for_rt0(struct run *run, struct labels *labels)
{
    labels_clear(labels);
    if (run->model) {
        struct findings findings = {0};
        *labels = simulation_labels(run, discretization_of(FORMULATION_RT0), &findings);
        if (findings_failed(&findings))
            findings_move(&run->findings, &findings);
        findings_clear(&findings);
    }
    run_charge(run, TIMING_MESH);
    return run_any_rank(run, findings_failed(&run->findings)) ? -1 : 0;
}

/* What the warning "keyword_not_applied" may be about, although the flow is that of the user's
 * file all the same. Any other subject is taken to matter. */
static const struct {
    const char *subject;
    bool matters_to_wells;
} harmless_omissions[] = {
    {"MAPAXES", false},
    {"Groups and networks", true},
    {"VFP tables", true},
    {"Well segments", true},
};

static bool is_harmless(const struct job *job, const char *message)
{
    for (size_t i = 0; i < COUNT_OF(harmless_omissions); i++)
        if (strstr(message, harmless_omissions[i].subject))
            return !harmless_omissions[i].matters_to_wells || job->well_count == 0;
    return false;
}

/* Whether the model lacks a part of the user's grid, such as a multiplier or a connection. */
static bool omits_keywords(const struct job *job, const struct findings *findings)
{
    for (size_t w = 0; w < json_array_size(findings->warnings); w++) {
        const json_t *warning = json_array_get(findings->warnings, w);
        if (strcmp(json_get_text(warning, "code", ""), "keyword_not_applied") == 0 &&
            !is_harmless(job, json_get_text(warning, "message", "")))
            return true;
    }
    return false;
}

int assess_intervals(struct run *run, struct first_guesses *guesses, struct labels *labels,
                     struct intervals *intervals)
{
    if (label_for_rt0(run, labels) < 0)
        return -1;
    struct error err;
    int status = intervals_find(run->comm, run->job, run->model, labels, guesses, intervals, &err);
    if (status < 0)
        findings_add(&run->findings, &err);
    else if (omits_keywords(run->job, &run->findings))
        intervals_withdraw(intervals, "A part of the grid's file is not applied; see the warning "
                                      "\"keyword_not_applied\".");
    run_charge(run, TIMING_UNCONSTRAINED);
    return status;
}

/* The companion's warnings are not about the answer, and are dropped. Its failure costs the job
 * only the gaps. */
static bool solve_companion(struct run *run, const struct intervals *intervals,
                            struct report *companion, struct findings *findings)
{
    enum formulation formulation = discretization_of(run->formulation)->companion;
    const char *title = discretization_of(formulation)->title, *lacks;
    if (!simulation_is_possible(run, formulation, &lacks)) {
        if (intervals_leave_doubt(intervals) && run->job->accuracy.target == 0)
            findings_warn(findings, "estimate_failed",
                          "The unproven flows have no estimate, because that needs %s, which has "
                          "no %s. A \"target\" judges them by how they change as the mesh is "
                          "refined.",
                          title, lacks);
        return false;
    }

    struct findings own = {0};
    progress_log(run->progress, "Solving with %s, for the estimate.", title);
    bool has_solved = steady_run(run, formulation, companion, &own) == 0;
    if (!has_solved && run->model) {
        struct error cause;
        error_from_json(&cause, json_array_get(own.errors, 0));
        findings_warn(findings, "estimate_failed",
                      "There is no comparison with %s, because its solve failed. %.800s", title,
                      cause.message);
    }
    findings_clear(&own);
    return has_solved;
}

void assess_companion(struct run *run, const struct intervals *intervals, struct report *report,
                      struct findings *findings)
{
    struct report companion = {0};
    bool has_solved = solve_companion(run, intervals, &companion, findings);
    if (run->model)
        estimate_attach(run->job, run->model, intervals, report, has_solved ? &companion : NULL,
                        findings);
    report_clear(&companion);
}
