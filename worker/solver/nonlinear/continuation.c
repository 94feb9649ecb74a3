/* The method "auto": where Newton's method starts, and what is tried when it fails.
 *
 * The problem is nearly linear in the Kirchhoff variable, so one linear solve gives a close guess.
 * If Newton's method fails from there, the viscosity is made to lag behind the pressure.
 */
#include "base/memory.h"
#include "nonlinear/method.h"
#include "nonlinear/newton.h"

static const double GUESS_TOLERANCE = 1e-3, PATH_TOLERANCE = 1e-4;
static const double FIRST_LENGTH = 0.2, LEAST_LENGTH = 0.02, LONGEST_LENGTH = 100;
static const double RUNAWAY = 1e6; /* A relative viscosity. */
static const double OVERSHOOT = 0.25;
enum { MAX_LAGGED_STEPS = 400, MAX_FAILURES = 50, BOUNDED_EFFORT = 4 };

struct automatic {
    struct method method;
    const struct problem *problem;
    struct scheme *scheme;
    struct newton newton;
    double tolerance;
    double *x;
    bool solved; /* Whether x is the answer without bounds. */
};

/* Makes `variant` the scheme's problem, and gives x its given values. */
static void pose(struct automatic *self, const struct problem *variant)
{
    self->scheme->problem = variant;
    self->scheme->calls->impose(self->scheme, self->x);
    for (int w = 0; w < variant->well_count; w++)
        if (variant->wells[w].is_pressure)
            self->x[w] = variant->wells[w].value;
}

/* No flow, with each closed part at its level. */
static void start_at_rest(struct automatic *self, const struct problem *variant)
{
    const struct scheme *scheme = self->scheme;
    int corners = variant->dim + 1, common = problem_global_count(variant);
    vector_zero(scheme->halo->size, self->x);
    FOR_LABELS (component_label, label, &variant->subdomain->labels, LABEL_COMPONENT)
        for (int k = 0; k < corners; k++)
            self->x[common +
                    (scheme->dof_map.entities[label->cell * corners + k] + 1) * scheme->block - 1] =
                variant->closed[label->closed].potential;
    halo_copy(scheme->halo, self->x);
    pose(self, variant);
}

/* The problem with a constant viscosity, whose given potentials are their Kirchhoff variables. */
static struct problem transform(const struct problem *problem)
{
    struct problem linear = *problem;
    struct viscosity law = problem->viscosity;
    linear.viscosity.beta = 0;
    linear.greatest = viscosity_kirchhoff(law, problem->greatest);
    linear.conditions =
        memory_copy(problem->conditions, problem->condition_count, sizeof *linear.conditions);
    for (int f = 0; f < linear.condition_count; f++) {
        struct condition *face = &linear.conditions[f];
        if (!face->is_pressure || face->total <= 0)
            continue;
        double mean = face->total / face->area, factor = viscosity_kirchhoff(law, mean) / mean;
        vector_scale(4, face->moment, factor, face->moment);
        face->total *= factor;
    }
    linear.wells = NEW(struct well_control, problem->well_count);
    for (int w = 0; w < problem->well_count; w++) {
        linear.wells[w] = problem->wells[w];
        if (linear.wells[w].is_pressure)
            linear.wells[w].value = viscosity_kirchhoff(law, linear.wells[w].value);
    }
    return linear;
}

/* An undershoot or an overshoot of the given pressures is the mesh's doing and not the fluid's, so
 * the transform is not stretched to fit it. */
static double from_kirchhoff(const struct problem *problem, double value)
{
    struct viscosity law = problem->viscosity;
    double most =
        problem->injects || problem->force ? INFINITY : viscosity_kirchhoff(law, problem->greatest);
    if (law.law == LAW_BARUS && law.beta > 0 && isinf(most))
        most = (1 - 1e-6) / law.beta;
    double within = clamp(value, problem->extracts ? -INFINITY : 0, most);
    return viscosity_pressure(law, within) + (value - within);
}

/* The wells, then the last unknown of each block. */
static void undo_kirchhoff(const struct automatic *self)
{
    const struct problem *problem = self->problem;
    int block = self->scheme->block;
    for (int w = 0; w < problem->well_count; w++)
        self->x[w] = from_kirchhoff(problem, self->x[w]);
    for (int at = problem_global_count(problem) + block - 1; at < self->scheme->halo->size;
         at += block)
        self->x[at] = from_kirchhoff(problem, self->x[at]);
}

