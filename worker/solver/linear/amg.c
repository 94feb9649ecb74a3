/* BoomerAMG as a PETSc preconditioner, with the options prefix "amg_". */
#include "linear/amg.h"

#include "base/memory.h"
#include "linear/aij.h"
#include "linear/boomeramg.h"
#include "parallel/petsc.h"

struct amg {
    const struct elements *elements;
    struct pattern pattern;
    struct aij_layout layout;
    PC cycle;
};

struct amg *amg_create(const struct elements *elements)
{
    struct amg *amg = NEW(struct amg, 1);
    amg->elements = elements;
    amg->pattern = elements_pattern(elements);
    amg->layout = aij_layout_create(elements->halo);
    return amg;
}

void amg_destroy(struct amg *amg)
{
    if (!amg)
        return;
    PETSC(PCDestroy(&amg->cycle));
    aij_layout_clear(&amg->layout);
    pattern_clear(&amg->pattern);
    free(amg);
}

void amg_update(struct amg *amg)
{
    PETSC(PCDestroy(&amg->cycle)); /* First, so that two hierarchies are never in memory. */
    Mat matrix = aij_create_matrix(&amg->layout, elements_assemble(amg->elements, &amg->pattern));
    PETSC(PCCreate(petsc_communicator(amg->layout.halo->comm), &amg->cycle));
    PETSC(PCSetOptionsPrefix(amg->cycle, "amg_"));
    PETSC(PCSetOperators(amg->cycle, matrix, matrix));
    PETSC(MatDestroy(&matrix));
    boomeramg_select(amg->cycle, BOOMERAMG_FOR_ELEMENTS);
    PETSC(PCSetFromOptions(amg->cycle));
    PETSC(PCSetUp(amg->cycle));
}

void amg_cycle(struct amg *amg, const double rhs[], double solution[])
{
    assert(amg->cycle);
    aij_to_vec(&amg->layout, rhs, amg->layout.rhs);
    PETSC(PCApply(amg->cycle, amg->layout.rhs, amg->layout.solution));
    aij_from_vec(&amg->layout, amg->layout.solution, solution);
}
