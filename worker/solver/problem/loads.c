/* What drives the flow from within: sources, gravity and body forces. */
#include "base/memory.h"
#include "problem/evaluate.h"

static int add_source(struct problem *problem, const struct source *source,
                      const struct source_label *label, double share, struct error *err)
{
    const struct mesh *mesh = &problem->subdomain->mesh;
    int dim = problem->dim;
    struct simplex simplex = simplex_get(mesh, label->cell);
    struct quadrature rule = quadrature_fine(dim);
    for (const struct quadrature_point *q = rule.points; q < rule.points + rule.count; q++) {
        double point[3], value;
        simplex_point(dim, &simplex, q->at, point);
        if (evaluate_field(mesh, &source->value, point, "/sources/%d/value", label->source, &value,
                           err) < 0)
            return -1;
        problem->injects |= value > 0;
        problem->extracts |= value < 0;
        for (int k = 0; k <= dim; k++)
            problem->source[label->cell * (dim + 1) + k] +=
                share * value * q->weight * q->at[k] * simplex.volume;
    }
    return 0;
}

int evaluate_sources(struct problem *problem, const struct job *job, struct error *err)
{
    if (job->source_count == 0)
        return 0;
    const struct subdomain *subdomain = problem->subdomain;
    double *volume = NEW(double, job->source_count);
    FOR_LABELS (source_label, label, &subdomain->labels, LABEL_SOURCE)
        volume[label->source] += simplex_get(&subdomain->mesh, label->cell).volume;
    comm_sum(problem->comm, volume, job->source_count);
    problem->source =
        memory_new((size_t)subdomain->mesh.cell_count * (problem->dim + 1), sizeof(double));
    int status = 0;
    FOR_LABELS (source_label, label, &subdomain->labels, LABEL_SOURCE) {
        const struct source *source = &job->sources[label->source];
        status = add_source(problem, source, label,
                            source->is_total ? 1 / volume[label->source] : 1, err);
        if (status < 0)
            break;
    }
    free(volume);
    return comm_agree(problem->comm, status, err);
}

/* A constant force has a potential, as gravity has, so it joins the weight. */
int evaluate_force(struct problem *problem, const struct job *job, struct error *err)
{
    const struct vector_field *force = &job->body_force;
    bool varies = false;
    for (int d = 0; d < force->count; d++)
        varies |= force->at[d].formula != NULL;
    for (int d = 0; d < job->gravity.count; d++)
        problem->weight[d] = job->fluid.density * job->gravity.at[d];
    for (int d = 0; d < force->count && !varies; d++)
        problem->weight[d] += force->at[d].value;
    if (!varies)
        return 0;
    const struct mesh *mesh = &problem->subdomain->mesh;
    int dim = problem->dim;
    struct quadrature rule = quadrature_cell(dim);
    double *value = problem->force =
        memory_new((size_t)mesh->cell_count * rule.count * dim, sizeof(double));
    for (int c = 0; c < mesh->cell_count; c++) {
        struct simplex simplex = simplex_get(mesh, c);
        for (int q = 0; q < rule.count; q++) {
            double point[3];
            simplex_point(dim, &simplex, rule.points[q].at, point);
            for (int d = 0; d < dim; d++)
                if (evaluate_field(mesh, &force->at[d], point, "/body_force/%d", d, value++, err) <
                    0)
                    return -1;
        }
    }
    return 0;
}
