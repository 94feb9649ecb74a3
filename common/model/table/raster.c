/* Placing the rows of a table that is a regular raster of its own, finer or coarser than the mesh.
 * Each point stands for the pixel around it, and a cell takes the pixel that holds its centre, or
 * the mean of those that meet there. */
#include "base/memory.h"
#include "model/table/points.h"

#include <math.h>

/* Rounded coordinates move a pixel's edges by a little. This is a share of the spacing. */
#define EDGE_TOLERANCE 0.01

static int compare_numbers(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* The distance between the points' neighbouring coordinates along an axis: 0 if they are all the
 * same, and -1 if it is not regular. */
static double find_spacing(const struct row_points *points, int axis)
{
    double *sorted = NEW(double, points->count);
    for (size_t row = 0; row < points->count; row++)
        sorted[row] = points->at[row][axis];
    qsort(sorted, points->count, sizeof *sorted, compare_numbers);

    double least = INFINITY, greatest = 0;
    for (size_t i = 1; i < points->count; i++) {
        double gap = sorted[i] - sorted[i - 1];
        if (gap > 0) {
            least = fmin(least, gap);
            greatest = fmax(greatest, gap);
        }
    }
    free(sorted);
    return greatest == 0 || greatest < 1.1 * least ? greatest : -1;
}

/* The pixels that hold the site's centre have their points in this box. A raster with one pixel
 * along an axis serves only the cells that it passes through. */
static struct bounding_box find_reach(const struct site *site, const double spacing[3])
{
    struct bounding_box box = site->box;
    for (int d = 0; d < 3; d++) {
        if (spacing[d] > 0) {
            box.low[d] = site->centre[d] - (0.5 + EDGE_TOLERANCE) * spacing[d];
            box.high[d] = site->centre[d] + (0.5 + EDGE_TOLERANCE) * spacing[d];
        }
    }
    return box;
}

static bool is_at_centre(const struct site *site, const double point[3])
{
    for (int d = 0; d < 3; d++)
        if (fabs(point[d] - site->centre[d]) > 0.05 * (site->box.high[d] - site->box.low[d]))
            return false;
    return true;
}

/* Returns false if some cell has no pixel, or if the table seems to be one of cells with some left
 * out: there are fewer rows than cells, and each is at a centre. */
static bool sample(struct row_points *points, const double spacing[3], struct placement *placement)
{
    struct item_list found = {0};
    size_t centred_count = 0;
    bool is_covered = true;
    for (int s = 0; s < points->site_count && is_covered; s++) {
        const struct site *site = &points->sites[s];
        struct bounding_box reach = find_reach(site, spacing);
        points_find(points, &reach, &found);
        is_covered = found.count > 0;
        for (int i = 0; i < found.count; i++) {
            placement_add(placement, (size_t)found.items[i], site->source);
            centred_count += is_at_centre(site, points->at[found.items[i]]);
        }
    }
    free(found.items);

    bool is_by_cell =
        (points_are_complete(points) || points->layers) && centred_count >= points->count;
    return is_covered && !(is_by_cell && points->count < (size_t)points->site_count);
}

static bool try_frame(struct row_points *points, const struct axis_map frame[3],
                      struct placement *placement)
{
    points_map(points, frame);
    int first;
    if (points_find_repeat(points, &first) >= 0)
        return false;

    double spacing[3] = {0};
    for (int d = 0; d < 3; d++) {
        spacing[d] = points->columns[d] ? find_spacing(points, d) : 0;
        if (spacing[d] < 0)
            return false;
    }
    if (!sample(points, spacing, placement)) {
        placement->placed_count = 0;
        return false;
    }
    points_warn_of_sense(points, frame);
    return true;
}

bool place_from_raster(struct placement *placement)
{
    struct row_points points;
    if (!points_from_coordinates(&points, placement))
        return false;
    struct axis_map frames[MAX_FRAMES][3];
    int frame_count = points_frames(&points, false, frames);

    bool is_placed = false;
    for (int f = 0; f < frame_count && !is_placed; f++)
        is_placed = try_frame(&points, frames[f], placement);
    if (is_placed) {
        points_conclude(&points, placement);
        char extents[EXTENT_TEXT_SIZE];
        findings_warn(placement->reading->findings, "raster_sampled",
                      "The %s's table has %zu points for the mesh's %d cells, with %s. Each cell "
                      "takes the point nearest to its centre, or the mean of those equally near.",
                      placement->reading->kind->noun, points.count, points.site_count,
                      points_extent_text(&points, extents));
    }
    points_clear(&points);
    return is_placed;
}
