/* A quadtree or octree around the outline, divided until each piece can interpolate the sizes. */
#include "meshing/background.h"

#include "base/memory.h"

enum { MAX_DEPTH = 28 };

/* The factor by which the size in the middle of a piece may differ from the mean at its corners. */
static const double TOLERANCE = 1.15;

/* About the area or volume of Gmsh's cells at size 1. Its tetrahedra are larger than regular ones.
 * The search for the count corrects any error here, at the cost of another mesh. */
static const double TRIANGLE_AREA = 0.42, TETRAHEDRON_VOLUME = 0.2;

/* The tree reaches a little beyond the outline, and unevenly, so that no corner falls on a rim. */
static const double REACH_BELOW = 1.013, REACH_ABOVE = 1.011;

struct sample {
    double at[3], size;
};

struct tree {
    const struct sizing *sizing;
    struct extent extent;
    double coarseness; /* Multiplies the sizes. */
    bool counts;       /* Whether the leaves are summed in `cells`, or listed in `values`. */
    double cells;
    double *values; /* The leaves as Gmsh lists them: each x, y and z, then each corner's value. */
    size_t leaf_count, value_count, capacity;
};

static struct sample take_sample(const struct tree *tree, const double at[3])
{
    return (struct sample){{at[0], at[1], at[2]}, tree->coarseness * sizing_at(tree->sizing, at)};
}

/* Sizes grow with the distance from a feature, so a piece that is small enough against the least
 * size at its samples hides none. */
static bool is_resolved(const struct tree *tree, const struct sample corners[],
                        const struct sample *middle, double side, int depth)
{
    const struct sizing *sizing = tree->sizing;
    int count = 1 << sizing->frame->dim;
    double mean = 0, least = middle->size;
    for (int c = 0; c < count; c++) {
        least = min(least, corners[c].size);
        mean += corners[c].size / count;
    }
    if (depth == MAX_DEPTH || side < least)
        return true;
    double slope = tree->coarseness * sizing->fineness;
    return side * slope < least && max(mean / middle->size, middle->size / mean) < TOLERANCE;
}

/* Integrates size^-dim, with a point half-way between the middle and each corner. */
static void count_leaf(struct tree *tree, const struct sample corners[],
                       const struct sample *middle, double side)
{
    const struct frame *frame = tree->sizing->frame;
    double cell = frame->dim == 2 ? TRIANGLE_AREA : TETRAHEDRON_VOLUME;
    for (int c = 0; c < 1 << frame->dim; c++) {
        double at[3], world[3];
        for (int d = 0; d < 3; d++)
            at[d] = (corners[c].at[d] + middle->at[d]) / 2;
        frame_to_world(frame, at, world);
        if (shapes_hold(&frame->job->mesh, world))
            tree->cells += pow(side / (corners[c].size + middle->size), frame->dim) / cell;
    }
}

static void list_leaf(struct tree *tree, const struct sample corners[])
{
    static const int gmsh_order[8] = {0, 1, 3, 2, 4, 5, 7, 6};
    size_t count = 1 << tree->sizing->frame->dim;
    tree->values = memory_reserve(tree->values, &tree->capacity, tree->value_count + 4 * count,
                                  sizeof *tree->values);
    double *leaf = tree->values + tree->value_count;
    for (size_t c = 0; c < count; c++) {
        const struct sample *corner = &corners[gmsh_order[c]];
        for (int d = 0; d < 3; d++)
            leaf[d * count + c] = corner->at[d];
        leaf[3 * count + c] = corner->size;
    }
    tree->value_count += 4 * count;
    tree->leaf_count++;
}

static void visit(struct tree *tree, const double low[3], double side, int depth)
{
    int dim = tree->sizing->frame->dim;
    for (int d = 0; d < dim; d++)
        if (low[d] > tree->extent.high[d])
            return;
    struct sample corners[8] = {0};
    double at[3] = {0};
    for (int c = 0; c < 1 << dim; c++) {
        for (int d = 0; d < dim; d++)
            at[d] = low[d] + (c >> d & 1) * side;
        corners[c] = take_sample(tree, at);
    }
    for (int d = 0; d < dim; d++)
        at[d] = low[d] + side / 2;
    struct sample middle = take_sample(tree, at);
    if (!is_resolved(tree, corners, &middle, side, depth)) {
        for (int c = 0; c < 1 << dim; c++) {
            for (int d = 0; d < dim; d++)
                at[d] = low[d] + (c >> d & 1) * side / 2;
            visit(tree, at, side / 2, depth + 1);
        }
    } else if (tree->counts) {
        count_leaf(tree, corners, &middle, side);
    } else {
        list_leaf(tree, corners);
    }
}

static void grow(struct tree *tree)
{
    const struct frame *frame = tree->sizing->frame;
    struct extent world = shape_extent(&frame->job->mesh.outline);
    double side = 0;
    for (int d = 0; d < frame->dim; d++) {
        double reach = 0;
        for (int e = 0; e < frame->dim; e++)
            reach +=
                fabs(frame->stretch.at[d][e]) * frame->zoom * (world.high[e] - frame->center[e]);
        tree->extent.low[d] = -REACH_BELOW * reach;
        tree->extent.high[d] = REACH_ABOVE * reach;
        side = max(side, tree->extent.high[d] - tree->extent.low[d]);
    }
    visit(tree, tree->extent.low, side, 0);
}

double background_cells(const struct sizing *sizing)
{
    struct tree tree = {.sizing = sizing, .coarseness = 1, .counts = true};
    grow(&tree);
    return tree.cells;
}

/* Gmsh's view format 1.2 starts with a count for each kind of element (point, line, triangle,
 * quadrangle, tetrahedron, hexahedron, prism, pyramid) with each kind of value (scalar, vector,
 * tensor), and four for text. Then come the number 1, which shows the byte order, and the time. */
void background_write(const struct sizing *sizing, double coarseness, FILE *stream)
{
    enum { QUADRANGLES = 9, HEXAHEDRA = 15, LISTS = 28 };
    struct tree tree = {.sizing = sizing, .coarseness = coarseness};
    grow(&tree);
    int kind = sizing->frame->dim == 2 ? QUADRANGLES : HEXAHEDRA;
    fputs("$PostFormat\n1.2 1 8\n$EndPostFormat\n$View\nsizes 1", stream);
    for (int list = 0; list < LISTS; list++)
        fprintf(stream, " %zu", list == kind ? tree.leaf_count : 0);
    fputc('\n', stream);
    fwrite(&(int){1}, sizeof(int), 1, stream);
    fwrite(&(double){0}, sizeof(double), 1, stream);
    fwrite(tree.values, sizeof *tree.values, tree.value_count, stream);
    fputs("\n$EndView\n", stream);
    free(tree.values);
}
