/* The velocity block M is a mass matrix. Over its diagonal blocks D its eigenvalues lie between 1/2
 * and (dim + 2) / 2 on any mesh (A. J. Wathen, Realistic eigenvalue bounds for the Galerkin mass
 * matrix, 1987). So a few Richardson steps
 *
 *     u += D^-1 (rhs - M u) / theta,
 *
 * with the Chebyshev nodes of that interval for theta, invert it well. */
#include "discretization/vms/velocity.h"

#include "base/memory.h"

/* On those intervals three steps cut the error at least 13 times in 2D, and 9 times in 3D. */
enum { STEPS = 3 };

struct vms_velocity {
    const struct vms *vms;
    int dim, node_count;
    struct halo *blocks, *vectors;
    double *inverse;               /* [node][dim][dim] */
    double *rhs, *guess, *product; /* [node][dim] */
};

struct vms_velocity *vms_velocity_create(const struct vms *vms, const struct problem *problem)
{
    int dim = problem->dim, count = problem->pressure_count;
    const struct ghosts *ghosts = &problem->subdomain->node_ghosts;
    struct vms_velocity *self = NEW(struct vms_velocity, 1);
    *self = (struct vms_velocity){vms, dim, count,
                                  halo_create(problem->comm, 0, count, dim * dim, ghosts),
                                  halo_create(problem->comm, 0, count, dim, ghosts)};
    self->inverse = NEW(double, self->blocks->size);
    self->rhs = NEW(double, self->vectors->size);
    self->guess = NEW(double, self->vectors->size);
    self->product = NEW(double, self->vectors->size);
    return self;
}

void vms_velocity_destroy(struct vms_velocity *self)
{
    halo_destroy(self->blocks);
    halo_destroy(self->vectors);
    free(self->inverse);
    free(self->rhs);
    free(self->guess);
    free(self->product);
    free(self);
}

struct matrix vms_velocity_inverse(const struct vms_velocity *self, int node)
{
    struct matrix block = {0};
    for (int a = 0; a < self->dim; a++)
        vector_copy(self->dim, block.at[a],
                    self->inverse + ((size_t)node * self->dim + a) * self->dim);
    return block;
}

static void store_inverse(struct vms_velocity *self, int node, const struct matrix *block)
{
    for (int a = 0; a < self->dim; a++)
        vector_copy(self->dim, self->inverse + ((size_t)node * self->dim + a) * self->dim,
                    block->at[a]);
}

void vms_velocity_update(struct vms_velocity *self)
{
    const struct vms *vms = self->vms;
    int dim = self->dim;
    size_t size = (size_t)dim * dim;
    for (int n = 0; n < self->node_count; n++)
        vector_copy(size, self->inverse + n * size,
                    vms->uu + pattern_find(&vms->pattern, n, n) * size);
    halo_add(self->blocks, self->inverse);
    for (int n = 0; n < self->node_count; n++) {
        struct matrix block = vms_velocity_inverse(self, n), inverse;
        matrix_invert(dim, &block, &inverse);
        store_inverse(self, n, &inverse);
    }

    /* Where the normal velocity is given, the inverse within that plane is
     * D^-1 - D^-1 n n' D^-1 / (n' D^-1 n). */
    for (int w = 0; w < vms->normal_flux_count; w++) {
        const struct normal_flux *normal_flux = &vms->normal_fluxes[w];
        struct matrix inverse = vms_velocity_inverse(self, normal_flux->node);
        double across[3] = {0};
        matrix_multiply(dim, &inverse, normal_flux->normal, across);
        for (int a = 0; a < dim; a++)
            vector_add(dim, inverse.at[a], -across[a] / dot(dim, across, normal_flux->normal),
                       across);
        store_inverse(self, normal_flux->node, &inverse);
    }
}

/* guess += factor * inverse * (rhs - product) */
KERNEL void relax(int dim, struct vms_velocity *self, double factor)
{
    for (size_t n = 0; n < (size_t)self->node_count; n++) {
        double left[3];
        for (int a = 0; a < dim; a++)
            left[a] = self->rhs[n * dim + a] - self->product[n * dim + a];
        for (int a = 0; a < dim; a++)
            self->guess[n * dim + a] +=
                factor * dot(dim, self->inverse + (n * dim + a) * dim, left);
    }
}

/* product = uu * guess; or, given z, up * its potentials. */
KERNEL void multiply_rows(int dim, struct vms_velocity *self, const double z[])
{
    const struct vms *vms = self->vms;
    for (int n = 0; n < self->node_count; n++) {
        double sum[3] = {0};
        for (size_t at = vms->pattern.start[n]; at < (size_t)vms->pattern.start[n + 1]; at++) {
            int column = vms->pattern.columns[at];
            for (int a = 0; a < dim; a++)
                sum[a] += z ? vms->up[at * dim + a] * z[column * (dim + 1) + dim]
                            : dot(dim, vms->uu + (at * dim + a) * dim, self->guess + column * dim);
        }
        for (int a = 0; a < dim; a++)
            self->product[n * dim + a] = sum[a];
    }
    halo_add(self->vectors, self->product);
}

KERNEL void solve(int dim, struct vms_velocity *self, const double r[], double z[])
{
    multiply_rows(dim, self, z);
    for (int n = 0; n < self->node_count; n++)
        for (int a = 0; a < dim; a++) {
            self->rhs[n * dim + a] = r[n * (dim + 1) + a] - self->product[n * dim + a];
            self->product[n * dim + a] = self->guess[n * dim + a] = 0;
        }
    for (int step = 0; step < STEPS; step++) {
        if (step > 0)
            multiply_rows(dim, self, NULL);
        double centre = (dim + 3) / 4.0, half_width = (dim + 1) / 4.0;
        double theta = centre + half_width * cos(M_PI * (step + 0.5) / STEPS);
        relax(dim, self, 1 / theta);
    }
    for (int n = 0; n < self->node_count; n++)
        for (int a = 0; a < dim; a++)
            z[n * (dim + 1) + a] = self->guess[n * dim + a];
}

HOT void vms_velocity_solve(struct vms_velocity *self, const double r[], double z[])
{
    FOR_DIMENSION(self->dim, solve, self, r, z);
    vms_impose_normal_fluxes(self->vms, self->dim, 0, z);
}
