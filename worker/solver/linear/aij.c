/* Building PETSc's compressed-row (AIJ) matrices. */
#include "linear/aij.h"

#include "base/memory.h"
#include "parallel/petsc.h"
#include "parallel/vector.h"

struct aij_layout aij_layout_create(const struct halo *halo)
{
    struct aij_layout layout = {.halo = halo, .numbering = halo_number(halo, NULL)};
    PETSC(VecCreate(petsc_communicator(halo->comm), &layout.rhs));
    PETSC(VecSetSizes(layout.rhs, layout.numbering.owned, layout.numbering.total));
    PETSC(VecSetType(layout.rhs, VECSTANDARD));
    PETSC(VecDuplicate(layout.rhs, &layout.solution));
    return layout;
}

void aij_layout_clear(struct aij_layout *layout)
{
    PETSC(VecDestroy(&layout->rhs));
    PETSC(VecDestroy(&layout->solution));
    free(layout->numbering.of);
}

static void fill_empty_rows(const struct halo *halo, const struct csr_matrix *share)
{
    double *diagonal = NEW(double, halo->size);
    for (int u = 0; u < halo->size; u++)
        diagonal[u] = *csr_entry(share, u, u);
    halo_add(halo, diagonal);
    for (int u = 0; u < halo->size; u++)
        if (diagonal[u] == 0)
            *csr_entry(share, u, u) = 1;
    free(diagonal);
}

static PetscErrorCode free_share(void *share)
{
    csr_clear(share);
    free(share);
    return 0;
}

/* On one rank the share is the matrix, so PETSc uses its arrays, and frees them when done. */
static Mat wrap_share(int size, struct csr_matrix share)
{
    Mat matrix;
    PETSC(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, size, size, share.pattern.start,
                                    share.pattern.columns, share.values, &matrix));
    PetscContainer owner;
    PETSC(PetscContainerCreate(PETSC_COMM_SELF, &owner));
    PETSC(PetscContainerSetPointer(owner, memory_copy(&share, 1, sizeof share)));
    PETSC(PetscContainerSetUserDestroy(owner, free_share));
    PETSC(PetscObjectCompose((PetscObject)matrix, "arrays", (PetscObject)owner));
    PETSC(PetscContainerDestroy(&owner));
    return matrix;
}

/* A row that only this rank has is counted exactly. For a shared one, the sum of its lengths on all
 * ranks is room enough on either side of the diagonal block. */
static Mat preallocate(const struct aij_layout *layout, const struct pattern *pattern)
{
    const struct halo *halo = layout->halo;
    const struct numbering *numbering = &layout->numbering;
    double *lengths = NEW(double, halo->size);
    for (int u = 0; u < halo->size; u++)
        lengths[u] = pattern->start[u + 1] - pattern->start[u];
    halo_add(halo, lengths);

    PetscInt *inside = NEW(PetscInt, numbering->owned);
    PetscInt *outside = NEW(PetscInt, numbering->owned);
    for (int u = 0; u < halo->size; u++) {
        int row = numbering_place(numbering, u);
        if (row < 0)
            continue;
        int known_inside = 0;
        for (int at = pattern->start[u]; at < pattern->start[u + 1]; at++)
            known_inside += numbering_place(numbering, pattern->columns[at]) >= 0;
        inside[row] = (PetscInt)min(lengths[u], numbering->owned);
        outside[row] =
            (PetscInt)min(lengths[u] - known_inside, numbering->total - numbering->owned);
    }

    Mat matrix;
    PETSC(MatCreateAIJ(petsc_communicator(halo->comm), numbering->owned, numbering->owned,
                       numbering->total, numbering->total, 0, inside, 0, outside, &matrix));
    free(lengths);
    free(inside);
    free(outside);
    return matrix;
}

static Mat sum_shares(const struct aij_layout *layout, struct csr_matrix share)
{
    const int *number = layout->numbering.of;
    Mat matrix = preallocate(layout, &share.pattern);
    PETSC(MatSetOption(matrix, MAT_USE_INODES, PETSC_FALSE));
    PetscInt *columns = NEW(PetscInt, layout->halo->size);
    for (int u = 0; u < layout->halo->size; u++) {
        int first = share.pattern.start[u];
        int length = share.pattern.start[u + 1] - first;
        for (int k = 0; k < length; k++)
            columns[k] = number[share.pattern.columns[first + k]];
        PETSC(
            MatSetValues(matrix, 1, &number[u], length, columns, share.values + first, ADD_VALUES));
    }
    free(columns);
    csr_clear(&share);
    PETSC(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    PETSC(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    return matrix;
}

Mat aij_create_matrix(const struct aij_layout *layout, struct csr_matrix share)
{
    fill_empty_rows(layout->halo, &share);
    if (layout->halo->comm.size == 1)
        return wrap_share(layout->halo->size, share);
    return sum_shares(layout, share);
}

void aij_to_vec(const struct aij_layout *layout, const double values[], Vec vector)
{
    double *entries;
    PETSC(VecGetArrayWrite(vector, &entries));
    for (int u = 0; u < layout->halo->size; u++) {
        int row = numbering_place(&layout->numbering, u);
        if (row >= 0)
            entries[row] = values[u];
    }
    PETSC(VecRestoreArrayWrite(vector, &entries));
}

void aij_from_vec(const struct aij_layout *layout, Vec vector, double values[])
{
    const double *entries;
    PETSC(VecGetArrayRead(vector, &entries));
    for (int u = 0; u < layout->halo->size; u++) {
        int row = numbering_place(&layout->numbering, u);
        if (row >= 0)
            values[u] = entries[row];
    }
    PETSC(VecRestoreArrayRead(vector, &entries));
    halo_copy(layout->halo, values);
}
