/* The mimetic cell on warped faces, in the notation of cell.c.
 *
 * There M = C' N / volume is not the identity, and a matrix A = N L N' / volume + S gives
 *
 *     A C = N L M',      where it should give N K.
 *
 * So it is exact for linear pressures with L = K (M K)^-1 K. But A must be symmetric, so the
 * symmetric part of M K stands in for it. In thin layers that is most of it. With one pressure on
 * each face, no symmetric matrix can also meet the rest (F. Brezzi, K. Lipnikov and M. Shashkov,
 * Convergence of mimetic finite difference method for diffusion problems on polyhedral meshes with
 * curved faces, 2006), so that error is measured.
 */
#include "discretization/mimetic/warping.h"

#include "discretization/mimetic/mimetic.h"
#include "discretization/solution.h"

/* An M that is this near to the identity differs from it by round-off. */
static const double PLANE_TOLERANCE = 1e-9;

/* The most by which M K may differ from K, in the metric of K. Any share under 1 keeps it definite.
 */
static const double GREATEST_CORRECTION = 0.5;

bool warping_of_cell(const struct mesh *mesh, int cell, struct matrix *warping)
{
    if (mesh->dimension != 3 || mesh_is_simplicial(mesh))
        return false;

    double centroid[3], volume = mesh_cell_volume(mesh, cell);
    mesh_cell_centroid(mesh, cell, centroid);
    *warping = (struct matrix){.at = {{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}}};
    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        double normal[3], face_centroid[3];
        mesh_side_geometry(mesh, cell, side, normal, face_centroid);
        for (int a = 0; a < 3; a++)
            vector_add(3, warping->at[a], (face_centroid[a] - centroid[a]) / volume, normal);
    }

    double squared_size = 0;
    for (int a = 0; a < 3; a++)
        squared_size += dot(3, warping->at[a], warping->at[a]);
    return squared_size > PLANE_TOLERANCE * PLANE_TOLERANCE;
}

static struct matrix product_of(const struct matrix *left, const struct matrix *right)
{
    struct matrix product = {0};
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            vector_add(3, product.at[a], left->at[a][b], right->at[b]);
    return product;
}

/* With E the symmetric part of (M - I) K, returns K (K + E)^-1 K, as K - E (K + E)^-1 K. */
struct matrix warping_correct(const struct matrix *warping, const struct matrix *permeability)
{
    struct matrix unsymmetric = product_of(warping, permeability), excess, inverse;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            excess.at[a][b] = (unsymmetric.at[a][b] + unsymmetric.at[b][a]) / 2;

    /* No eigenvalue of K^-1 E is greater than the root of the trace of its square. */
    matrix_invert(3, permeability, &inverse);
    struct matrix relative = product_of(&inverse, &excess);
    struct matrix square = product_of(&relative, &relative);
    double size = sqrt(fabs(square.at[0][0] + square.at[1][1] + square.at[2][2]));
    double share = size > GREATEST_CORRECTION ? GREATEST_CORRECTION / size : 1;

    struct matrix sum = *permeability;
    for (int a = 0; a < 3; a++)
        vector_add(3, sum.at[a], share, excess.at[a]);
    matrix_invert(3, &sum, &inverse);
    struct matrix ratio = product_of(&inverse, permeability);
    struct matrix change = product_of(&excess, &ratio), corrected = *permeability;
    for (int a = 0; a < 3; a++)
        vector_add(3, corrected.at[a], -share, change.at[a]);
    return corrected;
}

/* A cell whose velocity is u = K g conducts as if it were L M' g. The norm of the difference
 * times that of u, both in the metric K^-1, bounds the error in its energy. */
double mimetic_warping_error(const struct problem *problem, const struct solution *solution)
{
    const struct mesh *mesh = problem->mesh;
    enum { DIFFERENCE, ENERGY, SUM_COUNT };
    double sums[SUM_COUNT] = {0};
    for (int cell = 0; problem->dim == 3 && cell < mesh->cell_count; cell++) {
        struct matrix permeability = problem_mean_permeability(problem, cell), inverse, warping;
        double centroid[3], velocity[3], gradient[3], volume = mesh_cell_volume(mesh, cell);
        mesh_cell_centroid(mesh, cell, centroid);
        solution_cell_value(problem, solution, cell, centroid, velocity);
        matrix_invert(3, &permeability, &inverse);
        matrix_multiply(3, &inverse, velocity, gradient);
        double exact = volume * dot(3, velocity, gradient);
        sums[ENERGY] += exact;
        if (!warping_of_cell(mesh, cell, &warping))
            continue;

        double seen[3] = {gradient[0], gradient[1], gradient[2]}, error[3];
        for (int a = 0; a < 3; a++)
            vector_add(3, seen, gradient[a], warping.at[a]);
        struct matrix corrected = warping_correct(&warping, &permeability);
        matrix_multiply(3, &corrected, seen, error);
        vector_add(3, error, -1, velocity);
        sums[DIFFERENCE] += sqrt(fabs(exact * volume * matrix_form(3, &inverse, error, error)));
    }
    comm_sum(problem->comm, sums, SUM_COUNT);
    return sums[ENERGY] > 0 ? sums[DIFFERENCE] / (sums[ENERGY] + sums[DIFFERENCE]) : 0;
}
