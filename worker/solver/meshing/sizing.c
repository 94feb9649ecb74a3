/* The features of a job, and the cell size that they ask for. Unless a constant's comment derives
 * it, it is a choice of how to share out the cells, and affects only their efficiency. */
#include "meshing/sizing.h"

#include "base/memory.h"

/* A well index needs cells of ten radii, and Gmsh's edges can be as short as 0.6 of their size. */
static const double WELL_RADII = 10 / 0.6;

/* Within this share of the outline's length of a well, its index does most of the work. In 3D the
 * sizes stop falling there, since cells of ten radii all along a well would take the whole count.
 */
static const double WELL_CORE_2D = 0.05, WELL_CORE_3D = 0.2;

/* In 2D they go on falling, down to WELL_RADII, so that a drawdown near the well is resolved. They
 * fall this many times as steeply, which is the most that background.c is sure to notice. */
static const double WELL_STEEPNESS = 2;

/* The core of the end of a boundary's `where`, as a share of the outline's length. */
static const double END_CORE = 0.02;

/* The cores of a box's edges, as shares of its least side: if it drives the flow, and if not. */
static const double DRIVING_BOX_CORE = 0.5, PASSIVE_BOX_CORE = 4;

/* However coarse the mesh, a hole keeps six edges. A wider circle keeps sixteen, if the count of
 * cells allows. These are the turns of their edges, in radians. */
static const double HOLE_TURN = 1, CIRCLE_TURN = 0.4;
enum { MIN_CELLS_FOR_CIRCLES = 500 };

/* Gmsh loses cells that are smaller than this. */
static const double MIN_SIZE = 1e-7 * FRAME_SPAN;

/* The length that a feature gives is max(core, d^(2/3) D^(1/3)), with the distances to the nearer
 * and the farther of two segments. They are one and the same except for a stretched circle or
 * cylinder, where they are its foci. sqrt(d D) would give the squares of elliptic coordinates, in
 * which the flow is uniform; the tips need a little more, for their curvature. */
struct feature {
    struct matrix stretch; /* From the frame to the coordinates of `ends`. */
    double ends[2][2][3];  /* By segment, then by end. */
    double core;
    /* A ball around it, in the frame. Beyond that a stretch that varies may point elsewhere. */
    double origin[3], reach;
    double weight;    /* Multiplies the length. */
    double well_size; /* Of the cells at a well; otherwise 0. */
    double max_turn;  /* Of the edges around a circle or cylinder, in radians; otherwise 0. */
};

static double norm(const double vector[3])
{
    return sqrt(dot(3, vector, vector));
}

/* Between two world points. The core is in metres. */
static struct feature *add_segment(struct sizing *sizing, const double from[3], const double to[3],
                                   double core)
{
    const struct frame *frame = sizing->frame;
    sizing->features = memory_reserve(sizing->features, &sizing->feature_capacity,
                                      sizing->feature_count + 1, sizeof *sizing->features);
    struct feature *feature = &sizing->features[sizing->feature_count++];
    *feature = (struct feature){.stretch = STRETCH_NONE,
                                .core = frame->zoom * core,
                                .reach = frame->zoom * point_distance(from, to),
                                .weight = 1};
    if (frame->alignment == ALIGN_BY_METRIC)
        feature->stretch = frame_stretch_at(frame, from);
    frame_from_world(frame, from, feature->origin);

    for (int end = 0; end < 2; end++) {
        double point[3];
        frame_from_world(frame, end == 0 ? from : to, point);
        matrix_multiply(3, &feature->stretch, point, feature->ends[0][end]);
        vector_copy(3, feature->ends[1][end], feature->ends[0][end]);
    }
    return feature;
}

static double stretched_length(const struct sizing *sizing, const double from[3],
                               const double to[3])
{
    struct matrix stretch = frame_stretch_at(sizing->frame, from);
    const double along[3] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
    double mapped[3];
    matrix_multiply(3, &stretch, along, mapped);
    return norm(mapped);
}

