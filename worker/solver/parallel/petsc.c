/* Starting and stopping PETSc and MPI. */
#include "parallel/petsc.h"

#include "base/json.h"
#include "base/memory.h"
#include "parallel/backoff.h"
#include "parallel/options.h"

#include <HYPRE_config.h>
#include <assert.h>
#include <ctype.h>

/* Like PETSc's own state, these belong to the process, and are set once before it starts. */
static struct {
    const struct petsc_options *given; /* NULL for none. */
    PetscOptions parsed;
} user;

void petsc_options_use(const struct petsc_options *options)
{
    assert(!PetscInitializeCalled);
    user.given = options;
}

bool petsc_options_address_solver(const char *text)
{
    for (const char *dash = strchr(text, '-'); dash; dash = strchr(dash + 1, '-')) {
        bool starts_word = dash == text || isspace((unsigned char)dash[-1]);
        if (starts_word && (strncmp(dash, "-ksp_", 5) == 0 || strncmp(dash, "-pc_", 4) == 0))
            return true;
    }
    return false;
}

/* With the user's options in force, they are the likely cause of an error. */
static PetscErrorCode blame_options(MPI_Comm comm, int line, const char *function, const char *file,
                                    PetscErrorCode code, PetscErrorType type, const char *message,
                                    void *context)
{
    (void)comm, (void)line, (void)file, (void)type, (void)context;
    if (code == PETSC_ERR_MEM)
        return code;
    struct error err;
    error_fill(&err, ERROR_INVALID, "", "PETSc failed in %s: %s. Check --petsc-options.", function,
               message);
    _Exit(user.given->report(user.given->context, &err));
}

static void start_petsc(void)
{
    /* A job's answer must not depend on the environment or on a stray .petscrc. */
    unsetenv("PETSC_OPTIONS");
    unsetenv("PETSC_OPTIONS_YAML");
    if (user.given) {
        setenv("PETSC_OPTIONS", user.given->text, true);
        PETSC_STDOUT = stderr; /* Standard output carries the progress events. */
        PETSC(PetscPushErrorHandler(blame_options, NULL));
    }
    backoff_enable();

    static char *words[] = {"porebound-solver", "-skip_petscrc", "-no_signal_handler", NULL};
    char **arguments = words;
    int count = COUNT_OF(words) - 1;
    PETSC(PetscInitialize(&count, &arguments, NULL, NULL));
    if (user.given) {
        PETSC_STDOUT = stderr;
        PETSC(PetscOptionsCreate(&user.parsed));
        PETSC(PetscOptionsInsertString(user.parsed, user.given->text));
    }
}

MPI_Comm petsc_communicator(struct comm comm)
{
    if (!PetscInitializeCalled)
        start_petsc();
    return comm.size > 1 ? PETSC_COMM_WORLD : PETSC_COMM_SELF;
}

void petsc_set_default(const char *name, const char *value)
{
    PetscBool is_given = PETSC_FALSE;
    if (user.parsed)
        PETSC(PetscOptionsHasName(user.parsed, NULL, name, &is_given));
    if (!is_given)
        PETSC(PetscOptionsSetValue(NULL, name, value));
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
    if (size == 1 && !user.given)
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
    if (!PetscInitializeCalled)
        return;
    if (user.parsed)
        PETSC(PetscOptionsDestroy(&user.parsed));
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
