/* Chooses the launcher that belongs to the MPI that the solver was linked with. */
#include "launch/command.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static const char *const settings_always[] = {"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", NULL};

/* Defaults for a run on one host, where MPI need not look for network cards or start a daemon,
 * and where a waiting rank should leave its core to other work. */
static const char *const settings_local[] = {"UCX_TLS=self,sm",
                                             "HWLOC_PLUGINS_PATH=",
                                             "HWLOC_COMPONENTS=-x86,-linux:io",
                                             "OMPI_ALLOW_RUN_AS_ROOT=1",
                                             "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                                             "OMPI_MCA_pml=ob1",
                                             "OMPI_MCA_btl=self,vader",
                                             "OMPI_MCA_ess_singleton_isolated=1",
                                             "OMPI_MCA_mpi_yield_when_idle=1",
                                             NULL};

static const char *const hidden_always[] = {"OMP_NUM_THREADS=",
                                            "OPENBLAS_NUM_THREADS=",
                                            "POREBOUND_TOKEN=",
                                            "PMI_",
                                            "PMIX_",
                                            "SLURM_NTASKS_PER_NODE=",
                                            NULL};

/* With these in sight, mpiexec would spread the ranks over the hosts of a batch job. */
static const char *const hidden_local[] = {"SLURM_", "PBS_", "LSB_", "PE_HOSTFILE=", NULL};

static void add_owned(struct string_list *list, char *item)
{
    list->items = memory_reserve(list->items, &list->capacity, list->count + 2, sizeof(char *));
    list->items[list->count++] = item;
    list->items[list->count] = NULL;
}

static void add_all(struct string_list *list, const char *const *items)
{
    for (; *items; items++)
        add_owned(list, memory_copy_text(*items));
}

#define ADD(list, ...) add_all(list, (const char *const[]){__VA_ARGS__, NULL})

static bool starts_with_any(const char *text, const char *const *prefixes)
{
    for (; *prefixes; prefixes++)
        if (strncmp(text, *prefixes, strlen(*prefixes)) == 0)
            return true;
    return false;
}

/* Open MPI processes that start side by side race to make and remove one session folder in TMPDIR,
 * so each run has a TMPDIR of its own. Returns NULL if none can be made. */
static const char *choose_temporary_folder(struct command *command, const struct launch *launch)
{
    if (launch->scratch_folder)
        return launch->scratch_folder;
    const char *parent = getenv("TMPDIR");
    char *folder = memory_format("%s/porebound-run-XXXXXX", parent && *parent ? parent : "/tmp");
    command->temporary_folder = mkdtemp(folder);
    if (!command->temporary_folder)
        free(folder);
    return command->temporary_folder;
}

static void build_environment(struct string_list *list, bool local, const char *temporary_folder)
{
    add_all(list, settings_always);
    if (temporary_folder)
        add_owned(list, memory_format("TMPDIR=%s", temporary_folder));
    for (char **entry = environ; *entry; entry++)
        if (!starts_with_any(*entry, hidden_always) &&
            !(local && starts_with_any(*entry, hidden_local)) &&
            !(temporary_folder && strncmp(*entry, "TMPDIR=", strlen("TMPDIR=")) == 0))
            ADD(list, *entry);
    for (const char *const *setting = settings_local; local && *setting; setting++) {
        char *name = memory_format("%.*s", (int)strcspn(*setting, "="), *setting);
        if (!getenv(name))
            ADD(list, *setting);
        free(name);
    }
}

/* Slurm places a step by its cores. A rank that needs more than one core's share of a node's memory
 * takes more cores, so that the ranks which end up on one node also fit its memory. */
static int cores_per_rank(const struct launch *launch)
{
    int nodes = launch_nodes(LAUNCH_SRUN);
    int node_cores = launch_cores_per_node(LAUNCH_SRUN);
    double core_memory = launch_memory(LAUNCH_SRUN) / nodes / node_cores;
    double wanted = ceil(launch->expected_memory / launch->ranks / core_memory);
    int ranks_per_node = (launch->ranks + nodes - 1) / nodes;
    int available = node_cores / ranks_per_node;
    return (int)fmax(1, fmin(wanted, available));
}

