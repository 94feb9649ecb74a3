/* Compares the final answers of the two formulations. */
#include "driver/estimate.h"

#include "base/json.h"
#include "base/memory.h"
#include "physics/simplex.h"

/* Differences in pressure under this share of the pressure itself are round-off. */
static const double NOISE = 1e-11;

/* Flows that agree better than this were fixed by the job, or by the balance of mass. */
static const double BALANCED = 1e-6;

static const json_t *final_stage(const struct simulation *simulation)
{
    const json_t *bounded = json_object_get(simulation->result, "bounded");
    return json_is_object(bounded) ? bounded : json_object_get(simulation->result, "unconstrained");
}

static const double *field(const struct simulation *simulation, const char *name)
{
    return fields_find(&simulation->fields, name)->values;
}

/* Adds a pair for each name in two tables of numbers, or of objects with a number under `key`. */
static void add_pairs(json_t *pairs, const json_t *rt0, const json_t *vms, const char *key)
{
    const char *name;
    const json_t *first;
    json_object_foreach ((json_t *)rt0, name, first) {
        const json_t *second = json_object_get(vms, name);
        json_object_set_new(pairs, name,
                            json_pack("{sOsO}", "rt0", key ? json_object_get(first, key) : first,
                                      "vms", key ? json_object_get(second, key) : second));
    }
}

static double largest_figure(json_t *pairs, const char *formulation)
{
    double largest = 0;
    const char *name;
    json_t *pair;
    json_object_foreach (pairs, name, pair)
        largest = max(largest, fabs(json_get_number(pair, formulation, 0)));
    return largest;
}

/* Returns the widest. A difference within `noise` is none. */
static double set_gaps(json_t *pairs, double scale, double noise)
{
    double widest = 0;
    const char *name;
    json_t *pair;
    json_object_foreach (pairs, name, pair) {
        double apart = fabs(json_get_number(pair, "rt0", 0) - json_get_number(pair, "vms", 0));
        double gap = apart > noise ? apart / max(scale, apart / 2) : 0;
        json_object_set_new(pair, "gap", json_finite(gap));
        widest = max(widest, gap);
    }
    return widest;
}

/* The flow that one pascal drives across a square or cube of the model's size and mean rock. */
static double conductance(const struct job *job, const struct mesh *mesh,
                          const double permeability[])
{
    double integral = 0, measure = 0;
    for (int c = 0; c < mesh->cell_count; c++, permeability += 6) {
        double volume = simplex_get(mesh, c).volume;
        integral +=
            volume * (permeability[0] + permeability[1] + permeability[2]) / mesh->dimension;
        measure += volume;
    }
    return integral / pow(measure, 2.0 / mesh->dimension) / job->fluid.viscosity;
}

/* Of a linear velocity with these values at the corners. */
static double energy(int dim, double volume, const struct matrix *resistance, double velocity[4][3])
{
    double sum[3] = {0}, squares = 0;
    for (int k = 0; k <= dim; k++) {
        vector_add(dim, sum, 1, velocity[k]);
        squares += matrix_form(dim, resistance, velocity[k], velocity[k]);
    }
    return volume * (squares + matrix_form(dim, resistance, sum, sum)) / ((dim + 1) * (dim + 2));
}

static struct matrix resistance_of(const struct mesh *mesh, const double permeability[6])
{
    struct matrix world = matrix_from_symmetric(permeability), local = {0}, resistance;
    for (int a = 0; a < mesh->dimension; a++)
        for (int b = 0; b < mesh->dimension; b++)
            local.at[a][b] = world.at[mesh->axes[a]][mesh->axes[b]];
    matrix_invert(mesh->dimension, &local, &resistance);
    return resistance;
}

static void compare_velocities(const struct mesh *mesh, const struct simulation *rt0,
                               const struct simulation *vms, double shares[])
{
    const double *flux = field(rt0, "face_flux"), *permeability = field(rt0, "permeability");
    const double *nodal = field(vms, "velocity");
    int dim = mesh->dimension;
    double total = 0;
    for (size_t c = 0; c < (size_t)mesh->cell_count; c++) {
        struct simplex simplex = simplex_get(mesh, (int)c);
        struct matrix resistance = resistance_of(mesh, permeability + 6 * c);
        double velocity[4][3] = {0}, difference[4][3] = {0};
        for (int k = 0; k <= dim; k++)
            for (int d = 0; d < dim; d++) {
                for (int face = 0; face <= dim; face++)
                    velocity[k][d] += flux[c * (dim + 1) + face] / (dim * simplex.volume) *
                                      (simplex.corner[k][d] - simplex.corner[face][d]);
                size_t node = mesh->cells[c * (dim + 1) + k];
                difference[k][d] = velocity[k][d] - nodal[3 * node + mesh->axes[d]];
            }
        total += energy(dim, simplex.volume, &resistance, velocity);
        shares[c] = energy(dim, simplex.volume, &resistance, difference);
    }
    vector_scale(mesh->cell_count, shares, total > 0 ? 1 / total : 0, shares);
}

