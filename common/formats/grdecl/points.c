/* The points of a corner-point grid, and the search for faults.
 *
 * Points are numbered pillar by pillar, and downward on each. So the top and the bottom of a cell
 * are cut along the same diagonal, and each tetrahedron has one edge along a pillar: however thin
 * and warped the cell is, none is turned inside out. */
#include "base/memory.h"
#include "formats/grdecl/corner_grid.h"

#include <math.h>

struct corner {
    double depth;
    size_t place;
};

static int compare_corners(const void *a, const void *b)
{
    const struct corner *left = a, *right = b;
    return (left->depth > right->depth) - (left->depth < right->depth);
}

static void add_point(const struct corner_grid *geometry, size_t pillar, double depth,
                      struct raw_mesh *raw)
{
    const double *top = geometry->pillars + 6 * pillar, *bottom = top + 3;
    double *point = raw->points[raw->point_count++];
    depth *= geometry->downward;
    double along = fabs(bottom[2] - top[2]) > geometry->tolerance
                       ? (depth - top[2]) / (bottom[2] - top[2])
                       : 0;
    point[0] = top[0] + along * (bottom[0] - top[0]);
    point[1] = top[1] + along * (bottom[1] - top[1]);
    point[2] = 0 - depth;
}

static size_t gather_corners(const struct corner_grid *geometry, size_t pillar,
                             struct corner found[])
{
    size_t count = 0, tops[4];
    for (int k = 0; k < geometry->nz; k++) {
        int cells = corner_grid_corners_at(geometry, pillar, k, tops);
        for (int c = 0; c < 2 * cells; c++) {
            size_t place = tops[c % cells] + (c < cells ? 0 : 4);
            if (geometry->is_active[place / 8])
                found[count++] = (struct corner){geometry->depths[place], place};
        }
    }
    qsort(found, count, sizeof *found, compare_corners);
    return count;
}

/* The points of a cell's side, at the top and the bottom of its two pillars. */
struct side {
    int top[2], bottom[2];
};

/* axis is 0 for a side across I, 1 across J; end is 0 for the lower side, 1 for the upper. */
static struct side side_of(const int points[], size_t cell, int axis, int end)
{
    const int *first = points + 8 * cell + (end << axis), *second = first + (2 >> axis);
    return (struct side){{first[0], second[0]}, {first[4], second[4]}};
}

static bool is_above(struct side a, struct side b)
{
    return a.bottom[0] <= b.top[0] && a.bottom[1] <= b.top[1];
}

static bool is_same(struct side a, struct side b)
{
    return a.top[0] == b.top[0] && a.top[1] == b.top[1] && a.bottom[0] == b.bottom[0] &&
           a.bottom[1] == b.bottom[1];
}

static int refuse_fault(const struct corner_grid *geometry, int i, int j, int axis, int k,
                        int other_k, struct error *err)
{
    return error_set(err, ERROR_INVALID, "",
                     "There is a fault with throw between cells (%d, %d, %d) and (%d, %d, %d): "
                     "their corners do not meet. Such faults are not supported yet. Switch off one "
                     "side with ACTNUM, or mesh the faulted model with Gmsh.",
                     i + 1, j + 1, geometry->first_layer + k + 1, i + 2 - axis, j + 1 + axis,
                     geometry->first_layer + other_k + 1);
}

/* Between column (i, j) and the next along the axis, the active cells of one layer must share
 * their side, and those of different layers must not touch. */
static int check_columns(const struct corner_grid *geometry, const int points[], int i, int j,
                         int axis, struct error *err)
{
    int other_k = 0; /* The first cell over there that does not lie above this one. */
    for (int k = 0; k < geometry->nz; k++) {
        size_t cell = corner_grid_cell(geometry, i, j, k);
        size_t beside = corner_grid_cell(geometry, i + 1 - axis, j + axis, k);
        struct side side = side_of(points, cell, axis, 1);
        if (!geometry->is_active[cell])
            continue;
        if (geometry->is_active[beside] && !is_same(side, side_of(points, beside, axis, 0)))
            return refuse_fault(geometry, i, j, axis, k, k, err);
        if (geometry->is_active[beside] || is_above(side, side))
            continue;
        for (; other_k < geometry->nz; other_k++) {
            size_t other = corner_grid_cell(geometry, i + 1 - axis, j + axis, other_k);
            struct side facing = side_of(points, other, axis, 0);
            if (!geometry->is_active[other] || is_above(facing, facing) || is_above(facing, side))
                continue;
            if (is_above(side, facing) || is_same(side, facing))
                break;
            return refuse_fault(geometry, i, j, axis, k, other_k, err);
        }
    }
    return 0;
}

static int check_for_faults(const struct corner_grid *geometry, const int points[],
                            struct error *err)
{
    for (int j = 0; j < geometry->ny; j++)
        for (int i = 0; i < geometry->nx; i++)
            if ((i + 1 < geometry->nx && check_columns(geometry, points, i, j, 0, err)) ||
                (j + 1 < geometry->ny && check_columns(geometry, points, i, j, 1, err)))
                return -1;
    return 0;
}

int *corner_grid_make_points(const struct corner_grid *geometry, struct raw_mesh *raw,
                             struct error *err)
{
    int *points = NEW(int, 8 * corner_grid_cells(geometry)), status = 0;
    struct corner *corners = NEW(struct corner, 8 * (size_t)geometry->nz);
    for (size_t pillar = 0; pillar < corner_grid_pillars(geometry) && !status; pillar++) {
        size_t count = gather_corners(geometry, pillar, corners);
        status = raw_reserve_points(raw, count, err);
        for (size_t c = 0; c < count && !status; c++) {
            if (c == 0 || corners[c].depth - corners[c - 1].depth > geometry->tolerance)
                add_point(geometry, pillar, corners[c].depth, raw);
            points[corners[c].place] = (int)raw->point_count - 1;
        }
    }
    free(corners);
    if (!status && !check_for_faults(geometry, points, err))
        return points;
    free(points);
    return NULL;
}
