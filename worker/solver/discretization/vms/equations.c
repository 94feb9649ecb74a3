/* The VMS residual and Jacobian: cells, pressure faces, wells and the levels of closed parts. */
#include "discretization/vms/equations.h"

#include "base/memory.h"
#include "discretization/vms/cell.h"
#include "linear/pattern.h"

struct vms *vms_create(const struct problem *problem, const struct dof_map *dof_map)
{
    const struct subdomain *subdomain = problem->subdomain;
    size_t dim = problem->dim;
    struct vms *vms = NEW(struct vms, 1);
    vms->dof_map = dof_map;
    vms->halo = halo_create(problem->comm, problem_global_count(problem),
                            subdomain->mesh.node_count, problem->dim + 1, &subdomain->node_ghosts);
    vms->viscous = NEW(double, subdomain->mesh.node_count);
    vms->inflows = NEW(struct inflow, dof_map->perforation_count);
    vms->pattern = pattern_create(subdomain->mesh.node_count, subdomain->mesh.cell_count, NULL,
                                  problem->dim + 1, subdomain->mesh.cells);
    size_t blocks = vms->pattern.start[subdomain->mesh.node_count];
    vms->uu = memory_new(blocks * dim * dim, sizeof(double));
    vms->up = memory_new(blocks * dim, sizeof(double));
    vms->mass = memory_new(blocks * (dim + 1), sizeof(double));
    vms_find_normal_fluxes(vms, problem);
    return vms;
}

void vms_destroy(struct vms *vms)
{
    halo_destroy(vms->halo);
    pattern_clear(&vms->pattern);
    free(vms->normal_fluxes);
    free(vms->viscous);
    free(vms->inflows);
    free(vms->uu);
    free(vms->up);
    free(vms->mass);
    free(vms);
}

/* The place in a vector of the potential at a cell's corner. */
static int potential_index(const struct problem *problem, int cell, int corner)
{
    int block = problem->dim + 1;
    return problem_global_count(problem) +
           problem->subdomain->mesh.cells[cell * block + corner] * block + problem->dim;
}

static double potential_at(const struct problem *problem, const struct perforation *at,
                           const double x[])
{
    double sum = 0;
    for (int k = 0; k <= problem->dim; k++)
        sum += at->at[k] * x[potential_index(problem, at->cell, k)];
    return sum;
}

static void add_inflow(const struct problem *problem, const struct perforation *at, double rate,
                       double rows[])
{
    for (int k = 0; k <= problem->dim; k++)
        rows[potential_index(problem, at->cell, k)] -= at->at[k] * rate;
    if (!problem->wells[at->well].is_pressure)
        rows[at->well] += rate;
}

/* These terms are linear, so they serve the residual and the product alike. */
static void add_multipliers(const struct problem *problem, const double x[], double rows[])
{
    FOR_LABELS (component_label, label, &problem->subdomain->labels, LABEL_COMPONENT) {
        double share =
            simplex_get(&problem->subdomain->mesh, label->cell).volume / (problem->dim + 1);
        int level = problem->well_count + label->closed;
        for (int k = 0; k <= problem->dim; k++) {
            int index = potential_index(problem, label->cell, k);
            rows[index] -= share * x[level];
            rows[level] += share * x[index] / problem->closed[label->closed].volume;
        }
    }
}

static void finish_rows(const struct vms *vms, const struct problem *problem, double rows[])
{
    halo_add(vms->halo, rows);
    vms_impose_normal_fluxes(vms, problem->dim, 0, rows + problem_global_count(problem));
}

