/* From the permeability to the stretch that makes it isotropic. */
#include "meshing/frame.h"

#include <string.h>

/* Cells follow ratios of permeability up to about the reciprocal of this; Gmsh fails on more. */
static const double MIN_RATIO = 1e-5;

/* How far the strong direction may turn along a cell, as a multiple of the root of the ratio. By
 * frame_stretch_for's estimate, that adds 2 % to the cell's resistance. */
static const double MAX_TURN = 0.5;

/* Stretches that differ by less than this share count as one: Gmsh's cells vary far more. */
static const double ALIKE = 0.02;

/* With K = L L', the stretch is L^-1, scaled. Fails, leaving it alone, unless K is definite. */
static bool stretch_of(const struct tensor *tensor, int dim, const double world[3],
                       struct matrix *stretch)
{
    struct matrix permeability, factor = {0};
    tensor_at(tensor, dim, world, permeability.at);
    double trace = permeability.at[0][0] + permeability.at[1][1] + permeability.at[2][2];
    for (int d = 0; d < dim; d++)
        permeability.at[d][d] += MIN_RATIO * trace;
    if (!isfinite(trace) || !matrix_cholesky(dim, &permeability, &factor))
        return false;

    double determinant = 1;
    for (int d = 0; d < dim; d++)
        determinant *= factor.at[d][d];
    for (int d = 0; d < dim; d++)
        vector_scale(dim, factor.at[d], pow(determinant, -1.0 / dim), factor.at[d]);
    if (dim == 2)
        factor.at[2][2] = 1;
    matrix_invert(3, &factor, stretch);
    return true;
}

/* The tensor of the region at a point; beyond the outline, that of the nearest region. NULL for a
 * region that was given none. */
static const struct tensor *tensor_of(const struct frame *frame, const double world[3])
{
    const struct job_mesh *shapes = &frame->job->mesh;
    const struct permeability *permeability = &frame->job->permeability;
    if (!permeability->regions)
        return permeability->tensors;
    double margin = max(0, shape_distance(&shapes->outline, world)) + 1e-6 / frame->zoom;
    const char *name = shapes->outline.name;
    for (int r = 0; r < shapes->region_count; r++)
        if (shape_distance(&shapes->regions[r], world) <= margin)
            name = shapes->regions[r].name;
    for (int t = 0; t < permeability->count; t++)
        if (strcmp(permeability->regions[t], name) == 0)
            return &permeability->tensors[t];
    return NULL;
}

struct matrix frame_stretch_at(const struct frame *frame, const double world[3])
{
    struct matrix stretch = frame->stretch;
    const struct tensor *tensor =
        frame->alignment == ALIGN_BY_METRIC ? tensor_of(frame, world) : NULL;
    if (tensor)
        stretch_of(tensor, frame->dim, world, &stretch);
    return stretch;
}

/* Returns the angle of the strong direction, and writes the weak permeability over the strong. */
static double principal_angle(const struct tensor *tensor, const double world[3], double *ratio)
{
    struct matrix permeability, directions;
    double values[3];
    tensor_at(tensor, 2, world, permeability.at);
    matrix_eigen(2, &permeability, values, &directions);
    *ratio = values[0] / values[1];
    return atan2(directions.at[1][1], directions.at[1][0]);
}

/* RT0's velocity cannot bend within a cell. If the strong direction turns by t along one, the flow
 * crosses the weak direction, and meets about t^2 / (12 ratio) more resistance than it should.
 * Cells are shortened for that, but keep the root of their aspect, lest the pressure leave its
 * bounds. */
struct matrix frame_stretch_for(const struct frame *frame, const double world[3], double size)
{
    const struct tensor *tensor = tensor_of(frame, world);
    double ratio = 0;
    double angle = tensor ? principal_angle(tensor, world, &ratio) : 0;
    if (!(ratio > 0))
        return STRETCH_NONE;
    ratio = max(ratio, MIN_RATIO);
    /* The turn along a cell comes from a finite difference. */
    const double along[2] = {cos(angle), sin(angle)};
    double step = 1e-3 * size, ratio_ahead;
    const double ahead[3] = {world[0] + step * along[0], world[1] + step * along[1]};
    double turn =
        remainder(principal_angle(tensor, ahead, &ratio_ahead) - angle, M_PI) * size / step;
    double full_stretch = 1 / sqrt(sqrt(ratio));
    double longer = clamp(MAX_TURN * sqrt(ratio) / fabs(turn), sqrt(full_stretch), full_stretch);
    return (struct matrix){{{along[0] / longer, along[1] / longer},
                            {-along[1] * longer, along[0] * longer},
                            {0, 0, 1}}};
}

