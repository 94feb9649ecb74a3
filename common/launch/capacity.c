/* How many cores and how much memory this process may use. */
#include "launch/launch.h"

#include "base/memory.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* INFINITY unless the text starts with a positive number; "max" and -1 mean no limit. */
static double parse_limit(const char *text)
{
    double value = text ? strtod(text, NULL) : 0;
    return value > 0 ? value : INFINITY;
}

static double read_limit(const char *folder, const char *name, int field)
{
    char *path = memory_format("%s/%s", folder, name), text[64] = "";
    FILE *stream = fopen(path, "re");
    free(path);
    if (!stream)
        return INFINITY;
    const char *line = fgets(text, sizeof text, stream);
    fclose(stream);
    return parse_limit(field == 0 ? line : strchr(text, ' '));
}

/* Each of these tries the files of both versions of control groups. */
static double cgroup_cores(const char *folder)
{
    double quota = read_limit(folder, "cpu.max", 0);
    if (isfinite(quota))
        return quota / read_limit(folder, "cpu.max", 1);
    quota = read_limit(folder, "cpu.cfs_quota_us", 0);
    return isfinite(quota) ? quota / read_limit(folder, "cpu.cfs_period_us", 0) : quota;
}

static double cgroup_memory(const char *folder)
{
    return fmin(read_limit(folder, "memory.max", 0),
                read_limit(folder, "memory.limit_in_bytes", 0));
}

/* The least limit over this process's control groups and their ancestors. */
static double smallest_cgroup_limit(double (*limit_of)(const char *folder))
{
    static const char root[] = "/sys/fs/cgroup";
    double smallest = INFINITY;
    FILE *stream = fopen("/proc/self/cgroup", "re");
    if (!stream)
        return smallest;
    for (char line[1024]; fgets(line, sizeof line, stream);) {
        char *path = line;
        strsep(&path, ":");
        const char *controllers = strsep(&path, ":");
        if (!path)
            continue;
        char *folder =
            memory_format("%s/%s%.*s", root, controllers, (int)strcspn(path, "\n"), path);
        for (; strlen(folder) >= sizeof root; *strrchr(folder, '/') = '\0')
            smallest = fmin(smallest, limit_of(folder));
        free(folder);
    }
    fclose(stream);
    return smallest;
}

static double allocated_nodes(void)
{
    double nodes = parse_limit(getenv("SLURM_JOB_NUM_NODES"));
    return isfinite(nodes) ? nodes : 1;
}

struct allocated_cores {
    double total, on_smallest_node;
};

/* SLURM_JOB_CPUS_PER_NODE is a list such as "72(x2),36". */
static struct allocated_cores allocated_cores(void)
{
    struct allocated_cores allocated = {.total = 0, .on_smallest_node = INFINITY};
    for (char *text = getenv("SLURM_JOB_CPUS_PER_NODE"); text; text = strchr(text, ',')) {
        double cores = strtod(text + (*text == ','), &text);
        double nodes = strncmp(text, "(x", 2) == 0 ? strtod(text + 2, NULL) : 1;
        allocated.total += cores * nodes;
        allocated.on_smallest_node = fmin(allocated.on_smallest_node, cores);
    }
    return allocated;
}

enum launch_method launch_method_resolve(enum launch_method method)
{
    if (method != LAUNCH_AUTO)
        return method;
    return allocated_nodes() > 1 ? LAUNCH_SRUN : LAUNCH_MPIEXEC;
}

int launch_cores(enum launch_method method)
{
    if (launch_method_resolve(method) == LAUNCH_SRUN && allocated_cores().total > 0)
        return (int)fmin(allocated_cores().total, parse_limit(getenv("SLURM_NTASKS")));
    cpu_set_t allowed;
    double cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                       ? CPU_COUNT(&allowed)
                       : sysconf(_SC_NPROCESSORS_ONLN);
    cores = fmin(cores, parse_limit(getenv("SLURM_CPUS_ON_NODE")));
    return (int)fmax(1, fmin(cores, smallest_cgroup_limit(cgroup_cores)));
}

/* A node whose RealMemory is not configured has 1 MB in Slurm's books, which is no real limit. */
static double allocated_memory(void)
{
    double mebibytes =
        fmin(parse_limit(getenv("SLURM_MEM_PER_NODE")),
             parse_limit(getenv("SLURM_MEM_PER_CPU")) * parse_limit(getenv("SLURM_CPUS_ON_NODE")));
    return mebibytes > 1 ? mebibytes * 0x1p20 : INFINITY;
}

double launch_memory(enum launch_method method)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
    bytes = fmin(fmin(bytes, smallest_cgroup_limit(cgroup_memory)), allocated_memory());
    return bytes * launch_nodes(method);
}

int launch_nodes(enum launch_method method)
{
    return launch_method_resolve(method) == LAUNCH_SRUN ? (int)allocated_nodes() : 1;
}

int launch_cores_per_node(enum launch_method method)
{
    if (launch_nodes(method) > 1 && allocated_cores().total > 0)
        return (int)allocated_cores().on_smallest_node;
    return launch_cores(method);
}
