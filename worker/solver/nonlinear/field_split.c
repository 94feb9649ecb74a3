/* For the Jacobian [M B'; B C], with the Schur complement S = C - B M^-1 B',
 *
 *     P^-1 = [I  -M^-1 B'; 0  I] [M^-1  0; 0  S^-1] [I  0; -B M^-1  I],
 *
 * where ILU(0) stands for M^-1, and one BoomerAMG cycle on C - B diag(M)^-1 B' for S^-1 (Mapakshi,
 * Chang and Nakshatrala 2017).
 *
 * PETSc 3.18's reduced-space solver loses a field split whenever it drops rows from the system. So
 * the solver is given a shell, which splits each matrix that it gets afresh.
 */
#include "nonlinear/field_split.h"

#include "base/memory.h"
#include "parallel/petsc.h"

static const char OPTIONS[] =
    "-split_pc_type fieldsplit -split_pc_fieldsplit_type schur "
    "-split_pc_fieldsplit_schur_fact_type full -split_pc_fieldsplit_schur_precondition selfp "
    "-split_fieldsplit_u_ksp_type preonly -split_fieldsplit_u_pc_type bjacobi "
    "-split_fieldsplit_p_ksp_type preonly -split_fieldsplit_p_pc_type hypre";

/* The matrix's rows are those in `kept`, or all of the system's if that is NULL. */
static void set_field(const struct field_split *split, Mat matrix, const PetscInt kept[],
                      bool of_pressures)
{
    PetscInt first, last, count = 0, place;
    PETSC(MatGetOwnershipRange(matrix, &first, &last));
    PetscInt *rows = NEW(PetscInt, last - first);
    for (PetscInt row = first; row < last; row++) {
        PETSC(ISLocate(split->pressures, kept ? kept[row - first] : row, &place));
        if ((place >= 0) == of_pressures)
            rows[count++] = row;
    }
    IS field;
    PETSC(ISCreateGeneral(PetscObjectComm((PetscObject)matrix), count, rows, PETSC_COPY_VALUES,
                          &field));
    PETSC(PCFieldSplitSetIS(split->inner, of_pressures ? "p" : "u", field));
    PETSC(ISDestroy(&field));
    free(rows);
}

static PetscErrorCode set_up(PC shell)
{
    struct field_split *split;
    Mat matrix;
    PetscBool is_reduced;
    IS inactive = NULL;
    const PetscInt *kept = NULL;
    PETSC(PCShellGetContext(shell, &split));
    PETSC(PCGetOperators(shell, NULL, &matrix));
    PETSC(PetscObjectTypeCompare((PetscObject)split->snes, SNESVINEWTONRSLS, &is_reduced));
    if (is_reduced) {
        PETSC(SNESVIGetInactiveSet(split->snes, &inactive));
        PETSC(ISGetIndices(inactive, &kept));
    }
    field_split_clear(split);
    PETSC(PCCreate(PetscObjectComm((PetscObject)shell), &split->inner));
    PETSC(PCSetOptionsPrefix(split->inner, "split_"));
    PETSC(PCSetOperators(split->inner, matrix, matrix));
    PETSC(PCSetFromOptions(split->inner));
    set_field(split, matrix, kept, false);
    set_field(split, matrix, kept, true);
    if (is_reduced)
        PETSC(ISRestoreIndices(inactive, &kept));
    return PCSetUp(split->inner);
}

static PetscErrorCode apply(PC shell, Vec residual, Vec correction)
{
    struct field_split *split;
    PETSC(PCShellGetContext(shell, &split));
    return PCApply(split->inner, residual, correction);
}

void field_split_attach(struct field_split *split, SNES snes, IS pressures)
{
    KSP ksp;
    PC shell;
    *split = (struct field_split){.snes = snes, .pressures = pressures};
    PETSC(PetscOptionsInsertString(NULL, OPTIONS));
    PETSC(SNESGetKSP(snes, &ksp));
    PETSC(KSPGetPC(ksp, &shell));
    PETSC(PCSetType(shell, PCSHELL));
    PETSC(PCShellSetContext(shell, split));
    PETSC(PCShellSetSetUp(shell, set_up));
    PETSC(PCShellSetApply(shell, apply));
}

void field_split_clear(struct field_split *split)
{
    PETSC(PCDestroy(&split->inner));
}
