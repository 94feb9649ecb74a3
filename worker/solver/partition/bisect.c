/* Recursive coordinate bisection (Berger and Bokhari 1987, IEEE Trans. Comput. 36), in coordinates
 * that make the typical cell round. A cut then crosses few cells, however flat they are. */
#include "partition/bisect.h"

#include "algebra/matrix.h"
#include "base/memory.h"

/* Cells that are sampled for their typical shape, and for the widest axis of a piece. Primes do not
 * fall in step with a grid's rows. */
enum { SHAPE_SAMPLES = 509, AXIS_SAMPLES = 61 };

/* Each axis leans this much toward the next two. That breaks the ties in a grid's rows and planes,
 * which would make a cut ragged. */
static const double FIRST_TILT = 1e-3, SECOND_TILT = 2e-5;

/* A skew is ignored if its square is under this fraction of the cell's extent squared, so that a
 * grid is cut along its lines. */
static const double SLIGHT_SKEW = 0.5;

struct item {
    float position[3];
    int cell;
};

/* The sum of r r' over the corners r of sampled cells, each centred and scaled to unit volume. */
static struct matrix typical_shape(const struct mesh *mesh, const int cells[], int count)
{
    int dim = mesh->dimension;
    assert(dim <= 3);
    struct matrix sum = {0};
    for (int i = 0; i < count; i += 1 + count / SHAPE_SAMPLES) {
        int cell = cells[i];
        double size_squared = pow(mesh_cell_volume(mesh, cell), 2.0 / dim);
        if (!(size_squared > 0))
            continue;
        double centroid[3];
        mesh_cell_centroid(mesh, cell, centroid);
        for (int k = mesh_first_corner(mesh, cell); k < mesh_first_corner(mesh, cell + 1); k++) {
            double corner[3];
            mesh_node_point(mesh, mesh->cells[k], corner);
            for (int a = 0; a < dim; a++)
                for (int b = 0; b < dim; b++)
                    sum.at[a][b] +=
                        (corner[a] - centroid[a]) * (corner[b] - centroid[b]) / size_squared;
        }
    }
    return sum;
}

/* The inverse of the shape's Cholesky factor, which maps the shape to a ball. */
static struct matrix rounding_map(int dim, const struct matrix *shape)
{
    struct matrix factor = {0};
    for (int j = 0; j < dim; j++) {
        double pivot = shape->at[j][j];
        for (int k = 0; k < j; k++) {
            double entry = shape->at[j][k] - dot(k, factor.at[j], factor.at[k]);
            entry /= factor.at[k][k];
            factor.at[j][k] = entry * entry > SLIGHT_SKEW * pivot ? entry : 0;
            pivot -= factor.at[j][k] * factor.at[j][k];
        }
        pivot = max(pivot, 1e-12 * shape->at[j][j]); /* Against round-off. */
        factor.at[j][j] = pivot > 0 ? sqrt(pivot) : 1;
    }
    struct matrix map;
    matrix_invert(dim, &factor, &map);
    return map;
}

static struct item make_item(int dim, int cell, const double point[3])
{
    struct item item = {.cell = cell};
    for (int d = 0; d < dim; d++) {
        double tilt = FIRST_TILT * point[(d + 1) % dim];
        if (dim == 3)
            tilt += SECOND_TILT * point[(d + 2) % 3];
        item.position[d] = (float)(point[d] + tilt);
    }
    return item;
}

static void place_by_centroid(const struct mesh *mesh, const int cells[], int count,
                              struct item items[])
{
    int dim = mesh->dimension;
    struct matrix shape = typical_shape(mesh, cells, count);
    struct matrix map = rounding_map(dim, &shape);
    double origin[3]; /* Map coordinates would not survive single precision. */
    mesh_cell_centroid(mesh, cells[0], origin);
    for (int i = 0; i < count; i++) {
        double centroid[3];
        double mapped[3] = {0};
        mesh_cell_centroid(mesh, cells[i], centroid);
        for (int d = 0; d < dim; d++)
            centroid[d] -= origin[d];
        matrix_multiply(dim, &map, centroid, mapped);
        items[i] = make_item(dim, cells[i], mapped);
    }
}

