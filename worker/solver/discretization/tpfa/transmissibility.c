/* Transmissibilities, and the connections that they make.
 *
 * With a face's area normal A, and the vector d from a cell's centroid to the face's, that cell's
 * half transmissibility is
 *
 *     t = |A . K d| / |d|^2,
 *
 * and the face's is T = 1 / (1 / t1 + 1 / t2 + R), with R its resistance. A reservoir grid gives T
 * itself, by the conventions of Eclipse.
 *
 * A face that has an unknown of its own makes two connections in series, which are the two halves
 * scaled to give T again. So the answer does not depend on which faces lie between ranks.
 */
#include "base/memory.h"
#include "discretization/tpfa/tpfa.h"
#include "labels/locate.h"

/* K d may lie in the plane of the face, where the formula would seal it. This fraction of what K's
 * normal component gives keeps the cells connected; tpfa_inconsistency reports such a mesh. */
static const double LEAST_FRACTION = 1e-3;

/* A side of a cell. */
struct side_geometry {
    double normal[3], centroid[3];
    double arm[3]; /* d */
};

KERNEL struct side_geometry load_side(const struct mesh *mesh, int cell, int side,
                                      const double cell_centroid[3])
{
    struct side_geometry geometry;
    mesh_side_geometry(mesh, cell, side, geometry.normal, geometry.centroid);
    for (int d = 0; d < 3; d++)
        geometry.arm[d] = geometry.centroid[d] - cell_centroid[d];
    return geometry;
}

KERNEL double half_transmissibility(const struct matrix *permeability,
                                    const struct side_geometry *side)
{
    double flux[3];
    matrix_multiply(3, permeability, side->normal, flux);
    double arm_squared = dot(3, side->arm, side->arm);
    double half = fabs(dot(3, flux, side->arm)) / arm_squared;
    double normal_part =
        dot(3, flux, side->normal) / sqrt(dot(3, side->normal, side->normal) * arm_squared);
    return max(half, LEAST_FRACTION * normal_part);
}

/* 1 / t for one side. The two halves of a connection with no face are equal. */
static double half_resistance(const struct problem *problem, int cell, int side,
                              const struct matrix *permeability, const double centroid[3])
{
    const struct mesh *mesh = problem->mesh;
    if (face_is_connection(mesh, mesh->faces.of_cell[side]))
        return 1;
    struct side_geometry geometry = load_side(mesh, cell, side, centroid);
    return 1 / half_transmissibility(permeability, &geometry);
}

/* By face: 1 / t1 + 1 / t2, over all ranks. The caller frees the array. */
static double *sum_half_resistances(const struct problem *problem)
{
    const struct mesh *mesh = problem->mesh;
    double *sums = NEW(double, mesh->faces.count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        struct matrix permeability = problem_mean_permeability(problem, cell);
        double centroid[3];
        mesh_cell_centroid(mesh, cell, centroid);
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++)
            sums[mesh->faces.of_cell[side]] +=
                half_resistance(problem, cell, side, &permeability, centroid);
    }

    struct halo *halo =
        halo_create(problem->comm, 0, mesh->faces.count, 1, &problem->subdomain->face_ghosts);
    halo_add(halo, sums);
    halo_destroy(halo);
    return sums;
}

static double face_transmissibility(const struct mesh *mesh, int face, double halves)
{
    const double *given = mesh->faces.values[FACE_TRANSMISSIBILITY];
    const double *resistance = mesh->faces.values[FACE_RESISTANCE];
    if (given && !isnan(given[face]))
        return given[face];
    return 1 / (halves + (resistance ? resistance[face] : 0));
}

/* The work that the body force does from a cell's centroid to one of its faces. */
static double force_work(const struct problem *problem, int cell, int face)
{
    const struct mesh *mesh = problem->mesh;
    if (face_is_connection(mesh, face))
        return 0;
    double force[3], centroid[3];
    problem_mean_force(problem, cell, force);
    mesh_cell_centroid(mesh, cell, centroid);
    struct side_geometry side =
        load_side(mesh, cell, mesh_side_of_face(mesh, cell, face), centroid);
    return dot(3, force, side.arm);
}

/* The viscosity is taken at the face's depth, and at the potentials that the cells have once the
 * body force has carried them to the face. `neighbor` is -1 if the second unknown is the face's. */
static void set_offsets(const struct problem *problem, int cell, int side, int neighbor,
                        struct connections *connections, int index)
{
    int face = problem->mesh->faces.of_cell[side];
    double second_work = 0;
    if (connections->shift) {
        second_work = neighbor >= 0 ? force_work(problem, neighbor, face) : 0;
        connections->shift[index] = force_work(problem, cell, face) - second_work;
    }
    if (connections->offset) {
        double normal[3], centroid[3];
        mesh_side_geometry(problem->mesh, cell, side, normal, centroid);
        connections->offset[index] = problem_hydrostatic_offset(problem, centroid) + second_work;
    }
}

