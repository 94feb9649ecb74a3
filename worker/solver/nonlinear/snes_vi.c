/* The method "paper": the algorithm of Mapakshi, Chang and Nakshatrala, on PETSc's solvers.
 *
 * Newton's method solves the problem without bounds, and one of PETSc's VI solvers starts from
 * there. Each step is GMRES on the whole system. The scaling and the test of convergence are ours.
 */
#include "base/memory.h"
#include "discretization/solution.h"
#include "nonlinear/convergence.h"
#include "nonlinear/field_split.h"
#include "nonlinear/method.h"
#include "nonlinear/scaled.h"

enum { MAX_STEPS = 200 };

static const char OPTIONS[] = "-paper_ksp_type gmres -paper_ksp_pc_side right -paper_ksp_rtol 1e-4 "
                              "-paper_ksp_max_it 3000 -paper_ksp_gmres_restart 100";

struct paper {
    struct method method;
    const struct discretization *discretization;
    struct mixed *mixed;
    struct scaled *scaled;
    enum vi_method vi;
    double tolerance;
    struct progress *progress;
    struct solution *solution; /* Of the last iterate. */
    bool bounded, solved;
    bool *was_active; /* By row of this rank, in the last step of the reduced-space solver. */
};

/* Finds the active set, and replaces each of its mass rows by the distance from the bound. Returns
 * the sum of the mass rows' magnitudes. */
static double find_active_set(struct paper *self, int *active_count)
{
    const struct problem *problem = self->mixed->problem;
    struct scaled *scaled = self->scaled;
    double imbalance = 0;
    double *is_active = NEW(double, self->mixed->halo->size);
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        int row = mixed_pressure_index(self->mixed, dof);
        double resistance = scaled->unit[row] * scaled->unit[row];
        double wanted = scaled->x[row] - scaled->rows[row] * resistance;
        signed char side = self->bounded ? active_side(problem, dof, wanted) : 0;
        if (side != 0)
            scaled->rows[row] = (scaled->x[row] - active_bound(problem, dof, side)) / resistance;

        self->solution->active_set[dof] = side;
        is_active[row] = side != 0;
        imbalance += fabs(scaled->rows[row]);
    }
    *active_count = (int)halo_dot(self->mixed->halo, is_active, is_active);
    free(is_active);
    return comm_sum_of(problem->comm, imbalance);
}

/* convergence_measure, in the scaled unknowns. */
static double measure_residual(struct paper *self, Vec state, int *active_count)
{
    struct scaled *scaled = self->scaled;
    const struct problem *problem = self->mixed->problem;
    if (!scaled_evaluate(scaled, state))
        return INFINITY;
    self->mixed->extract(self->mixed, scaled->x, scaled->rows, self->solution);
    double imbalance = find_active_set(self, active_count);

    double largest = 0, range = scaled->size;
    for (int i = 0; i < self->mixed->halo->size; i++) {
        largest = max(largest, fabs(scaled->rows[i] * scaled->unit[i]));
        range = max(range, fabs(scaled->x[i] / scaled->unit[i]));
    }
    double flow = solution_throughflow(problem, self->solution);
    return convergence_measure(
        (struct residual_summary){.largest = comm_max_of(problem->comm, largest),
                                  .range = comm_max_of(problem->comm, range),
                                  .imbalance = flow > 0 ? imbalance : 0,
                                  .flow = flow});
}

static PetscErrorCode test_convergence(SNES snes, PetscInt step, PetscReal size, PetscReal change,
                                       PetscReal norm, SNESConvergedReason *reason, void *context)
{
    (void)size, (void)change, (void)norm;
    struct paper *self = context;
    Vec state;
    PetscInt linear;
    int active_count = 0;
    PETSC(SNESGetSolution(snes, &state));
    PETSC(SNESGetLinearSolveIterations(snes, &linear));
    self->progress->newton_iterations = step;
    self->progress->linear_iterations = linear;
    double residual = measure_residual(self, state, &active_count);
    progress_iteration(self->progress, residual, active_count);
    self->solved = residual <= self->tolerance;
    *reason = self->solved ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_ITERATING;
    return 0;
}

/* PETSc holds an unknown only if its row pushes it against the bound. But RT0's mass row does not
 * change when a pressure is cut back to its bound, so round-off would decide, and the steps would
 * cycle. An unknown that has just been cut back is therefore held too. */
