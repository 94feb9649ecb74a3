/* Finding the pairs of boundary sides that face each other, and measuring their overlap and gap. */
#include "mesh/contacts.h"

#include "base/disjoint_sets.h"
#include "base/memory.h"
#include "mesh/clip.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

/* Sides face each other if their normals are opposite to within 21 degrees. A normal's largest
 * component is at least 0.577, so the other's along that axis is then at least 0.23. */
static const double FACING_COSINE = -0.93, FACING_COMPONENT = 0.2;

/* No gap beyond this fraction of a cell's thickness is looked at, nor ever taken for round-off. */
static const double REACH = 0.25;

/* Sides are near only if they overlap on this fraction of the smaller. */
static const double NEAR_OVERLAP = 0.1;

double contacts_sliver_area(const struct polygon *polygon, const double unit_normal[3],
                            const double tolerance[3])
{
    if (polygon->count == 2)
        return fabs(unit_normal[1]) * tolerance[0] + fabs(unit_normal[0]) * tolerance[1];
    double area = 0, edge[3], across[3];
    for (int i = 0; i < polygon->count; i++) {
        vec3_subtract(edge, polygon->points[(i + 1) % polygon->count], polygon->points[i]);
        vec3_cross(across, unit_normal, edge);
        for (int d = 0; d < 3; d++)
            area += fabs(across[d]) * tolerance[d] / 2;
    }
    return area;
}

/* One of the two sides that are being compared. */
struct outline {
    const struct surface_side *side;
    struct polygon polygon;
    int nodes[MAX_POLYGON_CORNERS];
    double centroid[3];
    double warp; /* The greatest distance of a corner from its mean plane. */
};

static void get_outline(const struct surface *surface, int side, struct outline *outline)
{
    double normal[3];
    outline->side = &surface->sides[side];
    surface_polygon(surface, side, &outline->polygon, outline->nodes);
    polygon_measure(&outline->polygon, normal, outline->centroid);
    outline->warp = 0;
    for (int i = 0; i < outline->polygon.count; i++) {
        double offset[3];
        vec3_subtract(offset, outline->polygon.points[i], outline->centroid);
        outline->warp = fmax(outline->warp, fabs(vec3_dot(offset, outline->side->unit_normal)));
    }
}

struct overlap {
    const struct outline *small, *large;
    double tolerance[3];
    double gap_tolerance; /* The round-off along the normal. */

    /* Sums over the pieces. The normal is the small side's, and the moment is about its centroid.
     */
    double area, sliver_area, normal[3], moment[3];
    double widest_gap; /* Negative where the sides have passed through each other. */
    double corner_gap; /* The widest at a corner of either side; -1 if the overlap has none. */
};

/* How far the point lies outside a side, along a unit direction near the side's normal. */
static double height_above(const struct outline *outline, const double point[3],
                           const double direction[3], double tolerance)
{
    if (outline->warp > tolerance / 4)
        return polygon_height(&outline->polygon, direction, point);
    double offset[3];
    vec3_subtract(offset, point, outline->centroid);
    return vec3_dot(offset, outline->side->unit_normal) /
           vec3_dot(direction, outline->side->unit_normal);
}

/* Whether the point is at a corner of the outline, as seen along the direction. */
static bool is_at_corner(const struct outline *outline, const double point[3],
                         const double direction[3])
{
    for (int i = 0; i < outline->polygon.count; i++) {
        double offset[3], across[3];
        vec3_subtract(offset, point, outline->polygon.points[i]);
        vec3_cross(across, offset, direction);
        if (vec3_norm(across) < 1e-6 * outline->side->diameter)
            return true;
    }
    return false;
}

static void add_gap_at(struct overlap *overlap, const double point[3])
{
    const struct outline *small = overlap->small, *large = overlap->large;
    const double *direction = large->side->unit_normal;
    const double reverse[3] = {-direction[0], -direction[1], -direction[2]};
    double gap = height_above(small, point, reverse, overlap->gap_tolerance) +
                 height_above(large, point, direction, overlap->gap_tolerance);
    if (fabs(gap) > fabs(overlap->widest_gap))
        overlap->widest_gap = gap;
    if (fabs(gap) > overlap->corner_gap &&
        (is_at_corner(small, point, direction) || is_at_corner(large, point, direction)))
        overlap->corner_gap = fabs(gap);
}

/* The gap that the sides' warp does not account for. Two sides on one curved surface, such as a
 * fault's, meet at their corners, but their straight edges cross at up to their warp apart. */
static double true_gap(const struct overlap *overlap)
{
    double widest = fabs(overlap->widest_gap);
    if (overlap->corner_gap < 0)
        return widest;
    return fmax(overlap->corner_gap, widest - overlap->small->warp - overlap->large->warp);
}

