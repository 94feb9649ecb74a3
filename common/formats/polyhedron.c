/* Orienting the sides of a polyhedron: two that share an edge must run along it in opposite ways.
 */
#include "formats/polyhedron.h"

#include "mesh/shapes.h"
#include "mesh/vec3.h"

/* The sides' area normals may fail to cancel by this fraction of their area. It allows for a node
 * that only one of the two sides at an edge has, and that round-off has moved off the edge. */
static const double OPENING = 1e-3;

/* Each side is a pointer to its number of points, which follow. */
struct sides {
    int count;
    int *side[LIMIT_POLYHEDRON_SIDES];
};

static int list_sides(const struct raw_mesh *raw, const struct raw_element *element, int entries[],
                      struct sides *sides)
{
    const int *given = raw->sides + raw->first_side_entry[element - raw->elements];
    int given_count = *given++, *end = entries + 1;
    sides->count = 0;
    for (int s = 0; s < given_count; s++, given += 1 + given[0]) {
        for (int i = 1; i <= given[0]; i++)
            end[i] = raw->corners[element->first + given[i]];
        end[0] = shape_drop_repeats(end + 1, given[0]);
        if (end[0] < 3)
            continue;
        sides->side[sides->count++] = end;
        end += 1 + end[0];
    }
    entries[0] = sides->count;
    return (int)(end - entries);
}

/* 1 if the sides run the same way along an edge that they share, -1 if opposite ways, else 0. */
static int compare_turns(const int a[], const int b[])
{
    for (int i = 0; i < a[0]; i++) {
        int from = a[1 + i], to = a[1 + (i + 1) % a[0]];
        for (int j = 0; j < b[0]; j++) {
            if (b[1 + j] != from)
                continue;
            if (b[1 + (j + 1) % b[0]] == to)
                return 1;
            if (b[1 + (j + b[0] - 1) % b[0]] == to)
                return -1;
        }
    }
    return 0;
}

static void reverse_side(int side[])
{
    shape_mirror(CELL_POLYGON, side + 1, side[0]);
}

/* Finds the side's area normal, and returns the signed volume of its cone to the apex. */
static double measure_side(const struct raw_mesh *raw, const int side[], const double apex[3],
                           double normal[3])
{
    struct polygon polygon;
    double centroid[3];
    polygon.count = side[0];
    for (int i = 0; i < side[0]; i++)
        vec3_subtract(polygon.points[i], raw->points[side[1 + i]], apex);
    polygon_measure(&polygon, normal, centroid);
    return vec3_dot(normal, centroid) / 3;
}

/* Gathers the sides that edges connect with side `first`, breadth first, turning each to agree with
 * those before it. They end up from `first` to the place that is returned. */
static int gather_patch(struct sides *sides, int first)
{
    int end = first + 1;
    for (int at = first; at < end; at++) {
        for (int other = end; other < sides->count; other++) {
            int *side = sides->side[other], turn = compare_turns(sides->side[at], side);
            if (turn == 0)
                continue;
            if (turn > 0)
                reverse_side(side);
            sides->side[other] = sides->side[end];
            sides->side[end++] = side;
        }
    }
    return end;
}

int polyhedron_sides(const struct raw_mesh *raw, const struct raw_element *element,
                     int entries[LIMIT_POLYHEDRON_ENTRIES])
{
    struct sides sides;
    int entry_count = list_sides(raw, element, entries, &sides);
    if (sides.count < 4)
        return 0;
    double center[3] = {0}, normal[3], opening[3] = {0}, area = 0;
    for (int i = 0; i < element->corner_count; i++)
        vec3_add(center, 1.0 / element->corner_count,
                 raw->points[raw->corners[element->first + i]]);

    /* Nearly always all the sides are one patch. It faces outward if its volume is positive. */
    for (int first = 0, end; first < sides.count; first = end) {
        end = gather_patch(&sides, first);
        double volume = 0, patch_normal[3] = {0};
        for (int s = first; s < end; s++) {
            volume += measure_side(raw, sides.side[s], center, normal);
            vec3_add(patch_normal, 1, normal);
            area += vec3_norm(normal);
        }
        for (int s = first; volume < 0 && s < end; s++)
            reverse_side(sides.side[s]);
        vec3_add(opening, volume < 0 ? -1 : 1, patch_normal);
    }
    return vec3_norm(opening) <= OPENING * area ? entry_count : -1;
}
