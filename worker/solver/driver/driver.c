/* Mesh and solve; for an estimate, solve again the other way; for a target, remesh and repeat. */
#include "driver/driver.h"

#include "base/clock.h"
#include "base/json.h"
#include "base/memory.h"
#include "driver/estimate.h"
#include "driver/refine.h"
#include "meshing/mesher.h"
#include "meshing/msh_write.h"

#include <limits.h>

/* With this share of the budget spent, another mesh would gain too little. */
static const double SPENT = 0.8;

/* Only rank 0 has a mesher, a model and a history. */
struct course {
    const struct driver *driver;
    struct simulation *answer;
    struct findings findings; /* Of the latest mesh alone. */
    struct mesher *mesher;
    struct model *model;
    int cells; /* To ask of the mesher next. */
    json_t *timings, *history;
};

static bool any_rank(const struct course *course, bool condition)
{
    return comm_sum_of(course->driver->comm, condition) > 0;
}

static void add_time(struct course *course, const char *timing, double seconds)
{
    json_object_set_new(course->timings, timing,
                        json_real(json_get_number(course->timings, timing, 0) + seconds));
}

static struct model *mesh_shapes(struct course *course)
{
    const struct job *job = course->driver->job;
    struct error err;
    int most = job->accuracy.target > 0 ? job->accuracy.max_cells : INT_MAX;
    int cells = course->cells < most ? course->cells : most;
    struct mesh *mesh = mesher_mesh(course->mesher, cells, most, &err);
    if (!mesh) {
        findings_add(&course->findings, &err);
        return NULL;
    }
    if (json_array_size(course->history) == 0 && 3.0 * abs(mesh->cell_count - cells) > cells)
        findings_warn(&course->findings, "cell_count", "The mesh has %d cells, not about %d: %s.",
                      mesh->cell_count, cells,
                      mesh->cell_count > cells
                          ? "its shapes are too small or too slender for fewer"
                          : "cells at a well are kept ten radii wide; mesh a wide well as a hole");
    return model_on_mesh(job, mesh, course->driver->inputs, &course->findings);
}

static int make_model(struct course *course)
{
    const struct driver *driver = course->driver;
    progress_stage(driver->progress, "mesh");
    findings_clear(&course->findings);
    model_destroy(course->model);
    if (driver->comm.rank == 0)
        course->model = course->mesher ? mesh_shapes(course)
                                       : model_load(driver->job, driver->inputs, &course->findings);
    return any_rank(course, driver->comm.rank == 0 && !course->model) ? -1 : 0;
}

static int solve(struct course *course, enum formulation formulation, struct simulation *simulation,
                 struct findings *findings)
{
    const struct driver *driver = course->driver;
    simulation_clear(simulation);
    int status = simulation_run(driver->comm, driver->job, course->model, formulation,
                                driver->progress, simulation, findings);
    const char *timing;
    json_t *seconds;
    json_object_foreach (json_object_get(simulation->result, "timings"), timing, seconds)
        add_time(course, timing, json_number_value(seconds));
    return status;
}

/* The other formulation's warnings are not about the answer, and are dropped. */
static int estimate(struct course *course)
{
    const struct job *job = course->driver->job;
    bool is_rt0 = job->formulation == FORMULATION_RT0;
    struct simulation other = {0}, *answer = course->answer;
    struct findings findings = {0};
    progress_log(course->driver->progress, "Solving with %s, for the estimate.",
                 is_rt0 ? "VMS" : "RT0");
    int status = solve(course, is_rt0 ? FORMULATION_VMS : FORMULATION_RT0, &other, &findings);
    if (status == 0 && course->model) {
        const struct mesh *mesh = course->model->mesh;
        const struct simulation *rt0 = is_rt0 ? answer : &other, *vms = is_rt0 ? &other : answer;
        double *shares = NEW(double, mesh->cell_count);
        fields_add(&answer->fields,
                   (struct vtu_array){"disagreement", VTU_FLOAT64, false, 1, shares});
        json_object_set_new(answer->result, "accuracy",
                            estimate_report(job, mesh, rt0, vms, shares, &course->findings));
    } else if (findings_failed(&findings)) {
        struct error cause, err;
        error_from_json(&cause, json_array_get(findings.errors, 0));
        error_fill(&err, cause.code, cause.pointer,
                   "The solve with %s, which only \"accuracy\" needs, failed. %.900s",
                   is_rt0 ? "VMS" : "RT0", cause.message);
        findings_add(&course->findings, &err);
    }
    findings_clear(&findings);
    simulation_clear(&other);
    return status;
}

