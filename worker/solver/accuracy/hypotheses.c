/* The linear problem must be the job itself, with nothing left out or rounded to the cells.
 *
 * Three kinds of flow ask for ever more. One that the job gives needs only its own data to be
 * exact. One that takes up the balance of all the others needs theirs too. Any other needs
 * everything. */
#include "accuracy/hypotheses.h"

#include "accuracy/cell_formulas.h"
#include "base/memory.h"
#include "problem/evaluate.h"

struct checker {
    const struct job *job;
    const struct model *model;
    const struct problem *problem;
    const struct linear_problem *linear;
    const struct hypercircle *hypercircle;
    struct cell_formulas permeability, thickness;
};

/* Each check returns NULL, or a reason that the caller frees. */
typedef char *check(const struct checker *checker);

static const char *name_of(const struct checker *checker, int outlet)
{
    return checker->linear->outlets[outlet].name;
}

static bool varies_in(const struct checker *checker, const struct field *field, int cell, int face)
{
    return isnan(cell_formula_value(field, checker->linear->mesh, cell, face));
}

static bool property_varies_in(const struct checker *checker, const struct cell_formulas *formulas,
                               int cell)
{
    const struct field *fields[MAX_TENSOR_FIELDS];
    int count = cell_formulas_list(formulas, cell, fields);
    for (int i = 0; i < count; i++)
        if (varies_in(checker, fields[i], cell, WHOLE_CELL))
            return true;
    return false;
}

static char *check_thickness(const struct checker *checker)
{
    for (int c = 0; c < checker->linear->mesh->cell_count; c++)
        if (property_varies_in(checker, &checker->thickness, c))
            return memory_copy_text("The thickness varies within a cell.");
    return NULL;
}

static char *check_blanks(const struct checker *checker)
{
    if (!cell_formulas_cut_blanks(checker->model))
        return NULL;
    return memory_copy_text("A cell is left out because a formula is 0 at its centroid, but the "
                            "formula varies within it.");
}

/* For one flow, or for all of them with NO_OUTLET. */
static char *check_flux_of(const struct checker *checker, int flow)
{
    const struct linear_problem *linear = checker->linear;
    for (int i = 0; i < linear->contact_count; i++) {
        const struct contact *contact = &linear->contacts[i];
        if (contact->law != CONDITION_FLOW ||
            (flow != NO_OUTLET && linear->outlets[contact->outlet].flow != flow))
            continue;
        const struct boundary *boundary = &checker->job->boundaries[contact->outlet];
        if (varies_in(checker, &boundary->value, contact->cell, contact->face))
            return memory_format("The flux on \"%.64s\" varies within a face.", boundary->name);
        if (property_varies_in(checker, &checker->thickness, contact->cell))
            return memory_copy_text("The thickness varies within a cell.");
    }
    return NULL;
}

static char *check_fluxes(const struct checker *checker)
{
    return check_flux_of(checker, NO_OUTLET);
}

static char *check_sources(const struct checker *checker)
{
    FOR_LABELS (source_label, label, &checker->problem->subdomain->labels, LABEL_SOURCE) {
        const struct source *source = &checker->job->sources[label->source];
        if (varies_in(checker, &source->value, label->cell, WHOLE_CELL) ||
            varies_in(checker, &source->leakance, label->cell, WHOLE_CELL))
            return memory_copy_text("A source varies within a cell.");
    }
    return NULL;
}

static char *check_inequalities(const struct checker *checker)
{
    const struct job *job = checker->job;
    for (int b = 0; b < job->boundary_count; b++)
        if (job->boundaries[b].is_drain)
            return memory_format("The drain \"%.64s\" makes the problem nonlinear.",
                                 job->boundaries[b].name);
    for (int s = 0; s < job->source_count; s++)
        if (job->sources[s].is_drain)
            return memory_copy_text("A source that drains makes the problem nonlinear.");
    for (int w = 0; w < job->well_count; w++)
        if (job->wells[w].has_limit)
            return memory_format("The limit of the well \"%.64s\" makes the problem nonlinear.",
                                 job->wells[w].name);
    return NULL;
}

