/* Well indices, by calibration.
 *
 * Peaceman's formula holds for finite differences on rectangles. For any element, mesh and
 * anisotropy, do what he did: solve the discrete equations around the well in uniform rock, with
 * the exact potential on the edge of that patch, and see how far each perforated cell falls short
 * of the exact potential at the rim. The index is the cell's flow over that drop.
 */
#include "base/memory.h"
#include "nonlinear/method.h"
#include "wells/line_source.h"

#include <assert.h>

enum { MAX_MIRRORS = 4, MAX_CELLS = 60000 };
enum { ENTRY_PRESSURE, ENTRY_FLUX };

struct patch {
    const struct screen *screen;
    struct line_source source;
    double cell_size, reach; /* Mapped. */
    int *whole_cell;         /* The perforated cells come first. */
    struct model model;
    struct labels labels;
};

static double mapped_distance(const struct patch *patch, int cell)
{
    double centroid[3], mapped[3];
    simplex_centroid(patch->screen->model->mesh, cell, centroid);
    line_source_map(&patch->source, centroid, mapped);
    return line_source_distance(&patch->source, mapped);
}

static double mapped_size(const struct patch *patch, int cell)
{
    struct simplex simplex = simplex_get(patch->screen->model->mesh, cell);
    double size = 0, corner[4][3];
    for (int i = 0; i <= patch->source.dim; i++) {
        line_source_map(&patch->source, simplex.corner[i], corner[i]);
        for (int j = 0; j < i; j++) {
            double edge[3] = {corner[i][0] - corner[j][0], corner[i][1] - corner[j][1],
                              corner[i][2] - corner[j][2]};
            size = max(size, sqrt(dot(3, edge, edge)));
        }
    }
    return size;
}

/* Grows the patch outward from the well, and returns its number of cells. */
static int gather_cells(struct patch *patch, const struct screen *path)
{
    const struct mesh *mesh = patch->screen->model->mesh;
    int sides = patch->source.dim + 1, count = 0, most = MAX_CELLS + 16 * path->piece_count;
    bool *seen = NEW(bool, mesh->cell_count);
    patch->whole_cell = NEW(int, most + sides);
    for (; count < path->piece_count; count++) {
        int cell = patch->whole_cell[count] = path->pieces[count].perforation.cell;
        seen[cell] = true;
        patch->cell_size += mapped_size(patch, cell) / path->piece_count;
    }
    patch->reach = (patch->source.dim == 2 ? 8 : 2.5) * patch->cell_size;
    for (int next = 0; next < count && count < most; next++)
        for (int k = 0; k < sides; k++) {
            int cell = patch->whole_cell[next];
            int neighbor = mesh_neighbor(mesh, cell, cell * sides + k);
            if (neighbor < 0 || seen[neighbor])
                continue;
            seen[neighbor] = true;
            if (next < path->piece_count || mapped_distance(patch, neighbor) < patch->reach)
                patch->whole_cell[count++] = neighbor;
        }
    free(seen);
    return count;
}

static void build_mesh(struct patch *patch, int count)
{
    const struct mesh *whole = patch->screen->model->mesh;
    int dim = whole->dimension, *number = NEW(int, whole->node_count);
    size_t corners = (size_t)count * (dim + 1);
    struct mesh *mesh = patch->model.mesh = NEW(struct mesh, 1);
    *mesh = (struct mesh){dim,
                          {0, 1, 2},
                          .nodes = memory_new(corners * dim, sizeof(double)),
                          .cell_count = count,
                          .cells = NEW(int, corners)};
    for (size_t i = 0; i < corners; i++) {
        size_t node = whole->cells[patch->whole_cell[i / (dim + 1)] * (dim + 1) + i % (dim + 1)];
        if (!number[node]) {
            double mapped[3];
            line_source_map(&patch->source, whole->nodes + node * dim, mapped);
            vector_copy(dim, mesh->nodes + mesh->node_count * dim, mapped);
            number[node] = ++mesh->node_count;
        }
        mesh->cells[i] = number[node] - 1;
    }
    patch->model.cell_tensor = NEW(int, count);
    struct error err;
    int status = mesh_connect(mesh, &err);
    assert(status == 0);
    free(number);
}

struct edge {
    struct boundary_label label;
    bool is_real, is_pressure; /* Whether the model ends there too, and how. */
    double centroid[3], normal[3], distance;
};

static int compare_edges(const void *left, const void *right)
{
    double a = ((const struct edge *)left)->distance, b = ((const struct edge *)right)->distance;
    return (a > b) - (a < b);
}

