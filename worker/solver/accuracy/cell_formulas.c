/* Formulas are enclosed on a simplex that is drawn in a little from the cell's or the face's. */
#include "accuracy/cell_formulas.h"

#include "accuracy/formula_range.h"
#include "job/formula.h"

#include <float.h>

/* The rim's width in barycentric coordinates. In a tiny cell it is wider, so that it spans this
 * many roundings of the coordinates. */
static const double RIM = 1e-6, ROUNDINGS = 16;

/* muParser reorders arithmetic, so its value may differ from the enclosure's by this share. */
static const double REORDERING = 1e-12;

static double rim_width(int dim, const struct simplex *simplex)
{
    double width = RIM;
    for (int k = 0; k <= dim; k++)
        for (int d = 0; d < dim; d++) {
            double rounding = DBL_EPSILON * fabs(simplex->corner[k][d] * simplex->gradient[k][d]);
            width = max(width, ROUNDINGS * rounding);
        }
    return min(width, 1.0 / (dim + 1));
}

/* Writes the corners within the rim, in world coordinates. Each moves by differences of corners,
 * so that a coordinate which is the same all over a face stays exactly so. */
static void find_inner_corners(const struct mesh *mesh, int cell, int face, double world[4][3])
{
    int dim = mesh->dimension, count = 0;
    struct simplex simplex = simplex_get(mesh, cell);
    double width = rim_width(dim, &simplex);
    for (int corner = 0; corner <= dim; corner++) {
        if (!face_has_corner(face, corner))
            continue;
        double point[3] = {0};
        for (int d = 0; d < dim; d++) {
            double inward = 0;
            for (int k = 0; k <= dim; k++)
                if (face_has_corner(face, k))
                    inward += simplex.corner[k][d] - simplex.corner[corner][d];
            point[d] = simplex.corner[corner][d] + width * inward;
        }
        mesh_to_world(mesh, point, world[count++]);
    }
    for (; count < 4; count++)
        vector_copy(3, world[count], world[0]);
}

double cell_formula_value(const struct field *field, const struct mesh *mesh, int cell, int face)
{
    if (!field->formula)
        return field->value;
    double corners[4][3];
    find_inner_corners(mesh, cell, face, corners);
    struct enclosure range = formula_range(formula_text(field->formula), corners);
    if (!enclosure_is_constant(range))
        return NAN;

    double value = enclosure_least(range);
    double evaluated = formula_at(field->formula, corners[0]);
    return fabs(value - evaluated) <= REORDERING * fabs(value) ? field->value * value : NAN;
}

bool cell_formula_is_linear(const struct field *field, const struct mesh *mesh, int cell, int face)
{
    if (!field->formula)
        return true;
    double corners[4][3];
    find_inner_corners(mesh, cell, face, corners);
    return enclosure_is_linear(formula_range(formula_text(field->formula), corners));
}

bool cell_formula_may_jump(const struct field *field, const struct mesh *mesh, int cell)
{
    if (!field->formula)
        return false;
    double corners[4][3];
    find_inner_corners(mesh, cell, WHOLE_CELL, corners);
    return formula_may_jump(formula_text(field->formula), corners);
}

bool cell_formulas_cut_blanks(const struct model *model)
{
    int corners[4] = {0, 1, 2, 3};
    struct mesh one_cell = {.dimension = model->mesh->dimension,
                            .plane_offset = model->mesh->plane_offset,
                            .cell_count = 1,
                            .cells = corners};
    memcpy(one_cell.axes, model->mesh->axes, sizeof one_cell.axes);
    for (int b = 0; b < model->blank_count; b++) {
        one_cell.nodes = model->blanks[b].nodes;
        if (cell_formula_value(model->blanks[b].formula, &one_cell, 0, WHOLE_CELL) != 0)
            return true;
    }
    return false;
}

static int list_formulas(const struct tensor *tensor,
                         const struct field *formulas[MAX_TENSOR_FIELDS])
{
    const struct field *fields[MAX_TENSOR_FIELDS] = {&tensor->angle, &tensor->dip, &tensor->roll};
    for (int i = 0; i < 9; i++)
        fields[3 + i] = &tensor->entries[i / 3][i % 3];
    int count = 0;
    for (int i = 0; i < MAX_TENSOR_FIELDS; i++)
        if (fields[i]->formula)
            formulas[count++] = fields[i];
    return count;
}

struct cell_formulas cell_formulas_create(const struct permeability *given, const struct mesh *mesh)
{
    struct cell_formulas formulas = {.given = given};
    const struct field *fields[MAX_TENSOR_FIELDS];
    int tensor_count = given->kind == PERMEABILITY_TENSORS ? given->count : 0;
    for (int t = 0; t < tensor_count && !formulas.entries; t++)
        if (list_formulas(&given->tensors[t], fields) > 0)
            formulas.entries = model_region_entries(given, mesh);
    return formulas;
}

int cell_formulas_list(const struct cell_formulas *formulas, int cell,
                       const struct field *fields[MAX_TENSOR_FIELDS])
{
    if (!formulas->entries)
        return 0;
    assert(formulas->entries[cell] != NO_REGION);
    return list_formulas(&formulas->given->tensors[formulas->entries[cell]], fields);
}
