/* Reductions and messages between ranks. */
#include "parallel/comm.h"

#include "base/memory.h"

#include <mpi.h>
#include <string.h>

int comm_ranks_on_host(struct comm comm)
{
    if (comm.size == 1)
        return 1;
    MPI_Comm host;
    int count;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_size(host, &count);
    MPI_Comm_free(&host);
    return count;
}

static void reduce(struct comm comm, double values[], size_t count, MPI_Op operation)
{
    if (comm.size > 1)
        MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, operation, MPI_COMM_WORLD);
}

void comm_sum(struct comm comm, double values[], size_t count)
{
    reduce(comm, values, count, MPI_SUM);
}

void comm_max(struct comm comm, double values[], size_t count)
{
    reduce(comm, values, count, MPI_MAX);
}

void comm_min(struct comm comm, double values[], size_t count)
{
    reduce(comm, values, count, MPI_MIN);
}

double comm_sum_of(struct comm comm, double value)
{
    comm_sum(comm, &value, 1);
    return value;
}

double comm_max_of(struct comm comm, double value)
{
    comm_max(comm, &value, 1);
    return value;
}

int comm_prefix_sum(struct comm comm, int count)
{
    int through = count;
    if (comm.size > 1)
        MPI_Scan(&count, &through, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    return through - count;
}

void comm_broadcast(struct comm comm, int root, void *block, size_t bytes)
{
    if (comm.size > 1)
        MPI_Bcast(block, (int)bytes, MPI_BYTE, root, MPI_COMM_WORLD);
}

int comm_agree(struct comm comm, int status, struct error *err)
{
    double first = status < 0 ? comm.rank : comm.size;
    comm_min(comm, &first, 1);
    if (first == comm.size)
        return 0;
    comm_broadcast(comm, (int)first, err, sizeof *err);
    return -1;
}

/* Counting items rather than bytes keeps a large message within MPI's int. */
static MPI_Datatype item_type(size_t item_size)
{
    MPI_Datatype type;
    MPI_Type_contiguous((int)item_size, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    return type;
}

enum { TAG_BLOCK = 1, TAG_NULL };

void comm_send(int rank, const void *block, size_t count, size_t item_size)
{
    MPI_Datatype type = item_type(item_size);
    MPI_Send(block, block ? (int)count : 0, type, rank, block ? TAG_BLOCK : TAG_NULL,
             MPI_COMM_WORLD);
    MPI_Type_free(&type);
}

void *comm_receive(int rank, size_t item_size, int *count)
{
    MPI_Datatype type = item_type(item_size);
    MPI_Status status;
    MPI_Probe(rank, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, type, count);
    void *block = status.MPI_TAG == TAG_BLOCK ? memory_new(*count, item_size) : NULL;
    MPI_Recv(block, *count, type, rank, status.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Type_free(&type);
    return block;
}

static void scatter_items(const char *items, const int ids[], int count, size_t item_size,
                          char *whole)
{
    for (int i = 0; i < count; i++)
        memcpy(whole + ids[i] * item_size, items + i * item_size, item_size);
}

void comm_gather(struct comm comm, const void *items, const int ids[], int count, size_t item_size,
                 void *whole)
{
    if (comm.rank > 0) {
        comm_send(0, ids, count, sizeof *ids);
        comm_send(0, items, count, item_size);
        return;
    }
    scatter_items(items, ids, count, item_size, whole);
    for (int rank = 1; rank < comm.size; rank++) {
        int *their_ids = comm_receive(rank, sizeof *ids, &count);
        void *theirs = comm_receive(rank, item_size, &count);
        if (their_ids && theirs)
            scatter_items(theirs, their_ids, count, item_size, whole);
        free(their_ids);
        free(theirs);
    }
}