/* `drives` says whether fluid enters or leaves at the shape, which calls for finer cells. */
static void add_round(struct sizing *sizing, const struct shape *round, bool drives)
{
    const struct frame *frame = sizing->frame;
    struct matrix stretch = frame_stretch_at(frame, round->center.at);
    double axes[2][3], top[3];
    stretched_axes(&stretch, round, axes);
    for (int d = 0; d < 3; d++)
        top[d] = round->center.at[d] + round->axis.at[d];
    struct feature *feature = add_segment(sizing, round->center.at, top, norm(axes[1]));

    double eccentricity = sqrt(max(0, 1 - pow(norm(axes[1]) / norm(axes[0]), 2)));
    for (int end = 0; end < 2; end++) {
        vector_add(3, feature->ends[0][end], -eccentricity * frame->zoom, axes[0]);
        vector_add(3, feature->ends[1][end], eccentricity * frame->zoom, axes[0]);
    }
    /* This makes the core the feature's length at the ellipse's tips. */
    feature->core *= pow((1 - eccentricity) / (1 + eccentricity), 1.0 / 6);

    bool stays_coarse = drives || frame->job->mesh.target_cells < MIN_CELLS_FOR_CIRCLES;
    feature->max_turn = stays_coarse ? HOLE_TURN : CIRCLE_TURN;
    feature->weight = drives ? 1 : 2;
    feature->reach += frame->zoom * round->radius;
}

/* Which side of a shape's rim the model is on. */
enum model_side { MODEL_OUTSIDE = -1, MODEL_ON_BOTH_SIDES = 0, MODEL_INSIDE = 1 };

/* The velocity is singular at a re-entrant corner, the more so the sharper it is. */
static void add_corners(struct sizing *sizing, const struct shape *polygon, enum model_side side,
                        bool drives)
{
    int count = polygon->point_count;
    int winding = polygon_area(polygon) > 0 ? 1 : -1;
    for (int i = 0; i < count; i++) {
        const double *last = polygon->points[(i + count - 1) % count].at;
        const double *at = polygon->points[i].at;
        const double *next = polygon->points[(i + 1) % count].at;
        const double in[2] = {at[0] - last[0], at[1] - last[1]};
        const double out[2] = {next[0] - at[0], next[1] - at[1]};
        double turn = atan2(in[0] * out[1] - in[1] * out[0], dot(2, in, out));
        if (turn == 0 || turn * winding * side > 0)
            continue;

        double edge = min(stretched_length(sizing, at, last), stretched_length(sizing, at, next));
        double sharpness = fabs(turn) + (drives ? 2 * turn * turn : 0);
        add_segment(sizing, at, at, edge / sharpness);
    }
}

/* A box's features are its edges. Their core is `share` of its least side, unless the box is so
 * slender that grading all along it would take every cell. */
static void add_box(struct sizing *sizing, struct extent box, double share)
{
    int dim = sizing->frame->dim;
    double least = INFINITY, most = 0;
    for (int d = 0; d < dim; d++) {
        double corner[3];
        extent_corner(&box, 1 << d, corner);
        double side = stretched_length(sizing, box.low, corner);
        if (side > 0)
            least = min(least, side);
        most = max(most, side);
    }
    double max_slenderness = dim == 2 ? 30 : 3;
    double core = share * max(least, most / max_slenderness);

    for (int corner = 0; corner < 1 << dim; corner++)
        for (int along = 0; along < dim; along++) {
            double from[3], to[3];
            extent_corner(&box, corner, from);
            extent_corner(&box, corner | 1 << along, to);
            if (to[along] > from[along])
                add_segment(sizing, from, to, core);
        }
}

static void add_shape(struct sizing *sizing, const struct shape *shape, enum model_side side,
                      bool drives)
{
    if (shape->kind == SHAPE_POLYGON)
        add_corners(sizing, shape, side, drives);
    else if (shape->kind != SHAPE_BOX)
        add_round(sizing, shape, drives);
    else if (side != MODEL_INSIDE)
        add_box(sizing, shape_extent(shape), drives ? DRIVING_BOX_CORE : PASSIVE_BOX_CORE);
}

/* A stretch of a well; in 2D, its point twice. */
static void add_bore(struct sizing *sizing, double radius, const double from[3], const double to[3])
{
    const struct frame *frame = sizing->frame;
    struct shape bore = {.kind = frame->dim == 2 ? SHAPE_CIRCLE : SHAPE_CYLINDER,
                         .axis = {3, {to[0] - from[0], to[1] - from[1], to[2] - from[2]}},
                         .radius = radius};
    struct matrix stretch = frame_stretch_at(frame, from);
    double axes[2][3];
    stretched_axes(&stretch, &bore, axes);

    double core = (frame->dim == 2 ? WELL_CORE_2D : WELL_CORE_3D) * sizing->length / frame->zoom;
    struct feature *feature = add_segment(sizing, from, to, core);
    feature->well_size = WELL_RADII * frame->zoom * norm(axes[0]);
}