/* On one node the steps overlap, and the kernel schedules their ranks. An exact step would take a
 * whole core even where the allocation counts hardware threads, and leave the next step waiting.
 * Several nodes need exact steps, or Slurm would put them all on the first. */
static void add_srun(struct string_list *list, const json_t *mpi, const struct launch *launch)
{
    int nodes = launch_nodes(LAUNCH_SRUN), ranks = launch->ranks;
    ADD(list, "srun", "--quiet", "--mem=0", "--kill-on-bad-exit=1", "--export=ALL", "--input=none",
        "--job-name=porebound-solver");
    add_owned(list, memory_format("--mpi=%s", json_get_text(mpi, "srun_mpi", "pmi2")));
    add_owned(list, memory_format("--nodes=1-%d", nodes < ranks ? nodes : ranks));
    add_owned(list, memory_format("--ntasks=%d", ranks));
    if (nodes == 1) {
        ADD(list, "--overlap", "--cpu-bind=none");
    } else {
        ADD(list, "--exact");
        add_owned(list, memory_format("--cpus-per-task=%d", cores_per_rank(launch)));
    }
}

/* Ranks are not bound to cores, since other jobs of the pool would be bound to the same ones. */
static void add_mpiexec(struct string_list *list, const json_t *mpi, int ranks)
{
    ADD(list, json_get_text(mpi, "launcher", ""));
    if (strcmp(json_get_text(mpi, "name", ""), "openmpi") == 0)
        ADD(list, "--quiet", "--oversubscribe", "--bind-to", "none");
    else
        ADD(list, "-launcher", "fork", "-hosts", "127.0.0.1");
    ADD(list, "-n");
    add_owned(list, memory_format("%d", ranks));
}

static int add_launcher(struct string_list *list, bool local, const struct launch *launch,
                        struct error *err)
{
    char *path = file_installed("share/porebound/mpi.json");
    json_error_t fault;
    json_t *mpi = json_load_file(path, 0, &fault);
    free(path);
    if (!mpi)
        return error_set(err, ERROR_INTERNAL, "",
                         "Cannot tell which MPI the solver uses: %s. Install Porebound again.",
                         fault.text);
    if (local)
        add_mpiexec(list, mpi, launch->ranks);
    else
        add_srun(list, mpi, launch);
    json_decref(mpi);
    return 0;
}

/* A path that the solver cannot take for an option. */
static void add_path(struct string_list *list, const char *path)
{
    add_owned(list, memory_format("%s%s", *path == '-' ? "./" : "", path));
}

int command_build(struct command *command, const struct launch *launch, struct error *err)
{
    bool local = launch_method_resolve(launch->method) == LAUNCH_MPIEXEC;
    *command = (struct command){.has_launcher = !local || launch->ranks > 1};
    struct string_list *list = &command->arguments;
    if (command->has_launcher && add_launcher(list, local, launch, err) < 0)
        return -1;
    add_owned(list, file_installed("libexec/porebound/porebound-solver"));
    add_path(list, launch->job_path);
    add_path(list, launch->output_folder);
    ADD(list, "--ranks");
    add_owned(list, memory_format("%d", launch->ranks));
    if (launch->expected_memory > 0)
        add_owned(list, memory_format("--reserved-memory=%.0f", launch->expected_memory));
    if (launch->petsc_options)
        add_owned(list, memory_format("--petsc-options=%s", launch->petsc_options));
    ADD(list, launch->inputs.uploads_only ? "--uploads" : "--base");
    add_path(list, launch->inputs.folder ? launch->inputs.folder : ".");
    const char *temporary_folder = local ? choose_temporary_folder(command, launch) : NULL;
    build_environment(&command->environment, local, temporary_folder);
    return 0;
}

static void clear_list(struct string_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
}

void command_clear(struct command *command)
{
    clear_list(&command->arguments);
    clear_list(&command->environment);
    free(command->temporary_folder);
    *command = (struct command){0};
}
