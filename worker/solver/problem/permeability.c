/* The permeability, kept once for the model, once a cell, or once a quadrature point. */
#include "base/memory.h"
#include "problem/evaluate.h"

int evaluate_tensor(const struct job *job, const struct mesh *mesh, int index, const double point[],
                    double entries[6], struct error *err)
{
    int dim = mesh->dimension;
    double world[3];
    struct matrix k = {0}, inverse;
    mesh_to_world(mesh, point, world);
    tensor_at(&job->permeability.tensors[index], dim, world, k.at);
    bool symmetric = true;
    for (int d = 0; d < 3; d++) {
        int e = (d + 1) % 3;
        entries[d] = k.at[d][d];
        entries[3 + d] = (k.at[d][e] + k.at[e][d]) / 2;
        symmetric &= !(fabs(k.at[d][e] - k.at[e][d]) > 1e-9 * fabs(k.at[d][d] + k.at[e][e]));
    }
    double determinant = matrix_invert(dim, &k, &inverse);
    if (symmetric && k.at[0][0] > 0 && k.at[0][0] * k.at[1][1] > k.at[0][1] * k.at[1][0] &&
        determinant > 0 && isfinite(determinant))
        return 0;
    char where[POINT_TEXT_SIZE];
    return error_set(err, ERROR_INVALID, "/permeability", "The permeability is not %s at %s. %s",
                     symmetric ? "finite and positive definite" : "symmetric",
                     point_text(mesh, point, where),
                     symmetric ? "Every principal value must be above zero throughout the model."
                               : "Give the same formula on both sides of the diagonal.");
}

static int evaluate_points(struct problem *problem, const struct job *job, struct error *err)
{
    const struct subdomain *subdomain = problem->subdomain;
    struct quadrature rule = quadrature_cell(problem->dim);
    problem->point_stride = 6;
    problem->cell_stride = 6 * (size_t)rule.count;
    double *entries = problem->permeability =
        NEW(double, problem->cell_stride * subdomain->mesh.cell_count);
    for (int c = 0; c < subdomain->mesh.cell_count; c++) {
        struct simplex simplex = simplex_get(&subdomain->mesh, c);
        for (int q = 0; q < rule.count; q++, entries += 6) {
            double point[3];
            simplex_point(problem->dim, &simplex, rule.points[q].at, point);
            if (evaluate_tensor(job, &subdomain->mesh, subdomain->cell_tensor[c], point, entries,
                                err) < 0)
                return -1;
        }
    }
    return 0;
}

static int evaluate_constants(struct problem *problem, const struct job *job, struct error *err)
{
    const struct subdomain *subdomain = problem->subdomain;
    problem->cell_stride = job->permeability.count > 1 ? 6 : 0;
    size_t count = problem->cell_stride ? subdomain->mesh.cell_count : 1;
    double *entries = problem->permeability = NEW(double, 6 * count);
    for (size_t c = 0; c < count; c++, entries += 6) {
        int tensor = problem->cell_stride ? subdomain->cell_tensor[c] : 0;
        if (c > 0 && tensor == subdomain->cell_tensor[c - 1])
            vector_copy(6, entries, entries - 6);
        else if (evaluate_tensor(job, &subdomain->mesh, tensor, problem->centre, entries, err) < 0)
            return -1;
    }
    return 0;
}

/* trace(K) trace(K^-1), less what isotropy gives, is within a small factor of the ratio. Cells
 * that follow each other are near each other. */
static void measure_permeability(struct problem *problem)
{
    int dim = problem->dim, count = problem->cell_stride ? problem->subdomain->mesh.cell_count : 1;
    double last = 0;
    for (int c = 0; c < count; c++) {
        struct matrix k = problem_permeability(problem, c, 0), inverse;
        matrix_invert(dim, &k, &inverse);
        double trace = 0, inverse_trace = 0;
        for (int d = 0; d < dim; d++) {
            trace += k.at[d][d];
            inverse_trace += inverse.at[d][d];
        }
        problem->anisotropy = max(problem->anisotropy, trace * inverse_trace - dim * dim + 1);
        problem->heterogeneity += c > 0 && (trace > 5 * last || last > 5 * trace);
        last = trace;
    }
}

int evaluate_permeability(struct problem *problem, const struct job *job, struct error *err)
{
    const struct subdomain *subdomain = problem->subdomain;
    if (subdomain->cell_permeability) {
        problem->cell_stride = 6;
        problem->permeability = memory_copy(subdomain->cell_permeability,
                                            subdomain->mesh.cell_count, 6 * sizeof(double));
    } else {
        bool constant = true;
        for (int t = 0; t < job->permeability.count; t++)
            constant &= tensor_is_constant(&job->permeability.tensors[t]);
        if ((constant ? evaluate_constants : evaluate_points)(problem, job, err) < 0)
            return -1;
    }
    measure_permeability(problem);
    return 0;
}