static void add_defects(const struct mesh *mesh, const struct simulation *rt0,
                        const struct simulation *vms, double flow, double shares[])
{
    const double *in_cell = field(rt0, "mass_defect"), *at_node = field(vms, "mass_defect");
    size_t corners = mesh->dimension + 1, count = corners * mesh->cell_count;
    int *sharing = NEW(int, mesh->node_count);
    for (size_t i = 0; i < count; i++)
        sharing[mesh->cells[i]]++;
    for (size_t i = 0; i < count; i++)
        shares[i / corners] += (fabs(in_cell[i / corners]) / (double)corners +
                                fabs(at_node[mesh->cells[i]]) / sharing[mesh->cells[i]]) /
                               flow;
    free(sharing);
}

/* Returns the total disagreement. */
static double check_inside(const struct job *job, const struct mesh *mesh,
                           const double disagreement[], double gap, struct findings *findings)
{
    double total = 0;
    for (int c = 0; c < mesh->cell_count; c++)
        total += disagreement[c];
    if (gap < BALANCED && total > (job->accuracy.target > 0 ? job->accuracy.target : 0.01))
        findings_warn(findings, "gap_too_small",
                      "RT0 and VMS agree on the flows, as they must where rates are given, but "
                      "inside the model they disagree by %.3g %%. Judge the pressures by the gaps "
                      "at probes and wells, and ask for more cells if those are wide.",
                      100 * total);
    return total;
}

json_t *estimate_report(const struct job *job, const struct mesh *mesh,
                        const struct simulation *rt0, const struct simulation *vms,
                        double disagreement[], struct findings *findings)
{
    const json_t *first = final_stage(rt0), *second = final_stage(vms);
    const json_t *flows[] = {json_object_get(first, "flow"), json_object_get(second, "flow")};
    json_t *boundaries = json_object(), *wells = json_object(), *probes = json_object();
    add_pairs(boundaries, json_object_get(flows[0], "boundaries"),
              json_object_get(flows[1], "boundaries"), NULL);
    add_pairs(wells, json_object_get(flows[0], "wells"), json_object_get(flows[1], "wells"),
              "rate");
    add_pairs(probes, json_object_get(first, "probes"), json_object_get(second, "probes"),
              "pressure");
    json_t *well_pressures = json_object();
    add_pairs(well_pressures, json_object_get(flows[0], "wells"),
              json_object_get(flows[1], "wells"), "pressure");
    double least = json_get_number(json_object_get(first, "pressure"), "min", 0);
    double most = json_get_number(json_object_get(first, "pressure"), "max", 0);
    double noise = NOISE * max(fabs(least), fabs(most));
    set_gaps(probes, most - least, noise);
    set_gaps(well_pressures, most - least, noise);
    noise *= conductance(job, mesh, field(rt0, "permeability"));
    /* The lesser of the two, so that a true flow between them has a relative error within the gap.
     */
    double flow = min(max(largest_figure(boundaries, "rt0"), largest_figure(wells, "rt0")),
                      max(largest_figure(boundaries, "vms"), largest_figure(wells, "vms")));
    double gap = max(set_gaps(boundaries, flow, noise), set_gaps(wells, flow, noise));
    vector_zero(mesh->cell_count, disagreement);
    if (flow > noise || job->source_count || job->body_force.count)
        compare_velocities(mesh, rt0, vms, disagreement);
    if (flow > noise)
        add_defects(mesh, rt0, vms, flow, disagreement);
    double total = check_inside(job, mesh, disagreement, gap, findings);
    return json_pack("{sosososososo}", "boundaries", boundaries, "wells", wells, "well_pressures",
                     well_pressures, "probes", probes, "gap", json_finite(gap), "disagreement",
                     json_finite(total));
}
