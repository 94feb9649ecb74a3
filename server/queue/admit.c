/* The checks of a submission that need the store. */
#include "queue/admit.h"

#include "base/inputs.h"
#include "job/check.h"
#include "job/files.h"
#include "precheck/precheck.h"
#include "queue/internal.h"
#include "queue/schedule.h"
#include "store/files.h"

#include <math.h>
#include <string.h>

enum { TETRAHEDRA_IN_A_BLOCK = 6 };

static void check_includes(const struct file_mention *mention, const json_t *file,
                           struct findings *findings)
{
    const json_t *given = json_object_get(mention->owner, "includes");
    const json_t *wanted = json_object_get(json_object_get(file, "summary"), "includes");
    if (mention->role != FILE_DECK && mention->owner && json_array_size(wanted) > 0 &&
        json_object_size(given) == 0)
        findings_warn(findings, "includes_missing",
                      "%s includes other files, such as %s. Upload those that hold grid data, and "
                      "give their ids in \"includes\" beside \"file\".",
                      text_of(file, "name"), json_string_value(json_array_get(wanted, 0)));
}

static int find_file(const struct file_mention *mention, void *context)
{
    struct admission *admission = context;
    const struct call *call = admission->call;
    const char *id = json_string_value(mention->reference);
    if (findings_are_full(admission->findings))
        return -1;
    if (json_object_get(admission->files, id))
        return 0;
    if (!inputs_is_id(id)) {
        findings_refuse(admission->findings, mention->pointer,
                        "The server does not open paths. Upload the file with POST /v1/files, and "
                        "give the id in the answer (\"sha256:...\").");
        return 0;
    }
    struct error err;
    error_fill(&err, ERROR_INVALID, mention->pointer,
               "No upload of yours has the id %s. Upload the file with POST /v1/files.", id);
    struct transaction *tx = store_read(call->queue->store);
    json_t *file =
        store_end_with(tx, store_file_get(tx, call_viewer(call), call->caller.name, id), &err);
    if (!file) {
        findings_add(admission->findings, &err);
        return 0;
    }
    check_includes(mention, file, admission->findings);
    return json_object_set_new(admission->files, id, file);
}

struct admission admit_begin(const struct call *call, json_t *document, struct findings *findings)
{
    struct admission admission = {.call = call, .files = json_object(), .findings = findings};
    job_visit_files(document, find_file, &admission);
    return admission;
}

void admit_end(struct admission *admission)
{
    json_decref(admission->files);
}

struct label_list {
    struct group_label *groups;
    size_t count, capacity;
};

static void add_label(struct label_list *list, const char *name, int tag, int dimension)
{
    list->groups =
        memory_reserve(list->groups, &list->capacity, list->count + 1, sizeof *list->groups);
    list->groups[list->count++] = (struct group_label){name, tag, dimension};
}

static void add_groups(struct label_list *list, const json_t *groups, int dimension)
{
    for (size_t i = 0; i < json_array_size(groups); i++) {
        const json_t *group = json_array_get(groups, i);
        add_label(list, text_of(group, "name"), integer_of(group, "tag"), dimension);
    }
}

/* Where only the solver can know the regions, those that the job names are taken on trust. */
static void add_named_regions(struct label_list *list, const struct job *job, int dimension)
{
    for (int i = 0; job->permeability.regions && i < job->permeability.count; i++)
        add_label(list, job->permeability.regions[i], 0, dimension);
    for (int i = 0; i < job->source_count; i++)
        for (int name = 0; name < job->sources[i].cells.count; name++)
            add_label(list, job->sources[i].cells.names[name], 0, dimension);
}

static void check_groups(const struct job *job, const json_t *summary, struct findings *findings)
{
    int dimension = integer_of(summary, "dimension");
    const json_t *regions = json_object_get(summary, "regions");
    struct label_list list = {0};
    add_groups(&list, json_object_get(summary, "boundaries"), dimension - 1);
    if (regions && !job->mesh.region_array)
        add_groups(&list, regions, dimension);
    else
        add_named_regions(&list, job, dimension);
    job_check_mesh(job, &(struct mesh_labels){dimension, (int)list.count, list.groups}, findings);
    free(list.groups);
}

