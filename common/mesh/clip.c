/* Clipping by one half-space after another (Sutherland and Hodgman 1974). */
#include "mesh/clip.h"

#include "mesh/vec3.h"

#include <assert.h>
#include <string.h>

static void copy_polygon(struct polygon *to, const struct polygon *from)
{
    to->count = from->count;
    memcpy(to->points, from->points, from->count * sizeof *from->points);
}

static double height_over(const double point[3], const double origin[3], const double normal[3])
{
    double offset[3];
    vec3_subtract(offset, point, origin);
    return vec3_dot(offset, normal);
}

static void add_between(struct polygon *polygon, const double from[3], const double to[3],
                        double fraction)
{
    if (polygon->count == MAX_POLYGON_CORNERS)
        return;
    double *point = polygon->points[polygon->count++];
    for (int d = 0; d < 3; d++)
        point[d] = from[d] + fraction * (to[d] - from[d]);
}

/* Keeps what lies on the side of a plane that `inward` points to. */
static void clip_by_plane(struct polygon *polygon, const double origin[3], const double inward[3])
{
    struct polygon given;
    copy_polygon(&given, polygon);
    polygon->count = 0;
    for (int i = 0; i < given.count; i++) {
        const double *from = given.points[i], *to = given.points[(i + 1) % given.count];
        double from_height = height_over(from, origin, inward);
        double to_height = height_over(to, origin, inward);
        if (from_height >= 0)
            add_between(polygon, from, to, 0);

        bool is_edge_back = given.count == 2 && i == 1;
        if (from_height * to_height < 0 && !is_edge_back)
            add_between(polygon, from, to, from_height / (from_height - to_height));
    }
    if (polygon->count < (given.count == 2 ? 2 : 3))
        polygon->count = 0;
}

void polygon_clip(const struct polygon *subject, const struct polygon *window,
                  const double direction[3], struct polygon *clipped)
{
    assert(subject->count <= MAX_CLIPPED_CORNERS && window->count <= MAX_CLIPPED_CORNERS);
    assert((subject->count == 2) == (window->count == 2));
    double normal[3], centroid[3], edge[3], inward[3];
    polygon_measure(window, normal, centroid);
    double turn = vec3_dot(normal, direction) < 0 ? -1 : 1;

    copy_polygon(clipped, subject);
    for (int i = 0; i < window->count && clipped->count; i++) {
        vec3_subtract(edge, window->points[(i + 1) % window->count], window->points[i]);
        if (window->count == 2) {
            vec3_copy(inward, edge);
        } else {
            vec3_cross(inward, direction, edge);
            vec3_scale(inward, turn);
        }
        clip_by_plane(clipped, window->points[i], inward);
    }
}

static bool is_convex(const struct polygon *polygon)
{
    double normal[3], centroid[3], turn[3];
    int count = polygon->count;
    polygon_measure(polygon, normal, centroid);
    for (int i = 0; count > 3 && i < count; i++) {
        vec3_triangle_normal(turn, polygon->points[i], polygon->points[(i + 1) % count],
                             polygon->points[(i + 2) % count]);
        if (vec3_dot(turn, normal) < 0)
            return false;
    }
    return true;
}

/* A polygon as pieces that polygon_clip can take: itself, or its triangles. */
struct convex_pieces {
    const struct polygon *whole;
    bool is_cut;
    int count, triangles[MAX_POLYGON_CORNERS][3];
};

static void find_pieces(const struct polygon *polygon, struct convex_pieces *pieces)
{
    pieces->whole = polygon;
    pieces->is_cut = polygon->count > MAX_CLIPPED_CORNERS || !is_convex(polygon);
    pieces->count = 1;
    if (pieces->is_cut)
        pieces->count = polygon_triangulate(polygon, pieces->triangles) ? polygon->count - 2 : 0;
}

static const struct polygon *get_piece(const struct convex_pieces *pieces, int index,
                                       struct polygon *room)
{
    if (!pieces->is_cut)
        return pieces->whole;
    room->count = 3;
    for (int k = 0; k < 3; k++)
        vec3_copy(room->points[k], pieces->whole->points[pieces->triangles[index][k]]);
    return room;
}

void polygon_intersect(const struct polygon *subject, const struct polygon *window,
                       polygon_visitor *visit, void *context)
{
    double direction[3], centroid[3];
    polygon_measure(window, direction, centroid);
    struct convex_pieces subjects, windows;
    find_pieces(subject, &subjects);
    find_pieces(window, &windows);

    struct polygon subject_room, window_room, clipped;
    for (int s = 0; s < subjects.count; s++) {
        for (int w = 0; w < windows.count; w++) {
            polygon_clip(get_piece(&subjects, s, &subject_room),
                         get_piece(&windows, w, &window_room), direction, &clipped);
            if (clipped.count)
                visit(&clipped, context);
        }
    }
}
