/* Solving A x = b with PETSc, until |D^-1 (b - A x)| has fallen by the tolerance. D is A's
 * diagonal, so each row is weighed as a pressure, and tight rock counts as much as permeable. */
#include "linear/ksp.h"

#include "base/memory.h"
#include "linear/aij.h"
#include "linear/boomeramg.h"
#include "parallel/petsc.h"
#include "parallel/vector.h"

#include <math.h>
#include <petscksp.h>

/* Building a hierarchy takes about as long as this many iterations (measured on SPE10). An old one
 * is kept until it has cost that many more than a new one would have. */
enum { SETUP_ITERATIONS = 10 };

/* A hierarchy is not tried at all once this fraction of the diagonal has moved by this factor, or
 * been fixed or freed. Both are guesses, and the count of iterations above corrects them. */
static const double STALE_FRACTION = 0.03, STALE_FACTOR = 1.5;

/* Each solve gains at least a digit, for a caller that only asks for a rough inverse. */
static const double LOOSEST_TOLERANCE = 0.1;

struct ksp {
    /* One of these two is the matrix. */
    const struct elements *elements;
    const struct two_point_matrix *two_point;
    bool matrix_free;

    struct aij_layout layout;
    KSP solver;               /* NULL until a solve needs it, and again once it is stale. */
    double *inverse_diagonal; /* 0 for an unknown that is 0 in every solution. */
    double *x, *product;      /* Work vectors. */
    double initial_norm, norm;

    struct {
        float *log_diagonal; /* When it was built. */
        bool is_current;
        double iterations_per_digit; /* While it was current. */
        double extra_iterations;     /* Since then. */
    } hierarchy;
};

static struct ksp *create(const struct halo *halo)
{
    struct ksp *self = NEW(struct ksp, 1);
    self->layout = aij_layout_create(halo);
    self->inverse_diagonal = NEW(double, halo->size);
    self->x = NEW(double, halo->size);
    self->product = NEW(double, halo->size);
    self->hierarchy.log_diagonal = NEW(float, halo->size);
    return self;
}

struct ksp *ksp_create(const struct elements *elements)
{
    struct ksp *self = create(elements->halo);
    self->elements = elements;
    return self;
}

struct ksp *ksp_create_two_point(const struct two_point_matrix *matrix, bool matrix_free)
{
    struct ksp *self = create(matrix->halo);
    self->two_point = matrix;
    self->matrix_free = matrix_free;
    return self;
}

void ksp_destroy(struct ksp *self)
{
    if (!self)
        return;
    PETSC(KSPDestroy(&self->solver));
    aij_layout_clear(&self->layout);
    free(self->inverse_diagonal);
    free(self->x);
    free(self->product);
    free(self->hierarchy.log_diagonal);
    free(self);
}

/* Copies a vector, with 0 for the unknowns that are 0 in every solution. */
static void keep_free(const struct ksp *self, const double values[], double kept[])
{
    for (int u = 0; u < self->layout.halo->size; u++)
        kept[u] = self->inverse_diagonal[u] != 0 ? values[u] : 0;
}

/* The rows and columns of fixed unknowns are zero. Conjugate gradients then work on the free ones
 * alone, even with a hierarchy from before some were fixed. */
static PetscErrorCode multiply_pairs(Mat shell, Vec x, Vec product)
{
    struct ksp *self;
    PETSC(MatShellGetContext(shell, &self));
    aij_from_vec(&self->layout, x, self->x);
    keep_free(self, self->x, self->x);
    two_point_multiply(self->two_point, self->x, self->product);
    halo_add(self->layout.halo, self->product);
    keep_free(self, self->product, self->product);
    aij_to_vec(&self->layout, self->product, product);
    return 0;
}

static Mat create_shell(struct ksp *self)
{
    const struct numbering *numbering = &self->layout.numbering;
    Mat shell;
    PETSC(MatCreateShell(petsc_communicator(self->layout.halo->comm), numbering->owned,
                         numbering->owned, numbering->total, numbering->total, self, &shell));
    PETSC(MatShellSetOperation(shell, MATOP_MULT, (void (*)(void))multiply_pairs));
    return shell;
}

