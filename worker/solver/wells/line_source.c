/* Point sources in 2D and segments in 3D, with their images. */
#include "wells/line_source.h"

#include "base/memory.h"
#include "mesh/vec3.h"

/* A slab's images are summed one by one for this many periods each way. An integral stands for the
 * rest, and errs by the inverse square of that number. */
enum { SLAB_PERIODS = 4 };

/* Ends that are closer than this fraction of the radius are the same. */
static const double SAME_END = 1e-3;

struct isotropy isotropy_create(int dim, const struct matrix *permeability, const double origin[3])
{
    struct isotropy isotropy = {.dim = dim};
    vec3_copy(isotropy.origin, origin);

    struct matrix inverse, factor = {0};
    double mean = pow(matrix_invert(dim, permeability, &inverse), 1.0 / dim);
    for (int a = 0; a < dim; a++)
        for (int b = 0; b < dim; b++)
            isotropy.permeability.at[a][b] = permeability->at[a][b] / mean;

    matrix_cholesky(dim, &isotropy.permeability, &factor);
    matrix_invert(dim, &factor, &isotropy.map);
    return isotropy;
}

void isotropy_map(const struct isotropy *isotropy, const double point[3], double mapped[3])
{
    assert(isotropy->dim == 2 || isotropy->dim == 3);
    double offset[3];
    vec3_subtract(offset, point, isotropy->origin);
    mapped[2] = 0;
    matrix_multiply(isotropy->dim, &isotropy->map, offset, mapped);
}

void isotropy_map_normal(const struct isotropy *isotropy, const double normal[3], double mapped[3])
{
    assert(isotropy->dim == 2 || isotropy->dim == 3);
    double conormal[3] = {0};
    vec3_zero(mapped);
    matrix_multiply(isotropy->dim, &isotropy->permeability, normal, conormal);
    matrix_multiply(isotropy->dim, &isotropy->map, conormal, mapped);
    vec3_scale(mapped, 1 / vec3_norm(mapped));
}

/* Returns the length, and writes the unit direction: zeros for a point. */
static double measure(const struct well_segment *ends, double direction[3])
{
    vec3_subtract(direction, ends->to, ends->from);
    double length = vec3_norm(direction);
    vec3_scale(direction, length > 0 ? 1 / length : 0);
    return length;
}

/* Seen along the mapped well, its rim is an ellipse. That acts as a circle with the mean of its
 * half-axes, (a + b) / 2, which follows from a^2 + b^2 and a b. */
struct line line_create(const struct isotropy *isotropy, const struct well_segment *segment,
                        double strength, double radius)
{
    int dim = isotropy->dim;
    struct line line;
    isotropy_map(isotropy, segment->from, line.ends.from);
    isotropy_map(isotropy, segment->to, line.ends.to);

    double direction[3];
    double mapped_length = measure(&line.ends, direction);
    double product = dim == 3 ? vec3_distance(segment->from, segment->to) / mapped_length : 1;
    double squares = 0;
    for (int d = 0; d < dim; d++) {
        double column[3] = {0};
        for (int e = 0; e < dim; e++)
            column[e] = isotropy->map.at[e][d];
        vec3_add(column, -vec3_dot(column, direction), direction);
        squares += vec3_dot(column, column);
    }
    line.strength = strength * product;
    line.radius = radius * sqrt(squares + 2 * product) / 2;
    return line;
}

double line_nearest(const struct line *line, const double point[3], double nearest[3])
{
    double direction[3], offset[3];
    double length = measure(&line->ends, direction);
    vec3_subtract(offset, point, line->ends.from);
    vec3_copy(nearest, line->ends.from);
    vec3_add(nearest, clamp(vec3_dot(offset, direction), 0, length), direction);
    return vec3_distance(point, nearest);
}

double lines_nearest(const struct lines *lines, const double point[3], double nearest[3])
{
    double least = INFINITY;
    vec3_copy(nearest, point);
    for (int i = 0; i < lines->count; i++) {
        double candidate[3];
        double distance = line_nearest(&lines->items[i], point, candidate);
        if (distance < least) {
            least = distance;
            vec3_copy(nearest, candidate);
        }
    }
    return least;
}

static bool coincide(const struct line *a, const struct line *b)
{
    double slack = SAME_END * a->radius;
    return vec3_distance(a->ends.from, b->ends.from) < slack &&
           vec3_distance(a->ends.to, b->ends.to) < slack && fabs(a->radius - b->radius) < slack;
}

static bool continues(const struct line *first, const struct line *second)
{
    struct line joined = *first;
    vec3_copy(joined.ends.to, second->ends.to);
    double slack = SAME_END * first->radius, nearest[3];
    return vec3_distance(first->ends.to, second->ends.from) < slack &&
           line_nearest(&joined, first->ends.to, nearest) < slack &&
           fabs(first->radius - second->radius) < slack &&
           fabs(first->strength - second->strength) < SAME_END * fabs(first->strength);
}