/* Beta times the greatest Kirchhoff variable. Barus's law has no pressure for 1 or more. */
static double barus_load(const struct automatic *self)
{
    const struct problem *problem = self->problem;
    int block = self->scheme->block;
    double most = 0;
    for (int w = 0; w < problem->well_count; w++)
        most = max(most, self->x[w]);
    for (int at = problem_global_count(problem) + block - 1; at < self->scheme->halo->size;
         at += block)
        most = max(most, self->x[at]);
    bool applies = problem->viscosity.law == LAW_BARUS && problem->injects && !problem->force &&
                   problem->component_count == 0;
    if (!applies)
        return 0;
    double load = problem->viscosity.beta * comm_max_of(problem->comm, most);
    double given =
        problem->viscosity.beta * viscosity_kirchhoff(problem->viscosity, problem->greatest);
    /* Where given pressures are near the limit, the mesh's overshoot alone may pass it. */
    return load > (1 + OVERSHOOT) * given ? load : 0;
}

/* Returns the Barus load. */
static double start_from_kirchhoff(struct automatic *self, bool bounded)
{
    const struct problem *problem = self->problem;
    double load = 0;
    if (problem->viscosity.beta == 0) {
        start_at_rest(self, problem);
        return load;
    }
    struct problem linear = transform(problem);
    self->scheme->bounded = false;
    start_at_rest(self, &linear);
    newton_solve(&self->newton, self->x, GUESS_TOLERANCE);
    load = barus_load(self);
    undo_kirchhoff(self);
    self->scheme->bounded = bounded;
    pose(self, problem);
    free(linear.conditions);
    free(linear.wells);
    return load;
}

struct lag {
    double *potential; /* By site. */
    double gap;        /* The greatest change that the last step asked of log(viscosity). */
    double thickest;   /* The greatest viscosity, over that at the greatest given potential. */
};

/* Moves the lagged potentials by a share of the way to the present ones. */
static void follow(struct automatic *self, double share, struct lag *lag)
{
    const struct problem *problem = self->problem;
    struct solution *solution = solution_create(problem);
    self->scheme->calls->extract(self->scheme, self->x, solution);
    double most[2] = {0};
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        double gap = solution->potential[dof] - lag->potential[dof];
        lag->potential[dof] += share * gap;
        double value = viscosity_at(problem->viscosity,
                                    lag->potential[dof] + problem->hydrostatic_offset[dof]);
        most[0] = max(most[0], fabs(gap * viscosity_slope(problem->viscosity, value) / value));
        most[1] = max(most[1], value);
    }
    solution_destroy(solution);
    comm_max(problem->comm, most, 2);
    lag->gap = most[0];
    lag->thickest = most[1] / viscosity_at(problem->viscosity, problem->greatest);
}

enum outcome { CONVERGED, STALLED, RAN_AWAY };

/* Pseudo-time. The viscosity follows the pressure with a delay: a step of length t solves the
 * problem in which it sees share = t / (1 + t) of the new potential, and the rest of the lagged
 * one. Short steps are nearly linear, and long ones are the problem itself. Unlike raising beta
 * from zero, this gets past the folds that a coarse mesh has under Barus's law. */
static enum outcome relax_viscosity(struct automatic *self)
{
    const struct problem *problem = self->problem;
    int size = self->scheme->halo->size, failures = 0;
    struct problem variant = *problem;
    variant.hydrostatic_offset = NEW(double, problem->pressure_count);
    start_at_rest(self, &variant);
    struct lag lag = {NEW(double, problem->pressure_count), INFINITY};
    double *last = memory_copy(self->x, size, sizeof *last), length = FIRST_LENGTH;
    enum outcome outcome = STALLED;
    self->scheme->variable_mobility = true;
    /* The bounded problem is the answer, and is worth more tries. */
    int effort = self->scheme->bounded ? BOUNDED_EFFORT : 1;
    for (int step = 0; outcome == STALLED && step < effort * MAX_LAGGED_STEPS; step++) {
        if (failures == effort * MAX_FAILURES || length < LEAST_LENGTH / (effort * effort))
            break;
        double share = length < LONGEST_LENGTH ? length / (1 + length) : 1;
        double tolerance =
            share < 1 ? max(min(0.01 * lag.gap, PATH_TOLERANCE), self->tolerance) : self->tolerance;
        variant.viscosity.beta = share * problem->viscosity.beta;
        for (int dof = 0; dof < problem->pressure_count; dof++)
            variant.hydrostatic_offset[dof] =
                (problem->hydrostatic_offset[dof] + (1 - share) * lag.potential[dof]) / share;
        if (newton_solve(&self->newton, self->x, tolerance)) {
            follow(self, share, &lag);
            outcome = share == 1                                   ? CONVERGED
                      : lag.thickest > RUNAWAY && problem->injects ? RAN_AWAY
                                                                   : STALLED;
            length *= lag.gap < 0.1 ? 4 : 1.5;
            vector_copy(size, last, self->x);
        } else {
            failures++;
            length = min(length, LONGEST_LENGTH) / 3;
            vector_copy(size, self->x, last);
        }
    }
    self->scheme->problem = problem;
    free(variant.hydrostatic_offset);
    free(last);
    free(lag.potential);
    return outcome;
}

