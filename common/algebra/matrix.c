/* Factorisations of small symmetric matrices. */
#include "algebra/matrix.h"

#include <assert.h>

bool matrix_cholesky(int dim, const struct matrix *matrix, struct matrix *factor)
{
    assert(dim == 2 || dim == 3);
    *factor = (struct matrix){0};
    for (int i = 0; i < dim; i++) {
        for (int j = 0; j < i; j++) {
            double rest = matrix->at[i][j] - dot(j, factor->at[i], factor->at[j]);
            factor->at[i][j] = rest / factor->at[j][j];
        }
        double pivot = matrix->at[i][i] - dot(i, factor->at[i], factor->at[i]);
        if (!(pivot > 0) || !isfinite(pivot))
            return false;
        factor->at[i][i] = sqrt(pivot);
    }
    return true;
}

static void rotate(double *first, double *second, double cosine, double sine)
{
    double rotated = cosine * *first - sine * *second;
    *second = sine * *first + cosine * *second;
    *first = rotated;
}

/* One Jacobi rotation, which zeroes the entry (p, q). */
static void annihilate(int dim, int p, int q, struct matrix *matrix, struct matrix *vectors)
{
    if (matrix->at[p][q] == 0)
        return;
    double theta = (matrix->at[q][q] - matrix->at[p][p]) / (2 * matrix->at[p][q]);
    double tangent = copysign(1, theta) / (fabs(theta) + hypot(theta, 1));
    double cosine = 1 / hypot(tangent, 1);
    double sine = tangent * cosine;

    for (int k = 0; k < dim; k++)
        rotate(&matrix->at[k][p], &matrix->at[k][q], cosine, sine);
    for (int k = 0; k < dim; k++) {
        rotate(&matrix->at[p][k], &matrix->at[q][k], cosine, sine);
        rotate(&vectors->at[p][k], &vectors->at[q][k], cosine, sine);
    }
    matrix->at[p][q] = matrix->at[q][p] = 0;
}

/* The cyclic Jacobi method (Golub and Van Loan, Matrix Computations, chapter 8). It converges
 * quadratically, so that a few sweeps reach round-off. */
void matrix_eigen(int dim, const struct matrix *matrix, double values[3], struct matrix *vectors)
{
    enum { SWEEPS = 8 };
    assert(dim == 2 || dim == 3);
    struct matrix diagonal = *matrix;
    struct matrix unsorted = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int p = 0; p < dim; p++)
            for (int q = p + 1; q < dim; q++)
                annihilate(dim, p, q, &diagonal, &unsorted);

    *vectors = (struct matrix){0};
    values[0] = values[1] = values[2] = 0;
    for (int i = 0; i < dim; i++) {
        double value = diagonal.at[i][i];
        int rank = 0;
        for (int j = 0; j < dim; j++)
            rank += diagonal.at[j][j] < value || (diagonal.at[j][j] == value && j < i);
        values[rank] = value;
        for (int d = 0; d < dim; d++)
            vectors->at[rank][d] = unsorted.at[i][d];
    }
}
