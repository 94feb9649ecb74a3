/* From a table's columns to points, and from the mesh to sites. */
#include "model/table/points.h"

#include "base/memory.h"
#include "formats/duplicates.h"
#include "mesh/search.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define FOOT 0.3048 /* m */

/* Pairs the mesh's axes with the roles for x, y and z. A 2D mesh's axis whose own column is missing
 * or constant takes the one that is left, as when a section with x and z is given for a box. */
static void choose_columns(struct row_points *points, const enum role by_world_axis[3])
{
    const struct columns *columns = &points->placement->columns;
    const struct mesh *mesh = points->placement->reading->mesh;
    for (int d = 0; d < mesh->dimension; d++)
        points->roles[d] = by_world_axis[mesh->axes[d]];

    enum role spare = by_world_axis[mesh->axes[2]];
    if (mesh->dimension == 2 && columns_vary(columns, spare)) {
        if (!columns_vary(columns, points->roles[1]))
            points->roles[1] = spare;
        else if (!columns_vary(columns, points->roles[0]) && mesh->axes[2] != 2)
            points->roles[0] = spare;
    }
    for (int d = 0; d < mesh->dimension; d++)
        points->columns[d] = columns->values[points->roles[d]];
}

static void gather_sites(struct row_points *points)
{
    const struct mesh *mesh = points->placement->reading->mesh;
    int *site_numbers = NEW(int, mesh->source_count); /* From 1. */
    int most = mesh->cell_count < mesh->source_count ? mesh->cell_count : mesh->source_count;
    double *volumes = NEW(double, most);
    points->sites = NEW(struct site, most);

    for (int c = 0; c < mesh->cell_count; c++) {
        int source = mesh_source_cell(mesh, c);
        if (!site_numbers[source]) {
            points->sites[points->site_count] =
                (struct site){.source = source, .cell = c, .box = bounding_box_empty()};
            site_numbers[source] = ++points->site_count;
        }
        int s = site_numbers[source] - 1;
        struct site *site = &points->sites[s];

        struct bounding_box box;
        mesh_cell_box(mesh, c, &box);
        bounding_box_include(&site->box, box.low);
        bounding_box_include(&site->box, box.high);

        double centroid[3], volume = mesh_cell_volume(mesh, c);
        mesh_cell_centroid(mesh, c, centroid);
        volumes[s] += volume;
        double weight = volumes[s] > 0 ? volume / volumes[s] : 1;
        for (int d = 0; d < 3; d++)
            site->centre[d] += weight * (centroid[d] - site->centre[d]);
    }
    free(volumes);
    free(site_numbers);
}

/* Puts the sites into the points' space, which may lack an axis or count layers along one. */
static void project_sites(struct row_points *points)
{
    const struct property_reading *reading = points->placement->reading;
    int last = reading->mesh->dimension - 1;
    int layer_cells = reading->layout.size[0] * (last == 2 ? reading->layout.size[1] : 1);
    points->centres = bounding_box_empty();
    points->extent = bounding_box_empty();

    for (int s = 0; s < points->site_count; s++) {
        struct site *site = &points->sites[s];
        for (int d = 0; d < 3; d++) {
            if (points->columns[d])
                continue;
            int layer = points->layers && d == last ? site->source / layer_cells : 0;
            site->centre[d] = layer;
            site->box.low[d] = layer;
            site->box.high[d] = layer;
        }
        bounding_box_include(&points->centres, site->centre);
        bounding_box_include(&points->extent, site->box.low);
        bounding_box_include(&points->extent, site->box.high);
    }
}

static bool begin(struct row_points *points, const struct placement *placement,
                  const enum role by_world_axis[3])
{
    *points = (struct row_points){.placement = placement, .count = placement->columns.count};
    choose_columns(points, by_world_axis);
    bool has_any = false;
    for (int d = 0; d < 3; d++)
        has_any |= points->columns[d] && columns_vary(&placement->columns, points->roles[d]);
    if (!has_any)
        return false;

    if (!points->columns[placement->reading->mesh->dimension - 1])
        points->layers = placement_layers(placement);
    points->at = memory_new(points->count, sizeof *points->at);
    gather_sites(points);
    project_sites(points);
    return true;
}

bool points_from_coordinates(struct row_points *points, const struct placement *placement)
{
    enum role vertical = placement->columns.values[ROLE_Z] ? ROLE_Z : ROLE_DEPTH;
    return begin(points, placement, (enum role[]){ROLE_X, ROLE_Y, vertical});
}

