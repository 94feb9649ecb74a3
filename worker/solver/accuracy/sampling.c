/* Points in simplices, and formulas at them. */
#include "accuracy/sampling.h"

#include "problem/evaluate.h"

#include <float.h>

/* A corner's sample has this barycentric coordinate for each other corner. In a tiny cell it moves
 * farther in, so that it stays this many roundings of its coordinates away from each face. */
static const double NEAR_CORNER = 1e-6, ROUNDINGS = 16;

static void add_point(const struct mesh *mesh, const struct simplex *simplex, const double at[4],
                      struct probe_points *points)
{
    assert(points->count < MAX_PROBE_POINTS);
    int index = points->count++;
    vector_copy(4, points->at[index], at);
    simplex_point(mesh->dimension, simplex, at, points->point[index]);
    mesh_to_world(mesh, points->point[index], points->world[index]);
}

static void add_corners(const struct mesh *mesh, const struct simplex *simplex, int face,
                        struct probe_points *points)
{
    int dim = mesh->dimension;
    double inset = NEAR_CORNER;
    for (int k = 0; k <= dim; k++)
        for (int d = 0; d < dim; d++) {
            double rounding = DBL_EPSILON * fabs(simplex->corner[k][d] * simplex->gradient[k][d]);
            inset = max(inset, ROUNDINGS * rounding);
        }
    inset = min(inset, 1.0 / (dim + 1));

    for (int corner = 0; corner <= dim; corner++) {
        if (!face_has_corner(face, corner))
            continue;
        double at[4] = {0};
        at[corner] = 1;
        for (int k = 0; k <= dim; k++)
            if (k != corner && face_has_corner(face, k)) {
                at[k] = inset;
                at[corner] -= inset;
            }
        add_point(mesh, simplex, at, points);
    }
}

void sampling_points(const struct mesh *mesh, int cell, int face, struct probe_points *points)
{
    struct simplex simplex = simplex_get(mesh, cell);
    points->count = 0;
    add_corners(mesh, &simplex, face, points);

    struct sample samples[MAX_SAMPLES];
    int count = face == WHOLE_CELL ? sample_cell(mesh, cell, samples)
                                   : sample_face(mesh, cell, face, samples);
    for (int s = 0; s < count; s++)
        add_point(mesh, &simplex, samples[s].at, points);

    /* The permeability has a rule of its own. */
    struct quadrature rule = quadrature_cell(mesh->dimension);
    for (int q = 0; q < rule.count && face == WHOLE_CELL; q++)
        add_point(mesh, &simplex, rule.points[q].at, points);
}

double sampling_value(const struct field *field, const struct probe_points *points)
{
    double value = field_at(field, points->world[0]);
    for (int i = 1; i < points->count && field->formula; i++)
        if (field_at(field, points->world[i]) != value)
            return NAN;
    return value;
}

int sampling_tensor_formulas(const struct tensor *tensor,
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

/* The model keeps only the value at the centroid, so the formula is known by giving that value. */
const struct field *sampling_thickness_formula(const struct job *job, const struct model *model,
                                               int cell)
{
    const double *thickness = model->values[CELL_THICKNESS];
    if (!thickness || job->thickness.kind != PERMEABILITY_TENSORS)
        return NULL;
    for (int t = 0; t < job->thickness.count; t++) {
        const struct field *field = &job->thickness.tensors[t].entries[0][0];
        if (!field->formula)
            continue;
        double centroid[3], world[3];
        mesh_cell_centroid(model->mesh, cell, centroid);
        mesh_to_world(model->mesh, centroid, world);
        if (!job->thickness.regions || field_at(field, world) == thickness[cell])
            return field;
    }
    return NULL;
}
