/* PETSc, started when it is first needed. */
#pragma once

#include "parallel/comm.h"

#include <petscsys.h>

/* Starts PETSc if it is not running, and returns the team's communicator. */
MPI_Comm petsc_communicator(struct comm comm);

/* An error from PETSc is a lack of memory or a bug, never bad input, so it ends the process. */
void petsc_fail(PetscErrorCode code, const char *call) __attribute__((noreturn));

static inline void petsc_check(PetscErrorCode code, const char *call)
{
    if (code)
        petsc_fail(code, call);
}

#define PETSC(call) petsc_check(call, #call)

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE) || \
    defined(PETSC_USE_64BIT_INDICES)
#error "Porebound needs a PETSc with real double-precision scalars and 32-bit indices."
#endif
