/* The method "auto": where Newton's method starts, what is tried when it fails, and what the user
 * is told when that fails too. */
#include "base/memory.h"
#include "nonlinear/continuation.h"
#include "nonlinear/kirchhoff.h"
#include "nonlinear/method.h"
#include "nonlinear/patches.h"

struct automatic {
    struct method method;
    const struct discretization *discretization;
    const struct problem *problem;
    struct scheme *scheme;
    struct newton newton;
    double tolerance;
    double *x;
    bool has_start; /* x is an earlier answer, or the state that start_from gave. */
};

static const char INJECTION_POINTER[] = "/fluid/beta";

bool method_blames_injection(const struct error *err)
{
    return err->code == ERROR_NO_SOLUTION && strcmp(err->pointer, INJECTION_POINTER) == 0;
}

static int refuse_injection(double load, struct error *err)
{
    return error_set(err, ERROR_NO_SOLUTION, INJECTION_POINTER,
                     "There is no steady state: under Barus's law the rock cannot take this "
                     "injection at any pressure. As meshed, it can take at most about %.3g %% of "
                     "it. Lower the rate or beta, or inject at a given pressure.",
                     100 / load);
}

static int explain_failure(const struct automatic *self, enum continuation_outcome outcome,
                           struct error *err)
{
    if (outcome == CONTINUATION_RAN_AWAY)
        return error_set(err, ERROR_NO_SOLUTION, "/mesh",
                         "There is no steady state on this mesh: where fluid is injected, its "
                         "viscosity rises faster than the cells can carry it away, and the "
                         "pressure grows without limit. Use a finer mesh, or one aligned with the "
                         "permeability; or lower the rate or beta.");
    return error_set(err, ERROR_NOT_CONVERGED, "",
                     "Newton's method did not converge to the tolerance of %.2g. Use a finer mesh, "
                     "or one aligned with the permeability; look for flat cells, and for extreme "
                     "values of beta, permeability or rate; or raise solver.tolerance.",
                     self->tolerance);
}

/* Under gravity the load is only a guide, since the viscosity changes with depth as well. And an
 * upper bound removes whatever the rock cannot take. */
static bool is_surely_overloaded(const struct problem *problem, double load, bool bounded)
{
    if (load < 1 || (bounded && problem->bounds.has_upper))
        return false;
    double offset = 0;
    for (int dof = 0; dof < problem->pressure_count; dof++)
        offset = max(offset, fabs(problem->hydrostatic_offset[dof]));
    return load >= viscosity_at(problem->viscosity, comm_max_of(problem->comm, offset));
}

static int converge(struct automatic *self, bool bounded, struct error *err)
{
    const struct problem *problem = self->problem;
    self->scheme->bounded = bounded;
    if (bounded && !self->newton.patches)
        self->newton.patches = patches_create(self->discretization, self->scheme);
    if (self->has_start) {
        scheme_pose(self->scheme, problem, self->x);
        if (newton_solve(&self->newton, self->x, self->tolerance))
            return 0;
    }

    /* A time step that fails is better cut than pursued. */
    if (problem->storage.capacity)
        return explain_failure(self, CONTINUATION_STALLED, err);

    double load = kirchhoff_guess(&self->newton, problem, self->x);
    if (is_surely_overloaded(problem, load, bounded))
        return refuse_injection(load, err);
    if (newton_solve(&self->newton, self->x, self->tolerance))
        return 0;

    enum continuation_outcome outcome = CONTINUATION_STALLED;
    if (problem->viscosity.beta != 0 && self->discretization->can_lag_viscosity) {
        progress_log(self->newton.progress,
                     "Newton's method failed; letting the viscosity lag behind the pressure.");
        outcome = continuation_solve(&self->newton, problem, self->x, self->tolerance);
    }
    if (outcome == CONTINUATION_CONVERGED)
        return 0;
    return load >= 1 ? refuse_injection(load, err) : explain_failure(self, outcome, err);
}

static struct solution *solve(struct method *method, bool bounded, struct error *err)
{
    struct automatic *self = (struct automatic *)method;
    self->has_start = converge(self, bounded, err) == 0;
    if (!self->has_start)
        return NULL;

    /* A large steady job would otherwise have its peak of memory here. */
    if (!self->problem->storage.capacity)
        newton_clear(&self->newton);
    struct solution *solution = solution_create(self->problem);
    self->scheme->calls->extract(self->scheme, self->x, solution);
    return solution;
}

static void start_from(struct method *method, const double cell_potentials[])
{
    struct automatic *self = (struct automatic *)method;
    scheme_fill(self->scheme, cell_potentials, self->x);
    self->has_start = true;
}

static const char *linear_name(const struct method *method)
{
    return spd_method(((const struct automatic *)method)->scheme->pressure_solver);
}

static void destroy(struct method *method)
{
    struct automatic *self = (struct automatic *)method;
    patches_destroy(self->newton.patches);
    newton_clear(&self->newton);
    self->scheme->calls->destroy(self->scheme);
    free(self->x);
    free(self);
}

struct method *method_auto(const struct discretization *discretization,
                           const struct problem *problem, const struct job_solver *options,
                           struct progress *progress, struct error *err)
{
    struct scheme *scheme = discretization->create_scheme(problem, options->linear);
    if (spd_check_memory(scheme->pressure_solver, err) < 0) {
        scheme->calls->destroy(scheme);
        return NULL;
    }

    struct automatic *self = NEW(struct automatic, 1);
    *self = (struct automatic){.method = {.solve = solve,
                                          .start_from = start_from,
                                          .linear_name = linear_name,
                                          .destroy = destroy},
                               .discretization = discretization,
                               .problem = problem,
                               .scheme = scheme,
                               .newton = {.scheme = scheme, .progress = progress},
                               .tolerance = options->tolerance,
                               .x = NEW(double, scheme->halo->size)};
    return &self->method;
}
