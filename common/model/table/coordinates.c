/* Placing a table's rows by coordinates that give each of the user's cells one row. The points may
 * be the cells' centres, rounded or not, or lie anywhere inside the cells. */
#include "base/memory.h"
#include "mesh/search.h"
#include "model/cells.h"
#include "model/table/points.h"

#include <math.h>
#include <stdio.h>

/* How far from a cell's centre a row is looked for, as a share of the cell's size along each axis:
 * first for precise centres, and last for rounded ones. */
#define PRECISE_REACH 0.01
#define ROUNDED_REACH 0.45

enum { NO_ROW = -1 };

struct matching {
    struct row_points *points;
    int *rows;                  /* [source_count] The row that each cell has so far. */
    struct mesh_search *search; /* Once it is needed. */

    /* Why the latest attempt failed: a site with no row, or else two rows in one cell. */
    int empty_site, rivals[2];
};

static void forget_rows(struct matching *matching)
{
    const struct mesh *mesh = matching->points->placement->reading->mesh;
    for (int source = 0; source < mesh->source_count; source++)
        matching->rows[source] = NO_ROW;
    matching->empty_site = -1;
    matching->rivals[0] = NO_ROW;
}

static double squared_distance(const double a[3], const double b[3])
{
    double sum = 0;
    for (int d = 0; d < 3; d++)
        sum += (a[d] - b[d]) * (a[d] - b[d]);
    return sum;
}

static int find_nearest_row(struct row_points *points, const struct site *site, double reach,
                            struct item_list *found)
{
    struct bounding_box box;
    for (int d = 0; d < 3; d++) {
        double margin = reach * (site->box.high[d] - site->box.low[d]);
        box.low[d] = site->centre[d] - margin;
        box.high[d] = site->centre[d] + margin;
    }
    points_find(points, &box, found);

    int nearest = NO_ROW;
    double least = INFINITY;
    for (int i = 0; i < found->count; i++) {
        double distance = squared_distance(points->at[found->items[i]], site->centre);
        if (distance < least) {
            least = distance;
            nearest = found->items[i];
        }
    }
    return nearest;
}

/* Whether each cell has a nearest row within reach, and no two have the same. */
static bool match_nearest(struct matching *matching, double reach)
{
    struct row_points *points = matching->points;
    bool *is_taken = NEW(bool, points->count);
    struct item_list found = {0};
    forget_rows(matching);

    for (int s = 0; s < points->site_count && matching->empty_site < 0; s++) {
        int row = find_nearest_row(points, &points->sites[s], reach, &found);
        if (row == NO_ROW || is_taken[row]) {
            matching->empty_site = s;
        } else {
            is_taken[row] = true;
            matching->rows[points->sites[s].source] = row;
        }
    }
    free(found.items);
    free(is_taken);
    return matching->empty_site < 0;
}

/* Whether each cell holds exactly one row. Rows outside the mesh may be those of inactive cells. */
static bool match_contained(struct matching *matching)
{
    const struct row_points *points = matching->points;
    const struct mesh *mesh = points->placement->reading->mesh;
    if (!matching->search)
        matching->search = mesh_search_create(mesh);
    forget_rows(matching);

    for (size_t row = 0; row < points->count; row++) {
        int cell = mesh_search_locate(matching->search, points->at[row], 1e-9);
        if (cell < 0)
            continue;
        int *taken = &matching->rows[mesh_source_cell(mesh, cell)];
        if (*taken != NO_ROW) {
            matching->rivals[0] = *taken;
            matching->rivals[1] = (int)row;
            return false;
        }
        *taken = (int)row;
    }
    for (int s = 0; s < points->site_count && matching->empty_site < 0; s++)
        if (matching->rows[points->sites[s].source] == NO_ROW)
            matching->empty_site = s;
    return matching->empty_site < 0;
}

/* Whether two rows have the same point, which makes them the rivals. */
static bool has_repeated_point(struct matching *matching)
{
    struct row_points *points = matching->points;
    forget_rows(matching);
    int first;
    int repeat = points_find_repeat(points, &first);
    if (repeat < 0)
        return false;
    matching->rivals[0] = first;
    matching->rivals[1] = repeat;
    return true;
}

static bool match(struct matching *matching, const struct axis_map frame[3])
{
    struct row_points *points = matching->points;
    const struct mesh *mesh = points->placement->reading->mesh;
    points_map(points, frame);

    /* Only the cells that the mesh lacks, such as a grid's inactive ones, excuse further rows. */
    if (points->count < (size_t)points->site_count || points->count > (size_t)mesh->source_count)
        return false;
    if (points->count > (size_t)points->site_count && has_repeated_point(matching))
        return false;
    return match_nearest(matching, PRECISE_REACH) ||
           (points_are_complete(points) && match_contained(matching)) ||
           match_nearest(matching, ROUNDED_REACH);
}

