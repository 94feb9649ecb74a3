/* Newton's method: how exactly each step is solved for, how much of it is taken, and when to stop.
 *
 * Each step solves J step = -R by flexible GMRES, to a relative tolerance called the forcing term
 * (R. S. Dembo, S. C. Eisenstat and T. Steihaug, Inexact Newton methods, 1982).
 *
 * The limits below are not from theory. They are generous values under which the seeded problems of
 * tests/verification/test_random_problems.py converge.
 */
#include "nonlinear/newton.h"

#include "base/memory.h"
#include "nonlinear/convergence.h"
#include "nonlinear/patches.h"

#include <float.h>
#include <string.h>

enum {
    MAX_STEPS = 400,
    MAX_KRYLOV_ITERATIONS = 400, /* In one step. */
    MAX_HALVINGS = 8,
    MAX_BISECTIONS = 30,
    MAX_SWITCHES = 100, /* Changes of the drains' and the wells' states in one solve. */

    /* With bounds the norm rises whenever the active set changes much, so a step need only beat the
     * worst of so many (L. Grippo, F. Lampariello and S. Lucidi, A nonmonotone line search
     * technique for Newton's method, 1986). */
    NORM_MEMORY = 6,

    /* Steps without a better norm, before giving up; and before each is solved for with care. */
    PATIENCE = 4,
    BOUNDED_PATIENCE = 16,
    STEPS_BEFORE_CARE = 3,

    /* GMRES iterations, for each unknown of a block, after which the matrix needs the mobility. */
    SLOW_KRYLOV_ITERATIONS = 20
};

static const double LOOSEST_FORCING = 0.3, TIGHTEST_FORCING = 1e-3, CAREFUL_FORCING = 1e-4;

/* A norm counts as better if it is under this fraction of the best so far. */
static const double PROGRESS = 0.9;

/* The relative error that rounding leaves in a potential. */
static const double ROUND_OFF = 4 * DBL_EPSILON;

/* The states of drains and wells are reviewed once the measure is under this. An earlier iterate
 * would switch them on its own error. */
static const double SWITCHING_MEASURE = 1e-4;

/* A patch is solved only until its norm has fallen to this fraction, since the potentials around it
 * are not yet right. Both were found as the constants of nonlinear/patches.c were. */
static const double SETTLED_FRACTION = 0.03;
enum { MAX_SETTLING_STEPS = 12 };

static void multiply(void *context, const double v[], double product[])
{
    struct scheme *scheme = ((struct newton *)context)->scheme;
    scheme->calls->multiply(scheme, v, product);
}

static void precondition(void *context, const double r[], double z[], double tolerance)
{
    struct newton *newton = context;
    newton->krylov_iterations++;
    newton->progress->linear_iterations +=
        newton->scheme->calls->precondition(newton->scheme, r, z, tolerance);
}

static void allocate_vectors(struct newton *newton)
{
    if (newton->residual)
        return;
    size_t size = newton->scheme->halo->size;
    newton->residual = NEW(double, 4 * size);
    newton->step = newton->residual + size;
    newton->trial = newton->step + size;
    newton->scale = newton->trial + size;
    newton->gmres = (struct gmres){.halo = newton->scheme->halo,
                                   .scale = newton->scale,
                                   .multiply = multiply,
                                   .precondition = precondition};
}

void newton_clear(struct newton *newton)
{
    gmres_clear(&newton->gmres);
    free(newton->residual);
    newton->residual = NULL;
}

/* False if the viscosity is not positive at x. */
static bool evaluate(struct newton *newton, const double x[])
{
    struct scheme *scheme = newton->scheme;
    bool is_valid = scheme->calls->evaluate(scheme, x, newton->residual);
    if (newton->residual_offset)
        vector_add(scheme->halo->size, newton->residual, 1, newton->residual_offset);
    return is_valid;
}

/* convergence_measure for the x last evaluated. The flows that a relative error of `round_off` in
 * the potentials would drive are excused. */
