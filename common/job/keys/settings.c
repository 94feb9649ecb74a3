/* The small sections of a job: fluid, bounds, probes, exact, accuracy, solver and resources. */
#include "job/keys/key.h"

#include "job/size.h"

#include <sys/param.h>

enum { MAX_RANKS = 65536, MAX_PRIORITY = 1000, DEFAULT_MAX_CELLS = 200000 };

/* Fluid */

#define FLUID(member) offsetof(struct fluid, member)

static const struct key fluid_keys[] = {
    {"viscosity", &key_quantity, FLUID(viscosity),
     "At the reference pressure. Required, unless the job has a deck or a conductivity.",
     KEY_POSITIVE | KEY_DEFAULTED, .required = "one such as \"1 cP\"",
     .required_unless = WORDS("deck", "conductivity"), .quantity = QUANTITY_VISCOSITY},
    {"law", &key_choice, FLUID(law), "How the viscosity grows with pressure.", KEY_DEFAULTED,
     .words = WORDS("constant", "linear", "barus")},
    {"beta", &key_quantity, FLUID(beta), "The law's coefficient, in 1/Pa.", KEY_DEFAULTED,
     .needs = "law", .quantity = QUANTITY_PER_PRESSURE},
    {"reference_pressure", &key_quantity, FLUID(reference_pressure), "0 by default.", KEY_DEFAULTED,
     .quantity = QUANTITY_PRESSURE},
    {"density", &key_quantity, FLUID(density), "Needed under gravity.",
     KEY_POSITIVE | KEY_DEFAULTED, .quantity = QUANTITY_DENSITY},
    {0},
};

static void finish_fluid(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)is_clean;
    struct fluid *fluid = owner;
    struct node beta = node_member(node, "beta");
    if (fluid->beta < 0)
        node_refuse(beta, "Give a beta of 0 or more: the viscosity grows with pressure.");
    if (job_awaits_deck(job))
        return;

    if (beta.value)
        node_required(node, "law", "\"linear\" or \"barus\", to say how beta acts");
    else if (fluid->law != LAW_CONSTANT)
        node_required(node, "beta", "the law's pressure coefficient, such as \"0.01 1/MPa\"");
    if (fluid->law == LAW_CONSTANT && fluid->beta != 0) {
        findings_warn(node.findings, "beta_unused",
                      "/fluid/beta has no effect, because the law is \"constant\".");
        fluid->beta = 0;
    }
}

const struct section fluid_section = {fluid_keys, "fluid", .finish = finish_fluid};

/* Bounds */

#define BOUNDS(member) offsetof(struct job_bounds, member)

enum { LOWER = 1, UPPER = 2 };

static const struct key bounds_keys[] = {
    {"lower", &key_field, BOUNDS(lower), .at_most_one = LOWER,
     .mark = MARK(struct job_bounds, has_lower), .quantity = QUANTITY_PRESSURE},
    {"upper", &key_field, BOUNDS(upper), .at_most_one = UPPER,
     .mark = MARK(struct job_bounds, has_upper), .quantity = QUANTITY_PRESSURE},
    {"lower_head", &key_field, BOUNDS(lower), .at_most_one = LOWER,
     .mark = MARK(struct job_bounds, lower_is_head), .quantity = QUANTITY_HEAD},
    {"upper_head", &key_field, BOUNDS(upper), .at_most_one = UPPER,
     .mark = MARK(struct job_bounds, upper_is_head), .quantity = QUANTITY_HEAD},
    {0},
};

static void finish_bounds(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job;
    struct job_bounds *bounds = owner;
    bounds->has_lower |= bounds->lower_is_head;
    bounds->has_upper |= bounds->upper_is_head;
    bounds->kind = bounds->has_lower || bounds->has_upper ? BOUNDS_GIVEN : BOUNDS_NONE;

    bool are_constant = !bounds->lower.formula && !bounds->upper.formula;
    bool are_comparable = bounds->has_lower && bounds->has_upper && are_constant &&
                          bounds->lower_is_head == bounds->upper_is_head;
    const char *unit = bounds->lower_is_head ? "m" : "Pa";
    if (is_clean && are_comparable && bounds->lower.value > bounds->upper.value)
        node_refuse(node, "The lower bound, %g %s, is above the upper one, %g %s.",
                    bounds->lower.value, unit, bounds->upper.value, unit);
}

