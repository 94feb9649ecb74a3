/* Vectors spread over the ranks.
 *
 * Each cell belongs to one rank, and a rank has an entry for every unknown of its cells. So an
 * unknown on the border between ranks has several entries: the owner's, and ghosts. A vector is
 * consistent when they are equal. Loops over cells give partial sums, which halo_add completes.
 */
#pragma once

#include "parallel/comm.h"

struct ghost {
    int local;        /* The entry on this rank. */
    int rank, remote; /* The owner, and its entry. */
};

struct ghosts {
    int count;
    struct ghost *list;
};

struct halo {
    struct comm comm;
    int size; /* Entries on this rank. */
    struct ghosts ghosts;
    struct _p_PetscSF *forest; /* NULL on one rank. */
};

/* Collective. The vector starts with `global_count` entries that every rank has and rank 0 owns.
 * Then come `block` entries for each of `count` nodes or faces, of which `ghosts` are not owned. */
struct halo *halo_create(struct comm comm, int global_count, int count, int block,
                         const struct ghosts *ghosts);

/* Collective. For the same vectors with each entry i moved to permutation[i]. */
struct halo *halo_reorder(const struct halo *halo, const int permutation[]);

/* Accepts NULL. */
void halo_destroy(struct halo *halo);

/* Collective. Each makes the vector consistent: with the sum of the ranks' entries, with the
 * greatest of them, or with the owner's. */
void halo_add(const struct halo *halo, double values[]);
void halo_max(const struct halo *halo, double values[]);
void halo_copy(const struct halo *halo, double values[]);

/* Zeroes the ghosts, so that a consistent vector becomes partial sums. */
void halo_disown(const struct halo *halo, double values[]);

/* This rank's share of the dot product of consistent vectors; and, collectively, all of it. */
double halo_dot_share(const struct halo *halo, const double a[], const double b[]);
double halo_dot(const struct halo *halo, const double a[], const double b[]);

/* Entries numbered from 0 over all ranks, owner by owner. */
struct numbering {
    int *of;          /* By entry; -1 for one that is left out. Release with free(). */
    int first, owned; /* This rank's range. */
    int total;
};

/* Collective. Numbers the entries that are `chosen`; all, for NULL. */
struct numbering halo_number(const struct halo *halo, const bool chosen[]);

/* An entry's index in this rank's range, or -1 if it is not there. */
static inline int numbering_place(const struct numbering *numbering, int entry)
{
    int index = numbering->of[entry] - numbering->first;
    return index >= 0 && index < numbering->owned ? index : -1;
}

/* Collective. Which entries other ranks have too. The caller frees the array. */
bool *halo_shared(const struct halo *halo);
