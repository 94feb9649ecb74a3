/* The top-level keys of a job, in the order in which they are read and written. */
#include "job/keys/key.h"

#include <assert.h>
#include <string.h>

#define JOB(member) offsetof(struct job, member)

static const char *const formulation_names[FORMULATION_COUNT + 1] = {
    [FORMULATION_RT0] = "rt0",
    [FORMULATION_VMS] = "vms",
    [FORMULATION_TPFA] = "tpfa",
    [FORMULATION_MIMETIC] = "mimetic",
};

const char *formulation_name(enum formulation formulation)
{
    assert(formulation < FORMULATION_COUNT);
    return formulation_names[formulation];
}

/* Pairs of keys that say one thing in two ways. */
enum { PERMEABILITY = 1, STORAGE = 2, MEAN = 3 };

static const struct key job_keys[] = {
    {"name", &key_text, JOB(name)},
    {"description", &key_text, JOB(description)},
    {"formulation", &key_choice, JOB(formulation),
     "rt0 and vms split the cells into triangles or tetrahedra; tpfa and mimetic keep them whole. "
     "With a deck the default is tpfa.",
     KEY_DEFAULTED, .words = formulation_names},
    {"deck", &key_object, JOB(deck),
     "An Eclipse deck, which gives the mesh, rock, water and wells. Other keys override it.",
     KEY_HAS_FILE, .section = &deck_section, .file_role = FILE_DECK},
    {"mesh", &key_mesh, JOB(mesh), .flags = KEY_HAS_FILE, .required = "a box, a file or a shape",
     .required_unless = WORDS("deck"), .file_role = FILE_MESH},
    {"fluid", &key_object, JOB(fluid), .flags = KEY_DEFAULTED,
     .required = "at least {\"viscosity\": \"1 cP\"}",
     .required_unless = WORDS("deck", "conductivity"), .section = &fluid_section},

    {"permeability", &key_tensor_property, JOB(permeability),
     "May be left out for a reservoir grid that has its own.", KEY_HAS_FILE,
     .at_most_one = PERMEABILITY, .quantity = QUANTITY_PERMEABILITY,
     .file_role = FILE_PERMEABILITY},
    {"conductivity", &key_tensor_property, JOB(conductivity),
     "The hydraulic conductivity, in place of the permeability. The fluid defaults to water.",
     KEY_HAS_FILE, .at_most_one = PERMEABILITY, .mark = MARK(struct job, uses_heads),
     .quantity = QUANTITY_CONDUCTIVITY, .file_role = FILE_PERMEABILITY},
    {"thickness", &key_scalar_property, JOB(thickness), "Of a 2D model; 1 m by default.",
     KEY_HAS_FILE, .quantity = QUANTITY_LENGTH, .file_role = FILE_PROPERTY},
    {"porosity", &key_scalar_property, JOB(porosity),
     "A fraction. May be left out for a reservoir grid that has its own.", KEY_HAS_FILE,
     .quantity = QUANTITY_POROSITY, .file_role = FILE_PROPERTY},
    {"compressibility", &key_quantity, JOB(compressibility),
     "The total of the rock and the fluid, in 1/Pa.", KEY_POSITIVE, .at_most_one = STORAGE,
     .quantity = QUANTITY_PER_PRESSURE},
    {"specific_storage", &key_scalar_property, JOB(specific_storage),
     "In 1/m, in place of porosity times compressibility.", KEY_HAS_FILE, .at_most_one = STORAGE,
     .quantity = QUANTITY_SPECIFIC_STORAGE, .file_role = FILE_PROPERTY},

    {"gravity", &key_vector, JOB(gravity), "In m/s^2.", .quantity = QUANTITY_ACCELERATION},
    {"body_force", &key_fields, JOB(body_force), "In N/m^3.", .quantity = QUANTITY_FORCE_DENSITY},
    {"sources", &key_list, JOB(sources), "They add up.", .most = JOB_MAX_ITEMS,
     .second_offset = JOB(source_count), .section = &source_section},
    {"boundaries", &key_list, JOB(boundaries),
     "Later entries override earlier ones; the rest is closed.", .most = JOB_MAX_ITEMS,
     .second_offset = JOB(boundary_count), .section = &boundary_section},
    {"wells", &key_list, JOB(wells), .flags = KEY_UNIQUE_NAMES, .most = JOB_MAX_ITEMS,
     .second_offset = JOB(well_count), .section = &well_section, .stem = "well"},
    {"mean_pressure", &key_quantity, JOB(mean_pressure),
     "Fixes the level where no boundary or well does.", .at_most_one = MEAN,
     .mark = MARK(struct job, has_mean_pressure), .quantity = QUANTITY_PRESSURE},
    {"mean_head", &key_quantity, JOB(mean_pressure), "The same as a head.", .at_most_one = MEAN,
     .mark = MARK(struct job, mean_is_head), .quantity = QUANTITY_HEAD},
    {"pseudo_steady", &key_boolean, JOB(pseudo_steady),
     "Whether a closed part's net inflow goes evenly into its pore volume."},
    {"time", &key_object, JOB(time), "Without it the job is steady.", .section = &time_section},
    {"initial", &key_initial, JOB(initial), "The state at time 0."},
    {"bounds", &key_bounds, JOB(bounds), "\"auto\" applies those that the maximum principle gives.",
     KEY_DEFAULTED},

    {"probes", &key_probes, JOB(probes),
     "Points at which to report the pressure and the velocity."},
    {"flow_diagnostics", &key_boolean, JOB(flow_diagnostics),
     "Reports times of flight, and the flow and pore volume between each inflow and outflow."},
    {"particles", &key_list, JOB(particle_sets), "Paths to trace through the flow.",
     KEY_UNIQUE_NAMES, .most = JOB_MAX_ITEMS, .second_offset = JOB(particle_set_count),
     .section = &particle_section, .stem = "particles"},
    {"exact", &key_object, JOB(exact), "A known solution; adds L2 errors.",
     .section = &exact_section},
    {"accuracy", &key_object, JOB(accuracy), .section = &accuracy_section},
    {"solver", &key_object, JOB(solver), .flags = KEY_DEFAULTED, .section = &solver_section},
    {"resources", &key_object, JOB(resources), .flags = KEY_DEFAULTED,
     .section = &resources_section},
    {"display_units", &key_object, JOB(display_units), .section = &display_units_section},
    {"$schema", &key_text, JOB(schema), .flags = KEY_NOT_WRITTEN},
    {0},
};

