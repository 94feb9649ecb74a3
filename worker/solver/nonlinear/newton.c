/* Newton's method: how exactly each step is solved for, how much of it is taken, when to stop. */
#include "nonlinear/newton.h"

#include "base/memory.h"

#include <float.h>

enum {
    MAX_STEPS = 400,
    MAX_LINEAR = 400, /* GMRES iterations in a step. */
    MAX_CUTS = 8,
    MEMORY = 6, /* A step of the bounded problem need only beat the worst of so many. */
    PATIENCE = 4,
    BOUNDED_PATIENCE = 16, /* Steps without a better residual, before giving up. */
    CARELESS_STEPS = 3,    /* The same, before steps are solved for and searched with care. */
    SLOW_STEP = 20 /* GMRES iterations, for each unknown of a block, that show a rough viscosity. */
};

static const double LOOSEST_FORCING = 0.3, CAREFUL_FORCING = 1e-4;

static const double ROUND_OFF = 4 * DBL_EPSILON;

static void multiply(void *context, const double v[], double product[])
{
    struct scheme *scheme = ((struct newton *)context)->scheme;
    scheme->calls->multiply(scheme, v, product);
}

static void precondition(void *context, const double r[], double z[], double tolerance)
{
    struct newton *newton = context;
    newton->krylov_steps++;
    newton->progress->linear_iterations +=
        newton->scheme->calls->precondition(newton->scheme, r, z, tolerance);
}

struct newton newton_create(struct scheme *scheme, struct progress *progress)
{
    int size = scheme->halo->size;
    struct newton newton = {scheme,
                            progress,
                            .residual = NEW(double, size),
                            .step = NEW(double, size),
                            .trial = NEW(double, size),
                            .scale = NEW(double, size)};
    newton.gmres = (struct gmres){scheme->halo, newton.scale, multiply, precondition};
    return newton;
}

void newton_clear(struct newton *newton)
{
    gmres_clear(&newton->gmres);
    free(newton->residual);
    free(newton->step);
    free(newton->trial);
    free(newton->scale);
}

/* The scaled complementarity residual, for the x last evaluated. It is the greater of
 *
 *   - the largest change of pressure that would zero one row, over the range of the potential; and
 *   - a hundredth of the sum of all rows, as flows, over the flow through the model,
 *
 * so that a tolerance of 1e-8 balances the mass to 1e-6. A relative error of `round_off` in the
 * potentials is excused. */
static double measure_residual(const struct newton *newton, const double x[], double round_off)
{
    const struct scheme *scheme = newton->scheme;
    const double *residual = newton->residual;
    const struct problem *problem = scheme->problem;
    int common = problem_global_count(problem), block = scheme->block;
    double worst = 0, range = problem->greatest, flows = 0, noise = 0;
    for (int e = 0, at = 0; e < scheme->dof_map.halo->size; e++) {
        double sum = 0;
        for (int end = at + (e < common ? 1 : block); at < end; at++) {
            double pressure = fabs(residual[at] * scheme->scale[at]);
            worst = max(worst, pressure);
            sum += pressure;
        }
        double potential = e < problem->well_count || e >= common ? fabs(x[at - 1]) : 0;
        range = max(range, potential);
        flows += sum * scheme->conductance[e];
        noise += potential * scheme->conductance[e];
    }
    double most[] = {worst, range};
    comm_max(problem->comm, most, 2);
    flows = comm_sum_of(problem->comm, flows - block * round_off * noise);
    if (isnan(flows))
        return INFINITY;
    if (most[0] == 0)
        return 0;
    double measure = max(most[0] / most[1], flows > 0 ? flows / scheme->flow / 100 : 0);
    return min(measure, 1e3);
}

static double scaled_norm(const struct newton *newton)
{
    const struct halo *halo = newton->scheme->halo;
    double sum = 0;
    for (int i = 0; i < halo->size; i++)
        sum += newton->residual[i] * newton->scale[i] * newton->residual[i] * newton->scale[i];
    return sqrt(comm_sum_of(halo->comm, sum));
}

/* Leaves Newton's step in newton->step, and returns the norm of the residual. */
static double find_step(struct newton *newton, const double x[], double forcing)
{
    struct scheme *scheme = newton->scheme;
    int size = scheme->halo->size;
    vector_copy(size, newton->scale, scheme->scale);
    double norm = scaled_norm(newton);
    vector_scale(size, newton->residual, -1, newton->residual);
    scheme->variable_mobility |= newton->was_slow;
    if (scheme->calls->linearize(scheme, x, newton->step)) {
        scheme->calls->multiply(scheme, newton->step, newton->trial);
        vector_add(size, newton->residual, -1, newton->trial);
    }
    newton->gmres.context = newton;
    newton->krylov_steps = 0;
    bool may_vary = scheme->problem->viscosity.beta != 0 && !scheme->variable_mobility;
    int slow = SLOW_STEP * scheme->block;
    gmres_solve(&newton->gmres, newton->residual, newton->step, forcing,
                may_vary ? slow : MAX_LINEAR);
    newton->was_slow = may_vary && newton->krylov_steps == slow;
    return norm;
}

