/* Finds the fineness that gives the wanted number of cells: from the integral of the sizes first,
 * and then from what Gmsh really makes. */
#include "meshing/mesher.h"

#include "base/memory.h"
#include "meshing/background.h"
#include "meshing/gmsh.h"
#include "meshing/metric.h"
#include "meshing/shape_groups.h"

#include <limits.h>

enum { MAX_FORECASTS = 8, MAX_TRIES = 6 };

/* How near a count must come, as the logarithm of a ratio. A forecast is cheap; a mesh is not. */
static const double FORECAST_TOLERANCE = 0.03, COUNT_TOLERANCE = 0.15;

/* The search aims at this share of max_cells, so that a small miss still fits. */
static const double BUDGET_MARGIN = 0.95;

/* After Gmsh has failed, the sizes shrink by this factor. */
static const double RETRY_FINENESS = 0.85;

/* With a target, a circle's polygon may lack this share of the target, as a share of its radius. */
static const double CIRCLE_ERROR = 0.1;

struct mesher {
    const char *folder;
    struct frame frame;
    struct patches patches;
    struct sizing sizing;
    int cells, max_cells;
};

static void forecast_fineness(struct sizing *sizing, double cells)
{
    double dim = sizing->frame->dim;
    /* Without features it would take this. No sampling can then be misled into a finer one. */
    double finest = pow(sizing->measure / cells, 1 / dim) / sizing->length;
    sizing->fineness = 2 * finest;
    for (int i = 1; i < MAX_FORECASTS; i++) {
        double forecast = max(1, background_cells(sizing));
        if (fabs(log(forecast / cells)) < FORECAST_TOLERANCE)
            break;
        sizing->fineness = max(finest, sizing->fineness * pow(forecast / cells, 1 / dim));
    }
}

/* Holes in 3D are convex, so one that holds the corners of the outline's extent holds all of it. */
static int refuse_engulfing_hole(const struct job_mesh *shapes, struct error *err)
{
    struct extent extent = shape_extent(&shapes->outline);
    for (int h = 0; h < shapes->hole_count && shape_dimension(&shapes->outline) == 3; h++) {
        bool holds_all = true;
        for (int corner = 0; corner < 8; corner++) {
            double point[3];
            extent_corner(&extent, corner, point);
            holds_all &= shape_distance(&shapes->holes[h], point) <= 0;
        }
        if (holds_all)
            return error_set(
                err, ERROR_INVALID, "/mesh/holes",
                "The hole \"%.64s\" covers all of the outline \"%.64s\". Make it smaller.",
                shapes->holes[h].name, shapes->outline.name);
    }
    return 0;
}

static void blame_shapes(const struct frame *frame, struct error *err)
{
    if (err->code != ERROR_INVALID)
        return;
    struct error cause = *err;
    error_fill(err, ERROR_INVALID, "/mesh",
               "Gmsh could not mesh the outline \"%.64s\" (%.300s). Look for shapes that nearly "
               "touch or holes that leave no rock, or ask for more cells%s.",
               frame->job->mesh.outline.name, cause.message,
               frame->alignment == ALIGN_NONE ? "" : ", or set \"align\": false");
}

/* How far a mesh is from what was asked for. Any that fits is nearer than one that does not. */
static double miss(const struct mesher *mesher, const struct mesh *mesh)
{
    if (!mesh)
        return INFINITY;
    double penalty = mesh->cell_count > mesher->max_cells ? log(INT_MAX) : 0;
    return fabs(log((double)mesh->cell_count / mesher->cells)) + penalty;
}

/* Whether coarser sizes have hardly changed a count that is far too high. */
static bool shapes_allow_no_fewer(int count, int last_count, double goal)
{
    return count > 2 * goal && abs(count - last_count) < count / 30.0;
}

