/* The linear problem in Kirchhoff's variable, and the way back. */
#include "nonlinear/kirchhoff.h"

#include "base/memory.h"

/* The guess differs from the discrete answer by the mesh's error, so more would be wasted. */
static const double GUESS_TOLERANCE = 1e-3;

/* Where given pressures are near the limit of w, the mesh's overshoot alone may pass it. So the
 * load counts only if w exceeds the greatest given one by this fraction. */
static const double OVERSHOOT = 0.25;

/* A limit at which the law has no viscosity cannot be reached, so any far value serves. */
static double transform_limit(struct viscosity law, double potential)
{
    double kirchhoff = viscosity_kirchhoff(law, potential);
    return isfinite(kirchhoff) ? kirchhoff : 1e3 * potential;
}

/* A leakance acts on the potential, which near the given one is the viscosity times w. */
static void transform_condition(struct viscosity law, struct condition *condition)
{
    if (!condition_gives_potential(condition->law) || condition->potential <= 0)
        return;
    double kirchhoff = viscosity_kirchhoff(law, condition->potential);
    vector_scale(4, condition->moment, kirchhoff / condition->potential, condition->moment);
    condition->conductance *= viscosity_at(law, condition->potential);
    condition->potential = kirchhoff;
}

/* The problem with a constant viscosity, whose given potentials are their Kirchhoff variables. */
static struct problem transform_problem(const struct problem *problem)
{
    struct viscosity law = problem->viscosity;
    struct problem linear = *problem;
    linear.viscosity.beta = 0;
    linear.range.span = viscosity_kirchhoff(law, problem->range.span);

    linear.conditions =
        memory_copy(problem->conditions, problem->condition_count, sizeof *linear.conditions);
    for (int i = 0; i < linear.condition_count; i++)
        transform_condition(law, &linear.conditions[i]);

    linear.exchanges =
        memory_copy(problem->exchanges, problem->exchange_count, sizeof *linear.exchanges);
    for (int i = 0; i < linear.exchange_count; i++) {
        struct exchange *exchange = &linear.exchanges[i];
        if (exchange->potential <= 0)
            continue;
        exchange->conductance *= viscosity_at(law, exchange->potential);
        exchange->potential = viscosity_kirchhoff(law, exchange->potential);
    }

    linear.controls =
        memory_copy(problem->controls, problem->control_count, sizeof *linear.controls);
    for (int c = 0; c < linear.control_count; c++)
        linear.controls[c].potential = transform_limit(law, linear.controls[c].potential);
    return linear;
}

/* The values of w that the continuous problem can have. */
struct kirchhoff_range {
    double least, most;
};

static struct kirchhoff_range possible_range(const struct problem *problem)
{
    struct viscosity law = problem->viscosity;
    const struct data_range *range = &problem->range;
    struct kirchhoff_range possible = {.least = -INFINITY,
                                       .most = (1 - 1e-6) * viscosity_kirchhoff_limit(law)};
    if (!range->extracts)
        possible.least = transform_limit(law, min(range->lowest, 0));
    if (!range->injects && !problem->force)
        possible.most = viscosity_kirchhoff(law, max(range->highest, range->span));
    return possible;
}

/* An undershoot or an overshoot of that range is the mesh's doing and not the fluid's, so the
 * transform is not stretched to fit it. */
static double to_potential(struct viscosity law, struct kirchhoff_range possible, double kirchhoff)
{
    double within = clamp(kirchhoff, possible.least, possible.most);
    return viscosity_pressure(law, within) + (kirchhoff - within);
}

static bool is_multiplier(const struct problem *problem, int unknown)
{
    return unknown >= problem->control_count && unknown < problem_global_count(problem);
}

static void transform_back(const struct scheme *scheme, const struct problem *problem, double x[])
{
    struct kirchhoff_range possible = possible_range(problem);
    for (int unknown = 0; unknown < scheme->map.halo->size; unknown++) {
        double *value = &x[scheme_potential_index(scheme, unknown)];
        if (!is_multiplier(problem, unknown))
            *value = to_potential(problem->viscosity, possible, *value);
    }
}

static bool has_leakage(const struct scheme *scheme)
{
    bool found = scheme->forcing.side_conductance || scheme->forcing.cell_conductance;
    return comm_max_of(scheme->problem->comm, found) > 0;
}

/* With leakage the linear problem is only an approximation, and proves nothing. */
static double measure_load(const struct scheme *scheme, const struct problem *problem,
                           const double x[])
{
    double limit = viscosity_kirchhoff_limit(problem->viscosity);
    if (isinf(limit) || !problem->range.injects || problem->force || problem->component_count > 0 ||
        has_leakage(scheme))
        return 0;

    double greatest = 0;
    for (int unknown = 0; unknown < scheme->map.halo->size; unknown++)
        greatest = max(greatest, x[scheme_potential_index(scheme, unknown)]);
    greatest = comm_max_of(problem->comm, greatest);
    double given = viscosity_kirchhoff(problem->viscosity, problem->range.span);
    return greatest > (1 + OVERSHOOT) * given ? greatest / limit : 0;
}

double kirchhoff_guess(struct newton *newton, const struct problem *problem, double x[])
{
    struct scheme *scheme = newton->scheme;
    assert(!problem->storage.capacity);
    scheme_fill(scheme, NULL, x);
    if (problem->viscosity.beta == 0) {
        scheme_pose(scheme, problem, x);
        return 0;
    }

    struct problem linear = transform_problem(problem);
    bool bounded = scheme->bounded;
    scheme->bounded = false;
    scheme_pose(scheme, &linear, x);
    bool has_converged = newton_solve(newton, x, GUESS_TOLERANCE);
    double load = has_converged ? measure_load(scheme, problem, x) : 0;

    transform_back(scheme, problem, x);
    scheme->bounded = bounded;
    scheme_pose(scheme, problem, x);
    free(linear.conditions);
    free(linear.exchanges);
    free(linear.controls);
    return load;
}
