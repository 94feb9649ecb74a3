/* Compares the quadrature over each cell with that over its parts. A part is halved further while
 * the formula's enclosure shows that a peak may lie between its samples. */
#include "accuracy/source_error.h"

#include "accuracy/formula_range.h"
#include "base/memory.h"
#include "job/formula.h"
#include "labels/conditions.h"
#include "mesh/vec3.h"
#include "physics/quadrature.h"
#include "physics/simplex.h"

/* Twelve halvings find a peak of a hundredth of a triangle's width. */
enum { MAX_HALVINGS = 12 };

/* A peak may be hidden where the enclosure reaches this many times the samples. */
static const double HIDDEN_PEAK = 2;

/* A part is not searched if it can hold only this share of the most that any cell can. */
static const double NEGLIGIBLE_PART = 1e-4;

struct part {
    double corners[4][3]; /* In world coordinates. A triangle repeats its first. */
    double volume;
    int halvings;
};

struct integrand {
    const struct field *field;
    int dim;
    double negligible; /* An integral. */
};

static struct part part_of_cell(const struct mesh *mesh, int cell)
{
    struct simplex simplex = simplex_get(mesh, cell);
    struct part part = {.volume = simplex.volume};
    for (int k = 0; k < 4; k++)
        mesh_to_world(mesh, simplex.corner[k % (mesh->dimension + 1)], part.corners[k]);
    return part;
}

/* Returns the integral, and writes the largest magnitude among the samples. */
static double apply_rule(const struct integrand *integrand, const struct part *part, double *peak)
{
    struct quadrature rule = quadrature_fine(integrand->dim);
    double mean = 0;
    *peak = 0;
    for (int q = 0; q < rule.count; q++) {
        double point[3] = {0};
        for (int k = 0; k <= integrand->dim; k++)
            vec3_add(point, rule.points[q].at[k], part->corners[k]);
        double value = field_at(integrand->field, point);
        mean += rule.points[q].weight * value;
        *peak = max(*peak, fabs(value));
    }
    return mean * part->volume;
}

/* The largest magnitude that the field may have; 0 if nothing is known. */
static double enclosed_peak(const struct field *field, struct part part)
{
    struct enclosure range = formula_range(formula_text(field->formula), part.corners);
    double peak = max(fabs(enclosure_least(range)), fabs(enclosure_greatest(range)));
    return isfinite(peak) ? fabs(field->value) * peak : 0;
}

/* Cuts the longest edge. */
static void halve(int dim, const struct part *part, struct part halves[2])
{
    int ends[2] = {0, 1};
    double longest = 0;
    for (int i = 0; i <= dim; i++)
        for (int j = 0; j < i; j++) {
            double edge[3];
            vec3_subtract(edge, part->corners[i], part->corners[j]);
            if (vec3_norm(edge) > longest) {
                longest = vec3_norm(edge);
                ends[0] = i;
                ends[1] = j;
            }
        }

    for (int h = 0; h < 2; h++) {
        halves[h] = *part;
        halves[h].volume /= 2;
        halves[h].halvings++;
        for (int d = 0; d < 3; d++)
            halves[h].corners[ends[h]][d] =
                (part->corners[ends[0]][d] + part->corners[ends[1]][d]) / 2;
        if (dim == 2)
            vec3_copy(halves[h].corners[3], halves[h].corners[0]);
    }
}

static bool may_hide_peak(const struct integrand *integrand, const struct part *part, double seen)
{
    double peak = enclosed_peak(integrand->field, *part);
    return peak > HIDDEN_PEAK * seen && peak * part->volume > integrand->negligible;
}

/* A part is at least halved along each dimension, also after its peak has come into sight. */
static double integrate(const struct integrand *integrand, const struct part *part,
                        int least_halvings)
{
    double seen;
    double integral = apply_rule(integrand, part, &seen);
    if (part->halvings == MAX_HALVINGS)
        return integral;
    if (part->halvings >= least_halvings) {
        if (!may_hide_peak(integrand, part, seen))
            return integral;
        least_halvings = part->halvings + integrand->dim;
    }

    struct part halves[2];
    halve(integrand->dim, part, halves);
    return integrate(integrand, &halves[0], least_halvings) +
           integrate(integrand, &halves[1], least_halvings);
}

static bool is_given_by_formula(const struct source *source)
{
    const struct condition_type *type = &source_types[source->kind];
    return type->law == CONDITION_FLOW && type->measure != IN_TOTAL && source->value.formula;
}

/* By source: the most that any of its cells can hold. The caller frees the array. */
static double *find_greatest_integrals(const struct job *job, const struct mesh *mesh,
                                       const struct labels *labels)
{
    double *greatest = NEW(double, job->source_count);
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE) {
        const struct source *source = &job->sources[label->source];
        if (!is_given_by_formula(source))
            continue;
        struct part part = part_of_cell(mesh, label->cell);
        double bound = part.volume * enclosed_peak(&source->value, part);
        greatest[label->source] = max(greatest[label->source], bound);
    }
    return greatest;
}

struct source_error source_error_find(const struct job *job, const struct model *model,
                                      const struct labels *labels)
{
    const struct mesh *mesh = model->mesh;
    const double *thickness = model->values[CELL_THICKNESS];
    double *greatest = find_greatest_integrals(job, mesh, labels);
    double *missed = NEW(double, job->source_count);
    struct source_error error = {0};
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE) {
        const struct source *source = &job->sources[label->source];
        if (!is_given_by_formula(source))
            continue;
        struct integrand integrand = {.field = &source->value,
                                      .dim = mesh->dimension,
                                      .negligible = NEGLIGIBLE_PART * greatest[label->source]};
        struct part cell = part_of_cell(mesh, label->cell);
        double seen;
        double coarse = apply_rule(&integrand, &cell, &seen);
        double fine = integrate(&integrand, &cell, mesh->dimension);
        if (!isfinite(fine))
            continue;

        bool is_per_volume = source_types[source->kind].measure == PER_VOLUME;
        double factor = thickness && is_per_volume ? thickness[label->cell] : 1;
        if (!error.by_cell)
            error.by_cell = NEW(double, mesh->cell_count);
        error.by_cell[label->cell] += factor * fabs(fine - coarse);
        error.turnover += factor * fabs(fine);
        missed[label->source] += factor * (fine - coarse);
    }

    for (int s = 0; s < job->source_count; s++)
        error.missed += fabs(missed[s]);
    free(missed);
    free(greatest);
    return error;
}
