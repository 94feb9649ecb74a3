/* Errors of an answer on simplices, in the energy of its flow:
 *
 *     energy(u) = integral of mu u . K^-1 u
 */
#include "discretization/misfit.h"

#include "base/memory.h"
#include "discretization/rt0/rt0.h"

/* Differences of pressure under this fraction of it are noise, and drive no flow that counts. */
static const double NOISE = 1e-9;

/* Tetrahedra can lock where the rock is more anisotropic than this. */
static const double LOCKING_ANISOTROPY = 500;

/* The number of values by which the rock of two cells is compared. */
enum { TRAITS = 3 };

struct energies {
    double misfit, energy;
};

/* A cell, with its mobility K / mu and the inverse of that. Both include the thickness. */
struct cell {
    int index;
    const int *nodes;
    struct simplex simplex;
    struct matrix mobility, resistivity;
    double pressure;
};

static struct cell load_cell(const struct problem *problem, const struct solution *solution,
                             int index)
{
    struct cell cell = {.index = index,
                        .nodes = problem->mesh->cells + (size_t)index * (problem->dim + 1),
                        .simplex = simplex_get(problem->mesh, index),
                        .mobility = problem_mean_permeability(problem, index)};
    int dofs[4], count = problem_cell_dofs(problem, index, dofs);
    double argument = 0;
    for (int k = 0; k < count; k++) {
        argument += (solution->potential[dofs[k]] + problem->hydrostatic_offset[dofs[k]]) / count;
        cell.pressure += solution_dof_pressure(problem, solution, dofs[k]) / count;
    }

    double fluidity = problem->fluidity / viscosity_at(problem->viscosity, argument);
    for (int d = 0; d < 3; d++)
        vector_scale(3, cell.mobility.at[d], fluidity, cell.mobility.at[d]);
    matrix_invert(problem->dim, &cell.mobility, &cell.resistivity);
    return cell;
}

/* Of a linear velocity, from its values at the corners. */
static double energy_of(int dim, const struct cell *cell, double velocity[4][3])
{
    double squares = 0, sum[3] = {0};
    for (int k = 0; k <= dim; k++) {
        squares += matrix_form(dim, &cell->resistivity, velocity[k], velocity[k]);
        vector_add(dim, sum, 1, velocity[k]);
    }
    squares += matrix_form(dim, &cell->resistivity, sum, sum);
    return cell->simplex.volume * squares / ((dim + 1) * (dim + 2));
}

static double energy_of_noise(int dim, const struct cell *cell)
{
    double sum = 0, noise = NOISE * cell->pressure;
    for (int k = 0; k <= dim; k++) {
        const double *gradient = cell->simplex.gradient[k];
        sum += matrix_form(dim, &cell->mobility, gradient, gradient);
    }
    return cell->simplex.volume * noise * noise * sum;
}

static double share_over_ranks(const struct problem *problem, struct energies total)
{
    double misfit = comm_sum_of(problem->comm, total.misfit);
    double energy = comm_sum_of(problem->comm, total.energy);
    return energy > 0 ? misfit / energy : 0;
}

static struct halo *create_node_halo(const struct problem *problem, int block)
{
    return halo_create(problem->comm, 0, problem->mesh->node_count, block,
                       &problem->subdomain->node_ghosts);
}

/* The permeability along each axis. A formula is compared by its greatest and least principal
 * values instead, roughly, so that a tensor which turns smoothly has no jumps. */
static void describe_rock(const struct problem *problem, int cell, double traits[TRAITS])
{
    int dim = problem->dim;
    struct matrix permeability = problem_mean_permeability(problem, cell), inverse;
    for (int t = 0; t < TRAITS; t++)
        traits[t] = permeability.at[t % dim][t % dim];
    if (problem->point_stride == 0)
        return;

    matrix_invert(dim, &permeability, &inverse);
    vector_copy(TRAITS, traits, (double[TRAITS]){0, 0, 1});
    for (int d = 0; d < dim; d++) {
        traits[0] += permeability.at[d][d];
        traits[1] += inverse.at[d][d];
    }
}

/* By node: the greatest ratio between the cells around it. The caller frees the array. */
static double *find_contrasts(const struct problem *problem)
{
    const struct mesh *mesh = problem->mesh;
    size_t corners = problem->dim + 1;
    /* The greatest of each trait, and of its reciprocal. */
    double(*greatest)[TRAITS][2] = memory_new(mesh->node_count, sizeof *greatest);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double traits[TRAITS];
        describe_rock(problem, cell, traits);
        for (size_t k = 0; k < corners; k++)
            for (int t = 0; t < TRAITS; t++) {
                double *pair = greatest[mesh->cells[cell * corners + k]][t];
                pair[0] = max(pair[0], traits[t]);
                pair[1] = max(pair[1], 1 / traits[t]);
            }
    }
    struct halo *halo = create_node_halo(problem, 2 * TRAITS);
    halo_max(halo, (double *)greatest);
    halo_destroy(halo);

    double *contrasts = NEW(double, mesh->node_count);
    for (int node = 0; node < mesh->node_count; node++)
        for (int t = 0; t < TRAITS; t++)
            contrasts[node] = max(contrasts[node], greatest[node][t][0] * greatest[node][t][1]);
    free(greatest);
    return contrasts;
}

