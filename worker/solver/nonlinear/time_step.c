/* Backward Euler, and the two-stage singly diagonally implicit Runge-Kutta method of R. Alexander
 * (Diagonally implicit Runge-Kutta methods for stiff ODE's, 1977). With gamma = 1 - 1/sqrt(2), a
 * step of length h from p0 solves
 *
 *     capacity (p1 - p0) / (gamma h)        = F(p1, t + gamma h)
 *     capacity (p2 - reference) / (gamma h) = F(p2, t + h)
 *     reference                             = p0 + (1 - gamma) / gamma (p1 - p0)
 *
 * It is of second order and L-stable. Both stages have one matrix, and neither needs F at the start
 * of the step, where a schedule may have jumped. The first stage alone gives a step of first order,
 * and the difference between the two, (p2 - reference) - (p1 - p0), estimates the error.
 */
#include "nonlinear/time_step.h"

static const double GAMMA = 1 - M_SQRT1_2;

static int solve_stage(struct time_stepper *stepper, double time, double implicit_length,
                       double duration, struct time_step *step, struct error *err)
{
    struct problem *problem = stepper->problem;
    problem->storage.rate = 1 / implicit_length;
    problem->storage.reference = stepper->reference;
    if (problem_set_time(problem, stepper->job, time, err) < 0)
        return -1;

    bool bounded = problem->bounds.has_lower || problem->bounds.has_upper;
    struct solution *solution = stepper->method->solve(stepper->method, bounded, err);
    if (!solution) {
        stepper->method->start_from(stepper->method, stepper->potential);
        return -1;
    }
    stepper->observe(stepper->context, step->stage_count, solution);
    step->stages[step->stage_count] = solution;
    step->durations[step->stage_count] = duration;
    step->stage_count++;
    return 0;
}

int time_step_euler(struct time_stepper *stepper, double length, double end, struct time_step *step,
                    struct error *err)
{
    *step = (struct time_step){0};
    vector_copy(stepper->problem->mesh->cell_count, stepper->reference, stepper->potential);
    return solve_stage(stepper, end, length, length, step, err);
}

/* A cell with no storage has no derivative in time, and so no error of its own. */
static double estimate_error(const struct time_stepper *stepper, const struct time_step *step)
{
    const struct problem *problem = stepper->problem;
    const double *first = step->stages[0]->potential, *second = step->stages[1]->potential;
    double largest = 0;
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        if (problem->storage.capacity[cell] == 0)
            continue;
        double first_change = first[cell] - stepper->potential[cell];
        double second_change = second[cell] - stepper->reference[cell];
        largest = max(largest, fabs(second_change - first_change));
    }
    return comm_max_of(problem->comm, largest);
}

int time_step_sdirk(struct time_stepper *stepper, double length, double end, struct time_step *step,
                    struct error *err)
{
    int cell_count = stepper->problem->mesh->cell_count;
    double implicit_length = GAMMA * length;
    *step = (struct time_step){0};
    vector_copy(cell_count, stepper->reference, stepper->potential);
    if (solve_stage(stepper, stepper->time + implicit_length, implicit_length,
                    length - implicit_length, step, err) < 0)
        return -1;

    for (int cell = 0; cell < cell_count; cell++) {
        double change = step->stages[0]->potential[cell] - stepper->potential[cell];
        stepper->reference[cell] = stepper->potential[cell] + (1 - GAMMA) / GAMMA * change;
    }
    if (solve_stage(stepper, end, implicit_length, implicit_length, step, err) < 0)
        return -1;
    step->error = estimate_error(stepper, step);
    return 0;
}

void time_step_accept(struct time_stepper *stepper, const struct time_step *step, double end)
{
    const struct solution *last = step->stages[step->stage_count - 1];
    vector_copy(stepper->problem->mesh->cell_count, stepper->potential, last->potential);
    stepper->time = end;
}

void time_step_clear(struct time_step *step)
{
    for (int s = 0; s < step->stage_count; s++)
        solution_destroy(step->stages[s]);
    step->stage_count = 0;
}
