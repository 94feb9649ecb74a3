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
#include "linear/cholesky.h"
#include "linear/two_level.h"
#include "parallel/vector.h"

#include <math.h>
#include <unistd.h>

/* Costs are in the factorisation's operations, of which a core does about 2e10 a second. */
static const double FRONT_COST = 200;   /* Of each byte of the factor: filling it, and using it. */
static const double FACTORISATIONS = 6; /* In a typical job. */
static const double START_COST = 2e9;   /* Of starting PETSc and MPI. */
/* Of an iteration, for each unknown: with the nodal space, and with BoomerAMG on all unknowns. */
static const double NODAL_COST = 1000, FULL_COST = 4000;

static const double STALE_SHARE =
    0.03; /* Of the elements: changes that call for a new hierarchy. */
static const double ROUGH_SHARE =
    0.02; /* Of the cells: jumps that the nodal space cannot follow. */
enum { MOST_ITERATIONS = 300, SLOW_DIGIT = 50 /* Iterations for each factor of ten. */ };

struct spd_solver {
    const struct elements *elements;
    struct spd_options setting;
    double size;        /* The unknowns of the busiest rank. */
    double direct_cost; /* Infinite if the factor does not fit in memory. */
    double spent, stale;
    /* One of these three does the work. */
    struct cholesky *cholesky;
    struct amg *amg;
    struct two_level *two_level;
    struct nodal_space *nodal;
};

static double memory_for_factor(struct comm comm)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double share = 0.4 * bytes / min(comm.size, (double)sysconf(_SC_NPROCESSORS_ONLN));
    comm_min(comm, &share, 1);
    return share;
}

static bool suits_nodal_space(const struct spd_options *setting)
{
    return setting->mesh && setting->heterogeneity < ROUGH_SHARE;
}

/* The iterations of a whole job. Relaxation leaves errors that grow with the root of the
 * anisotropy, whatever the coarse space; but rough rock has its extremes in few cells. */
static double guess_multigrid_cost(const struct spd_solver *self)
{
    const struct spd_options *setting = &self->setting;
    double anisotropy =
        setting->heterogeneity < ROUGH_SHARE ? setting->anisotropy : min(setting->anisotropy, 100);
    double stretch = sqrt(anisotropy) * (setting->dim == 2 ? 3 : 1);
    double each = suits_nodal_space(setting) ? (100 + 25 * stretch) * NODAL_COST
                                             : (50 + 8 * stretch) * FULL_COST;
    return START_COST + each * self->size;
}

static void stop_multigrid(struct spd_solver *self)
{
    amg_destroy(self->amg);
    two_level_destroy(self->two_level);
    nodal_space_destroy(self->nodal);
    self->amg = NULL;
    self->two_level = NULL;
    self->nodal = NULL;
}

static void start_multigrid(struct spd_solver *self, bool on_nodes)
{
    const struct spd_options *setting = &self->setting;
    self->stale = INFINITY;
    if (!setting->mesh) {
        self->amg = amg_create(self->elements);
        return;
    }
    if (on_nodes)
        self->nodal = nodal_space_create(self->elements, setting->common, setting->mesh,
                                         setting->node_ghosts);
    self->two_level = two_level_create(self->elements, self->nodal);
}

struct spd_solver *spd_create(const struct elements *elements, const struct spd_options *setting)
{
    struct comm comm = elements->halo->comm;
    struct spd_solver *self = NEW(struct spd_solver, 1);
    *self =
        (struct spd_solver){elements, *setting, comm_max_of(comm, elements->halo->size), INFINITY};
    struct cholesky_cost cost;
    self->cholesky = cholesky_create(elements, &cost);
    if (cost.bytes < memory_for_factor(comm))
        self->direct_cost = FACTORISATIONS * cost.operations + FRONT_COST * cost.bytes;
    if (setting->method == LINEAR_DIRECT ||
        (setting->method == LINEAR_AUTO && self->direct_cost < guess_multigrid_cost(self)))
        return self;
    cholesky_destroy(self->cholesky);
    self->cholesky = NULL;
    start_multigrid(self, suits_nodal_space(setting));
    return self;
}

void spd_destroy(struct spd_solver *self)
{
    if (!self)
        return;
    stop_multigrid(self);
    cholesky_destroy(self->cholesky);
    free(self);
}

void spd_update(struct spd_solver *self, const bool changed[])
{
    if (self->cholesky) {
        cholesky_factor(self->cholesky, changed);
        return;
    }
    double counts[] = {0, self->elements->count};
    for (int e = 0; e < self->elements->count; e++)
        counts[0] += !changed || changed[e];
    comm_sum(self->elements->halo->comm, counts, 2);
    self->stale += counts[0] / counts[1];
    if (counts[0] == 0 && isfinite(self->stale))
        return;
    bool renew = self->stale > STALE_SHARE || self->amg;
    if (self->amg)
        amg_update(self->amg);
    else
        two_level_update(self->two_level, renew);
    self->stale = renew ? 0 : self->stale;
}

/* Moves on to a sturdier method if this one has proved slow. */
static void review(struct spd_solver *self, int iterations, double reduction)
{
    self->spent += iterations * (self->nodal ? NODAL_COST : FULL_COST) * self->size;
    bool crawls = iterations >= 2 * SLOW_DIGIT && !(-log10(reduction) * SLOW_DIGIT > iterations);
    /* A job that asks for multigrid keeps it, unless even its sturdiest form gets nowhere. */
    bool may_leave = self->setting.method == LINEAR_AUTO || (crawls && !self->nodal);
    if (may_leave && self->spent > self->direct_cost) {
        struct cholesky_cost cost;
        stop_multigrid(self);
        self->cholesky = cholesky_create(self->elements, &cost);
    } else if (crawls && self->nodal) {
        stop_multigrid(self);
        start_multigrid(self, false);
    } else {
        return;
    }
    spd_update(self, NULL);
}

int spd_solve(struct spd_solver *self, const double rhs[], double solution[], double tolerance)
{
    int iterations = 1;
    double reduction = 0;
    if (self->cholesky) {
        cholesky_solve(self->cholesky, rhs, solution);
        return iterations;
    }
    if (self->amg)
        amg_cycle(self->amg, rhs, solution);
    else
        iterations = two_level_solve(self->two_level, rhs, solution, 0.8 * tolerance,
                                     MOST_ITERATIONS, &reduction);
    review(self, iterations, reduction);
    return iterations;
}

const char *spd_method(const struct spd_solver *self)
{
    return self->cholesky ? "direct" : "multigrid";
}
