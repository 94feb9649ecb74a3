/* The VMS Jacobian, assembled in blocks between nodes. vms/cell.h has the cells' terms. A pressure
 * face adds -<dp, w.n> to the velocity rows and <du.n, q> to the mass row. The wells and the
 * multipliers are applied without a matrix. */
#include "discretization/vms/cell.h"
#include "discretization/vms/equations.h"

/* Adds the derivatives of each corner's rows by the unknowns of corner j:
 *
 *     dRu = 1/2 (alpha du + grad dp + g dp alpha u, w)
 *     dRp = 1/2 (alpha^-1 grad dp - g dp alpha^-1 (grad p - b) - du, grad q)
 *
 * The terms in g are left out for a node whose viscosity is clamped. */
KERNEL void add_column(int dim, struct vms *vms, const struct vms_cell *cell,
                       const struct vms_integrals *sums, int j)
{
    double half_moment = cell->simplex.volume / (2 * (dim + 1));
    double is_free = vms->is_clamped[cell->nodes[j]] ? 0 : 1;
    const double *gradient = cell->simplex.gradient[j];
    double flux[3]; /* The derivative of what multiplies grad q. */
    for (int a = 0; a < dim; a++)
        flux[a] = dot(dim, sums->mobility.at[a], gradient) - is_free * sums->darcy_slope[j][a];

    for (int i = 0; i <= dim; i++) {
        size_t block = pattern_find(&vms->pattern, cell->nodes[i], cell->nodes[j]);
        int low = i < j ? i : j, high = i < j ? j : i;
        for (int a = 0; a < dim; a++) {
            for (int b = 0; b < dim; b++)
                vms->uu[(block * dim + a) * dim + b] +=
                    a <= b ? sums->drag[low][high][a][b] : sums->drag[low][high][b][a];
            vms->up[block * dim + a] +=
                half_moment * gradient[a] + is_free * sums->drag_slope[low][high][a];
            vms->mass[block * (dim + 1) + a] -= half_moment * cell->simplex.gradient[i][a];
        }
        vms->mass[block * (dim + 1) + dim] += dot(dim, cell->simplex.gradient[i], flux);
    }
}

KERNEL void assemble_cells(int dim, struct vms *vms, const struct problem *problem,
                           const double nodes[])
{
    struct quadrature rule = quadrature_cell(dim);
    for (int c = 0; c < problem->mesh->cell_count; c++) {
        struct vms_cell cell;
        struct vms_integrals sums;
        vms_cell_load(dim, problem, c, nodes, vms->viscosity_argument, &cell);
        vms_cell_integrate(dim, problem, &cell, rule, &sums);
        for (int j = 0; j <= dim; j++)
            add_column(dim, vms, &cell, &sums, j);
    }
}

static void assemble_pressure_face(struct vms *vms, const struct problem *problem,
                                   const struct condition *condition)
{
    int dim = problem->dim;
    const int *nodes = problem->mesh->cells + condition->cell * (dim + 1);
    double normal[3];
    vms_face_normal(problem, condition, normal);
    for (int i = 0; i <= dim; i++)
        for (int j = 0; j <= dim; j++) {
            size_t block = pattern_find(&vms->pattern, nodes[i], nodes[j]);
            double mass = vms_face_mass(dim, condition, i, j);
            vector_add(dim, vms->up + block * dim, -mass, normal);
            vector_add(dim, vms->mass + block * (dim + 1), mass, normal);
        }
}

HOT void vms_assemble(struct vms *vms, const struct problem *problem, const double x[])
{
    size_t dim = problem->dim, blocks = vms->pattern.start[problem->pressure_count];
    vector_zero(blocks * dim * dim, vms->uu);
    vector_zero(blocks * dim, vms->up);
    vector_zero(blocks * (dim + 1), vms->mass);
    FOR_DIMENSION(dim, assemble_cells, vms, problem, x + problem_global_count(problem));
    for (int i = 0; i < problem->condition_count; i++)
        if (problem->conditions[i].law == CONDITION_POTENTIAL)
            assemble_pressure_face(vms, problem, &problem->conditions[i]);
}

KERNEL void multiply_blocks(int dim, const struct vms *vms, int node_count, const double v[],
                            double product[])
{
    const struct pattern *pattern = &vms->pattern;
    for (int node = 0; node < node_count; node++) {
        double sum[4] = {0};
        for (size_t block = pattern->start[node]; block < (size_t)pattern->start[node + 1];
             block++) {
            const double *other = v + pattern->columns[block] * (dim + 1);
            for (int a = 0; a < dim; a++)
                sum[a] += dot(dim, vms->uu + (block * dim + a) * dim, other) +
                          vms->up[block * dim + a] * other[dim];
            sum[dim] += dot(dim + 1, vms->mass + block * (dim + 1), other);
        }
        for (int a = 0; a <= dim; a++)
            product[node * (dim + 1) + a] = sum[a];
    }
}

HOT void vms_multiply(const struct vms *vms, const struct problem *problem, const double v[],
                      double product[])
{
    int globals = problem_global_count(problem);
    vector_zero(globals, product);
    FOR_DIMENSION(problem->dim, multiply_blocks, vms, problem->pressure_count, v + globals,
                  product + globals);
    for (int p = 0; p < vms->map->perforation_count; p++) {
        const struct perforation *perforation = &vms->map->perforations[p];
        double change =
            vms->inflows[p].by_well * v[perforation->well] +
            vms->inflows[p].by_cell * vms_perforation_potential(problem, perforation, v);
        vms_add_inflow(problem, perforation, change, product);
    }
    vms_add_multipliers(problem, v, product);
    halo_add(vms->halo, product);
    vms_impose_normal_fluxes(vms, problem->dim, 0, product + globals);
}
