/* A patch as a model of its own, which the job's formulation solves on one rank. */
#include "wells/patch_problem.h"

#include "base/memory.h"
#include "labels/locate.h"
#include "mesh/polygon.h"
#include "mesh/vec3.h"
#include "nonlinear/method.h"

/* The entries of the patch's job. A sealed face needs no exact flow, since that is 0. */
enum { ENTRY_SEALED = -1, ENTRY_PRESSURE, ENTRY_FLUX, ENTRY_COUNT };

/* Up to this many cells the direct solver is used, which flat cells do not slow. */
enum { DIRECT_CELLS = 20000 };

struct submodel {
    const struct patch *patch;
    const struct lines *lines;
    struct model model;
    struct labels labels;
    int *whole_side; /* By side. Connections with no face are left out. */
};

static void copy_corners(const struct patch *patch, struct mesh *mesh)
{
    const struct mesh *whole = patch->field->model->mesh;
    int dim = whole->dimension, *number = patch->field->node_mark;
    size_t corner_count = 0;
    for (int i = 0; i < patch->cell_count; i++)
        corner_count += mesh_first_corner(whole, patch->cells[i] + 1) -
                        mesh_first_corner(whole, patch->cells[i]);
    mesh->cells = NEW(int, corner_count);
    mesh->nodes = memory_new(corner_count * dim, sizeof(double));

    int *whole_node = NEW(int, corner_count), corner = 0;
    for (int i = 0; i < patch->cell_count; i++) {
        int cell = patch->cells[i];
        for (int k = mesh_first_corner(whole, cell); k < mesh_first_corner(whole, cell + 1); k++) {
            int node = whole->cells[k];
            if (number[node] == 0) {
                vector_copy(dim, mesh->nodes + (size_t)mesh->node_count * dim,
                            whole->nodes + (size_t)node * dim);
                whole_node[mesh->node_count] = node;
                number[node] = ++mesh->node_count;
            }
            mesh->cells[corner++] = number[node] - 1;
        }
        if (mesh->cell_start)
            mesh->cell_start[i + 1] = corner;
    }

    for (int node = 0; node < mesh->node_count; node++)
        number[whole_node[node]] = 0;
    free(whole_node);
}

static void allocate_whole_cells(const struct patch *patch, size_t side_count, struct mesh *mesh)
{
    const struct mesh *whole = patch->field->model->mesh;
    int count = patch->cell_count;
    mesh->cell_start = NEW(int, count + 1);
    mesh->shapes = NEW(unsigned char, count);
    mesh->volumes = NEW(double, count);
    mesh->centroids = memory_new(count, sizeof *mesh->centroids);
    mesh->faces.start = NEW(int, count + 1);
    mesh->faces.shape_side = NEW(unsigned char, side_count);
    mesh->faces.normal = memory_new(side_count, sizeof *mesh->faces.normal);
    mesh->faces.centroid = memory_new(side_count, sizeof *mesh->faces.centroid);
    for (int i = 0; i < count; i++) {
        mesh->shapes[i] = whole->shapes[patch->cells[i]];
        mesh->volumes[i] = whole->volumes[patch->cells[i]];
        vec3_copy(mesh->centroids[i], whole->centroids[patch->cells[i]]);
    }
}

/* The side by which a cell of the patch sees a face of the whole mesh. */
static int find_side(const struct submodel *self, int cell, int whole_face)
{
    const struct mesh *whole = self->patch->field->model->mesh;
    int side = mesh_first_side(self->model.mesh, cell);
    while (whole->faces.of_cell[self->whole_side[side]] != whole_face)
        side++;
    return side;
}

/* Returns the face of a side, which is made when the first of its cells comes to it. */
static int copy_face(struct submodel *self, int cell, int whole_side)
{
    const struct patch *patch = self->patch;
    const struct mesh *whole = patch->field->model->mesh;
    struct mesh_faces *faces = &self->model.mesh->faces;
    int neighbor = patch_index(patch, patch_neighbor(patch, patch->cells[cell], whole_side));
    if (neighbor >= 0 && neighbor < cell)
        return faces->of_cell[find_side(self, neighbor, whole->faces.of_cell[whole_side])];

    int face = faces->count++;
    faces->cells[face][0] = cell;
    faces->cells[face][1] = neighbor;
    if (faces->normal)
        mesh_side_geometry(whole, patch->cells[cell], whole_side, faces->normal[face],
                           faces->centroid[face]);
    return face;
}

