/* Cutting a well's path by the cells. Where it runs along a face or an edge, they share it. */
#include "labels/well_path.h"

#include "algebra/matrix.h"
#include "base/memory.h"
#include "labels/well_block.h"
#include "mesh/vec3.h"

#include <stdio.h>
#include <string.h>

static const double ON_FACE = 1e-9;  /* In barycentric coordinates. */
static const double SHORTEST = 1e-7; /* As a fraction of the segment. */

/* A segment is in a cell, or in one simplex of it, between these fractions of its length. */
struct crossing {
    int cell;
    double enter, leave;
};

struct crossings {
    int count;
    size_t capacity;
    struct crossing *items; /* By rising cell. */
};

void well_path_clear(struct well_path *path)
{
    free(path->pieces);
    free(path->stretches);
    *path = (struct well_path){0};
}

/* Clips the segment by each face of the simplex in turn. */
static void cross_simplex(int dim, double corners[4][3], const struct well_segment *segment,
                          int cell, struct crossings *crossings)
{
    double start[4], end[4];
    if (!barycentric_coordinates(dim, corners, segment->from, start) ||
        !barycentric_coordinates(dim, corners, segment->to, end))
        return;

    struct crossing crossing = {.cell = cell, .enter = 0, .leave = 1};
    for (int k = 0; k <= dim; k++) {
        bool starts_outside = start[k] < -ON_FACE;
        bool ends_outside = end[k] < -ON_FACE;
        if (starts_outside && ends_outside)
            return;
        if (starts_outside)
            crossing.enter = max(crossing.enter, start[k] / (start[k] - end[k]));
        else if (ends_outside)
            crossing.leave = min(crossing.leave, start[k] / (start[k] - end[k]));
    }
    if (crossing.leave - crossing.enter <= SHORTEST)
        return;
    crossings->items = memory_reserve(crossings->items, &crossings->capacity, crossings->count + 1,
                                      sizeof crossing);
    crossings->items[crossings->count++] = crossing;
}

/* With a source cell of 0 or more, only the parts of that cell count. */
static struct crossings find_crossings(struct locator *locator, const struct well_segment *segment,
                                       int source_cell)
{
    const struct mesh *mesh = locator->model->mesh;
    struct crossings crossings = {0};
    locator_find_along(locator, segment->from, segment->to);
    for (int i = 0; i < locator->near.count; i++) {
        int cell = locator->near.items[i];
        if (source_cell >= 0 && mesh_source_cell(mesh, cell) != source_cell)
            continue;
        mesh_cell_simplices(mesh, cell, &locator->pieces);
        for (int p = 0; p < locator->pieces.count; p++)
            cross_simplex(mesh->dimension, locator->pieces.corners[p], segment, cell, &crossings);
    }
    return crossings;
}

static int append_piece(struct well_path *path, struct well_piece piece)
{
    path->pieces =
        memory_reserve(path->pieces, &path->piece_capacity, path->piece_count + 1, sizeof piece);
    path->pieces[path->piece_count] = piece;
    return path->piece_count++;
}

static void append_stretch(struct well_path *path, struct well_stretch stretch)
{
    path->stretches = memory_reserve(path->stretches, &path->stretch_capacity,
                                     path->stretch_count + 1, sizeof stretch);
    path->stretches[path->stretch_count++] = stretch;
}

/* Adds a stretch to its cell's piece, whose middle and direction are means by length. Returns the
 * piece's index. */
static int add_to_piece(struct well_path *path, struct well_piece stretch)
{
    int p = path->piece_count - 1;
    while (p >= 0 && path->pieces[p].cell != stretch.cell)
        p--;
    if (p < 0)
        return append_piece(path, stretch);

    struct well_piece *piece = &path->pieces[p];
    piece->length += stretch.length;
    double weight = stretch.length / piece->length;
    double sense = dot(3, piece->direction, stretch.direction) < 0 ? -1 : 1;
    for (int d = 0; d < 3; d++) {
        piece->middle[d] += weight * (stretch.middle[d] - piece->middle[d]);
        piece->direction[d] += weight * (sense * stretch.direction[d] - piece->direction[d]);
    }
    double norm = sqrt(dot(3, piece->direction, piece->direction));
    for (int d = 0; d < 3 && norm > 0; d++)
        piece->direction[d] /= norm;
    return p;
}

