/* The bounds on the pressure: the user's, or those that the maximum principle gives. */
#include "base/memory.h"
#include "problem/evaluate.h"

static void choose_automatic(struct problem *problem)
{
    static const char *const reasons[2][2] = {
        {"Fluid is both put in and taken out at given rates, so the maximum principle gives no "
         "bound.",
         "Nothing puts fluid in at a given rate, so by the maximum principle the potential cannot "
         "rise above its greatest given value."},
        {"Nothing takes fluid out at a given rate, so by the maximum principle the potential "
         "cannot fall below its least given value.",
         "Only given pressures drive the flow, so by the maximum principle the potential stays "
         "between their least and greatest values."}};
    struct bounds *bounds = &problem->bounds;
    if (problem->force) {
        bounds->reason = "With a body force that varies, the maximum principle gives no bound.";
    } else if (!problem->has_given_pressure) {
        bounds->reason = "No boundary or well has a given pressure, so the maximum principle gives "
                         "no bound.";
    } else {
        bounds->has_lower = !problem->extracts;
        bounds->has_upper = !problem->injects;
        bounds->reason = reasons[bounds->has_lower][bounds->has_upper];
    }
}

/* The principle says nothing of a closed part. */
static void fill_automatic(struct problem *problem)
{
    struct bounds *bounds = &problem->bounds;
    const struct mesh *mesh = &problem->subdomain->mesh;
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        if (bounds->has_lower)
            bounds->lower[dof] = problem->hydrostatic[dof];
        if (bounds->has_upper)
            bounds->upper[dof] = problem->hydrostatic[dof] + problem->greatest;
    }
    bool at_cells = problem->formulation == FORMULATION_RT0;
    FOR_LABELS (component_label, label, &problem->subdomain->labels, LABEL_COMPONENT)
        for (int k = 0; k <= problem->dim; k++) {
            int dof = at_cells ? label->cell : mesh->cells[label->cell * (problem->dim + 1) + k];
            bounds->lower[dof] = -INFINITY;
            bounds->upper[dof] = INFINITY;
        }
}

static int fill_given(struct problem *problem, const struct job *job, struct error *err)
{
    struct bounds *bounds = &problem->bounds;
    const struct mesh *mesh = &problem->subdomain->mesh;
    bounds->has_lower = job->bounds.has_lower;
    bounds->has_upper = job->bounds.has_upper;
    bounds->reason = "The job sets them.";
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        double point[3], *lower = &bounds->lower[dof], *upper = &bounds->upper[dof];
        char where[POINT_TEXT_SIZE];
        problem_dof_point(problem, dof, point);
        if (bounds->has_lower &&
            evaluate_field(mesh, &job->bounds.lower, point, "/bounds/lower", 0, lower, err) < 0)
            return -1;
        if (bounds->has_upper &&
            evaluate_field(mesh, &job->bounds.upper, point, "/bounds/upper", 0, upper, err) < 0)
            return -1;
        if (*lower > *upper)
            return error_set(err, ERROR_INVALID, "/bounds",
                             "At %s the lower bound, %.6g Pa, is above the upper one, %.6g Pa. "
                             "Correct one of them.",
                             point_text(mesh, point, where), *lower, *upper);
    }
    return 0;
}

int evaluate_bounds(struct problem *problem, const struct job *job, struct error *err)
{
    struct bounds *bounds = &problem->bounds;
    bounds->lower = NEW(double, problem->pressure_count);
    bounds->upper = NEW(double, problem->pressure_count);
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        bounds->lower[dof] = -INFINITY;
        bounds->upper[dof] = INFINITY;
    }
    if (job->bounds.kind == BOUNDS_GIVEN)
        return fill_given(problem, job, err);
    bounds->reason = "The job asks for none.";
    if (job->bounds.kind == BOUNDS_AUTO) {
        choose_automatic(problem);
        fill_automatic(problem);
    }
    return 0;
}
