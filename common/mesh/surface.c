/* Collecting the boundary sides, and finding their duplicate nodes. */
#include "mesh/surface.h"

#include "base/disjoint_sets.h"
#include "base/memory.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

#include <float.h>

/* The precision of a coordinate, as a fraction of the largest: two units in the last place of a
 * float, or of the twelve digits that meshio prints for a double. */
static const double SINGLE_PRECISION = 2 * FLT_EPSILON, DOUBLE_PRECISION = 2e-11;

/* Files are also printed with as few as six digits. A distance is taken for such an error only if
 * it is small against both the whole mesh and the cells there. */
static const double PRINTED_OF_EXTENT = 1e-5, PRINTED_OF_SIDE = 1e-3;

/* Two nodes merge only if each is this many times further from the other corners of its cells. */
static const double CLEARANCE = 4;

/* An ordinary side's box meets a few dozen others. */
enum { TESTS_PER_SIDE = 2000, TESTS_FOR_ANY_MESH = 20000000 };

/* Eight hexahedra meet at a node. Of more duplicates than that, the first link all the others. */
enum { MAX_PAIRS_PER_NODE = 8 };

static void describe_side(const struct mesh *mesh, int face, struct surface_side *side)
{
    int cell = mesh->faces.cells[face][0], place = mesh_side_of_face(mesh, cell, face);
    side->face = face;
    side->cell = cell;
    side->shape_side = mesh_is_simplicial(mesh) ? place - mesh_first_side(mesh, cell)
                                                : mesh->faces.shape_side[place];
    struct polygon polygon;
    shape_side_polygon(mesh, cell, side->shape_side, &polygon);
    side->box = bounding_box_empty();
    for (int i = 0; i < polygon.count; i++)
        bounding_box_include(&side->box, polygon.points[i]);
    side->diameter = vec3_distance(side->box.low, side->box.high);

    double centroid[3];
    mesh_side_geometry(mesh, cell, place, side->unit_normal, centroid);
    side->area = vec3_norm(side->unit_normal);
    if (side->area > 0) {
        vec3_scale(side->unit_normal, 1 / side->area);
        side->thickness = fmin(mesh_cell_volume(mesh, cell) / side->area, side->diameter);
    }
}

void surface_start(struct surface *surface, const struct mesh *mesh, bool is_single_precision)
{
    *surface = (struct surface){.mesh = mesh};
    for (int f = 0; f < mesh->faces.count; f++)
        surface->count += mesh->faces.cells[f][1] < 0;
    surface->sides = NEW(struct surface_side, surface->count);
    surface->tests_left = TESTS_FOR_ANY_MESH + (long long)TESTS_PER_SIDE * surface->count;

    struct bounding_box all = bounding_box_empty();
    struct surface_side *side = surface->sides;
    for (int f = 0; f < mesh->faces.count; f++) {
        if (mesh->faces.cells[f][1] >= 0)
            continue;
        describe_side(mesh, f, side);
        bounding_box_include(&all, side->box.low);
        bounding_box_include(&all, side->box.high);
        side++;
    }

    double precision = is_single_precision ? SINGLE_PRECISION : DOUBLE_PRECISION;
    for (int d = 0; surface->count && d < 3; d++) {
        surface->extent[d] = all.high[d] - all.low[d];
        surface->precision[d] = precision * fmax(fabs(all.low[d]), fabs(all.high[d]));
    }
}

void surface_clear(struct surface *surface)
{
    free(surface->sides);
    *surface = (struct surface){0};
}

void surface_tolerance(const struct surface *surface, double diameter, double tolerance[3])
{
    for (int d = 0; d < 3; d++) {
        double printed = fmin(PRINTED_OF_EXTENT * surface->extent[d], PRINTED_OF_SIDE * diameter);
        tolerance[d] = fmax(surface->precision[d], printed);
    }
}

void surface_polygon(const struct surface *surface, int side, struct polygon *polygon, int *nodes)
{
    int room[MAX_POLYGON_CORNERS], *loop = nodes ? nodes : room;
    const struct surface_side *own = &surface->sides[side];
    int count = shape_side_loop(surface->mesh, own->cell, own->shape_side, loop);
    shape_loop_polygon(surface->mesh, loop, count, polygon);
}

int surface_spend(struct surface *surface, int tests, struct error *err)
{
    surface->tests_left -= tests;
    if (surface->tests_left >= 0)
        return 0;
    return error_set(err, ERROR_TOO_LARGE, "",
                     "The mesh's outer faces crowd or overlap each other: on average each comes "
                     "near more than %d others, which is the limit. Check its coordinates.",
                     TESTS_PER_SIDE);
}

struct node_search {
    const struct surface *surface;
    struct item_list nodes; /* Those on the surface, rising. */
    double *diameter;       /* [node] of its largest side; 0 if it is not on the surface. */
    struct item_list pairs; /* Of nodes within round-off, the later first. */
};

