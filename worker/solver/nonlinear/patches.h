/* Solving the variational inequality on small patches, between the steps of Newton's method. */
#pragma once

#include "discretization/discretization.h"

struct patches;

/* Collective. It borrows the scheme. NULL if its problem has no use for patches. */
struct patches *patches_create(const struct discretization *discretization,
                               const struct scheme *scheme);

/* Accepts NULL. */
void patches_destroy(struct patches *patches);

/* Remembers the scheme's active set. */
void patches_note_active_set(struct patches *patches);

/* Collective. For the x last evaluated, and its residual: solves the patches around the places
 * where the active set differs from the one noted. Returns whether x has changed on any rank. */
bool patches_relax(struct patches *patches, double x[], const double residual[]);
