/* Chooses the launcher that belongs to the MPI that the solver was linked with. */
#include "launch/command.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"

#include <string.h>
#include <unistd.h>

static const char *const settings_always[] = {"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", NULL};

/* Defaults for a run on one host, where MPI need not look for network cards or start a daemon. */
static const char *const settings_local[] = {"UCX_TLS=self,sm",
                                             "HWLOC_PLUGINS_PATH=",
                                             "HWLOC_COMPONENTS=-x86,-linux:io",
                                             "OMPI_ALLOW_RUN_AS_ROOT=1",
                                             "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                                             "OMPI_MCA_pml=ob1",
                                             "OMPI_MCA_btl=self,vader",
                                             "OMPI_MCA_ess_singleton_isolated=1",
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

static void build_environment(struct string_list *list, bool local)
{
    add_all(list, settings_always);
    for (char **entry = environ; *entry; entry++)
        if (!starts_with_any(*entry, hidden_always) &&
            !(local && starts_with_any(*entry, hidden_local)))
            ADD(list, *entry);
    for (const char *const *setting = settings_local; local && *setting; setting++) {
        char *name = memory_format("%.*s", (int)strcspn(*setting, "="), *setting);
        if (!getenv(name))
            ADD(list, *setting);
        free(name);
    }
}

/* --exact and --mem=0 leave the rest of the allocation to other steps. */
static void add_srun(struct string_list *list, const json_t *mpi, int ranks)
{
    const char *text = getenv("SLURM_JOB_NUM_NODES");
    long nodes = text ? strtol(text, NULL, 10) : 1;
    ADD(list, "srun", "--quiet", "--exact", "--mem=0", "--cpus-per-task=1", "--kill-on-bad-exit=1",
        "--export=ALL", "--input=none", "--job-name=porebound-solver");
    add_owned(list, memory_format("--mpi=%s", json_get_text(mpi, "srun_mpi", "pmi2")));
    add_owned(list, memory_format("--nodes=1-%ld", nodes < ranks ? nodes : ranks));
    add_owned(list, memory_format("--ntasks=%d", ranks));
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

static int add_launcher(struct string_list *list, bool local, int ranks, struct error *err)
{
    char *path = file_installed("share/porebound/mpi.json");
    json_error_t fault;
    json_t *mpi = json_load_file(path, 0, &fault);
    free(path);
    if (!mpi)
        return error_set(err, ERROR_INTERNAL, "",
                         "Cannot tell which MPI the solver uses: %s. Install Porebound again.",
                         fault.text);
    (local ? add_mpiexec : add_srun)(list, mpi, ranks);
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
    if (command->has_launcher && add_launcher(list, local, launch->ranks, err) < 0)
        return -1;
    add_owned(list, file_installed("libexec/porebound/porebound-solver"));
    add_path(list, launch->job_path);
    add_path(list, launch->output_folder);
    ADD(list, "--ranks");
    add_owned(list, memory_format("%d", launch->ranks));
    ADD(list, launch->inputs.uploads_only ? "--uploads" : "--base");
    add_path(list, launch->inputs.folder ? launch->inputs.folder : ".");
    build_environment(&command->environment, local);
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
    *command = (struct command){0};
}
