/* Choosing a reach of a well, and growing its patch. */
#include "wells/patch.h"

#include "base/memory.h"
#include "labels/locate.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

/* A patch's radius, in widths of a cell; and the longest reach, in widths or else in heights. */
static const double RADIUS_2D = 6, RADIUS_3D = 2.5, RADIUS_FOR_MIRRORS = 1.5;
static const double REACH_WIDTHS = 4, REACH_HEIGHTS = 8;

enum { MAX_CELLS = 60000, PROJECTIONS = 30 };

void patch_side_polygon(const struct mesh *mesh, int cell, int side, struct polygon *polygon)
{
    int shape_side = mesh_is_simplicial(mesh) ? side - mesh_first_side(mesh, cell)
                                              : mesh->faces.shape_side[side];
    shape_side_polygon(mesh, cell, shape_side, polygon);
}

double patch_distance(const struct patch *patch, const double point[3])
{
    double mapped[3], nearest[3];
    isotropy_map(&patch->isotropy, point, mapped);
    return lines_nearest(&patch->reach, mapped, nearest);
}

/* Widens the patch's measures to take in a cell that this line crosses. */
static void measure_cell(struct patch *patch, int cell, const struct line *line)
{
    const struct mesh *mesh = patch->field->model->mesh;
    int dim = mesh->dimension;
    assert(dim == 2 || dim == 3);
    double direction[3];
    vec3_subtract(direction, line->ends.to, line->ends.from);
    if (dim == 3)
        vec3_scale(direction, 1 / vec3_norm(direction));

    int first = mesh_first_corner(mesh, cell), end = mesh_first_corner(mesh, cell + 1);
    for (int i = first; i < end; i++)
        for (int j = first; j < i; j++) {
            double from[3], to[3], chord[3] = {0};
            mesh_node_point(mesh, mesh->cells[i], from);
            mesh_node_point(mesh, mesh->cells[j], to);
            vec3_subtract(to, to, from);
            matrix_multiply(dim, &patch->isotropy.map, to, chord);

            double along = vec3_dot(chord, direction);
            vec3_add(chord, -along, direction);
            patch->width = max(patch->width, vec3_norm(chord));
            patch->height = max(patch->height, fabs(along));
        }
}

/* Follows the well until it breaks off, enters other rock, or is long enough. Where it runs between
 * cells, one of them in the same rock is enough. */
static void follow_reach(struct patch *patch)
{
    const struct screen *screen = patch->screen;
    double length = 0;
    for (int s = patch->first_stretch; s < screen->stretch_count; s++) {
        const struct well_stretch *stretch = &screen->stretches[s];
        const struct piece *piece = &screen->pieces[stretch->piece];
        struct line line = line_create(&patch->isotropy, &stretch->ends, 1, piece->radius);
        if (s > patch->first_stretch) {
            double nearest[3];
            double gap = min(lines_nearest(&patch->reach, line.ends.from, nearest),
                             lines_nearest(&patch->reach, line.ends.to, nearest));
            if (gap > line.radius)
                break;
        }
        if (!patch_is_like_seed(patch, piece->path.cell))
            continue;

        lines_add(&patch->reach, line);
        measure_cell(patch, piece->path.cell, &line);
        patch->end_stretch = s + 1;
        length += stretch->share * vec3_distance(line.ends.from, line.ends.to);
        if (length > max(REACH_WIDTHS * patch->width, REACH_HEIGHTS * patch->height))
            break;
    }
}

/* Whether a face lies in one of the slab's planes. The rock beyond is then left out, even where the
 * roof is only a lens that the flow can pass around. */
bool patch_lies_on_slab(const struct patch *patch, int cell, int side)
{
    const struct mirrors *mirrors = &patch->mirrors;
    if (!mirrors->has_slab)
        return false;
    struct polygon polygon;
    patch_side_polygon(patch->field->model->mesh, cell, side, &polygon);

    double slack = 1e-3 * (mirrors->slab[0].offset + mirrors->slab[1].offset);
    bool is_on[2] = {true, true};
    for (int i = 0; i < polygon.count && (is_on[0] || is_on[1]); i++) {
        double corner[3];
        isotropy_map(&patch->isotropy, polygon.points[i], corner);
        for (int plane = 0; plane < 2; plane++)
            is_on[plane] &= fabs(mirror_height(&mirrors->slab[plane], corner)) < slack;
    }
    return is_on[0] || is_on[1];
}

