/* The bounds on the pressure: the user's, or those that the maximum principle gives. */
#include "base/memory.h"
#include "problem/evaluate.h"

static bool has_well_with_limit(const struct problem *problem)
{
    bool found = false;
    for (int w = 0; w < problem->well_count; w++)
        found |= problem->controls[w].may_have_limit;
    return found;
}

/* The limit of a well counts as a given pressure, and its rate does not count as a given rate. */
static const char *explain_with_limits(const struct bounds *bounds)
{
    if (bounds->has_lower && bounds->has_upper)
        return "Every given rate has a limit, so by the maximum principle the potential stays "
               "between the least and the greatest of the given pressures and limits.";
    if (bounds->has_lower)
        return "Nothing takes fluid out at a rate without a limit, so by the maximum principle the "
               "potential cannot fall below the least of the given pressures and limits.";
    return "Nothing puts fluid in at a rate without a limit, so by the maximum principle the "
           "potential cannot rise above the greatest of the given pressures and limits.";
}

static const char *explain_automatic(const struct problem *problem)
{
    const struct bounds *bounds = &problem->bounds;
    const struct data_range *range = &problem->range;
    bool has_bound = bounds->has_lower || bounds->has_upper;
    if (problem->force)
        return "With a body force that varies, the maximum principle gives no bound.";
    if (isinf(range->lowest) && isinf(range->highest))
        return "No boundary or well has a given pressure, so the maximum principle gives no bound.";
    if (!has_bound && range->injects && range->extracts)
        return "Fluid is both put in and taken out at given rates, so the maximum principle gives "
               "no bound.";
    if (!has_bound)
        return "Given rates drive the pressure away from every drain and limit, so the maximum "
               "principle gives no bound.";
    if (problem->component_count > 0)
        return "Where the mean pressure sets the level, the maximum principle gives no bound. "
               "Elsewhere the given pressures bound the potential.";
    if (has_well_with_limit(problem))
        return explain_with_limits(bounds);
    if (bounds->has_lower && bounds->has_upper)
        return "Only given pressures drive the flow, so by the maximum principle the potential "
               "stays between their least and greatest values.";
    if (bounds->has_lower)
        return "Nothing takes fluid out at a given rate, so by the maximum principle the potential "
               "cannot fall below its least given value.";
    return "Nothing puts fluid in at a given rate, so by the maximum principle the potential "
           "cannot rise above its greatest given value.";
}

static void fill_automatic(struct problem *problem)
{
    struct bounds *bounds = &problem->bounds;
    const struct data_range *range = &problem->range;
    bounds->has_lower = !problem->force && !range->extracts && isfinite(range->lowest);
    bounds->has_upper = !problem->force && !range->injects && isfinite(range->highest);
    bounds->reason = explain_automatic(problem);

    /* A drain or a producer's limit may lie above all that supplies fluid, and an injector's limit
     * below all that absorbs it. A part that nothing else reaches then rests at that level. */
    bool has_both = isfinite(range->lowest) && isfinite(range->highest);
    double lowest = has_both ? min(range->lowest, range->highest) : range->lowest;
    double highest = has_both ? max(range->lowest, range->highest) : range->highest;
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        if (bounds->has_lower)
            bounds->lower[dof] = problem->hydrostatic[dof] + lowest;
        if (bounds->has_upper)
            bounds->upper[dof] = problem->hydrostatic[dof] + highest;
    }

    /* The principle says nothing where the mean pressure sets the level. */
    if (problem->storage.capacity)
        return;
    FOR_LABELS (component_label, label, &problem->subdomain->labels, LABEL_COMPONENT) {
        if (problem->cell_floating && problem->cell_floating[label->cell] >= 0)
            continue;
        int dofs[4], count = problem_cell_dofs(problem, label->cell, dofs);
        for (int k = 0; k < count; k++) {
            bounds->lower[dofs[k]] = -INFINITY;
            bounds->upper[dofs[k]] = INFINITY;
        }
    }
}

static int fill_given(struct problem *problem, const struct job_bounds *given, struct error *err)
{
    struct bounds *bounds = &problem->bounds;
    bounds->has_lower = given->has_lower;
    bounds->has_upper = given->has_upper;
    bounds->reason = "The job sets them.";

    struct field_name lower_name = {"bounds", -1, given->lower_is_head ? "lower_head" : "lower"};
    struct field_name upper_name = {"bounds", -1, given->upper_is_head ? "upper_head" : "upper"};
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        double point[3], *lower = &bounds->lower[dof], *upper = &bounds->upper[dof];
        problem_dof_point(problem, dof, point);
        if (given->has_lower && evaluate_pressure(problem, &given->lower, given->lower_is_head,
                                                  lower_name, point, lower, err) < 0)
            return -1;
        if (given->has_upper && evaluate_pressure(problem, &given->upper, given->upper_is_head,
                                                  upper_name, point, upper, err) < 0)
            return -1;

        char where[POINT_TEXT_SIZE];
        if (*lower > *upper)
            return error_set(err, ERROR_INVALID, "/bounds",
                             "At %s the lower bound, %.6g Pa, is above the upper one, %.6g Pa. "
                             "Correct one of them.",
                             point_text(problem->mesh, point, where), *lower, *upper);
    }
    return 0;
}

int evaluate_bounds(struct problem *problem, const struct job *job, struct error *err)
{
    struct bounds *bounds = &problem->bounds;
    if (!bounds->lower) {
        bounds->lower = NEW(double, problem->pressure_count);
        bounds->upper = NEW(double, problem->pressure_count);
    }
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        bounds->lower[dof] = -INFINITY;
        bounds->upper[dof] = INFINITY;
    }

    if (job->bounds.kind == BOUNDS_GIVEN)
        return fill_given(problem, &job->bounds, err);
    if (job->bounds.kind == BOUNDS_AUTO)
        fill_automatic(problem);
    else
        bounds->reason = "The job asks for none.";
    return 0;
}
