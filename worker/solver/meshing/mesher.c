/* Finds the fineness that gives the wanted number of cells: from the integral of the sizes first,
 * and then from what Gmsh really makes. */
#include "meshing/mesher.h"

#include "base/memory.h"
#include "meshing/background.h"
#include "meshing/gmsh.h"
#include "meshing/metric.h"
#include "meshing/shape_groups.h"

enum { MAX_FORECASTS = 8, MAX_TRIES = 6 };

/* As logarithms of a ratio of counts. */
static const double FORECAST_TOLERANCE = 0.03, COUNT_TOLERANCE = 0.15;

struct mesher {
    const char *folder;
    struct frame frame;
    struct patches patches;
    struct sizing sizing;
    struct seed *seeds;
    double yield; /* The cells that Gmsh last made, over the forecast. */
};

struct mesher *mesher_create(const struct job *job, const char *folder, struct findings *findings)
{
    struct mesher *mesher = NEW(struct mesher, 1);
    mesher->folder = folder;
    mesher->frame = frame_choose(job, findings);
    patches_find(job, &mesher->patches);
    mesher->sizing = sizing_create(&mesher->frame, &mesher->patches);
    mesher->yield = 1;
    return mesher;
}

void mesher_destroy(struct mesher *mesher)
{
    if (!mesher)
        return;
    free(mesher->sizing.features);
    free(mesher->seeds);
    free(mesher);
}

/* Sets the fineness, and returns the forecast for it. */
static double aim(struct sizing *sizing, double cells)
{
    double dim = sizing->frame->dim, forecast = 0;
    /* Without features it would take this. No sampling can then be misled into a finer one. */
    double finest = sizing->seeds ? 0.5 : pow(sizing->measure / cells, 1 / dim) / sizing->length;
    sizing->fineness = sizing->seeds ? 1 : 2 * finest;
    for (int i = 1; i <= MAX_FORECASTS; i++) {
        forecast = max(1, background_cells(sizing));
        if (i == MAX_FORECASTS || fabs(log(forecast / cells)) < FORECAST_TOLERANCE)
            break;
        sizing->fineness = max(finest, sizing->fineness * pow(forecast / cells, 1 / dim));
    }
    return forecast;
}

/* The hole, if any, that holds every corner of the outline's extent. Holes in 3D are convex. */
static int refuse_engulfing(const struct job_mesh *shapes, struct error *err)
{
    struct extent extent = shape_extent(&shapes->outline);
    for (int h = 0; h < shapes->hole_count && shape_dimension(&shapes->outline) == 3; h++) {
        bool holds = true;
        for (int corner = 0; corner < 8; corner++) {
            double point[3];
            for (int d = 0; d < 3; d++)
                point[d] = corner >> d & 1 ? extent.high[d] : extent.low[d];
            holds &= shape_distance(&shapes->holes[h], point) <= 0;
        }
        if (holds)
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

/* How far a mesh is from what was asked for; any that fits is nearer than one that does not. */
static double miss(const struct mesh *mesh, int cells, int most)
{
    if (!mesh)
        return INFINITY;
    return fabs(log((double)mesh->cell_count / cells)) + (mesh->cell_count > most ? 100 : 0);
}

/* Gmsh fails now and then on sizes that are too coarse for the shapes, so finer ones are tried. */
static struct mesh *search(struct mesher *mesher, int cells, int most, struct error *err)
{
    struct sizing *sizing = &mesher->sizing;
    double goal = min(cells, 0.95 * most), forecast = aim(sizing, goal / mesher->yield);
    struct mesh *best = NULL;
    for (int try = 0, last = 0; try < MAX_TRIES && miss(best, cells, most) > COUNT_TOLERANCE;
         try++) {
        struct mesh *mesh = gmsh_mesh(sizing, &mesher->patches, cells, mesher->folder, err);
        if (!mesh && err->code != ERROR_INVALID) {
            mesh_destroy(best); /* Chance must not decide which mesh a job gets. */
            return NULL;
        }
        if (!mesh) {
            sizing->fineness *= 0.85;
            continue;
        }
        if (mesher->frame.alignment == ALIGN_BY_METRIC)
            metric_fit(sizing, mesh);
        int count = mesh->cell_count;
        bool is_better = miss(mesh, cells, most) < miss(best, cells, most);
        mesh_destroy(is_better ? best : mesh);
        best = is_better ? mesh : best;
        if (last == 0)
            mesher->yield = clamp(count / forecast, 0.5, 2);
        else if (count > 2 * goal && 30 * abs(count - last) < count)
            break; /* The shapes allow no fewer. */
        sizing->fineness *= pow(count / goal, 1.0 / mesher->frame.dim);
        last = count;
    }
    return best;
}

struct mesh *mesher_mesh(struct mesher *mesher, int cells, int most, struct error *err)
{
    if (refuse_engulfing(&mesher->frame.job->mesh, err) < 0)
        return NULL;
    struct mesh *mesh = search(mesher, cells, most, err);
    if (!mesh) {
        blame_shapes(&mesher->frame, err);
        return NULL;
    }
    for (size_t n = 0, dim = mesh->dimension; n < (size_t)mesh->node_count; n++) {
        double point[3] = {0}, world[3];
        vector_copy(dim, point, mesh->nodes + n * dim);
        frame_to_world(&mesher->frame, point, world);
        vector_copy(dim, mesh->nodes + n * dim, world);
    }
    if (shape_groups_apply(&mesher->frame.job->mesh, mesh, err) == 0 &&
        mesh_connect(mesh, err) == 0)
        return mesh;
    mesh_destroy(mesh);
    return NULL;
}

void mesher_adapt(struct mesher *mesher, const struct mesh *mesh, const double shares[],
                  double tolerance)
{
    mesher->seeds = memory_resize(mesher->seeds, mesh->cell_count, sizeof *mesher->seeds);
    for (int c = 0; c < mesh->cell_count; c++) {
        double centroid[3], area = simplex_get(mesh, c).volume / shares[c];
        simplex_centroid(mesh, c, centroid);
        frame_from_world(&mesher->frame, centroid, mesher->seeds[c].at);
        mesher->seeds[c].size = mesher->frame.zoom * sqrt(4 / sqrt(3) * area);
    }
    seeds_arrange(mesher->seeds, mesh->cell_count);
    mesher->sizing.seeds = mesher->seeds;
    mesher->sizing.seed_count = mesh->cell_count;
    /* A polygon whose edges turn by t lacks t^2 / 6 of its circle's area. */
    mesher->sizing.turn = min(sqrt(6 * tolerance), 0.5);
}
