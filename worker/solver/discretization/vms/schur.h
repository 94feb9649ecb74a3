/* The stand-in for the Schur complement of the velocities in the VMS Jacobian.
 *
 * That complement lies between one half and all of the nodal stiffness matrix (K grad p, grad q),
 * plus a penalty on the pressure faces, whatever the mesh and the permeability. So this scalar
 * matrix, for a viscosity of 1, stands in for it. Calls are collective.
 */
#pragma once

#include "discretization/scheme.h"
#include "discretization/vms/velocity.h"

struct vms_scheme {
    struct scheme scheme;
    struct vms *vms;
    struct vms_velocity *velocity;
    struct elements elements;

    double *rows; /* The last residual, before any row was replaced. */
    bool *active_in_matrix;

    /* For a viscosity of 1. */
    double *penalty;          /* By node: each of its cells' share. */
    double *unit_conductance; /* By unknown of the map: the diagonal of the stand-in. */
    double *velocity_scale;   /* [node][dim] */

    /* The viscosity's arguments and its beta when the Jacobian was last assembled. */
    double *assembled, assembled_beta;
    double *scratch[2]; /* By unknown of the map. */
};

/* The matrix of struct elements. */
void vms_schur_element(const void *context, int cell, double *values);

/* Assembles the Jacobian for a viscosity of 1, and from it fills the three arrays above. */
void vms_schur_measure(struct vms_scheme *self);