static bool are_alike(const struct matrix *a, const struct matrix *b)
{
    struct matrix inverse;
    matrix_invert(3, b, &inverse);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            const double column[3] = {inverse.at[0][j], inverse.at[1][j], inverse.at[2][j]};
            if (fabs(dot(3, a->at[i], column) - (i == j)) > ALIKE)
                return false;
        }
    return true;
}

/* Whether one stretch serves the whole model. Each tensor is tried once, and then formulas at the
 * points of a low-discrepancy sequence, which follows no grid: its steps are the powers of the
 * root of x^4 + x^3 = 1. */
static bool find_common_stretch(const struct frame *frame, struct matrix *common)
{
    enum { SAMPLES = 2000 };
    static const double steps[3] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    const struct permeability *permeability = &frame->job->permeability;
    struct extent extent = shape_extent(&frame->job->mesh.outline);
    bool found = false;
    for (int i = 0; i < permeability->count + SAMPLES; i++) {
        double world[3];
        for (int d = 0; d < 3; d++)
            world[d] =
                extent.low[d] + fmod(0.5 + i * steps[d], 1) * (extent.high[d] - extent.low[d]);
        const struct tensor *tensor =
            i < permeability->count ? &permeability->tensors[i] : tensor_of(frame, world);
        struct matrix here;
        if (!tensor || !stretch_of(tensor, frame->dim, world, &here))
            continue;
        if (found && !are_alike(common, &here))
            return false;
        if (!found)
            *common = here;
        found = true;
    }
    return true;
}

static void align(struct frame *frame, struct findings *findings)
{
    struct matrix common = STRETCH_NONE;
    if (frame->job->permeability.kind != PERMEABILITY_TENSORS) {
        findings_warn(findings, "not_aligned",
                      "The mesh is not aligned, since it cannot follow a permeability from a "
                      "file. Give the permeability by region or by formula, or set \"align\": "
                      "false.");
    } else if (find_common_stretch(frame, &common)) {
        if (are_alike(&common, &frame->stretch))
            return;
        frame->alignment = ALIGN_BY_MAP;
        frame->stretch = common;
        matrix_invert(3, &common, &frame->unstretch);
    } else if (frame->dim == 2) {
        frame->alignment = ALIGN_BY_METRIC;
    } else {
        findings_warn(findings, "not_aligned",
                      "The mesh is not aligned: in 3D it can only follow a permeability whose "
                      "directions and ratios are the same everywhere. Check the answer with "
                      "\"accuracy\": {\"estimate\": true}.");
    }
}

struct frame frame_choose(const struct job *job, struct findings *findings)
{
    struct frame frame = {.job = job,
                          .dim = shape_dimension(&job->mesh.outline),
                          .zoom = INFINITY,
                          .stretch = STRETCH_NONE,
                          .unstretch = STRETCH_NONE};
    struct extent extent = shape_extent(&job->mesh.outline);
    for (int d = 0; d < frame.dim; d++) {
        frame.center[d] = (extent.low[d] + extent.high[d]) / 2;
        frame.zoom = min(frame.zoom, FRAME_SPAN / (extent.high[d] - extent.low[d]));
    }
    if (job->mesh.align)
        align(&frame, findings);
    return frame;
}

void frame_from_world(const struct frame *frame, const double world[3], double point[3])
{
    double offset[3];
    for (int d = 0; d < 3; d++)
        offset[d] = frame->zoom * (world[d] - frame->center[d]);
    matrix_multiply(3, &frame->stretch, offset, point);
}

void frame_to_world(const struct frame *frame, const double point[3], double world[3])
{
    for (int d = 0; d < 3; d++)
        world[d] = frame->center[d] + dot(3, frame->unstretch.at[d], point) / frame->zoom;
}

void stretched_axes(const struct matrix *stretch, const struct shape *round, double axes[2][3])
{
    double radii[2][3], mapped[2][3], axis[3];
    shape_radii(round, radii);
    matrix_multiply(3, stretch, round->axis.at, axis);
    double square = dot(3, axis, axis);
    for (int r = 0; r < 2; r++) {
        matrix_multiply(3, stretch, radii[r], mapped[r]);
        double along = square > 0 ? dot(3, mapped[r], axis) / square : 0;
        for (int d = 0; d < 3; d++)
            mapped[r][d] -= along * axis[d];
    }
    /* These are conjugate radii of an ellipse. Turning their parameter makes them its axes. */
    const double *u = mapped[0], *v = mapped[1];
    double turn = atan2(2 * dot(3, u, v), dot(3, u, u) - dot(3, v, v)) / 2;
    for (int d = 0; d < 3; d++) {
        axes[0][d] = cos(turn) * u[d] + sin(turn) * v[d];
        axes[1][d] = cos(turn) * v[d] - sin(turn) * u[d];
    }
}
