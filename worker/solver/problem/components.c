/* Components of the model that no given pressure reaches. Each is one of three kinds.
 *
 *   - Floating: it has drains or wells' limits, and settles where they balance its inflow.
 *   - Stagnant: nothing flows in it, so its cells are simply held at the mean pressure.
 *   - Neumann: its given flows must balance, and a multiplier holds its mean pressure.
 */
#include "base/memory.h"
#include "problem/evaluate.h"

/* How closely the given flows must balance, as a fraction of their sum without signs. Quadrature
 * leaves a formula that balances exactly a little short of it; other data leave only round-off. */
static const double FORMULA_BALANCE = 1e-3, EXACT_BALANCE = 1e-7;

/* Sums over one component. All are doubles, so that one reduction serves. */
struct totals {
    double weight, moment[3];
    double inflow;     /* Of the given flows with no limit. */
    double injection;  /* The rates of the injectors with limits. */
    double production; /* The same for producers; negative. */
    double turnover;   /* All of those without their signs, but for wells at their limit. */
    double drains, controls, wells_at_limit; /* How many it has. */
};

enum component_kind { COMPONENT_FLOATING, COMPONENT_STAGNANT, COMPONENT_NEUMANN };

/* The components as the labels number them. */
struct census {
    int count;
    int *of_cell, *of_control; /* -1 for none. */
    struct totals *totals;
    enum component_kind *kinds;
    int *number; /* Among those of its kind. */
    double *potential;
};

double mean_pressure_at(const struct problem *problem, const struct job *job,
                        const double centroid[3])
{
    return job->mean_is_head
               ? job_head_to_pressure(&problem->head_scale, job->mean_pressure, centroid)
               : job->mean_pressure;
}

static void add_inflow(struct totals *totals, double inflow)
{
    totals->inflow += inflow;
    totals->turnover += fabs(inflow);
}

static void sum_cells(struct problem *problem, struct census *census)
{
    const double *porosity = problem->subdomain->values[CELL_POROSITY];
    int width = problem->is_nodal ? problem->dim + 1 : 1;
    FOR_LABELS (component_label, label, &problem->subdomain->labels, LABEL_COMPONENT) {
        int cell = label->cell;
        struct totals *totals = &census->totals[label->component];
        double weight = mesh_cell_volume(problem->mesh, cell) * problem_thickness(problem, cell);
        if (problem->is_pseudo_steady && porosity)
            weight *= max(porosity[cell], 1e-30); /* Their sum must not be 0. */

        double centroid[3];
        mesh_cell_centroid(problem->mesh, cell, centroid);
        census->of_cell[cell] = label->component;
        problem->cell_weight[cell] = weight;
        totals->weight += weight;
        vector_add(3, totals->moment, weight, centroid);
        for (int k = 0; k < width && problem->source; k++)
            add_inflow(totals, problem->source[cell * width + k]);
    }
}

static void sum_conditions(const struct problem *problem, struct census *census)
{
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        int component = census->of_cell[condition->cell];
        if (component < 0)
            continue;
        add_inflow(&census->totals[component], -condition->outflow);
        census->totals[component].drains += condition->is_drain;
    }
    for (int i = 0; i < problem->exchange_count; i++) {
        int component = census->of_cell[problem->exchanges[i].cell];
        if (component >= 0)
            census->totals[component].drains++;
    }
}

/* Every rank has every control, so these are added after the reduction. */
static void sum_controls(const struct problem *problem, struct census *census)
{
    double *home = NEW(double, problem->control_count); /* Its component, counted from 1. */
    FOR_LABELS (perforation, perforation, &problem->subdomain->labels, LABEL_PERFORATION)
        home[perforation->well] = census->of_cell[perforation->cell] + 1;
    for (int i = 0; i < problem->condition_count; i++)
        if (problem->conditions[i].law == CONDITION_RATE)
            home[problem->conditions[i].control] = census->of_cell[problem->conditions[i].cell] + 1;
    comm_max(problem->comm, home, problem->control_count);

    for (int c = 0; c < problem->control_count; c++) {
        const struct control *control = &problem->controls[c];
        census->of_control[c] = (int)home[c] - 1;
        if (census->of_control[c] < 0)
            continue;
        struct totals *totals = &census->totals[census->of_control[c]];
        totals->controls++;
        if (control->starts_at_limit)
            totals->wells_at_limit++;
        else
            totals->turnover += fabs(control->rate);
        if (!control->has_limit)
            totals->inflow += control->rate;
        else if (control->rate > 0)
            totals->injection += control->rate;
        else
            totals->production += control->rate;
    }
    free(home);
}