static bool is_passable(const struct patch *patch, int cell, int side)
{
    const struct mesh *mesh = patch->field->model->mesh;
    int face = mesh->faces.of_cell[side];
    return mesh_neighbor(mesh, cell, side) >= 0 && !face_is_connection(mesh, face) &&
           !patch->field->has_given_pressure[face] && !patch_is_barrier(patch, cell, side) &&
           !patch_lies_on_slab(patch, cell, side);
}

int patch_neighbor(const struct patch *patch, int cell, int side)
{
    int neighbor = mesh_neighbor(patch->field->model->mesh, cell, side);
    return patch_index(patch, neighbor) >= 0 && is_passable(patch, cell, side) ? neighbor : -1;
}

/* Tall cells need a patch that is longer than it is wide. */
static bool is_in_range(const struct patch *patch, int cell)
{
    double centroid[3], mapped[3], nearest[3];
    mesh_cell_centroid(patch->field->model->mesh, cell, centroid);
    isotropy_map(&patch->isotropy, centroid, mapped);
    for (int w = 0; w < patch->mirrors.wall_count; w++)
        if (mirror_height(&patch->mirrors.walls[w], mapped) > 0)
            return false;

    for (int i = 0; i < patch->reach.count; i++) {
        struct line line = patch->reach.items[i];
        double overhang[3];
        vec3_subtract(overhang, line.ends.to, line.ends.from);
        if (2 * patch->height > patch->radius) {
            vec3_scale(overhang, (2 * patch->height - patch->radius) / vec3_norm(overhang));
            vec3_add(line.ends.from, -1, overhang);
            vec3_add(line.ends.to, 1, overhang);
        }
        if (line_nearest(&line, mapped, nearest) < patch->radius)
            return true;
    }
    return false;
}

static void add_cell(struct patch *patch, int cell)
{
    patch->cells =
        memory_reserve(patch->cells, &patch->cell_capacity, patch->cell_count + 1, sizeof cell);
    patch->cells[patch->cell_count++] = cell;
    patch->field->cell_mark[cell] = patch->cell_count;
}

static void drop_cells(struct patch *patch)
{
    for (int i = 0; i < patch->cell_count; i++)
        patch->field->cell_mark[patch->cells[i]] = 0;
    patch->cell_count = 0;
}

/* Breadth first from the seed, so that the patch is connected. */
static void gather_cells(struct patch *patch)
{
    const struct mesh *mesh = patch->field->model->mesh;
    drop_cells(patch);
    add_cell(patch, patch->seed->path.cell);
    for (int next = 0; next < patch->cell_count && patch->cell_count < MAX_CELLS; next++) {
        int cell = patch->cells[next];
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1);
             side++) {
            int neighbor = mesh_neighbor(mesh, cell, side);
            if (neighbor >= 0 && patch_index(patch, neighbor) < 0 && is_in_range(patch, neighbor) &&
                is_passable(patch, cell, side))
                add_cell(patch, neighbor);
        }
    }
}

/* The point of a convex, nearly plane polygon that is nearest to another. */
static void nearest_on_polygon(const struct polygon *polygon, const double normal[3],
                               const double point[3], double nearest[3])
{
    double least = INFINITY, center[3], offset[3];
    bool is_left = false, is_right = false;
    for (int i = 0; i < polygon->count; i++) {
        struct line edge;
        double candidate[3], turn[3];
        vec3_copy(edge.ends.from, polygon->points[i]);
        vec3_copy(edge.ends.to, polygon->points[(i + 1) % polygon->count]);
        double distance = line_nearest(&edge, point, candidate);
        if (distance < least) {
            least = distance;
            vec3_copy(nearest, candidate);
        }
        vec3_triangle_normal(turn, edge.ends.from, edge.ends.to, point);
        is_left |= vec3_dot(turn, normal) > 0;
        is_right |= vec3_dot(turn, normal) < 0;
    }
    if (polygon->count == 2 || is_left == is_right)
        return;

    polygon_center(polygon, center);
    vec3_subtract(offset, point, center);
    vec3_copy(nearest, point);
    vec3_add(nearest, -vec3_dot(offset, normal), normal);
}

