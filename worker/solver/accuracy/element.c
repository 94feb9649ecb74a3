/* Both integrals are taken in the coordinates L^-1 x, in which M is the identity. */
#include "accuracy/element.h"

KERNEL void fill_element(int dim, const struct mesh *mesh, int cell, const struct matrix *mobility,
                         struct element *element)
{
    struct simplex simplex;
    simplex_of_cell(dim, mesh, cell, &simplex);
    struct matrix factor = {0};
    bool is_definite = matrix_cholesky(dim, mobility, &factor);
    assert(is_definite);
    (void)is_definite;

    double gradient[4][3] = {0};
    for (int k = 0; k <= dim; k++)
        for (int i = 0; i < dim; i++)
            for (int j = i; j < dim; j++)
                gradient[k][i] += factor.at[j][i] * simplex.gradient[k][j];
    double *conductance = element->conductance;
    for (int i = 0; i <= dim; i++)
        for (int j = i + 1; j <= dim; j++)
            *conductance++ = -simplex.volume * dot(dim, gradient[i], gradient[j]);

    /* Differences of corners are exact in map coordinates, where a centroid would be rounded. */
    double scale = 1 / ((dim + 1) * dim * sqrt(simplex.volume));
    for (int k = 0; k <= dim; k++) {
        double *arm = element->arm[k];
        for (int i = 0; i < dim; i++) {
            double offset = 0;
            for (int j = 0; j <= dim; j++)
                offset += simplex.corner[k][i] - simplex.corner[j][i];
            arm[i] = (scale * offset - dot(i, factor.at[i], arm)) / factor.at[i][i];
        }
        element->spread += dot(dim, arm, arm) / ((dim + 1) * (dim + 2));
    }
}

struct element element_create(const struct mesh *mesh, int cell, const struct matrix *mobility)
{
    struct element element = {0};
    FOR_DIMENSION(mesh->dimension, fill_element, mesh, cell, mobility, &element);
    return element;
}