static void add_piece(const struct polygon *piece, void *context)
{
    struct overlap *overlap = context;
    const double *unit_normal = overlap->small->side->unit_normal;
    double normal[3], centroid[3];
    polygon_measure(piece, normal, centroid);
    double area = vec3_dot(normal, unit_normal);
    if (!(area > 1e-12 * overlap->small->side->area))
        return;

    overlap->area += area;
    overlap->sliver_area =
        fmax(overlap->sliver_area, contacts_sliver_area(piece, unit_normal, overlap->tolerance));
    vec3_add(overlap->normal, 1, normal);
    vec3_subtract(centroid, centroid, overlap->small->centroid);
    vec3_add(overlap->moment, area, centroid);
    for (int i = 0; i < piece->count; i++)
        add_gap_at(overlap, piece->points[i]);
}

/* The greatest distance of one side's corners from the other's surface, continued past its edges.
 */
static double departure(const struct outline *own, const struct outline *other, double tolerance)
{
    double most = 0;
    for (int i = 0; i < own->polygon.count; i++)
        most = fmax(most, fabs(height_above(other, own->polygon.points[i], other->side->unit_normal,
                                            tolerance)));
    return most;
}

/* Rules out the two walls of a thin wedge, which come within round-off only at its tip. */
static bool are_parallel(const struct overlap *overlap)
{
    const struct outline *small = overlap->small, *large = overlap->large;
    double tolerance = overlap->gap_tolerance,
           allowed = 2 * (tolerance + small->warp + large->warp);
    return departure(small, large, tolerance) <= allowed ||
           departure(large, small, tolerance) <= allowed;
}

/* Tells sides that have passed through each other from the top and bottom of a thin layer. */
static bool is_crossing(const struct mesh *mesh, const struct overlap *overlap)
{
    double point[3];
    vec3_copy(point, overlap->small->centroid);
    vec3_add(point, 1 / overlap->area, overlap->moment);
    vec3_add(point, fabs(overlap->widest_gap), overlap->small->side->unit_normal);
    return shape_contains(mesh, overlap->large->side->cell, point);
}

/* Returns CONTACT_KIND_COUNT if the sides have nothing to do with each other. */
static enum contact_kind classify(const struct mesh *mesh, const struct overlap *overlap,
                                  double reach)
{
    const struct outline *small = overlap->small, *large = overlap->large;
    if (overlap->area <= overlap->sliver_area)
        return CONTACT_KIND_COUNT;
    if (shape_nodes_include(large->nodes, large->polygon.count, small->nodes, small->polygon.count))
        return CONTACT_NESTED;
    if (true_gap(overlap) <= overlap->gap_tolerance && are_parallel(overlap))
        return CONTACT_TOUCHING;

    if (fabs(overlap->widest_gap) > reach || overlap->area < NEAR_OVERLAP * small->side->area)
        return CONTACT_KIND_COUNT;
    if (overlap->widest_gap > 0)
        return CONTACT_NEAR;
    return is_crossing(mesh, overlap) ? CONTACT_CROSSING : CONTACT_KIND_COUNT;
}

/* Where all of the small side is covered, its own geometry is used, so that its cell closes. */
static void set_geometry(const struct overlap *overlap, struct contact *contact)
{
    const struct outline *small = overlap->small;
    const double *unit_normal = small->side->unit_normal;
    double sliver_area = contacts_sliver_area(&small->polygon, unit_normal, overlap->tolerance);
    vec3_copy(contact->centroid, small->centroid);
    if (overlap->area >= small->side->area - sliver_area) {
        vec3_copy(contact->normal, unit_normal);
        vec3_scale(contact->normal, small->side->area);
    } else {
        vec3_copy(contact->normal, overlap->normal);
        vec3_add(contact->centroid, 1 / overlap->area, overlap->moment);
    }
}

static void compare_sides(const struct surface *surface, int a, int b, struct contact_list *list)
{
    bool is_a_smaller = surface->sides[a].area <= surface->sides[b].area;
    struct contact contact = {.sides = {is_a_smaller ? a : b, is_a_smaller ? b : a}};
    struct outline small, large;
    get_outline(surface, contact.sides[0], &small);
    get_outline(surface, contact.sides[1], &large);

    struct overlap overlap = {.small = &small, .large = &large, .corner_gap = -1};
    double reach = REACH * fmin(small.side->thickness, large.side->thickness);
    surface_tolerance(surface, fmin(small.side->diameter, large.side->diameter), overlap.tolerance);
    for (int d = 0; d < 3; d++)
        overlap.gap_tolerance += fabs(large.side->unit_normal[d]) * overlap.tolerance[d];
    overlap.gap_tolerance = fmin(overlap.gap_tolerance, reach);
    polygon_intersect(&small.polygon, &large.polygon, add_piece, &overlap);

    contact.kind = classify(surface->mesh, &overlap, reach);
    if (contact.kind == CONTACT_KIND_COUNT)
        return;
    contact.gap = contact_joins(&contact) ? true_gap(&overlap) : fabs(overlap.widest_gap);
    set_geometry(&overlap, &contact);
    list->items = memory_reserve(list->items, &list->capacity, list->count + 1, sizeof contact);
    list->items[list->count++] = contact;
}

