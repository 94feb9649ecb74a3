/* A table's rows as points along the mesh's axes, and the user's cells as boxes to find them in. */
#pragma once

#include "mesh/box_tree.h"
#include "model/table/placement.h"

/* One of the user's cells, which may have been cut into several of the mesh's. */
struct site {
    int source;
    int cell; /* The first of the mesh's cells in it. */
    double centre[3];
    struct bounding_box box;
};

/* How a column becomes a coordinate: scale * value + offset. */
struct axis_map {
    double scale, offset;
};

struct row_points {
    const struct placement *placement;
    size_t count;
    /* The column for each of the mesh's axes, or NULL. Along an axis with none, all points and
     * sites are at 0. */
    const double *columns[3];
    enum role roles[3];
    int *layers; /* Or NULL. Then the last axis has no column, and its coordinate is the layer. */

    struct site *sites;
    int site_count;
    struct bounding_box centres; /* The extent of the sites' centres. */
    struct bounding_box extent;  /* That of the sites. */

    double (*at)[3];       /* [count], once they are mapped. */
    struct box_tree *tree; /* Over `at`, once it is needed. */
};

/* Returns false, with nothing to clear, if no column has any of the roles. */
bool points_from_coordinates(struct row_points *points, const struct placement *placement);
bool points_from_indices(struct row_points *points, const struct placement *placement);
void points_clear(struct row_points *points);

/* Whether every axis of the mesh has a coordinate. */
bool points_are_complete(const struct row_points *points);

enum { MAX_FRAMES = 9 };

/* The ways in which the columns may be meant, the most likely first: in their own unit or else the
 * mesh's or metres, with depths below zero or below the mesh's top. With `is_guessing`, feet and a
 * reversed vertical are added. Returns how many there are. */
int points_frames(const struct row_points *points, bool is_guessing,
                  struct axis_map frames[MAX_FRAMES][3]);

/* Warns if one of those frames takes a vertical column in other than its usual sense. */
void points_warn_of_sense(const struct row_points *points, const struct axis_map frame[3]);

/* The map that takes the points' extent onto that of the sites' centres. */
void points_fitted_frame(const struct row_points *points, struct axis_map frame[3]);

void points_map(struct row_points *points, const struct axis_map frame[3]);

/* Fills the list with the rows whose points lie in the box. */
void points_find(struct row_points *points, const struct bounding_box *box, struct item_list *rows);

/* The first row whose point is that of an earlier one, which is put in *first; or -1. */
int points_find_repeat(const struct row_points *points, int *first);

/* Once the points have placed the rows: tells the placement if the mesh's second axis stands for
 * the table's vertical, and warns if layers were counted from the top. */
void points_conclude(const struct row_points *points, struct placement *placement);

enum { EXTENT_TEXT_SIZE = 400 };

/* Writes the columns' ranges and the mesh's extent, for a message, and returns text. */
const char *points_extent_text(const struct row_points *points, char text[EXTENT_TEXT_SIZE]);
