/* Evaluating a permeability tensor. */
#include "job/tensor.h"

#include <math.h>
#include <string.h>

bool tensor_is_constant(const struct tensor *tensor)
{
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            if (tensor->entries[i][j].formula)
                return false;
    return !tensor->angle.formula && !tensor->dip.formula && !tensor->roll.formula;
}

/* The Givens rotation k = R k R^T, where R turns axis p toward axis q and leaves axis r alone. */
static void rotate(double k[3][3], int p, int q, double angle)
{
    if (angle == 0)
        return;
    int r = 3 - p - q;
    double c = cos(angle);
    double s = sin(angle);
    double kpp = k[p][p], kpq = k[p][q], kqq = k[q][q];
    double kpr = k[p][r], kqr = k[q][r];

    k[p][p] = c * c * kpp - 2 * c * s * kpq + s * s * kqq;
    k[q][q] = s * s * kpp + 2 * c * s * kpq + c * c * kqq;
    k[p][q] = k[q][p] = c * s * (kpp - kqq) + (c * c - s * s) * kpq;
    k[p][r] = k[r][p] = c * kpr - s * kqr;
    k[q][r] = k[r][q] = s * kpr + c * kqr;
}

/* Principal values give K = R diag R' with R = Rz(angle) Ry(dip) Rx(roll), each right-handed, so a
 * positive dip tilts the first axis down. */
void tensor_at(const struct tensor *tensor, int dimension, const double world[3], double k[3][3])
{
    memset(k, 0, 9 * sizeof(double));
    if (tensor->kind == TENSOR_ISOTROPIC) {
        double value = field_at(&tensor->entries[0][0], world);
        for (int d = 0; d < dimension; d++)
            k[d][d] = value;
        return;
    }
    for (int i = 0; i < dimension; i++)
        for (int j = 0; j < dimension; j++) {
            bool is_known = j < i && tensor->is_mirrored;
            k[i][j] = is_known ? k[j][i] : field_at(&tensor->entries[i][j], world);
        }
    if (tensor->kind != TENSOR_PRINCIPAL)
        return;
    if (dimension == 3) {
        rotate(k, 1, 2, field_at(&tensor->roll, world));
        rotate(k, 2, 0, field_at(&tensor->dip, world));
    }
    rotate(k, 0, 1, field_at(&tensor->angle, world));
}
