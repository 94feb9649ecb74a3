/* Copies the numbers of the discrete problem, with each given potential turned into its w. */
#include "accuracy/linear_problem.h"

#include "base/memory.h"
#include "mesh/vec3.h"

#include <float.h>

/* A cell that is held at a pressure leaks to it this many times more easily than it conducts. */
static const double HELD_CELL_LEAK = 1e3;

/* A given pressure passes through a formula, a quadrature and a subtraction of the datum. This many
 * roundings of the pressure itself are allowed for that. */
static const double ROUNDINGS = 256;

static double find_noise(const struct problem *problem)
{
    double magnitude = fabs(problem->datum) + problem->range.span;
    double greatest = magnitude;
    for (int n = 0; n < problem->mesh->node_count; n++) {
        double point[3];
        mesh_node_point(problem->mesh, n, point);
        greatest = max(greatest, magnitude + fabs(dot(3, problem->weight, point)));
    }
    return ROUNDINGS * DBL_EPSILON * greatest;
}

/* The place at which a formula is evaluated is rounded too, by up to this many roundings once a
 * face's corners have been fitted to it. In map coordinates that is the greater part of the noise.
 */
static const double PLACE_ROUNDINGS = 64;

static double find_noise_of_place(const struct linear_problem *linear,
                                  const struct contact *contact)
{
    struct simplex simplex = simplex_get(linear->mesh, contact->cell);
    double noise = 0;
    for (int i = 0; i <= linear->dim; i++)
        for (int j = 0; j < i; j++) {
            if (!face_has_corner(contact->face, i) || !face_has_corner(contact->face, j))
                continue;
            double edge[3];
            vec3_subtract(edge, simplex.corner[i], simplex.corner[j]);
            double slope = fabs(contact->potential[i] - contact->potential[j]) / vec3_norm(edge);
            noise = max(noise, slope * vec3_norm(simplex.corner[i]));
        }
    return PLACE_ROUNDINGS * DBL_EPSILON * noise;
}

static void copy_cells(struct linear_problem *linear, const struct problem *problem)
{
    int count = linear->mesh->cell_count;
    linear->mobility = NEW(struct matrix, count);
    linear->source = NEW(double, count);
    for (int c = 0; c < count; c++) {
        struct matrix permeability = problem_mean_permeability(problem, c);
        for (int d = 0; d < linear->dim; d++)
            vector_scale(linear->dim, linear->mobility[c].at[d], problem->fluidity,
                         permeability.at[d]);
        if (problem->source)
            linear->source[c] = problem->source[c];
    }
}

/* Round-off or a drain can put a potential where the law has no w; any finite value then serves. */
static double to_kirchhoff(const struct problem *problem, double potential)
{
    double value = viscosity_kirchhoff(problem->viscosity, potential);
    return isfinite(value) ? value : potential;
}

/* Adds an outlet to the flow of its name, among the outlets from `first` on. */
static void add_outlet(struct linear_problem *linear, int first, struct outlet outlet)
{
    linear->outlets[linear->outlet_count] = outlet;
    while (linear->outlets[first].flow == NO_OUTLET ||
           strcmp(linear->outlets[first].name, outlet.name) != 0)
        first++;
    linear->outlets[linear->outlet_count++].flow = first;
}

static void list_outlets(struct linear_problem *linear, const struct job *job,
                         const struct problem *problem)
{
    linear->outlets = NEW(struct outlet, job->boundary_count + job->well_count + job->source_count);
    for (int b = 0; b < job->boundary_count; b++)
        add_outlet(linear, 0,
                   (struct outlet){.kind = OUTLET_BOUNDARY,
                                   .name = job->boundaries[b].name,
                                   .law = boundary_types[job->boundaries[b].kind].law});

    linear->first_well = linear->outlet_count;
    for (int w = 0; w < job->well_count; w++) {
        const struct control *control = &problem->controls[w];
        add_outlet(
            linear, linear->outlet_count,
            (struct outlet){.kind = OUTLET_WELL,
                            .name = job->wells[w].name,
                            .law = control->is_pressure ? CONDITION_POTENTIAL : CONDITION_RATE,
                            .potential = to_kirchhoff(problem, control->potential),
                            .inflow = control->rate});
    }

    linear->first_source = linear->outlet_count;
    for (int s = 0; s < job->source_count; s++) {
        const struct source *source = &job->sources[s];
        struct outlet outlet = {.kind = OUTLET_SOURCE,
                                .name = source->name ? source->name : "",
                                .law = source_types[source->kind].law};
        if (condition_gives_potential(outlet.law)) {
            add_outlet(linear, linear->first_source, outlet);
        } else {
            outlet.flow = NO_OUTLET;
            linear->outlets[linear->outlet_count++] = outlet;
        }
    }
}

/* The given w at the corners of a face, from the linear function that has the face's moments. With
 * n corners, the mean of v times a corner's coordinate is (v_k + the sum of all v) / (n (n + 1)).
 * Unlike a formula's own value at a corner, this is right where the formula jumps there. */
static void find_corner_potentials(const struct problem *problem, const struct condition *condition,
                                   double potential[4])
{
    int n = problem->dim;
    double total = 0;
    for (int k = 0; k <= n; k++)
        total += condition->moment[k];
    for (int k = 0; k <= n; k++) {
        if (!face_has_corner(condition->face, k))
            continue;
        double from_mean = n * (n + 1) * (condition->moment[k] - total / n) / condition->area;
        potential[k] = to_kirchhoff(problem, condition->potential + from_mean);
    }
}