static PetscErrorCode choose_active_set(SNES snes, IS proposed, IS *chosen, void *context)
{
    (void)proposed;
    struct paper *self = context;
    struct scaled *scaled = self->scaled;
    const double *state, *residual, *lower, *upper;
    PETSC(VecGetArrayRead(scaled->state, &state));
    PETSC(VecGetArrayRead(scaled->residual, &residual));
    PETSC(VecGetArrayRead(scaled->lower, &lower));
    PETSC(VecGetArrayRead(scaled->upper, &upper));

    PetscInt count = 0;
    PetscInt *rows = NEW(PetscInt, scaled->numbering.owned);
    for (int i = 0; i < scaled->numbering.owned; i++) {
        int side = (state[i] >= upper[i]) - (state[i] <= lower[i]);
        bool pushes_on_bound = side * residual[i] < 0;
        self->was_active[i] = side != 0 && (pushes_on_bound || !self->was_active[i]);
        if (self->was_active[i])
            rows[count++] = scaled->numbering.first + i;
    }

    PETSC(VecRestoreArrayRead(scaled->state, &state));
    PETSC(VecRestoreArrayRead(scaled->residual, &residual));
    PETSC(VecRestoreArrayRead(scaled->lower, &lower));
    PETSC(VecRestoreArrayRead(scaled->upper, &upper));
    PETSC(ISCreateGeneral(PetscObjectComm((PetscObject)snes), count, rows, PETSC_COPY_VALUES,
                          chosen));
    free(rows);
    return 0;
}

/* The reduced-space solver's norm jumps when the active set changes, which would defeat a line
 * search. */
static void configure_reduced_space(struct paper *self, SNES snes)
{
    SNESLineSearch search;
    PETSC(SNESGetLineSearch(snes, &search));
    PETSC(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
    PETSC(SNESVISetRedundancyCheck(snes, choose_active_set, self));
}

static void run_snes(struct paper *self)
{
    SNES snes;
    struct field_split split;
    SNESType bounded = self->vi == VI_SEMISMOOTH ? SNESVINEWTONSSLS : SNESVINEWTONRSLS;
    PETSC(SNESCreate(petsc_communicator(self->mixed->problem->comm), &snes));
    PETSC(SNESSetOptionsPrefix(snes, "paper_"));
    PETSC(SNESSetType(snes, self->bounded ? bounded : SNESNEWTONLS));
    scaled_attach(self->scaled, snes);
    field_split_attach(&split, snes, self->scaled->pressures);
    PETSC(SNESSetFromOptions(snes));
    PETSC(SNESSetTolerances(snes, 0, 0, 0, MAX_STEPS, -1));
    PETSC(SNESSetConvergenceTest(snes, test_convergence, self, NULL));
    if (self->bounded && self->vi == VI_REDUCED_SPACE)
        configure_reduced_space(self, snes);
    if (self->bounded)
        PETSC(SNESVISetVariableBounds(snes, self->scaled->lower, self->scaled->upper));
    PETSC(SNESSolve(snes, NULL, self->scaled->state));
    PETSC(SNESDestroy(&snes));
    field_split_clear(&split);
}

/* "auto" can tell a problem with no solution from one that is only hard. */
static void explain_failure(const struct paper *self, struct error *err)
{
    const struct problem *problem = self->mixed->problem;
    struct progress silence = {0};
    if (isfinite(viscosity_kirchhoff_limit(problem->viscosity)) && problem->range.injects) {
        struct job_solver options = {.linear = LINEAR_AUTO, .tolerance = self->tolerance};
        struct method *other = method_auto(self->discretization, problem, &options, &silence, err);
        struct solution *solution = other->solve(other, self->bounded, err);
        bool has_no_solution = !solution && err->code == ERROR_NO_SOLUTION;
        solution_destroy(solution);
        other->destroy(other);
        if (has_no_solution)
            return;
    }
    error_fill(
        err, ERROR_NOT_CONVERGED, "/solver/method",
        "The paper's method did not converge: it stopped after %d steps at a scaled residual "
        "of %.2g, and the tolerance is %.2g. The method \"auto\" is more robust.",
        self->progress->newton_iterations, self->progress->residual, self->tolerance);
}

static struct solution *solve(struct method *method, bool bounded, struct error *err)
{
    struct paper *self = (struct paper *)method;
    const struct problem *problem = self->mixed->problem;
    if (!self->solved)
        scaled_start(self->scaled);
    self->bounded = bounded;
    self->solved = false;
    self->solution = solution_create(problem);
    run_snes(self);
    if (!self->solved) {
        solution_destroy(self->solution);
        explain_failure(self, err);
        return NULL;
    }
    if (bounded)
        solution_project(problem, self->solution);
    return self->solution;
}

static const char *linear_name(const struct method *method)
{
    (void)method;
    return "multigrid";
}

static void destroy(struct method *method)
{
    struct paper *self = (struct paper *)method;
    scaled_destroy(self->scaled);
    self->mixed->destroy(self->mixed);
    free(self->was_active);
    free(self);
}

struct method *method_paper(const struct discretization *discretization,
                            const struct problem *problem, const struct job_solver *options,
                            struct progress *progress)
{
    assert(discretization->create_mixed);
    struct mixed *mixed = discretization->create_mixed(problem);
    struct paper *self = NEW(struct paper, 1);
    *self =
        (struct paper){.method = {.solve = solve, .linear_name = linear_name, .destroy = destroy},
                       .discretization = discretization,
                       .mixed = mixed,
                       .scaled = scaled_create(mixed),
                       .vi = options->vi,
                       .tolerance = options->tolerance,
                       .progress = progress};
    self->was_active = NEW(bool, self->scaled->numbering.owned);
    PETSC(PetscOptionsInsertString(NULL, OPTIONS));
    return &self->method;
}
