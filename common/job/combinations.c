/* Keys that need one another, and keys that a formulation or a method cannot honour. These checks
 * also run on a job with mistakes, so that one pass finds them all. */
#include "job/read.h"

#include "base/json.h"
#include "text/name_list.h"
#include "text/number.h"

static void check_fluid(const struct job *job, struct node root)
{
    struct node fluid = node_member(root, "fluid");
    if (job_awaits_deck(job) || !json_is_object(fluid.value))
        return;
    if (job->deck.is_applied && job->fluid.viscosity == 0)
        node_required(fluid, "viscosity", "one such as \"1 cP\", since the deck has none");
    if (job_has_gravity(job) && !job->uses_heads)
        node_required(fluid, "density", "one such as \"1000 kg/m3\", for gravity to act on");
}

static bool fixes_level(const struct job *job)
{
    bool fixes = job->has_mean_pressure;
    fixes |= job_gives(job, "time") && job->initial.kind != INITIAL_STEADY;
    for (int i = 0; i < job->boundary_count; i++) {
        enum boundary_kind kind = job->boundaries[i].kind;
        fixes |= kind == BOUNDARY_PRESSURE || kind == BOUNDARY_LEAKY;
    }
    for (int i = 0; i < job->source_count; i++) {
        enum source_kind kind = job->sources[i].kind;
        fixes |= kind == SOURCE_PRESSURE || kind == SOURCE_LEAKY;
    }
    for (int i = 0; i < job->well_count; i++)
        fixes |= job->wells[i].is_pressure || job->wells[i].has_limit;
    return fixes;
}

/* An entry that is wrong as a whole may have been meant to fix the level. */
static bool has_unclear_entry(const struct findings *findings)
{
    for (size_t i = 0; i < json_array_size(findings->errors); i++) {
        const char *pointer = json_get_text(json_array_get(findings->errors, i), "pointer", "");
        const char *last_step = strrchr(pointer, '/');
        bool is_entry = last_step && number_is_digit(last_step[1]);
        if (is_entry && strncmp(pointer, "/boundaries/", strlen("/boundaries/")) == 0)
            return true;
    }
    return false;
}

static void check_level(const struct job *job, struct node root)
{
    if (job_awaits_deck(job) || fixes_level(job) || has_unclear_entry(root.findings))
        return;
    const char *level = job->uses_heads ? "head" : "pressure";
    node_refuse(node_member(root, job->uses_heads ? "mean_head" : "mean_pressure"),
                "Nothing fixes the level of the %s. Give a boundary or a well a \"%s\", or set "
                "\"mean_%s\".",
                level, level, level);
}

/* Each rate boundary has a pressure of its own, and results list those by name. */
static void check_rate_names(const struct job *job, struct node root)
{
    for (int i = 0; i < job->boundary_count; i++) {
        const struct boundary *boundary = &job->boundaries[i];
        if (boundary->kind != BOUNDARY_RATE || !boundary->name)
            continue;
        for (int j = 0; j < i; j++) {
            const struct boundary *earlier = &job->boundaries[j];
            if (earlier->kind != BOUNDARY_RATE || !earlier->name ||
                strcmp(earlier->name, boundary->name) != 0)
                continue;
            node_refuse(node_member(node_item(node_member(root, "boundaries"), i), "name"),
                        "/boundaries/%d also has a \"rate\" and is named \"%.64s\", but each has "
                        "its own pressure to report. Give this one another \"name\".",
                        j, boundary->name);
            break;
        }
    }
}

/* A mesh file may be a reservoir grid with its own; common/model checks that. */
static void require_porosity(const struct job *job, struct node root, const char *hint)
{
    if (job->mesh.kind != MESH_FILE)
        node_required(root, "porosity", hint);
}

static void check_steady(const struct job *job, struct node root)
{
    static const char *const keys[] = {"initial", "compressibility", "specific_storage"};
    for (int i = 0; i < 3; i++)
        if (job_gives(job, keys[i]))
            findings_warn(root.findings, "storage_unused",
                          "/%s has no effect, because the job is steady. Give \"time\" to use it.",
                          keys[i]);
}

static void check_transient(const struct job *job, struct node root)
{
    if (job->pseudo_steady)
        node_refuse(node_member(root, "pseudo_steady"),
                    "A job with \"time\" stores its net inflow anyway. Remove one of the two.");
    if (job->accuracy.estimate)
        node_refuse(node_member(root, "accuracy"),
                    "Errors can only be estimated for steady flow. Remove \"accuracy\", and "
                    "compare two meshes in a study; \"time\" has its own \"tolerance\".");
    if (job->has_mean_pressure && job->initial.kind == INITIAL_GIVEN && !job_has_deck(job))
        findings_warn(root.findings, "mean_pressure_unused",
                      "The mean pressure has no effect: \"initial\" sets the level.");
    if (job_awaits_deck(job))
        return;

    node_required(root, "initial", "{\"pressure\": ...}, {\"head\": ...} or \"steady\"");
    if (job->specific_storage.is_given)
        return;
    if (job_gives(job, "compressibility"))
        require_porosity(job, root, "one such as 0.2, which the compressibility multiplies");
    else
        node_refuse(node_member(root, "compressibility"),
                    "A job with \"time\" needs storage. Give \"porosity\" and \"compressibility\", "
                    "or \"specific_storage\".");
}