static const struct section bounds_section = {bounds_keys, .finish = finish_bounds};

static const struct key bounds_choice = {.words = WORDS("auto", "none")};

static void read_bounds(struct job *job, struct node node, const struct key *key, void *owner)
{
    struct job_bounds *bounds = key_value(key, owner);
    if (json_is_object(node.value))
        section_read(job, node, &bounds_section, bounds);
    else if (!node.value || json_is_string(node.value))
        bounds->kind = node_choice(node, bounds_choice.words, BOUNDS_AUTO);
    else
        node_refuse(node, "Give \"auto\", \"none\" or {\"lower\": ..., \"upper\": ...}.");
}

static json_t *write_bounds(const struct key *key, const void *owner, const json_t *given)
{
    const struct job_bounds *bounds = key_value(key, owner);
    if (bounds->kind == BOUNDS_GIVEN)
        return section_write(&bounds_section, bounds, given);
    return json_string(bounds_choice.words[bounds->kind]);
}

static json_t *describe_bounds(const struct key *key, json_t *definitions)
{
    (void)key;
    return schema_either(key_choice.describe(&bounds_choice, definitions),
                         section_describe(&bounds_section, definitions));
}

const struct key_type key_bounds = {read_bounds, write_bounds, describe_bounds};

/* Probes */

static void read_probes(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)key, (void)owner;
    size_t count = json_object_size(node.value);
    if (node.value && (!json_is_object(node.value) || count > JOB_MAX_ITEMS)) {
        node_refuse(node, "Give {NAME: point} for up to %d probes.", JOB_MAX_ITEMS);
        return;
    }

    job->probes = job_allocate(job, count, sizeof *job->probes);
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)node.value, name, value) {
        struct probe *probe = &job->probes[job->probe_count];
        probe->name = job_keep_text(job, name);
        if (read_vector(node_member(node, name), QUANTITY_LENGTH, &probe->point))
            job->probe_count++;
    }
}

static json_t *write_probes(const struct key *key, const void *owner, const json_t *given)
{
    (void)key, (void)given;
    const struct job *job = owner;
    json_t *probes = json_object();
    for (int i = 0; i < job->probe_count; i++)
        json_object_set_new(probes, job->probes[i].name, write_vector(&job->probes[i].point));
    return unless_empty(probes);
}

static json_t *describe_probes(const struct key *key, json_t *definitions)
{
    return json_pack("{ss so}", "type", "object", "additionalProperties",
                     key_vector.describe(key, definitions));
}

const struct key_type key_probes = {read_probes, write_probes, describe_probes};

/* An exact solution */

#define EXACT(member) offsetof(struct job_exact, member)

static const struct key exact_keys[] = {
    {"pressure", &key_field, EXACT(pressure), .at_most_one = 1,
     .mark = MARK(struct job_exact, has_pressure), .quantity = QUANTITY_PRESSURE},
    {"head", &key_field, EXACT(pressure), .at_most_one = 1, .mark = MARK(struct job_exact, is_head),
     .quantity = QUANTITY_HEAD},
    {"velocity", &key_fields, EXACT(velocity), .quantity = QUANTITY_VELOCITY},
    {0},
};

static void finish_exact(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job, (void)node, (void)is_clean;
    struct job_exact *exact = owner;
    exact->has_pressure |= exact->is_head;
}

const struct section exact_section = {exact_keys, .finish = finish_exact};

/* Accuracy */

#define ACCURACY(member) offsetof(struct job_accuracy, member)

