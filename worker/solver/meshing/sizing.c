/* The features of a job, and the cell size that they ask for. */
#include "meshing/sizing.h"

#include "base/memory.h"

/* A well index needs cells of ten radii, and Gmsh's edges fall short of their size by up to this.
 */
static const double WELL_RADII = 10 / 0.6;

/* Gmsh loses cells that are smaller than this. */
static const double MIN_SIZE = 1e-7 * FRAME_SPAN;

/* The length that a feature gives is max(core, d^(2/3) D^(1/3)), with the distances to the nearer
 * and the farther of two segments. They are one and the same except for a stretched circle or
 * cylinder, where they are its foci. sqrt(d D) would give the squares of elliptic coordinates, in
 * which the flow is uniform; the tips need a little more, for their curvature. */
struct feature {
    struct matrix stretch; /* From the frame to the coordinates of `ends`. */
    double ends[2][2][3];
    double core;
    /* A ball around it, in the frame. Beyond that a stretch that varies may point elsewhere. */
    double origin[3], reach;
    double weight;     /* Multiplies the length. */
    double least_size; /* Of the cells at a well. */
    double most_turn;  /* Of the edges around a circle or cylinder, in radians; otherwise 0. */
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
    *feature = (struct feature){
        {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, .core = frame->zoom * core, .weight = 1};
    if (frame->alignment == ALIGN_BY_METRIC)
        feature->stretch = frame_stretch_at(frame, from);
    frame_from_world(frame, from, feature->origin);
    feature->reach = frame->zoom * point_distance(from, to);
    for (int end = 0; end < 2; end++) {
        double point[3];
        frame_from_world(frame, end ? to : from, point);
        matrix_multiply(3, &feature->stretch, point, feature->ends[0][end]);
        vector_copy(3, feature->ends[1][end], feature->ends[0][end]);
    }
    return feature;
}

static double stretched_length(const struct sizing *sizing, const double from[3],
                               const double to[3])
{
    struct matrix stretch = frame_stretch_at(sizing->frame, from);
    double mapped[3];
    matrix_multiply(3, &stretch, (double[]){to[0] - from[0], to[1] - from[1], to[2] - from[2]},
                    mapped);
    return norm(mapped);
}

static void add_round(struct sizing *sizing, const struct shape *round, bool drives)
{
    struct matrix stretch = frame_stretch_at(sizing->frame, round->center.at);
    double axes[2][3], top[3];
    stretched_axes(&stretch, round, axes);
    for (int d = 0; d < 3; d++)
        top[d] = round->center.at[d] + round->axis.at[d];
    struct feature *feature = add_segment(sizing, round->center.at, top, norm(axes[1]));
    double eccentricity = sqrt(max(0, 1 - pow(norm(axes[1]) / norm(axes[0]), 2)));
    for (int i = 0; i < 4; i++)
        vector_add(3, feature->ends[i / 2][i % 2],
                   (i / 2 ? 1 : -1) * eccentricity * sizing->frame->zoom, axes[0]);
    feature->weight = drives ? 1 : 2;
    feature->core *= pow((1 - eccentricity) / (1 + eccentricity), 1.0 / 6);
    /* However coarse the mesh, a hole keeps six edges, and a wider circle sixteen if that fits. */
    feature->most_turn = drives || sizing->frame->job->mesh.target_cells < 500 ? 1 : 0.4;
    feature->reach += sizing->frame->zoom * round->radius;
}

/* The velocity is singular where the rock turns around a corner. `inner_side` is 1 if the rock is
 * inside the polygon, -1 if outside, and 0 if on both sides. */
static void add_corners(struct sizing *sizing, const struct shape *polygon, int inner_side,
                        double sharpness)
{
    int count = polygon->point_count, winding = polygon_area(polygon) > 0 ? 1 : -1;
    for (int i = 0; i < count; i++) {
        const double *at = polygon->points[i].at, *next = polygon->points[(i + 1) % count].at,
                     *last = polygon->points[(i + count - 1) % count].at;
        const double in[3] = {at[0] - last[0], at[1] - last[1]};
        const double out[3] = {next[0] - at[0], next[1] - at[1]};
        double turn = atan2(in[0] * out[1] - in[1] * out[0], dot(2, in, out));
        double edge = min(stretched_length(sizing, at, last), stretched_length(sizing, at, next));
        if (turn != 0 && turn * winding * inner_side <= 0)
            add_segment(sizing, at, at, edge / (fabs(turn) + sharpness * turn * turn));
    }
}

/* By its edges. Their core is `share` of its least side, unless it is so slender that grading all
 * along it would take every cell. */
static void add_box(struct sizing *sizing, struct extent box, double share)
{
    int dim = sizing->frame->dim;
    double least = INFINITY, most = 0, from[3], to[3];
    for (int d = 0; d < dim; d++) {
        vector_copy(3, to, box.low);
        to[d] = box.high[d];
        double side = stretched_length(sizing, box.low, to);
        least = side > 0 ? min(least, side) : least;
        most = max(most, side);
    }
    for (int corner = 0; corner < 1 << dim; corner++)
        for (int along = 0; along < dim; along++) {
            for (int d = 0; d < 3; d++)
                from[d] = to[d] = corner >> d & 1 ? box.high[d] : box.low[d];
            to[along] = box.high[along];
            if (to[along] > from[along])
                add_segment(sizing, from, to, share * max(least, most / (dim == 2 ? 30 : 3)));
        }
}

static void add_shape(struct sizing *sizing, const struct shape *shape, int inner_side, bool drives)
{
    if (shape->kind == SHAPE_POLYGON)
        add_corners(sizing, shape, inner_side, drives ? 2 : 0);
    else if (shape->kind != SHAPE_BOX)
        add_round(sizing, shape, drives);
    else if (inner_side <= 0)
        add_box(sizing, shape_extent(shape), drives ? 0.5 : 4);
}

static void add_well(struct sizing *sizing, const struct well *well)
{
    const struct frame *frame = sizing->frame;
    for (int p = 0; p == 0 || p + 1 < well->point_count; p++) {
        const double *from = well->points[p].at, *to = well->points[p + (frame->dim == 3)].at;
        struct shape bore = {.kind = frame->dim == 2 ? SHAPE_CIRCLE : SHAPE_CYLINDER,
                             .axis = {3, {to[0] - from[0], to[1] - from[1], to[2] - from[2]}},
                             .radius = well->radius};
        if (frame->dim == 3 && norm(bore.axis.at) == 0)
            continue;
        struct matrix stretch = frame_stretch_at(frame, from);
        double axes[2][3], core = (frame->dim == 2 ? 0.05 : 0.2) * sizing->length / frame->zoom;
        stretched_axes(&stretch, &bore, axes);
        add_segment(sizing, from, to, core)->least_size = WELL_RADII * frame->zoom * norm(axes[0]);
    }
}

static bool holds_source(const struct job *job, const char *region)
{
    for (const struct source *s = job->sources; s < job->sources + job->source_count; s++)
        for (int n = 0; n < s->cells.count; n++)
            if (strcmp(s->cells.names[n], region) == 0)
                return true;
    return false;
}

struct sizing sizing_create(const struct frame *frame, const struct patches *patches)
{
    const struct job *job = frame->job;
    const struct job_mesh *shapes = &job->mesh;
    struct sizing sizing = {frame};
    sizing.measure = shape_measure(&shapes->outline) * pow(frame->zoom, frame->dim);
    sizing.length = pow(sizing.measure, 1.0 / frame->dim) / 2;
    add_shape(&sizing, &shapes->outline, 1, shapes->outline.kind == SHAPE_POLYGON);
    for (int h = 0; h < shapes->hole_count; h++)
        add_shape(&sizing, &shapes->holes[h], -1, true);
    for (int r = 0; r < shapes->region_count; r++)
        add_shape(&sizing, &shapes->regions[r], 0, holds_source(job, shapes->regions[r].name));
    for (int w = 0; w < job->well_count; w++)
        add_well(&sizing, &job->wells[w]);
    for (const struct patch *p = patches->items; p < patches->items + patches->count; p++)
        if (point_distance(p->extent.low, p->extent.high) > 0)
            add_box(&sizing, p->extent, 0.5);
        else
            add_segment(&sizing, p->extent.low, p->extent.low, 0.02 * sizing.length / frame->zoom);
    return sizing;
}

double sizing_slope(const struct sizing *sizing)
{
    return sizing->fineness * (sizing->seeds ? SEED_GRADING : 1);
}

static double feature_distance(const struct frame *frame, const struct feature *feature,
                               const double point[3])
{
    double at[3];
    matrix_multiply(3, &feature->stretch, point, at);
    double distance = segment_distance(feature->ends[0][0], feature->ends[0][1], at);
    if (feature->most_turn > 0) {
        double other = segment_distance(feature->ends[1][0], feature->ends[1][1], at);
        distance = cbrt(min(distance, other) * distance * other);
    }
    return frame->alignment == ALIGN_BY_METRIC && feature->least_size == 0
               ? max(distance, point_distance(point, feature->origin) - feature->reach)
               : distance;
}

double sizing_at(const struct sizing *sizing, const double point[3])
{
    double least = MIN_SIZE,
           size = sizing->fineness * (sizing->seeds
                                          ? seeds_size_at(sizing->seeds, sizing->seed_count, point)
                                          : sizing->length);
    for (size_t f = 0; f < sizing->feature_count; f++) {
        const struct feature *feature = &sizing->features[f];
        bool is_round = feature->most_turn > 0;
        double distance = feature_distance(sizing->frame, feature, point);
        double share = sizing->fineness * (sizing->seeds ? sizing->turn : feature->weight);
        if (is_round || !sizing->seeds)
            size = min(size, max(feature->core, distance) *
                                 (is_round ? min(share, feature->most_turn) : share));
        least = max(least, min(feature->least_size, 2 * feature->least_size - distance));
    }
    return max(size, least);
}
