/* One run of the solver: starts it, forwards its events, enforces its limits and ends its ranks.
 *
 * Any number of threads may each run a launch at once. No signal handler is installed. If the
 * calling process dies, even by SIGKILL, the ranks end too.
 */
#pragma once

#include "base/inputs.h"

enum launch_method {
    LAUNCH_AUTO,    /* srun in a Slurm allocation of several nodes, else LAUNCH_MPIEXEC. */
    LAUNCH_MPIEXEC, /* On this host: the launcher of mpi.json, or none for a single rank. */
    LAUNCH_SRUN     /* As a step of the Slurm allocation that this process is in. */
};

enum launch_outcome {
    LAUNCH_SUCCEEDED, /* The folder holds a complete result.json. */
    LAUNCH_FAILED,    /* The job's own failure, limits included. Another try would end alike. */
    LAUNCH_BROKEN,    /* The solver was killed or could not start. Another try may succeed. */
    LAUNCH_STOPPED    /* The caller asked for it. */
};

struct launch {
    const char *job_path;
    const json_t *job; /* What that file holds. The files that it names are never removed. */
    const char *output_folder; /* Must exist. An earlier run's outputs are removed from it. */
    struct inputs inputs;
    int ranks; /* More than there are cores works, slowly. */
    enum launch_method method;
    double time_limit;   /* Seconds, not counting any wait for a Slurm step; 0 for none. */
    double memory_limit; /* Bytes of peak resident memory over all ranks; 0 for none. */
    /* Bytes set aside for the run; 0 if unknown. Ranks are spread over nodes by it, and the solver
     * chooses a method that fits. */
    double expected_memory;
    const char *petsc_options; /* NULL for none. Only a user's own command line may give any. */

    /* The run stops when this becomes readable; it is never read. An eventfd, a signalfd or a
     * pipe serves. 0 for none. */
    int stop_descriptor;

    /* Called on the caller's thread with each "stage", "iteration" or "log" event, which it
     * borrows. Plain output arrives as {"event": "log", "message": line}. May be NULL. */
    void (*on_event)(void *context, json_t *event);
    void *context;

    /* A folder for temporary files, removed if the calling process dies. May be NULL. */
    const char *scratch_folder;
};

/* Returns once every rank has ended. *document, which the caller owns, is the result after
 * LAUNCH_SUCCEEDED. Otherwise it is {"code", "pointer", "detail", "errors": [...]}, and err holds
 * the same first error. */
enum launch_outcome launch_run(const struct launch *launch, json_t **document, struct error *err);

/* What LAUNCH_AUTO stands for here; any other method is returned as it is. */
enum launch_method launch_method_resolve(enum launch_method method);

/* The cores, and the bytes of memory, that launches by this method may use in all: the least that
 * the machine, the affinity mask, the control group and the Slurm allocation allow. */
int launch_cores(enum launch_method method);
double launch_memory(enum launch_method method);

/* The nodes that those are spread over, and the cores of the smallest. */
int launch_nodes(enum launch_method method);
int launch_cores_per_node(enum launch_method method);