/* The nearest points of the face and the reach are found by projecting on each in turn. */
struct patch_face patch_describe_face(const struct patch *patch, int cell, int side)
{
    const struct mesh *mesh = patch->field->model->mesh;
    struct patch_face face = {.cell = cell, .side = side};
    double normal[3], centroid[3], on_well[3];
    mesh_side_geometry(mesh, cell, side, normal, centroid);
    isotropy_map_normal(&patch->isotropy, normal, face.normal);
    isotropy_map(&patch->isotropy, centroid, face.centroid);

    vec3_copy(face.nearest, face.centroid);
    face.distance = lines_nearest(&patch->reach, face.nearest, on_well);
    if (face.distance > 1.5 * patch->width + patch->height)
        return face;

    struct polygon polygon;
    patch_side_polygon(mesh, cell, side, &polygon);
    for (int i = 0; i < polygon.count; i++)
        isotropy_map(&patch->isotropy, polygon.points[i], polygon.points[i]);
    for (int round = 0; round < PROJECTIONS; round++) {
        double last = face.distance;
        nearest_on_polygon(&polygon, face.normal, on_well, face.nearest);
        face.distance = lines_nearest(&patch->reach, face.nearest, on_well);
        if (face.distance >= 0.999 * last)
            break;
    }

    double gap[3];
    vec3_subtract(gap, face.nearest, on_well);
    face.faces_well =
        vec3_dot(gap, face.normal) > 0.95 * face.distance - patch->reach.items->radius;
    return face;
}

static enum edge_kind kind_of_edge(const struct patch *patch, int cell, int side)
{
    const struct mesh *mesh = patch->field->model->mesh;
    int neighbor = mesh_neighbor(mesh, cell, side);
    int face = mesh->faces.of_cell[side];
    if (patch->field->has_given_pressure[face])
        return EDGE_PRESSURE;
    return neighbor < 0 || patch_is_barrier(patch, cell, side) ? EDGE_CLOSED : EDGE_OPEN;
}

static int compare_edges(const void *left, const void *right)
{
    const struct patch_face *a = left, *b = right;
    if (a->distance != b->distance)
        return a->distance < b->distance ? -1 : 1;
    return (a->side > b->side) - (a->side < b->side);
}

static void list_edges(struct patch *patch)
{
    const struct mesh *mesh = patch->field->model->mesh;
    patch->edge_count = 0;
    for (int i = 0; i < patch->cell_count; i++) {
        int cell = patch->cells[i];
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1);
             side++) {
            if (face_is_connection(mesh, mesh->faces.of_cell[side]) ||
                patch_neighbor(patch, cell, side) >= 0)
                continue;
            struct patch_face edge = patch_describe_face(patch, cell, side);
            edge.kind = kind_of_edge(patch, cell, side);
            patch->edges = memory_reserve(patch->edges, &patch->edge_capacity,
                                          patch->edge_count + 1, sizeof edge);
            patch->edges[patch->edge_count++] = edge;
        }
    }
    if (patch->edges)
        qsort(patch->edges, patch->edge_count, sizeof *patch->edges, compare_edges);
}

static void grow(struct patch *patch, double widths)
{
    patch->radius = widths * patch->width;
    gather_cells(patch);
    list_edges(patch);
}

struct patch patch_create(const struct well_field *field, struct screen *screen, int first_stretch)
{
    int dim = field->model->mesh->dimension;
    const struct piece *seed = &screen->pieces[screen->stretches[first_stretch].piece];
    struct patch patch = {.field = field,
                          .screen = screen,
                          .seed = seed,
                          .first_stretch = first_stretch,
                          .isotropy = isotropy_create(dim, &seed->permeability, seed->path.middle)};
    patch.seed_permeability = patch_mean_permeability(&patch, seed->path.cell);
    follow_reach(&patch);

    /* A small patch serves to find the mirrors, which then bound the full one. */
    grow(&patch, RADIUS_FOR_MIRRORS);
    struct mirrors mirrors = patch.mirrors = mirrors_choose(&patch);

    double radius = dim == 2 ? RADIUS_2D : RADIUS_3D;
    if (walls_start(&patch)) {
        grow(&patch, radius);
        if (walls_trace(&patch))
            return patch;
        patch.mirrors = mirrors;
    }
    grow(&patch, radius);
    return patch;
}

void patch_clear(struct patch *patch)
{
    drop_cells(patch);
    free(patch->cells);
    free(patch->edges);
    free(patch->outline.panels);
    free(patch->reach.items);
}
