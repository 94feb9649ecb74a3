/* Neighbour exchange, through a PETSc star forest from ghosts to their owners. */
#include "parallel/halo.h"

#include "base/memory.h"
#include "parallel/petsc.h"
#include "parallel/vector.h"

#include <assert.h>
#include <petscsf.h>

static void create_star_forest(struct halo *halo)
{
    int count = halo->ghosts.count;
    PetscInt *leaves = NEW(PetscInt, count);
    PetscSFNode *roots = NEW(PetscSFNode, count);
    for (int g = 0; g < count; g++) {
        const struct ghost *ghost = &halo->ghosts.list[g];
        leaves[g] = ghost->local;
        roots[g] = (PetscSFNode){.rank = ghost->rank, .index = ghost->remote};
    }
    PETSC(PetscSFCreate(petsc_communicator(halo->comm), &halo->forest));
    PETSC(PetscSFSetGraph(halo->forest, halo->size, count, leaves, PETSC_COPY_VALUES, roots,
                          PETSC_COPY_VALUES));
    PETSC(PetscSFSetUp(halo->forest));
    free(leaves);
    free(roots);
}

struct halo *halo_create(struct comm comm, int global_count, int count, int block,
                         const struct ghosts *ghosts)
{
    struct ghost *list = NEW(struct ghost, global_count + ghosts->count * block);
    int length = 0;
    if (comm.rank > 0)
        for (int i = 0; i < global_count; i++)
            list[length++] = (struct ghost){.local = i, .rank = 0, .remote = i};
    for (int g = 0; g < ghosts->count; g++) {
        struct ghost ghost = ghosts->list[g];
        assert(ghost.local >= 0 && ghost.local < count);
        assert(ghost.rank >= 0 && ghost.rank < comm.size && ghost.rank != comm.rank);
        for (int k = 0; k < block; k++)
            list[length++] = (struct ghost){.local = global_count + ghost.local * block + k,
                                            .rank = ghost.rank,
                                            .remote = global_count + ghost.remote * block + k};
    }

    struct halo *halo = NEW(struct halo, 1);
    *halo =
        (struct halo){.comm = comm, .size = global_count + count * block, .ghosts = {length, list}};
    if (comm.size > 1)
        create_star_forest(halo);
    return halo;
}

struct halo *halo_reorder(const struct halo *halo, const int permutation[])
{
    struct ghosts ghosts = {halo->ghosts.count, NEW(struct ghost, halo->ghosts.count)};
    double *remote = NEW(double, halo->size);
    for (int i = 0; i < halo->size && halo->forest; i++)
        remote[i] = permutation[i];
    halo_copy(halo, remote);
    for (int g = 0; g < ghosts.count; g++) {
        struct ghost old = halo->ghosts.list[g];
        ghosts.list[g] = (struct ghost){permutation[old.local], old.rank, (int)remote[old.local]};
    }
    struct halo *reordered = halo_create(halo->comm, 0, halo->size, 1, &ghosts);
    free(ghosts.list);
    free(remote);
    return reordered;
}

void halo_destroy(struct halo *halo)
{
    if (!halo)
        return;
    if (halo->forest)
        PETSC(PetscSFDestroy(&halo->forest));
    free(halo->ghosts.list);
    free(halo);
}

void halo_copy(const struct halo *halo, double values[])
{
    if (!halo->forest)
        return;
    PETSC(PetscSFBcastBegin(halo->forest, MPI_DOUBLE, values, values, MPI_REPLACE));
    PETSC(PetscSFBcastEnd(halo->forest, MPI_DOUBLE, values, values, MPI_REPLACE));
}

/* Going through the owner gives every rank the same rounding, and so the same decisions. */
static void combine(const struct halo *halo, double values[], MPI_Op operation)
{
    if (!halo->forest)
        return;
    PETSC(PetscSFReduceBegin(halo->forest, MPI_DOUBLE, values, values, operation));
    PETSC(PetscSFReduceEnd(halo->forest, MPI_DOUBLE, values, values, operation));
    halo_copy(halo, values);
}

void halo_add(const struct halo *halo, double values[])
{
    combine(halo, values, MPI_SUM);
}

void halo_max(const struct halo *halo, double values[])
{
    combine(halo, values, MPI_MAX);
}

void halo_disown(const struct halo *halo, double values[])
{
    for (int g = 0; g < halo->ghosts.count; g++)
        values[halo->ghosts.list[g].local] = 0;
}

double halo_dot_share(const struct halo *halo, const double a[], const double b[])
{
    double sum = vector_dot(halo->size, a, b);
    for (int g = 0; g < halo->ghosts.count; g++)
        sum -= a[halo->ghosts.list[g].local] * b[halo->ghosts.list[g].local];
    return sum;
}

double halo_dot(const struct halo *halo, const double a[], const double b[])
{
    return comm_sum_of(halo->comm, halo_dot_share(halo, a, b));
}

struct numbering halo_number(const struct halo *halo, const bool chosen[])
{
    double *marks = NEW(double, halo->size);
    for (int i = 0; i < halo->size; i++)
        marks[i] = !chosen || chosen[i];
    halo_disown(halo, marks);

    struct numbering numbering = {.of = NEW(int, halo->size)};
    for (int i = 0; i < halo->size; i++)
        numbering.owned += marks[i] > 0;
    numbering.total = (int)comm_sum_of(halo->comm, numbering.owned);
    numbering.first = comm_prefix_sum(halo->comm, numbering.owned);

    /* The owners' numbers reach their ghosts as doubles, which hold any int exactly. */
    double *numbers = marks;
    int next = numbering.first;
    for (int i = 0; i < halo->size; i++)
        numbers[i] = marks[i] > 0 ? next++ : -1;
    halo_copy(halo, numbers);
    for (int i = 0; i < halo->size; i++)
        numbering.of[i] = (int)numbers[i];
    free(numbers);
    return numbering;
}

bool *halo_shared(const struct halo *halo)
{
    bool *shared = NEW(bool, halo->size);
    if (!halo->forest)
        return shared;
    double *ghosted = NEW(double, halo->size);
    for (int g = 0; g < halo->ghosts.count; g++)
        ghosted[halo->ghosts.list[g].local] = 1;
    halo_max(halo, ghosted);
    for (int i = 0; i < halo->size; i++)
        shared[i] = ghosted[i] > 0;
    free(ghosted);
    return shared;
}