static void copy_mesh(struct submodel *self)
{
    const struct patch *patch = self->patch;
    const struct mesh *whole = patch->field->model->mesh;
    size_t side_count = 0;
    for (int i = 0; i < patch->cell_count; i++)
        side_count +=
            mesh_first_side(whole, patch->cells[i] + 1) - mesh_first_side(whole, patch->cells[i]);

    struct mesh *mesh = self->model.mesh = NEW(struct mesh, 1);
    *mesh = (struct mesh){.dimension = whole->dimension,
                          .axes = {0, 1, 2},
                          .cell_count = patch->cell_count,
                          .faces = {.cells = memory_new(side_count, sizeof *mesh->faces.cells),
                                    .of_cell = NEW(int, side_count)}};
    if (!mesh_is_simplicial(whole))
        allocate_whole_cells(patch, side_count, mesh);
    copy_corners(patch, mesh);

    self->whole_side = NEW(int, side_count);
    int side = 0;
    for (int i = 0; i < patch->cell_count; i++) {
        int cell = patch->cells[i];
        for (int s = mesh_first_side(whole, cell); s < mesh_first_side(whole, cell + 1); s++) {
            if (face_is_connection(whole, whole->faces.of_cell[s]))
                continue;
            self->whole_side[side] = s;
            mesh->faces.of_cell[side++] = copy_face(self, i, s);
        }
        if (mesh->faces.start)
            mesh->faces.start[i + 1] = side;
    }
}

static void fill_permeability(struct submodel *self)
{
    const struct matrix *k = &self->patch->isotropy.permeability;
    double entries[6] = {k->at[0][0], k->at[1][1], k->at[2][2],
                         k->at[0][1], k->at[1][2], k->at[0][2]};
    size_t count = self->patch->cell_count;
    double *values = self->model.values[CELL_PERMEABILITY] = NEW(double, 6 * count);
    for (size_t cell = 0; cell < count; cell++)
        vector_copy(6, values + 6 * cell, entries);
}

/* Near the well a closed edge keeps its kind, since the discrete solution there depends on it. */
static int choose_entry(const struct patch *patch, const struct patch_face *edge)
{
    if (edge->kind != EDGE_PRESSURE && mirrors_follow_slab(&patch->mirrors, edge) &&
        (edge->kind == EDGE_CLOSED || patch_lies_on_slab(patch, edge->cell, edge->side)))
        return ENTRY_SEALED;
    if (walls_hold(patch, edge))
        return ENTRY_SEALED;
    bool is_on_wall = mirrors_follow_wall(patch, edge);
    if (edge->kind == EDGE_PRESSURE || (edge->kind == EDGE_OPEN && !is_on_wall))
        return ENTRY_PRESSURE;
    return is_on_wall && edge->distance < 0.1 * patch->width ? ENTRY_SEALED : ENTRY_FLUX;
}

/* The edges go from the furthest in. If none has a pressure, the furthest that can is given one. */
static void label_edges(struct submodel *self)
{
    const struct patch *patch = self->patch;
    const struct mesh *whole = patch->field->model->mesh;
    bool has_pressure = false;
    for (int e = 0; e < patch->edge_count; e++)
        has_pressure |= choose_entry(patch, &patch->edges[e]) == ENTRY_PRESSURE;

    for (int e = patch->edge_count - 1; e >= 0; e--) {
        const struct patch_face *edge = &patch->edges[e];
        int cell = patch_index(patch, edge->cell);
        int side = find_side(self, cell, whole->faces.of_cell[edge->side]);
        struct boundary_label label = {.cell = cell,
                                       .face = side - mesh_first_side(self->model.mesh, cell),
                                       .entry = choose_entry(patch, edge)};
        if (!has_pressure && (label.entry == ENTRY_FLUX || e == 0)) {
            label.entry = ENTRY_PRESSURE;
            has_pressure = true;
        }
        labels_add(&self->labels, LABEL_BOUNDARY, &label);
    }
}