/* The faces on the edge of the patch, nearest the well first. */
static struct edge *list_edges(const struct patch *patch, int *count)
{
    const struct mesh *mesh = patch->model.mesh;
    int dim = mesh->dimension;
    struct edge *edges = NULL;
    size_t capacity = 0;
    for (int side = 0; side < mesh->cell_count * (dim + 1); side++) {
        if (mesh_neighbor(mesh, side / (dim + 1), side) >= 0)
            continue;
        struct edge edge = {{side / (dim + 1), side % (dim + 1)}};
        int whole_side = patch->whole_cell[edge.label.cell] * (dim + 1) + edge.label.face;
        struct simplex simplex = simplex_get(mesh, edge.label.cell);
        const struct mesh *whole = patch->screen->model->mesh;
        int face = whole->faces.of_cell[whole_side];
        edge.is_real = whole->faces.cells[face][1] < 0;
        edge.is_pressure = edge.is_real && patch->screen->has_given_pressure[face];
        simplex_face(dim, &simplex, edge.label.face, edge.normal);
        for (int k = 0; k <= dim; k++)
            vector_add(3, edge.centroid, k == edge.label.face ? 0 : 1.0 / dim, simplex.corner[k]);
        edge.distance = line_source_distance(&patch->source, edge.centroid);
        edges = memory_reserve(edges, &capacity, *count + 1, sizeof edge);
        edges[(*count)++] = edge;
    }
    if (edges)
        qsort(edges, *count, sizeof *edges, compare_edges);
    return edges;
}

/* A plane can mirror the well only if all of the well is behind it. */
static bool is_behind(const struct patch *patch, const struct edge *edge)
{
    double limit = dot(3, edge->centroid, edge->normal) + 1e-6 * patch->cell_size;
    for (int s = 0; s < patch->source.own_count; s++) {
        const struct well_segment *ends = &patch->source.lines[s].ends;
        if (dot(3, ends->from, edge->normal) > limit || dot(3, ends->to, edge->normal) > limit)
            return false;
    }
    return true;
}

/* Near the well, the model's own boundary keeps its kind, and mirrors the well. */
static void mark_edges(struct patch *patch)
{
    int count = 0, mirror_count = 0;
    struct edge *edges = list_edges(patch, &count), *mirrors[MAX_MIRRORS];
    for (struct edge *edge = edges; edge < edges + count; edge++) {
        bool closed = edge->is_real && !edge->is_pressure && edge < edges + count - 1;
        edge->label.entry =
            closed && edge->distance < 0.8 * patch->reach ? ENTRY_FLUX : ENTRY_PRESSURE;
        labels_add(&patch->labels, LABEL_BOUNDARY, &edge->label);
        bool is_new =
            edge->is_real && edge->distance < patch->cell_size && mirror_count < MAX_MIRRORS;
        for (int m = 0; m < mirror_count; m++)
            is_new &= dot(3, mirrors[m]->normal, edge->normal) < 0.7;
        if (is_new && is_behind(patch, edge)) {
            mirrors[mirror_count++] = edge;
            line_source_mirror(&patch->source, edge->centroid, edge->normal,
                               edge->is_pressure ? -1 : 1);
        }
    }
    free(edges);
}

static void integrate_exact(const struct patch *patch, const struct mesh *mesh,
                            struct condition *face)
{
    int dim = mesh->dimension;
    bool is_pressure = face->law == CONDITION_POTENTIAL;
    struct simplex simplex = simplex_get(mesh, face->cell);
    struct quadrature rule = quadrature_fine(dim - 1);
    double normal[3], at[4], point[3], step = 1e-4 * patch->cell_size;
    simplex_face(dim, &simplex, face->face, normal);
    for (int q = 0; q < rule.count; q++) {
        quadrature_on_face(dim, &rule.points[q], face->face, at);
        simplex_point(dim, &simplex, at, point);
        vector_add(3, point, is_pressure ? 0 : -step, normal);
        double value = line_source_potential(&patch->source, point);
        vector_add(3, point, 2 * step, normal);
        if (!is_pressure)
            value = (value - line_source_potential(&patch->source, point)) / (2 * step);
        vector_add(4, face->moment, rule.points[q].weight * face->area * value, at);
        if (is_pressure)
            face->potential += rule.points[q].weight * value;
        else
            face->outflow += rule.points[q].weight * face->area * value;
    }
}

