/* The ranks that solve one problem together. Every call here is collective unless it says not.
 *
 * A single rank never touches MPI, which saves a small job most of its run time.
 */
#pragma once

#include "base/findings.h"

#include <stddef.h>

struct comm {
    int rank, size;
};

/* For work that one rank does by itself. */
#define COMM_SELF ((struct comm){0, 1})

/* Joins all the processes that the launcher started. Fails unless there are `size` of them. */
int comm_initialize(struct comm *comm, int size, struct error *err);

/* Shuts down whatever was started. */
void comm_finalize(void);

/* How many of the ranks share this one's host, itself included. */
int comm_ranks_on_host(struct comm comm);

/* Each replaces the values by their sum or extreme over the ranks. */
void comm_sum(struct comm comm, double values[], size_t count);
void comm_max(struct comm comm, double values[], size_t count);
void comm_min(struct comm comm, double values[], size_t count);
double comm_sum_of(struct comm comm, double value);
double comm_max_of(struct comm comm, double value);

/* The sum of the counts of the ranks before this one. */
int comm_prefix_sum(struct comm comm, int count);

void comm_broadcast(struct comm comm, int root, void *block, size_t bytes);

/* Returns -1 on every rank if status is negative on any, and gives them the first such error. */
int comm_agree(struct comm comm, int status, struct error *err);

/* Between two ranks only. The receiver frees the block, which is NULL if NULL was sent. */
void comm_send(int rank, const void *block, size_t count, size_t item_size);
void *comm_receive(int rank, size_t item_size, int *count);

/* Puts item i of each rank's `items` at index ids[i] of `whole`, which only rank 0 need have. */
void comm_gather(struct comm comm, const void *items, const int ids[], int count, size_t item_size,
                 void *whole);

/* Not collective: {"petsc", "hypre", "mpi"}, owned by the caller. */
json_t *comm_versions(void);
