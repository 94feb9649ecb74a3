/* Cutting a well's path by the cells. Where it runs along a face or an edge, they share it. */
#include "base/memory.h"
#include "wells/well.h"

static const double ON_FACE = 1e-9;  /* In barycentric coordinates. */
static const double SHORTEST = 1e-7; /* Of a segment. */

/* A segment is in this cell from one share of its length to another. */
struct crossing {
    int cell;
    double enter, leave;
};

static struct crossing *find_crossings(const struct mesh *mesh, const double a[], const double b[],
                                       int *count)
{
    struct crossing *crossings = NULL;
    size_t capacity = 0;
    *count = 0;
    for (int c = 0; c < mesh->cell_count; c++) {
        if (!simplex_near(mesh, c, a, b, ON_FACE))
            continue;
        struct simplex simplex = simplex_get(mesh, c);
        struct crossing crossing = {c, 0, 1};
        double start[4], end[4];
        simplex_locate(mesh->dimension, &simplex, a, start);
        simplex_locate(mesh->dimension, &simplex, b, end);
        for (int k = 0; k <= mesh->dimension; k++) {
            bool starts_out = start[k] < -ON_FACE, ends_out = end[k] < -ON_FACE;
            if (starts_out)
                crossing.enter = ends_out ? 1 : max(crossing.enter, start[k] / (start[k] - end[k]));
            else if (ends_out)
                crossing.leave = min(crossing.leave, start[k] / (start[k] - end[k]));
        }
        if (crossing.leave - crossing.enter > SHORTEST) {
            crossings = memory_reserve(crossings, &capacity, *count + 1, sizeof *crossings);
            crossings[(*count)++] = crossing;
        }
    }
    return crossings;
}

static void add_piece(struct well_path *path, const struct mesh *mesh, int cell,
                      const double middle[], double length, const double direction[])
{
    struct piece *piece = path->pieces;
    while (piece < path->pieces + path->piece_count && piece->perforation.cell != cell)
        piece++;
    if (piece == path->pieces + path->piece_count) {
        path->pieces = memory_resize(path->pieces, path->piece_count + 1, sizeof *piece);
        piece = &path->pieces[path->piece_count++];
        *piece = (struct piece){{cell}};
        vector_copy(3, piece->direction, direction);
    }
    struct simplex simplex = simplex_get(mesh, cell);
    double at[4];
    simplex_locate(mesh->dimension, &simplex, middle, at);
    piece->length += length;
    for (int k = 0; k < 4; k++)
        piece->perforation.at[k] += (at[k] - piece->perforation.at[k]) * length / piece->length;
}

static int compare_doubles(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static void point_along(const double a[], const double b[], double share, double point[3])
{
    for (int d = 0; d < 3; d++)
        point[d] = a[d] + share * (b[d] - a[d]);
}

static void trace_segment(struct well_path *path, const struct mesh *mesh, const double a[],
                          const double b[])
{
    int count;
    struct crossing *crossings = find_crossings(mesh, a, b, &count);
    double *cuts = NEW(double, 2 * (size_t)count),
           direction[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    double length = mesh->dimension == 2 ? 1 : sqrt(dot(3, direction, direction));
    vector_scale(3, direction, 1 / length, direction);
    for (int i = 0; i < 2 * count; i++)
        cuts[i] = i % 2 ? crossings[i / 2].leave : crossings[i / 2].enter;
    qsort(cuts, 2 * (size_t)count, sizeof *cuts, compare_doubles);
    bool inside = false;
    for (int i = 0; i + 1 < 2 * count && length > 0; i++) {
        double share = (cuts[i] + cuts[i + 1]) / 2, span = cuts[i + 1] - cuts[i], middle[3];
        if (span <= SHORTEST)
            continue;
        int sharers = 0;
        for (int c = 0; c < count; c++)
            sharers += crossings[c].enter < share && share < crossings[c].leave;
        point_along(a, b, share, middle);
        for (int c = 0; c < count; c++)
            if (crossings[c].enter < share && share < crossings[c].leave)
                add_piece(path, mesh, crossings[c].cell, middle, length * span / sharers,
                          direction);
        if (sharers && !inside) {
            path->stretches =
                memory_resize(path->stretches, ++path->stretch_count, sizeof *path->stretches);
            point_along(a, b, cuts[i], path->stretches[path->stretch_count - 1].from);
        }
        if ((inside = sharers > 0))
            point_along(a, b, cuts[i + 1], path->stretches[path->stretch_count - 1].to);
    }
    free(cuts);
    free(crossings);
}

struct well_path well_trace(const struct mesh *mesh, const struct well *well)
{
    struct well_path path = {well->radius};
    for (int p = 0; p + 1 < well->point_count; p++)
        trace_segment(&path, mesh, well->points[p].at, well->points[p + 1].at);
    if (mesh->dimension == 2)
        trace_segment(&path, mesh, well->points[0].at, well->points[0].at);
    return path;
}
