/* The VMS equations over a rank's cells. Calls are collective unless they say not.
 *
 * A vector is the global DOFs, then [node][dim + 1]: the velocity and the potential. On flat
 * stretches of flux boundary the normal velocity is given, so those components of the residual and
 * of products are 0.
 */
#pragma once

#include "discretization/forcing.h"
#include "discretization/perforation.h"
#include "linear/pattern.h"

/* A node whose normal velocity is imposed strongly. */
struct normal_flux {
    int node;
    double normal[3], velocity;
};

struct vms {
    const struct dof_map *map;
    struct halo *halo;
    int normal_flux_count;
    struct normal_flux *normal_fluxes;

    /* Of the last residual. */
    double *viscosity_argument; /* By node. */
    struct inflow *inflows;     /* By perforation. */

    /* By node: the argument is clamped to a bound, so the Jacobian takes it as constant. Whoever
     * asks for a residual with bounds sets this before vms_assemble. */
    bool *is_clamped;

    /* This rank's share of the Jacobian among the nodes, in compressed rows of blocks. */
    struct pattern pattern;
    double *uu;   /* [block][dim][dim]: the velocity rows by the velocity. */
    double *up;   /* [block][dim]: the velocity rows by the potential. */
    double *mass; /* [block][dim + 1]: the mass row by both. */
};

/* It borrows the map. */
struct vms *vms_create(const struct problem *problem, const struct dof_map *map);
void vms_destroy(struct vms *vms);

void vms_find_normal_fluxes(struct vms *vms, const struct problem *problem);

/* Not collective. Sets each of those normal velocities to `factor` times the given one. */
void vms_impose_normal_fluxes(const struct vms *vms, int dim, double factor, double nodes[]);

/* Rows of wells hold the flow into the rock, and those of components their mean potential. With
 * `bounded`, the viscosity is taken within the bounds. Returns false unless it is positive. */
bool vms_residual(struct vms *vms, const struct problem *problem, bool bounded, const double x[],
                  double residual[]);

/* Not collective. The Jacobian for the x of the last residual. */
void vms_assemble(struct vms *vms, const struct problem *problem, const double x[]);

void vms_multiply(const struct vms *vms, const struct problem *problem, const double v[],
                  double product[]);

/* All but the active set, for the x and the rows of the last residual. */
void vms_extract(const struct vms *vms, const struct problem *problem,
                 const struct forcing *forcing, const double x[], const double residual[],
                 struct solution *solution);

/* The rest are not collective. */

/* The place in a vector of the potential at a cell's corner. The velocity is just before it. */
KERNEL int vms_potential_index(const struct problem *problem, int cell, int corner)
{
    int block = problem->dim + 1;
    int node = problem->mesh->cells[cell * block + corner];
    return problem_global_count(problem) + node * block + problem->dim;
}

/* The potential at a perforation. */
double vms_perforation_potential(const struct problem *problem,
                                 const struct perforation *perforation, const double x[]);

/* Adds to the rows a flow from a well into the rock. */
void vms_add_inflow(const struct problem *problem, const struct perforation *perforation,
                    double rate, double rows[]);

/* Adds the multipliers' terms. They are linear, so they serve the residual and products alike. */
void vms_add_multipliers(const struct problem *problem, const double x[], double rows[]);

/* Writes the outward unit normal of a condition's face. */
void vms_face_normal(const struct problem *problem, const struct condition *condition,
                     double normal[3]);

/* The flow out through a condition's face. Writes the most that its area could carry at the speed
 * of any node of its cell. */
double vms_face_outflow(const struct problem *problem, const struct condition *condition,
                        const double x[], double *largest);

/* The integral over a face of the product of two corners' barycentric coordinates. */
static inline double vms_face_mass(int dim, const struct condition *condition, int i, int j)
{
    if (i == condition->face || j == condition->face)
        return 0;
    return condition->area * (i == j ? 2 : 1) / (dim * (dim + 1));
}
