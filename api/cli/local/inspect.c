/* The checks of a job that need its mesh and its files. */
#include "local/inspect.h"

#include "base/json.h"
#include "base/memory.h"
#include "job/check.h"
#include "precheck/precheck.h"

/* What one command may spend on labels, as precheck_cost counts. It bounds the time that a study
 * takes whose runs all select differently, and the memory that a huge box takes. */
#define LABEL_BUDGET 2e7

static void check_names(const struct job *job, const json_t *mesh, struct findings *findings)
{
    const json_t *groups = json_object_get(mesh, "groups");
    int count = (int)json_array_size(groups);
    struct group_label *labels = NEW(struct group_label, count);
    for (int g = 0; g < count; g++) {
        const json_t *group = json_array_get(groups, g);
        labels[g] = (struct group_label){json_get_text(group, "name", NULL),
                                         (int)json_get_number(group, "tag", 0),
                                         (int)json_get_number(group, "dimension", 0)};
    }
    int dimension = (int)json_get_number(mesh, "dimension", 0);
    job_check_mesh(job, &(struct mesh_labels){dimension, count, labels}, findings);
    free(labels);
}

/* Returns what the job's mesh holds, from an earlier check or a new one; NULL after a mistake. */
static const json_t *find_mesh(struct inspector *inspector, const struct job *job,
                               struct findings *findings)
{
    char *key = precheck_key(job, inspector->checks_labels);
    json_t *mesh = json_object_get(inspector->meshes, key);
    bool with_labels = inspector->checks_labels;

    double box_cells = job->mesh.kind == MESH_BOX ? job_size(job, 0, 0).cells : 0;
    if (!mesh && with_labels && inspector->spent + precheck_cost(job, box_cells) > LABEL_BUDGET) {
        precheck_warn_of_skipping(findings);
        with_labels = false;
        free(key);
        key = precheck_key(job, false);
        mesh = json_object_get(inspector->meshes, key);
    }

    if (mesh) {
        check_names(job, mesh, findings);
    } else if (with_labels || precheck_reads_files(job)) {
        mesh = precheck_run(job, inspector->inputs, with_labels, findings);
        inspector->spent += precheck_cost(job, json_get_number(mesh, "cells", box_cells));
        if (mesh)
            json_object_set_new(inspector->meshes, key, mesh);
    }
    free(key);
    return mesh;
}

struct job_size inspector_check(struct inspector *inspector, const struct job *job,
                                struct findings *findings)
{
    if (!precheck_is_useful(job))
        return job_size(job, 0, 0);
    if (!inspector->meshes)
        inspector->meshes = json_object();

    const json_t *mesh = find_mesh(inspector, job, findings);
    inspector->completed = json_object_get(mesh, "job");
    return precheck_size(job, mesh);
}

void inspector_clear(struct inspector *inspector)
{
    json_decref(inspector->meshes);
    inspector->meshes = inspector->completed = NULL;
}
