/* For all v of the space that vanish where w is given, with [w] the drop across a link:
 *
 *     sum over cells of (M grad w, grad v) + sum over links of conductance * mean([w] [v])
 *         = (f, v) + the given inflows times v
 *
 * In Crouzeix-Raviart, [w] is the mean drop, so that each link carries one uniform flow. */
#include "accuracy/galerkin.h"

#include "base/memory.h"
#include "partition/bisect.h"

enum { MAX_CORRECTIONS = 8 };

/* The most that one call of multigrid is asked for: its matrix is kept in single precision. */
static const double DEEPEST_REDUCTION = 1e-6;

int *galerkin_order_cells(const struct mesh *mesh, struct comm comm)
{
    int count = mesh->cell_count;
    int *order = NEW(int, count);
    for (int c = 0; c < count; c++)
        order[c] = c;
    bisect_order(mesh, order, count, BISECT_LEAF);

    /* Halving already fits a number of ranks that is a power of two. */
    bool is_halved = (comm.size & (comm.size - 1)) == 0;
    for (int rank = 0; rank < comm.size && !is_halved; rank++) {
        int first = shared_systems_first_element(comm, count, rank);
        int end = shared_systems_first_element(comm, count, rank + 1);
        bisect_order(mesh, order + first, end - first, BISECT_LEAF);
    }
    return order;
}

static double stiffness_factor(const struct galerkin *galerkin)
{
    int dim = galerkin->linear->dim;
    return galerkin->space->kind == SPACE_P1 ? 1 : dim * dim;
}

/* The share of a link's conductance that joins the drops at its ends i and j. */
static double link_weight(const struct space *space, int count, int i, int j)
{
    if (space->kind == SPACE_P1)
        return (i == j ? 2.0 : 1.0) / (count * (count + 1));
    return 1.0 / (count * count);
}

/* Lists of the links of each cell, counted from 1 so that 0 ends a list. */
struct cell_links {
    int *first, *next;
};

static struct cell_links list_cell_links(const struct linear_problem *linear)
{
    struct cell_links lists = {NEW(int, linear->mesh->cell_count),
                               NEW(int, linear->link_count + 1)};
    for (int i = 1; i <= linear->link_count; i++) {
        int cell = linear->links[i - 1].cell;
        lists.next[i] = lists.first[cell];
        lists.first[cell] = i;
    }
    return lists;
}

/* Returns the place of an unknown in a list, to which it is added if need be. */
static int place_in(int unknowns[], int *count, int unknown)
{
    for (int i = 0; i < *count; i++)
        if (unknowns[i] == unknown)
            return i;
    unknowns[*count] = unknown;
    return (*count)++;
}

/* An element has its cell's unknowns, and then those beyond the cell's links that are not given. */
static int list_unknowns(const struct galerkin *galerkin, const struct cell_links *lists, int cell,
                         int unknowns[])
{
    const struct space *space = galerkin->space;
    int count = galerkin->linear->dim + 1;
    memcpy(unknowns, space->of_cell + (size_t)cell * count, count * sizeof *unknowns);
    for (int i = lists->first[cell]; i > 0; i = lists->next[i]) {
        const struct link_ends *ends = &space->links[i - 1];
        for (int k = 0; k < ends->count; k++)
            if (!space_is_given(space, ends->far[k]))
                place_in(unknowns, &count, ends->far[k]);
    }
    return count;
}

static void add_cell_matrix(const struct galerkin *galerkin, int cell, int size, double values[])
{
    int dim = galerkin->linear->dim;
    const double *conductance = galerkin->elements[cell].conductance;
    for (int i = 0; i <= dim; i++)
        for (int j = i + 1; j <= dim; j++) {
            double entry = stiffness_factor(galerkin) * *conductance++;
            values[i * size + i] += entry;
            values[j * size + j] += entry;
            values[i * size + j] -= entry;
            values[j * size + i] -= entry;
        }
}

static void add_link_matrix(const struct galerkin *galerkin, int link, int size, int unknowns[],
                            double values[])
{
    const struct space *space = galerkin->space;
    const struct link_ends *ends = &space->links[link];
    int count = ends->count;
    int places[8]; /* The near ends, then the far ones; -1 for one that is given. */
    for (int i = 0; i < 2 * count; i++) {
        int unknown = i < count ? ends->near[i] : ends->far[i - count];
        places[i] = space_is_given(space, unknown) ? -1 : place_in(unknowns, &size, unknown);
    }
    for (int i = 0; i < 2 * count; i++)
        for (int j = 0; j < 2 * count; j++) {
            if (places[i] < 0 || places[j] < 0)
                continue;
            double sign = (i < count) == (j < count) ? 1 : -1;
            values[places[i] * size + places[j]] += sign *
                                                    galerkin->linear->links[link].conductance *
                                                    link_weight(space, count, i % count, j % count);
        }
}