/* Under gravity the load is only a guide, since the viscosity changes with depth as well. */
static bool is_surely_overloaded(const struct problem *problem, double load, bool bounded)
{
    double hydrostatic_offset = 0;
    for (int dof = 0; dof < problem->pressure_count; dof++)
        hydrostatic_offset = max(hydrostatic_offset, fabs(problem->hydrostatic_offset[dof]));
    hydrostatic_offset = comm_max_of(problem->comm, hydrostatic_offset);
    return load >= exp(problem->viscosity.beta * hydrostatic_offset) &&
           !(bounded && problem->bounds.has_upper);
}

static int explain_failure(const struct automatic *self, enum outcome outcome, double load,
                           struct error *err)
{
    if (load >= 1)
        return error_set(err, ERROR_NO_SOLUTION, "/fluid/beta",
                         "There is no steady state: under Barus's law the rock cannot take this "
                         "injection at any pressure. It can take at most about %.3g %% of it. "
                         "Lower the rate or beta, or inject at a given pressure.",
                         100 / load);
    if (outcome == RAN_AWAY)
        return error_set(
            err, ERROR_NO_SOLUTION, "/mesh",
            "There is no steady state on this mesh: where fluid is injected, it thickens "
            "faster than the cells can carry it away, and the pressure grows without limit. "
            "Use a finer mesh, or one aligned with the permeability; or lower the rate or beta.");
    return error_set(
        err, ERROR_NOT_CONVERGED, "",
        "Newton's method did not converge to the tolerance of %.2g. Use a finer mesh, or "
        "one aligned with the permeability; look for flat cells, and for extreme values of "
        "beta, permeability or rate; or raise solver.tolerance.",
        self->tolerance);
}

static int converge(struct automatic *self, bool bounded, struct error *err)
{
    const struct problem *problem = self->problem;
    self->scheme->bounded = bounded;
    if (self->solved && newton_solve(&self->newton, self->x, self->tolerance))
        return 0;
    double load = start_from_kirchhoff(self, bounded);
    if (load >= 1 && is_surely_overloaded(problem, load, bounded))
        return explain_failure(self, RAN_AWAY, load, err);
    if (newton_solve(&self->newton, self->x, self->tolerance))
        return 0;
    enum outcome outcome = STALLED;
    if (problem->viscosity.beta != 0) {
        progress_log(self->newton.progress,
                     "Newton's method failed; letting the viscosity lag behind the pressure.");
        outcome = relax_viscosity(self);
    }
    return outcome == CONVERGED ? 0 : explain_failure(self, outcome, load, err);
}

static struct solution *solve(struct method *method, bool bounded, struct error *err)
{
    struct automatic *self = (struct automatic *)method;
    self->solved = converge(self, bounded, err) == 0;
    if (!self->solved)
        return NULL;
    struct solution *solution = solution_create(self->problem);
    self->scheme->calls->extract(self->scheme, self->x, solution);
    return solution;
}

static const char *linear_name(const struct method *method)
{
    return spd_method(((const struct automatic *)method)->scheme->pressure_solver);
}

static void destroy(struct method *method)
{
    struct automatic *self = (struct automatic *)method;
    newton_clear(&self->newton);
    self->scheme->calls->destroy(self->scheme);
    free(self->x);
    free(self);
}

struct method *method_auto(const struct problem *problem, enum linear_method linear,
                           double tolerance, struct progress *progress)
{
    struct scheme *scheme =
        (problem->formulation == FORMULATION_RT0 ? scheme_rt0 : scheme_vms)(problem, linear);
    struct automatic *self = NEW(struct automatic, 1);
    *self = (struct automatic){
        {solve, linear_name, destroy},   problem,   scheme,
        newton_create(scheme, progress), tolerance, NEW(double, scheme->halo->size)};
    return &self->method;
}