/* The permeability is k = K viscosity / (density g), at the reference pressure. */
static void convert_conductivity(struct job *job)
{
    const struct permeability *conductivity = &job->conductivity;
    struct permeability *permeability = &job->permeability;
    *permeability = *conductivity;
    permeability->is_conductivity = true;
    permeability->scale = job->fluid.viscosity / job_head_scale(job).specific_weight;

    permeability->tensors = job_allocate(job, conductivity->count, sizeof(struct tensor));
    for (int n = 0; n < conductivity->count; n++) {
        struct tensor *tensor = &permeability->tensors[n];
        *tensor = conductivity->tensors[n];
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                tensor->entries[i][j].value *= permeability->scale;
    }
}

static void finish_job(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)owner, (void)is_clean;
    if (!job->name)
        job->name = job_keep_text(job, "");
    if (!job->description)
        job->description = job_keep_text(job, "");
    job->has_mean_pressure |= job->mean_is_head;

    if (job->uses_heads && job->fluid.density == 0)
        job->fluid.density = WATER_DENSITY;
    if (job->conductivity.is_given && job->fluid.viscosity == 0)
        job->fluid.viscosity = WATER_VISCOSITY;
    if (job->conductivity.is_given)
        convert_conductivity(job);

    check_combinations(job, node);
    if (job->mesh.is_valid && job->mesh.kind != MESH_FILE)
        check_built_mesh(job, node.findings);
}

/* In a job with a deck, leaving a key out means taking the deck's. So an empty list must stay, and
 * the fluid's defaults must not be written until the deck has had its say. */
static void keep_overrides_only(const struct job *job, json_t *written)
{
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)job->document, key, value)
        if (json_is_array(value) && json_array_size(value) == 0)
            json_object_set_new(written, key, json_array());
    if (job->deck.is_applied)
        return;

    struct node given = node_member((struct node){job->document}, "fluid");
    json_t *fluid = json_object_get(written, "fluid");
    void *next;
    json_object_foreach_safe (fluid, next, key, value)
        if (!node_member(given, key).value)
            json_object_del(fluid, key);
    if (json_object_size(fluid) == 0)
        json_object_del(written, "fluid");
}

static void rewrite_job(const void *owner, json_t *written)
{
    const struct job *job = owner;
    if (!*job->name)
        json_object_del(written, "name");
    if (!*job->description)
        json_object_del(written, "description");
    if (job_has_deck(job))
        keep_overrides_only(job, written);
}

const struct section job_section = {job_keys, .finish = finish_job, .rewrite = rewrite_job};
