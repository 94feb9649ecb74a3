/* From elements to a PETSc matrix, and BoomerAMG on it. */
#include "linear/amg.h"

#include "base/memory.h"
#include "linear/pattern.h"
#include "parallel/petsc.h"
#include "parallel/vector.h"

#include <petscpc.h>

/* PETSc's defaults date from an old HYPRE, and make a hierarchy several times as heavy. */
static const char OPTIONS[] =
    "-amg_pc_type hypre -amg_pc_hypre_boomeramg_coarsen_type HMIS "
    "-amg_pc_hypre_boomeramg_interp_type ext+i -amg_pc_hypre_boomeramg_P_max 4 "
    "-amg_pc_hypre_boomeramg_relax_type_down l1-Gauss-Seidel "
    "-amg_pc_hypre_boomeramg_relax_type_up backward-l1-Gauss-Seidel -amg_pc_hypre_boomeramg_no_CF "
    "-amg_pc_hypre_boomeramg_strong_threshold 0.5 -amg_pc_hypre_boomeramg_agg_nl 1";

struct amg {
    const struct elements *elements;
    struct pattern pattern;
    struct numbering numbering;
    Mat matrix;
    PC cycle;
    Vec rhs, solution;
};

/* The sum of a row's lengths on all ranks is room enough on either side of the diagonal block. */
static void create_matrix(struct amg *amg)
{
    int owned = amg->numbering.owned, total = amg->numbering.total;
    const struct halo *halo = amg->elements->halo;
    double *lengths = NEW(double, halo->size);
    for (int u = 0; u < halo->size; u++)
        lengths[u] = amg->pattern.start[u + 1] - amg->pattern.start[u];
    halo_add(halo, lengths);
    PetscInt *inside = NEW(PetscInt, owned), *outside = NEW(PetscInt, owned);
    for (int u = 0; u < halo->size; u++)
        if (numbering_place(&amg->numbering, u) >= 0) {
            inside[numbering_place(&amg->numbering, u)] = (PetscInt)min(lengths[u], owned);
            outside[numbering_place(&amg->numbering, u)] = (PetscInt)min(lengths[u], total - owned);
        }
    PETSC(MatCreateAIJ(petsc_communicator(halo->comm), owned, owned, total, total, 0, inside, 0,
                       outside, &amg->matrix));
    PETSC(MatSetOption(amg->matrix, MAT_USE_INODES, PETSC_FALSE));
    PETSC(MatCreateVecs(amg->matrix, &amg->solution, &amg->rhs));
    free(lengths);
    free(inside);
    free(outside);
}

struct amg *amg_create(const struct elements *elements)
{
    const struct halo *halo = elements->halo;
    struct amg *amg = NEW(struct amg, 1);
    amg->elements = elements;
    amg->pattern =
        pattern_create(halo->size, elements->count, elements->start, 0, elements->unknowns);
    amg->numbering = halo_number(halo, NULL);
    create_matrix(amg);
    PETSC(PetscOptionsInsertString(NULL, OPTIONS));
    PETSC(PCCreate(petsc_communicator(halo->comm), &amg->cycle));
    PETSC(PCSetOptionsPrefix(amg->cycle, "amg_"));
    PETSC(PCSetOperators(amg->cycle, amg->matrix, amg->matrix));
    PETSC(PCSetFromOptions(amg->cycle));
    return amg;
}

void amg_destroy(struct amg *amg)
{
    if (!amg)
        return;
    PETSC(PCDestroy(&amg->cycle));
    PETSC(MatDestroy(&amg->matrix));
    PETSC(VecDestroy(&amg->rhs));
    PETSC(VecDestroy(&amg->solution));
    pattern_clear(&amg->pattern);
    free(amg->numbering.of);
    free(amg);
}

/* This rank's share of the matrix. An unknown in no element gets a row of the identity. */
static double *sum_elements(const struct amg *amg)
{
    const struct elements *elements = amg->elements;
    int size = elements->halo->size;
    double *sums = NEW(double, amg->pattern.start[size]), *diagonal = NEW(double, size);
    for (int e = 0; e < elements->count; e++) {
        const int *unknowns = elements->unknowns + elements->start[e];
        int count = elements->start[e + 1] - elements->start[e];
        double values[MAX_ELEMENT_SIZE * MAX_ELEMENT_SIZE];
        elements->matrix(elements->context, e, values);
        for (int i = 0; i < count; i++)
            for (int j = 0; j < count && unknowns[i] >= 0; j++)
                if (unknowns[j] >= 0)
                    sums[pattern_find(&amg->pattern, unknowns[i], unknowns[j])] +=
                        values[i * count + j];
    }
    for (int u = 0; u < size; u++)
        diagonal[u] = sums[pattern_find(&amg->pattern, u, u)];
    halo_add(elements->halo, diagonal);
    for (int u = 0; u < size; u++)
        sums[pattern_find(&amg->pattern, u, u)] += diagonal[u] == 0;
    free(diagonal);
    return sums;
}

void amg_update(struct amg *amg)
{
    const struct pattern *pattern = &amg->pattern;
    int size = amg->elements->halo->size;
    double *sums = sum_elements(amg);
    PetscInt *columns = NEW(PetscInt, size);
    PETSC(MatZeroEntries(amg->matrix));
    for (int u = 0; u < size; u++) {
        int length = pattern->start[u + 1] - pattern->start[u];
        for (int k = 0; k < length; k++)
            columns[k] = amg->numbering.of[pattern->columns[pattern->start[u] + k]];
        PETSC(MatSetValues(amg->matrix, 1, &amg->numbering.of[u], length, columns,
                           sums + pattern->start[u], ADD_VALUES));
    }
    free(columns);
    free(sums);
    PETSC(MatAssemblyBegin(amg->matrix, MAT_FINAL_ASSEMBLY));
    PETSC(MatAssemblyEnd(amg->matrix, MAT_FINAL_ASSEMBLY));
    PETSC(PCSetUp(amg->cycle));
}

void amg_cycle(struct amg *amg, const double rhs[], double solution[])
{
    const struct halo *halo = amg->elements->halo;
    double *entries;
    const double *result;
    PETSC(VecGetArrayWrite(amg->rhs, &entries));
    for (int u = 0; u < halo->size; u++)
        if (numbering_place(&amg->numbering, u) >= 0)
            entries[numbering_place(&amg->numbering, u)] = rhs[u];
    PETSC(VecRestoreArrayWrite(amg->rhs, &entries));
    PETSC(PCApply(amg->cycle, amg->rhs, amg->solution));
    PETSC(VecGetArrayRead(amg->solution, &result));
    for (int u = 0; u < halo->size; u++)
        if (numbering_place(&amg->numbering, u) >= 0)
            solution[u] = result[numbering_place(&amg->numbering, u)];
    PETSC(VecRestoreArrayRead(amg->solution, &result));
    halo_copy(halo, solution);
}