static double exact_potential(const struct submodel *self, const double point[3])
{
    const struct patch *patch = self->patch;
    double mapped[3];
    isotropy_map(&patch->isotropy, point, mapped);
    return patch_potential(patch, self->lines, mapped);
}

/* -n . K grad(potential), by a central difference along K n. */
static double exact_velocity(const struct submodel *self, const double point[3],
                             const double unit_normal[3])
{
    const struct isotropy *isotropy = &self->patch->isotropy;
    double conormal[3] = {0}, before[3], beyond[3];
    matrix_multiply(isotropy->dim, &isotropy->permeability, unit_normal, conormal);
    double step = 1e-3 * self->patch->width / sqrt(vec3_dot(unit_normal, conormal));
    vec3_copy(before, point);
    vec3_copy(beyond, point);
    vec3_add(before, -step, conormal);
    vec3_add(beyond, step, conormal);
    return (exact_potential(self, before) - exact_potential(self, beyond)) / (2 * step);
}

static void integrate_on_simplex(const struct submodel *self, const struct mesh *mesh,
                                 struct condition *condition)
{
    int dim = mesh->dimension;
    bool is_pressure = condition->law == CONDITION_POTENTIAL;
    struct simplex simplex = simplex_get(mesh, condition->cell);
    struct quadrature rule = quadrature_fine(dim - 1);
    double normal[3] = {0};
    simplex_face(dim, &simplex, condition->face, normal);

    for (int q = 0; q < rule.count; q++) {
        double at[4] = {0}, point[3], weight = rule.points[q].weight;
        quadrature_on_face(dim, &rule.points[q], condition->face, at);
        simplex_point(dim, &simplex, at, point);
        double value =
            is_pressure ? exact_potential(self, point) : exact_velocity(self, point, normal);
        vector_add(4, condition->moment, weight * condition->area * value, at);
        if (is_pressure)
            condition->potential += weight * value;
        else
            condition->outflow += weight * condition->area * value;
    }
}

/* The mean over a polygon, as a fan of triangles; or over an edge. */
static double mean_velocity(const struct submodel *self, const struct polygon *polygon,
                            const double unit_normal[3])
{
    bool is_edge = polygon->count == 2;
    struct quadrature rule = quadrature_fine(is_edge ? 1 : 2);
    double center[3], sum = 0, total = 0;
    polygon_center(polygon, center);
    for (int i = 0; i < polygon->count; i++) {
        const double *corners[3] = {polygon->points[i], center,
                                    polygon->points[(i + 1) % polygon->count]};
        double normal[3];
        vec3_triangle_normal(normal, corners[0], corners[1], corners[2]);
        double size = is_edge ? 1 : vec3_norm(normal);
        for (int q = 0; q < rule.count; q++) {
            double point[3] = {0};
            for (int k = 0; k < (is_edge ? 2 : 3); k++)
                vec3_add(point, rule.points[q].at[k], corners[k]);
            sum += size * rule.points[q].weight * exact_velocity(self, point, unit_normal);
        }
        total += size;
    }
    return sum / total;
}

static void integrate_on_whole_cell(const struct submodel *self, int cell,
                                    struct condition *condition)
{
    const struct mesh *whole = self->patch->field->model->mesh;
    int whole_cell = self->patch->cells[cell];
    int whole_side = self->whole_side[mesh_first_side(self->model.mesh, cell) + condition->face];
    double normal[3], centroid[3];
    mesh_side_geometry(whole, whole_cell, whole_side, normal, centroid);
    if (condition->law == CONDITION_POTENTIAL) {
        condition->potential = exact_potential(self, centroid);
        return;
    }

    struct polygon polygon;
    patch_side_polygon(whole, whole_cell, whole_side, &polygon);
    vec3_scale(normal, 1 / vec3_norm(normal));
    condition->outflow = condition->area * mean_velocity(self, &polygon, normal);
}

