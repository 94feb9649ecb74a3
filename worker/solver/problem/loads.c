/* What drives the flow from within: sources, storage, gravity and body forces. */
#include "base/memory.h"
#include "problem/evaluate.h"

static struct field_name source_value_name(const struct job *job, int index)
{
    const struct source *source = &job->sources[index];
    const char *key = source->is_head ? "head" : source_types[source->kind].key;
    return (struct field_name){"sources", index, key};
}

/* What a source's value is multiplied by in a cell, before a total is divided by the sum. */
static double cell_measure(const struct problem *problem, const struct source *source, int cell)
{
    bool is_plan = source_types[source->kind].measure == PER_PLAN_AREA;
    return mesh_cell_volume(problem->mesh, cell) * (is_plan ? 1 : problem_thickness(problem, cell));
}

static int add_given_flow(struct problem *problem, const struct job *job,
                          const struct source_label *label, double measure,
                          struct extremes *extremes, struct error *err)
{
    const struct source *source = &job->sources[label->source];
    struct field_name name = source_value_name(job, label->source);
    const struct source_label *labels = problem->subdomain->labels.of[LABEL_SOURCE].items;
    struct sample samples[MAX_SAMPLES];
    int count = sample_cell(problem->mesh, label->cell, samples);
    for (int s = 0; s < count; s++) {
        double value;
        if (evaluate_field(problem, &source->value, name, samples[s].point, &value, err) < 0)
            return -1;
        double inflow = value * samples[s].weight * measure;
        note_outflow(extremes, -inflow);
        problem->label_inflow[label - labels] += inflow;
        problem->source_totals[label->source] += inflow;
        if (problem->is_nodal)
            vector_add(problem->dim + 1, problem->source + label->cell * (problem->dim + 1), inflow,
                       samples[s].at);
        else
            problem->source[label->cell] += inflow;
    }
    return 0;
}

/* It acts on the cell's one potential, so its data are taken at the centroid. */
static int add_exchange(struct problem *problem, const struct job *job,
                        const struct source_label *label, double measure, struct extremes *extremes,
                        struct error *err)
{
    assert(!problem->is_nodal);
    const struct source *source = &job->sources[label->source];
    struct field_name name = source_value_name(job, label->source);
    enum condition_law law = source_types[source->kind].law;
    double centroid[3], pressure, leakance = 0;
    mesh_cell_centroid(problem->mesh, label->cell, centroid);
    if (evaluate_pressure(problem, &source->value, source->is_head, name, centroid, &pressure,
                          err) < 0)
        return -1;
    if (law == CONDITION_LEAKY && evaluate_leakance(problem, &source->leakance, source->is_head,
                                                    name, centroid, &leakance, err) < 0)
        return -1;

    unsigned roles = condition_roles(source->is_drain);
    problem->exchanges[problem->exchange_count++] =
        (struct exchange){.cell = label->cell,
                          .source = label->source,
                          .law = law,
                          .is_drain = source->is_drain,
                          .potential = note_pressure(problem, extremes, roles, pressure, centroid),
                          .conductance = leakance * measure};
    return 0;
}

static void reset_sources(struct problem *problem, const struct job *job)
{
    size_t size = (size_t)problem->mesh->cell_count * (problem->is_nodal ? problem->dim + 1 : 1);
    int label_count = problem->subdomain->labels.of[LABEL_SOURCE].count;
    if (!problem->source) {
        int exchange_count = 0;
        FOR_LABELS (source_label, label, &problem->subdomain->labels, LABEL_SOURCE)
            exchange_count += source_types[job->sources[label->source].kind].law != CONDITION_FLOW;
        problem->exchanges = NEW(struct exchange, exchange_count);
        problem->source = NEW(double, size);
        problem->label_inflow = NEW(double, label_count);
        problem->source_totals = NEW(double, job->source_count);
    }
    vector_zero(size, problem->source);
    vector_zero(label_count, problem->label_inflow);
    vector_zero(job->source_count, problem->source_totals);
    problem->exchange_count = 0;
}

