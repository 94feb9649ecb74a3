/* Whether a formula has one value throughout a cell or a face, as far as samples can tell.
 *
 * The samples are the solver's own quadrature points, and one very near each corner. A straight
 * jump that crosses a simplex parts its corners, and so cannot be missed. */
#pragma once

#include "accuracy/linear_problem.h"

enum { MAX_PROBE_POINTS = 64 };

struct probe_points {
    int count;
    double at[MAX_PROBE_POINTS][4];    /* Barycentric, in the cell. */
    double point[MAX_PROBE_POINTS][3]; /* Along the mesh's axes. */
    double world[MAX_PROBE_POINTS][3];
};

/* In the face opposite a corner of the cell, or in WHOLE_CELL. */
void sampling_points(const struct mesh *mesh, int cell, int face, struct probe_points *points);

/* The one value that a field has at all the points, or NAN. */
double sampling_value(const struct field *field, const struct probe_points *points);

/* Writes those of a tensor's fields that are formulas, and returns their number. */
enum { MAX_TENSOR_FIELDS = 12 };
int sampling_tensor_formulas(const struct tensor *tensor,
                             const struct field *formulas[MAX_TENSOR_FIELDS]);

/* The formula that gave a cell its thickness, or NULL. */
const struct field *sampling_thickness_formula(const struct job *job, const struct model *model,
                                               int cell);
