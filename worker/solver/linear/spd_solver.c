/* The choice between a direct solver and multigrid.
 *
 * The plan of the factorisation gives its exact cost, and the anisotropy a fair guess at
 * multigrid's; the cheaper goes first. Multigrid's real cost is then counted, and once it has spent
 * what the factorisations would have, they take over. So a wrong guess costs a small factor, never
 * a failure.
 */
#include "linear/spd_solver.h"

#include "base/memory.h"
#include "linear/amg.h"
#include "linear/cost.h"
#include "linear/k_cycle.h"
#include "linear/ksp.h"
#include "linear/stars.h"
#include "linear/two_level.h"
#include "parallel/vector.h"

#include <math.h>

/* The limits below are chosen by judgement, and affect only speed. */

/* Every rank of the direct solver holds and factors the dense system of all shared unknowns, which
 * does not scale. On more ranks than this it runs only if asked for, or if multigrid stalls. */
enum { MAX_DIRECT_RANKS = 4 };

/* Multigrid has stalled if it takes more than SLOW_DIGIT iterations for each factor of ten, over at
 * least two such factors. One solve takes at most MAX_ITERATIONS. */
enum { SLOW_DIGIT = 50, MAX_ITERATIONS = 300 };

/* The two-level method gets a new hierarchy once this fraction of the elements has changed. */
static const double STALE_FRACTION = 0.03;

/* The caller's Krylov method weighs the residual a little differently. Aiming this much lower saves
 * it from asking twice. */
static const double TOLERANCE_MARGIN = 0.8;

struct spd_solver {
    const struct halo *halo;
    struct spd_options options;
    /* One of these two is the matrix. */
    const struct elements *elements;
    const struct two_point_matrix *two_point;

    double unknowns;             /* Of the busiest rank. */
    struct cholesky_cost factor; /* A low estimate until it is planned. */
    struct memory_room room;
    enum multigrid_kind kind;
    double spent;            /* By multigrid so far. */
    double changed_fraction; /* Of the elements, since the hierarchy was built. */

    /* One of these five does the work. */
    struct cholesky *cholesky;
    struct ksp *ksp;
    struct two_level *two_level;
    struct amg *amg;
    struct k_cycle *k_cycle;
    /* Helpers: of the first for a two-point matrix, and of the third. */
    struct stars *stars;
    struct nodal_space *nodal;
};

static void plan_direct(struct spd_solver *self)
{
    const struct elements *elements = self->elements;
    if (self->two_point) {
        self->stars = stars_create(self->two_point);
        elements = stars_elements(self->stars);
    }
    self->cholesky = cholesky_create(elements, &self->factor);
}

static void stop_direct(struct spd_solver *self)
{
    cholesky_destroy(self->cholesky);
    stars_destroy(self->stars);
    self->cholesky = NULL;
    self->stars = NULL;
}

static bool direct_is_within(const struct spd_solver *self, double budget)
{
    return self->factor.bytes < self->room.advisable &&
           cost_of_direct(self->kind, self->factor) < budget;
}

/* Keeps a plan of the direct solver only if it fits in memory and costs less than `budget`. */
static bool try_direct(struct spd_solver *self, double budget)
{
    if (!direct_is_within(self, budget))
        return false;
    plan_direct(self);
    if (direct_is_within(self, budget))
        return true;
    stop_direct(self);
    return false;
}

static void start_multigrid(struct spd_solver *self)
{
    const struct spd_options *options = &self->options;
    bool is_plain = options->method == LINEAR_PETSC;
    self->changed_fraction = INFINITY;
    if (self->kind == MULTIGRID_AGGREGATION) {
        self->k_cycle = k_cycle_create(self->two_point);
    } else if (self->two_point) {
        self->ksp = ksp_create_two_point(self->two_point, !is_plain);
    } else if (is_plain) {
        self->ksp = ksp_create(self->elements);
    } else if (self->kind == MULTIGRID_NODAL_SPACE) {
        self->nodal = nodal_space_create(self->elements, options->common, options->mesh,
                                         options->node_ghosts);
        self->two_level = two_level_create(self->elements, self->nodal);
    } else if (options->on_faces || options->mesh) {
        self->two_level = two_level_create(self->elements, NULL);
    } else {
        self->amg = amg_create(self->elements);
    }
}

static void stop_multigrid(struct spd_solver *self)
{
    ksp_destroy(self->ksp);
    two_level_destroy(self->two_level);
    amg_destroy(self->amg);
    k_cycle_destroy(self->k_cycle);
    nodal_space_destroy(self->nodal);
    self->ksp = NULL;
    self->two_level = NULL;
    self->amg = NULL;
    self->k_cycle = NULL;
    self->nodal = NULL;
}

static bool may_choose_direct(const struct spd_solver *self)
{
    return self->options.method == LINEAR_AUTO && self->halo->comm.size <= MAX_DIRECT_RANKS;
}

static void choose_method(struct spd_solver *self, int separator_size)
{
    struct comm comm = self->halo->comm;
    assert(self->options.dim == 2 || self->options.dim == 3);
    self->unknowns = comm_max_of(comm, self->halo->size);
    self->factor = cost_from_separator(comm_max_of(comm, separator_size));
    self->room = cost_memory_room(comm, self->options.memory_limit, self->unknowns);

    double multigrid_cost = cost_of_multigrid(self->kind, &self->options, self->unknowns);
    if (self->options.method == LINEAR_DIRECT)
        plan_direct(self);
    else if (!may_choose_direct(self) || !try_direct(self, multigrid_cost))
        start_multigrid(self);
}

