/* A job from its document: the top level, and the small sections. */
#include "job/read.h"

#include "job/check.h"
#include "job/size.h"
#include "job/words.h"

#include <math.h>

enum { MOST_RANKS = 65536, HIGHEST_PRIORITY = 1000, DEFAULT_MOST_CELLS = 200000 };

const char *const formulation_words[] = {"rt0", "vms", NULL};
const char *const law_words[] = {"constant", "linear", "barus", NULL};
const char *const method_words[] = {"auto", "paper", NULL};
const char *const vi_words[] = {"semismooth", "reduced_space", NULL};
const char *const linear_words[] = {"auto", "direct", "multigrid", NULL};

static void read_fluid(struct fluid *fluid, struct node node, const struct vector *gravity)
{
    if (!node_keys(node, WORDS("viscosity", "law", "beta", "reference_pressure", "density")))
        return;
    read_positive(node_required(node, "viscosity", "one such as \"1 cP\""), QUANTITY_VISCOSITY,
                  &fluid->viscosity);
    struct node law = node_member(node, "law"), beta = node_member(node, "beta");
    fluid->law = node_choice(law, law_words, LAW_CONSTANT);
    if (beta.value)
        node_required(node, "law", "\"linear\" or \"barus\", to say how beta acts");
    else if (fluid->law != LAW_CONSTANT)
        node_required(node, "beta", "the law's pressure coefficient, such as \"0.01 1/MPa\"");
    if (read_quantity(beta, QUANTITY_PER_PRESSURE, &fluid->beta) && fluid->beta < 0)
        node_refuse(beta, "Give a beta of 0 or more: the fluid thickens with pressure.");
    if (fluid->law == LAW_CONSTANT && fluid->beta != 0) {
        findings_warn(node.findings, "beta_unused",
                      "/fluid/beta has no effect, because the law is \"constant\".");
        fluid->beta = 0;
    }
    read_quantity(node_member(node, "reference_pressure"), QUANTITY_PRESSURE,
                  &fluid->reference_pressure);
    if (gravity->at[0] != 0 || gravity->at[1] != 0 || gravity->at[2] != 0)
        node_required(node, "density", "one such as \"1000 kg/m3\", for gravity to act on");
    read_positive(node_member(node, "density"), QUANTITY_DENSITY, &fluid->density);
}

static void read_level(struct job *job, struct node root)
{
    struct node mean = node_member(root, "mean_pressure");
    job->has_mean_pressure = read_quantity(mean, QUANTITY_PRESSURE, &job->mean_pressure);
    bool has_level = mean.value;
    for (int i = 0; i < job->boundary_count; i++)
        has_level |= job->boundaries[i].is_pressure;
    for (int i = 0; i < job->well_count; i++)
        has_level |= job->wells[i].is_pressure;
    if (!has_level)
        node_refuse(mean, "Nothing fixes the level of the pressure. Give a boundary or a well a "
                          "\"pressure\", or set \"mean_pressure\".");
}

static void read_bounds(struct job *job, struct node node)
{
    if (!json_is_object(node.value)) {
        if (node.value && !json_is_string(node.value))
            node_refuse(node, "Give \"auto\", \"none\" or {\"lower\": ..., \"upper\": ...}.");
        else
            job->bounds.kind = node_choice(node, WORDS("auto", "none"), BOUNDS_AUTO);
        return;
    }
    node_keys(node, WORDS("lower", "upper"));
    struct field *lower = &job->bounds.lower, *upper = &job->bounds.upper;
    job->bounds.has_lower = read_field(job, node_member(node, "lower"), QUANTITY_PRESSURE, lower);
    job->bounds.has_upper = read_field(job, node_member(node, "upper"), QUANTITY_PRESSURE, upper);
    job->bounds.kind = job->bounds.has_lower || job->bounds.has_upper ? BOUNDS_GIVEN : BOUNDS_NONE;
    if (job->bounds.has_lower && job->bounds.has_upper && !lower->formula && !upper->formula &&
        lower->value > upper->value)
        node_refuse(node, "The lower bound, %g Pa, is above the upper one, %g Pa.", lower->value,
                    upper->value);
}

static void read_probes(struct job *job, struct node node)
{
    size_t count = json_object_size(node.value);
    if (node.value && (!json_is_object(node.value) || count > JOB_MOST_ITEMS)) {
        node_refuse(node, "Give {NAME: point} for up to %d probes.", JOB_MOST_ITEMS);
        return;
    }
    job->probes = job_allocate(job, count, sizeof *job->probes);
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)node.value, name, value) {
        struct probe *probe = &job->probes[job->probe_count];
        probe->name = job_keep_text(job, name);
        job->probe_count += read_vector(node_member(node, name), QUANTITY_LENGTH, &probe->point);
    }
}

static void read_exact(struct job *job, struct node node)
{
    node_keys(node, WORDS("pressure", "velocity"));
    job->exact.has_pressure =
        read_field(job, node_member(node, "pressure"), QUANTITY_PRESSURE, &job->exact.pressure);
    read_vector_field(job, node_member(node, "velocity"), QUANTITY_VELOCITY, &job->exact.velocity);
}

