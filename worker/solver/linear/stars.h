/* A two-point matrix as elements, the form that the direct solver takes.
 *
 * A cell's element is a star: the cell, and the far ends of the pairs that belong to it. A pair of
 * own cells belongs to the earlier one, so each separator of the dissection is one cell thick.
 */
#pragma once

#include "linear/cholesky.h"
#include "linear/two_point.h"

struct stars;

/* Collective. It borrows the matrix, and does not yet look at its values. */
struct stars *stars_create(const struct two_point_matrix *matrix);

/* Accepts NULL. */
void stars_destroy(struct stars *stars);

const struct elements *stars_elements(const struct stars *stars);

/* Collective. Takes up the matrix's present values, and returns which elements that changed. */
const bool *stars_update(struct stars *stars);

/* Collective. Solves with a factor of the elements. The vectors are consistent, and may be the
 * same array. */
void stars_solve(const struct stars *stars, struct cholesky *factor, const double rhs[],
                 double solution[]);
