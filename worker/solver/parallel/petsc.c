/* Starting and stopping PETSc and MPI. */
#include "parallel/petsc.h"

#include "base/json.h"
#include "base/memory.h"

#include <HYPRE_config.h>

MPI_Comm petsc_communicator(struct comm comm)
{
    if (!PetscInitializeCalled) {
        /* A job's answer must not depend on the environment or on a stray .petscrc. */
        unsetenv("PETSC_OPTIONS");
        unsetenv("PETSC_OPTIONS_YAML");
        static char *words[] = {"porebound-solver", "-skip_petscrc", "-no_signal_handler", NULL};
        char **arguments = words;
        int count = COUNT_OF(words) - 1;
        PETSC(PetscInitialize(&count, &arguments, NULL, NULL));
    }
    return comm.size > 1 ? PETSC_COMM_WORLD : PETSC_COMM_SELF;
}

void petsc_fail(PetscErrorCode code, const char *call)
{
    fprintf(stderr, "PETSc failed with code %d in %s\n", code, call);
    if (code == PETSC_ERR_MEM)
        _Exit(EXIT_OUT_OF_MEMORY);
    abort();
}

int comm_initialize(struct comm *comm, int size, struct error *err)
{
    *comm = COMM_SELF;
    if (size == 1)
        return 0;
    petsc_communicator(*comm);
    MPI_Comm_rank(PETSC_COMM_WORLD, &comm->rank);
    MPI_Comm_size(PETSC_COMM_WORLD, &comm->size);
    if (comm->size != size)
        return error_set(err, ERROR_INTERNAL, "",
                         "The solver was meant to run on %d ranks but finds %d. The launcher does "
                         "not belong to the MPI that it was built with; check mpi.json.",
                         size, comm->size);
    return 0;
}

void comm_finalize(void)
{
    if (PetscInitializeCalled)
        PETSC(PetscFinalize());
}

json_t *comm_versions(void)
{
    char mpi[MPI_MAX_LIBRARY_VERSION_STRING], petsc[32];
    int length;
    MPI_Get_library_version(mpi, &length);
    mpi[strcspn(mpi, "\n")] = '\0';
    snprintf(petsc, sizeof petsc, "%d.%d.%d", PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR,
             PETSC_VERSION_SUBMINOR);
    return json_pack("{ssssso}", "petsc", petsc, "hypre", HYPRE_RELEASE_VERSION, "mpi",
                     json_text(mpi));
}