static void add_face(const struct problem *problem, const struct condition *face, const double x[],
                     double rows[])
{
    int dim = problem->dim;
    if (!face->is_pressure) {
        for (int k = 0; k <= dim; k++)
            rows[potential_index(problem, face->cell, k)] += face->moment[k];
        return;
    }
    struct simplex simplex = simplex_get(&problem->subdomain->mesh, face->cell);
    double normal[3];
    simplex_face(dim, &simplex, face->corner, normal);
    for (int i = 0; i <= dim; i++) {
        double *row = rows + potential_index(problem, face->cell, i) - dim,
               excess = -face->moment[i];
        for (int j = 0; j <= dim; j++) {
            const double *node = x + potential_index(problem, face->cell, j) - dim;
            excess += vms_face_mass(dim, face, i, j) * node[dim];
            row[dim] += vms_face_mass(dim, face, i, j) * dot(dim, node, normal);
        }
        for (int d = 0; d < dim; d++)
            row[d] -= excess * normal[d];
    }
}

KERNEL bool add_cells(int dim, const struct vms *vms, const struct problem *problem,
                      const double nodes[], double rows[])
{
    struct quadrature rule = quadrature_cell(dim);
    bool valid = true;
    for (int c = 0; c < problem->subdomain->mesh.cell_count; c++) {
        struct vms_cell cell;
        vms_cell_load(dim, problem, c, nodes, vms->viscous, &cell);
        valid &= vms_cell_residual(dim, problem, c, &cell, rule, rows);
    }
    return valid;
}

HOT bool vms_residual(struct vms *vms, const struct problem *problem, bool bounded,
                      const double x[], double residual[])
{
    int dim = problem->dim, common = problem_global_count(problem);
    for (int n = 0; n < problem->pressure_count; n++) {
        double potential = x[common + n * (dim + 1) + dim];
        if (bounded)
            potential = clamp(potential, problem_lower(problem, n), problem_upper(problem, n));
        vms->viscous[n] = potential + problem->hydrostatic_offset[n];
    }
    vector_zero(vms->halo->size, residual);
    bool valid = FOR_DIMENSION(dim, add_cells, vms, problem, x + common, residual + common);
    for (int f = 0; f < problem->condition_count; f++)
        add_face(problem, &problem->conditions[f], x, residual);
    for (int p = 0; p < vms->dof_map->perforation_count; p++) {
        const struct perforation *at = &vms->dof_map->perforations[p];
        double hydrostatic_offset = 0;
        for (int k = 0; k <= dim; k++)
            hydrostatic_offset +=
                at->at[k] *
                problem
                    ->hydrostatic_offset[problem->subdomain->mesh.cells[at->cell * (dim + 1) + k]];
        vms->inflows[p] = perforation_inflow(problem, at, x[at->well], potential_at(problem, at, x),
                                             hydrostatic_offset);
        valid &= isfinite(vms->inflows[p].rate);
        add_inflow(problem, at, vms->inflows[p].rate, residual);
    }
    add_multipliers(problem, x, residual);
    finish_rows(vms, problem, residual);
    return comm_sum_of(problem->comm, !valid) == 0;
}

KERNEL void assemble_cells(int dim, struct vms *vms, const struct problem *problem,
                           const double nodes[])
{
    struct quadrature rule = quadrature_cell(dim);
    for (int c = 0; c < problem->subdomain->mesh.cell_count; c++) {
        struct vms_cell cell;
        struct vms_blocks blocks;
        vms_cell_load(dim, problem, c, nodes, vms->viscous, &cell);
        vms_cell_jacobian(dim, problem, c, &cell, rule, &blocks);
        double share = cell.simplex.volume / (2 * (dim + 1));
        for (int i = 0; i <= dim; i++)
            for (int j = 0; j <= dim; j++) {
                size_t at = pattern_find(&vms->pattern, cell.nodes[i], cell.nodes[j]);
                for (int a = 0; a < dim; a++) {
                    for (int b = 0; b < dim; b++)
                        vms->uu[(at * dim + a) * dim + b] +=
                            blocks.uu[i < j ? i : j][i < j ? j : i][a][b];
                    vms->up[at * dim + a] += blocks.up[i][j][a];
                    vms->mass[at * (dim + 1) + a] -= share * cell.simplex.gradient[i][a];
                }
                vms->mass[at * (dim + 1) + dim] += blocks.pp[i][j];
            }
    }
}

