/* The numbers of hybrid cells: their room, their form, and resistances on their faces. */
#include "discretization/hybrid/cell.h"

#include "base/memory.h"
#include "labels/locate.h"

struct hybrid_cells hybrid_cells_create(const struct problem *problem)
{
    const struct mesh *mesh = problem->mesh;
    struct hybrid_cells cells = {.max_faces = problem->dim + 1};
    size_t size = (size_t)mesh->cell_count * hybrid_cell_size(cells.max_faces);
    if (!mesh_is_simplicial(mesh)) {
        cells.start = NEW(size_t, mesh->cell_count);
        size = 0;
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            int n = mesh_first_side(mesh, cell + 1) - mesh_first_side(mesh, cell);
            cells.start[cell] = size;
            size += hybrid_cell_size(n);
            cells.max_faces = n > cells.max_faces ? n : cells.max_faces;
        }
    }

    cells.numbers = NEW(double, size);
    if (problem->force)
        cells.shift = NEW(double, mesh_first_side(mesh, mesh->cell_count));
    return cells;
}

void hybrid_cells_clear(struct hybrid_cells *cells)
{
    free(cells->numbers);
    free(cells->start);
    free(cells->shift);
}

void hybrid_cell_from_matrix(int n, const double matrix[], double numbers[])
{
    double *weight = numbers + 1, *t = weight + n;
    double conductance = 0;
    for (int i = 0; i < n; i++) {
        weight[i] = 0;
        for (int j = 0; j < n; j++)
            weight[i] += matrix[i * n + j];
        conductance += weight[i];
    }

    numbers[0] = conductance;
    for (int i = 0; i < n; i++)
        weight[i] /= conductance;
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n; j++)
            *t++ = conductance * weight[i] * weight[j] - matrix[i * n + j];
}

bool *hybrid_edge_sides(const struct problem *problem)
{
    bool *is_on_edge = NEW(bool, mesh_first_side(problem->mesh, problem->mesh->cell_count));
    for (int i = 0; i < problem->condition_count; i++)
        is_on_edge[condition_side(problem, &problem->conditions[i])] =
            !problem->conditions[i].is_inner;
    return is_on_edge;
}

/* A sealed face needs none: the subdomain has made it two closed faces. A connection's is in its
 * transmissibility. */
double hybrid_side_resistance(const struct problem *problem, int side, bool is_on_edge)
{
    const struct mesh *mesh = problem->mesh;
    int face = mesh->faces.of_cell[side];
    double resistance = mesh->faces.values[FACE_RESISTANCE][face];
    if (!(resistance > 0) || isinf(resistance) || face_is_connection(mesh, face))
        return 0;
    return resistance / problem->fluidity / (is_on_edge ? 1 : 2);
}

/* A resistance r in series with face i turns A into (A^-1 + r e_i e_i')^-1, which is a change of
 * rank one by the formula of Sherman and Morrison. `column` is room for n values. */
static void add_in_series(int n, int i, double resistance, double matrix[], double column[])
{
    vector_copy(n, column, matrix + (size_t)i * n);
    double remainder = 1 / (1 + resistance * column[i]);
    for (int j = 0; j < n; j++)
        for (int k = 0; k < n; k++)
            matrix[j * n + k] -= resistance * remainder * column[j] * column[k];

    /* The same entries, without the cancellation that a large resistance would cause. */
    for (int j = 0; j < n; j++)
        matrix[i * n + j] = matrix[j * n + i] = remainder * column[j];
}

void hybrid_cells_add_resistance(const struct problem *problem, struct hybrid_cells *cells)
{
    const struct mesh *mesh = problem->mesh;
    if (!mesh->faces.values[FACE_RESISTANCE])
        return;

    bool *is_on_edge = hybrid_edge_sides(problem);
    double *matrix = NEW(double, (size_t)cells->max_faces * cells->max_faces);
    double *column = NEW(double, cells->max_faces);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int first = mesh_first_side(mesh, cell);
        int n = mesh_first_side(mesh, cell + 1) - first;
        double *numbers = hybrid_cell_numbers(cells, cell, n);
        bool has_changed = false;
        for (int i = 0; i < n; i++) {
            double resistance = hybrid_side_resistance(problem, first + i, is_on_edge[first + i]);
            if (resistance == 0)
                continue;
            if (!has_changed)
                hybrid_cell_matrix(n, numbers, numbers[0], n, matrix);
            add_in_series(n, i, resistance, matrix, column);
            has_changed = true;
        }
        if (has_changed)
            hybrid_cell_from_matrix(n, matrix, numbers);
    }
    free(is_on_edge);
    free(matrix);
    free(column);
}
