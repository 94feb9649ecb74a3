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

/* Whether a step of its formula may cross the cell. */
bool cell_formula_may_jump(const struct field *field, const struct mesh *mesh, int cell);

/* Whether a cell is left out of the model although its formula may not be 0 all over it. */
bool cell_formulas_cut_blanks(const struct model *model);

/* The formulas of a property that the job gives, cell by cell. Release `entries` with free(). */
struct cell_formulas {
    const struct permeability *given;
    int *entries; /* By cell, into given->tensors. NULL if there is no formula. */
};

struct cell_formulas cell_formulas_create(const struct permeability *given,
                                          const struct mesh *mesh);

/* Writes those of a cell's fields that are formulas, and returns their number. */
enum { MAX_TENSOR_FIELDS = 12 };
int cell_formulas_list(const struct cell_formulas *formulas, int cell,
                       const struct field *fields[MAX_TENSOR_FIELDS]);