/* The misfit is the energy of the difference between the velocity and Darcy's, K (b - grad p) / mu:
 * the error in the constitutive relation (Ladeveze and Leguillon 1983). */
static struct energies compare_with_darcy(const struct problem *problem,
                                          const struct solution *solution, const struct cell *cell)
{
    int dim = problem->dim;
    double drive[3], darcy[3];
    problem_mean_force(problem, cell->index, drive);
    for (int k = 0; k <= dim; k++)
        vector_add(dim, drive, -solution->potential[cell->nodes[k]], cell->simplex.gradient[k]);
    matrix_multiply(dim, &cell->mobility, drive, darcy);

    double velocity[4][3] = {0};
    for (int k = 0; k <= dim; k++)
        vector_copy(dim, velocity[k], solution->velocity + (size_t)cell->nodes[k] * dim);
    double energy =
        max(energy_of(dim, cell, velocity), cell->simplex.volume * dot(dim, drive, darcy));

    for (int k = 0; k <= dim; k++)
        vector_add(dim, velocity[k], -1, darcy);
    return (struct energies){.misfit = energy_of(dim, cell, velocity), .energy = energy};
}

/* Along two layers, one velocity for both loses the share r^2 of the energy, where r is
 * (k1 - k2) / (k1 + k2). Any misfit beyond that has another cause, such as a well. */
double misfit_at_jumps(const struct problem *problem, const struct solution *solution)
{
    if (comm_max_of(problem->comm, problem->cell_stride > 0) == 0)
        return 0;

    double *contrasts = find_contrasts(problem);
    struct energies total = {0};
    for (int index = 0; index < problem->mesh->cell_count; index++) {
        struct cell cell = load_cell(problem, solution, index);
        double contrast = 1;
        for (int k = 0; k <= problem->dim; k++)
            contrast = max(contrast, contrasts[cell.nodes[k]]);
        double reflection = (contrast - 1) / (contrast + 1);

        struct energies own = compare_with_darcy(problem, solution, &cell);
        total.misfit += min(own.misfit, reflection * reflection * own.energy);
        total.energy += own.energy + energy_of_noise(problem->dim, &cell);
    }
    free(contrasts);
    return share_over_ranks(problem, total);
}

static double trace(const struct matrix *matrix)
{
    return matrix->at[0][0] + matrix->at[1][1] + matrix->at[2][2];
}

static bool can_lock(const struct cell *cell)
{
    return trace(&cell->mobility) * trace(&cell->resistivity) > 2 * LOCKING_ANISOTROPY;
}

/* RT0's velocity at the corners, and its part in the tight direction. K^-1 over its trace is nearly
 * the projection on that. */
static void split_velocity(const struct problem *problem, const struct solution *solution,
                           const struct cell *cell, double whole[4][3], double tight[4][3])
{
    for (int k = 0; k < 4; k++) {
        rt0_value_at(problem, solution, cell->index, cell->simplex.corner[k], whole[k]);
        matrix_multiply(3, &cell->resistivity, whole[k], tight[k]);
        vector_scale(3, tight[k], 1 / trace(&cell->resistivity), tight[k]);
    }
}

struct weighted_sum {
    double velocity[3], weight;
};

/* By node, over the cells that can lock: the velocity in the tight direction, weighted by what it
 * costs each. The caller frees the array. */
static struct weighted_sum *sum_tight_velocities(const struct problem *problem,
                                                 const struct solution *solution)
{
    struct weighted_sum *sums = NEW(struct weighted_sum, problem->mesh->node_count);
    for (int index = 0; index < problem->mesh->cell_count; index++) {
        struct cell cell = load_cell(problem, solution, index);
        if (!can_lock(&cell))
            continue;
        double whole[4][3], tight[4][3];
        split_velocity(problem, solution, &cell, whole, tight);
        double weight = cell.simplex.volume * trace(&cell.resistivity);
        for (int k = 0; k < 4; k++) {
            vector_add(3, sums[cell.nodes[k]].velocity, weight, tight[k]);
            sums[cell.nodes[k]].weight += weight;
        }
    }
    struct halo *halo = create_node_halo(problem, sizeof *sums / sizeof(double));
    halo_add(halo, (double *)sums);
    halo_destroy(halo);
    return sums;
}

/* A true flow in the tight direction is smooth. What locking forces there zigzags from cell to
 * cell, so the misfit is the energy of its difference from the mean at each node. */
double misfit_of_locking(const struct problem *problem, const struct solution *solution)
{
    if (problem->dim < 3 || comm_max_of(problem->comm, problem->anisotropy) < LOCKING_ANISOTROPY)
        return 0;

    struct weighted_sum *sums = sum_tight_velocities(problem, solution);
    struct energies total = {0};
    for (int index = 0; index < problem->mesh->cell_count; index++) {
        struct cell cell = load_cell(problem, solution, index);
        double whole[4][3], tight[4][3];
        split_velocity(problem, solution, &cell, whole, tight);
        total.energy += energy_of(3, &cell, whole) + energy_of_noise(3, &cell);
        if (!can_lock(&cell))
            continue;
        for (int k = 0; k < 4; k++) {
            const struct weighted_sum *sum = &sums[cell.nodes[k]];
            vector_add(3, tight[k], -1 / sum->weight, sum->velocity);
        }
        total.misfit += energy_of(3, &cell, tight);
    }
    free(sums);
    return share_over_ranks(problem, total);
}