int evaluate_sources(struct problem *problem, const struct job *job, struct extremes *extremes,
                     struct error *err)
{
    if (job->source_count == 0)
        return 0;
    const struct labels *labels = &problem->subdomain->labels;
    reset_sources(problem, job);
    double *whole_measure = NEW(double, job->source_count);
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE)
        if (source_types[job->sources[label->source].kind].measure == IN_TOTAL)
            whole_measure[label->source] +=
                cell_measure(problem, &job->sources[label->source], label->cell);
    comm_sum(problem->comm, whole_measure, job->source_count);

    int status = 0;
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE) {
        const struct source *source = &job->sources[label->source];
        const struct condition_type *type = &source_types[source->kind];
        double measure = cell_measure(problem, source, label->cell);
        if (type->measure == IN_TOTAL)
            measure /= whole_measure[label->source];
        status = type->law == CONDITION_FLOW
                     ? add_given_flow(problem, job, label, measure, extremes, err)
                     : add_exchange(problem, job, label, measure, extremes, err);
        if (status < 0)
            break;
    }
    free(whole_measure);
    comm_sum(problem->comm, problem->source_totals, job->source_count);
    return comm_agree(problem->comm, status, err);
}

int evaluate_storage(struct problem *problem, const struct job *job, struct extremes *extremes,
                     struct error *err)
{
    const struct mesh *mesh = problem->mesh;
    const double *storage = problem->subdomain->values[CELL_STORAGE];
    assert(storage && !problem->is_nodal);
    bool has_initial = job->initial.kind == INITIAL_GIVEN;
    if (!problem->storage.capacity) {
        problem->storage.capacity = NEW(double, mesh->cell_count);
        problem->storage.initial = has_initial ? NEW(double, mesh->cell_count) : NULL;
    }

    struct field_name name = {"initial", -1, job->initial.is_head ? "head" : "pressure"};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        problem->storage.capacity[cell] =
            storage[cell] * mesh_cell_volume(mesh, cell) * problem_thickness(problem, cell);
        if (!has_initial)
            continue;
        double centroid[3], pressure;
        mesh_cell_centroid(mesh, cell, centroid);
        if (evaluate_pressure(problem, &job->initial.value, job->initial.is_head, name, centroid,
                              &pressure, err) < 0)
            return -1;
        problem->storage.initial[cell] =
            note_pressure(problem, extremes, condition_roles(false), pressure, centroid);
    }
    return 0;
}

/* The points at which a varying force is kept: those of quadrature_cell, or else the centroid. */
static struct quadrature force_rule(const struct problem *problem)
{
    static const struct quadrature_point centroid = {.weight = 1};
    return mesh_is_simplicial(problem->mesh) ? quadrature_cell(problem->dim)
                                             : (struct quadrature){1, &centroid};
}

void problem_mean_force(const struct problem *problem, int cell, double force[3])
{
    struct quadrature rule = force_rule(problem);
    force[0] = force[1] = force[2] = 0;
    for (int q = 0; q < rule.count && problem->force; q++)
        vector_add(problem->dim, force, rule.points[q].weight,
                   problem->force + ((size_t)cell * rule.count + q) * problem->dim);
}

static int sample_force(struct problem *problem, const struct vector_field *force,
                        struct error *err)
{
    const struct mesh *mesh = problem->mesh;
    int dim = problem->dim;
    struct quadrature rule = force_rule(problem);
    problem->force = memory_new((size_t)mesh->cell_count * rule.count * dim, sizeof(double));
    double *value = problem->force;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int q = 0; q < rule.count; q++) {
            double point[3];
            if (mesh_is_simplicial(mesh)) {
                struct simplex simplex = simplex_get(mesh, cell);
                simplex_point(dim, &simplex, rule.points[q].at, point);
            } else {
                mesh_cell_centroid(mesh, cell, point);
            }
            for (int d = 0; d < dim; d++) {
                struct field_name name = {"body_force", d, NULL};
                if (evaluate_field(problem, &force->at[d], name, point, value++, err) < 0)
                    return -1;
            }
        }
    return 0;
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
    if (varies)
        return sample_force(problem, force, err);
    for (int d = 0; d < force->count; d++)
        problem->weight[d] += force->at[d].value;
    return 0;
}
