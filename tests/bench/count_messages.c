/* Counts a rank's messages through MPI's profiling interface, so that HYPRE's are counted as well
 * as PETSc's and ours. Load it with LD_PRELOAD. At the end each rank adds a line to the file that
 * MESSAGE_COUNTS names: its rank, the messages that it sent or received, its reductions, and its
 * peak memory in bytes. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

static long messages, reductions;

int MPI_Isend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request *request)
{
    messages++;
    return PMPI_Isend(buf, count, datatype, dest, tag, comm, request);
}

int MPI_Irecv(void *buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
              MPI_Request *request)
{
    messages++;
    return PMPI_Irecv(buf, count, datatype, source, tag, comm, request);
}

int MPI_Startall(int count, MPI_Request array_of_requests[])
{
    messages += count;
    return PMPI_Startall(count, array_of_requests);
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm)
{
    reductions++;
    return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Finalize(void)
{
    const char *path = getenv("MESSAGE_COUNTS");
    FILE *file = path ? fopen(path, "a") : NULL;
    if (file) {
        int rank;
        struct rusage usage;
        PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
        getrusage(RUSAGE_SELF, &usage);
        fprintf(file, "%d %ld %ld %ld\n", rank, messages, reductions, usage.ru_maxrss * 1024);
        fclose(file);
    }
    return PMPI_Finalize();
}