/* Gmsh fails now and then on sizes that are too coarse for the shapes, so finer ones are tried. */
static struct mesh *search(struct mesher *mesher, struct error *err)
{
    struct sizing *sizing = &mesher->sizing;
    double goal = min(mesher->cells, BUDGET_MARGIN * mesher->max_cells);
    forecast_fineness(sizing, goal);

    struct mesh *best = NULL;
    int last_count = 0;
    for (int try = 0; try < MAX_TRIES && miss(mesher, best) > COUNT_TOLERANCE; try++) {
        struct mesh *mesh = gmsh_mesh(sizing, &mesher->patches, mesher->cells, mesher->folder, err);
        if (!mesh && err->code != ERROR_INVALID) {
            mesh_destroy(best); /* Chance must not decide which mesh a job gets. */
            return NULL;
        }
        if (!mesh) {
            sizing->fineness *= RETRY_FINENESS;
            continue;
        }
        if (mesher->frame.alignment == ALIGN_BY_METRIC)
            metric_fit(sizing, mesh);

        int count = mesh->cell_count;
        if (miss(mesher, mesh) < miss(mesher, best)) {
            mesh_destroy(best);
            best = mesh;
        } else {
            mesh_destroy(mesh);
        }
        if (shapes_allow_no_fewer(count, last_count, goal))
            break;
        sizing->fineness *= pow(count / goal, 1.0 / mesher->frame.dim);
        last_count = count;
    }
    return best;
}

static void check_count(const struct mesher *mesher, int count, struct findings *findings)
{
    if (3.0 * abs(count - mesher->cells) <= mesher->cells)
        return;
    findings_warn(findings, "cell_count", "The mesh has %d cells, not about %d: %s.", count,
                  mesher->cells,
                  count > mesher->cells
                      ? "its shapes are too small or too slender for fewer"
                      : "cells at a well are kept ten radii wide; mesh a wide well as a hole");
}

static void move_to_world(const struct frame *frame, struct mesh *mesh)
{
    for (int n = 0; n < mesh->node_count; n++) {
        double point[3], world[3];
        mesh_node_point(mesh, n, point);
        frame_to_world(frame, point, world);
        vector_copy(frame->dim, mesh->nodes + (size_t)n * frame->dim, world);
    }
}

static struct mesh *make_mesh(struct mesher *mesher, struct findings *findings, struct error *err)
{
    const struct job *job = mesher->frame.job;
    if (refuse_engulfing_hole(&job->mesh, err) < 0)
        return NULL;
    struct mesh *mesh = search(mesher, err);
    if (!mesh) {
        blame_shapes(&mesher->frame, err);
        return NULL;
    }
    check_count(mesher, mesh->cell_count, findings);

    /* On average, a polygon whose edges turn by t lies t^2 / 12 of the radius within its circle. */
    if (job->accuracy.target > 0 && mesh->dimension == 2)
        metric_follow_circles(&mesher->sizing, sqrt(12 * CIRCLE_ERROR * job->accuracy.target),
                              mesher->max_cells, mesh);
    move_to_world(&mesher->frame, mesh);
    if (shape_groups_apply(&job->mesh, mesh, err) < 0) {
        mesh_destroy(mesh);
        return NULL;
    }
    return mesh;
}

struct mesh *mesher_mesh(const struct job *job, const char *folder, struct findings *findings)
{
    assert(job->mesh.kind == MESH_SHAPE);
    struct mesher *mesher = NEW(struct mesher, 1);
    mesher->folder = folder;
    mesher->max_cells = job->accuracy.target > 0 ? job->accuracy.max_cells : INT_MAX;
    mesher->cells = (int)min(job->mesh.target_cells, mesher->max_cells);
    mesher->frame = frame_choose(job, findings);
    patches_find(job, &mesher->patches);
    mesher->sizing = sizing_create(&mesher->frame, &mesher->patches);

    struct error err = {0};
    struct mesh *mesh = make_mesh(mesher, findings, &err);
    if (!mesh)
        findings_add(findings, &err);
    sizing_clear(&mesher->sizing);
    free(mesher);
    return mesh;
}
