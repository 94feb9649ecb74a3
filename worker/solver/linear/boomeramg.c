/* PETSc's defaults date from an old HYPRE, and make a hierarchy several times as heavy. These are
 * HYPRE's own present ones: HMIS coarsening, and extended+i interpolation of at most four entries a
 * row (De Sterck, Falgout, Nolting and Yang 2008, Numer. Linear Algebra Appl. 15); with l1
 * Gauss-Seidel forward and then backward, which keeps the cycle symmetric and convergent on any
 * number of ranks (Baker, Falgout, Kolev and Yang 2011, SIAM J. Sci. Comput. 33). */
#include "linear/boomeramg.h"

#include "base/memory.h"
#include "parallel/petsc.h"

static const struct setting {
    const char *name;
    const char *value[2]; /* By enum boomeramg_use. */
} settings[] = {
    {"coarsen_type", {"HMIS", "HMIS"}},
    {"interp_type", {"ext+i", "ext+i"}},
    {"P_max", {"4", "4"}},
    {"relax_type_down", {"l1-Gauss-Seidel", "l1-Gauss-Seidel"}},
    {"relax_type_up", {"backward-l1-Gauss-Seidel", "backward-l1-Gauss-Seidel"}},
    {"no_CF", {"true", "true"}},
    {"strong_threshold", {"0.5", "0.25"}},
    {"agg_nl", {"1", "0"}},
};

void boomeramg_select(PC preconditioner, enum boomeramg_use use)
{
    const char *prefix;
    PETSC(PCSetType(preconditioner, PCHYPRE));
    PETSC(PCGetOptionsPrefix(preconditioner, &prefix));
    for (size_t s = 0; s < COUNT_OF(settings); s++) {
        char *name =
            memory_format("-%spc_hypre_boomeramg_%s", prefix ? prefix : "", settings[s].name);
        petsc_set_default(name, settings[s].value[use]);
        free(name);
    }
}