void galerkin_assemble(const struct galerkin *galerkin, const int order[],
                       const struct spd_options *options)
{
    const struct linear_problem *linear = galerkin->linear;
    int count = linear->mesh->cell_count;
    struct cell_links lists = list_cell_links(linear);
    size_t most = (size_t)(count + linear->link_count) * (linear->dim + 1);
    struct assembly assembly = {.unknown_count = galerkin->space->count,
                                .element_count = count,
                                .start = NEW(int, count + 1),
                                .unknowns = NEW(int, most)};
    size_t value_count = 0;
    for (int e = 0; e < count; e++) {
        int size = list_unknowns(galerkin, &lists, order[e], assembly.unknowns + assembly.start[e]);
        assembly.start[e + 1] = assembly.start[e] + size;
        value_count += (size_t)size * size;
    }

    assembly.values = NEW(double, value_count);
    double *values = assembly.values;
    for (int e = 0; e < count; e++) {
        int *unknowns = assembly.unknowns + assembly.start[e];
        int size = assembly.start[e + 1] - assembly.start[e];
        add_cell_matrix(galerkin, order[e], size, values);
        for (int i = lists.first[order[e]]; i > 0; i = lists.next[i])
            add_link_matrix(galerkin, i - 1, size, unknowns, values);
        for (int k = 0; k < size; k++)
            if (space_is_given(galerkin->space, unknowns[k]))
                unknowns[k] = -1;
        values += (size_t)size * size;
    }

    shared_systems_set_matrix(galerkin->systems, galerkin->space->kind, &assembly, options);
    free(assembly.start);
    free(assembly.unknowns);
    free(assembly.values);
    free(lists.first);
    free(lists.next);
}

double galerkin_link_flow(const struct galerkin *galerkin, int link, const double values[])
{
    const struct link_ends *ends = &galerkin->space->links[link];
    double drop = 0;
    for (int k = 0; k < ends->count; k++)
        drop += values[ends->near[k]] - values[ends->far[k]];
    return galerkin->linear->links[link].conductance * drop / ends->count;
}

KERNEL void add_cell_flows(int dim, const struct galerkin *galerkin, int problem,
                           const double values[], double leftover[])
{
    const struct linear_problem *linear = galerkin->linear;
    double factor = stiffness_factor(galerkin);
    for (int c = 0; c < linear->mesh->cell_count; c++) {
        const int *unknowns = galerkin->space->of_cell + c * (dim + 1);
        double own[4], product[4];
        for (int k = 0; k <= dim; k++)
            own[k] = values[unknowns[k]];
        element_multiply(dim, &galerkin->elements[c], own, product);
        double source = problem == PRIMAL ? linear->source[c] / (dim + 1) : 0;
        for (int k = 0; k <= dim; k++)
            leftover[unknowns[k]] += source - factor * product[k];
    }
}

static void add_link_flows(const struct galerkin *galerkin, const double values[],
                           double leftover[])
{
    const struct space *space = galerkin->space;
    for (int link = 0; link < galerkin->linear->link_count; link++) {
        const struct link_ends *ends = &space->links[link];
        for (int i = 0; i < ends->count; i++) {
            double drop = 0;
            for (int j = 0; j < ends->count; j++)
                drop += link_weight(space, ends->count, i, j) *
                        (values[ends->near[j]] - values[ends->far[j]]);
            double flow = galerkin->linear->links[link].conductance * drop;
            leftover[ends->near[i]] -= flow;
            leftover[ends->far[i]] += flow;
        }
    }
}

/* Writes the residual, and returns its sum of magnitudes over the flow through the model. */
static double find_leftover(const struct galerkin *galerkin, int problem, const double values[],
                            double leftover[], double *imbalance)
{
    const struct space *space = galerkin->space;
    for (int u = 0; u < space->count; u++)
        leftover[u] = problem == PRIMAL ? space->inflow[u] : 0;
    FOR_DIMENSION(galerkin->linear->dim, add_cell_flows, galerkin, problem, values, leftover);
    add_link_flows(galerkin, values, leftover);

    double throughflow = 0;
    *imbalance = 0;
    for (int u = 0; u < space->count; u++) {
        if (space_is_given(space, u))
            throughflow += fabs(leftover[u]);
        else
            *imbalance += fabs(leftover[u]);
    }
    return *imbalance > 0 ? *imbalance / max(throughflow, *imbalance) : 0;
}

void galerkin_solve(struct galerkin *galerkin, int problem, double tolerance, double values[],
                    double leftover[])
{
    const struct space *space = galerkin->space;
    for (int u = 0; u < space->count; u++)
        if (space_is_given(space, u))
            values[u] = problem == PRIMAL ? space->given[u] : space->holder[u] == problem;

    double imbalance, before = INFINITY;
    double share = find_leftover(galerkin, problem, values, leftover, &imbalance);
    for (int i = 0; i < MAX_CORRECTIONS && share > tolerance && imbalance < before / 2; i++) {
        double reduction = max(tolerance / share / 2, DEEPEST_REDUCTION);
        galerkin->cycles +=
            shared_systems_solve(galerkin->systems, space->kind, leftover, reduction);
        vector_add(space->count, values, 1, leftover);
        before = i == 0 ? INFINITY : imbalance;
        share = find_leftover(galerkin, problem, values, leftover, &imbalance);
    }
}