/* Evaluates at x + share * step, which it leaves in newton->trial. */
static bool try_share(struct newton *newton, const double x[], double share)
{
    struct scheme *scheme = newton->scheme;
    for (int i = 0; i < scheme->halo->size; i++)
        newton->trial[i] = x[i] + share * newton->step[i];
    return scheme->calls->evaluate(scheme, newton->trial, newton->residual);
}

/* The longest of the step, half of it, and so on, that brings the norm below `limit`. */
static bool search_by_norm(struct newton *newton, const double x[], double limit)
{
    for (int cut = 0; cut <= MAX_CUTS; cut++)
        if (try_share(newton, x, ldexp(1, -cut)) && scaled_norm(newton) < limit)
            return true;
    return false;
}

static double slope_at(struct newton *newton, const double x[], double share)
{
    return try_share(newton, x, share)
               ? halo_dot(newton->scheme->halo, newton->residual, newton->step)
               : INFINITY;
}

/* At a fixed viscosity the hybrid residual is the gradient of a convex energy. Going to the least
 * energy along the step, where the residual is normal to it, cannot cycle as the norm can. */
static bool search_by_energy(struct newton *newton, const double x[], double limit)
{
    double start = slope_at(newton, x, 0), low = 0, high = 1;
    if (!(start < 0))
        return false;
    double slope = slope_at(newton, x, 1);
    if (slope <= 0 || (isfinite(slope) && scaled_norm(newton) < limit))
        return true;
    for (int cut = 0; cut < 30; cut++) {
        double share = (low + high) / 2;
        slope = slope_at(newton, x, share);
        if (fabs(slope) < -0.3 * start)
            return true;
        *(slope < 0 ? &low : &high) = share;
    }
    return false;
}

/* Eisenstat and Walker's second choice: solve about as well as the last step turned out to do, and
 * no better than is needed to finish. */
static double choose_forcing(double measure, double previous, double tolerance)
{
    double ratio = measure / previous;
    double forcing = max(ratio * ratio, 1e-3);
    return min(LOOSEST_FORCING, max(forcing, 0.3 * tolerance / measure));
}

/* Where it took the excuse of round-off to converge, goes on for as long as that does any good. */
static bool polish(struct newton *newton, double x[], double tolerance)
{
    for (double raw = measure_residual(newton, x, 0); raw > tolerance;) {
        find_step(newton, x, CAREFUL_FORCING);
        bool valid = try_share(newton, x, 1) &&
                     measure_residual(newton, newton->trial, ROUND_OFF) <= tolerance;
        double next = valid ? measure_residual(newton, newton->trial, 0) : INFINITY;
        if (!(next < 0.9 * raw))
            return newton->scheme->calls->evaluate(newton->scheme, x, newton->residual);
        newton->progress->newton_iterations++;
        vector_copy(newton->scheme->halo->size, x, newton->trial);
        raw = next;
    }
    return true;
}

bool newton_solve(struct newton *newton, double x[], double tolerance)
{
    struct scheme *scheme = newton->scheme;
    if (!scheme->calls->evaluate(scheme, x, newton->residual))
        return false;
    double norms[MEMORY] = {0}, previous = 0, best = INFINITY;
    bool careful = false;
    int patience = scheme->bounded ? BOUNDED_PATIENCE : PATIENCE;
    for (int step = 0, best_step = 0; step < MAX_STEPS && step < best_step + patience; step++) {
        double measure = measure_residual(newton, x, ROUND_OFF);
        progress_iteration(newton->progress, measure, scheme->active);
        if (measure <= tolerance)
            return polish(newton, x, tolerance);
        careful |= scheme->bounded && step >= best_step + CARELESS_STEPS;
        double forcing = careful
                             ? CAREFUL_FORCING
                             : choose_forcing(measure, step > 0 ? previous : measure, tolerance);
        double norm = norms[step % MEMORY] = find_step(newton, x, forcing), limit = norm;
        newton->progress->newton_iterations++;
        for (int k = 0; k < MEMORY && scheme->bounded; k++)
            limit = max(limit, norms[k]);
        if (norm < 0.9 * best) {
            best = norm;
            best_step = step;
        }
        bool has_energy = scheme->bounded && scheme->block == 1;
        if (!(careful && has_energy && search_by_energy(newton, x, best / 2)) &&
            !search_by_norm(newton, x, limit)) {
            if (careful || !scheme->bounded || !try_share(newton, x, 0))
                return false;
            careful = true;
        }
        vector_copy(scheme->halo->size, x, newton->trial);
        previous = measure;
    }
    return false;
}
