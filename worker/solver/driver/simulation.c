/* The course of a solve: divide the model, solve without bounds, solve with them, report. */
#include "driver/simulation.h"

#include "base/clock.h"
#include "base/json.h"
#include "nonlinear/method.h"
#include "report/stage.h"
#include "report/warnings.h"
#include "wells/survey.h"

struct run {
    const struct job *job;
    struct progress *progress;
    struct simulation *simulation;
    struct findings *findings;
    struct problem *problem;
    struct solution *unconstrained, *bounded;
    double clock;
};

double simulation_charge(struct simulation *simulation, const char *timing, double start)
{
    json_t *timings = json_object_get(simulation->result, "timings");
    double now = clock_seconds();
    json_object_set_new(timings, timing,
                        json_real(json_get_number(timings, timing, 0) + now - start));
    return now;
}

static void charge(struct run *run, const char *timing)
{
    run->clock = simulation_charge(run->simulation, timing, run->clock);
}

static void describe_mesh(json_t *result, const struct survey *survey, enum formulation formulation)
{
    const struct mesh *mesh = survey->model->mesh;
    json_int_t cells = mesh->cell_count, nodes = mesh->node_count, dim = mesh->dimension;
    bool rt0 = formulation == FORMULATION_RT0;
    json_int_t velocity = rt0 ? (cells * (dim + 1) + survey->boundary.count) / 2 : nodes * dim;
    json_int_t pressure = rt0 ? cells : nodes;
    json_object_set_new(result, "mesh",
                        json_pack("{sIsIsIsi}", "dimension", dim, "nodes", nodes, "cells", cells,
                                  "source_cells", mesh->source_count));
    json_object_set_new(result, "dofs",
                        json_pack("{sIsIsI}", "velocity", velocity, "pressure", pressure, "total",
                                  velocity + pressure));
}

static struct subdomain *divide(struct run *run, struct comm comm, const struct model *model,
                                enum formulation formulation)
{
    struct survey survey = {0};
    struct subdomain *subdomain = NULL;
    bool failed = model && survey_take(&survey, run->job, model, formulation, run->findings) < 0;
    if (comm_sum_of(comm, failed) == 0) {
        if (model)
            describe_mesh(run->simulation->result, &survey, formulation);
        subdomain = subdomain_distribute(comm, model, survey.twins, &survey.labels);
        double measure = 0;
        for (int c = 0; c < subdomain->mesh.cell_count; c++)
            measure += simplex_get(&subdomain->mesh, c).volume;
        json_object_set_new(json_object_get(run->simulation->result, "mesh"), "measure",
                            json_finite(comm_sum_of(comm, measure)));
    }
    survey_clear(&survey);
    charge(run, "mesh");
    return subdomain;
}

/* Returns NULL, and reports null, if it fails. */
static struct solution *solve_stage(struct run *run, struct method *method, bool bounded,
                                    struct error *err)
{
    const char *name = bounded ? "bounded" : "unconstrained";
    progress_stage(run->progress, name);
    struct solution *solution = method->solve(method, bounded, err);
    if (solution) {
        solution->newton_iterations = run->progress->newton_iterations;
        solution->linear_iterations = run->progress->linear_iterations;
        solution->residual = run->progress->residual;
    }
    json_object_set_new(run->simulation->result, name,
                        solution ? stage_report(run->job, run->problem, solution) : json_null());
    charge(run, name);
    return solution;
}

static int solve_stages(struct run *run, struct method *method, struct error *err)
{
    json_t *result = run->simulation->result;
    run->unconstrained = solve_stage(run, method, false, err);
    json_object_set_new(result, "bounded", json_null());
    if (!run->problem->bounds.has_lower && !run->problem->bounds.has_upper)
        return run->unconstrained ? 0 : -1;
    json_t *first = json_object_get(result, "unconstrained");
    if (json_get_number(json_object_get(first, "violations"), "percent", 1) == 0) {
        json_t *copy = json_deep_copy(first);
        json_object_set_new(copy, "newton_iterations", json_integer(0));
        json_object_set_new(copy, "linear_iterations", json_integer(0));
        return json_object_set_new(result, "bounded", copy);
    }
    run->bounded = solve_stage(run, method, true, err);
    if (run->bounded && !run->unconstrained)
        findings_warn(run->findings, "unconstrained_failed",
                      "Without the bounds, Newton's method found no solution with a positive, "
                      "finite viscosity, so only the bounded answer is given.");
    return run->bounded ? 0 : -1;
}

static int solve(struct run *run, struct error *err)
{
    const struct job *job = run->job;
    bool paper = job->solver.method == METHOD_PAPER;
    struct method *method =
        paper ? method_paper(run->problem, job->solver.vi, job->solver.tolerance, run->progress)
              : method_auto(run->problem, job->solver.linear, job->solver.tolerance, run->progress);
    json_object_set_new(run->simulation->result, "bounds", stage_bounds(run->problem));
    charge(run, "assembly");
    int status = solve_stages(run, method, err);
    json_object_set_new(run->simulation->result, "solver",
                        json_pack("{ssss}", "method", paper ? "paper" : "auto", "linear",
                                  method->linear_name(method)));
    method->destroy(method);
    return status;
}

int simulation_run(struct comm comm, const struct job *job, const struct model *model,
                   enum formulation formulation, struct progress *progress,
                   struct simulation *simulation, struct findings *findings)
{
    *simulation = (struct simulation){json_pack(
        "{sosssis{sfsfsfsfsf}}", "name", json_text(job->name), "formulation",
        formulation == FORMULATION_RT0 ? "rt0" : "vms", "ranks", comm.size, "timings", "mesh", 0.0,
        "assembly", 0.0, "unconstrained", 0.0, "bounded", 0.0, "output", 0.0)};
    struct run run = {job, progress, simulation, findings, .clock = clock_seconds()};
    struct subdomain *subdomain = divide(&run, comm, model, formulation);
    if (!subdomain)
        return -1;
    progress_stage(progress, "assembly");
    struct error err;
    run.problem = problem_create(comm, job, subdomain, formulation, &err);
    int status = run.problem ? solve(&run, &err) : -1;
    if (status == 0) {
        const struct solution *final = run.bounded ? run.bounded : run.unconstrained;
        progress_stage(progress, "output");
        warnings_from_result(simulation->result, solution_throughflow(run.problem, final),
                             findings);
        fields_gather(&simulation->fields, model ? model->mesh : NULL, run.problem,
                      run.unconstrained, final);
    } else {
        findings_add(findings, &err);
    }
    solution_destroy(run.unconstrained);
    solution_destroy(run.bounded);
    problem_destroy(run.problem);
    subdomain_destroy(subdomain);
    charge(&run, "output");
    return status;
}

void simulation_clear(struct simulation *simulation)
{
    json_decref(simulation->result);
    fields_clear(&simulation->fields);
    simulation->result = NULL;
}
