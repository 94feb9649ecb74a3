/* The conditions on faces, and the controls of wells and of boundaries with a total rate. */
#include "base/memory.h"
#include "problem/evaluate.h"

static struct field_name boundary_value_name(const struct job *job, int entry)
{
    const struct boundary *boundary = &job->boundaries[entry];
    const char *key = boundary->is_head ? "head" : boundary_types[boundary->kind].key;
    return (struct field_name){"boundaries", entry, key};
}

/* The area that a flow or a leakance on this side of a face is counted over. */
static double effective_area(const struct problem *problem, const struct condition *condition,
                             enum condition_measure measure, const double normal[3])
{
    double area = condition->area;
    if (measure == PER_PLAN_AREA)
        area = fabs(condition_upward_area(&problem->head_scale, problem->dim, normal));
    return area * problem_thickness(problem, condition->cell) / (condition->is_inner ? 2 : 1);
}

static int integrate_flow(const struct problem *problem, const struct job *job, double area,
                          struct condition *condition, struct extremes *extremes, struct error *err)
{
    const struct boundary *boundary = &job->boundaries[condition->entry];
    struct field_name name = boundary_value_name(job, condition->entry);
    struct sample samples[MAX_SAMPLES];
    int count = sample_face(problem->mesh, condition->cell, condition->face, samples);
    for (int s = 0; s < count; s++) {
        double value;
        if (evaluate_field(problem, &boundary->value, name, samples[s].point, &value, err) < 0)
            return -1;
        double outflow =
            boundary_types[boundary->kind].outflow_sign * samples[s].weight * area * value;
        note_outflow(extremes, outflow);
        condition->outflow += outflow;
        vector_add(4, condition->moment, outflow, samples[s].at);
    }
    return 0;
}

/* The extremes of a linear function lie at the corners, which no quadrature point reaches. */
static int note_corners(const struct problem *problem, const struct job *job,
                        const struct condition *condition, struct extremes *extremes,
                        struct error *err)
{
    const struct mesh *mesh = problem->mesh;
    const struct boundary *boundary = &job->boundaries[condition->entry];
    struct field_name name = boundary_value_name(job, condition->entry);
    for (int k = 0; k <= problem->dim && mesh_is_simplicial(mesh); k++) {
        if (k == condition->face)
            continue;
        double corner[3], pressure;
        mesh_node_point(mesh, mesh->cells[mesh_first_corner(mesh, condition->cell) + k], corner);
        if (evaluate_pressure(problem, &boundary->value, boundary->is_head, name, corner, &pressure,
                              err) < 0)
            return -1;
        note_pressure(problem, extremes, condition_roles(boundary->is_drain), pressure, corner);
    }
    return 0;
}

static int integrate_potential(const struct problem *problem, const struct job *job, double area,
                               struct condition *condition, struct extremes *extremes,
                               struct error *err)
{
    const struct boundary *boundary = &job->boundaries[condition->entry];
    struct field_name name = boundary_value_name(job, condition->entry);
    struct sample samples[MAX_SAMPLES];
    int count = sample_face(problem->mesh, condition->cell, condition->face, samples);
    for (int s = 0; s < count; s++) {
        const double *point = samples[s].point;
        double pressure, leakance = 0;
        if (evaluate_pressure(problem, &boundary->value, boundary->is_head, name, point, &pressure,
                              err) < 0)
            return -1;
        if (condition->law == CONDITION_LEAKY &&
            evaluate_leakance(problem, &boundary->leakance, boundary->is_head, name, point,
                              &leakance, err) < 0)
            return -1;

        double potential =
            note_pressure(problem, extremes, condition_roles(boundary->is_drain), pressure, point);
        condition->potential += samples[s].weight * potential;
        condition->conductance += samples[s].weight * area * leakance;
        vector_add(4, condition->moment, samples[s].weight * condition->area * potential,
                   samples[s].at);
    }
    return note_corners(problem, job, condition, extremes, err);
}

static int evaluate_condition(const struct problem *problem, const struct job *job,
                              struct condition *condition, struct extremes *extremes,
                              struct error *err)
{
    double normal[3], centroid[3];
    mesh_side_geometry(problem->mesh, condition->cell, condition_side(problem, condition), normal,
                       centroid);
    condition->area = sqrt(dot(3, normal, normal));
    if (condition->entry < 0)
        return 0;

    const struct boundary *boundary = &job->boundaries[condition->entry];
    const struct condition_type *type = &boundary_types[boundary->kind];
    double area = effective_area(problem, condition, type->measure, normal);
    condition->law = type->law;
    condition->is_drain = boundary->is_drain;
    if (type->law == CONDITION_FLOW)
        return integrate_flow(problem, job, area, condition, extremes, err);
    if (condition_gives_potential(type->law))
        return integrate_potential(problem, job, area, condition, extremes, err);
    return 0;
}