static const struct key accuracy_keys[] = {
    {"estimate", &key_boolean, ACCURACY(estimate), "Estimates the error of the flows."},
    {"target", &key_quantity, ACCURACY(target),
     "Refines the mesh until the relative error of the flows is under this.", KEY_POSITIVE,
     .quantity = QUANTITY_RATIO},
    {"max_cells", &key_integer, ACCURACY(max_cells), "The budget for a target; 200000 by default.",
     KEY_DEFAULTED, .needs = "target", .least = 10, .most = JOB_MAX_CELLS},
    {0},
};

static void finish_accuracy(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)is_clean;
    struct job_accuracy *accuracy = owner;
    if (node_member(node, "max_cells").value)
        node_required(node, "target", "the relative error to refine toward, such as 0.01");
    if (accuracy->target == 0)
        return;

    if (accuracy->target >= 1)
        node_refuse(node_member(node, "target"),
                    "Give a relative error under 1, such as 0.01 or \"1 %%\".");
    accuracy->estimate = true;
    if (accuracy->max_cells == 0)
        accuracy->max_cells = MAX(DEFAULT_MAX_CELLS, job->mesh.target_cells);
}

/* A target implies an estimate, and no estimate is the default. */
static void drop_implied_estimate(const void *owner, json_t *written)
{
    const struct job_accuracy *accuracy = owner;
    if (accuracy->target != 0 || !accuracy->estimate)
        json_object_del(written, "estimate");
}

const struct section accuracy_section = {accuracy_keys, .finish = finish_accuracy,
                                         .rewrite = drop_implied_estimate};

/* Solver */

#define SOLVER(member) offsetof(struct job_solver, member)

static const struct key solver_keys[] = {
    {"method", &key_choice, SOLVER(method), "\"paper\" is the published algorithm.", KEY_DEFAULTED,
     .words = WORDS("auto", "paper")},
    {"vi", &key_choice, SOLVER(vi), "For the method \"paper\".", KEY_DEFAULTED,
     .words = WORDS("semismooth", "reduced_space")},
    {"linear", &key_choice, SOLVER(linear), "For the method \"auto\".", KEY_DEFAULTED,
     .words = WORDS("auto", "direct", "multigrid", "petsc")},
    {"tolerance", &key_quantity, SOLVER(tolerance), "On the scaled residual.", KEY_DEFAULTED,
     .quantity = QUANTITY_RATIO, .fallback = JOB_DEFAULT_TOLERANCE},
    {0},
};

static void finish_solver(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job, (void)is_clean;
    const struct job_solver *solver = owner;
    if (solver->tolerance <= 0 || solver->tolerance >= 1)
        node_refuse(node_member(node, "tolerance"),
                    "Give a tolerance between 0 and 1; the default is %g.", JOB_DEFAULT_TOLERANCE);
}

const struct section solver_section = {solver_keys, .finish = finish_solver};

/* Resources */

#define RESOURCES(member) offsetof(struct job_resources, member)

static const struct key resources_keys[] = {
    {"ranks", &key_integer, RESOURCES(ranks), "Chosen from the problem's size by default.",
     KEY_DEFAULTED, .least = 1, .most = MAX_RANKS},
    {"time_limit", &key_quantity, RESOURCES(time_limit), "Such as \"10 min\".",
     KEY_POSITIVE | KEY_DEFAULTED, .quantity = QUANTITY_TIME},
    {"memory", &key_quantity, RESOURCES(memory), "Over all ranks, such as \"4 GB\".",
     KEY_POSITIVE | KEY_DEFAULTED, .quantity = QUANTITY_MEMORY},
    {"priority", &key_integer, RESOURCES(priority), "Higher runs first.", KEY_DEFAULTED,
     .least = -MAX_PRIORITY, .most = MAX_PRIORITY},
    {0},
};

static void finish_resources(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job, (void)is_clean;
    const struct job_resources *resources = owner;
    if (resources->memory > 0 && resources->memory < 1e6)
        node_refuse(node_member(node, "memory"),
                    "That is only %g bytes. Give a unit, as in \"4 GB\".", resources->memory);
}

const struct section resources_section = {resources_keys, .finish = finish_resources};
