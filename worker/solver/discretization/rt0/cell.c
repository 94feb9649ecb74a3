/* The numbers of each RT0 cell. */
#include "discretization/rt0/cell.h"

#include "base/memory.h"

/* Moments of the drag K^-1 about the centroid, as means over the cell. */
struct moments {
    struct matrix zeroth;
    double first[3], second;
};

KERNEL struct moments integrate_inverse_permeability(int dim, const struct problem *problem,
                                                     int cell, const struct simplex *centred)
{
    struct moments moments = {0};
    if (problem->point_stride == 0) {
        struct matrix k = problem_permeability(problem, cell, 0);
        matrix_invert(dim, &k, &moments.zeroth);
        for (int i = 0; i <= dim; i++)
            moments.second +=
                matrix_form(dim, &moments.zeroth, centred->corner[i], centred->corner[i]) /
                ((dim + 1) * (dim + 2));
        return moments;
    }
    struct quadrature rule = quadrature_cell(dim);
    for (int q = 0; q < rule.count; q++) {
        struct matrix k = problem_permeability(problem, cell, q), inverse_permeability;
        double point[3], pulled[3], weight = rule.points[q].weight;
        matrix_invert(dim, &k, &inverse_permeability);
        simplex_point(dim, centred, rule.points[q].at, point);
        matrix_multiply(dim, &inverse_permeability, point, pulled);
        moments.second += weight * dot(dim, point, pulled);
        for (int a = 0; a < dim; a++) {
            moments.first[a] += weight * pulled[a];
            for (int b = 0; b < dim; b++)
                moments.zeroth.at[a][b] += weight * inverse_permeability.at[a][b];
        }
    }
    return moments;
}

/* (b, w_i), where w_i = (x - corner_i) / (dim volume) carries a unit flow out of face i. */
KERNEL void integrate_force(int dim, const struct problem *problem, int cell,
                            const struct simplex *simplex, double shift[])
{
    struct quadrature rule = quadrature_cell(dim);
    for (int q = 0; q < rule.count; q++) {
        const double *force = problem->force + ((size_t)cell * rule.count + q) * dim;
        double point[3];
        simplex_point(dim, simplex, rule.points[q].at, point);
        for (int i = 0; i <= dim; i++)
            for (int d = 0; d < dim; d++)
                shift[i] +=
                    rule.points[q].weight * force[d] * (point[d] - simplex->corner[i][d]) / dim;
    }
}

KERNEL void fill_cell(int dim, const struct problem *problem, int cell, struct rt0_cells *cells)
{
    struct simplex simplex;
    double centroid[3], origin[3];
    simplex_of_cell(dim, &problem->subdomain->mesh, cell, &simplex);
    simplex_point(dim, &simplex,
                  (double[]){1.0 / (dim + 1), 1.0 / (dim + 1), 1.0 / (dim + 1), 1.0 / (dim + 1)},
                  centroid);
    for (int i = 0; i <= dim; i++)
        for (int d = 0; d < dim; d++)
            simplex.corner[i][d] -= centroid[d];
    struct moments moments = integrate_inverse_permeability(dim, problem, cell, &simplex);
    struct matrix k = problem_permeability(problem, cell, 0);
    if (problem->point_stride)
        matrix_invert(dim, &moments.zeroth, &k);
    matrix_multiply(dim, &k, moments.first, origin);

    double *number = cells->numbers + (size_t)cell * rt0_stride(dim);
    double size = problem->fluidity * dim * dim * simplex.volume;
    *number++ = size / (moments.second - dot(dim, origin, moments.first));
    for (int i = 0; i <= dim; i++)
        *number++ = 1.0 / (dim + 1) + dot(dim, simplex.gradient[i], origin);
    for (int i = 0; i <= dim; i++)
        for (int j = i + 1; j <= dim; j++)
            *number++ = -size * matrix_form(dim, &k, simplex.gradient[i], simplex.gradient[j]);
    if (problem->force)
        integrate_force(dim, problem, cell, &simplex, cells->shift + (size_t)cell * (dim + 1));
}

HOT static void fill_cells(const struct problem *problem, struct rt0_cells *cells)
{
    for (int c = 0; c < problem->subdomain->mesh.cell_count; c++)
        FOR_DIMENSION(problem->dim, fill_cell, problem, c, cells);
}

struct rt0_cells rt0_cells_create(const struct problem *problem)
{
    size_t count = problem->subdomain->mesh.cell_count;
    struct rt0_cells cells = {
        memory_new(count * rt0_stride(problem->dim), sizeof(double)),
        problem->force ? memory_new(count * (problem->dim + 1), sizeof(double)) : NULL};
    fill_cells(problem, &cells);
    return cells;
}

void rt0_cells_clear(struct rt0_cells *cells)
{
    free(cells->numbers);
    free(cells->shift);
}

double rt0_multiplier_source(const struct problem *problem, int cell, const double common[])
{
    int closed = problem->cell_component[cell];
    return closed < 0 ? 0
                      : common[problem->well_count + closed] *
                            simplex_get(&problem->subdomain->mesh, cell).volume;
}

void rt0_balance(const struct problem *problem, const struct dof_map *dof_map,
                 struct solution *solution)
{
    int dim = problem->dim;
    for (int c = 0; c < problem->pressure_count; c++) {
        solution->defect[c] = -rt0_source(dim, problem, c, solution->common);
        for (int k = 0; k <= dim; k++)
            solution->defect[c] += solution->velocity[c * (dim + 1) + k];
    }
    vector_zero(problem->well_count, solution->well_rate);
    for (int p = 0; p < dof_map->perforation_count; p++) {
        const struct perforation *at = &dof_map->perforations[p];
        struct inflow inflow = perforation_inflow(problem, at, solution->common[at->well],
                                                  solution->potential[at->cell],
                                                  problem->hydrostatic_offset[at->cell]);
        solution->defect[at->cell] -= inflow.rate;
        solution->well_rate[at->well] += inflow.rate;
    }
    comm_sum(problem->comm, solution->well_rate, problem->well_count);
}

void rt0_add_to_mean(const struct problem *problem, int cell, double potential, double rows[])
{
    int closed = problem->cell_component[cell];
    if (closed >= 0)
        rows[problem->well_count + closed] += potential / problem->closed[closed].volume *
                                              simplex_get(&problem->subdomain->mesh, cell).volume;
}