/* The problem with a viscosity of 1 and no data, and then the exact solution's on its edge. */
static struct problem *pose(const struct submodel *self, const struct subdomain *subdomain)
{
    struct boundary *boundaries = NEW(struct boundary, ENTRY_COUNT);
    boundaries[ENTRY_PRESSURE].kind = BOUNDARY_PRESSURE;
    boundaries[ENTRY_FLUX].kind = BOUNDARY_FLUX;
    struct job job = {.fluid = {.viscosity = 1},
                      .boundary_count = ENTRY_COUNT,
                      .boundaries = boundaries,
                      .bounds = {BOUNDS_NONE}};
    struct problem_options options = {.is_nodal = self->patch->field->discretization->is_nodal};
    struct error err;
    struct problem *problem = problem_create(COMM_SELF, &job, subdomain, options, &err);
    assert(problem);
    free(boundaries);

    for (int i = 0; i < problem->condition_count; i++) {
        struct condition *condition = &problem->conditions[i];
        if (condition->entry == ENTRY_SEALED)
            continue;
        if (mesh_is_simplicial(problem->mesh))
            integrate_on_simplex(self, problem->mesh, condition);
        else
            integrate_on_whole_cell(self, subdomain->cell_id[condition->cell], condition);
    }
    return problem;
}

/* `cells` has the problem's cell for each source. */
static void add_sources(struct problem *problem, const struct patch_source sources[],
                        const int cells[], int count)
{
    size_t corners = problem->is_nodal ? problem->dim + 1 : 1;
    problem->source = NEW(double, corners * problem->mesh->cell_count);
    for (int s = 0; s < count; s++) {
        const struct piece *piece = sources[s].piece;
        double flow = sources[s].strength * piece->path.length;
        for (size_t k = 0; k < corners; k++)
            problem->source[cells[s] * corners + k] +=
                problem->is_nodal ? flow * piece->perforation.at[k] : flow;
    }
}

static int *locate_sources(const struct patch *patch, const struct subdomain *subdomain,
                           const struct patch_source sources[], int count)
{
    int *position = NEW(int, patch->cell_count), *cells = NEW(int, count);
    for (int cell = 0; cell < patch->cell_count; cell++)
        position[subdomain->cell_id[cell]] = cell;
    for (int s = 0; s < count; s++)
        cells[s] = position[patch_index(patch, sources[s].piece->path.cell)];
    free(position);
    return cells;
}

static struct solution *solve(const struct discretization *discretization,
                              const struct problem *problem)
{
    struct error err;
    struct progress silence = {0};
    struct job_solver options = {.linear = problem->mesh->cell_count <= DIRECT_CELLS ? LINEAR_DIRECT
                                                                                     : LINEAR_AUTO,
                                 .tolerance = 1e-6};
    struct method *method = method_auto(discretization, problem, &options, &silence, &err);
    if (!method)
        return NULL;
    struct solution *solution = method->solve(method, false, &err);
    method->destroy(method);
    return solution;
}

bool patch_solve(const struct patch *patch, const struct lines *lines,
                 struct patch_source sources[], int source_count)
{
    const struct discretization *discretization = patch->field->discretization;
    struct submodel self = {.patch = patch, .lines = lines};
    copy_mesh(&self);
    fill_permeability(&self);
    label_edges(&self);

    struct subdomain *subdomain = subdomain_distribute(COMM_SELF, &self.model, &self.labels);
    struct problem *problem = pose(&self, subdomain);
    int *cells = locate_sources(patch, subdomain, sources, source_count);
    add_sources(problem, sources, cells, source_count);
    struct solution *solution = solve(discretization, problem);
    bool is_solved = solution != NULL;
    for (int s = 0; s < source_count && is_solved; s++) {
        double velocity[3];
        sources[s].potential = discretization->value_at(problem, solution, cells[s],
                                                        sources[s].piece->path.middle, velocity);
        if (!problem->is_nodal)
            sources[s].drift =
                solution_drift(problem, solution, cells[s], sources[s].piece->perforation.offset);
    }

    free(cells);
    solution_destroy(solution);
    problem_destroy(problem);
    subdomain_destroy(subdomain);
    labels_clear(&self.labels);
    mesh_destroy(self.model.mesh);
    free(self.model.values[CELL_PERMEABILITY]);
    free(self.whole_side);
    return is_solved;
}
