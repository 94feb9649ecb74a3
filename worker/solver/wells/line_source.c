/* Point sources in 2D and segments in 3D, with images. */
#include "wells/line_source.h"

#include "base/memory.h"

/* Scales a tensor to determinant 1. */
static struct matrix shape_of(int dim, struct matrix permeability)
{
    struct matrix inverse;
    double size = pow(matrix_invert(dim, &permeability, &inverse), 1.0 / dim);
    for (int a = 0; a < dim; a++)
        vector_scale(dim, permeability.at[a], 1 / size, permeability.at[a]);
    return permeability;
}

static void choose_map(struct line_source *source, const struct screen *path)
{
    int dim = source->dim;
    struct matrix sum = {0}, factor = {0};
    for (int p = 0; p < path->piece_count; p++) {
        struct matrix shape = shape_of(dim, path->pieces[p].permeability);
        for (int a = 0; a < dim; a++)
            vector_add(dim, sum.at[a], path->pieces[p].path.length, shape.at[a]);
    }
    source->permeability = shape_of(dim, sum);
    matrix_cholesky(dim, &source->permeability, &factor);
    matrix_invert(dim, &factor, &source->map);
}

void line_source_map(const struct line_source *source, const double point[], double mapped[3])
{
    double offset[3] = {0};
    for (int d = 0; d < source->dim; d++)
        offset[d] = point[d] - source->origin[d];
    mapped[2] = 0;
    matrix_multiply(source->dim, &source->map, offset, mapped);
}

static double span_of(const struct well_segment *ends, double along[3])
{
    for (int d = 0; d < 3; d++)
        along[d] = ends->to[d] - ends->from[d];
    double length = sqrt(dot(3, along, along));
    vector_scale(3, along, length > 0 ? 1 / length : 0, along);
    return length;
}

/* Seen along the mapped well, its rim is an ellipse. That acts as a circle with the mean of its
 * half-axes, (a + b) / 2, which follows from a^2 + b^2 and a b. */
static struct line map_stretch(const struct line_source *source, const struct well_segment *stretch,
                               double radius)
{
    int dim = source->dim;
    struct line line = {.strength = 1};
    line_source_map(source, stretch->from, line.ends.from);
    line_source_map(source, stretch->to, line.ends.to);
    double along[3], unused[3], mapped_length = span_of(&line.ends, along), squares = 0;
    if (dim == 3)
        line.strength = span_of(stretch, unused) / mapped_length;
    for (int d = 0; d < dim; d++) {
        double column[3] = {source->map.at[0][d], source->map.at[1][d],
                            dim == 3 ? source->map.at[2][d] : 0};
        squares += dot(3, column, column) - pow(dot(3, column, along), 2);
    }
    line.radius = radius * sqrt(squares + 2 * line.strength) / 2;
    return line;
}

struct line_source line_source_create(int dim, const struct screen *path)
{
    struct line_source source = {dim, .own_count = path->segment_count,
                                 .count = path->segment_count,
                                 .lines = NEW(struct line, path->segment_count)};
    vector_copy(3, source.origin, path->segments[0].from);
    choose_map(&source, path);
    for (int s = 0; s < source.count; s++)
        source.lines[s] = map_stretch(&source, &path->segments[s], path->radius);
    return source;
}

void line_source_mirror(struct line_source *source, const double point[], const double normal[],
                        double sign)
{
    source->lines = memory_resize(source->lines, 2 * (size_t)source->count, sizeof *source->lines);
    for (int s = 0; s < source->count; s++) {
        struct line *image = &source->lines[source->count + s];
        *image = source->lines[s];
        image->strength *= sign;
        double *ends[] = {image->ends.from, image->ends.to};
        for (int e = 0; e < 2; e++)
            vector_add(3, ends[e], 2 * (dot(3, point, normal) - dot(3, ends[e], normal)), normal);
    }
    source->count *= 2;
}

/* A point's place along a line from its start, and its distance from the axis. */
struct bearing {
    double length, along, across;
};

static struct bearing take_bearing(const struct line *line, const double point[])
{
    double axis[3], offset[3];
    struct bearing bearing = {span_of(&line->ends, axis)};
    for (int d = 0; d < 3; d++)
        offset[d] = point[d] - line->ends.from[d];
    bearing.along = dot(3, offset, axis);
    vector_add(3, offset, -bearing.along, axis);
    bearing.across = sqrt(dot(3, offset, offset));
    return bearing;
}

double line_source_potential(const struct line_source *source, const double point[])
{
    double sum = 0;
    for (const struct line *line = source->lines; line < source->lines + source->count; line++) {
        struct bearing at = take_bearing(line, point);
        double r = max(at.across, line->radius);
        sum += line->strength * (source->dim == 2
                                     ? -2 * log(r)
                                     : asinh(at.along / r) + asinh((at.length - at.along) / r));
    }
    return sum / (4 * M_PI);
}

double line_source_distance(const struct line_source *source, const double point[])
{
    double least = INFINITY;
    for (int s = 0; s < source->own_count; s++) {
        struct bearing at = take_bearing(&source->lines[s], point);
        least = min(least, hypot(at.across, at.along - clamp(at.along, 0, at.length)));
    }
    return least;
}