static void refuse_rivals(const struct matching *matching, struct error *err)
{
    const struct row_points *points = matching->points;
    const struct table_row *rows = points->placement->table->rows;
    bool is_complete = points_are_complete(points) || points->layers;
    error_fill(err, ERROR_INVALID, "",
               "Line %ld: An earlier row is for the same cell, on line %ld. %s",
               rows[matching->rivals[1]].line, rows[matching->rivals[0]].line,
               is_complete ? "Give each cell once, with coordinates precise enough to tell the "
                             "cells apart; or give a regular raster that covers the mesh."
                           : "Give a column for each of the mesh's axes: x, y, and in 3D z, depth "
                             "or layer.");
}

/* Says what stands in the way, with the columns in their most likely meaning. */
static void explain(struct matching *matching, const struct axis_map frame[3], struct error *err)
{
    struct row_points *points = matching->points;
    const struct property_reading *reading = points->placement->reading;
    points_map(points, frame);
    if (!has_repeated_point(matching)) {
        if (points_are_complete(points))
            match_contained(matching);
        else
            match_nearest(matching, ROUNDED_REACH);
    }
    if (matching->rivals[0] != NO_ROW) {
        refuse_rivals(matching, err);
        return;
    }

    char name[CELL_NAME_SIZE], cause[CELL_NAME_SIZE + 32] = "Some rows lie outside the mesh";
    if (matching->empty_site >= 0) {
        int cell = points->sites[matching->empty_site].cell;
        snprintf(cause, sizeof cause, "No row lies in %s",
                 cell_name(reading->mesh, reading->layout.size, cell, name));
    }
    char extents[EXTENT_TEXT_SIZE];
    error_fill(err, ERROR_INVALID, "",
               "%s. The table has %zu rows for the mesh's %d cells, with %s. Give a row for each "
               "cell, or a regular raster that covers the mesh; a name may carry its unit, as in "
               "\"x (ft)\". Without coordinates, rows are taken in the mesh's order.",
               cause, points->count, points->site_count, points_extent_text(points, extents));
}

static void accept(const struct matching *matching, struct placement *placement)
{
    const struct row_points *points = matching->points;
    for (int s = 0; s < points->site_count; s++) {
        int source = points->sites[s].source;
        placement_add(placement, (size_t)matching->rows[source], source);
    }
    points_conclude(points, placement);
}

static struct matching begin_matching(struct row_points *points)
{
    int source_count = points->placement->reading->mesh->source_count;
    return (struct matching){.points = points, .rows = NEW(int, source_count)};
}

static void end_matching(struct matching *matching)
{
    mesh_search_destroy(matching->search);
    free(matching->rows);
}

enum placing place_at_cells(struct placement *placement, struct error *err)
{
    struct row_points points;
    if (!points_from_coordinates(&points, placement))
        return PLACING_NOT_POSSIBLE;
    struct matching matching = begin_matching(&points);
    struct axis_map frames[MAX_FRAMES][3];
    int frame_count = points_frames(&points, true, frames);

    bool is_matched = false;
    for (int f = 0; f < frame_count && !is_matched; f++) {
        is_matched = match(&matching, frames[f]);
        if (is_matched)
            points_warn_of_sense(&points, frames[f]);
    }
    if (is_matched)
        accept(&matching, placement);
    else
        explain(&matching, frames[0], err);

    end_matching(&matching);
    points_clear(&points);
    return is_matched ? PLACING_DONE : PLACING_FAILED;
}

/* Clears the points. */
static bool fit(struct row_points *points, struct placement *placement)
{
    struct matching matching = begin_matching(points);
    struct axis_map frame[3];
    points_fitted_frame(points, frame);
    bool is_matched = points->count == (size_t)points->site_count && match(&matching, frame);

    if (is_matched) {
        accept(&matching, placement);
        char extents[EXTENT_TEXT_SIZE];
        findings_warn(placement->reading->findings, "coordinates_fitted",
                      "The positions in the %s's table are not the cells' centres: it has %s. They "
                      "were shifted and stretched onto the cells, one row to each.",
                      placement->reading->kind->noun, points_extent_text(points, extents));
    }
    end_matching(&matching);
    points_clear(points);
    return is_matched;
}

bool place_by_fitting(struct placement *placement)
{
    struct row_points points;
    return points_from_coordinates(&points, placement) && fit(&points, placement);
}

bool place_by_fitting_indices(struct placement *placement)
{
    struct row_points points;
    if (placement->reading->layout.size[0] || placement->columns.values[ROLE_CELL] ||
        !points_from_indices(&points, placement) || !fit(&points, placement))
        return false;

    if (columns_vary(&placement->columns, ROLE_ROW) ||
        columns_vary(&placement->columns, ROLE_LAYER))
        placement_warn_from_top(placement->reading,
                                "the first row is at ymax, and the first layer on top");
    return true;
}