static void add_well(struct sizing *sizing, const struct well *well)
{
    const struct vector *points = well->points;
    if (sizing->frame->dim == 2 && well->point_count > 0)
        add_bore(sizing, well->radius, points[0].at, points[0].at);
    for (int p = 1; p < well->point_count && sizing->frame->dim == 3; p++)
        if (point_distance(points[p - 1].at, points[p].at) > 0)
            add_bore(sizing, well->radius, points[p - 1].at, points[p].at);
}

static void add_patch(struct sizing *sizing, const struct extent *patch)
{
    if (point_distance(patch->low, patch->high) > 0)
        add_box(sizing, *patch, DRIVING_BOX_CORE);
    else
        add_segment(sizing, patch->low, patch->low,
                    END_CORE * sizing->length / sizing->frame->zoom);
}

static bool holds_source(const struct job *job, const char *region)
{
    for (int s = 0; s < job->source_count; s++) {
        const struct selection *cells = &job->sources[s].cells;
        for (int n = 0; n < cells->count; n++)
            if (strcmp(cells->names[n], region) == 0)
                return true;
    }
    return false;
}

struct sizing sizing_create(const struct frame *frame, const struct patches *patches)
{
    const struct job *job = frame->job;
    const struct job_mesh *shapes = &job->mesh;
    struct sizing sizing = {.frame = frame};
    sizing.measure = shape_measure(&shapes->outline) * pow(frame->zoom, frame->dim);
    sizing.length = pow(sizing.measure, 1.0 / frame->dim) / 2;

    add_shape(&sizing, &shapes->outline, MODEL_INSIDE, shapes->outline.kind == SHAPE_POLYGON);
    for (int h = 0; h < shapes->hole_count; h++)
        add_shape(&sizing, &shapes->holes[h], MODEL_OUTSIDE, true);
    for (int r = 0; r < shapes->region_count; r++)
        add_shape(&sizing, &shapes->regions[r], MODEL_ON_BOTH_SIDES,
                  holds_source(job, shapes->regions[r].name));
    for (int w = 0; w < job->well_count; w++)
        add_well(&sizing, &job->wells[w]);
    for (int p = 0; p < patches->count; p++)
        add_patch(&sizing, &patches->items[p].extent);
    return sizing;
}

void sizing_clear(struct sizing *sizing)
{
    free(sizing->features);
    *sizing = (struct sizing){0};
}

static double feature_distance(const struct frame *frame, const struct feature *feature,
                               const double point[3])
{
    double at[3];
    matrix_multiply(3, &feature->stretch, point, at);
    double distance = segment_distance(feature->ends[0][0], feature->ends[0][1], at);
    if (feature->max_turn > 0) {
        double other = segment_distance(feature->ends[1][0], feature->ends[1][1], at);
        distance = cbrt(min(distance, other) * distance * other);
    }
    if (frame->alignment == ALIGN_BY_METRIC && feature->well_size == 0)
        return max(distance, point_distance(point, feature->origin) - feature->reach);
    return distance;
}

static double feature_size(const struct sizing *sizing, const struct feature *feature,
                           double distance)
{
    double slope = sizing->fineness * feature->weight;
    if (feature->max_turn > 0)
        slope = min(slope, feature->max_turn);
    double size = slope * max(feature->core, distance);
    if (feature->well_size > 0 && sizing->frame->dim == 2)
        size = min(size, max(feature->well_size, WELL_STEEPNESS * slope * distance));
    return size;
}

/* The floor at a well holds out to one cell from it, and fades out over the next. */
double sizing_at(const struct sizing *sizing, const double point[3])
{
    double size = sizing->fineness * sizing->length;
    double least = MIN_SIZE;
    for (size_t f = 0; f < sizing->feature_count; f++) {
        const struct feature *feature = &sizing->features[f];
        double distance = feature_distance(sizing->frame, feature, point);
        size = min(size, feature_size(sizing, feature, distance));
        least = max(least, min(feature->well_size, 2 * feature->well_size - distance));
    }
    return max(size, least);
}