/* The cells that the job would be solved on, as far as its mesh file's summary shows. */
static double estimate_cells(const struct job *job, const json_t *summary)
{
    const json_t *grid = json_object_get(summary, "grid");
    double blocks = 1;
    for (size_t axis = 0; axis < 3; axis++)
        blocks *= json_number_value(json_array_get(grid, axis));
    double cells = formulation_keeps_whole_cells(job->formulation)
                       ? json_get_number(summary, "cells", blocks)
                       : json_get_number(summary, "simplices", TETRAHEDRA_IN_A_BLOCK * blocks);

    const int *layers = job->mesh.file.layers;
    double layer_count = json_number_value(json_array_get(grid, 2));
    if (layer_count > 0 && layers[0] > 0)
        cells *= fmin((layers[1] - layers[0] + 1) / layer_count, 1);
    return cells;
}

/* A grid that cannot be used as it stands may still serve with fewer layers or another
 * permeability. */
static void check_grid(const struct job *job, const json_t *file, struct findings *findings)
{
    const json_t *summary = json_object_get(file, "summary");
    const char *problem = json_get_text(summary, "problem", NULL);
    if (!problem)
        return;
    bool is_whole = job->mesh.file.layers[0] == 0;
    if (!integer_of(summary, "dimension") ||
        (is_whole && job->permeability.kind == PERMEABILITY_MESH))
        findings_refuse(findings, "/mesh/file", "%s", problem);
    else if (is_whole)
        findings_warn(findings, "grid_problem", "%s", problem);
}

static bool is_no_mesh(const json_t *summary)
{
    return text_equals(summary, "kind", "csv") || text_equals(summary, "kind", "npy") ||
           text_equals(summary, "kind", "unknown");
}

/* A bare file name in the job also stands for that name in any folder. */
static bool lists_include(const json_t *includes, const char *name)
{
    const char *last_part = name + strlen(name);
    while (last_part > name && last_part[-1] != '/' && last_part[-1] != '\\')
        last_part--;
    return json_object_get(includes, name) || json_object_get(includes, last_part);
}

/* Checks what the deck's own file shows, which serves for a deck of any size. */
static int check_deck(const struct job *job, const json_t *file, struct findings *findings)
{
    const json_t *summary = json_object_get(file, "summary");
    const json_t *deck = json_object_get(summary, "deck");
    const char *problem = json_get_text(deck, "problem", NULL);
    if (!text_equals(summary, "kind", "grdecl"))
        findings_refuse(findings, "/deck/file",
                        "The upload \"%s\" is not an Eclipse deck. Name a grid or a mesh as "
                        "\"mesh\": {\"file\": ...}.",
                        text_of(file, "name"));
    if (problem)
        findings_refuse(findings, "/deck/file", "%s", problem);

    const json_t *wanted = json_object_get(deck, "includes");
    for (size_t i = 0; i < json_array_size(wanted); i++) {
        const char *name = json_string_value(json_array_get(wanted, i));
        if (name && !lists_include(job->deck.file.includes, name))
            findings_refuse(findings, "/deck/includes",
                            "The deck includes \"%.200s\". Upload it, and give its id under that "
                            "name in \"includes\"; `porebound submit` does that for you.",
                            name);
    }
    return findings_failed(findings) ? -1 : 0;
}

struct job_size admit_check(struct admission *admission, const struct job *job,
                            struct findings *findings)
{
    const json_t *file = job->mesh.kind == MESH_FILE
                             ? json_object_get(admission->files, job->mesh.file.reference)
                             : NULL;
    const json_t *summary = json_object_get(file, "summary");
    int dimension = integer_of(summary, "dimension");
    double cells = estimate_cells(job, summary);
    json_t *outline = json_pack("{si sf sO*}", "dimension", dimension, "cells", cells,
                                "nonconforming", json_object_get(summary, "nonconforming"));
    struct job_size size = precheck_size(job, outline);
    json_decref(outline);

