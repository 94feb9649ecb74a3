/* Checking a job against its model, and telling which jobs one check serves. */
#include "precheck/precheck.h"

#include "base/json.h"
#include "base/memory.h"
#include "labels/labels.h"
#include "text/words.h"

bool precheck_reads_files(const struct job *job)
{
    bool reads_a_property =
        job->permeability.kind == PERMEABILITY_FILE || job->porosity.kind == PERMEABILITY_FILE ||
        job->thickness.kind == PERMEABILITY_FILE || job->specific_storage.kind == PERMEABILITY_FILE;
    return reads_a_property || job->mesh.kind == MESH_FILE || job_has_deck(job);
}

static int count_selections(const struct job *job)
{
    int count = 0;
    for (int b = 0; b < job->boundary_count; b++)
        count += job->boundaries[b].faces.where != NULL;
    for (int s = 0; s < job->source_count; s++)
        count += job->sources[s].cells.where != NULL;
    return count;
}

static bool has_formula(const struct permeability *property)
{
    for (int t = 0; t < property->count; t++)
        if (!tensor_is_constant(&property->tensors[t]))
            return true;
    return false;
}

static int count_scalar_formulas(const struct job *job)
{
    return has_formula(&job->porosity) + has_formula(&job->thickness) +
           has_formula(&job->specific_storage);
}

bool precheck_is_useful(const struct job *job)
{
    if (job->mesh.kind == MESH_SHAPE)
        return false;
    return precheck_reads_files(job) || job->well_count > 0 || count_selections(job) > 0 ||
           count_scalar_formulas(job) > 0;
}

double precheck_cost(const struct job *job, double cell_count)
{
    /* A rough allowance: an ordinary formula costs much less than building a cell, a long one more.
     */
    const double formula_share = 0.1;
    int formulas =
        count_selections(job) + count_scalar_formulas(job) + has_formula(&job->permeability);
    return cell_count * (1 + formula_share * formulas) + job->well_count + job->probe_count;
}

/* Of a property that is constant in each region, only the regions' names matter, and which are 0.
 */
static json_t *outline_property(const struct permeability *property, json_t *written)
{
    if (property->kind != PERMEABILITY_TENSORS || has_formula(property))
        return written ? json_incref(written) : json_null();

    json_t *outline = json_object();
    for (int r = 0; property->regions && r < property->count; r++) {
        bool is_zero = property->tensors[r].entries[0][0].value == 0;
        json_object_set_new(outline, property->regions[r], json_boolean(is_zero));
    }
    return outline;
}

static json_t *outline_properties(const struct job *job)
{
    const struct {
        const char *key;
        const struct permeability *property;
    } properties[] = {
        {job->permeability.is_conductivity ? "conductivity" : "permeability", &job->permeability},
        {"porosity", &job->porosity},
        {"thickness", &job->thickness},
        {"specific_storage", &job->specific_storage},
    };
    json_t *outline = json_object();
    for (size_t p = 0; p < COUNT_OF(properties); p++) {
        json_t *written = json_object_get(job->document, properties[p].key);
        json_object_set_new(outline, properties[p].key,
                            outline_property(properties[p].property, written));
    }
    return outline;
}

/* The entries of a list, with their amounts left out. */
static json_t *outline_entries(const json_t *entries)
{
    static const char amounts[] = "pressure head flux rate recharge leakance value skin "
                                  "pressure_limit head_limit";
    json_t *outlines = json_array();
    for (size_t e = 0; e < json_array_size(entries); e++) {
        json_t *outline = json_object(), *value;
        const char *key;
        json_object_foreach (json_array_get(entries, e), key, value)
            json_object_set(outline, key, words_hold(amounts, key) ? json_true() : value);
        json_array_append_new(outlines, outline);
    }
    return outlines;
}

char *precheck_key(const struct job *job, bool with_labels)
{
    static const char whole[] = "mesh deck formulation";
    static const char lists[] = "boundaries sources wells";
    static const char points[] = "probes particles";
    static const char switches[] = "time flow_diagnostics mean_pressure mean_head";

    json_t *outline = outline_properties(job), *value;
    const char *key;
    json_object_foreach ((json_t *)job->document, key, value) {
        if (words_hold(whole, key) || (with_labels && words_hold(points, key)))
            json_object_set(outline, key, value);
        else if (with_labels && words_hold(lists, key))
            json_object_set_new(outline, key, outline_entries(value));
        else if (with_labels && words_hold(switches, key))
            json_object_set_new(outline, key, json_boolean(!json_is_false(value)));
    }
    json_object_set_new(outline, "labels", json_boolean(with_labels));

    char *text = json_dumps(outline, JSON_COMPACT | JSON_SORT_KEYS);
    json_decref(outline);
    return text;
}

static json_t *describe_mesh(const struct mesh *mesh)
{
    json_t *groups = json_array();
    for (int g = 0; g < mesh->group_count; g++) {
        const struct mesh_group *group = &mesh->groups[g];
        json_array_append_new(groups, json_pack("{so si si}", "name", json_text(group->name), "tag",
                                                group->tag, "dimension", group->dimension));
    }
    return json_pack("{si si sb so}", "dimension", mesh->dimension, "cells", mesh->cell_count,
                     "nonconforming", mesh->is_nonconforming, "groups", groups);
}

json_t *precheck_run(const struct job *job, const struct inputs *inputs, bool with_labels,
                     struct findings *findings)
{
    struct model *model = model_load(job, inputs, findings);
    if (!model)
        return NULL;
    bool is_sound =
        !with_labels || labels_check(model->job ? model->job : job, model, findings) == 0;
    json_t *mesh = is_sound ? describe_mesh(model->mesh) : NULL;
    if (mesh && model->job)
        json_object_set_new(mesh, "job", job_to_json(model->job));
    model_destroy(model);
    return mesh;
}

struct job_size precheck_size(const struct job *job, const json_t *mesh)
{
    struct job as_solved = *job;
    if (job->formulation == FORMULATION_RT0 && json_is_true(json_object_get(mesh, "nonconforming")))
        as_solved.formulation = FORMULATION_MIMETIC;
    return job_size(&as_solved, (int)json_get_number(mesh, "dimension", 0),
                    json_get_number(mesh, "cells", 0));
}

void precheck_warn_of_skipping(struct findings *findings)
{
    findings_warn(findings, "checked_later",
                  "The model is too large, or the study has too many different ones, to check in "
                  "full beforehand. A mistake in its files, its selections or its wells will show "
                  "when it is solved.");
}
