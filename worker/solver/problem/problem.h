/* The discrete problem's data on one rank: numbers only, with every formula evaluated.
 *
 * The unknown is a potential, the pressure less a hydrostatic one, so that a slow flow is not lost
 * in the round-off of a large pressure:
 *
 *     pressure = datum + weight . x + potential
 *
 * Viscosity is relative to its value at the model's centre where the potential is 0. Its argument
 * is therefore potential + head, with head = weight . (x - centre).
 *
 * Every vector of unknowns starts with the common ones: the potential of each well, and then for
 * each closed part the uniform source that holds its mean pressure, which is 0 unless bounds act.
 */
#pragma once

#include "partition/subdomain.h"
#include "physics/quadrature.h"
#include "physics/simplex.h"
#include "physics/viscosity.h"

/* A boundary face. */
struct condition {
    int cell, corner, entry; /* As in struct boundary_label. */
    bool is_pressure;
    double area;
    /* The integral of the potential, or of the outward velocity, times the barycentric coordinate
     * of each of the cell's corners; and their sum. */
    double moment[4], total;
};

struct well_control {
    bool is_pressure;
    double value; /* The potential, or the rate. */
};

struct neumann_component {
    double volume, potential; /* The mean that it must have. */
};

/* Pressure unknowns lie at sites: the cells' centroids for RT0, and the nodes for VMS. */
struct bounds {
    bool has_lower, has_upper;
    double *lower, *upper; /* By site, as pressures; infinite where there is none. */
    const char *reason;
};

struct problem {
    struct comm comm;
    const struct subdomain *subdomain;
    int dim;
    enum formulation formulation;

    double datum, weight[3], centre[3];
    struct viscosity viscosity;
    double fluidity; /* One over the viscosity that counts as 1. */

    double *permeability; /* Read it with problem_permeability. */
    size_t cell_stride, point_stride;
    double anisotropy;    /* The greatest ratio of principal permeabilities, roughly. */
    double heterogeneity; /* The share of cells whose permeability is far from a neighbour's. */

    double *source; /* [cell][dim + 1]: its integral times each barycentric coordinate; or NULL. */
    double *force;  /* [cell][quadrature point][dim]: what `weight` does not hold; or NULL. */

    int condition_count, well_count, component_count;
    struct condition *conditions;
    struct well_control *wells;
    struct neumann_component *closed;
    int *cell_component; /* The closed part of each cell, or -1; NULL if there is none. */

    bool has_given_pressure; /* On a boundary or in a well. The least such potential is 0. */
    double greatest;         /* Of those potentials. */
    bool injects, extracts;  /* Whether a given flow anywhere puts fluid in, or takes it out. */

    int pressure_count;
    double *hydrostatic;        /* By site: datum + weight . x */
    double *hydrostatic_offset; /* By site. */
    struct bounds bounds;
};

/* Collective. It borrows the part. Fails alike on every rank, if the job's values are unusable. */
struct problem *problem_create(struct comm comm, const struct job *job,
                               const struct subdomain *subdomain, enum formulation formulation,
                               struct error *err);

/* Accepts NULL. */
void problem_destroy(struct problem *problem);

static inline int problem_global_count(const struct problem *problem)
{
    return problem->well_count + problem->component_count;
}

/* The permeability at a point of quadrature_cell. */
KERNEL struct matrix problem_permeability(const struct problem *problem, int cell, int point)
{
    return matrix_from_symmetric(problem->permeability + cell * problem->cell_stride +
                                 point * problem->point_stride);
}

KERNEL struct matrix problem_mean_permeability(const struct problem *problem, int cell)
{
    if (problem->point_stride == 0)
        return problem_permeability(problem, cell, 0);
    struct quadrature rule = quadrature_cell(problem->dim);
    double mean[6] = {0};
    for (int q = 0; q < rule.count; q++)
        for (int k = 0; k < 6; k++)
            mean[k] += rule.points[q].weight *
                       problem->permeability[cell * problem->cell_stride + 6 * q + k];
    return matrix_from_symmetric(mean);
}

KERNEL double problem_hydrostatic(const struct problem *problem, const double point[3])
{
    return problem->datum + dot(3, problem->weight, point);
}

/* A site's bounds as potentials. */
KERNEL double problem_lower(const struct problem *problem, int dof)
{
    return problem->bounds.lower[dof] - problem->hydrostatic[dof];
}

KERNEL double problem_upper(const struct problem *problem, int dof)
{
    return problem->bounds.upper[dof] - problem->hydrostatic[dof];
}

void problem_dof_point(const struct problem *problem, int dof, double point[3]);
