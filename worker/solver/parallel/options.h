/* PETSc options from the command line. A job cannot name any. */
#pragma once

#include "base/findings.h"

struct petsc_options {
    const char *text; /* Such as "-ksp_monitor -log_view". */
    /* Called if PETSc fails, on each rank where it does. Returns the status with which the process
     * then ends. */
    int (*report)(void *context, const struct error *err);
    void *context;
};

/* Call it before comm_initialize. It borrows the options until comm_finalize. What PETSc prints
 * goes to standard error. */
void petsc_options_use(const struct petsc_options *options);

/* Whether the text has an option for the KSP or its preconditioner. */
bool petsc_options_address_solver(const char *text);
