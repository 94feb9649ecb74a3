/* From a model to subdomains, a problem and a method. */
#include "driver/simulation.h"

#include "base/memory.h"
#include "labels/effect.h"
#include "tracing/tracing.h"
#include "wells/perforate.h"

/* From about this many cells in 3D, multigrid beats the direct solver, and so nothing needs the
 * cells in the order of a nested dissection. */
enum { MULTIGRID_CELLS = 200000 };

struct labels simulation_labels(const struct run *run, const struct discretization *discretization,
                                struct findings *findings)
{
    struct labels labels = labels_copy(&run->labels);
    struct locator locator = {.model = run->model};
    labels_locate_probes(&labels, run->job, &locator, findings);
    locator_check_particles(&locator, run->job, findings);
    wells_perforate(&labels, run->job, &locator, discretization, findings);
    locator_clear(&locator);
    effect_check_probes(&labels, run->job, run->model->mesh, findings);
    if (!findings_failed(findings))
        labels_find_components(&labels, run->job, run->model, discretization->is_nodal, findings);
    return labels;
}

/* A large model on one rank is not copied, which would double its memory. */
static bool can_borrow_model(const struct run *run, const struct discretization *discretization)
{
    return run->comm.size == 1 && !discretization->needs_cell_order &&
           run->job->solver.linear != LINEAR_DIRECT && run->model->mesh->dimension == 3 &&
           run->model->mesh->cell_count > MULTIGRID_CELLS;
}

struct simulation *simulation_create(struct run *run, enum formulation formulation,
                                     struct findings *findings)
{
    const struct discretization *discretization = discretization_of(formulation);
    struct labels labels = {0};
    if (run->model)
        labels = simulation_labels(run, discretization, findings);

    struct simulation *simulation = NULL;
    if (!run_any_rank(run, findings_failed(findings))) {
        simulation = NEW(struct simulation, 1);
        *simulation = (struct simulation){
            .run = run, .formulation = formulation, .discretization = discretization};
        simulation->subdomain = run->model && can_borrow_model(run, discretization)
                                    ? subdomain_borrow(run->model, &labels)
                                    : subdomain_distribute(run->comm, run->model, &labels);
    }
    labels_clear(&labels);
    run_charge(run, TIMING_MESH);
    return simulation;
}

void simulation_release_solver(struct simulation *simulation)
{
    if (simulation->method)
        simulation->method->destroy(simulation->method);
    simulation->method = NULL;
}

void simulation_destroy(struct simulation *simulation)
{
    if (!simulation)
        return;
    simulation_release_solver(simulation);
    problem_destroy(simulation->problem);
    subdomain_destroy(simulation->subdomain);
    free(simulation->is_held_back);
    free(simulation);
}

int simulation_pose(struct simulation *simulation, bool is_transient, struct error *err)
{
    struct run *run = simulation->run;
    const struct discretization *discretization = simulation->discretization;
    const struct job_solver *solver = &run->job->solver;
    simulation_release_solver(simulation);
    problem_destroy(simulation->problem);

    progress_stage(run->progress, "assembly");
    struct problem_options options = {.is_nodal = discretization->is_nodal,
                                      .is_transient = is_transient,
                                      .is_held_back = simulation->is_held_back};
    simulation->problem = problem_create(run->comm, run->job, simulation->subdomain, options, err);
    if (!simulation->problem)
        return -1;

    simulation->method =
        solver->method == METHOD_PAPER
            ? method_paper(discretization, simulation->problem, solver, run->progress)
            : method_auto(discretization, simulation->problem, solver, run->progress, err);
    run_charge(run, TIMING_ASSEMBLY);
    return simulation->method ? 0 : -1;
}

struct solution *simulation_solve(struct simulation *simulation, bool bounded, struct error *err)
{
    struct progress *progress = simulation->run->progress;
    progress_stage(progress, bounded ? "bounded" : "unconstrained");
    struct solution *solution = simulation->method->solve(simulation->method, bounded, err);
    if (solution) {
        solution->newton_iterations = progress->newton_iterations;
        solution->linear_iterations = progress->linear_iterations;
        solution->residual = progress->residual;
    }
    run_charge(simulation->run, bounded ? TIMING_BOUNDED : TIMING_UNCONSTRAINED);
    return solution;
}

void simulation_describe(const struct simulation *simulation, struct report *report)
{
    report->formulation = simulation->formulation;
    report->bounds = report_describe_bounds(simulation->problem);
    report->linear_solver = simulation->method->linear_name(simulation->method);
    if (simulation->run->model)
        report->mesh = report_describe_mesh(simulation->run->model, simulation->discretization);
}

struct stage *simulation_stage(const struct simulation *simulation, const struct solution *solution)
{
    return stage_create(simulation->run->job, simulation->discretization, simulation->problem,
                        solution);
}

struct field_source simulation_field_source(const struct simulation *simulation)
{
    return (struct field_source){.job = simulation->run->job,
                                 .model = simulation->run->model,
                                 .discretization = simulation->discretization,
                                 .problem = simulation->problem};
}

void simulation_trace(const struct simulation *simulation, const struct solution *unconstrained,
                      const struct solution *final, struct report *report,
                      struct findings *findings)
{
    struct run *run = simulation->run;
    if (!job_has_tracing(run->job) || simulation->formulation != run->formulation)
        return;
    run_charge(run, TIMING_OUTPUT);
    struct field_source source = simulation_field_source(simulation);
    tracing_run(&source, unconstrained, final, report, findings);
    run_charge(run, TIMING_TRACING);
}

/* What nodal pressures cannot have, or NULL. */
static const char *nodal_obstacle(const struct run *run)
{
    const struct job *job = run->job;
    for (int b = 0; b < job->boundary_count; b++) {
        enum condition_law law = boundary_types[job->boundaries[b].kind].law;
        if (law == CONDITION_LEAKY || law == CONDITION_RATE || job->boundaries[b].is_drain)
            return "leaky boundaries, drains or total rates";
    }
    for (int s = 0; s < job->source_count; s++)
        if (source_types[job->sources[s].kind].law != CONDITION_FLOW)
            return "sources with a pressure or a head";
    if (job->pseudo_steady)
        return "pseudo-steady state";

    bool has_inner = false;
    FOR_LABELS (boundary_label, label, &run->labels, LABEL_BOUNDARY)
        has_inner |= label->is_inner;
    if (run_any_rank(run, has_inner))
        return "conditions on inner faces";

    const double *resistance = run->model ? run->model->mesh->faces.values[FACE_RESISTANCE] : NULL;
    bool has_resistance = false;
    for (int face = 0; resistance && face < run->model->mesh->faces.count; face++)
        has_resistance |= resistance[face] > 0;
    return run_any_rank(run, has_resistance) ? "multipliers on faces" : NULL;
}

bool simulation_is_possible(const struct run *run, enum formulation formulation, const char **lacks)
{
    *lacks = discretization_of(formulation)->is_nodal ? nodal_obstacle(run) : NULL;
    return *lacks == NULL;
}
