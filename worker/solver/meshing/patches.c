/* Samples each formula on a lattice, joins the hits into patches, and bisects for their sides. */
#include "meshing/patches.h"

#include "base/memory.h"
#include "physics/simplex.h"

#include <string.h>

enum { PLANE_SAMPLES = 512, SOLID_SAMPLES = 100, RIM_SAMPLES = 8192, BISECTIONS = 50 };

/* A source's value counts where it has this share of its peak. */
static const double STRONG = 0.2;

/* A patch must hold this near to its corners to count as a box, as a share of its sides. */
static const double CORNER_INSET = 0.001;

/* A change within this share of a polygon's edge from a corner is taken to mean the corner, as in
 * "x < 0.001". */
static const double CORNER_MARGIN = 0.005;

struct search {
    const struct shape *outline;
    struct formula *where;
    const struct field *value; /* NULL unless it varies. */
    double threshold;
    struct extent extent; /* May be flat. */
    int counts[3];
};

static double strength(const struct search *search, const double world[3])
{
    if (search->where && !(fabs(formula_at(search->where, world)) > 0))
        return 0;
    return search->value ? fabs(field_at(search->value, world)) : 1;
}

static void add(struct patches *patches, struct patch patch)
{
    if (patches->count < (int)COUNT_OF(patches->items))
        patches->items[patches->count++] = patch;
}

static void lattice_index(const struct search *search, int sample, int index[3])
{
    for (int d = 0; d < 3; d++) {
        index[d] = sample % search->counts[d];
        sample /= search->counts[d];
    }
}

static double lattice_step(const struct search *search, int d)
{
    return (search->extent.high[d] - search->extent.low[d]) / search->counts[d];
}

static void lattice_point(const struct search *search, const int index[3], double world[3])
{
    for (int d = 0; d < 3; d++)
        world[d] = search->extent.low[d] + (index[d] + 0.5) * lattice_step(search, d);
}

/* Where a patch ends along an axis, going up or down from one of its outermost samples. */
static double find_side(const struct search *search, const int index[3], int d, int direction)
{
    if (index[d] + direction < 0 || index[d] + direction >= search->counts[d])
        return direction < 0 ? search->extent.low[d] : search->extent.high[d];
    double world[3], step = direction * lattice_step(search, d);
    lattice_point(search, index, world);
    for (int i = 0; i < BISECTIONS; i++) {
        double inside = world[d];
        step /= 2;
        world[d] += step;
        if (!(strength(search, world) > search->threshold))
            world[d] = inside;
    }
    return world[d];
}

/* Flood fill: moves the hits that are joined to queue[0] into the queue, and returns their count.
 */
static int flood(const struct search *search, bool hits[], int queue[])
{
    int count = 1;
    hits[queue[0]] = false;
    for (int next = 0; next < count; next++) {
        int index[3];
        lattice_index(search, queue[next], index);
        const int strides[3] = {1, search->counts[0], search->counts[0] * search->counts[1]};
        for (int d = 0; d < 3; d++)
            for (int way = -1; way <= 1; way += 2) {
                int beside = queue[next] + way * strides[d];
                if (index[d] + way >= 0 && index[d] + way < search->counts[d] && hits[beside]) {
                    hits[beside] = false;
                    queue[count++] = beside;
                }
            }
    }
    return count;
}

/* A patch is exact if its samples fill a box, and the formula holds into the corners of that. */
static struct patch measure_patch(const struct search *search, const int samples[], int count)
{
    int first[3][3] = {0}, last[3][3] = {0}; /* The outermost samples along each axis. */
    int index[3], filled = 1;
    for (int s = 0; s < count; s++) {
        lattice_index(search, samples[s], index);
        for (int d = 0; d < 3; d++) {
            if (s == 0 || index[d] < first[d][d])
                memcpy(first[d], index, sizeof index);
            if (s == 0 || index[d] > last[d][d])
                memcpy(last[d], index, sizeof index);
        }
    }
    struct patch patch = {.is_exact = true};
    for (int d = 0; d < 3; d++) {
        filled *= last[d][d] - first[d][d] + 1;
        patch.extent.low[d] = find_side(search, first[d], d, -1);
        patch.extent.high[d] = find_side(search, last[d], d, 1);
    }
    for (int corner = 0; corner < 8; corner++) {
        double world[3];
        for (int d = 0; d < 3; d++)
            world[d] = patch.extent.low[d] + (corner >> d & 1 ? 1 - CORNER_INSET : CORNER_INSET) *
                                                 (patch.extent.high[d] - patch.extent.low[d]);
        patch.is_exact &= filled == count && strength(search, world) > search->threshold;
    }
    return patch;
}

