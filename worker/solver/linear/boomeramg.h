/* The settings of HYPRE's BoomerAMG (Henson and Yang 2002, Appl. Numer. Math. 41). */
#pragma once

#include <petscpc.h>

enum boomeramg_use { BOOMERAMG_FOR_ELEMENTS, BOOMERAMG_FOR_TWO_POINT };

/* Makes BoomerAMG the preconditioner. The settings become defaults in PETSc's options, under the
 * preconditioner's prefix, and take effect at its next PCSetFromOptions or KSPSetFromOptions. */
void boomeramg_select(PC preconditioner, enum boomeramg_use use);
