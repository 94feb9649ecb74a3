/* The control of the time step (E. Hairer and G. Wanner, Solving Ordinary Differential Equations
 * II, 1996). A step is accepted if its estimated error is within time.tolerance of the largest
 * change of pressure so far. The estimate is of first order, so the answer's error is proportional
 * to the tolerance, and about a tenth of it. */
#include "driver/march.h"

#include "base/clock.h"
#include "base/memory.h"
#include "report/series_warnings.h"

/* A new length costs a factorisation, so the step grows only if it can at least double. */
static const double SAFETY = 0.85, LEAST_GROWTH = 2, MAX_GROWTH = 8, MAX_SHRINKAGE = 0.1;

/* After a jump the fastest modes are not worth resolving, and a method of second order would
 * overshoot on them. So a few steps of backward Euler, which is monotone, damp them first
 * (R. Rannacher, Finite element solution of diffusion problems with irregular data, 1984). Each is
 * the tolerance times the time to the next stop, so their error there is of its square. */
enum { EULER_STEPS = 4 };

/* A step that fails is tried again at this fraction of its length, down to SHORTEST of the time. */
static const double AFTER_FAILURE = 0.25, SHORTEST = 1e-9;

/* An error that is allowed whatever the change so far, in Pa. Without it the faint tail of a pulse
 * that has yet to come would be followed through hundreds of decades. */
static const double LEAST_ERROR = 1e8 * NEGLIGIBLE_POTENTIAL;

enum { MAX_STEPS = 1000000 };

static const double LOG_SECONDS = 1;

static void observe(void *context, int stage, const struct solution *solution)
{
    struct march *march = context;
    stage_destroy(march->trial_stages[stage]);
    march->trial_stages[stage] = simulation_stage(march->simulation, solution);
}

void march_start(struct march *march, struct simulation *simulation, double initial[],
                 double longest_step)
{
    const struct job *job = simulation->run->job;
    int cell_count = simulation->problem->mesh->cell_count;
    *march =
        (struct march){.simulation = simulation,
                       .stepper = {.job = job,
                                   .problem = simulation->problem,
                                   .method = simulation->method,
                                   .observe = observe,
                                   .context = march,
                                   .potential = memory_copy(initial, cell_count, sizeof *initial),
                                   .reference = NEW(double, cell_count)},
                       .initial = initial,
                       .cumulative = stage_new(job),
                       .longest_step = longest_step,
                       .last_log = clock_seconds()};
    simulation->method->start_from(simulation->method, initial);
}

void march_clear(struct march *march)
{
    free(march->initial);
    free(march->stepper.potential);
    free(march->stepper.reference);
    solution_destroy(march->solution);
    stage_destroy(march->stage);
    stage_destroy(march->cumulative);
    stage_destroy(march->lowest);
    for (int s = 0; s < MAX_STEP_STAGES; s++)
        stage_destroy(march->trial_stages[s]);
}

/* The error that a step may make. What the solver's tolerance and round-off leave is allowed too.
 * Writes the largest change of a potential since time 0, this step included. */
static double allowed_error(struct march *march, const struct time_step *step, double *change)
{
    const struct problem *problem = march->stepper.problem;
    const struct job *job = march->stepper.job;
    const double *potential = step->stages[step->stage_count - 1]->potential;
    enum { CHANGE, SIZE };
    double largest[] = {[CHANGE] = march->largest_change, [SIZE] = problem->range.span};
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        largest[CHANGE] = max(largest[CHANGE], fabs(potential[cell] - march->initial[cell]));
        largest[SIZE] = max(largest[SIZE], fabs(potential[cell]));
    }
    comm_max(problem->comm, largest, COUNT_OF(largest));
    *change = largest[CHANGE];

    double solver_error = 10 * job->solver.tolerance * largest[SIZE];
    double round_off = 1e-13 * fabs(problem->datum);
    return job->time.tolerance * largest[CHANGE] + solver_error + round_off + LEAST_ERROR;
}

static void accept(struct march *march, struct time_step *step, double end, double change)
{
    const struct job *job = march->stepper.job;
    int last = step->stage_count - 1;
    for (int s = 0; s <= last; s++)
        series_accumulate(job, &march->cumulative->flow, &march->trial_stages[s]->flow,
                          step->durations[s]);
    time_step_accept(&march->stepper, step, end);
    march->largest_change = change;
    march->steps++;

    solution_destroy(march->solution);
    stage_destroy(march->stage);
    march->solution = step->stages[last];
    march->stage = march->trial_stages[last];
    step->stages[last] = NULL;
    march->trial_stages[last] = NULL;
    warnings_from_step(job, march->stage, &march->lowest, &march->simulation->run->findings);

    if (clock_seconds() - march->last_log > LOG_SECONDS) {
        progress_time(march->simulation->run->progress, end,
                      job->time.outputs[job->time.output_count - 1], march->steps);
        march->last_log = clock_seconds();
    }
}

