/* From a job and a subdomain to the discrete problem: the order of the steps, and the datum. */
#include "base/memory.h"
#include "problem/evaluate.h"

#include <float.h>

/* Given potentials that differ by less than this fraction of the pressures behind them are the same
 * but for round-off. */
static const double ROUND_OFF = 16 * DBL_EPSILON;

void problem_dof_point(const struct problem *problem, int dof, double point[3])
{
    if (problem->is_nodal)
        mesh_node_point(problem->mesh, dof, point);
    else
        mesh_cell_centroid(problem->mesh, dof, point);
}

int problem_cell_dofs(const struct problem *problem, int cell, int dofs[4])
{
    if (!problem->is_nodal) {
        dofs[0] = cell;
        return 1;
    }
    int corners = problem->dim + 1;
    for (int k = 0; k < corners; k++)
        dofs[k] = problem->mesh->cells[cell * corners + k];
    return corners;
}

static void reduce_extremes(struct comm comm, struct extremes *extremes)
{
    double values[] = {-extremes->lowest,  extremes->highest,   -extremes->least,
                       extremes->greatest, extremes->magnitude, extremes->injects,
                       extremes->extracts};
    comm_max(comm, values, COUNT_OF(values));
    *extremes = (struct extremes){.lowest = -values[0],
                                  .highest = values[1],
                                  .least = -values[2],
                                  .greatest = values[3],
                                  .magnitude = values[4],
                                  .injects = values[5] > 0,
                                  .extracts = values[6] > 0};
}

/* Evaluates all that may change in time, relative to the present datum. */
static int evaluate_data(struct problem *problem, const struct job *job, bool with_storage,
                         struct extremes *extremes, struct error *err)
{
    *extremes = (struct extremes){
        .lowest = INFINITY, .highest = -INFINITY, .least = INFINITY, .greatest = -INFINITY};
    if (evaluate_sources(problem, job, extremes, err) < 0)
        return -1;

    int status = evaluate_conditions(problem, job, extremes, err);
    if (status == 0)
        status = evaluate_controls(problem, job, extremes, err);
    if (status == 0 && with_storage)
        status = evaluate_storage(problem, job, extremes, err);
    if (comm_agree(problem->comm, status, err) < 0)
        return -1;
    reduce_extremes(problem->comm, extremes);
    return 0;
}

static void widen_range(struct problem *problem, const struct extremes *extremes)
{
    struct data_range *range = &problem->range;
    range->lowest = min(range->lowest, extremes->lowest - problem->datum);
    range->highest = max(range->highest, extremes->highest - problem->datum);
    range->span = max(range->span, extremes->greatest - problem->datum);
    range->injects |= extremes->injects;
    range->extracts |= extremes->extracts;
}

/* The least given potential is 0. With none, the mean pressure or a well's limit stands in. */
static double choose_datum(const struct problem *problem, const struct job *job,
                           const struct extremes *extremes)
{
    const double *centre = problem->subdomain->centre;
    if (isfinite(extremes->least))
        return extremes->least;
    if (!job->has_mean_pressure && isfinite(extremes->lowest))
        return extremes->lowest;
    if (!job->has_mean_pressure && isfinite(extremes->highest))
        return extremes->highest;
    return mean_pressure_at(problem, job, centre) - dot(3, problem->weight, centre);
}

/* Pressures that are hydrostatic but for round-off must drive no flow. */
static void level_potentials(struct problem *problem)
{
    for (int i = 0; i < problem->condition_count; i++) {
        struct condition *condition = &problem->conditions[i];
        if (!condition_gives_potential(condition->law))
            continue;
        condition->potential = 0;
        vector_zero(4, condition->moment);
    }
    for (int i = 0; i < problem->exchange_count; i++)
        problem->exchanges[i].potential = 0;
    for (int c = 0; c < problem->control_count; c++)
        if (problem->controls[c].is_pressure)
            problem->controls[c].potential = 0;
    if (problem->storage.initial)
        vector_zero(problem->mesh->cell_count, problem->storage.initial);

    if (problem->range.highest <= problem->range.span && problem->range.highest > 0)
        problem->range.highest = 0;
    problem->range.span = 0;
}

/* The datum comes from the data, which are then evaluated again relative to it. Subtracting it from
 * their integrals instead would lose the digits of a small potential. */
static int evaluate_at_start(struct problem *problem, const struct job *job, bool is_transient,
                             struct error *err)
{
    struct extremes extremes;
    if (evaluate_data(problem, job, is_transient, &extremes, err) < 0)
        return -1;
    problem->datum = choose_datum(problem, job, &extremes);

    bool has_potentials = isfinite(extremes.lowest) || isfinite(extremes.highest);
    if (has_potentials && problem->datum != 0 &&
        evaluate_data(problem, job, is_transient, &extremes, err) < 0)
        return -1;
    problem->range = (struct data_range){.lowest = INFINITY, .highest = -INFINITY};
    widen_range(problem, &extremes);
    if (problem->range.span <= ROUND_OFF * extremes.magnitude)
        level_potentials(problem);
    return 0;
}

