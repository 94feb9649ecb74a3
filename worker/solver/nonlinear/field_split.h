/* The paper's preconditioner: a full Schur field split, with ILU(0) on each rank's velocities and
 * one BoomerAMG cycle on `selfp`. */
#pragma once

#include <petscsnes.h>

struct field_split {
    SNES snes;
    IS pressures; /* This rank's rows of the whole system, sorted. */
    PC inner;
};

/* Collective. The split must outlive the solver, and then be cleared. */
void field_split_attach(struct field_split *split, SNES snes, IS pressures);
void field_split_clear(struct field_split *split);
