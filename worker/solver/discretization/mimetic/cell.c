/* The mimetic cell in hybrid form (F. Brezzi, K. Lipnikov and V. Simoncini, A family of mimetic
 * finite difference methods on polygonal and polyhedral meshes, 2005).
 *
 * Let the rows of N be the faces' area normals, and those of C the vectors from the cell's centroid
 * to theirs. A matrix is exact for linear pressures if A C = N K. With plane faces N' C is the
 * volume times the identity, so that holds for
 *
 *     A = N K N' / volume + S,      S = D - D C (C' D C)^-1 C' D,
 *
 * since S C = 0. S makes A definite, and D is any positive diagonal. Here D holds each face's
 * two-point half transmissibility, area n.K n / distance, for two reasons. On K-orthogonal boxes
 * A is then D itself, so Peaceman's index and a deck's connection factors hold. And a face's row
 * shrinks with its area, so a sliver at a fault carries only a sliver's flow.
 *
 * Where faces are warped, the K in the first term is corrected; see warping.c.
 */
#include "discretization/mimetic/mimetic.h"

#include "base/memory.h"
#include "discretization/hybrid/cell.h"
#include "discretization/mimetic/warping.h"
#include "labels/locate.h"

/* A warped cell's centroid may lie nearly in the plane of a face. The distance is kept above this
 * fraction of volume / surface, which in a box is at most its least distance. */
static const double LEAST_DISTANCE = 0.1;

/* One cell, with room for as many faces as any has. */
struct cell_geometry {
    int n;
    double volume;
    double (*normals)[3], (*arms)[3]; /* The rows of N and of C. */
    double *diagonal;                 /* D */
    double *basis;                    /* [dim][n]: orthonormal, and spanning D^1/2 C. */
    double *matrix;                   /* [n][n]: A */
};

static void load_faces(const struct mesh *mesh, int cell, struct cell_geometry *geometry)
{
    int first = mesh_first_side(mesh, cell);
    double centroid[3];
    mesh_cell_centroid(mesh, cell, centroid);
    geometry->n = mesh_first_side(mesh, cell + 1) - first;
    geometry->volume = mesh_cell_volume(mesh, cell);
    for (int i = 0; i < geometry->n; i++) {
        mesh_side_geometry(mesh, cell, first + i, geometry->normals[i], geometry->arms[i]);
        vector_add(3, geometry->arms[i], -1, centroid);
        if (face_is_connection(mesh, mesh->faces.of_cell[first + i]))
            vector_zero(3, geometry->arms[i]);
    }
}

/* A connection with no face has rows of zeros in N and C, so A has only its entry of D: twice the
 * connection's transmissibility, since the other cell has the other half. */
static void choose_diagonal(const struct mesh *mesh, int cell, const struct matrix *permeability,
                            struct cell_geometry *geometry)
{
    int dim = mesh->dimension, first = mesh_first_side(mesh, cell);
    double surface = 0, largest = 0;
    for (int i = 0; i < geometry->n; i++)
        surface += sqrt(dot(3, geometry->normals[i], geometry->normals[i]));

    for (int i = 0; i < geometry->n; i++) {
        const double *normal = geometry->normals[i];
        int face = mesh->faces.of_cell[first + i];
        if (face_is_connection(mesh, face)) {
            geometry->diagonal[i] = 2 * mesh->faces.values[FACE_TRANSMISSIBILITY][face];
            continue;
        }
        double area = sqrt(dot(3, normal, normal));
        double distance = max(fabs(dot(3, normal, geometry->arms[i])) / area,
                              LEAST_DISTANCE * geometry->volume / surface);
        geometry->diagonal[i] = matrix_form(dim, permeability, normal, normal) / (area * distance);
        largest = max(largest, geometry->diagonal[i]);
    }

    /* A sealed connection is a closed face, and any positive entry serves. */
    for (int i = 0; i < geometry->n; i++)
        if (geometry->diagonal[i] == 0)
            geometry->diagonal[i] = largest;
}