static int compare_doubles(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static void point_along(const struct well_segment *segment, double fraction, double point[3])
{
    for (int d = 0; d < 3; d++)
        point[d] = segment->from[d] + fraction * (segment->to[d] - segment->from[d]);
}

/* Writes the cells that hold this fraction of the segment, each once, and returns their number. */
static int list_cells_at(const struct crossings *crossings, double fraction, int cells[])
{
    int count = 0;
    for (int c = 0; c < crossings->count; c++) {
        const struct crossing *crossing = &crossings->items[c];
        bool holds = crossing->enter < fraction && fraction < crossing->leave;
        if (holds && (count == 0 || cells[count - 1] != crossing->cell))
            cells[count++] = crossing->cell;
    }
    return count;
}

/* The fractions at which the segment enters or leaves any cell, in rising order. */
static double *list_cuts(const struct crossings *crossings)
{
    double *cuts = NEW(double, 2 * (size_t)crossings->count);
    for (size_t c = 0; c < (size_t)crossings->count; c++) {
        cuts[2 * c] = crossings->items[c].enter;
        cuts[2 * c + 1] = crossings->items[c].leave;
    }
    qsort(cuts, 2 * (size_t)crossings->count, sizeof *cuts, compare_doubles);
    return cuts;
}

static void trace_segment(struct well_path *path, struct locator *locator,
                          const struct well_segment *segment, int source_cell,
                          const struct completion *completion)
{
    struct well_piece stretch = {.completion = completion};
    for (int d = 0; d < 3; d++)
        stretch.direction[d] = segment->to[d] - segment->from[d];
    double length = locator->model->mesh->dimension == 2
                        ? 1
                        : sqrt(dot(3, stretch.direction, stretch.direction));
    if (length == 0)
        return;
    for (int d = 0; d < 3; d++)
        stretch.direction[d] /= length;

    struct crossings crossings = find_crossings(locator, segment, source_cell);
    double *cuts = list_cuts(&crossings);
    int *cells = NEW(int, crossings.count);
    for (int i = 0; i + 1 < 2 * crossings.count; i++) {
        double span = cuts[i + 1] - cuts[i];
        if (span <= SHORTEST)
            continue;
        int count = list_cells_at(&crossings, cuts[i] + span / 2, cells);
        point_along(segment, cuts[i] + span / 2, stretch.middle);
        struct well_segment ends;
        point_along(segment, cuts[i], ends.from);
        point_along(segment, cuts[i + 1], ends.to);
        for (int c = 0; c < count; c++) {
            stretch.cell = cells[c];
            stretch.length = length * span / count;
            int piece = add_to_piece(path, stretch);
            append_stretch(
                path, (struct well_stretch){.ends = ends, .piece = piece, .share = 1.0 / count});
        }
    }
    free(cells);
    free(cuts);
    free(crossings.items);
}

static void trace_points(struct well_path *path, struct locator *locator, const struct well *well)
{
    int segment_count = well->point_count == 1 ? 1 : well->point_count - 1;
    for (int s = 0; s < segment_count; s++) {
        struct well_segment segment;
        memcpy(segment.from, well->points[s].at, sizeof segment.from);
        memcpy(segment.to, well->points[s + (well->point_count > 1)].at, sizeof segment.to);
        trace_segment(path, locator, &segment, -1, NULL);
    }
    memcpy(path->reference, well->points[0].at, sizeof path->reference);
}

/* The line through the middle of one of the user's cells along an axis of its grid, from side to
 * side. `first` is the first of the cell's parts. */
static struct well_segment cell_axis(const struct model *model, int first, int axis)
{
    struct well_block block = well_block_of(model, first);
    struct well_segment segment;
    vec3_copy(segment.from, block.center);
    vec3_copy(segment.to, block.center);
    if (model->mesh->dimension == 3) {
        vec3_add(segment.from, -0.5, block.spans[axis]);
        vec3_add(segment.to, 0.5, block.spans[axis]);
    }
    return segment;
}

/* A whole cell takes the completion as it is. In a cell that was split, it is cut like a path. */
static void complete_cell(struct well_path *path, struct locator *locator,
                          const struct completion *completion, int source_cell, int first)
{
    const struct mesh *mesh = locator->model->mesh;
    struct well_segment segment = cell_axis(locator->model, first, completion->direction);
    struct well_piece piece = {.cell = first, .length = 1, .completion = completion};
    point_along(&segment, 0.5, piece.middle);
    if (path->piece_count == 0)
        vec3_copy(path->reference, piece.middle);

    if (mesh_is_simplicial(mesh)) {
        trace_segment(path, locator, &segment, source_cell, completion);
        return;
    }
    if (mesh->dimension == 3) {
        piece.length = vec3_distance(segment.to, segment.from);
        vec3_subtract(piece.direction, segment.to, segment.from);
        vec3_scale(piece.direction, 1 / piece.length);
    }
    append_stretch(path, (struct well_stretch){
                             .ends = segment, .piece = append_piece(path, piece), .share = 1});
}

static int trace_completions(struct well_path *path, struct locator *locator,
                             const struct well *well, const char *pointer,
                             struct findings *findings)
{
    const int *grid = locator->model->grid;
    if (grid[0] == 0) {
        findings_refuse(findings, pointer,
                        "Well \"%s\" is given by \"cells\", which needs a box or a reservoir "
                        "grid. Give it a \"path\", or in 2D \"at\".",
                        well->name);
        return -1;
    }

    int inactive = 0;
    for (int c = 0; c < well->completion_count; c++) {
        const int *ijk = well->completions[c].cell;
        int layers = grid[2] > 0 ? grid[2] : 1;
        if (ijk[0] > grid[0] || ijk[1] > grid[1] || ijk[2] > layers) {
            findings_refuse(findings, pointer,
                            "Well \"%s\" names the cell (%d, %d, %d), but the grid has %d by %d "
                            "by %d. Cells count from 1.",
                            well->name, ijk[0], ijk[1], ijk[2], grid[0], grid[1], layers);
            return -1;
        }
        int source_cell = ((ijk[2] - 1) * grid[1] + ijk[1] - 1) * grid[0] + ijk[0] - 1;
        int first = locator_source_cell(locator, source_cell);
        if (first >= 0)
            complete_cell(path, locator, &well->completions[c], source_cell, first);
        else
            inactive++;
    }
    if (inactive > 0 && path->piece_count > 0)
        findings_warn(findings, "inactive_completions",
                      "Well \"%s\" names %d inactive cell(s), where it takes no flow.", well->name,
                      inactive);
    return 0;
}

struct well_path well_path_create(const struct job *job, int index, struct locator *locator,
                                  struct findings *findings)
{
    const struct mesh *mesh = locator->model->mesh;
    const struct well *well = &job->wells[index];
    struct well_path path = {0};
    char pointer[64];
    snprintf(pointer, sizeof pointer, "/wells/%d", index);

    if (well->point_count > 0) {
        trace_points(&path, locator, well);
    } else if (trace_completions(&path, locator, well, pointer, findings) < 0) {
        well_path_clear(&path);
        return path;
    }
    if (well->has_reference_elevation)
        path.reference[mesh->dimension - 1] = well->reference_elevation;

    if (path.piece_count == 0)
        findings_refuse(findings, pointer, "Well \"%s\" misses the active mesh. %s", well->name,
                        well->point_count > 0
                            ? "It is outside, or only in inactive cells. Check its coordinates "
                              "and their unit; in a reservoir grid, z is minus the depth."
                            : "All its cells are inactive; they count from 1.");
    return path;
}