static int refuse_inflow(const struct problem *problem, const struct census *census, int component,
                         double inflow, struct error *err)
{
    const struct mesh *mesh = problem->mesh;
    int status = 0;
    for (int cell = 0; cell < mesh->cell_count && status == 0; cell++) {
        if (census->of_cell[cell] != component)
            continue;
        double point[3];
        char where[POINT_TEXT_SIZE];
        mesh_cell_centroid(mesh, cell, point);
        bool is_per_metre = problem->dim == 2 && !problem->subdomain->values[CELL_THICKNESS];
        status = error_set(err, ERROR_NO_SOLUTION, "/boundaries",
                           "The part of the mesh around %s is closed%s, but has a net %s of %.6g "
                           "m^%d/s, so it has no steady state. Give it a pressure boundary or a "
                           "well with a pressure, or make its rates add up to zero.",
                           point_text(mesh, point, where),
                           census->totals[component].drains > 0 ? " but for drains" : "",
                           inflow > 0 ? "inflow" : "outflow", fabs(inflow), is_per_metre ? 2 : 3);
    }
    return comm_agree(problem->comm, status, err);
}

static bool has_formula_rate(const struct job *job)
{
    bool found = false;
    for (int s = 0; s < job->source_count; s++)
        found |= source_types[job->sources[s].kind].law == CONDITION_FLOW &&
                 job->sources[s].value.formula;
    for (int b = 0; b < job->boundary_count; b++)
        found |= boundary_types[job->boundaries[b].kind].law == CONDITION_FLOW &&
                 job->boundaries[b].value.formula;
    return found;
}

/* Writes the net inflow that nothing in the component can balance, or 0. */
static enum component_kind classify(const struct problem *problem, const struct job *job,
                                    const struct totals *totals, double *excess)
{
    double slack = totals->turnover * (has_formula_rate(job) ? FORMULA_BALANCE : EXACT_BALANCE);
    double net = totals->inflow + totals->injection + totals->production;
    bool has_limits = totals->injection > 0 || totals->production < 0;
    bool keeps_mean = job->has_mean_pressure && (problem->is_pseudo_steady || fabs(net) <= slack);
    keeps_mean &= totals->wells_at_limit == 0;
    *excess = 0;

    if (totals->drains > 0 || (has_limits && !keeps_mean)) {
        double most = totals->inflow + totals->injection;
        double least = totals->drains > 0 ? -INFINITY : totals->inflow + totals->production;
        if (most < -slack)
            *excess = most;
        else if (least > slack)
            *excess = least;
        return COMPONENT_FLOATING;
    }

    if (!problem->is_pseudo_steady && fabs(net) > slack)
        *excess = net;
    bool can_be_held = !problem->is_nodal && job->solver.method != METHOD_PAPER;
    bool is_stagnant = totals->turnover == 0 && totals->controls == 0 && !problem->force &&
                       job->bounds.kind != BOUNDS_GIVEN;
    return can_be_held && is_stagnant ? COMPONENT_STAGNANT : COMPONENT_NEUMANN;
}

