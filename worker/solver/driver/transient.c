/* The order of a run in time: the initial state, then from stop to stop. */
#include "driver/transient.h"

#include "base/memory.h"
#include "driver/march.h"
#include "driver/steady.h"
#include "driver/stops.h"
#include "report/series.h"
#include "report/series_warnings.h"
#include "report/warnings.h"

/* Returns the steady state's potentials, for the caller to own. */
static double *find_steady_start(struct simulation *simulation, struct error *err)
{
    struct steady_state state = {0};
    struct report report = {0};
    double *values = NULL;
    if (steady_solve(simulation, &state, &report, err) == 0) {
        int cell_count = simulation->problem->mesh->cell_count;
        values = memory_copy(steady_final(&state)->potential, cell_count, sizeof *values);
        warnings_from_solution(simulation->run->job, simulation->discretization,
                               simulation->problem, steady_final(&state),
                               &simulation->run->findings);
    }
    steady_state_clear(&state);
    report_clear(&report);
    return values;
}

/* Poses the transient problem, and returns the cells' potentials at time 0 for the caller to own.
 */
static double *pose_with_initial_state(struct simulation *simulation, struct error *err)
{
    const struct job *job = simulation->run->job;
    double *steady = NULL, steady_datum = 0;
    if (job->initial.kind == INITIAL_STEADY) {
        steady = find_steady_start(simulation, err);
        if (!steady)
            return NULL;
        steady_datum = simulation->problem->datum;
    }
    if (simulation_pose(simulation, true, err) < 0) {
        free(steady);
        return NULL;
    }

    struct problem *problem = simulation->problem;
    int cell_count = problem->mesh->cell_count;
    if (!steady)
        return memory_copy(problem->storage.initial, cell_count, sizeof(double));
    for (int cell = 0; cell < cell_count; cell++)
        steady[cell] += steady_datum - problem->datum;
    problem_include_state(problem, steady);
    return steady;
}

static int write_output_fields(const struct march *march, int output, struct error *err)
{
    struct run *run = march->simulation->run;
    struct field_source source = simulation_field_source(march->simulation);
    struct fields fields = {0};
    fields_gather_solution(&fields, &source, NULL, march->solution);

    int status = 0;
    if (run->model) {
        char *name = series_field_name(output);
        char *path = memory_format("%s/%s", run->output_folder, name);
        status = vtu_write(path, run->model->mesh, fields.arrays, fields.count, err);
        free(name);
        free(path);
    }
    fields_clear(&fields);
    return comm_agree(run->comm, status, err);
}

struct transient {
    struct march march;
    struct series *series;
    double last_jump; /* The time of the latest; minus infinity if there has been none. */
    bool had_bounds;  /* At any time so far. */
    struct early_outputs early;
};

static int record_output(struct transient *self, struct error *err)
{
    struct march *march = &self->march;
    struct run *run = march->simulation->run;
    struct series *series = self->series;
    double time = run->job->time.outputs[series->count];
    run_charge(run, self->had_bounds ? TIMING_BOUNDED : TIMING_UNCONSTRAINED);

    series->outputs[series->count] =
        (struct series_output){.time = time,
                               .stage = stage_copy(run->job, march->stage),
                               .cumulative = stage_copy(run->job, march->cumulative)};
    early_outputs_check(&self->early, run->job, march->stepper.problem, march->stage, time,
                        time - self->last_jump);
    int status = write_output_fields(march, series->count++, err);
    run_charge(run, TIMING_OUTPUT);
    return status;
}

static int visit_stops(struct transient *self, const struct stops *stops, struct error *err)
{
    const struct bounds *bounds = &self->march.stepper.problem->bounds;
    bool has_jumped = true;
    for (int i = 0; i < stops->count; i++) {
        const struct stop *stop = &stops->list[i];
        if (march_to(&self->march, stop->time, has_jumped, err) < 0)
            return -1;
        self->had_bounds |= bounds->has_lower || bounds->has_upper;
        if (stop->is_output && record_output(self, err) < 0)
            return -1;

        has_jumped = stop->is_jump;
        if (has_jumped)
            self->last_jump = stop->time;
    }
    assert(self->series->count == self->march.stepper.job->time.output_count);
    return 0;
}

static void finish_report(struct transient *self, struct report *report)
{
    struct march *march = &self->march;
    struct simulation *simulation = march->simulation;
    struct run *run = simulation->run;
    struct stage *end = stage_copy(run->job, march->stage);
    end->newton_iterations = run->progress->newton_iterations;
    end->linear_iterations = run->progress->linear_iterations;
    end->residual = run->progress->residual;
    if (self->had_bounds)
        report->bounded = end;
    else
        report->unconstrained = end;
    self->series->steps = march->steps;
    self->series->rejected_steps = march->rejected_steps;

    progress_time(run->progress, march->stepper.time, march->stepper.time, march->steps);
    progress_stage(run->progress, "output");
    simulation_describe(simulation, report);
    warnings_from_series(simulation->problem, self->series, &self->early, &run->findings);
    warnings_of_low_pressures(run->job, march->lowest, NULL, &run->findings);
    warnings_from_solution(run->job, simulation->discretization, simulation->problem,
                           march->solution, &run->findings);

    const struct solution *unconstrained = self->had_bounds ? NULL : march->solution;
    simulation_trace(simulation, unconstrained, march->solution, report, &run->findings);

    struct field_source source = simulation_field_source(simulation);
    fields_gather_solution(&report->fields, &source, unconstrained, march->solution);
    fields_gather_model(&report->fields, &source);
}

static int simulate(struct simulation *simulation, struct report *report, struct error *err)
{
    struct run *run = simulation->run;
    const struct job *job = run->job;
    double *initial = pose_with_initial_state(simulation, err);
    if (!initial)
        return -1;

    struct transient self = {.series = series_create(job, simulation->problem->dim),
                             .last_jump = job->initial.kind == INITIAL_GIVEN ? 0 : -INFINITY};
    report_attach(report, &series_section, self.series);
    struct stops stops = stops_find(run);
    march_start(&self.march, simulation, initial, stops.longest_step);
    progress_stage(run->progress, "time");
    run->progress->hides_iterations = true;

    int status = visit_stops(&self, &stops, err);
    free(stops.list);
    if (status == 0) {
        finish_report(&self, report);
        int written = run->model ? series_write(job, self.series, run->output_folder, err) : 0;
        status = comm_agree(run->comm, written, err);
    }
    march_clear(&self.march);
    return status;
}

int transient_run(struct run *run, struct report *report)
{
    struct error err;
    if (series_check_size(run->job, &err) < 0) {
        findings_add(&run->findings, &err);
        return -1;
    }
    struct simulation *simulation = simulation_create(run, run->formulation, &run->findings);
    if (!simulation)
        return -1;

    int status = simulate(simulation, report, &err);
    if (status < 0)
        findings_add(&run->findings, &err);
    simulation_destroy(simulation);
    run_charge(run, TIMING_OUTPUT);
    return status;
}