/* A given bound is harmless if the maximum principle keeps the true pressure within it anyway. */
static char *check_bounds(const struct checker *checker)
{
    const struct problem *problem = checker->problem;
    if (checker->job->bounds.kind != BOUNDS_GIVEN)
        return NULL;
    double noise = checker->linear->noise;
    bool has_floor = !problem->range.extracts && !problem->force && problem->component_count == 0;
    bool has_ceiling = !problem->range.injects && !problem->force && problem->component_count == 0;
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        bool may_act_below =
            problem->bounds.has_lower &&
            !(has_floor && problem_lower(problem, dof) <= problem->range.lowest + noise);
        bool may_act_above =
            problem->bounds.has_upper &&
            !(has_ceiling && problem_upper(problem, dof) >= problem->range.highest - noise);
        if (may_act_below || may_act_above)
            return memory_copy_text("The job's own bounds may hold the pressure back, which makes "
                                    "the problem nonlinear.");
    }
    return NULL;
}

static char *check_wells(const struct checker *checker)
{
    if (checker->job->well_count == 0)
        return NULL;
    return memory_format("It depends on the well \"%.64s\", whose index is a model of the flow "
                         "around it. For a proof, mesh each well as a hole.",
                         checker->job->wells[0].name);
}

static char *check_fluid(const struct checker *checker)
{
    const struct problem *problem = checker->problem;
    if (problem->force)
        return memory_copy_text("The body force varies from place to place.");
    if (problem->viscosity.beta == 0)
        return NULL;
    if (dot(3, problem->weight, problem->weight) > 0)
        return memory_copy_text("With gravity or a body force, a viscosity that depends on the "
                                "pressure makes the problem nonlinear.");
    for (int i = 0; i < checker->linear->contact_count; i++)
        if (checker->linear->contacts[i].law == CONDITION_LEAKY)
            return memory_copy_text("With a leakance, a viscosity that depends on the pressure "
                                    "makes the problem nonlinear.");
    return NULL;
}

static char *check_permeability(const struct checker *checker)
{
    for (int c = 0; c < checker->linear->mesh->cell_count; c++)
        if (property_varies_in(checker, &checker->permeability, c))
            return memory_copy_text("The permeability varies within a cell. For a proof, give it "
                                    "by region or per cell.");
    return NULL;
}

static char *check_exchanges(const struct checker *checker)
{
    const struct problem *problem = checker->problem;
    for (int i = 0; i < problem->exchange_count; i++) {
        const struct exchange *exchange = &problem->exchanges[i];
        if (exchange->source < 0)
            continue;
        if (exchange->law != CONDITION_LEAKY)
            return memory_copy_text("A source holds cells at a pressure. For a proof, cut them out "
                                    "and give the pressure on their boundary.");
        if (dot(3, problem->weight, problem->weight) > 0)
            return memory_copy_text(
                "Under a body force, an aquitard's potential varies in a cell.");
    }
    return NULL;
}

static char *check_resistances(const struct checker *checker)
{
    const struct mesh *mesh = checker->linear->mesh;
    const double *resistance = mesh->faces.values[FACE_RESISTANCE];
    for (int i = 0; resistance && i < checker->linear->contact_count; i++) {
        const struct contact *contact = &checker->linear->contacts[i];
        if (contact->face == WHOLE_CELL)
            continue;
        int side = mesh_first_side(mesh, contact->cell) + contact->face;
        if (resistance[mesh->faces.of_cell[side]] != 0)
            return memory_format("A face of \"%.64s\" has a multiplier too.",
                                 name_of(checker, contact->outlet));
    }
    return NULL;
}

/* Whether the given w on a face is the linear function through the contact's corners. */
static bool is_linear_on(const struct checker *checker, const struct contact *contact)
{
    const struct problem *problem = checker->problem;
    const struct boundary *boundary = &checker->job->boundaries[contact->outlet];
    if (!boundary->value.formula)
        return true;
    if (!cell_formula_is_linear(&boundary->value, problem->mesh, contact->cell, contact->face))
        return false;

    /* Kirchhoff's transform bends a linear pressure smoothly, which samples are enough to show. */
    struct sample samples[MAX_SAMPLES];
    int count = sample_face(problem->mesh, contact->cell, contact->face, samples);
    for (int i = 0; i < count; i++) {
        double world[3];
        mesh_to_world(problem->mesh, samples[i].point, world);
        double pressure = field_at(&boundary->value, world);
        if (boundary->is_head)
            pressure = job_head_to_pressure(&problem->head_scale, pressure, samples[i].point);
        double potential = pressure - problem_hydrostatic(problem, samples[i].point);
        double given = viscosity_kirchhoff(problem->viscosity, potential);
        if (!(fabs(given - dot(4, samples[i].at, contact->potential)) <= checker->linear->noise))
            return false;
    }
    return true;
}