static int classify_all(struct problem *problem, const struct job *job, struct census *census,
                        struct error *err)
{
    problem->components = NEW(struct neumann_component, census->count);
    problem->floating_inflow = NEW(double, census->count);
    for (int c = 0; c < census->count; c++) {
        const struct totals *totals = &census->totals[c];
        double excess, centroid[3];
        census->kinds[c] = classify(problem, job, totals, &excess);
        if (excess != 0)
            return refuse_inflow(problem, census, c, excess, err);

        vector_scale(3, centroid, 1 / totals->weight, totals->moment);
        if (job->has_mean_pressure) /* Otherwise a pocket rests at the datum. */
            census->potential[c] =
                mean_pressure_at(problem, job, centroid) - problem_hydrostatic(problem, centroid);
        if (census->kinds[c] == COMPONENT_FLOATING) {
            census->number[c] = problem->floating_count++;
            problem->floating_inflow[census->number[c]] = totals->inflow;
            double net = totals->inflow + totals->injection + totals->production;
            problem->has_arbitrary_level |=
                totals->wells_at_limit == 0 && fabs(net) <= EXACT_BALANCE * totals->turnover;
        } else if (census->kinds[c] == COMPONENT_NEUMANN) {
            census->number[c] = problem->component_count++;
            problem->components[census->number[c]] = (struct neumann_component){
                .weight = totals->weight, .potential = census->potential[c]};
        }
    }
    return 0;
}

static int number_if(const struct census *census, int component, enum component_kind kind)
{
    return component >= 0 && census->kinds[component] == kind ? census->number[component] : -1;
}

static int *number_cells(const struct census *census, int cell_count, enum component_kind kind)
{
    int *numbers = NEW(int, cell_count);
    for (int cell = 0; cell < cell_count; cell++)
        numbers[cell] = number_if(census, census->of_cell[cell], kind);
    return numbers;
}

static void assign_cells(struct problem *problem, const struct census *census)
{
    int cell_count = problem->mesh->cell_count;
    if (problem->component_count > 0)
        problem->cell_component = number_cells(census, cell_count, COMPONENT_NEUMANN);
    if (problem->floating_count > 0)
        problem->cell_floating = number_cells(census, cell_count, COMPONENT_FLOATING);
    for (int c = 0; c < problem->control_count; c++) {
        struct control *control = &problem->controls[c];
        int component = census->of_control[c];
        control->floating = number_if(census, component, COMPONENT_FLOATING);
        control->component = number_if(census, component, COMPONENT_NEUMANN);
    }

    size_t capacity = problem->exchange_count;
    FOR_LABELS (component_label, label, &problem->subdomain->labels, LABEL_COMPONENT) {
        if (census->kinds[label->component] != COMPONENT_STAGNANT)
            continue;
        problem->exchanges = memory_reserve(problem->exchanges, &capacity,
                                            problem->exchange_count + 1, sizeof(struct exchange));
        problem->exchanges[problem->exchange_count++] =
            (struct exchange){.cell = label->cell,
                              .source = -1,
                              .law = CONDITION_POTENTIAL,
                              .potential = census->potential[label->component]};
    }
}

int evaluate_components(struct problem *problem, const struct job *job, struct error *err)
{
    int count = problem->subdomain->labels.component_count;
    int cell_count = problem->mesh->cell_count;
    if (count == 0)
        return 0;

    struct census census = {.count = count,
                            .of_cell = NEW(int, cell_count),
                            .of_control = NEW(int, problem->control_count),
                            .totals = NEW(struct totals, count),
                            .kinds = NEW(enum component_kind, count),
                            .number = NEW(int, count),
                            .potential = NEW(double, count)};
    for (int cell = 0; cell < cell_count; cell++)
        census.of_cell[cell] = -1;
    problem->is_pseudo_steady = job->pseudo_steady;
    problem->cell_weight = NEW(double, cell_count);

    sum_cells(problem, &census);
    sum_conditions(problem, &census);
    comm_sum(problem->comm, (double *)census.totals,
             count * (sizeof(struct totals) / sizeof(double)));
    sum_controls(problem, &census);
    int status = classify_all(problem, job, &census, err);
    if (status == 0)
        assign_cells(problem, &census);

    free(census.of_cell);
    free(census.of_control);
    free(census.totals);
    free(census.kinds);
    free(census.number);
    free(census.potential);
    return status;
}