static void search_lattice(struct search *search, int samples_a_side, struct patches *patches)
{
    int total = 1, index[3];
    for (int d = 0; d < 3; d++) {
        bool is_flat = search->extent.high[d] == search->extent.low[d];
        search->counts[d] = is_flat ? 1 : samples_a_side;
        total *= search->counts[d];
    }
    double *strengths = NEW(double, total), world[3];
    for (int s = 0; s < total; s++) {
        lattice_index(search, s, index);
        lattice_point(search, index, world);
        strengths[s] = strength(search, world);
        if (isfinite(strengths[s]))
            search->threshold = max(search->threshold, STRONG * strengths[s]);
    }
    bool *hits = NEW(bool, total);
    int *queue = NEW(int, total);
    for (int s = 0; s < total; s++)
        hits[s] = strengths[s] > search->threshold;
    for (int s = 0; s < total; s++) {
        queue[0] = s;
        int count = hits[s] ? flood(search, hits, queue) : 0;
        if (count > 0 && count < total)
            add(patches, measure_patch(search, queue, count));
    }
    free(strengths);
    free(hits);
    free(queue);
}

/* One piece of a 2D outline is a polygon's edge or the whole circle; `along` runs from 0 to 1. */
static bool rim_hit(const struct search *search, int piece, double along, double world[3])
{
    const struct shape *rim = search->outline;
    world[2] = 0;
    if (rim->kind == SHAPE_CIRCLE) {
        world[0] = rim->center.at[0] + rim->radius * cos(2 * M_PI * along);
        world[1] = rim->center.at[1] + rim->radius * sin(2 * M_PI * along);
    } else {
        const double *from = rim->points[piece].at;
        const double *to = rim->points[(piece + 1) % rim->point_count].at;
        for (int d = 0; d < 2; d++)
            world[d] = from[d] + along * (to[d] - from[d]);
    }
    return strength(search, world) > 0;
}

/* Adds each point along a piece of the rim at which the formula starts or stops holding. */
static void search_rim(const struct search *search, int piece, int samples, struct patches *patches)
{
    double margin = search->outline->kind == SHAPE_CIRCLE ? 0 : CORNER_MARGIN;
    double world[3];
    double step = (1 - 2 * margin) / samples;
    bool before = rim_hit(search, piece, margin, world);
    for (int s = 0; s < samples; s++) {
        double along = margin + s * step;
        if (rim_hit(search, piece, along + step, world) == before)
            continue;
        for (int i = 1; i <= BISECTIONS; i++)
            if (rim_hit(search, piece, along + ldexp(step, -i), world) == before)
                along += ldexp(step, -i);
        struct extent point = {.low = {world[0], world[1]}, .high = {world[0], world[1]}};
        add(patches, (struct patch){.extent = point, .is_exact = true});
        before = !before;
    }
}

static void search_boundary(struct search search, struct patches *patches)
{
    if (shape_dimension(search.outline) == 2) {
        int pieces = search.outline->kind == SHAPE_CIRCLE ? 1 : search.outline->point_count;
        for (int piece = 0; piece < pieces; piece++)
            search_rim(&search, piece, RIM_SAMPLES / pieces + 8, patches);
        return;
    }
    for (int side = 0; side < 6; side++) {
        struct search face = search;
        int d = side / 2;
        if (side % 2)
            face.extent.low[d] = face.extent.high[d];
        else
            face.extent.high[d] = face.extent.low[d];
        search_lattice(&face, PLANE_SAMPLES / 2, patches);
    }
}

static bool reaches_outline(const struct selection *faces, const struct shape *outline)
{
    bool reaches = faces->count == 0;
    for (int n = 0; n < faces->count; n++)
        reaches |= strcmp(faces->names[n], outline->name) == 0;
    return reaches;
}

void patches_find(const struct job *job, struct patches *patches)
{
    const struct shape *outline = &job->mesh.outline;
    struct extent extent = shape_extent(outline);
    patches->count = 0;
    for (const struct boundary *b = job->boundaries; b < job->boundaries + job->boundary_count; b++)
        if (b->faces.where && reaches_outline(&b->faces, outline))
            search_boundary(
                (struct search){.outline = outline, .where = b->faces.where, .extent = extent},
                patches);
    for (const struct source *s = job->sources; s < job->sources + job->source_count; s++) {
        struct search search = {.outline = outline,
                                .where = s->cells.where,
                                .value = s->value.formula ? &s->value : NULL,
                                .extent = extent};
        if ((search.where || search.value) && patches->count < (int)COUNT_OF(patches->items))
            search_lattice(&search, shape_dimension(outline) == 2 ? PLANE_SAMPLES : SOLID_SAMPLES,
                           patches);
    }
}