static void assemble_face(struct vms *vms, const struct problem *problem,
                          const struct condition *face)
{
    int dim = problem->dim;
    const int *nodes = problem->subdomain->mesh.cells + face->cell * (dim + 1);
    struct simplex simplex = simplex_get(&problem->subdomain->mesh, face->cell);
    double normal[3];
    simplex_face(dim, &simplex, face->corner, normal);
    for (int i = 0; i <= dim; i++)
        for (int j = 0; j <= dim; j++) {
            size_t at = pattern_find(&vms->pattern, nodes[i], nodes[j]);
            vector_add(dim, vms->up + at * dim, -vms_face_mass(dim, face, i, j), normal);
            vector_add(dim, vms->mass + at * (dim + 1), vms_face_mass(dim, face, i, j), normal);
        }
}

HOT void vms_assemble(struct vms *vms, const struct problem *problem, const double x[])
{
    size_t dim = problem->dim, blocks = vms->pattern.start[problem->pressure_count];
    vector_zero(blocks * dim * dim, vms->uu);
    vector_zero(blocks * dim, vms->up);
    vector_zero(blocks * (dim + 1), vms->mass);
    FOR_DIMENSION(dim, assemble_cells, vms, problem, x + problem_global_count(problem));
    for (int f = 0; f < problem->condition_count; f++)
        if (problem->conditions[f].is_pressure)
            assemble_face(vms, problem, &problem->conditions[f]);
}

KERNEL void multiply_blocks(int dim, const struct vms *vms, int count, const double v[],
                            double product[])
{
    for (int n = 0; n < count; n++) {
        double sum[4] = {0};
        for (size_t at = vms->pattern.start[n]; at < (size_t)vms->pattern.start[n + 1]; at++) {
            const double *node = v + vms->pattern.columns[at] * (dim + 1);
            for (int a = 0; a < dim; a++)
                sum[a] += dot(dim, vms->uu + (at * dim + a) * dim, node) +
                          vms->up[at * dim + a] * node[dim];
            sum[dim] += dot(dim + 1, vms->mass + at * (dim + 1), node);
        }
        for (int a = 0; a <= dim; a++)
            product[n * (dim + 1) + a] = sum[a];
    }
}

HOT void vms_multiply(const struct vms *vms, const struct problem *problem, const double v[],
                      double product[])
{
    int common = problem_global_count(problem);
    vector_zero(common, product);
    FOR_DIMENSION(problem->dim, multiply_blocks, vms, problem->pressure_count, v + common,
                  product + common);
    for (int p = 0; p < vms->dof_map->perforation_count; p++) {
        const struct perforation *at = &vms->dof_map->perforations[p];
        add_inflow(problem, at,
                   vms->inflows[p].by_well * v[at->well] +
                       vms->inflows[p].by_cell * potential_at(problem, at, v),
                   product);
    }
    add_multipliers(problem, v, product);
    finish_rows(vms, problem, product);
}

void vms_extract(const struct vms *vms, const struct problem *problem, const double x[],
                 const double residual[], struct solution *solution)
{
    int dim = problem->dim, common = problem_global_count(problem);
    vector_copy(common, solution->common, x);
    for (int n = 0; n < problem->pressure_count; n++) {
        vector_copy(dim, solution->velocity + n * dim, x + common + n * (dim + 1));
        solution->potential[n] = x[common + n * (dim + 1) + dim];
        solution->defect[n] = residual[common + n * (dim + 1) + dim];
    }
    vector_zero(problem->well_count, solution->well_rate);
    for (int p = 0; p < vms->dof_map->perforation_count; p++)
        solution->well_rate[vms->dof_map->perforations[p].well] += vms->inflows[p].rate;
    comm_sum(problem->comm, solution->well_rate, problem->well_count);
}
