/* The mixed equations in PETSc's terms, scaled so that the velocity block and the Schur complement
 * have unit diagonals. In SI units PETSc's solvers stop early and report success. Collective. */
#pragma once

#include "discretization/mixed.h"
#include "parallel/petsc.h"

#include <petscsnes.h>

struct scaled {
    struct mixed *mixed;
    struct numbering numbering;
    double *unit; /* An unknown is `size` times this times PETSc's. */
    double size;
    double *x, *rows; /* Unscaled, from the last residual. */
    Vec state, residual, lower, upper;
    Mat jacobian, preconditioner; /* The same matrix, unless there are Neumann components. */
    IS pressures;
};

/* It borrows the equations. */
struct scaled *scaled_create(struct mixed *mixed);
void scaled_destroy(struct scaled *self);

/* Puts the state at rest. */
void scaled_start(struct scaled *self);

/* Fills x and rows from one of PETSc's vectors. Returns false unless the viscosity is positive. */
bool scaled_evaluate(struct scaled *scaled, Vec state);

/* Gives a solver its function and its Jacobian. */
void scaled_attach(struct scaled *self, SNES snes);
