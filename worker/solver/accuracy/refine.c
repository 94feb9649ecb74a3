/* The error of a flow is of the order of the energy of the error in velocity. Dividing a triangle
 * into n cuts its part e of that to e / n, so N cells do best with n proportional to sqrt(e), and
 * leave (sum of sqrt(e))^2 / N. */
#include "accuracy/refine.h"

#include "base/memory.h"
#include "parallel/vector.h"

#include <math.h>

/* A step aims somewhat past the target, since just missing it would cost another. */
static const double MARGIN = 1.3, LEAST_GROWTH = 1.4, MAX_GROWTH = 5, LEAST_SHARE = 0.5;

/* Takes the mean at each node, then over each cell's nodes: one cell's figure is partly chance. */
static void smooth(const struct mesh *mesh, double values[])
{
    double *sums = NEW(double, mesh->node_count);
    int *counts = NEW(int, mesh->node_count);
    for (int i = 0; i < 3 * mesh->cell_count; i++) {
        sums[mesh->cells[i]] += values[i / 3];
        counts[mesh->cells[i]]++;
    }
    vector_zero(mesh->cell_count, values);
    for (int i = 0; i < 3 * mesh->cell_count; i++)
        values[i / 3] += sums[mesh->cells[i]] / counts[mesh->cells[i]] / 3;
    free(sums);
    free(counts);
}

int refine_shares(const struct mesh *mesh, const double disagreement[], double cut, int budget,
                  double shares[])
{
    int count = mesh->cell_count;
    double energy = 0, roots = 0;
    for (int c = 0; c < count; c++) {
        energy += disagreement[c];
        roots += shares[c] = sqrt(disagreement[c]);
    }
    smooth(mesh, shares);
    /* Moving cells gains less than promised, so take the mean of that count and the uniform one. */
    double needed = energy > 0 ? MARGIN * cut * roots * sqrt(count / energy) : INFINITY;
    double cells = min(clamp(needed, LEAST_GROWTH * count, MAX_GROWTH * count), budget);
    for (int c = 0; c < count; c++)
        shares[c] = max(LEAST_SHARE, cells * (roots > 0 ? shares[c] / roots : 1.0 / count));
    return (int)cells;
}