bool points_from_indices(struct row_points *points, const struct placement *placement)
{
    double *const *values = placement->columns.values;
    enum role across = values[ROLE_J] ? ROLE_J : ROLE_ROW;
    enum role vertical = values[ROLE_K] ? ROLE_K : ROLE_LAYER;
    return begin(points, placement, (enum role[]){ROLE_I, across, vertical});
}

void points_clear(struct row_points *points)
{
    box_tree_destroy(points->tree);
    free(points->at);
    free(points->sites);
    free(points->layers);
}

bool points_are_complete(const struct row_points *points)
{
    for (int d = 0; d < points->placement->reading->mesh->dimension; d++)
        if (!points->columns[d])
            return false;
    return true;
}

/* How a column of z or of depths may be meant. */
enum vertical_sense {
    SENSE_USUAL,    /* z is up, and a depth is minus z. */
    SENSE_FROM_TOP, /* A depth is below the mesh's top. */
    SENSE_REVERSED, /* z is a depth, or the mesh's own axis is one. */
    SENSE_COUNT
};

/* Returns false if the sense does not apply to the table's columns. */
static bool make_frame(const struct row_points *points, double usual_unit,
                       enum vertical_sense sense, struct axis_map frame[3])
{
    /* A column with no unit of its own has that of the others. */
    const double *units = points->placement->columns.units;
    for (int role = ROLE_DEPTH; role >= ROLE_X; role--)
        if (units[role])
            usual_unit = units[role];

    bool applies = sense == SENSE_USUAL;
    for (int d = 0; d < 3; d++) {
        enum role role = points->roles[d];
        frame[d] = (struct axis_map){0};
        if (!points->columns[d])
            continue;
        double unit = units[role] ? units[role] : usual_unit;
        frame[d].scale = role == ROLE_DEPTH ? -unit : unit;

        if (sense == SENSE_FROM_TOP && role == ROLE_DEPTH) {
            frame[d].offset = points->extent.high[d];
            applies = true;
        } else if (sense == SENSE_REVERSED && (role == ROLE_DEPTH || role == ROLE_Z)) {
            frame[d].scale = -frame[d].scale;
            applies = true;
        }
    }
    return applies;
}

int points_frames(const struct row_points *points, bool is_guessing,
                  struct axis_map frames[MAX_FRAMES][3])
{
    double mesh_unit = points->placement->reading->mesh_unit;
    const double units[] = {mesh_unit, 1, is_guessing ? FOOT : 0};

    int count = 0;
    for (size_t u = 0; u < COUNT_OF(units); u++) {
        if (!units[u] || (u > 0 && units[u] == mesh_unit))
            continue;
        for (enum vertical_sense sense = 0; sense < SENSE_COUNT; sense++)
            if (sense != SENSE_REVERSED || is_guessing)
                count += make_frame(points, units[u], sense, frames[count]);
    }
    return count;
}

void points_warn_of_sense(const struct row_points *points, const struct axis_map frame[3])
{
    const struct property_reading *reading = points->placement->reading;
    for (int d = 0; d < 3; d++) {
        bool is_depth = points->columns[d] && points->roles[d] == ROLE_DEPTH;
        bool is_z = points->columns[d] && points->roles[d] == ROLE_Z;
        char axis = "xyz"[reading->mesh->axes[d]];

        if (is_depth && frame[d].offset != 0)
            findings_warn(reading->findings, "rows_from_top",
                          "The depths in the %s's table are measured down from the mesh's top, at "
                          "%c = %.8g m.",
                          reading->kind->noun, axis, frame[d].offset);
        else if (is_depth && frame[d].scale > 0)
            findings_warn(
                reading->findings, "coordinates_fitted",
                "The depths in the %s's table are taken as the mesh's %c, since only that "
                "fits. Elsewhere %c points up, so check the sign of any gravity.",
                reading->kind->noun, axis, axis);
        else if (is_z && frame[d].scale < 0 && !reading->mesh->grid[0])
            findings_warn(
                reading->findings, "coordinates_fitted",
                "The z in the %s's table is taken as a depth, since it fits the mesh only "
                "with its sign changed.",
                reading->kind->noun);
    }
}