static double weighted_norm(const struct ksp *self, Vec residual)
{
    const double *entries;
    double squares = 0;
    PETSC(VecGetArrayRead(residual, &entries));
    for (int u = 0; u < self->layout.halo->size; u++) {
        int row = numbering_place(&self->layout.numbering, u);
        double pressure = row >= 0 ? entries[row] * self->inverse_diagonal[u] : 0;
        squares += pressure * pressure;
    }
    PETSC(VecRestoreArrayRead(residual, &entries));
    return sqrt(comm_sum_of(self->layout.halo->comm, squares));
}

static PetscErrorCode test_convergence(KSP solver, PetscInt iteration, PetscReal plain_norm,
                                       KSPConvergedReason *reason, void *context)
{
    (void)plain_norm;
    struct ksp *self = context;
    Vec residual;
    PetscReal tolerance;
    PETSC(KSPGetTolerances(solver, &tolerance, NULL, NULL, NULL));
    PETSC(KSPBuildResidual(solver, NULL, NULL, &residual));
    self->norm = weighted_norm(self, residual);
    PETSC(VecDestroy(&residual));
    if (iteration == 0)
        self->initial_norm = self->norm;

    if (!isfinite(self->norm))
        *reason = KSP_DIVERGED_NANORINF;
    else if (self->norm <= tolerance * self->initial_norm)
        *reason = KSP_CONVERGED_RTOL;
    else
        *reason = KSP_CONVERGED_ITERATING;
    return 0;
}

/* For elements, it also finds the inverse diagonal. */
static struct csr_matrix assemble(struct ksp *self)
{
    if (self->two_point)
        return two_point_assemble(self->two_point);
    struct pattern pattern = elements_pattern(self->elements);
    struct csr_matrix share = elements_assemble(self->elements, &pattern);
    pattern_clear(&pattern);

    const struct halo *halo = self->layout.halo;
    double *diagonal = self->x;
    for (int u = 0; u < halo->size; u++)
        diagonal[u] = *csr_entry(&share, u, u);
    halo_add(halo, diagonal);
    for (int u = 0; u < halo->size; u++)
        self->inverse_diagonal[u] = diagonal[u] != 0 ? 1 / diagonal[u] : 0;
    return share;
}

static bool has_type(void *object, const char *type)
{
    PetscBool matches;
    PETSC(PetscObjectTypeCompare(object, type, &matches));
    return matches;
}