    const json_t *deck =
        job_has_deck(job) ? json_object_get(admission->files, job->deck.file.reference) : NULL;
    if (deck && check_deck(job, deck, findings))
        return size;
    if (is_no_mesh(summary)) {
        const char *remedy = json_get_text(summary, "problem", "Give a Gmsh, VTK or GRDECL file.");
        findings_refuse(findings, "/mesh/file",
                        "The upload \"%s\" is not a mesh that can be read. %s",
                        text_of(file, "name"), remedy);
        return size;
    }

    json_t *mesh = NULL;
    if (!findings_failed(admission->findings))
        mesh = model_checks_run(admission, job, file ? cells : size.cells, findings);
    if (mesh) {
        size = precheck_size(job, mesh);
    } else if (!findings_failed(findings)) {
        /* The summary still shows some mistakes, at no cost. */
        if (dimension > 0)
            check_groups(job, summary, findings);
        if (file != deck)
            check_grid(job, file, findings);
    }
    json_decref(mesh);
    return size;
}

struct needs admit_needs(const struct job *job, const struct job_size *size)
{
    bool given = job->resources.ranks > 0;
    return (struct needs){
        .priority = job->resources.priority,
        .ranks_given = given,
        .least_ranks = given ? job->resources.ranks : 1,
        .most_ranks = size->ranks,
        .memory = ceil(job->resources.memory > 0 ? job->resources.memory : size->memory),
        .memory_limit = job->resources.memory,
        .time_limit = job->resources.time_limit,
    };
}

void admit_warn_of_size(const struct admission *admission, const struct needs *needs)
{
    struct queue *queue = admission->call->queue;
    struct error ignored;
    struct transaction *tx = store_read(queue->store);
    json_t *pools = store_end_with(tx, store_pool_list(tx), &ignored);
    json_t *job =
        json_pack("{ss si si sf sf}", "id", "-", "least_ranks", needs->least_ranks, "most_ranks",
                  needs->most_ranks, "memory", needs->memory, "time_limit", needs->time_limit);
    json_t *waiting = schedule_explain(queue, pools, job);
    if (text_equals(waiting, "code", "pool_too_small"))
        findings_warn(admission->findings, "pool_too_small", "%s", text_of(waiting, "detail"));
    json_decref(waiting);
    json_decref(job);
    json_decref(pools);
}

int admit_first_error(const struct findings *findings, struct error *err)
{
    if (!findings_failed(findings))
        return 0;
    error_from_json(err, json_array_get(findings->errors, 0));
    return -1;
}

struct linking {
    const struct admission *admission;
    struct transaction *tx;
    const char *job;
    struct error *err;
};

static int link_file(const struct file_mention *mention, void *context)
{
    const struct linking *linking = context;
    const char *id = json_string_value(mention->reference);
    const char *owner = text_of(json_object_get(linking->admission->files, id), "owner");
    if (store_file_link(linking->tx, linking->job, owner, id))
        return 0;
    return error_set(linking->err, ERROR_INVALID, mention->pointer,
                     "There is no upload with the id %s. Upload the file with POST /v1/files.", id);
}

int admit_store(const struct admission *admission, struct transaction *tx,
                const struct new_job *job, struct error *err)
{
    store_job_add(tx, job);
    return job_visit_files((json_t *)job->spec, link_file,
                           &(struct linking){admission, tx, job->id, err});
}

int admit_find_repeat(const struct call *call, struct transaction *tx,
                      const struct submission *submission, const char *kind, char id[ID_SIZE],
                      struct error *err)
{
    json_t *first = submission->key ? store_key_find(tx, call->caller.name, submission->key) : NULL;
    if (!first)
        return 0;
    bool is_same = text_equals(first, "hash", submission->hash) && *text_of(first, kind);
    snprintf(id, ID_SIZE, "%s", text_of(first, kind));
    json_decref(first);
    return is_same ? 1
                   : error_set(err, ERROR_INVALID, "",
                               "This Idempotency-Key came before with another body. Use a new key "
                               "for a new request.");
}

json_t *admit_add_warnings(json_t *answer, const struct findings *findings)
{
    json_object_set_new(answer, "warnings",
                        findings->warnings ? json_incref(findings->warnings) : json_array());
    return answer;
}
