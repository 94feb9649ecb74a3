/* The nodes whose normal velocity is held: those whose flux faces all lie in one plane.
 *
 * The weak flux terms alone give the velocity a convergence rate of about 1.5; this restores it. At
 * a corner or on a curve there is no one normal, and the weak terms act alone.
 */
#include "base/memory.h"
#include "discretization/vms/equations.h"

enum { SUM_AREA = 3, SUM_FLUX, SUM_COUNT };

void vms_find_normal_fluxes(struct vms *vms, const struct problem *problem)
{
    const struct mesh *mesh = &problem->subdomain->mesh;
    int dim = problem->dim;
    double(*sums)[SUM_COUNT] = memory_new(mesh->node_count, sizeof *sums);
    for (int f = 0; f < problem->condition_count; f++) {
        const struct condition *face = &problem->conditions[f];
        struct simplex simplex = simplex_get(mesh, face->cell);
        double normal[3], share = simplex_face(dim, &simplex, face->corner, normal) / dim;
        for (int k = 0; k <= dim && !face->is_pressure; k++) {
            if (k == face->corner)
                continue;
            double *sum = sums[mesh->cells[face->cell * (dim + 1) + k]];
            vector_add(3, sum, share, normal);
            sum[SUM_AREA] += share;
            sum[SUM_FLUX] += face->moment[k];
        }
    }
    struct halo *halo = halo_create(problem->comm, 0, mesh->node_count, SUM_COUNT,
                                    &problem->subdomain->node_ghosts);
    halo_add(halo, *sums);
    halo_destroy(halo);

    size_t capacity = 0;
    for (int n = 0; n < mesh->node_count; n++) {
        double length = sqrt(dot(3, sums[n], sums[n]));
        if (length <= (1 - 1e-14) * sums[n][SUM_AREA] || length == 0)
            continue;
        vms->normal_fluxes = memory_reserve(vms->normal_fluxes, &capacity,
                                            vms->normal_flux_count + 1, sizeof *vms->normal_fluxes);
        struct normal_flux *normal_flux = &vms->normal_fluxes[vms->normal_flux_count++];
        *normal_flux = (struct normal_flux){n, .velocity = sums[n][SUM_FLUX] / length};
        vector_scale(3, normal_flux->normal, 1 / length, sums[n]);
    }
    free(sums);
}

void vms_impose_normal_fluxes(const struct vms *vms, int dim, double share, double nodes[])
{
    for (int w = 0; w < vms->normal_flux_count; w++) {
        const struct normal_flux *normal_flux = &vms->normal_fluxes[w];
        double *u = nodes + normal_flux->node * (dim + 1);
        double change = share * normal_flux->velocity - dot(dim, u, normal_flux->normal);
        for (int d = 0; d < dim; d++)
            u[d] += change * normal_flux->normal[d];
    }
}
