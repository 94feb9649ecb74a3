/* What the job's formulas do within one cell or face.
 *
 * These judge the whole simplex by formula_range.h, and not samples of it. They leave out only a
 * rim of a millionth of its size, so that a jump may lie on a face whose nodes were rounded. */
#pragma once

#include "accuracy/linear_problem.h"

/* The one value that a field has in the face opposite a corner of the cell, or in WHOLE_CELL. NAN
 * if it cannot be shown to have only one. */
double cell_formula_value(const struct field *field, const struct mesh *mesh, int cell, int face);

/* Whether it can be shown to be a linear function of position there. */
bool cell_formula_is_linear(const struct field *field, const struct mesh *mesh, int cell, int face);

/* Writes those of a tensor's fields that are formulas, and returns their number. */
enum { MAX_TENSOR_FIELDS = 12 };
int cell_formulas_of_tensor(const struct tensor *tensor,
                            const struct field *formulas[MAX_TENSOR_FIELDS]);

/* The formula that gave a cell its thickness, or NULL. */
const struct field *cell_formula_of_thickness(const struct job *job, const struct model *model,
                                              int cell);