/* Returns whether the origin is among the job's, after adding their names to `known`. */
static bool find_origin(const struct job *job, const char *origin, struct name_list *known)
{
    for (int i = 0; i < job->well_count + job->boundary_count; i++) {
        const char *name =
            i < job->well_count ? job->wells[i].name : job->boundaries[i - job->well_count].name;
        if (!name)
            continue;
        if (strcmp(name, origin) == 0)
            return true;
        name_list_add(known, name);
    }
    return false;
}

static void check_tracing(const struct job *job, struct node root)
{
    if (!job_has_tracing(job))
        return;
    require_porosity(job, root, "one such as 0.2, since travel times depend on it");

    struct node list = node_member(root, "particles");
    long total = 0;
    for (int i = 0; i < job->particle_set_count && !findings_are_full(root.findings); i++) {
        const struct particle_set *set = &job->particle_sets[i];
        total += set->count;
        struct name_list known = {0};
        if (set->from && !job_awaits_deck(job) && !find_origin(job, set->from, &known))
            node_refuse(node_member(node_item(list, i), "from"),
                        "The job has no well or boundary named \"%.64s\". It has %s.", set->from,
                        name_list_text(&known));
    }
    if (total > JOB_MAX_PARTICLES)
        node_refuse(list, "That makes %ld particles, and a job may have up to %d. Use fewer.",
                    total, JOB_MAX_PARTICLES);
}

/* What a formulation or a method lacks, and how to get it. */
struct restriction {
    const char *subject, *remedy;
};

static void refuse_feature(struct node object, const char *key, const struct restriction *rule)
{
    struct node node = node_member(object, key);
    bool is_empty_list = json_is_array(node.value) && json_array_size(node.value) == 0;
    if (node.value && !json_is_false(node.value) && !is_empty_list)
        node_refuse(node, "%s does not support \"%s\" here. %s", rule->subject, key, rule->remedy);
}

static void refuse_in_entries(struct node list, const char *const keys[],
                              const struct restriction *rule)
{
    for (size_t i = 0; i < json_array_size(list.value) && i < JOB_MAX_ITEMS; i++)
        for (const char *const *key = keys; *key; key++)
            refuse_feature(node_item(list, i), *key, rule);
}

/* VMS and the paper's method solve steady flow between given pressures and fluxes. */
static void refuse_extensions(struct node root, const struct restriction *rule)
{
    refuse_in_entries(node_member(root, "boundaries"), WORDS("leakance", "drain", "rate", "inner"),
                      rule);
    refuse_in_entries(node_member(root, "sources"), WORDS("pressure", "head"), rule);
    for (const char *const *key = WORDS("time", "pseudo_steady", "flow_diagnostics", "particles");
         *key; key++)
        refuse_feature(root, *key, rule);
}

static void check_method(const struct job *job, struct node root)
{
    static const struct restriction vms = {
        .subject = "The formulation \"vms\"",
        .remedy = "Use \"rt0\", \"tpfa\" or \"mimetic\".",
    };
    static const struct restriction paper = {
        .subject = "The solver method \"paper\"",
        .remedy = "Use the method \"auto\".",
    };

    if (job->formulation == FORMULATION_VMS)
        refuse_extensions(root, &vms);
    if (job->solver.method != METHOD_PAPER)
        return;

    refuse_extensions(root, &paper);
    refuse_in_entries(node_member(root, "wells"), WORDS("pressure_limit", "head_limit"), &paper);
    for (size_t w = 0; w < (size_t)job->well_count; w++) {
        struct node crossflow = node_member(node_item(node_member(root, "wells"), w), "crossflow");
        if (json_is_false(crossflow.value))
            node_refuse(crossflow, "%s does not support a well without crossflow. %s",
                        paper.subject, paper.remedy);
    }
    if (formulation_keeps_whole_cells(job->formulation))
        node_refuse(node_member(node_member(root, "solver"), "method"),
                    "The solver method \"paper\" is for \"rt0\" and \"vms\". Use the method "
                    "\"auto\" with \"%s\".",
                    formulation_name(job->formulation));
}

static void check_target(const struct job *job, struct node root)
{
    if (job->accuracy.target > 0 && formulation_keeps_whole_cells(job->formulation))
        node_refuse(node_member(node_member(root, "accuracy"), "target"),
                    "Only triangles and tetrahedra can be refined, and \"%s\" keeps cells whole. "
                    "Use the formulation \"rt0\", or {\"estimate\": true}.",
                    formulation_name(job->formulation));
}

void check_combinations(const struct job *job, struct node root)
{
    check_fluid(job, root);
    if (job_has_deck(job) && job->mesh.kind == MESH_SHAPE)
        node_refuse(node_member(root, "mesh"),
                    "A deck cannot be solved on a shape. Leave \"mesh\" out to use its grid.");
    if (job->mesh.kind != MESH_FILE && !job->conductivity.is_given)
        node_required(root, "permeability", "one, such as \"250 mD\", or a \"conductivity\"");
    check_level(job, root);
    check_rate_names(job, root);
    if (job_gives(job, "time"))
        check_transient(job, root);
    else
        check_steady(job, root);
    check_tracing(job, root);
    check_target(job, root);
    check_method(job, root);
}
