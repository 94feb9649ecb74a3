/* Whether the shapes of a shape mesh fit together: a polygon does not cross itself, holes lie
 * inside the outline and apart from each other, and regions reach into it. 2D is judged in full.
 * In 3D a hole may cut the outline, as a borehole does, so only shapes that clearly miss it are
 * refused here, and the mesher judges the rest. */
#include "job/read.h"

#include <math.h>
#include <sys/param.h>

/* Every edge is tested against every other, so the work grows with the square of this. */
enum { MAX_POINTS = 10000 };

/* Twice the signed area of the triangle abc: positive if it runs anticlockwise. */
static double orientation(const double *a, const double *b, const double *c)
{
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

static bool segments_meet(const double *a, const double *b, const double *c, const double *d)
{
    /* The bounding boxes must overlap, and each segment must straddle the other's line. */
    for (int i = 0; i < 2; i++)
        if (MAX(a[i], b[i]) < MIN(c[i], d[i]) || MIN(a[i], b[i]) > MAX(c[i], d[i]))
            return false;
    return orientation(a, b, c) * orientation(a, b, d) <= 0 &&
           orientation(c, d, a) * orientation(c, d, b) <= 0;
}

static double distance(const double *a, const double *b)
{
    return hypot(a[0] - b[0], a[1] - b[1]);
}

static double distance_to_segment(const double *point, const double *a, const double *b)
{
    double dx = b[0] - a[0], dy = b[1] - a[1];
    double along = ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy);
    along = fmin(1, fmax(0, along));
    return distance(point, (double[]){a[0] + along * dx, a[1] + along * dy});
}

static const double *vertex(const struct shape *polygon, int index)
{
    int wrapped = index < polygon->point_count ? index : index - polygon->point_count;
    return polygon->points[wrapped].at;
}

static bool crosses_itself(const struct shape *polygon)
{
    int count = polygon->point_count;
    for (int i = 0; i < count; i++) {
        int end = i == 0 ? count - 1 : count; /* The last edge is the first one's neighbour. */
        for (int j = i + 2; j < end; j++)
            if (segments_meet(vertex(polygon, i), vertex(polygon, i + 1), vertex(polygon, j),
                              vertex(polygon, j + 1)))
                return true;
    }
    return count == 3 &&
           orientation(vertex(polygon, 0), vertex(polygon, 1), vertex(polygon, 2)) == 0;
}

static bool edge_meets(const double *a, const double *b, const struct shape *shape)
{
    const double *center = shape->center.at;
    if (shape->kind == SHAPE_CIRCLE)
        return distance_to_segment(center, a, b) <= shape->radius &&
               fmax(distance(center, a), distance(center, b)) >= shape->radius;
    for (int i = 0; i < shape->point_count; i++)
        if (segments_meet(a, b, vertex(shape, i), vertex(shape, i + 1)))
            return true;
    return false;
}

static bool boundaries_meet(const struct shape *a, const struct shape *b)
{
    if (a->kind == SHAPE_CIRCLE && b->kind == SHAPE_CIRCLE) {
        double apart = distance(a->center.at, b->center.at);
        return apart <= a->radius + b->radius && apart >= fabs(a->radius - b->radius);
    }
    const struct shape *polygon = a->kind == SHAPE_POLYGON ? a : b, *other = polygon == a ? b : a;
    for (int i = 0; i < polygon->point_count; i++)
        if (edge_meets(vertex(polygon, i), vertex(polygon, i + 1), other))
            return true;
    return false;
}

/* For shapes whose boundaries do not meet, so that one point of the inner one decides. A polygon is
 * tested by counting the crossings of a ray from that point. */
static bool encloses(const struct shape *outer, const struct shape *inner)
{
    const double on_circle[2] = {inner->center.at[0] + inner->radius, inner->center.at[1]};
    const double *point = inner->kind == SHAPE_CIRCLE ? on_circle : vertex(inner, 0);
    if (outer->kind == SHAPE_CIRCLE)
        return distance(point, outer->center.at) < outer->radius;
    bool inside = false;
    for (int i = 0; i < outer->point_count; i++) {
        const double *a = vertex(outer, i), *b = vertex(outer, i + 1);
        bool straddles_ray = (a[1] > point[1]) != (b[1] > point[1]);
        bool is_to_the_right = (orientation(a, b, point) > 0) == (b[1] > a[1]);
        if (straddles_ray && is_to_the_right)
            inside = !inside;
    }
    return inside;
}