struct spd_solver *spd_create(const struct elements *elements, const struct spd_options *options)
{
    struct spd_solver *self = NEW(struct spd_solver, 1);
    *self = (struct spd_solver){.halo = elements->halo,
                                .options = *options,
                                .elements = elements,
                                .kind = cost_first_multigrid(options)};
    choose_method(self, elements_separator_size(elements));
    return self;
}

struct spd_solver *spd_create_two_point(const struct two_point_matrix *matrix,
                                        const struct spd_options *options)
{
    assert(matrix->first_cell + matrix->cell_count <= matrix->halo->size);
    bool aggregates = matrix->halo->comm.size == 1 && options->method != LINEAR_PETSC;
    struct spd_solver *self = NEW(struct spd_solver, 1);
    *self = (struct spd_solver){.halo = matrix->halo,
                                .options = *options,
                                .two_point = matrix,
                                .kind = aggregates ? MULTIGRID_AGGREGATION : MULTIGRID_TWO_POINT};
    choose_method(self, two_point_separator_size(matrix));
    return self;
}

void spd_destroy(struct spd_solver *self)
{
    if (!self)
        return;
    stop_multigrid(self);
    stop_direct(self);
    free(self);
}

int spd_check_memory(const struct spd_solver *self, struct error *err)
{
    if (!self->cholesky || self->factor.bytes <= self->room.left)
        return 0;
    int ranks = self->halo->comm.size;
    return error_set(err, ERROR_MEMORY_LIMIT, "/solver/linear",
                     "The direct solver needs %.0f MB for its factor, but %.0f MB are left of the "
                     "%.0f MB that this job may use. Set solver.linear to \"auto\", or raise "
                     "resources.memory if the machine has more.",
                     ranks * self->factor.bytes / 1e6, ranks * max(self->room.left, 0) / 1e6,
                     self->room.limit / 1e6);
}

static double fraction_changed(const struct elements *elements, const bool changed[])
{
    double counts[] = {0, elements->count};
    for (int e = 0; e < elements->count; e++)
        counts[0] += !changed || changed[e];
    comm_sum(elements->halo->comm, counts, COUNT_OF(counts));
    return counts[0] > 0 ? counts[0] / counts[1] : 0;
}

static void update_multigrid(struct spd_solver *self, const bool changed[])
{
    double fraction = self->elements ? fraction_changed(self->elements, changed) : 1;
    if (fraction == 0 && isfinite(self->changed_fraction))
        return;
    self->changed_fraction += fraction;
    bool is_stale = self->changed_fraction > STALE_FRACTION;
    if (is_stale)
        self->changed_fraction = 0;

    if (self->ksp)
        ksp_update(self->ksp);
    else if (self->amg)
        amg_update(self->amg);
    else if (self->k_cycle)
        k_cycle_update(self->k_cycle);
    else
        two_level_update(self->two_level, is_stale);
}

void spd_update(struct spd_solver *self, const bool changed[])
{
    assert(self->elements || !changed);
    if (self->stars)
        cholesky_factor(self->cholesky, stars_update(self->stars));
    else if (self->cholesky)
        cholesky_factor(self->cholesky, changed);
    else
        update_multigrid(self, changed);
}

/* Moves on to a sturdier method if this one has proved slow. A job that asks for multigrid keeps it
 * unless even its sturdiest form stalls, and one that asks for PETSc always keeps it. */
static void review_method(struct spd_solver *self, int iterations, double reduction)
{
    if (self->options.method == LINEAR_PETSC)
        return;
    self->spent += iterations * cost_of_iteration(self->kind, self->unknowns);
    double digits = -log10(reduction);
    bool has_stalled = iterations >= 2 * SLOW_DIGIT && !(digits * SLOW_DIGIT > iterations);
    bool is_sturdiest = self->kind == MULTIGRID_FULL || self->kind == MULTIGRID_TWO_POINT;

    bool may_leave = may_choose_direct(self) || (has_stalled && is_sturdiest);
    if (may_leave && try_direct(self, self->spent)) {
        stop_multigrid(self);
        spd_update(self, NULL);
    } else if (has_stalled && !is_sturdiest) {
        stop_multigrid(self);
        self->kind = self->two_point ? MULTIGRID_TWO_POINT : MULTIGRID_FULL;
        start_multigrid(self);
        spd_update(self, NULL);
    }
}

static int solve_by_multigrid(struct spd_solver *self, const double rhs[], double solution[],
                              double tolerance)
{
    int iterations = 1;
    double reduction = 0;
    double target = TOLERANCE_MARGIN * tolerance;
    if (self->ksp)
        iterations = ksp_solve(self->ksp, rhs, solution, target, MAX_ITERATIONS, &reduction);
    else if (self->k_cycle)
        iterations =
            k_cycle_solve(self->k_cycle, rhs, solution, target, MAX_ITERATIONS, &reduction);
    else if (self->two_level)
        iterations =
            two_level_solve(self->two_level, rhs, solution, target, MAX_ITERATIONS, &reduction);
    else
        amg_cycle(self->amg, rhs, solution);
    review_method(self, iterations, reduction);
    return iterations;
}

int spd_solve(struct spd_solver *self, const double rhs[], double solution[], double tolerance)
{
    if (!self->cholesky)
        return solve_by_multigrid(self, rhs, solution, tolerance);
    if (self->stars)
        stars_solve(self->stars, self->cholesky, rhs, solution);
    else
        cholesky_solve(self->cholesky, rhs, solution);
    return 1;
}

const char *spd_method(const struct spd_solver *self)
{
    if (self->cholesky)
        return "direct";
    return self->options.method == LINEAR_PETSC ? "petsc" : "multigrid";
}