static void read_accuracy(struct job *job, struct node node)
{
    node_keys(node, WORDS("estimate", "target", "max_cells"));
    node_boolean(node_member(node, "estimate"), &job->accuracy.estimate);
    struct node target = node_member(node, "target"), budget = node_member(node, "max_cells");
    if (budget.value)
        node_required(node, "target", "the relative gap to refine toward, such as 0.01");
    if (!read_positive(target, QUANTITY_RATIO, &job->accuracy.target))
        return;
    if (job->accuracy.target >= 1)
        node_refuse(target, "Give a relative gap under 1, such as 0.01 or \"1 %%\".");
    if (job->mesh.kind != MESH_SHAPE || job_dimension(job) != 2)
        node_refuse(target, "A target needs a 2D mesh of type \"shape\", which can be remade. On "
                            "this mesh use {\"estimate\": true}.");
    job->accuracy.estimate = true;
    job->accuracy.max_cells = (int)fmax(DEFAULT_MOST_CELLS, job->mesh.target_cells);
    node_integer(budget, 10, JOB_MOST_CELLS, &job->accuracy.max_cells);
}

static void read_solver(struct job *job, struct node node)
{
    node_keys(node, WORDS("method", "vi", "linear", "tolerance"));
    job->solver.method = node_choice(node_member(node, "method"), method_words, METHOD_AUTO);
    job->solver.vi = node_choice(node_member(node, "vi"), vi_words, VI_SEMISMOOTH);
    job->solver.linear = node_choice(node_member(node, "linear"), linear_words, LINEAR_AUTO);
    job->solver.tolerance = JOB_DEFAULT_TOLERANCE;
    struct node tolerance = node_member(node, "tolerance");
    if (read_quantity(tolerance, QUANTITY_RATIO, &job->solver.tolerance) &&
        (job->solver.tolerance <= 0 || job->solver.tolerance >= 1))
        node_refuse(tolerance, "Give a tolerance between 0 and 1; the default is %g.",
                    JOB_DEFAULT_TOLERANCE);
}

static void read_resources(struct job *job, struct node node)
{
    node_keys(node, WORDS("ranks", "time_limit", "memory", "priority"));
    node_integer(node_member(node, "ranks"), 1, MOST_RANKS, &job->resources.ranks);
    node_integer(node_member(node, "priority"), -HIGHEST_PRIORITY, HIGHEST_PRIORITY,
                 &job->resources.priority);
    read_positive(node_member(node, "time_limit"), QUANTITY_TIME, &job->resources.time_limit);
    struct node memory = node_member(node, "memory");
    if (read_positive(memory, QUANTITY_MEMORY, &job->resources.memory) &&
        job->resources.memory < 1e6)
        node_refuse(memory, "That is only %g bytes. Give a unit, as in \"4 GB\".",
                    job->resources.memory);
}

static char *read_free_text(struct job *job, struct node node)
{
    const char *text = node_text(node);
    return job_keep_text(job, text ? text : "");
}

static void read_sections(struct job *job, struct node root)
{
    job->name = read_free_text(job, node_member(root, "name"));
    job->description = read_free_text(job, node_member(root, "description"));
    job->formulation =
        node_choice(node_member(root, "formulation"), formulation_words, FORMULATION_RT0);

    /* The rest is only checked against a mesh that makes sense. */
    size_t mistakes = json_array_size(root.findings->errors);
    read_mesh(job, node_required(root, "mesh", "a box, a file or a shape"));
    bool has_mesh = mistakes == json_array_size(root.findings->errors);

    read_vector(node_member(root, "gravity"), QUANTITY_ACCELERATION, &job->gravity);
    read_fluid(&job->fluid, node_required(root, "fluid", "at least {\"viscosity\": \"1 cP\"}"),
               &job->gravity);
    read_permeability(job, node_member(root, "permeability"));
    read_vector_field(job, node_member(root, "body_force"), QUANTITY_FORCE_DENSITY,
                      &job->body_force);
    read_sources(job, node_member(root, "sources"));
    read_boundaries(job, node_member(root, "boundaries"));
    read_wells(job, node_member(root, "wells"));
    read_level(job, root);
    read_bounds(job, node_member(root, "bounds"));
    read_probes(job, node_member(root, "probes"));
    read_exact(job, node_member(root, "exact"));
    read_accuracy(job, node_member(root, "accuracy"));
    read_solver(job, node_member(root, "solver"));
    read_resources(job, node_member(root, "resources"));
    if (has_mesh && job->mesh.kind != MESH_FILE)
        check_built_mesh(job, root.findings);
}

struct job *job_read(const json_t *document, struct findings *findings)
{
    struct findings own = {0};
    struct node root = {document, &own};
    struct job *job = job_new();
    json_t *copy = json_deep_copy(document);
    job_keep_json(job, copy);
    job->document = copy;
    if (json_is_object(document)) {
        node_keys(root,
                  WORDS("name", "description", "formulation", "mesh", "fluid", "permeability",
                        "gravity", "body_force", "sources", "boundaries", "wells", "mean_pressure",
                        "bounds", "probes", "exact", "accuracy", "solver", "resources", "$schema"));
        read_sections(job, root);
    } else {
        node_refuse(root, "A job is a JSON object, in braces.");
    }
    if (findings_failed(&own)) {
        job_destroy(job);
        job = NULL;
    } else {
        warn_of_unlikely_values(job, root);
    }
    findings_move(findings, &own);
    return job;
}

bool job_gives(const struct job *job, const char *key)
{
    return node_member((struct node){job->document}, key).value != NULL;
}

const char *formulation_name(enum formulation formulation)
{
    static const char *const names[FORMULATION_COUNT] = {"rt0", "vms", "tpfa", "mimetic"};
    return names[formulation];
}