static void solid_extent(const struct shape *solid, int d, double *low, double *high)
{
    const double *axis = solid->axis.at;
    if (solid->kind == SHAPE_BOX) {
        *low = solid->origin.at[d];
        *high = *low + solid->size.at[d];
        return;
    }
    double across = hypot(axis[(d + 1) % 3], axis[(d + 2) % 3]);
    double reach = solid->radius * across / hypot(across, axis[d]);
    *low = solid->center.at[d] + fmin(0, axis[d]) - reach;
    *high = solid->center.at[d] + fmax(0, axis[d]) + reach;
}

static bool are_apart(const struct shape *a, const struct shape *b)
{
    if (shape_dimension(a) == 2)
        return !boundaries_meet(a, b) && !encloses(a, b) && !encloses(b, a);
    bool apart = false;
    for (int d = 0; d < 3; d++) {
        double low[2], high[2];
        solid_extent(a, d, &low[0], &high[0]);
        solid_extent(b, d, &low[1], &high[1]);
        apart |= high[0] <= low[1] || high[1] <= low[0];
    }
    return apart;
}

static bool check_alone(struct node node, const struct shape *shape)
{
    bool crosses = shape->kind == SHAPE_POLYGON && crosses_itself(shape);
    if (crosses)
        node_refuse(node,
                    "The polygon \"%.64s\" crosses or touches itself. List its corners in "
                    "order around it.",
                    shape->name);
    return !crosses;
}

static bool check_part(struct node node, const struct shape *part, const struct shape *outline)
{
    if (!check_alone(node, part))
        return false;
    bool outside = are_apart(part, outline);
    if (outside)
        node_refuse(node, "The shape \"%.64s\" lies outside the outline \"%.64s\".", part->name,
                    outline->name);
    return !outside;
}

static void check_planar_hole(struct node node, const struct job_mesh *mesh, int index)
{
    const struct shape *hole = &mesh->holes[index];
    if (boundaries_meet(hole, &mesh->outline) || !encloses(&mesh->outline, hole))
        node_refuse(node, "The hole \"%.64s\" must lie wholly inside the outline \"%.64s\".",
                    hole->name, mesh->outline.name);
    for (int other = 0; other < index; other++)
        if (!are_apart(hole, &mesh->holes[other]))
            node_refuse(node,
                        "The holes \"%.64s\" and \"%.64s\" overlap or touch. Move them apart.",
                        mesh->holes[other].name, hole->name);
}

static void check_uncovered(struct node node, const struct shape *region, const struct shape *cover,
                            const char *remedy)
{
    if (!boundaries_meet(region, cover) && encloses(cover, region))
        node_refuse(
            node,
            "The region \"%.64s\" lies wholly inside \"%.64s\", so it would have no cells. %s",
            region->name, cover->name, remedy);
}

static void check_planar_region(struct node node, const struct job_mesh *mesh, int index)
{
    const struct shape *region = &mesh->regions[index];
    for (int i = 0; i < mesh->hole_count; i++)
        check_uncovered(node, region, &mesh->holes[i], "Move it out of that hole.");
    for (int i = index + 1; i < mesh->region_count; i++)
        check_uncovered(node, region, &mesh->regions[i],
                        "Later regions cover earlier ones: list it last.");
}

void check_geometry(const struct job_mesh *mesh, struct findings *findings)
{
    struct node node = {NULL, findings, "/mesh"};
    int points = mesh->outline.point_count;
    for (int i = 0; i < mesh->hole_count; i++)
        points += mesh->holes[i].point_count;
    for (int i = 0; i < mesh->region_count; i++)
        points += mesh->regions[i].point_count;
    if (points > MAX_POINTS) {
        node_refuse(node,
                    "The polygons have %d points, and may have up to %d in all. Mesh such a "
                    "geometry with Gmsh, and give the file.",
                    points, MAX_POINTS);
        return;
    }
    if (!check_alone(node_member(node, "outline"), &mesh->outline))
        return;
    for (int i = 0; i < mesh->hole_count && !findings_are_full(findings); i++) {
        struct node hole = node_item(node_member(node, "holes"), i);
        if (check_part(hole, &mesh->holes[i], &mesh->outline) &&
            shape_dimension(&mesh->outline) == 2)
            check_planar_hole(hole, mesh, i);
    }
    for (int i = 0; i < mesh->region_count && !findings_are_full(findings); i++) {
        struct node region = node_item(node_member(node, "regions"), i);
        if (check_part(region, &mesh->regions[i], &mesh->outline) &&
            shape_dimension(&mesh->outline) == 2)
            check_planar_region(region, mesh, i);
    }
}
