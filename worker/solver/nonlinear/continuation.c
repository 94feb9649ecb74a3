/* The viscosity is made to follow the pressure with a delay. A pseudo-time step of length t solves
 * the problem in which the viscosity sees
 *
 *     theta p + (1 - theta) p_lagged,      theta = t / (1 + t),
 *
 * and that then becomes p_lagged. Short steps are nearly linear, and long ones are the problem
 * itself (C. T. Kelley and D. E. Keyes, Convergence analysis of pseudo-transient continuation,
 * 1998). Unlike raising beta from zero, this gets past the folds that a coarse mesh has under
 * Barus's law.
 *
 * The constants are not from theory. They are values under which the seeded problems of
 * tests/verification/test_random_problems.py converge.
 */
#include "nonlinear/continuation.h"

#include "base/memory.h"

static const double FIRST_LENGTH = 0.2, LEAST_LENGTH = 0.02;
static const double FINAL_LENGTH = 100; /* From here on, theta is 1. */

/* The factors on the length after an easy step, a hard one and a failed one. A step is easy if it
 * asks log(viscosity) to change by less than EASY_LAG. */
static const double EASY_GROWTH = 4, HARD_GROWTH = 1.5, SHRINKAGE = 1.0 / 3, EASY_LAG = 0.1;

/* A step on the way is solved to a hundredth of the least lag so far, and at least to this. The
 * tolerance never loosens again: a nearly isolated cell that has just passed a fold has a small
 * residual, and would drift back unnoticed. */
static const double PATH_TOLERANCE = 1e-4;

/* A viscosity so many times that at the greatest given pressure is running away. */
static const double RUNAWAY = 1e6;

/* The bounded problem is the answer, and is worth more tries. */
enum { MAX_STEPS = 400, MAX_FAILURES = 50, BOUNDED_EFFORT = 4 };

struct path {
    struct newton *newton;
    const struct problem *problem;
    struct problem lagging; /* The problem of the present step. */
    double *lagged;         /* By pressure DOF. */
    double lag;             /* The greatest change that the last step asked of log(viscosity). */
    double peak_viscosity;  /* Over that at the greatest given potential. */
};

/* Since both laws depend on beta p, the blend is a smaller beta and a shifted argument. */
static void pose_step(struct path *path, double theta, double x[])
{
    const struct problem *problem = path->problem;
    path->lagging.viscosity.beta = theta * problem->viscosity.beta;
    for (int dof = 0; dof < problem->pressure_count; dof++)
        path->lagging.hydrostatic_offset[dof] =
            (problem->hydrostatic_offset[dof] + (1 - theta) * path->lagged[dof]) / theta;
    scheme_pose(path->newton->scheme, &path->lagging, x);
}

/* Moves the lagged potentials toward those of the step that has just converged. */
static void advance_lagged(struct path *path, double theta, const double x[])
{
    const struct problem *problem = path->problem;
    struct viscosity law = problem->viscosity;
    struct scheme *scheme = path->newton->scheme;
    struct solution *solution = solution_create(problem);
    scheme->calls->extract(scheme, x, solution);

    double lag = 0, peak = 0;
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        double gap = solution->potential[dof] - path->lagged[dof];
        path->lagged[dof] += theta * gap;
        double viscosity = viscosity_at(law, path->lagged[dof] + problem->hydrostatic_offset[dof]);
        lag = max(lag, fabs(gap * viscosity_slope(law, viscosity) / viscosity));
        peak = max(peak, viscosity);
    }
    solution_destroy(solution);
    path->lag = comm_max_of(problem->comm, lag);
    path->peak_viscosity =
        comm_max_of(problem->comm, peak) / viscosity_at(law, problem->range.span);
}

static enum continuation_outcome follow_path(struct path *path, double x[], double last_x[],
                                             double tolerance)
{
    const struct scheme *scheme = path->newton->scheme;
    int effort = scheme->bounded ? BOUNDED_EFFORT : 1;
    int failures = 0;
    double length = FIRST_LENGTH;
    double on_the_way = PATH_TOLERANCE;
    for (int step = 0; step < effort * MAX_STEPS; step++) {
        if (failures == effort * MAX_FAILURES || length < LEAST_LENGTH / (effort * effort))
            break;
        bool is_final = length >= FINAL_LENGTH;
        double theta = is_final ? 1 : length / (1 + length);
        on_the_way = max(min(path->lag / 100, on_the_way), tolerance);
        pose_step(path, theta, x);

        if (!newton_solve(path->newton, x, is_final ? tolerance : on_the_way)) {
            failures++;
            length = min(length, FINAL_LENGTH) * SHRINKAGE;
            vector_copy(scheme->halo->size, x, last_x);
            continue;
        }
        if (is_final)
            return CONTINUATION_CONVERGED;

        advance_lagged(path, theta, x);
        if (path->peak_viscosity > RUNAWAY && path->problem->range.injects)
            return CONTINUATION_RAN_AWAY;
        length *= path->lag < EASY_LAG ? EASY_GROWTH : HARD_GROWTH;
        vector_copy(scheme->halo->size, last_x, x);
    }
    return CONTINUATION_STALLED;
}

enum continuation_outcome continuation_solve(struct newton *newton, const struct problem *problem,
                                             double x[], double tolerance)
{
    struct scheme *scheme = newton->scheme;
    struct path path = {.newton = newton,
                        .problem = problem,
                        .lagging = *problem,
                        .lagged = NEW(double, problem->pressure_count),
                        .lag = INFINITY};
    path.lagging.hydrostatic_offset = NEW(double, problem->pressure_count);
    scheme->variable_mobility = true;
    scheme_fill(scheme, NULL, x);
    double *last_x = memory_copy(x, scheme->halo->size, sizeof *x);

    enum continuation_outcome outcome = follow_path(&path, x, last_x, tolerance);
    scheme_pose(scheme, problem, x);
    free(path.lagging.hydrostatic_offset);
    free(path.lagged);
    free(last_x);
    return outcome;
}
