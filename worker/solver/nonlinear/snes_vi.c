/* The method "paper": the algorithm of Mapakshi, Chang and Nakshatrala, on PETSc's solvers.
 *
 * Newton's method solves the problem without bounds, and one of PETSc's VI solvers starts from
 * there. Each step is GMRES on the whole system. The scaling and the test of convergence are ours.
 */
#include "base/memory.h"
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
    bool *was_held; /* By row of this rank, in the last step of the reduced-space solver. */
};

/* Marks the sites that are held, and replaces their rows by their distance from the bound. Returns
 * the sum of the mass rows. */
static double hold_sites(struct paper *self, int *active)
{
    const struct problem *problem = self->mixed->problem;
    struct scaled *scaled = self->scaled;
    double flows = 0, *labels = NEW(double, self->mixed->halo->size);
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        int at = mixed_pressure_index(self->mixed, dof);
        double resistance = scaled->unit[at] * scaled->unit[at];
        double wanted = scaled->x[at] - scaled->rows[at] * resistance;
        double allowed =
            self->bounded ? clamp(wanted, problem_lower(problem, dof), problem_upper(problem, dof))
                          : wanted;
        self->solution->active_set[dof] = (signed char)((wanted > allowed) - (wanted < allowed));
        if (self->solution->active_set[dof])
            scaled->rows[at] = (scaled->x[at] - allowed) / resistance;
        labels[at] = self->solution->active_set[dof];
        flows += fabs(scaled->rows[at]);
    }
    *active = (int)halo_dot(self->mixed->halo, labels, labels);
    free(labels);
    return comm_sum_of(problem->comm, flows);
}

/* convergence_measure, in the scaled unknowns. */
static double measure(struct paper *self, Vec state, int *active)
{
    struct scaled *scaled = self->scaled;
    const struct problem *problem = self->mixed->problem;
    if (!scaled_evaluate(scaled, state))
        return INFINITY;
    self->mixed->extract(self->mixed, scaled->x, scaled->rows, self->solution);
    double flows = hold_sites(self, active), most[] = {0, scaled->size};
    for (int i = 0; i < self->mixed->halo->size; i++) {
        most[0] = max(most[0], fabs(scaled->rows[i] * scaled->unit[i]));
        most[1] = max(most[1], fabs(scaled->x[i] / scaled->unit[i]));
    }
    comm_max(problem->comm, most, 2);
    double through = solution_throughflow(problem, self->solution);
    return convergence_measure((struct residual_summary){.largest = most[0],
                                                         .range = most[1],
                                                         .imbalance = through > 0 ? flows : 0,
                                                         .flow = through});
}

static PetscErrorCode judge(SNES snes, PetscInt step, PetscReal size, PetscReal change,
                            PetscReal norm, SNESConvergedReason *reason, void *context)
{
    (void)size, (void)change, (void)norm;
    struct paper *self = context;
    Vec state;
    PetscInt linear;
    int active = 0;
    PETSC(SNESGetSolution(snes, &state));
    PETSC(SNESGetLinearSolveIterations(snes, &linear));
    self->progress->newton_iterations = step;
    self->progress->linear_iterations = linear;
    double residual = measure(self, state, &active);
    progress_iteration(self->progress, residual, active);
    self->solved = residual <= self->tolerance;
    *reason = self->solved ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_ITERATING;
    return 0;
}

/* PETSc holds an unknown only if its row pushes it against the bound. But RT0's mass row does not
 * change when a pressure is cut back to its bound, so round-off would decide, and the steps would
 * cycle. An unknown that has just been cut back is therefore held too. */
static PetscErrorCode choose_active(SNES snes, IS proposed, IS *chosen, void *context)
{
    (void)proposed;
    struct paper *self = context;
    struct scaled *scaled = self->scaled;
    enum { VECTORS = 4 };
    Vec vectors[VECTORS] = {scaled->state, scaled->residual, scaled->lower, scaled->upper};
    const double *values[VECTORS];
    PetscInt *rows = NEW(PetscInt, scaled->numbering.owned), count = 0;
    for (size_t v = 0; v < VECTORS; v++)
        PETSC(VecGetArrayRead(vectors[v], &values[v]));
    for (int i = 0; i < scaled->numbering.owned; i++) {
        int side = (values[0][i] >= values[3][i]) - (values[0][i] <= values[2][i]);
        self->was_held[i] = side != 0 && (!self->was_held[i] || side * values[1][i] < 0);
        if (self->was_held[i])
            rows[count++] = scaled->numbering.first + i;
    }
    for (size_t v = 0; v < VECTORS; v++)
        PETSC(VecRestoreArrayRead(vectors[v], &values[v]));
    PETSC(ISCreateGeneral(PetscObjectComm((PetscObject)snes), count, rows, PETSC_COPY_VALUES,
                          chosen));
    free(rows);
    return 0;
}

/* Its norm jumps when the active set changes, which would defeat a line search. */
static void steady_reduced_space(struct paper *self, SNES snes)
{
    SNESLineSearch search;
    PETSC(SNESGetLineSearch(snes, &search));
    PETSC(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
    PETSC(SNESVISetRedundancyCheck(snes, choose_active, self));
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
    PETSC(SNESSetConvergenceTest(snes, judge, self, NULL));
    if (self->bounded && self->vi == VI_REDUCED_SPACE)
        steady_reduced_space(self, snes);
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
        bool has_none = !solution && err->code == ERROR_NO_SOLUTION;
        solution_destroy(solution);
        other->destroy(other);
        if (has_none)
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
    free(self->was_held);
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
    self->was_held = NEW(bool, self->scaled->numbering.owned);
    PETSC(PetscOptionsInsertString(NULL, OPTIONS));
    return &self->method;
}
