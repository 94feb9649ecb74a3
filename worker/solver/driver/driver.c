/* Make the model, solve it as the job asks, and write the files. */
#include "driver/driver.h"

#include "base/clock.h"
#include "base/json.h"
#include "base/memory.h"
#include "driver/adapt.h"
#include "driver/steady.h"
#include "driver/transient.h"
#include "meshing/msh_write.h"
#include "report/document.h"
#include "tracing/particles.h"

#include <sys/resource.h>

static int solve(struct run *run, struct report *report)
{
    if (job_is_transient(run->job))
        return transient_run(run, report);
    if (run->job->accuracy.estimate)
        return adapt_run(run, report);
    return steady_run(run, run->formulation, report, &run->findings);
}

/* Collective. */
static double peak_memory(struct comm comm)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return comm_sum_of(comm, 1024.0 * (double)usage.ru_maxrss);
}

static int write_fields(const struct run *run, const struct report *report, struct error *err)
{
    const struct mesh *mesh = run->model->mesh;
    char *mesh_path = memory_format("%s/mesh.msh", run->output_folder);
    char *fields_path = memory_format("%s/solution.vtu", run->output_folder);
    int status = run->job->mesh.kind == MESH_SHAPE ? msh_write(mesh_path, mesh, err) : 0;
    if (status == 0)
        status = vtu_write(fields_path, mesh, report->fields.arrays, report->fields.count, err);
    free(mesh_path);
    free(fields_path);
    return status;
}

/* On rank 0. result.json comes last: whoever sees it may rely on the other files. */
static int write_files(struct run *run, const struct report *report, double start,
                       struct findings *findings, struct error *err)
{
    if (write_fields(run, report, err) < 0 ||
        particles_write_paths(report, run->output_folder, err) < 0)
        return -1;
    run_charge(run, TIMING_OUTPUT);
    run->costs.seconds[TIMING_TOTAL] = clock_seconds() - start;

    char *path = memory_format("%s/result.json", run->output_folder);
    json_t *result = report_to_json(run->job, report, &run->costs, findings->warnings);
    int status = json_save(result, path, err);
    json_decref(result);
    free(path);
    return status;
}

void driver_run(struct run *run, struct findings *findings)
{
    double start = run->clock;
    run->clock = clock_seconds();
    struct report report = {0};
    int status = run_make_model(run);
    if (status == 0)
        status = solve(run, &report);
    findings_move(findings, &run->findings);

    if (status == 0) {
        struct error err;
        run->costs.ranks = run->comm.size;
        run->costs.peak_memory = peak_memory(run->comm);
        if (run->model && write_files(run, &report, start, findings, &err) < 0)
            findings_add(findings, &err);
    }
    report_clear(&report);
    run_clear(run);
}