/* Modified Gram-Schmidt. A second pass restores what cancellation loses in flat, dipping cells. */
static void orthonormalize(int dim, struct cell_geometry *geometry)
{
    int n = geometry->n;
    for (int d = 0; d < dim; d++) {
        double *column = geometry->basis + (size_t)d * n;
        for (int i = 0; i < n; i++)
            column[i] = sqrt(geometry->diagonal[i]) * geometry->arms[i][d];
        for (int pass = 0; pass < 2; pass++)
            for (int e = 0; e < d; e++) {
                const double *earlier = geometry->basis + (size_t)e * n;
                vector_add(n, column, -vector_dot(n, column, earlier), earlier);
            }
        double norm = sqrt(vector_dot(n, column, column));
        vector_scale(n, column, norm > 0 ? 1 / norm : 0, column);
    }
}

static void fill_matrix(int dim, const struct matrix *permeability, struct cell_geometry *geometry)
{
    int n = geometry->n;
    for (int i = 0; i < n; i++) {
        double flux[3];
        matrix_multiply(dim, permeability, geometry->normals[i], flux);
        for (int j = 0; j <= i; j++) {
            double projection = i == j;
            for (int d = 0; d < dim; d++)
                projection -= geometry->basis[d * n + i] * geometry->basis[d * n + j];
            double consistent = dot(dim, flux, geometry->normals[j]) / geometry->volume;
            double stabilizing = sqrt(geometry->diagonal[i] * geometry->diagonal[j]) * projection;
            geometry->matrix[i * n + j] = geometry->matrix[j * n + i] = consistent + stabilizing;
        }
    }
}

/* A multiplier m over 1 is a negative resistance R = (1 - m) / T, which could leave A indefinite.
 * Scaling the face's row and column by sqrt(m) cannot, and is the same where A is diagonal. */
static void apply_large_multipliers(const struct mesh *mesh, int cell,
                                    struct cell_geometry *geometry)
{
    const double *resistance = mesh->faces.values[FACE_RESISTANCE];
    const double *transmissibility = mesh->faces.values[FACE_TRANSMISSIBILITY];
    int n = geometry->n, first = mesh_first_side(mesh, cell);
    for (int i = 0; i < n && resistance && transmissibility; i++) {
        int face = mesh->faces.of_cell[first + i];
        double multiplier = 1 - resistance[face] * transmissibility[face];
        if (!(multiplier > 1) || face_is_connection(mesh, face))
            continue;
        for (int j = 0; j < n; j++) {
            geometry->matrix[i * n + j] *= sqrt(multiplier);
            geometry->matrix[j * n + i] *= sqrt(multiplier);
        }
    }
}

static void fill_cell(const struct problem *problem, int cell, struct cell_geometry *geometry,
                      struct hybrid_cells *cells)
{
    const struct mesh *mesh = problem->mesh;
    struct matrix permeability = problem_mean_permeability(problem, cell);
    load_faces(mesh, cell, geometry);
    choose_diagonal(mesh, cell, &permeability, geometry);
    orthonormalize(problem->dim, geometry);

    struct matrix warping;
    if (warping_of_cell(mesh, cell, &warping))
        permeability = warping_correct(&warping, &permeability);
    fill_matrix(problem->dim, &permeability, geometry);
    apply_large_multipliers(mesh, cell, geometry);

    int n = geometry->n;
    vector_scale(n * n, geometry->matrix, problem->fluidity, geometry->matrix);
    hybrid_cell_from_matrix(n, geometry->matrix, hybrid_cell_numbers(cells, cell, n));

    if (problem->force) {
        double force[3];
        problem_mean_force(problem, cell, force);
        for (int i = 0; i < n; i++)
            cells->shift[mesh_first_side(mesh, cell) + i] = dot(3, force, geometry->arms[i]);
    }
}

struct scheme *mimetic_scheme_create(const struct problem *problem, enum linear_method linear)
{
    struct hybrid_cells cells = hybrid_cells_create(problem);
    size_t most = cells.max_faces;
    struct cell_geometry geometry = {.normals = memory_new(most, sizeof *geometry.normals),
                                     .arms = memory_new(most, sizeof *geometry.arms),
                                     .diagonal = NEW(double, most),
                                     .basis = NEW(double, 3 * most),
                                     .matrix = memory_new(most * most, sizeof(double))};
    for (int cell = 0; cell < problem->mesh->cell_count; cell++)
        fill_cell(problem, cell, &geometry, &cells);

    free(geometry.normals);
    free(geometry.arms);
    free(geometry.diagonal);
    free(geometry.basis);
    free(geometry.matrix);
    return hybrid_scheme_create(problem, cells, linear);
}