/* By entry of the job's boundaries: its control, or -1. The caller frees the array. */
static int *number_rate_boundaries(const struct job *job, int *control_count)
{
    int *controls = NEW(int, job->boundary_count);
    *control_count = job->well_count;
    for (int b = 0; b < job->boundary_count; b++) {
        bool has_control = boundary_types[job->boundaries[b].kind].law == CONDITION_RATE;
        controls[b] = has_control ? (*control_count)++ : -1;
    }
    return controls;
}

int evaluate_conditions(struct problem *problem, const struct job *job, struct extremes *extremes,
                        struct error *err)
{
    const struct labels *labels = &problem->subdomain->labels;
    problem->condition_count = labels->of[LABEL_BOUNDARY].count;
    if (!problem->conditions)
        problem->conditions = NEW(struct condition, problem->condition_count);

    int *controls = number_rate_boundaries(job, &problem->control_count);
    struct condition *condition = problem->conditions;
    int status = 0;
    FOR_LABELS (boundary_label, label, labels, LABEL_BOUNDARY) {
        *condition = (struct condition){.cell = label->cell,
                                        .face = label->face,
                                        .entry = label->entry,
                                        .law = CONDITION_FLOW,
                                        .is_inner = label->is_inner,
                                        .control = label->entry < 0 ? -1 : controls[label->entry]};
        status = evaluate_condition(problem, job, condition++, extremes, err);
        if (status < 0)
            break;
    }
    free(controls);
    return status;
}

/* A limit is a pressure that an injector can supply fluid at, or a producer absorb it at. It is
 * often far from any pressure of the model, so it does not set the scale. */
static int evaluate_limit(const struct problem *problem, const struct job *job, int index,
                          struct extremes *extremes, struct error *err)
{
    const struct well *well = &job->wells[index];
    const double *point = problem->subdomain->labels.well_reference[index];
    struct control *control = &problem->controls[index];
    struct field_name name = {"wells", index,
                              well->limit_is_head ? "head_limit" : "pressure_limit"};
    double limit;
    if (evaluate_pressure(problem, &well->limit, well->limit_is_head, name, point, &limit, err) < 0)
        return -1;
    control->has_limit = true;
    control->pressure = limit;
    control->potential =
        note_pressure(problem, extremes, control->rate > 0 ? CAN_SUPPLY : CAN_ABSORB, limit, point);
    return 0;
}

static int evaluate_well(const struct problem *problem, const struct job *job, int index,
                         struct extremes *extremes, struct error *err)
{
    const struct well *well = &job->wells[index];
    const double *point = problem->subdomain->labels.well_reference[index];
    struct control *control = &problem->controls[index];
    *control = (struct control){.is_pressure = well->is_pressure,
                                .may_have_limit = well->has_limit,
                                .allows_crossflow = well->crossflow,
                                .floating = -1,
                                .component = -1};

    if (well->is_pressure) {
        struct field_name name = {"wells", index, well->is_head ? "head" : "pressure"};
        double pressure;
        if (evaluate_pressure(problem, &well->control, well->is_head, name, point, &pressure, err) <
            0)
            return -1;
        control->pressure = pressure;
        control->potential =
            note_pressure(problem, extremes, condition_roles(false), pressure, point);
        return 0;
    }

    struct field_name name = {"wells", index, "rate"};
    if (evaluate_field(problem, &well->control, name, point, &control->rate, err) < 0)
        return -1;
    if (well->has_limit && control->rate != 0)
        return evaluate_limit(problem, job, index, extremes, err);
    note_outflow(extremes, -control->rate);
    return 0;
}

int evaluate_controls(struct problem *problem, const struct job *job, struct extremes *extremes,
                      struct error *err)
{
    assert(problem->subdomain->labels.well_count == job->well_count);
    int *controls = number_rate_boundaries(job, &problem->control_count);
    problem->well_count = job->well_count;
    if (!problem->controls)
        problem->controls = NEW(struct control, problem->control_count);

    int status = 0;
    for (int w = 0; w < job->well_count && status == 0; w++)
        status = evaluate_well(problem, job, w, extremes, err);
    for (int b = 0; b < job->boundary_count && status == 0; b++) {
        if (controls[b] < 0)
            continue;
        struct control *control = &problem->controls[controls[b]];
        *control = (struct control){.allows_crossflow = true, .floating = -1, .component = -1};
        status = evaluate_field(problem, &job->boundaries[b].value, boundary_value_name(job, b),
                                problem->subdomain->centre, &control->rate, err);
        note_outflow(extremes, -control->rate);
    }
    free(controls);
    return status;
}