static void append(struct lines *lines, struct line line)
{
    lines->items = memory_reserve(lines->items, &lines->capacity, lines->count + 1, sizeof line);
    lines->items[lines->count++] = line;
}

void lines_add(struct lines *lines, struct line line)
{
    if (lines->count > 0 && coincide(&lines->items[lines->count - 1], &line))
        line.strength += lines->items[--lines->count].strength;
    if (lines->count > 0 && continues(&lines->items[lines->count - 1], &line))
        vec3_copy(line.ends.from, lines->items[--lines->count].ends.from);
    append(lines, line);
}

static void reflect_point(const struct mirror *mirror, double point[3])
{
    vec3_add(point, -2 * mirror_height(mirror, point), mirror->normal);
}

/* Each wall reflects the images in the walls before it too. */
void lines_reflect(struct lines *lines, const struct mirrors *mirrors)
{
    for (int w = 0; w < mirrors->wall_count; w++) {
        const struct mirror *wall = &mirrors->walls[w];
        int count = lines->count;
        for (int i = 0; i < count; i++) {
            struct line image = lines->items[i];
            reflect_point(wall, image.ends.from);
            reflect_point(wall, image.ends.to);
            image.strength *= wall->sign;
            append(lines, image);
        }
    }
}

/* The integral of 1 / distance along a line. */
static double line_integral(const struct line *line, const double point[3])
{
    double direction[3], offset[3];
    double length = measure(&line->ends, direction);
    vec3_subtract(offset, point, line->ends.from);
    double along = vec3_dot(offset, direction);
    vec3_add(offset, -along, direction);
    double across = max(vec3_norm(offset), line->radius);
    return asinh(along / across) + asinh((length - along) / across);
}

/* The same for the copies of a line that are shifted along `normal` by more than SLAB_PERIODS
 * periods, either way. Each part of the line is smeared into two half-infinite lines, whose
 * potential is -ln(s + sqrt(s^2 + r^2)) and a constant, at s from the end and r from the axis. */
static double far_copies_integral(const struct line *line, const double normal[3], double period,
                                  const double point[3])
{
    double start = (SLAB_PERIODS + 0.5) * period, direction[3], nearest[3];
    double length = measure(&line->ends, direction);
    int parts = 1 + (int)min(8 * length / max(start, line_nearest(line, point, nearest)), 4000);

    double sum = 0;
    for (int part = 0; part < parts; part++) {
        double offset[3];
        vec3_subtract(offset, point, line->ends.from);
        vec3_add(offset, -(part + 0.5) * length / parts, direction);
        double height = vec3_dot(offset, normal);
        vec3_add(offset, -height, normal);
        double r = vec3_norm(offset);
        sum -= log((start - height + hypot(start - height, r)) *
                   (start + height + hypot(start + height, r)) / (4 * start * start));
    }
    return sum * length / (parts * period);
}

/* The same for all the copies, each `sign` times the last. An alternating series is summed by
 * halving its last terms. */
static double periodic_integral(const struct line *line, const double normal[3], double period,
                                double sign, const double point[3])
{
    double sum = line_integral(line, point), weight = 1;
    for (int n = 1; n <= SLAB_PERIODS; n++) {
        weight *= sign < 0 && n == SLAB_PERIODS ? sign / 2 : sign;
        for (int way = -1; way <= 1; way += 2) {
            double shifted[3];
            vec3_copy(shifted, point);
            vec3_add(shifted, way * n * period, normal);
            sum += weight * line_integral(line, shifted);
        }
    }
    return sign > 0 ? sum + far_copies_integral(line, normal, period, point) : sum;
}

/* A slab's images are the copies of a line and of its reflection in one plane, at a period of twice
 * the thickness. The point is reflected in place of the line. */
static double slab_integral(const struct line *line, const struct mirror slab[2],
                            const double point[3])
{
    double period = 2 * (slab[0].offset + slab[1].offset);
    double sign = slab[0].sign * slab[1].sign;

    /* A bed that is not plane leaves the slab, where the potential repeats itself. */
    double folded[3], reflected[3];
    double turns = round(mirror_height(&slab[0], point) / period);
    vec3_copy(folded, point);
    vec3_add(folded, -turns * period, slab[0].normal);
    vec3_copy(reflected, folded);
    reflect_point(&slab[0], reflected);

    return pow(sign, turns) *
           (periodic_integral(line, slab[0].normal, period, sign, folded) +
            slab[0].sign * periodic_integral(line, slab[0].normal, period, sign, reflected));
}

double lines_potential(int dim, const struct lines *lines, const struct mirrors *mirrors,
                       const double point[3])
{
    double sum = 0;
    for (int i = 0; i < lines->count; i++) {
        const struct line *line = &lines->items[i];
        if (dim == 2)
            sum -=
                line->strength * 2 * log(max(vec3_distance(point, line->ends.from), line->radius));
        else if (mirrors->has_slab)
            sum += line->strength * slab_integral(line, mirrors->slab, point);
        else
            sum += line->strength * line_integral(line, point);
    }
    return sum / (4 * M_PI);
}