static void set_operators(struct ksp *self, PC preconditioner)
{
    Mat matrix = aij_create_matrix(&self->layout, assemble(self));
    if (self->matrix_free && has_type(preconditioner, PCHYPRE)) {
        Mat shell = create_shell(self);
        Mat hypre_copy;
        PETSC(MatConvert(matrix, MATHYPRE, MAT_INITIAL_MATRIX, &hypre_copy));
        PETSC(KSPSetOperators(self->solver, shell, hypre_copy));
        PETSC(MatDestroy(&shell));
        PETSC(MatDestroy(&hypre_copy));
    } else {
        self->matrix_free = false;
        PETSC(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
        PETSC(KSPSetOperators(self->solver, matrix, matrix));
    }
    PETSC(MatDestroy(&matrix));
}

static float log_diagonal(const struct ksp *self, int unknown)
{
    double inverse = self->inverse_diagonal[unknown];
    return inverse > 0 ? (float)-log(inverse) : INFINITY;
}

static void build_solver(struct ksp *self)
{
    PC preconditioner;
    PETSC(KSPDestroy(&self->solver)); /* First, so that two hierarchies are never in memory. */
    PETSC(KSPCreate(petsc_communicator(self->layout.halo->comm), &self->solver));
    PETSC(KSPSetType(self->solver, KSPCG));
    PETSC(KSPGetPC(self->solver, &preconditioner));
    boomeramg_select(preconditioner,
                     self->two_point ? BOOMERAMG_FOR_TWO_POINT : BOOMERAMG_FOR_ELEMENTS);
    PETSC(KSPSetFromOptions(self->solver));
    /* Other Krylov methods do not keep the residual, and stop by PETSc's own test. */
    if (has_type(self->solver, KSPCG)) {
        PETSC(KSPSetNormType(self->solver, KSP_NORM_UNPRECONDITIONED));
        PETSC(KSPSetConvergenceTest(self->solver, test_convergence, self, NULL));
    }
    set_operators(self, preconditioner);
    PETSC(KSPSetUp(self->solver));

    for (int u = 0; u < self->layout.halo->size && self->matrix_free; u++)
        self->hierarchy.log_diagonal[u] = log_diagonal(self, u);
    self->hierarchy.is_current = true;
    self->hierarchy.extra_iterations = 0;
}

static bool hierarchy_is_stale(const struct ksp *self)
{
    double moved = 0;
    for (int u = 0; u < self->layout.halo->size; u++) {
        float now = log_diagonal(self, u);
        float then = self->hierarchy.log_diagonal[u];
        moved += now != then && fabsf(now - then) > log(STALE_FACTOR);
    }
    moved = comm_sum_of(self->layout.halo->comm, moved);
    return moved > STALE_FRACTION * self->layout.numbering.total;
}

void ksp_update(struct ksp *self)
{
    if (self->two_point)
        two_point_inverse_diagonal(self->two_point, self->inverse_diagonal);
    self->hierarchy.is_current = false;
    if (self->solver && (!self->matrix_free || hierarchy_is_stale(self)))
        PETSC(KSPDestroy(&self->solver));
}

/* Solves from zero for layout.rhs, and returns the number of iterations. */
static int iterate(struct ksp *self, double tolerance, int max_iterations, double *reduction)
{
    self->initial_norm = 0;
    PETSC(KSPSetTolerances(self->solver, tolerance, 0, PETSC_DEFAULT, max_iterations));
    PETSC(KSPSolve(self->solver, self->layout.rhs, self->layout.solution));

    PetscInt iterations;
    KSPConvergedReason reason;
    PETSC(KSPGetIterationNumber(self->solver, &iterations));
    PETSC(KSPGetConvergedReason(self->solver, &reason));
    if (self->initial_norm > 0)
        *reduction = self->norm / self->initial_norm;
    else
        *reduction = reason > 0 ? tolerance : 1;
    return iterations;
}

/* Tries a hierarchy that was built for earlier values, and destroys it if it is too slow. */
static int iterate_with_old_hierarchy(struct ksp *self, double tolerance, int max_iterations,
                                      double *reduction)
{
    double expected = ceil(-log10(tolerance) * self->hierarchy.iterations_per_digit);
    double allowed = min(expected + SETUP_ITERATIONS, max_iterations);
    int iterations = iterate(self, tolerance, (int)allowed, reduction);
    self->hierarchy.extra_iterations += max(iterations - expected, 0);
    if (!(*reduction <= tolerance) || self->hierarchy.extra_iterations >= SETUP_ITERATIONS)
        PETSC(KSPDestroy(&self->solver));
    return iterations;
}

int ksp_solve(struct ksp *self, const double rhs[], double solution[], double tolerance,
              int max_iterations, double *reduction)
{
    assert(tolerance >= 0);
    tolerance = clamp(tolerance, PETSC_MACHINE_EPSILON, LOOSEST_TOLERANCE);
    if (!self->solver)
        build_solver(self);
    keep_free(self, rhs, self->x);
    aij_to_vec(&self->layout, self->x, self->layout.rhs);

    int iterations = 0;
    if (!self->hierarchy.is_current) {
        iterations = iterate_with_old_hierarchy(self, tolerance, max_iterations, reduction);
        if (!(*reduction <= tolerance))
            build_solver(self);
    }
    if (self->hierarchy.is_current) {
        int fresh = iterate(self, tolerance, max_iterations, reduction);
        if (fresh > 0 && *reduction < 1)
            self->hierarchy.iterations_per_digit = fresh / -log10(*reduction);
        iterations += fresh;
    }

    aij_from_vec(&self->layout, self->layout.solution, solution);
    keep_free(self, solution, solution);
    return iterations;
}
