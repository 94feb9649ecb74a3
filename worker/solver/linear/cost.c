/* A model of the solvers' costs.
 *
 * Its constants are rough figures for one x86-64 core, not fits. That is enough: the costs of the
 * two methods differ tenfold except near the crossing, and linear/spd_solver.c changes method when
 * the guess for multigrid proves wrong.
 */
#include "linear/cost.h"

#include "algebra/scalar.h"
#include "launch/launch.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    double per_iteration;  /* For each unknown, with a share of building the hierarchy. */
    double iterations;     /* In a job on isotropic rock. */
    double per_stretch;    /* More of them, for each unit of the root of the anisotropy. */
    double factorizations; /* In the same job, if it were solved directly. */
    double per_byte;       /* Of the factor: filling it, and all the job's substitutions. */
} kinds[] = {
    [MULTIGRID_NODAL_SPACE] = {1000, 100, 25, 6, 200},
    [MULTIGRID_FULL] = {4000, 50, 8, 6, 200},
    /* These are near to linear, and BoomerAMG follows an anisotropy that lies along the grid. */
    [MULTIGRID_AGGREGATION] = {1400, 40, 0, 1.5, 30},
    [MULTIGRID_TWO_POINT] = {5000, 20, 0, 1.5, 30},
};

static const double START_COST = 2e9; /* Starting PETSc and MPI takes about 0.1 s. */

/* The nodal space cannot follow jumps in permeability at more than this fraction of the cells. */
static const double MAX_NODAL_HETEROGENEITY = 0.02;

/* Heterogeneous rock has its extremes in few cells, so they count for no more than this. */
static const double MAX_LOCAL_ANISOTROPY = 100;

static const double STRETCH_IN_2D = 3; /* Anisotropy slows multigrid more in 2D than in 3D. */

/* Of a host's memory, since other jobs share it. */
static const double HOST_FRACTION = 0.4;

/* Doubles for each unknown that a solve has yet to allocate, in Krylov bases and result fields. An
 * allowance, of which GMRES alone can take 81 but seldom takes half. */
static const double RESERVED_VECTORS = 60;

enum multigrid_kind cost_first_multigrid(const struct spd_options *options)
{
    bool is_smooth = options->heterogeneity < MAX_NODAL_HETEROGENEITY;
    return options->mesh && is_smooth ? MULTIGRID_NODAL_SPACE : MULTIGRID_FULL;
}

double cost_of_iteration(enum multigrid_kind kind, double unknowns)
{
    return kinds[kind].per_iteration * unknowns;
}

/* Relaxation leaves errors that grow with the root of the anisotropy, whatever the coarse space. */
double cost_of_multigrid(enum multigrid_kind kind, const struct spd_options *options,
                         double unknowns)
{
    double anisotropy = options->anisotropy;
    if (options->heterogeneity >= MAX_NODAL_HETEROGENEITY)
        anisotropy = min(anisotropy, MAX_LOCAL_ANISOTROPY);
    double stretch = sqrt(anisotropy) * (options->dim == 2 ? STRETCH_IN_2D : 1);

    double iterations = kinds[kind].iterations;
    if (kinds[kind].per_stretch > 0)
        iterations += kinds[kind].per_stretch * stretch;
    double start = kind == MULTIGRID_AGGREGATION ? 0 : START_COST;
    return start + iterations * cost_of_iteration(kind, unknowns);
}

double cost_of_direct(enum multigrid_kind kind, struct cholesky_cost factor)
{
    return kinds[kind].factorizations * factor.operations + kinds[kind].per_byte * factor.bytes;
}

/* Nested dissection of an s by s grid takes about 20 s^3 operations (George 1973, SIAM J. Numer.
 * Anal. 10), and of a cube a like multiple of its separator cubed. This is a tenth of that. The
 * root's front, its factor and its children's complements alone hold more than 2 s^2 doubles. */
struct cholesky_cost cost_from_separator(double size)
{
    return (struct cholesky_cost){.operations = 2 * size * size * size,
                                  .bytes = 2 * size * size * sizeof(double)};
}

/* 0 if /proc does not say. */
static double resident_bytes(void)
{
    char line[128] = "";
    FILE *stream = fopen("/proc/self/statm", "re");
    if (!stream)
        return 0;
    const char *second_field = fgets(line, sizeof line, stream) ? strchr(line, ' ') : NULL;
    fclose(stream);
    return second_field ? strtod(second_field, NULL) * (double)sysconf(_SC_PAGESIZE) : 0;
}

struct memory_room cost_memory_room(struct comm comm, double job_limit, double unknowns)
{
    /* The least that the machine, the control groups and a Slurm allocation allow on this host. */
    double host_share = launch_memory(LAUNCH_MPIEXEC) / comm_ranks_on_host(comm);
    comm_min(comm, &host_share, 1);
    double share = job_limit > 0 ? min(host_share, job_limit / comm.size) : host_share;

    double used = comm_sum_of(comm, resident_bytes()) / comm.size;
    double reserved = RESERVED_VECTORS * sizeof(double) * unknowns;
    return (struct memory_room){.left = share - used,
                                .advisable =
                                    min(share - used - reserved, HOST_FRACTION * host_share),
                                .limit = share * comm.size};
}
