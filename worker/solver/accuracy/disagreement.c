/* The energy norm of the difference of two velocities, cell by cell. */
#include "accuracy/disagreement.h"

#include "base/memory.h"

/* A velocity that is linear in a simplex, by its values at the corners. A whole cell has one. */
struct cell_velocity {
    double at[4][3];
};

static struct cell_velocity load_velocity(const struct model *model, const struct fields *fields,
                                          int cell)
{
    const struct mesh *mesh = model->mesh;
    const struct vtu_array *array = fields_find(fields, "velocity");
    const struct vtu_array *face_flux = fields_find(fields, "face_flux");
    int dim = mesh->dimension;
    struct cell_velocity velocity = {0};

    if (!face_flux) {
        const double *values = array->values;
        for (int k = 0; k <= dim; k++) {
            size_t row = array->on_nodes ? mesh->cells[cell * (dim + 1) + k] : cell;
            for (int d = 0; d < dim; d++)
                velocity.at[k][d] = values[3 * row + mesh->axes[d]];
        }
        return velocity;
    }

    const double *flux = (const double *)face_flux->values + (size_t)cell * (dim + 1);
    const double *thickness = model->values[CELL_THICKNESS];
    struct simplex simplex = simplex_get(mesh, cell);
    double volume = simplex.volume * (thickness ? thickness[cell] : 1);
    for (int k = 0; k <= dim; k++)
        for (int face = 0; face <= dim; face++)
            for (int d = 0; d < dim; d++)
                velocity.at[k][d] +=
                    flux[face] / (dim * volume) * (simplex.corner[k][d] - simplex.corner[face][d]);
    return velocity;
}

/* The mean of u . K^-1 u over a simplex, which is exact for a linear u. */
static double mean_energy(int dim, const struct matrix *inverse,
                          const struct cell_velocity *velocity)
{
    double sum[3] = {0}, squares = 0;
    for (int k = 0; k <= dim; k++) {
        vector_add(dim, sum, 1, velocity->at[k]);
        squares += matrix_form(dim, inverse, velocity->at[k], velocity->at[k]);
    }
    return (squares + matrix_form(dim, inverse, sum, sum)) / ((dim + 1) * (dim + 2));
}

static struct matrix inverse_permeability(const struct mesh *mesh, const double entries[6])
{
    struct matrix world = matrix_from_symmetric(entries), local = {0}, inverse;
    for (int a = 0; a < mesh->dimension; a++)
        for (int b = 0; b < mesh->dimension; b++)
            local.at[a][b] = world.at[mesh->axes[a]][mesh->axes[b]];
    matrix_invert(mesh->dimension, &local, &inverse);
    return inverse;
}

void disagreement_of_velocities(const struct model *model, const struct fields *first,
                                const struct fields *second, double disagreement[])
{
    const struct mesh *mesh = model->mesh;
    const double *permeability = fields_find(first, "permeability")->values;
    const double *thickness = model->values[CELL_THICKNESS];
    int dim = mesh->dimension;
    assert(dim == 2 || dim == 3);
    double total = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        struct matrix inverse = inverse_permeability(mesh, permeability + 6 * (size_t)cell);
        struct cell_velocity velocity = load_velocity(model, first, cell);
        struct cell_velocity difference = load_velocity(model, second, cell);
        for (int k = 0; k <= dim; k++)
            vector_add(dim, difference.at[k], -1, velocity.at[k]);

        double volume = mesh_cell_volume(mesh, cell) * (thickness ? thickness[cell] : 1);
        total += volume * mean_energy(dim, &inverse, &velocity);
        disagreement[cell] = volume * mean_energy(dim, &inverse, &difference);
    }
    vector_scale(mesh->cell_count, disagreement, total > 0 ? 1 / total : 0, disagreement);
}

void disagreement_add_defects(const struct mesh *mesh, const struct fields *fields, double flow,
                              double disagreement[])
{
    const struct vtu_array *array = fields_find(fields, "mass_defect");
    const double *defects = array->values;
    if (!array->on_nodes) {
        for (int cell = 0; cell < mesh->cell_count; cell++)
            disagreement[cell] += fabs(defects[cell]) / flow;
        return;
    }

    /* A node's defect is shared equally among its cells. */
    size_t corners = mesh->dimension + 1, count = corners * mesh->cell_count;
    int *cells_at = NEW(int, mesh->node_count);
    for (size_t k = 0; k < count; k++)
        cells_at[mesh->cells[k]]++;
    for (size_t k = 0; k < count; k++)
        disagreement[k / corners] +=
            fabs(defects[mesh->cells[k]]) / cells_at[mesh->cells[k]] / flow;
    free(cells_at);
}