/* The sides whose normals lean one way along one axis. A side looks for those that face it in just
 * one such set, and on an ordinary mesh that set lies far away, so the search ends at once. */
struct facing_set {
    const struct surface *surface;
    struct item_list sides;
    struct box_tree *tree;
};

static void box_of_side(const void *context, int item, struct bounding_box *box)
{
    const struct facing_set *set = context;
    *box = set->surface->sides[set->sides.items[item]].box;
}

static int largest_axis(const double v[3])
{
    int axis = fabs(v[1]) > fabs(v[0]) ? 1 : 0;
    return fabs(v[2]) > fabs(v[axis]) ? 2 : axis;
}

/* Compares a side with the later ones of the set that face it and are within reach. */
static int search_set(struct surface *surface, const struct facing_set *set, int a,
                      struct item_list *near, struct contact_list *contacts, struct error *err)
{
    const struct surface_side *own = &surface->sides[a];
    struct bounding_box box = own->box;
    for (int d = 0; d < 3; d++) {
        box.low[d] -= REACH * own->thickness * fabs(own->unit_normal[d]);
        box.high[d] += REACH * own->thickness * fabs(own->unit_normal[d]);
    }
    box_tree_find(set->tree, &box, near);
    for (int i = 0; i < near->count; i++) {
        int b = set->sides.items[near->items[i]];
        const struct surface_side *other = &surface->sides[b];
        if (b > a && other->cell != own->cell &&
            vec3_dot(own->unit_normal, other->unit_normal) < FACING_COSINE)
            compare_sides(surface, a, b, contacts);
    }
    return surface_spend(surface, near->count, err);
}

static int search_direction(struct surface *surface, int axis, double sign,
                            struct contact_list *contacts, struct error *err)
{
    struct facing_set set = {.surface = surface};
    for (int s = 0; s < surface->count; s++)
        if (sign * surface->sides[s].unit_normal[axis] < -FACING_COMPONENT)
            item_list_add(&set.sides, s);
    set.tree = box_tree_create(set.sides.count, box_of_side, &set);

    struct item_list near = {0};
    int status = 0;
    for (int s = 0; s < surface->count && !status; s++) {
        const double *normal = surface->sides[s].unit_normal;
        if (largest_axis(normal) == axis && sign * normal[axis] > 0)
            status = search_set(surface, &set, s, &near, contacts, err);
    }
    free(near.items);
    free(set.sides.items);
    box_tree_destroy(set.tree);
    return status;
}

int contacts_find(struct surface *surface, struct contact_list *contacts, struct error *err)
{
    contacts->count = 0;
    for (int axis = 0; axis < surface->mesh->dimension; axis++)
        if (search_direction(surface, axis, 1, contacts, err) ||
            search_direction(surface, axis, -1, contacts, err))
            return -1;
    return 0;
}

/* Puts the nodes of both sides of a contact in one patch, and returns one of them. */
static int join_nodes(const struct surface *surface, const struct contact *contact, int patch[])
{
    int nodes[MAX_POLYGON_CORNERS], member = -1;
    for (int k = 0; k < 2; k++) {
        const struct surface_side *side = &surface->sides[contact->sides[k]];
        int count = shape_side_nodes(surface->mesh, side->cell, side->shape_side, nodes);
        member = member < 0 ? nodes[0] : member;
        for (int i = 0; i < count; i++)
            disjoint_sets_join(patch, member, nodes[i]);
    }
    return member;
}

void contacts_seal_cracks(const struct surface *surface, const int first[],
                          struct contact_list *contacts)
{
    int node_count = surface->mesh->node_count, *patch = disjoint_sets_create(node_count);
    int *member = NEW(int, contacts->count);
    for (size_t c = 0; c < contacts->count; c++)
        if (contact_joins(&contacts->items[c]))
            member[c] = join_nodes(surface, &contacts->items[c], patch);

    bool *is_crack = NEW(bool, node_count);
    for (int n = 0; n < node_count; n++)
        if (first[n] != n && disjoint_sets_find(patch, n) == disjoint_sets_find(patch, first[n]))
            is_crack[disjoint_sets_find(patch, n)] = true;
    for (size_t c = 0; c < contacts->count; c++)
        if (contacts->items[c].kind == CONTACT_TOUCHING &&
            is_crack[disjoint_sets_find(patch, member[c])])
            contacts->items[c].kind = CONTACT_SEALED;
    free(is_crack);
    free(member);
    free(patch);
}
