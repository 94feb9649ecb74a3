/* Restarted flexible GMRES (Saad 1993, SIAM J. Sci. Comput. 14). With S the diagonal scaling and
 * M_k the preconditioner of step k, Arnoldi's process makes an orthonormal basis V with
 *
 *     S A Z = V H,     z_k = M_k S^-1 v_k,     v_0 = S r / |S r|,
 *
 * and x gains Z y, where y minimises | |S r| e_0 - H y |.
 *
 * PETSc has this method too. But a job on one rank is often done before PETSc would have started,
 * and the preconditioner here is told how much is still to be gained.
 */
#include "linear/gmres.h"

#include "base/memory.h"
#include "parallel/vector.h"

#include <assert.h>
#include <math.h>

/* It has stalled if this many iterations leave more than this fraction of the residual. Both are
 * chosen by judgement: at that rate a digit takes over 500 iterations. */
enum { STALL_WINDOW = 25 };
static const double STALL_RATIO = 0.9;

/* The least-squares problem, kept triangular by Givens rotations. */
struct projection {
    double upper[GMRES_RESTART][GMRES_RESTART + 1]; /* By column. */
    double cosine[GMRES_RESTART], sine[GMRES_RESTART], rhs[GMRES_RESTART + 1];
};

static double *vector_at(const struct gmres *gmres, double **slot)
{
    if (!*slot)
        *slot = NEW(double, gmres->halo->size);
    return *slot;
}

/* Makes basis vector k + 1 from direction k, by modified Gram-Schmidt. */
static void extend_basis(struct gmres *gmres, int k, double column[])
{
    const struct halo *halo = gmres->halo;
    double *next = vector_at(gmres, &gmres->basis[k + 1]);
    gmres->multiply(gmres->context, gmres->directions[k], next);
    for (int i = 0; i < halo->size; i++)
        next[i] *= gmres->scale[i];
    for (int j = 0; j <= k; j++) {
        column[j] = halo_dot(halo, next, gmres->basis[j]);
        vector_add(halo->size, next, -column[j], gmres->basis[j]);
    }
    column[k + 1] = sqrt(max(halo_dot(halo, next, next), 0));
    if (column[k + 1] > 0)
        vector_scale(halo->size, next, 1 / column[k + 1], next);
}

/* Applies the earlier rotations to column k of H, and a new one that zeroes its last entry. Returns
 * false if the column adds nothing. */
static bool rotate(struct projection *p, int k)
{
    double *column = p->upper[k];
    for (int j = 0; j < k; j++) {
        double above = p->cosine[j] * column[j] + p->sine[j] * column[j + 1];
        column[j + 1] = p->cosine[j] * column[j + 1] - p->sine[j] * column[j];
        column[j] = above;
    }
    double length = hypot(column[k], column[k + 1]);
    if (!(length > 0 && isfinite(length)))
        return false;
    p->cosine[k] = column[k] / length;
    p->sine[k] = column[k + 1] / length;
    column[k] = length;
    p->rhs[k + 1] = -p->sine[k] * p->rhs[k];
    p->rhs[k] *= p->cosine[k];
    return true;
}

/* x += Z y, with y by back substitution. */
static void add_solution(const struct gmres *gmres, const struct projection *p, int count,
                         double x[])
{
    double weight[GMRES_RESTART];
    for (int j = count - 1; j >= 0; j--) {
        weight[j] = p->rhs[j];
        for (int i = j + 1; i < count; i++)
            weight[j] -= p->upper[i][j] * weight[i];
        weight[j] /= p->upper[j][j];
        vector_add(gmres->halo->size, x, weight[j], gmres->directions[j]);
    }
}

/* Leaves in basis[0] the direction of the residual after a full cycle. */
static void restart(struct gmres *gmres, const struct projection *p)
{
    int size = gmres->halo->size;
    for (int k = 0; k < GMRES_RESTART; k++) {
        vector_scale(size, gmres->basis[0], -p->sine[k], gmres->basis[0]);
        vector_add(size, gmres->basis[0], p->cosine[k], gmres->basis[k + 1]);
    }
}

double gmres_solve(struct gmres *gmres, double residual[], double x[], double tolerance,
                   int max_iterations)
{
    assert(tolerance >= 0 && max_iterations >= 0);
    int size = gmres->halo->size;
    double *first = vector_at(gmres, &gmres->basis[0]);
    for (int i = 0; i < size; i++)
        first[i] = residual[i] * gmres->scale[i];
    double start = sqrt(halo_dot(gmres->halo, first, first));
    if (!(start > 0))
        return 0;
    vector_scale(size, first, 1 / start, first);

    struct projection p = {.rhs = {start}};
    int k = 0; /* Iterations since the last restart. */
    double norm_at_last_check = INFINITY;
    for (int iteration = 0; iteration < max_iterations; iteration++) {
        double norm = fabs(p.rhs[k]);
        if (!(norm > tolerance * start))
            break;
        if (iteration % STALL_WINDOW == 0) {
            if (norm > STALL_RATIO * norm_at_last_check)
                break;
            norm_at_last_check = norm;
        }
        if (k == GMRES_RESTART) {
            add_solution(gmres, &p, k, x);
            restart(gmres, &p);
            p.rhs[0] = p.rhs[k];
            k = 0;
        }

        for (int i = 0; i < size; i++)
            residual[i] = gmres->basis[k][i] / gmres->scale[i];
        double *direction = vector_at(gmres, &gmres->directions[k]);
        gmres->precondition(gmres->context, residual, direction, tolerance * start / norm);
        extend_basis(gmres, k, p.upper[k]);
        if (!rotate(&p, k))
            break;
        k++;
    }
    add_solution(gmres, &p, k, x);
    return fabs(p.rhs[k]) / start;
}

void gmres_clear(struct gmres *gmres)
{
    for (int k = 0; k <= GMRES_RESTART; k++) {
        free(gmres->basis[k]);
        gmres->basis[k] = NULL;
    }
    for (int k = 0; k < GMRES_RESTART; k++) {
        free(gmres->directions[k]);
        gmres->directions[k] = NULL;
    }
}