/* Tries one step of march->length, and sets the length for the next try. Returns -1 if a stage had
 * no solution, and otherwise whether the step was accepted. */
static int try_step(struct march *march, bool is_euler, double end, struct error *err)
{
    struct time_step step;
    int status = is_euler ? time_step_euler(&march->stepper, march->length, end, &step, err)
                          : time_step_sdirk(&march->stepper, march->length, end, &step, err);
    if (status < 0) {
        time_step_clear(&step);
        march->rejected_steps++;
        march->length *= AFTER_FAILURE;
        return -1;
    }

    /* A formula may jump where it was not sampled, and a step across that can only be made short.
     */
    double change, allowed = allowed_error(march, &step, &change);
    bool is_accepted = step.error <= allowed || march->length <= 10 * SHORTEST * end;
    double factor = step.error > 0 ? SAFETY * sqrt(allowed / step.error) : MAX_GROWTH;
    if (is_accepted)
        accept(march, &step, end, change);
    else
        march->rejected_steps++;
    if (!is_accepted || (!is_euler && factor >= LEAST_GROWTH))
        march->length *= clamp(factor, MAX_SHRINKAGE, MAX_GROWTH);
    time_step_clear(&step);
    return is_accepted;
}

/* Shortens the step so that a whole number of them reach `end`, and returns where the next ends. A
 * length that already does so, but for round-off, is kept to the bit. */
static double fit_step(struct march *march, double end)
{
    double remaining = end - march->stepper.time;
    double count = ceil(remaining / min(march->length, march->longest_step) - 1e-6);
    double fitted = remaining / max(count, 1);
    if (fabs(fitted - march->length) > 1e-10 * fitted)
        march->length = fitted;
    return count <= 1 ? end : march->stepper.time + march->length;
}

static int explain_failure(const struct march *march, struct error *err)
{
    const struct problem *problem = march->stepper.problem;
    char when[CLOCK_TEXT_SIZE];
    clock_format_duration(march->stepper.time, when);
    if (isfinite(viscosity_kirchhoff_limit(problem->viscosity)) && problem->range.injects)
        return error_set(err, ERROR_NO_SOLUTION, "/fluid/beta",
                         "The run passes the limit of Barus's law at about t = %s: the viscosity "
                         "where fluid is injected has risen so far that no pressure can keep up "
                         "the rate. End the run before then, lower the rate or beta, or give the "
                         "well a \"pressure_limit\".",
                         when);
    return error_set(err, ERROR_NOT_CONVERGED, "",
                     "Newton's method did not converge at t = %s, however short the step. Look "
                     "for flat cells, for a part with no storage and no given pressure, and for "
                     "extreme values of beta, permeability or rate; or raise solver.tolerance.",
                     when);
}

int march_to(struct march *march, double end, bool has_jumped, struct error *err)
{
    assert(end > march->stepper.time && (has_jumped || march->length > 0));
    int euler_steps = has_jumped ? EULER_STEPS : 0;
    if (has_jumped)
        march->length = march->stepper.job->time.tolerance * (end - march->stepper.time);

    /* A stop that comes soon after another must not leave the later steps short. */
    double length_before = has_jumped ? 0 : march->length;
    int rejected_before = march->rejected_steps;
    while (march->stepper.time < end) {
        int status = try_step(march, euler_steps > 0, fit_step(march, end), err);
        if (status < 0 && err->code == ERROR_INVALID)
            return -1;
        if (status < 0 && march->length < SHORTEST * end)
            return explain_failure(march, err);
        if (march->steps + march->rejected_steps > MAX_STEPS)
            return error_set(err, ERROR_NOT_CONVERGED, "/time",
                             "The run has taken %d steps and has reached only %.6g s. Raise "
                             "time.tolerance, or smooth the formulas in t.",
                             MAX_STEPS, march->stepper.time);
        euler_steps -= status > 0;
    }
    if (march->rejected_steps == rejected_before)
        march->length = max(march->length, length_before);
    return 0;
}
