/* PETSc, started when it is first needed. */
#pragma once

#include "parallel/comm.h"

#include <petscsys.h>

/* Starts PETSc if it is not running, and returns the MPI communicator of these ranks. */
MPI_Comm petsc_communicator(struct comm comm);

/* Sets an option in PETSc's database, unless the user gave it on the command line. */
void petsc_set_default(const char *name, const char *value);

/* An error from PETSc ends the process. Unless the user gave options (parallel/options.h), it is a
 * lack of memory or a bug. */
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
