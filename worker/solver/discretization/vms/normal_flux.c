/* The nodes whose normal velocity is imposed strongly: those whose flux faces all lie in one plane.
 *
 * The weak flux terms alone give the velocity a convergence rate of about 1.5; this restores it. At
 * a corner or on a curve there is no one normal, and the weak terms act alone.
 */
#include "base/memory.h"
#include "discretization/vms/equations.h"

/* A node's shares of its flux faces. All are doubles, so that one halo exchange serves. */
struct node_sums {
    double area_normal[3], area, outflow;
};

static struct node_sums *sum_flux_faces(const struct problem *problem)
{
    const struct mesh *mesh = problem->mesh;
    int dim = problem->dim;
    struct node_sums *sums = NEW(struct node_sums, mesh->node_count);
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->law != CONDITION_FLOW)
            continue;
        double normal[3];
        vms_face_normal(problem, condition, normal);
        for (int k = 0; k <= dim; k++) {
            if (k == condition->face)
                continue;
            struct node_sums *node = &sums[mesh->cells[condition->cell * (dim + 1) + k]];
            vector_add(3, node->area_normal, condition->area / dim, normal);
            node->area += condition->area / dim;
            node->outflow += condition->moment[k];
        }
    }

    struct halo *halo =
        halo_create(problem->comm, 0, mesh->node_count, sizeof *sums / sizeof(double),
                    &problem->subdomain->node_ghosts);
    halo_add(halo, (double *)sums);
    halo_destroy(halo);
    return sums;
}

void vms_find_normal_fluxes(struct vms *vms, const struct problem *problem)
{
    struct node_sums *sums = sum_flux_faces(problem);
    size_t capacity = 0;
    for (int node = 0; node < problem->mesh->node_count; node++) {
        /* The normals add up to the whole area only if they are all the same. */
        double length = sqrt(dot(3, sums[node].area_normal, sums[node].area_normal));
        if (length == 0 || length <= (1 - 1e-14) * sums[node].area)
            continue;

        struct normal_flux flux = {.node = node, .velocity = sums[node].outflow / length};
        vector_scale(3, flux.normal, 1 / length, sums[node].area_normal);
        vms->normal_fluxes =
            memory_reserve(vms->normal_fluxes, &capacity, vms->normal_flux_count + 1, sizeof flux);
        vms->normal_fluxes[vms->normal_flux_count++] = flux;
    }
    free(sums);
}

void vms_impose_normal_fluxes(const struct vms *vms, int dim, double factor, double nodes[])
{
    for (int i = 0; i < vms->normal_flux_count; i++) {
        const struct normal_flux *flux = &vms->normal_fluxes[i];
        double *velocity = nodes + flux->node * (dim + 1);
        double change = factor * flux->velocity - dot(dim, velocity, flux->normal);
        for (int d = 0; d < dim; d++)
            velocity[d] += change * flux->normal[d];
    }
}