static int choose_viscosity(struct problem *problem, const struct job *job, struct error *err)
{
    double pressure = problem_hydrostatic(problem, problem->subdomain->centre);
    double value = viscosity_from_fluid(&job->fluid, pressure, &problem->viscosity);
    double high = value * viscosity_at(problem->viscosity, problem->range.span);
    problem->fluidity = 1 / value;
    if (value > 1e-100 && value < 1e100 && high > 1e-100 && high < 1e100)
        return 0;
    return error_set(err, ERROR_NO_SOLUTION, "/fluid/beta",
                     "The viscosity law gives %.3g Pa s at %.6g Pa and %.3g Pa s at %.6g Pa, which "
                     "are pressures of this model. Check beta, its unit and reference_pressure.",
                     value, pressure, high, pressure + problem->range.span);
}

static void evaluate_hydrostatic(struct problem *problem)
{
    bool is_weightless = dot(3, problem->weight, problem->weight) == 0;
    problem->hydrostatic = NEW(double, problem->pressure_count);
    problem->hydrostatic_offset = NEW(double, problem->pressure_count);
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        if (is_weightless) {
            problem->hydrostatic[dof] = problem->datum;
            continue;
        }
        double point[3];
        problem_dof_point(problem, dof, point);
        problem->hydrostatic[dof] = problem_hydrostatic(problem, point);
        problem->hydrostatic_offset[dof] = problem_hydrostatic_offset(problem, point);
    }
}

static void mark_wells_at_limits(struct problem *problem, const bool is_held_back[])
{
    for (int w = 0; w < problem->well_count; w++) {
        struct control *control = &problem->controls[w];
        bool is_unlimited = control->has_limit && fabs(control->rate) >= JOB_UNLIMITED_RATE;
        control->starts_at_limit = is_unlimited || (is_held_back && is_held_back[w]);
    }
}

static int evaluate_all(struct problem *problem, const struct job *job,
                        struct problem_options options, struct error *err)
{
    struct comm comm = problem->comm;
    if (comm_agree(comm, evaluate_permeability(problem, job, err), err) < 0)
        return -1;
    problem->anisotropy = comm_max_of(comm, problem->anisotropy);
    problem->heterogeneity =
        comm_sum_of(comm, problem->heterogeneity) / comm_sum_of(comm, problem->mesh->cell_count);

    if (comm_agree(comm, evaluate_force(problem, job, err), err) < 0)
        return -1;
    if (evaluate_at_start(problem, job, options.is_transient, err) < 0)
        return -1;
    mark_wells_at_limits(problem, options.is_held_back);
    if (!options.is_transient && evaluate_components(problem, job, err) < 0)
        return -1;
    if (choose_viscosity(problem, job, err) < 0)
        return -1;
    evaluate_hydrostatic(problem);
    return comm_agree(comm, evaluate_bounds(problem, job, err), err);
}

struct problem *problem_create(struct comm comm, const struct job *job,
                               const struct subdomain *subdomain, struct problem_options options,
                               struct error *err)
{
    const struct mesh *mesh = &subdomain->mesh;
    assert(!options.is_nodal || mesh_is_simplicial(mesh));
    struct problem *problem = NEW(struct problem, 1);
    *problem =
        (struct problem){.comm = comm,
                         .subdomain = subdomain,
                         .mesh = mesh,
                         .dim = mesh->dimension,
                         .memory_limit = job->resources.memory,
                         .head_scale = job_head_scale(job),
                         .is_nodal = options.is_nodal,
                         .pressure_count = options.is_nodal ? mesh->node_count : mesh->cell_count};
    if (evaluate_all(problem, job, options, err) == 0)
        return problem;
    problem_destroy(problem);
    return NULL;
}

int problem_set_time(struct problem *problem, const struct job *job, double time, struct error *err)
{
    assert(problem->storage.capacity && time > 0);
    struct extremes extremes;
    problem->time = time;
    if (evaluate_data(problem, job, false, &extremes, err) < 0)
        return -1;
    widen_range(problem, &extremes);
    return comm_agree(problem->comm, evaluate_bounds(problem, job, err), err);
}

void problem_include_state(struct problem *problem, const double cell_potentials[])
{
    struct data_range *range = &problem->range;
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        range->lowest = min(range->lowest, cell_potentials[cell]);
        range->highest = max(range->highest, cell_potentials[cell]);
    }
    comm_min(problem->comm, &range->lowest, 1);
    comm_max(problem->comm, &range->highest, 1);
}

void problem_destroy(struct problem *problem)
{
    if (!problem)
        return;
    free(problem->own_permeability);
    free(problem->source);
    free(problem->label_inflow);
    free(problem->source_totals);
    free(problem->force);
    free(problem->storage.capacity);
    free(problem->storage.initial);
    free(problem->conditions);
    free(problem->exchanges);
    free(problem->controls);
    free(problem->components);
    free(problem->cell_component);
    free(problem->cell_weight);
    free(problem->cell_floating);
    free(problem->floating_inflow);
    free(problem->hydrostatic);
    free(problem->hydrostatic_offset);
    free(problem->bounds.lower);
    free(problem->bounds.upper);
    free(problem);
}
