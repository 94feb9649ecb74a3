/* Recursive coordinate bisection, in coordinates that make the typical cell round. */
#include "partition/bisect.h"

#include "base/memory.h"
#include "physics/simplex.h"

struct item {
    float at[3];
    int cell;
};

/* The mean of edge * edge' over a sample of the cells, each scaled to one size. */
static struct matrix typical_shape(const struct mesh *mesh, const int cells[], int count)
{
    int dim = mesh->dimension;
    struct matrix mean = {0};
    for (int i = 0; i < count; i += 1 + count / 509) {
        struct simplex simplex = simplex_get(mesh, cells[i]);
        double centroid[3], size = pow(simplex.volume, 2.0 / dim);
        simplex_centroid(mesh, cells[i], centroid);
        for (int k = 0; k <= dim; k++)
            for (int a = 0; a < dim; a++)
                for (int b = 0; b < dim; b++)
                    mean.at[a][b] += (simplex.corner[k][a] - centroid[a]) *
                                     (simplex.corner[k][b] - centroid[b]) / size;
    }
    return mean;
}

/* The Cholesky factor of the shape. Slight skew is ignored, so that a grid is cut along its lines.
 */
static struct matrix shape_factor(int dim, const struct matrix *shape)
{
    struct matrix factor = {0};
    for (int j = 0; j < dim; j++) {
        double rest = shape->at[j][j];
        for (int k = 0; k < j; k++) {
            double entry = shape->at[j][k] - dot(k, factor.at[j], factor.at[k]);
            entry /= factor.at[k][k];
            factor.at[j][k] = entry * entry > 0.5 * rest ? entry : 0;
            rest -= factor.at[j][k] * factor.at[j][k];
        }
        factor.at[j][j] = sqrt(max(rest, 1e-12 * shape->at[j][j]));
    }
    return factor;
}

static struct item *make_items(const struct mesh *mesh, const int cells[], int count)
{
    int dim = mesh->dimension;
    struct matrix shape = typical_shape(mesh, cells, count), factor = shape_factor(dim, &shape),
                  map;
    matrix_invert(dim, &factor, &map);
    struct item *items = NEW(struct item, count);
    double origin[3];
    simplex_centroid(mesh, cells[0], origin);
    for (int i = 0; i < count; i++) {
        double point[3], round[3] = {0};
        simplex_centroid(mesh, cells[i], point);
        for (int d = 0; d < dim; d++)
            point[d] -= origin[d];
        matrix_multiply(dim, &map, point, round);
        /* A slight tilt breaks the ties in a grid's rows, which would make a cut ragged. */
        for (int d = 0; d < dim; d++)
            items[i].at[d] = (float)(round[d] + 1e-3 * round[d + 1 < dim ? d + 1 : 0] +
                                     (dim == 3 ? 2e-5 * round[(d + 2) % 3] : 0));
        items[i].cell = cells[i];
    }
    return items;
}

static int widest_axis(const struct item items[], int count)
{
    double sum[3] = {0}, squares[3] = {0}, samples = 0, spread[3];
    for (int i = 0; i < count; i += 1 + count / 61, samples++)
        for (int d = 0; d < 3; d++) {
            double offset = items[i].at[d] - items[0].at[d];
            sum[d] += offset;
            squares[d] += offset * offset;
        }
    int axis = 0;
    for (int d = 0; d < 3; d++) {
        spread[d] = squares[d] * samples - sum[d] * sum[d];
        axis = spread[d] > spread[axis] ? d : axis;
    }
    return axis;
}

/* Moves the items below `limit` to the front, without a branch that could be mispredicted. */
static int split(struct item items[], int count, int axis, float limit)
{
    int below = 0;
    for (int i = 0; i < count; i++) {
        struct item item = items[i];
        int is_below = items[i].at[axis] < limit;
        items[i] = items[below];
        items[below] = item;
        below += is_below;
    }
    return below;
}

/* Quickselect: afterwards the first `wanted` items are the least along the axis. */
static void select_least(struct item items[], int count, int wanted, int axis)
{
    for (uint32_t seed = 1; wanted > 0 && wanted < count;) {
        double trio[3];
        for (int k = 0; k < 3; k++) {
            seed = seed * 1664525U + 1013904223U;
            trio[k] = items[(uint64_t)seed * count >> 32].at[axis];
        }
        float limit = (float)clamp(trio[0], min(trio[1], trio[2]), max(trio[1], trio[2]));
        int below = split(items, count, axis, limit);
        if (below == 0)
            below = split(items, count, axis, nextafterf(limit, INFINITY));
        if (below == 0 || below == count)
            return;
        if (below >= wanted) {
            count = below;
        } else {
            items += below;
            count -= below;
            wanted -= below;
        }
    }
}

static void halve(struct item items[], int count, int depth, int level, int index)
{
    if (level == depth)
        return;
    int first = bisect_start(count, level, index);
    int size = bisect_start(count, level, index + 1) - first;
    select_least(items + first, size, bisect_start(count, level + 1, 2 * index + 1) - first,
                 widest_axis(items + first, size));
    halve(items, count, depth, level + 1, 2 * index);
    halve(items, count, depth, level + 1, 2 * index + 1);
}

void bisect_order(const struct mesh *mesh, int cells[], int count, int leaf)
{
    if (count <= leaf)
        return;
    struct item *items = make_items(mesh, cells, count);
    halve(items, count, bisect_depth(count, leaf), 0, 0);
    for (int i = 0; i < count; i++)
        cells[i] = items[i].cell;
    free(items);
}
