/* A k-d tree without pointers: the middle seed of a range divides it, along x and y in turn. */
#include "meshing/seeds.h"

#include "meshing/shapes.h"
#include "parallel/vector.h"

#include <math.h>
#include <stdlib.h>

static int compare_along(const void *a, const void *b, void *axis)
{
    double first = ((const struct seed *)a)->at[*(int *)axis];
    double second = ((const struct seed *)b)->at[*(int *)axis];
    return (first > second) - (first < second);
}

static double arrange(struct seed seeds[], int count, int axis)
{
    if (count == 0)
        return INFINITY;
    qsort_r(seeds, count, sizeof *seeds, compare_along, &axis);
    int half = count / 2;
    double below = arrange(seeds, half, !axis);
    double above = arrange(seeds + half + 1, count - half - 1, !axis);
    return seeds[half].least_size = min(seeds[half].size, min(below, above));
}

void seeds_arrange(struct seed seeds[], int count)
{
    arrange(seeds, count, 0);
}

/* `beyond` is how far the point is outside this branch's rectangle, along each axis. */
static double search(const struct seed seeds[], int count, int axis, const double point[3],
                     const double beyond[3], double best)
{
    const struct seed *middle = seeds + count / 2;
    if (count == 0 ||
        middle->least_size + SEED_GRADING * point_distance(beyond, (double[3]){0}) >= best)
        return best;
    best = min(best, middle->size + SEED_GRADING * point_distance(middle->at, point));
    const struct seed *sides[2] = {seeds, middle + 1};
    int counts[2] = {count / 2, count - count / 2 - 1}, near = point[axis] > middle->at[axis];
    best = search(sides[near], counts[near], !axis, point, beyond, best);
    double farther[3] = {beyond[0], beyond[1]};
    farther[axis] = point[axis] - middle->at[axis];
    return search(sides[!near], counts[!near], !axis, point, farther, best);
}

double seeds_size_at(const struct seed seeds[], int count, const double point[3])
{
    return search(seeds, count, 0, point, (double[3]){0}, INFINITY);
}