/* Connects a cell to those of its faces that have unknowns, and to its later neighbours. */
static void connect_cell(const struct problem *problem, const struct dof_map *map, int cell,
                         const int face_unknowns[], const double halves[],
                         struct connections *connections)
{
    const struct mesh *mesh = problem->mesh;
    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        int face = mesh->faces.of_cell[side];
        bool has_unknown = face_unknowns[face] >= 0;
        int neighbor = has_unknown ? -1 : mesh_neighbor(mesh, cell, side);
        if ((!has_unknown && neighbor <= cell) || face_is_sealed(mesh, face))
            continue;

        double transmissibility = face_transmissibility(mesh, face, halves[face]);
        if (has_unknown) {
            struct matrix permeability = problem_mean_permeability(problem, cell);
            double centroid[3];
            mesh_cell_centroid(mesh, cell, centroid);
            transmissibility *=
                halves[face] / half_resistance(problem, cell, side, &permeability, centroid);
        }

        int index = connections->count++;
        connections->pairs[index][0] = map->first_cell + cell;
        connections->pairs[index][1] =
            has_unknown ? face_unknowns[face] : map->first_cell + neighbor;
        connections->conductance[index] = transmissibility * problem->fluidity;
        connections->face[index] = face;
        set_offsets(problem, cell, side, neighbor, connections, index);
    }
}

static void connect_wells(const struct problem *problem, const struct dof_map *map,
                          struct connections *connections)
{
    connections->first_perforation = connections->count;
    for (int p = 0; p < map->perforation_count; p++) {
        const struct perforation *perforation = &map->perforations[p];
        int index = connections->count++;
        connections->pairs[index][0] = map->first_cell + perforation->cell;
        connections->pairs[index][1] = perforation->well;
        connections->conductance[index] = perforation->index * problem->fluidity;
        if (connections->offset)
            connections->offset[index] = problem->hydrostatic_offset[perforation->cell];
    }
}

struct connections connections_create(const struct problem *problem, const struct dof_map *map,
                                      const int face_unknowns[])
{
    /* Only a face with a condition on it can make two connections on one rank. */
    const struct mesh *mesh = problem->mesh;
    size_t most = (size_t)mesh->faces.count + problem->condition_count + map->perforation_count;
    bool has_weight = dot(3, problem->weight, problem->weight) > 0;
    bool needs_offset = problem->viscosity.beta != 0 && (has_weight || problem->force);
    struct connections connections = {.pairs = memory_new(most, sizeof *connections.pairs),
                                      .conductance = NEW(double, most),
                                      .face = NEW(int, most),
                                      .offset = needs_offset ? NEW(double, most) : NULL,
                                      .shift = problem->force ? NEW(double, most) : NULL};

    double *halves = sum_half_resistances(problem);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        connect_cell(problem, map, cell, face_unknowns, halves, &connections);
    free(halves);
    connect_wells(problem, map, &connections);
    return connections;
}

void connections_clear(struct connections *connections)
{
    free(connections->pairs);
    free(connections->conductance);
    free(connections->face);
    free(connections->offset);
    free(connections->shift);
}

/* A uniform velocity u dissipates volume u . K^-1 u in a cell. Two-point fluxes charge the sum of
 * (A . u)^2 / t for it, which is the same if the cell is K-orthogonal. Comparing the two for each
 * cell's own velocity leaves out the skewness that this flow does not feel. */
double tpfa_inconsistency(const struct problem *problem, const struct solution *solution)
{
    const struct mesh *mesh = problem->mesh;
    int dim = problem->dim;
    enum { DIFFERENCE, ENERGY, SUM_COUNT };
    double sums[SUM_COUNT] = {0};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        struct matrix permeability = problem_mean_permeability(problem, cell), inverse;
        double centroid[3], velocity[3];
        matrix_invert(dim, &permeability, &inverse);
        mesh_cell_centroid(mesh, cell, centroid);
        solution_cell_value(problem, solution, cell, centroid, velocity);
        vector_scale(3, velocity, problem_thickness(problem, cell), velocity);

        double exact =
            mesh_cell_volume(mesh, cell) * matrix_form(dim, &inverse, velocity, velocity);
        double two_point = 0;
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1);
             side++) {
            if (face_is_connection(mesh, mesh->faces.of_cell[side]))
                continue;
            struct side_geometry geometry = load_side(mesh, cell, side, centroid);
            double flow = dot(3, geometry.normal, velocity);
            two_point += flow * flow / half_transmissibility(&permeability, &geometry);
        }
        sums[DIFFERENCE] += fabs(two_point - exact);
        sums[ENERGY] += max(two_point, exact);
    }
    comm_sum(problem->comm, sums, SUM_COUNT);
    return sums[ENERGY] > 0 ? sums[DIFFERENCE] / sums[ENERGY] : 0;
}