/* The problem with a permeability and a viscosity of 1, then the exact solution's data. */
static struct problem *pose(const struct patch *patch, const struct subdomain *subdomain,
                            const struct discretization *discretization, const struct screen *path)
{
    struct job job = {
        .fluid = {.viscosity = 1},
        .permeability = {.count = 1, .tensors = &(struct tensor){.entries = {{{1}}}}},
        .boundary_count = 2,
        .boundaries =
            (struct boundary[2]){
                [ENTRY_PRESSURE].kind = BOUNDARY_PRESSURE, [ENTRY_FLUX].kind = BOUNDARY_FLUX},
        .bounds = {BOUNDS_NONE}};
    struct error err;
    struct problem *problem =
        problem_create(COMM_SELF, &job, subdomain,
                       (struct problem_options){.is_nodal = discretization->is_nodal}, &err);
    assert(problem);
    for (int f = 0; f < problem->condition_count; f++)
        integrate_exact(patch, &subdomain->mesh, &problem->conditions[f]);
    int corners = problem->is_nodal ? problem->dim + 1 : 1;
    problem->source = memory_new((size_t)subdomain->mesh.cell_count * corners, sizeof(double));
    for (int c = 0; c < subdomain->mesh.cell_count; c++)
        if (subdomain->cell_id[c] < path->piece_count) {
            const struct piece *piece = &path->pieces[subdomain->cell_id[c]];
            vector_scale(corners, problem->source + c * corners, piece->path.length,
                         problem->is_nodal ? piece->perforation.at : (const double[]){1});
        }
    return problem;
}

/* The geometric mean of the permeabilities across the well. */
static double across_well(int dim, const struct matrix *permeability, const double direction[])
{
    struct matrix inverse_permeability;
    double determinant = matrix_invert(dim, permeability, &inverse_permeability);
    return sqrt(determinant *
                (dim == 3 ? matrix_form(dim, &inverse_permeability, direction, direction) : 1));
}

static bool read_indices(const struct patch *patch, const struct discretization *discretization,
                         const struct problem *problem, const struct solution *solution,
                         struct screen *path)
{
    const struct subdomain *subdomain = problem->subdomain;
    int dim = problem->dim;
    bool sound = true;
    for (int c = 0; c < subdomain->mesh.cell_count; c++) {
        if (subdomain->cell_id[c] >= path->piece_count)
            continue;
        struct piece *piece = &path->pieces[subdomain->cell_id[c]];
        struct simplex simplex = simplex_get(&subdomain->mesh, c);
        double point[3], velocity[3];
        simplex_point(dim, &simplex, piece->perforation.at, point);
        double drop = line_source_potential(&patch->source, point) -
                      discretization->value_at(problem, solution, c, point, velocity);
        double uniform = across_well(dim, &patch->source.permeability, piece->path.direction);
        double logarithm = 2 * M_PI * drop * uniform + piece->skin;
        sound &= logarithm >= LEAST_LOGARITHM;
        piece->perforation.index = 2 * M_PI * piece->path.length *
                                   across_well(dim, &piece->permeability, piece->path.direction) /
                                   max(logarithm, LEAST_LOGARITHM);
    }
    return sound;
}

enum index_outcome well_calibrate(struct screen *screen,
                                  const struct discretization *discretization)
{
    struct patch patch = {.screen = screen,
                          .source = line_source_create(screen->model->mesh->dimension, screen)};
    build_mesh(&patch, gather_cells(&patch, screen));
    mark_edges(&patch);
    struct subdomain *subdomain = subdomain_distribute(COMM_SELF, &patch.model, &patch.labels);
    struct problem *problem = pose(&patch, subdomain, discretization, screen);

    struct error err;
    struct progress silence = {0};
    struct job_solver options = {.linear = LINEAR_AUTO, .tolerance = 1e-6};
    struct method *method = method_auto(discretization, problem, &options, &silence, &err);
    struct solution *solution = method->solve(method, false, &err);
    enum index_outcome outcome = INDEX_FAILED;
    if (solution)
        outcome = read_indices(&patch, discretization, problem, solution, screen) ? INDEX_FOUND
                                                                                  : INDEX_CAPPED;

    solution_destroy(solution);
    method->destroy(method);
    problem_destroy(problem);
    subdomain_destroy(subdomain);
    labels_clear(&patch.labels);
    mesh_destroy(patch.model.mesh);
    free(patch.model.cell_tensor);
    free(patch.whole_cell);
    free(patch.source.lines);
    return outcome;
}