/* Records the latest mesh, and prepares the mesher if another is called for. */
static bool refine(struct course *course, double seconds)
{
    const struct job *job = course->driver->job;
    const struct mesh *mesh = course->model->mesh;
    json_t *accuracy = json_object_get(course->answer->result, "accuracy");
    double gap = json_get_number(accuracy, "gap", 0), target = job->accuracy.target;
    int budget = job->accuracy.max_cells;
    json_array_append_new(course->history, json_pack("{sisfsf}", "cells", mesh->cell_count, "gap",
                                                     gap, "seconds", seconds));
    progress_log(course->driver->progress, "On %d cells the gap is %.3g %%.", mesh->cell_count,
                 100 * gap);
    if (gap < target || course->cells >= budget || mesh->cell_count > SPENT * budget) {
        json_object_set(accuracy, "history", course->history);
        json_object_set_new(accuracy, "stopped_by",
                            json_string(gap < target ? "target" : "max_cells"));
        if (gap >= target)
            findings_warn(&course->findings, "target_missed",
                          "The gap in the flows is %.3g %%, over the target of %.3g %%, and the "
                          "budget of %d cells is spent. Raise \"max_cells\".",
                          100 * gap, 100 * target, budget);
        return false;
    }
    double *shares = NEW(double, mesh->cell_count);
    int cells = refine_shares(mesh, fields_find(&course->answer->fields, "disagreement")->values,
                              gap / target, budget, shares);
    /* The request grows even if the meshes cannot, so that the loop ends. */
    course->cells = cells > course->cells ? cells : 2 * course->cells;
    mesher_adapt(course->mesher, mesh, shares, gap * mesh->cell_count / cells / 2);
    free(shares);
    return true;
}

static int follow(struct course *course)
{
    const struct job *job = course->driver->job;
    for (bool again = true; again;) {
        double start = clock_seconds();
        if (make_model(course) < 0)
            return -1;
        add_time(course, "mesh", clock_seconds() - start);
        if (solve(course, job->formulation, course->answer, &course->findings) < 0 ||
            (job->accuracy.estimate && estimate(course) < 0))
            return -1;
        again = job->accuracy.target > 0 &&
                any_rank(course, course->model && refine(course, clock_seconds() - start));
    }
    return 0;
}

static int save_mesh(struct course *course)
{
    double start = clock_seconds();
    struct error err;
    char *path = memory_format("%s/mesh.msh", course->driver->output_folder);
    int status = course->mesher ? msh_write(path, course->model->mesh, &err) : 0;
    if (status < 0)
        findings_add(&course->findings, &err);
    free(path);
    add_time(course, "output", clock_seconds() - start);
    return any_rank(course, status < 0) ? -1 : 0;
}

int driver_run(const struct driver *driver, struct model **model, struct simulation *answer,
               struct findings *findings)
{
    const struct job *job = driver->job;
    struct course course = {driver, answer, .cells = job->mesh.target_cells,
                            .timings = json_object(), .history = json_array()};
    double start = clock_seconds();
    if (driver->comm.rank == 0 && job->mesh.kind == MESH_SHAPE)
        course.mesher = mesher_create(job, driver->output_folder, findings);
    add_time(&course, "mesh", clock_seconds() - start);
    int status = follow(&course) < 0 ? -1 : save_mesh(&course);
    if (status == 0)
        json_object_set(answer->result, "timings", course.timings);
    findings_move(findings, &course.findings);
    *model = course.model;
    mesher_destroy(course.mesher);
    json_decref(course.timings);
    json_decref(course.history);
    return status;
}