void points_fitted_frame(const struct row_points *points, struct axis_map frame[3])
{
    for (int d = 0; d < 3; d++) {
        frame[d] = (struct axis_map){0};
        if (!points->columns[d])
            continue;
        enum role role = points->roles[d];
        double range[2];
        columns_range(&points->placement->columns, role, range);
        double low = points->centres.low[d], high = points->centres.high[d];

        bool runs_down = role == ROLE_DEPTH || role == ROLE_ROW || role == ROLE_LAYER;
        double stretch = range[1] > range[0] ? (high - low) / (range[1] - range[0]) : 0;
        frame[d].scale = runs_down ? -stretch : stretch;
        frame[d].offset = (low + high) / 2 - frame[d].scale * (range[0] + range[1]) / 2;
    }
}

void points_map(struct row_points *points, const struct axis_map frame[3])
{
    int last = points->placement->reading->mesh->dimension - 1;
    for (size_t row = 0; row < points->count; row++) {
        for (int d = 0; d < 3; d++)
            if (points->columns[d])
                points->at[row][d] = frame[d].scale * points->columns[d][row] + frame[d].offset;
        if (points->layers)
            points->at[row][last] = points->layers[row];
    }
    box_tree_destroy(points->tree);
    points->tree = NULL;
}

static void box_of_row(const void *context, int row, struct bounding_box *box)
{
    const struct row_points *points = context;
    memcpy(box->low, points->at[row], sizeof box->low);
    memcpy(box->high, points->at[row], sizeof box->high);
}

void points_find(struct row_points *points, const struct bounding_box *box, struct item_list *rows)
{
    if (!points->tree)
        points->tree = box_tree_create((int)points->count, box_of_row, points);
    box_tree_find(points->tree, box, rows);

    /* The tree may keep its boxes in single precision, and so return rows that lie just outside. */
    int kept = 0;
    for (int i = 0; i < rows->count; i++) {
        const double *at = points->at[rows->items[i]];
        bool is_inside = true;
        for (int d = 0; d < 3; d++)
            is_inside &= at[d] >= box->low[d] && at[d] <= box->high[d];
        if (is_inside)
            rows->items[kept++] = rows->items[i];
    }
    rows->count = kept;
}

int points_find_repeat(const struct row_points *points, int *first)
{
    size_t repeat_count;
    int *firsts = duplicates_find((const double *)points->at, 3, points->count, &repeat_count);
    int repeat = -1;
    for (size_t row = 0; row < points->count && repeat < 0; row++) {
        if (firsts[row] != (int)row) {
            repeat = (int)row;
            *first = firsts[row];
        }
    }
    free(firsts);
    return repeat;
}

void points_conclude(const struct row_points *points, struct placement *placement)
{
    int last = placement->reading->mesh->dimension - 1;
    enum role role = points->roles[1];
    bool is_vertical = role == ROLE_Z || role == ROLE_DEPTH || role == ROLE_K || role == ROLE_LAYER;
    if (placement->reading->mesh->dimension == 2 && (is_vertical || points->layers))
        placement->axes[1] = 2;
    if (points->layers && placement->reading->layout.is_box && points->extent.high[last] > 0)
        placement_warn_from_top(placement->reading, "the first layer is on top");
}

const char *points_extent_text(const struct row_points *points, char text[EXTENT_TEXT_SIZE])
{
    static const char *const names[ROLE_COUNT] = {
        [ROLE_I] = "i",     [ROLE_J] = "j",         [ROLE_K] = "k",
        [ROLE_ROW] = "row", [ROLE_LAYER] = "layer", [ROLE_X] = "x",
        [ROLE_Y] = "y",     [ROLE_Z] = "z",         [ROLE_DEPTH] = "depth"};
    const struct mesh *mesh = points->placement->reading->mesh;
    int length = 0;
    *text = '\0';
    for (int d = 0; d < mesh->dimension; d++) {
        if (!points->columns[d])
            continue;
        double range[2];
        columns_range(&points->placement->columns, points->roles[d], range);
        length += snprintf(text + length, (size_t)(EXTENT_TEXT_SIZE - length),
                           "%s%s from %.8g to %.8g, where the mesh's %c is from %.8g to %.8g m",
                           length ? "; " : "", names[points->roles[d]], range[0], range[1],
                           "xyz"[mesh->axes[d]], points -> extent.low[d], points->extent.high[d]);
    }
    return text;
}