static double measure_residual(const struct newton *newton, const double x[], double round_off)
{
    const struct scheme *scheme = newton->scheme;
    const struct problem *problem = scheme->problem;
    int globals = problem_global_count(problem);
    double largest = 0, range = problem->range.span, imbalance = 0;
    double gross_flow = 0; /* If every potential drove a flow against 0. */

    /* An unknown of the map has one row, or with VMS those of its velocity before it. */
    int row = 0;
    for (int unknown = 0; unknown < scheme->map.halo->size; unknown++) {
        int potential_row = scheme_potential_index(scheme, unknown);
        double changes = 0;
        for (; row <= potential_row; row++) {
            double change = fabs(newton->residual[row] * scheme->scale[row]);
            largest = max(largest, change);
            changes += change;
        }

        bool is_multiplier = unknown >= problem->control_count && unknown < globals;
        double potential = is_multiplier ? 0 : fabs(x[potential_row]);
        range = max(range, potential);
        imbalance += changes * scheme->conductance[unknown];
        gross_flow += potential * scheme->conductance[unknown];
    }

    double extremes[] = {largest, range};
    comm_max(problem->comm, extremes, COUNT_OF(extremes));
    double excused = scheme->block * round_off * gross_flow;
    imbalance = comm_sum_of(problem->comm, imbalance - excused);
    return convergence_measure((struct residual_summary){.largest = extremes[0],
                                                         .range = extremes[1],
                                                         .imbalance = imbalance,
                                                         .flow = scheme->flow});
}

static double scaled_norm(const struct newton *newton)
{
    const struct halo *halo = newton->scheme->halo;
    double sum = 0;
    for (int i = 0; i < halo->size; i++) {
        double scaled = newton->residual[i] * newton->scale[i];
        sum += scaled * scaled;
    }
    return sqrt(comm_sum_of(halo->comm, sum));
}

/* Leaves Newton's step in newton->step, and returns the norm that the residual had. */
static double find_step(struct newton *newton, const double x[], double forcing)
{
    struct scheme *scheme = newton->scheme;
    int size = scheme->halo->size;
    vector_copy(size, newton->scale, scheme->scale);
    double norm = scaled_norm(newton);

    /* The right-hand side, less what the part of the step that is already known does. */
    vector_scale(size, newton->residual, -1, newton->residual);
    scheme->variable_mobility |= newton->was_slow;
    if (scheme->calls->linearize(scheme, x, newton->step)) {
        scheme->calls->multiply(scheme, newton->step, newton->trial);
        vector_add(size, newton->residual, -1, newton->trial);
    }

    /* A matrix that leaves the viscosity out may precondition badly. GMRES is then cut short, and
     * from the next step on the matrix has the mobility of each cell. */
    bool can_improve = scheme->problem->viscosity.beta != 0 && !scheme->variable_mobility;
    int slow = SLOW_KRYLOV_ITERATIONS * scheme->block;
    newton->gmres.context = newton;
    newton->krylov_iterations = 0;
    gmres_solve(&newton->gmres, newton->residual, newton->step, forcing,
                can_improve ? slow : MAX_KRYLOV_ITERATIONS);
    newton->was_slow = can_improve && newton->krylov_iterations == slow;
    return norm;
}

/* Evaluates at x + length * step, which it leaves in newton->trial. */
static bool try_length(struct newton *newton, const double x[], double length)
{
    struct scheme *scheme = newton->scheme;
    for (int i = 0; i < scheme->halo->size; i++)
        newton->trial[i] = x[i] + length * newton->step[i];
    return evaluate(newton, newton->trial);
}

/* Backtracking: the longest of the step, half of it, and so on, that brings the norm below `limit`.
 */
static bool search_by_norm(struct newton *newton, const double x[], double limit)
{
    for (int halvings = 0; halvings <= MAX_HALVINGS; halvings++)
        if (try_length(newton, x, ldexp(1, -halvings)) && scaled_norm(newton) < limit)
            return true;
    return false;
}

/* The derivative along the step of the energy whose gradient is the residual. */
static double energy_slope(struct newton *newton, const double x[], double length)
{
    if (!try_length(newton, x, length))
        return INFINITY;
    return halo_dot(newton->scheme->halo, newton->residual, newton->step);
}