static char *check_pressures(const struct checker *checker)
{
    const struct linear_problem *linear = checker->linear;
    for (int i = 0; i < linear->contact_count; i++) {
        const struct contact *contact = &linear->contacts[i];
        if (contact->face == WHOLE_CELL || !condition_gives_potential(contact->law))
            continue;
        const struct boundary *boundary = &checker->job->boundaries[contact->outlet];
        if (!is_linear_on(checker, contact))
            return memory_format("The pressure on \"%.64s\" is not %s within each face.",
                                 boundary->name,
                                 checker->problem->viscosity.beta == 0 ? "linear" : "constant");
        if (varies_in(checker, &boundary->leakance, contact->cell, contact->face))
            return memory_format("The leakance of \"%.64s\" varies within a face.", boundary->name);
    }
    return NULL;
}

static char *check_clash(const struct checker *checker)
{
    const int *clash = checker->hypercircle->clash;
    if (clash[0] == NO_OUTLET)
        return NULL;
    if (clash[0] == clash[1])
        return memory_format("The pressure on \"%.64s\" jumps, and the true flow past a jump is "
                             "infinite.",
                             name_of(checker, clash[0]));
    return memory_format(
        "The boundaries \"%.64s\" and \"%.64s\" meet at different pressures, and "
        "the true flow between them is infinite. Leave a closed face between them.",
        name_of(checker, clash[0]), name_of(checker, clash[1]));
}

static char *first_reason(const struct checker *checker, check *const checks[], size_t count)
{
    char *reason = NULL;
    for (size_t i = 0; i < count && !reason; i++)
        reason = checks[i](checker);
    return reason;
}

/* Whether only one flow has given potentials, so that it takes up the balance of all else. */
static bool is_set_by_balance(const struct checker *checker)
{
    int count = 0;
    for (int flow = 0; flow < checker->linear->outlet_count; flow++)
        count += linear_problem_has_potential(checker->linear, flow);
    return count == 1;
}

/* Why no flow that the job does not give can be proved; or NULL. */
static char *common_reason(const struct checker *checker)
{
    static check *const of_balance[] = {check_inequalities, check_bounds,    check_sources,
                                        check_fluxes,       check_thickness, check_blanks};
    static check *const of_equations[] = {check_wells,     check_fluid,       check_permeability,
                                          check_exchanges, check_resistances, check_pressures,
                                          check_clash};
    char *reason = first_reason(checker, of_balance, COUNT_OF(of_balance));
    if (reason || is_set_by_balance(checker))
        return reason;
    return first_reason(checker, of_equations, COUNT_OF(of_equations));
}

static char *reason_for(const struct checker *checker, int flow, const char *common)
{
    if (checker->linear->outlets[flow].kind == OUTLET_WELL)
        return memory_copy_text("A well's index is a model of the flow around it.");
    if (!linear_problem_has_potential(checker->linear, flow))
        return check_flux_of(checker, flow);
    if (common)
        return memory_copy_text(common);
    int touches = checker->hypercircle->flows[flow].touches;
    if (touches == NO_OUTLET)
        return NULL;
    return memory_format("It touches the boundary \"%.64s\", where the pressure is given too. For "
                         "a proof, give them one name or leave a closed face between them.",
                         name_of(checker, touches));
}

char **hypotheses_check(const struct job *job, const struct model *model,
                        const struct problem *problem, const struct linear_problem *linear,
                        const struct hypercircle *hypercircle)
{
    struct checker checker = {.job = job,
                              .model = model,
                              .problem = problem,
                              .linear = linear,
                              .hypercircle = hypercircle,
                              .permeability = cell_formulas_create(&job->permeability, model->mesh),
                              .thickness = cell_formulas_create(&job->thickness, model->mesh)};
    char *common = common_reason(&checker);
    char **reasons = NEW(char *, linear->outlet_count);
    for (int flow = 0; flow < linear->outlet_count; flow++)
        if (linear->outlets[flow].flow == flow)
            reasons[flow] = reason_for(&checker, flow, common);
    free(common);
    free(checker.permeability.entries);
    free(checker.thickness.entries);
    return reasons;
}
