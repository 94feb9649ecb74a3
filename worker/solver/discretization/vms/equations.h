/* The VMS equations over a rank's cells. Calls are collective unless they say not.
 *
 * A vector is the common unknowns, then [node][dim + 1]: the velocity and the potential. On flat
 * stretches of flux boundary the normal velocity is given, so those components of the residual and
 * of products are 0, as are the rows of wells with a given pressure.
 */
#pragma once

#include "discretization/dof_map.h"
#include "discretization/solution.h"
#include "linear/pattern.h"

struct normal_flux {
    int node;
    double normal[3], velocity;
};

struct vms {
    const struct dof_map *dof_map;
    struct halo *halo;
    int normal_flux_count;
    struct normal_flux *normal_fluxes;

    /* Of the last residual. */
    double *viscous;        /* By node: the argument of the viscosity. */
    struct inflow *inflows; /* By perforation. */

    /* This rank's share of the Jacobian among the nodes, in compressed rows of blocks. */
    struct pattern pattern;
    double *uu;   /* [block][dim][dim] */
    double *up;   /* [block][dim] */
    double *mass; /* [block][dim + 1]: the pressure row. */
};

/* It borrows the wiring. */
struct vms *vms_create(const struct problem *problem, const struct dof_map *dof_map);
void vms_destroy(struct vms *vms);

/* Finds the walls. */
void vms_find_normal_fluxes(struct vms *vms, const struct problem *problem);

/* Not collective. Sets each wall's normal velocity to `share` of the given one. */
void vms_impose_normal_fluxes(const struct vms *vms, int dim, double share, double nodes[]);

/* Rows of wells hold the flow into the rock, and those of closed parts their mean potential. With
 * `bounded`, viscosity is taken within the bounds. Returns false unless it is positive. */
bool vms_residual(struct vms *vms, const struct problem *problem, bool bounded, const double x[],
                  double residual[]);

/* Not collective. For the x of the last residual. */
void vms_assemble(struct vms *vms, const struct problem *problem, const double x[]);

void vms_multiply(const struct vms *vms, const struct problem *problem, const double v[],
                  double product[]);

/* All but `held`, for the x and the rows of the last residual. */
void vms_extract(const struct vms *vms, const struct problem *problem, const double x[],
                 const double residual[], struct solution *solution);

/* Not collective. The integral over a face of the product of two corners' coordinates. */
static inline double vms_face_mass(int dim, const struct condition *face, int i, int j)
{
    return i == face->corner || j == face->corner ? 0
                                                  : face->area * (1 + (i == j)) / (dim * (dim + 1));
}