static void add_conditions(struct linear_problem *linear, const struct problem *problem)
{
    double noise_of_place = 0;
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->entry < 0)
            continue;
        struct contact *contact = &linear->contacts[linear->contact_count++];
        *contact = (struct contact){.cell = condition->cell,
                                    .face = condition->face,
                                    .outlet = condition->entry,
                                    .law = condition->law,
                                    .outflow = condition->outflow,
                                    .conductance = condition->conductance};
        if (condition_gives_potential(condition->law)) {
            find_corner_potentials(problem, condition, contact->potential);
            noise_of_place = max(noise_of_place, find_noise_of_place(linear, contact));
        }
        if (condition->law == CONDITION_RATE)
            linear->outlets[condition->entry].inflow = problem->controls[condition->control].rate;
    }
    linear->noise += noise_of_place;
}

static double cell_conductance(const struct linear_problem *linear, int cell)
{
    const struct matrix *mobility = &linear->mobility[cell];
    double trace = mobility->at[0][0] + mobility->at[1][1] + mobility->at[2][2];
    return trace * (linear->dim == 2 ? 1 : cbrt(mesh_cell_volume(linear->mesh, cell)));
}

static void add_exchanges(struct linear_problem *linear, const struct problem *problem)
{
    for (int i = 0; i < problem->exchange_count; i++) {
        const struct exchange *exchange = &problem->exchanges[i];
        int outlet = exchange->source < 0 ? NO_OUTLET : linear->first_source + exchange->source;
        double given = to_kirchhoff(problem, exchange->potential);
        double conductance = exchange->law == CONDITION_LEAKY
                                 ? exchange->conductance
                                 : HELD_CELL_LEAK * cell_conductance(linear, exchange->cell);
        linear->contacts[linear->contact_count++] =
            (struct contact){.cell = exchange->cell,
                             .face = WHOLE_CELL,
                             .outlet = outlet,
                             .law = CONDITION_LEAKY,
                             .conductance = conductance,
                             .potential = {given, given, given, given}};
    }
}

static void add_perforations(struct linear_problem *linear, const struct problem *problem)
{
    FOR_LABELS (perforation, perforation, &problem->subdomain->labels, LABEL_PERFORATION)
        linear->contacts[linear->contact_count++] =
            (struct contact){.cell = perforation->cell,
                             .face = WHOLE_CELL,
                             .outlet = linear->first_well + perforation->well,
                             .law = CONDITION_LEAKY,
                             .conductance = perforation->index * problem->fluidity};
}

static void add_link(struct linear_problem *linear, size_t *capacity, struct link link)
{
    linear->links = memory_reserve(linear->links, capacity, linear->link_count + 1, sizeof link);
    linear->links[linear->link_count++] = link;
}

static void list_links(struct linear_problem *linear, double fluidity)
{
    size_t capacity = 0;
    for (int i = 0; i < linear->contact_count; i++) {
        const struct contact *contact = &linear->contacts[i];
        if (contact->law == CONDITION_LEAKY && contact->conductance > 0)
            add_link(linear, &capacity,
                     (struct link){contact->cell, contact->face, contact->conductance, contact});
    }

    const struct mesh *mesh = linear->mesh;
    const double *resistance = mesh->faces.values[FACE_RESISTANCE];
    for (int face = 0; resistance && face < mesh->faces.count; face++) {
        if (mesh->faces.cells[face][1] < 0 || resistance[face] <= 0 || isinf(resistance[face]))
            continue;
        int cell = mesh->faces.cells[face][0];
        int corner = mesh_side_of_face(mesh, cell, face) - mesh_first_side(mesh, cell);
        add_link(linear, &capacity, (struct link){cell, corner, fluidity / resistance[face], NULL});
    }
}

struct linear_problem *linear_problem_create(const struct job *job, const struct problem *problem)
{
    assert(problem->comm.size == 1 && !problem->is_nodal && mesh_is_simplicial(problem->mesh));
    struct linear_problem *linear = NEW(struct linear_problem, 1);
    *linear = (struct linear_problem){.mesh = problem->mesh,
                                      .dim = problem->dim,
                                      .anisotropy = problem->anisotropy,
                                      .heterogeneity = problem->heterogeneity,
                                      .noise = find_noise(problem)};
    copy_cells(linear, problem);
    list_outlets(linear, job, problem);

    int perforation_count = problem->subdomain->labels.of[LABEL_PERFORATION].count;
    linear->contacts =
        NEW(struct contact, problem->condition_count + problem->exchange_count + perforation_count);
    add_conditions(linear, problem);
    add_exchanges(linear, problem);
    add_perforations(linear, problem);
    list_links(linear, problem->fluidity);
    return linear;
}

bool linear_problem_has_potential(const struct linear_problem *linear, int flow)
{
    for (int o = flow; o < linear->outlet_count; o++)
        if (linear->outlets[o].flow == flow && condition_gives_potential(linear->outlets[o].law))
            return true;
    return false;
}

void linear_problem_destroy(struct linear_problem *linear)
{
    if (!linear)
        return;
    free(linear->mobility);
    free(linear->source);
    free(linear->outlets);
    free(linear->contacts);
    free(linear->links);
    free(linear);
}
