/* Parts of the model that no given pressure reaches. A steady flow needs each to be in balance. */
#include "base/memory.h"
#include "problem/evaluate.h"

/* Quadrature leaves a formula that balances exactly a little short of it. */
static const double BALANCE_TOLERANCE = 1e-3;

enum { VOLUME, HYDROSTATIC, INFLOW, TURNOVER, SUM_COUNT };

static void add_inflow(double sums[SUM_COUNT], double inflow)
{
    sums[INFLOW] += inflow;
    sums[TURNOVER] += fabs(inflow);
}

static void sum_parts(struct problem *problem, double (*sums)[SUM_COUNT])
{
    const struct subdomain *subdomain = problem->subdomain;
    int corners = problem->dim + 1;
    FOR_LABELS (component_label, label, &subdomain->labels, LABEL_COMPONENT) {
        double volume = simplex_get(&subdomain->mesh, label->cell).volume, centroid[3];
        simplex_centroid(&subdomain->mesh, label->cell, centroid);
        problem->cell_component[label->cell] = label->closed;
        sums[label->closed][VOLUME] += volume;
        sums[label->closed][HYDROSTATIC] += volume * dot(3, problem->weight, centroid);
        for (int k = 0; k < corners && problem->source; k++)
            add_inflow(sums[label->closed], problem->source[label->cell * corners + k]);
    }
    for (const struct condition *face = problem->conditions;
         face < problem->conditions + problem->condition_count; face++)
        if (problem->cell_component[face->cell] >= 0)
            add_inflow(sums[problem->cell_component[face->cell]], -face->total);
    comm_sum(problem->comm, *sums, (size_t)problem->component_count * SUM_COUNT);

    double *home = NEW(double, problem->well_count); /* Each well's closed part, from 1. */
    FOR_LABELS (perforation, label, &subdomain->labels, LABEL_PERFORATION)
        home[label->well] = problem->cell_component[label->cell] + 1;
    comm_max(problem->comm, home, problem->well_count);
    for (int w = 0; w < problem->well_count; w++)
        if (home[w] > 0)
            add_inflow(sums[(int)home[w] - 1], problem->wells[w].value);
    free(home);
}

static int refuse_inflow(const struct problem *problem, int closed, double inflow,
                         struct error *err)
{
    const struct subdomain *subdomain = problem->subdomain;
    int status = 0;
    for (int c = 0; c < subdomain->mesh.cell_count && status == 0; c++) {
        if (problem->cell_component[c] != closed)
            continue;
        double point[3];
        char where[POINT_TEXT_SIZE];
        simplex_centroid(&subdomain->mesh, c, point);
        status = error_set(err, ERROR_NO_SOLUTION, "/boundaries",
                           "The part of the mesh around %s is closed, but has a net %s of %.6g "
                           "m^%d/s, so it has no steady state. Give it a pressure boundary or a "
                           "well with a pressure, or make its rates add up to zero.",
                           point_text(&subdomain->mesh, point, where),
                           inflow > 0 ? "inflow" : "outflow", fabs(inflow), problem->dim);
    }
    return comm_agree(problem->comm, status, err);
}

/* Whether the rates are formulas, which alone may miss the balance by more than round-off. */
static bool has_formula_rate(const struct job *job)
{
    bool found = false;
    for (int s = 0; s < job->source_count; s++)
        found |= job->sources[s].value.formula != NULL;
    for (int b = 0; b < job->boundary_count; b++)
        found |= !job->boundaries[b].is_pressure && job->boundaries[b].value.formula;
    return found;
}

int evaluate_closed(struct problem *problem, const struct job *job, struct error *err)
{
    int count = problem->component_count = problem->subdomain->labels.component_count, status = 0;
    if (count == 0)
        return 0;
    problem->closed = NEW(struct neumann_component, count);
    problem->cell_component = NEW(int, problem->subdomain->mesh.cell_count);
    for (int c = 0; c < problem->subdomain->mesh.cell_count; c++)
        problem->cell_component[c] = -1;
    double(*sums)[SUM_COUNT] = memory_new(count, sizeof *sums);
    double tolerance = has_formula_rate(job) ? BALANCE_TOLERANCE : 1e-7;
    sum_parts(problem, sums);
    for (int p = 0; p < count && status == 0; p++) {
        double mean = job->mean_pressure - problem->datum - sums[p][HYDROSTATIC] / sums[p][VOLUME];
        problem->closed[p] = (struct neumann_component){sums[p][VOLUME], mean};
        if (fabs(sums[p][INFLOW]) > tolerance * sums[p][TURNOVER])
            status = refuse_inflow(problem, p, sums[p][INFLOW], err);
    }
    free(sums);
    return status;
}