/* Bisects for the least energy along the step, until the slope is within a fraction of its first
 * value (the strong Wolfe condition). Unlike a search by the norm, this cannot cycle. The whole
 * step is taken if it brings the norm below `limit`. */
static bool search_by_energy(struct newton *newton, const double x[], double limit)
{
    static const double CURVATURE = 0.3;
    double first_slope = energy_slope(newton, x, 0);
    if (!(first_slope < 0))
        return false;
    double slope = energy_slope(newton, x, 1);
    if (slope <= 0 || (isfinite(slope) && scaled_norm(newton) < limit))
        return true;

    double low = 0, high = 1;
    for (int bisection = 0; bisection < MAX_BISECTIONS; bisection++) {
        double length = (low + high) / 2;
        slope = energy_slope(newton, x, length);
        if (fabs(slope) < CURVATURE * fabs(first_slope))
            return true;
        if (slope < 0)
            low = length;
        else
            high = length;
    }
    return false;
}

/* What one run of Newton's method remembers of its steps. */
struct history {
    int step;
    double previous_measure;
    double norms[NORM_MEMORY];
    double best_norm;
    int best_step;
    bool is_careful; /* Progress has stalled, so steps are solved for and searched with care. */
};

/* The second choice of S. C. Eisenstat and H. F. Walker (Choosing the forcing terms in an inexact
 * Newton method, 1996): solve about as well as the last step turned out to do, and no better than
 * is needed to finish. A linear problem is solved in one step, so that CG need not start again. */
static double choose_forcing(const struct scheme *scheme, const struct history *history,
                             double measure, double tolerance)
{
    static const double LEAST_FORCING = 1e-10; /* About what round-off lets one solve reach. */
    double to_finish = LOOSEST_FORCING * tolerance / measure;
    bool is_linear = scheme->problem->viscosity.beta == 0 && !scheme->bounded;
    if (is_linear && scheme->calls->has_exact_preconditioner) {
        /* While states may still switch, it is solved only well enough to review them. */
        double to_review = LOOSEST_FORCING * SWITCHING_MEASURE / measure;
        bool awaits_review = scheme->forcing.can_switch && measure > SWITCHING_MEASURE;
        double forcing = awaits_review ? max(to_finish, to_review) : to_finish;
        return clamp(forcing, LEAST_FORCING, LOOSEST_FORCING);
    }

    double reduction = history->step > 0 ? measure / history->previous_measure : 1;
    double forcing = max(reduction * reduction, to_finish);
    return clamp(forcing, TIGHTEST_FORCING, LOOSEST_FORCING);
}

/* Finds a step and a length for it, and moves x there. Returns false if there is none. */
static bool take_step(struct newton *newton, struct history *history, double x[], double forcing)
{
    struct scheme *scheme = newton->scheme;
    if (scheme->bounded && history->step >= history->best_step + STEPS_BEFORE_CARE)
        history->is_careful = true;
    double norm = find_step(newton, x, history->is_careful ? CAREFUL_FORCING : forcing);
    newton->progress->newton_iterations++;

    /* The norm that the step must beat. */
    history->norms[history->step % NORM_MEMORY] = norm;
    double limit = norm;
    for (int k = 0; k < NORM_MEMORY && scheme->bounded; k++)
        limit = max(limit, history->norms[k]);
    if (norm < PROGRESS * history->best_norm) {
        history->best_norm = norm;
        history->best_step = history->step;
    }

    bool uses_energy = history->is_careful && scheme->calls->has_energy;
    bool has_length = uses_energy && search_by_energy(newton, x, history->best_norm / 2);
    if (!has_length && !search_by_norm(newton, x, limit)) {
        /* With bounds, the step may only have been too inexact: stay, and try again with care. */
        bool can_retry = scheme->bounded && !history->is_careful;
        if (!can_retry || !try_length(newton, x, 0))
            return false;
        history->is_careful = true;
    }

    vector_copy(scheme->halo->size, x, newton->trial);
    history->step++;
    return true;
}

/* The allowance for round-off is generous, so an iterate that has converged only by it can often be
 * bettered. Takes more Newton steps while they still reduce the measure that has no allowance. */
