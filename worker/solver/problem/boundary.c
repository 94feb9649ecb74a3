/* What drives the flow from without: boundary values and wells. They also set the datum. */
#include "base/memory.h"
#include "problem/evaluate.h"

#include <float.h>

/* The extremes of pressure - weight . x, and the size of the numbers that went into them. */
struct span {
    double least, greatest, magnitude;
};

static double note_pressure(const struct problem *problem, struct span *span, double pressure,
                            const double point[3])
{
    double value = pressure - dot(3, problem->weight, point);
    span->least = min(span->least, value);
    span->greatest = max(span->greatest, value);
    span->magnitude = max(span->magnitude, max(fabs(pressure), fabs(value)));
    return value;
}

static int integrate_face(struct problem *problem, const struct boundary *boundary,
                          struct condition *face, struct span *span, struct error *err)
{
    const struct mesh *mesh = &problem->subdomain->mesh;
    const char *pointer = boundary->is_pressure ? "/boundaries/%d/pressure" : "/boundaries/%d/flux";
    int dim = problem->dim;
    struct simplex simplex = simplex_get(mesh, face->cell);
    struct quadrature rule = quadrature_fine(dim - 1);
    double value, at[4], point[3];
    for (const struct quadrature_point *q = rule.points; q < rule.points + rule.count; q++) {
        quadrature_on_face(dim, q, face->corner, at);
        simplex_point(dim, &simplex, at, point);
        if (evaluate_field(mesh, &boundary->value, point, pointer, face->entry, &value, err) < 0)
            return -1;
        if (boundary->is_pressure)
            value = note_pressure(problem, span, value, point) - problem->datum;
        problem->injects |= !boundary->is_pressure && value < 0;
        problem->extracts |= !boundary->is_pressure && value > 0;
        for (int k = 0; k <= dim; k++)
            face->moment[k] += q->weight * face->area * value * at[k];
        face->total += q->weight * face->area * value;
    }
    for (int k = 0; k <= dim && boundary->is_pressure; k++) {
        if (k == face->corner)
            continue;
        const double *corner = simplex.corner[k];
        if (evaluate_field(mesh, &boundary->value, corner, pointer, face->entry, &value, err) < 0)
            return -1;
        note_pressure(problem, span, value, corner);
    }
    return 0;
}

/* Integrates relative to the present datum, and finds the span on this rank. */
static int integrate(struct problem *problem, const struct job *job, struct span *span,
                     struct error *err)
{
    const struct subdomain *subdomain = problem->subdomain;
    struct condition *face = problem->conditions;
    *span = (struct span){INFINITY, -INFINITY, 0};
    FOR_LABELS (boundary_label, label, &subdomain->labels, LABEL_BOUNDARY) {
        struct simplex simplex = simplex_get(&subdomain->mesh, label->cell);
        const struct boundary *boundary = label->entry < 0 ? NULL : &job->boundaries[label->entry];
        double normal[3];
        *face = (struct condition){label->cell, label->corner, label->entry,
                                   boundary && boundary->is_pressure,
                                   simplex_face(problem->dim, &simplex, label->corner, normal)};
        if (boundary && integrate_face(problem, boundary, face, span, err) < 0)
            return -1;
        face++;
    }
    for (int w = 0; w < job->well_count; w++) {
        const struct well *well = &job->wells[w];
        double value = well->value;
        if (well->is_pressure)
            value = note_pressure(problem, span, value, well->points[0].at) - problem->datum;
        problem->injects |= !well->is_pressure && value > 0;
        problem->extracts |= !well->is_pressure && value < 0;
        problem->wells[w] = (struct well_control){well->is_pressure, value};
    }
    return 0;
}

/* Pressures that are hydrostatic but for round-off drive no flow. */
static void level_potentials(struct problem *problem)
{
    problem->greatest = 0;
    for (struct condition *face = problem->conditions;
         face < problem->conditions + problem->condition_count; face++)
        if (face->is_pressure)
            *face = (struct condition){face->cell, face->corner, face->entry, true, face->area};
    for (int w = 0; w < problem->well_count; w++)
        if (problem->wells[w].is_pressure)
            problem->wells[w].value = 0;
}

int evaluate_boundary(struct problem *problem, const struct job *job, struct error *err)
{
    problem->condition_count = problem->subdomain->labels.of[LABEL_BOUNDARY].count;
    problem->conditions = NEW(struct condition, problem->condition_count);
    problem->well_count = job->well_count;
    problem->wells = NEW(struct well_control, job->well_count);
    struct span span;
    if (comm_agree(problem->comm, integrate(problem, job, &span, err), err) < 0)
        return -1;
    double reach[] = {-span.least, span.greatest, span.magnitude};
    comm_max(problem->comm, reach, 3);
    problem->has_given_pressure = isfinite(reach[0]);
    if (!problem->has_given_pressure) {
        problem->datum = job->mean_pressure - dot(3, problem->weight, problem->centre);
        return 0;
    }
    problem->datum = -reach[0];
    problem->greatest = reach[1] - problem->datum;
    if (comm_agree(problem->comm, integrate(problem, job, &span, err), err) < 0)
        return -1;
    if (problem->greatest <= 16 * DBL_EPSILON * reach[2])
        level_potentials(problem);
    return 0;
}
