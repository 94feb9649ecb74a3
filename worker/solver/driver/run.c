/* Making a run's model on rank 0, and telling the other ranks what they need to know of it. */
#include "driver/run.h"

#include "base/clock.h"
#include "base/memory.h"
#include "meshing/mesher.h"

void run_charge(struct run *run, enum timing timing)
{
    double now = clock_seconds();
    run->costs.seconds[timing] += now - run->clock;
    run->clock = now;
}

static struct model *mesh_shapes(struct run *run)
{
    struct mesh *mesh = mesher_mesh(run->job, run->output_folder, &run->findings);
    return mesh ? model_on_mesh(run->job, mesh, run->inputs, &run->findings) : NULL;
}

/* The command line's say in the linear solver is not in the job's document. */
static void adopt_job(struct run *run, struct job *completed)
{
    completed->solver.linear = run->job->solver.linear;
    completed->resources.memory = run->job->resources.memory;
    run->job = completed;
}

/* Only rank 0 reads a deck, so it sends the others the job that it made of it. */
static void share_completed_job(struct run *run)
{
    char *text = NULL;
    size_t size = 0;
    if (run->model) {
        json_t *document = job_to_json(run->job);
        text = json_dumps(document, JSON_COMPACT);
        size = strlen(text);
        json_decref(document);
    }
    comm_broadcast(run->comm, 0, &size, sizeof size);
    text = memory_resize(text, size + 1, 1);
    comm_broadcast(run->comm, 0, text, size + 1);

    if (!run->model) {
        struct findings findings = {0};
        json_t *document = json_loads(text, 0, NULL);
        run->received_job = job_read(document, &findings);
        assert(run->received_job);
        adopt_job(run, run->received_job);
        findings_clear(&findings);
        json_decref(document);
    }
    free(text);
}

static void load_model(struct run *run)
{
    bool is_shape = run->job->mesh.kind == MESH_SHAPE;
    run->model = is_shape ? mesh_shapes(run) : model_load(run->job, run->inputs, &run->findings);
    if (!run->model)
        return;
    if (run->model->job)
        adopt_job(run, run->model->job);
    run->formulation = run->model->formulation;
    labels_select_boundaries(&run->labels, run->job, run->model, &run->findings);
    labels_select_sources(&run->labels, run->job, run->model, &run->findings);
}

/* Mistakes in the selections are left in the findings, so that those in the wells join them. */
int run_make_model(struct run *run)
{
    assert(!run->model);
    progress_stage(run->progress, "mesh");
    if (run->comm.rank == 0)
        load_model(run);
    if (run_any_rank(run, run->comm.rank == 0 && !run->model))
        return -1;
    comm_broadcast(run->comm, 0, &run->formulation, sizeof run->formulation);
    if (run->comm.size > 1 && run_any_rank(run, run->model && run->model->job))
        share_completed_job(run);
    run_charge(run, TIMING_MESH);
    return 0;
}

void run_clear(struct run *run)
{
    labels_clear(&run->labels);
    findings_clear(&run->findings);
    model_destroy(run->model);
    job_destroy(run->received_job);
}