static bool polish(struct newton *newton, double x[], double tolerance)
{
    struct scheme *scheme = newton->scheme;
    double strict = measure_residual(newton, x, 0);
    while (strict > tolerance) {
        find_step(newton, x, CAREFUL_FORCING);
        bool has_converged = try_length(newton, x, 1) &&
                             measure_residual(newton, newton->trial, ROUND_OFF) <= tolerance;
        double next = has_converged ? measure_residual(newton, newton->trial, 0) : INFINITY;
        if (!(next < PROGRESS * strict))
            return evaluate(newton, x);

        newton->progress->newton_iterations++;
        vector_copy(scheme->halo->size, x, newton->trial);
        strict = next;
    }
    return true;
}

/* Moves x by solving the patches where the last step changed the active set, and evaluates it. */
static bool relax_patches(struct newton *newton, double x[])
{
    int size = newton->scheme->halo->size;
    vector_copy(size, newton->trial, x);
    if (!patches_relax(newton->patches, newton->trial, newton->residual))
        return true;
    if (!evaluate(newton, newton->trial))
        return evaluate(newton, x);
    vector_copy(size, x, newton->trial);
    return true;
}

enum outcome { CONVERGED, SWITCHED, FAILED };

/* Newton's method for the present states of the drains and the wells, until one of them changes. */
static enum outcome iterate(struct newton *newton, double x[], double tolerance)
{
    struct scheme *scheme = newton->scheme;
    if (!evaluate(newton, x))
        return FAILED;

    struct history history = {.best_norm = INFINITY};
    int patience = scheme->bounded ? BOUNDED_PATIENCE : PATIENCE;
    while (history.step < MAX_STEPS && history.step < history.best_step + patience) {
        double measure = measure_residual(newton, x, ROUND_OFF);
        progress_iteration(newton->progress, measure, scheme->active_count);
        if (measure <= max(tolerance, SWITCHING_MEASURE) &&
            scheme_switch(scheme, x, max(measure, tolerance)))
            return SWITCHED;
        if (measure <= tolerance)
            return polish(newton, x, tolerance) ? CONVERGED : FAILED;

        bool uses_patches = newton->patches && scheme->bounded && !history.is_careful;
        if (uses_patches)
            patches_note_active_set(newton->patches);
        if (!take_step(newton, &history, x, choose_forcing(scheme, &history, measure, tolerance)))
            break;
        history.previous_measure = measure;
        if (uses_patches && !relax_patches(newton, x))
            break;
    }

    /* A rate that the rock cannot take has no solution, but its limit may have been passed. */
    bool has_switched = scheme->forcing.can_switch && evaluate(newton, x) &&
                        scheme_switch(scheme, x, SWITCHING_MEASURE);
    return has_switched ? SWITCHED : FAILED;
}

bool newton_solve(struct newton *newton, double x[], double tolerance)
{
    assert(tolerance > 0);
    allocate_vectors(newton);
    enum outcome outcome = SWITCHED;
    for (int switches = 0; outcome == SWITCHED && switches <= MAX_SWITCHES; switches++)
        outcome = iterate(newton, x, tolerance);
    return outcome == CONVERGED;
}

void newton_settle(struct newton *newton, double x[])
{
    struct scheme *scheme = newton->scheme;
    assert(scheme->bounded && scheme->halo->comm.size == 1);
    allocate_vectors(newton);
    if (!evaluate(newton, x))
        return;

    size_t count = scheme->problem->pressure_count;
    signed char *before = NEW(signed char, count);
    struct history history = {.best_norm = INFINITY};
    double first_norm = 0;
    while (history.step < MAX_SETTLING_STEPS) {
        memcpy(before, scheme->active_set, count);
        history.best_step = history.step; /* A rising norm is no reason for care here. */
        if (!take_step(newton, &history, x, LOOSEST_FORCING) || history.is_careful)
            break;
        if (history.step == 1)
            first_norm = history.norms[0];
        bool has_settled = memcmp(before, scheme->active_set, count) == 0;
        if (has_settled || scaled_norm(newton) <= SETTLED_FRACTION * first_norm)
            break;
    }
    free(before);
}