/* A reservoir grid's layers fold by more than their thickness, but are flat in I, J and K. */
static void place_by_index(const struct mesh *mesh, const int cells[], int count,
                           struct item items[])
{
    for (int n = 0; n < count; n++) {
        int source = mesh_source_cell(mesh, cells[n]);
        int i = source % mesh->grid[0];
        int j = source / mesh->grid[0] % mesh->grid[1];
        int k = source / mesh->grid[0] / mesh->grid[1];
        items[n] = make_item(3, cells[n], (double[]){i, j, k});
    }
}

/* The axis of the greatest variance. */
static int widest_axis(const struct item items[], int count)
{
    double sum[3] = {0};
    double squares[3] = {0};
    int samples = 0;
    for (int i = 0; i < count; i += 1 + count / AXIS_SAMPLES) {
        for (int d = 0; d < 3; d++) {
            double offset = items[i].position[d] - items[0].position[d];
            sum[d] += offset;
            squares[d] += offset * offset;
        }
        samples++;
    }

    double spread[3];
    int axis = 0;
    for (int d = 0; d < 3; d++) {
        spread[d] = squares[d] * samples - sum[d] * sum[d];
        if (spread[d] > spread[axis])
            axis = d;
    }
    return axis;
}

/* Moves the items below `limit` to the front, and counts them. It has no branch to mispredict. */
static int split(struct item items[], int count, int axis, float limit)
{
    int below = 0;
    for (int i = 0; i < count; i++) {
        struct item item = items[i];
        int is_below = items[i].position[axis] < limit;
        items[i] = items[below];
        items[below] = item;
        below += is_below;
    }
    return below;
}

/* The median of three items, drawn by the linear congruential generator of Numerical Recipes. */
static float choose_pivot(const struct item items[], int count, int axis, uint32_t *seed)
{
    double drawn[3];
    for (int k = 0; k < 3; k++) {
        *seed = *seed * 1664525U + 1013904223U;
        drawn[k] = items[(uint64_t)*seed * count >> 32].position[axis];
    }
    return (float)clamp(drawn[0], min(drawn[1], drawn[2]), max(drawn[1], drawn[2]));
}

/* Hoare's quickselect: afterwards the first `wanted` items are the least along the axis. */
static void select_least(struct item items[], int count, int wanted, int axis)
{
    uint32_t seed = 1;
    while (wanted > 0 && wanted < count) {
        float pivot = choose_pivot(items, count, axis, &seed);
        int below = split(items, count, axis, pivot);
        if (below == 0)
            below = split(items, count, axis, nextafterf(pivot, INFINITY));
        if (below == 0 || below == count)
            return; /* They are all equal. */

        if (below >= wanted) {
            count = below;
        } else {
            items += below;
            count -= below;
            wanted -= below;
        }
    }
}

/* Halves piece `index` of this level, and then its halves. */
static void halve(struct item items[], int count, int depth, int level, int index)
{
    if (level == depth)
        return;
    int first = bisect_start(count, level, index);
    int middle = bisect_start(count, level + 1, 2 * index + 1);
    int size = bisect_start(count, level, index + 1) - first;
    select_least(items + first, size, middle - first, widest_axis(items + first, size));
    halve(items, count, depth, level + 1, 2 * index);
    halve(items, count, depth, level + 1, 2 * index + 1);
}

void bisect_order(const struct mesh *mesh, int cells[], int count, int leaf)
{
    assert(leaf > 0);
    if (count <= leaf)
        return;
    struct item *items = NEW(struct item, count);
    if (mesh->grid[0] > 0 && mesh->grid[1] > 0 && !mesh_is_simplicial(mesh))
        place_by_index(mesh, cells, count, items);
    else
        place_by_centroid(mesh, cells, count, items);

    halve(items, count, bisect_depth(count, leaf), 0, 0);
    for (int i = 0; i < count; i++)
        cells[i] = items[i].cell;
    free(items);
}
