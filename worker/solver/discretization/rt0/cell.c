/* The RT0 cell in hybrid form.
 *
 * The basis function w_i = (x - corner_i) / (dim volume) carries a unit flow out of face i, and A
 * is the inverse of the mass matrix (K^-1 w_i, w_j). Split the velocities into the constant ones
 * and the one that spreads from a point x0, chosen so that the two kinds are orthogonal under K^-1.
 * Then no inverse is needed but K_h, that of the mean of K^-1. With g_i the gradient of the
 * barycentric coordinate of corner i,
 *
 *     t_ij        = -dim^2 volume g_i . K_h g_j
 *     weight_i    = the barycentric coordinate of x0
 *     conductance = dim^2 volume / (the mean of (x - x0) . K^-1 (x - x0))
 */
#include "discretization/rt0/rt0.h"

/* Means over a cell of K^-1, K^-1 x and x . K^-1 x, with x counted from the centroid. */
struct moments {
    struct matrix zeroth;
    double first[3], second;
};

KERNEL struct moments moments_of_constant(int dim, const struct matrix *permeability,
                                          const struct simplex *centred)
{
    struct moments moments = {0};
    matrix_invert(dim, permeability, &moments.zeroth);
    for (int i = 0; i <= dim; i++)
        moments.second +=
            matrix_form(dim, &moments.zeroth, centred->corner[i], centred->corner[i]) /
            ((dim + 1) * (dim + 2));
    return moments;
}

KERNEL struct moments moments_by_quadrature(int dim, const struct problem *problem, int cell,
                                            const struct simplex *centred)
{
    struct moments moments = {0};
    struct quadrature rule = quadrature_cell(dim);
    for (int q = 0; q < rule.count; q++) {
        struct matrix permeability = problem_permeability(problem, cell, q), inverse;
        double point[3], product[3], weight = rule.points[q].weight;
        matrix_invert(dim, &permeability, &inverse);
        simplex_point(dim, centred, rule.points[q].at, point);
        matrix_multiply(dim, &inverse, point, product);

        moments.second += weight * dot(dim, point, product);
        for (int a = 0; a < dim; a++) {
            moments.first[a] += weight * product[a];
            for (int b = 0; b < dim; b++)
                moments.zeroth.at[a][b] += weight * inverse.at[a][b];
        }
    }
    return moments;
}

/* shift_i = (b, w_i) */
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

KERNEL void centre_simplex(int dim, struct simplex *simplex)
{
    double equal = 1.0 / (dim + 1), centroid[3];
    simplex_point(dim, simplex, (double[]){equal, equal, equal, equal}, centroid);
    for (int i = 0; i <= dim; i++)
        for (int d = 0; d < dim; d++)
            simplex->corner[i][d] -= centroid[d];
}

KERNEL void fill_cell(int dim, const struct problem *problem, int cell, struct hybrid_cells *cells)
{
    struct simplex simplex;
    simplex_of_cell(dim, problem->mesh, cell, &simplex);
    centre_simplex(dim, &simplex);

    struct matrix harmonic = problem_permeability(problem, cell, 0);
    struct moments moments = problem->point_stride
                                 ? moments_by_quadrature(dim, problem, cell, &simplex)
                                 : moments_of_constant(dim, &harmonic, &simplex);
    if (problem->point_stride)
        matrix_invert(dim, &moments.zeroth, &harmonic);
    double origin[3];
    matrix_multiply(dim, &harmonic, moments.first, origin);

    double *numbers = hybrid_cell_numbers(cells, cell, dim + 1);
    double *weight = numbers + 1, *t = weight + dim + 1;
    double size = problem->fluidity * dim * dim * simplex.volume;
    numbers[0] = size / (moments.second - dot(dim, origin, moments.first));
    for (int i = 0; i <= dim; i++) {
        weight[i] = 1.0 / (dim + 1) + dot(dim, simplex.gradient[i], origin);
        for (int j = i + 1; j <= dim; j++)
            *t++ = -size * matrix_form(dim, &harmonic, simplex.gradient[i], simplex.gradient[j]);
    }
    if (problem->force)
        integrate_force(dim, problem, cell, &simplex, cells->shift + (size_t)cell * (dim + 1));
}

HOT static void fill_cells(const struct problem *problem, struct hybrid_cells *cells)
{
    for (int cell = 0; cell < problem->mesh->cell_count; cell++)
        FOR_DIMENSION(problem->dim, fill_cell, problem, cell, cells);
}

struct hybrid_cells rt0_cells_create(const struct problem *problem)
{
    assert(mesh_is_simplicial(problem->mesh));
    struct hybrid_cells cells = hybrid_cells_create(problem);
    fill_cells(problem, &cells);
    return cells;
}

struct scheme *rt0_scheme_create(const struct problem *problem, enum linear_method linear)
{
    return hybrid_scheme_create(problem, rt0_cells_create(problem), linear);
}

double rt0_value_at(const struct problem *problem, const struct solution *solution, int cell,
                    const double point[3], double velocity[3])
{
    int dim = problem->dim;
    assert(dim == 2 || dim == 3);
    struct simplex simplex = simplex_get(problem->mesh, cell);
    double volume = simplex.volume * problem_thickness(problem, cell);
    velocity[0] = velocity[1] = velocity[2] = 0;
    for (int k = 0; k <= dim; k++) {
        double factor = solution->flux[cell * (dim + 1) + k] / (dim * volume);
        for (int d = 0; d < dim; d++)
            velocity[d] += factor * (point[d] - simplex.corner[k][d]);
    }
    return solution_dof_pressure(problem, solution, cell);
}