static void list_nodes(struct node_search *search)
{
    const struct surface *surface = search->surface;
    int nodes[MAX_POLYGON_CORNERS];
    search->diameter = NEW(double, surface->mesh->node_count);
    for (int s = 0; s < surface->count; s++) {
        const struct surface_side *side = &surface->sides[s];
        int count = shape_side_nodes(surface->mesh, side->cell, side->shape_side, nodes);
        for (int i = 0; i < count; i++)
            if (side->diameter > search->diameter[nodes[i]])
                search->diameter[nodes[i]] = side->diameter;
    }
    for (int n = 0; n < surface->mesh->node_count; n++)
        if (search->diameter[n] > 0)
            item_list_add(&search->nodes, n);
}

static void box_of_node(const void *context, int item, struct bounding_box *box)
{
    const struct node_search *search = context;
    mesh_node_point(search->surface->mesh, search->nodes.items[item], box->low);
    vec3_copy(box->high, box->low);
}

/* The distance between two nodes, in units of the tolerance, along the axis where that is most. */
static double scaled_distance(const struct mesh *mesh, int a, int b, const double tolerance[3])
{
    double most = 0;
    assert(mesh->dimension <= 3);
    for (int d = 0; d < mesh->dimension; d++) {
        double distance = fabs(mesh->nodes[(size_t)a * mesh->dimension + d] -
                               mesh->nodes[(size_t)b * mesh->dimension + d]);
        if (distance > most * tolerance[d])
            most = distance / tolerance[d];
    }
    return most;
}

/* Pairs each node with those before it that are within round-off. */
static int find_pairs(struct node_search *search, struct surface *surface, struct error *err)
{
    struct box_tree *tree = box_tree_create(search->nodes.count, box_of_node, search);
    struct item_list near = {0};
    int status = 0;
    for (int i = 0; i < search->nodes.count && !status; i++) {
        int node = search->nodes.items[i];
        double tolerance[3];
        struct bounding_box box;
        surface_tolerance(surface, search->diameter[node], tolerance);
        box_of_node(search, i, &box);
        vec3_add(box.low, -1, tolerance);
        vec3_add(box.high, 1, tolerance);
        box_tree_find(tree, &box, &near);
        status = surface_spend(surface, near.count, err);

        for (int k = 0; k < near.count && k < MAX_PAIRS_PER_NODE && near.items[k] < i; k++) {
            int other = search->nodes.items[near.items[k]];
            surface_tolerance(surface, search->diameter[other], tolerance);
            if (scaled_distance(surface->mesh, node, other, tolerance) > 1)
                continue;
            item_list_add(&search->pairs, node);
            item_list_add(&search->pairs, other);
        }
    }
    free(near.items);
    box_tree_destroy(tree);
    return status;
}

/* For each node of a pair, the scaled distance to the nearest other corner of its cells. */
static double *find_clearances(const struct node_search *search, const double tolerance[3])
{
    const struct mesh *mesh = search->surface->mesh;
    double *clearance = NEW(double, mesh->node_count);
    for (int i = 0; i < search->pairs.count; i++)
        clearance[search->pairs.items[i]] = INFINITY;

    for (int c = 0; c < mesh->cell_count; c++) {
        const int *corners = mesh->cells + mesh_first_corner(mesh, c);
        int count = mesh_first_corner(mesh, c + 1) - mesh_first_corner(mesh, c);
        for (int i = 0; i < count; i++) {
            double *own = &clearance[corners[i]];
            for (int j = 0; *own > 0 && j < count; j++)
                if (corners[j] != corners[i])
                    *own = fmin(*own, scaled_distance(mesh, corners[i], corners[j], tolerance));
        }
    }
    return clearance;
}

static void join_pairs(const struct node_search *search, int first[])
{
    double tolerance[3];
    surface_tolerance(search->surface, INFINITY, tolerance);
    double *clearance = find_clearances(search, tolerance);
    for (int i = 0; i < search->pairs.count; i += 2) {
        int node = search->pairs.items[i], other = search->pairs.items[i + 1];
        double distance = scaled_distance(search->surface->mesh, node, other, tolerance);
        if (CLEARANCE * distance <= fmin(clearance[node], clearance[other]))
            disjoint_sets_join(first, node, other);
    }
    for (int i = 0; i < search->pairs.count; i++)
        first[search->pairs.items[i]] = disjoint_sets_find(first, search->pairs.items[i]);
    free(clearance);
}

int *surface_find_duplicates(struct surface *surface, struct error *err)
{
    struct node_search search = {.surface = surface};
    list_nodes(&search);
    int *first = NULL;
    if (find_pairs(&search, surface, err) == 0) {
        first = disjoint_sets_create(surface->mesh->node_count);
        if (search.pairs.count)
            join_pairs(&search, first);
    }
    free(search.nodes.items);
    free(search.diameter);
    free(search.pairs.items);
    return first;
}
