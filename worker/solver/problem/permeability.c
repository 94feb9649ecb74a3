/* The permeability, kept once for the model, once a cell, or once a quadrature point. */
#include "base/memory.h"
#include "problem/evaluate.h"

/* A ratio between neighbouring cells that counts as a jump, for the choice of multigrid. */
static const double JUMP = 5;

int evaluate_tensor(const struct job *job, const struct mesh *mesh, int index, const double point[],
                    double entries[6], struct error *err)
{
    int dim = mesh->dimension;
    double world[3];
    struct matrix k = {0}, inverse;
    mesh_to_world(mesh, point, world);
    tensor_at(&job->permeability.tensors[index], dim, world, k.at);

    bool is_symmetric = true;
    for (int d = 0; d < 3; d++) {
        int e = (d + 1) % 3;
        entries[d] = k.at[d][d];
        entries[3 + d] = (k.at[d][e] + k.at[e][d]) / 2;
        if (fabs(k.at[d][e] - k.at[e][d]) > 1e-9 * fabs(k.at[d][d] + k.at[e][e]))
            is_symmetric = false;
    }

    /* Sylvester's criterion, which is cheaper here than a factorisation. */
    double determinant = matrix_invert(dim, &k, &inverse);
    bool is_definite = k.at[0][0] > 0 && k.at[0][0] * k.at[1][1] > k.at[0][1] * k.at[1][0] &&
                       determinant > 0 && isfinite(determinant);
    if (is_symmetric && is_definite)
        return 0;
    char where[POINT_TEXT_SIZE];
    return error_set(err, ERROR_INVALID, "/permeability", "The permeability is not %s at %s. %s",
                     is_symmetric ? "finite and positive definite" : "symmetric",
                     point_text(mesh, point, where),
                     is_symmetric ? "Every principal value must be above zero throughout the model."
                                  : "Give the same formula on both sides of the diagonal.");
}

static int evaluate_at_points(struct problem *problem, const struct job *job, struct error *err)
{
    const struct mesh *mesh = problem->mesh;
    struct quadrature rule = quadrature_cell(problem->dim);
    problem->point_stride = 6;
    problem->cell_stride = 6 * (size_t)rule.count;
    problem->own_permeability = NEW(double, problem->cell_stride * mesh->cell_count);

    double *entries = problem->own_permeability;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        struct simplex simplex = simplex_get(mesh, cell);
        int tensor = problem->subdomain->cell_tensor[cell];
        for (int q = 0; q < rule.count; q++) {
            double point[3];
            simplex_point(problem->dim, &simplex, rule.points[q].at, point);
            if (evaluate_tensor(job, mesh, tensor, point, entries, err) < 0)
                return -1;
            entries += 6;
        }
    }
    return 0;
}

static int evaluate_constants(struct problem *problem, const struct job *job, struct error *err)
{
    const struct subdomain *subdomain = problem->subdomain;
    bool is_uniform = job->permeability.count == 1 && !subdomain->values[CELL_THICKNESS];
    size_t count = is_uniform ? 1 : problem->mesh->cell_count;
    problem->cell_stride = is_uniform ? 0 : 6;
    problem->own_permeability = NEW(double, 6 * count);

    for (size_t cell = 0; cell < count; cell++) {
        double *entries = problem->own_permeability + 6 * cell;
        int tensor = is_uniform ? 0 : subdomain->cell_tensor[cell];
        if (cell > 0 && tensor == subdomain->cell_tensor[cell - 1])
            vector_copy(6, entries, entries - 6);
        else if (evaluate_tensor(job, problem->mesh, tensor, subdomain->centre, entries, err) < 0)
            return -1;
    }
    return 0;
}

static int evaluate_tensors(struct problem *problem, const struct job *job, struct error *err)
{
    bool are_constant = true;
    for (int t = 0; t < job->permeability.count; t++)
        are_constant &= tensor_is_constant(&job->permeability.tensors[t]);
    return are_constant ? evaluate_constants(problem, job, err)
                        : evaluate_at_points(problem, job, err);
}

/* trace(K) trace(K^-1), less what isotropy gives, is within a small factor of the ratio of the
 * principal values. Cells that follow each other are near each other, and serve as neighbours. */
static void measure_permeability(struct problem *problem)
{
    int dim = problem->dim;
    int count = problem->cell_stride ? problem->mesh->cell_count : 1;
    double last_trace = 0;
    for (int cell = 0; cell < count; cell++) {
        struct matrix k = problem_permeability(problem, cell, 0), inverse;
        matrix_invert(dim, &k, &inverse);
        double trace = 0, inverse_trace = 0;
        for (int d = 0; d < dim; d++) {
            trace += k.at[d][d];
            inverse_trace += inverse.at[d][d];
        }

        problem->anisotropy = max(problem->anisotropy, trace * inverse_trace - dim * dim + 1);
        if (cell > 0 && (trace > JUMP * last_trace || last_trace > JUMP * trace))
            problem->heterogeneity++;
        last_trace = trace;
    }
}

int evaluate_permeability(struct problem *problem, const struct job *job, struct error *err)
{
    const double *by_cell = problem->subdomain->values[CELL_PERMEABILITY];
    const double *thickness = problem->subdomain->values[CELL_THICKNESS];
    int cell_count = problem->mesh->cell_count;
    if (by_cell) {
        problem->cell_stride = 6;
        if (thickness)
            problem->own_permeability = memory_copy(by_cell, cell_count, 6 * sizeof(double));
    } else if (evaluate_tensors(problem, job, err) < 0) {
        return -1;
    }

    for (int cell = 0; cell < cell_count && thickness; cell++) {
        double *entries = problem->own_permeability + cell * problem->cell_stride;
        vector_scale((int)problem->cell_stride, entries, thickness[cell], entries);
    }
    problem->permeability = problem->own_permeability ? problem->own_permeability : by_cell;
    measure_permeability(problem);
    return 0;
}
