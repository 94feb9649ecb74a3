/* An approximate inverse of the velocity block of the VMS Jacobian. Calls are collective. */
#pragma once

#include "discretization/vms/equations.h"

struct vms_velocity;

/* It borrows the equations. */
struct vms_velocity *vms_velocity_create(const struct vms *vms, const struct problem *problem);
void vms_velocity_destroy(struct vms_velocity *self);

/* Call it after each vms_assemble. */
void vms_velocity_update(struct vms_velocity *self);

/* Not collective. The inverse of a node's diagonal block, within the plane of its given normal flux
 * if it has one. */
struct matrix vms_velocity_inverse(const struct vms_velocity *self, int node);

/* Given the potentials in z, fills its velocities so that the velocity rows of the Jacobian times z
 * are nearly those of r. Both are [node][dim + 1]. */
void vms_velocity_solve(struct vms_velocity *self, const double r[], double z[]);
