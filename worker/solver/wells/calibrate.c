/* Well indices, by calibration.
 *
 * Peaceman's formula holds for two-point fluxes, at the centre of a block, for a well that crosses
 * the whole aquifer. For any other formulation, cell or well, do what he did: solve the discrete
 * equations around the well in uniform rock, with the exact solution's data on the edge of that
 * patch, and see how far each perforated cell falls short of the exact potential at the rim,
 *
 *     logarithm = 2 pi k (exact potential - discrete potential) / flow for each metre
 *     index     = 2 pi k length / (logarithm + skin)
 *
 * where k is the permeability across the well: the patch's in the first line, and the cell's own in
 * the second. What is far from the well is in both potentials alike, and cancels.
 */
#include "base/memory.h"
#include "mesh/search.h"
#include "mesh/vec3.h"
#include "wells/patch_problem.h"

/* In widths of a cell. Other wells that are nearer than the first are part of the calibration, and
 * matter if they are nearer than the second. */
static const double NEAR_WELL = 1.2, CLOSE_WELL = 0.7;

/* A reach that takes less than this share of a well's flow raises no doubt about it. */
static const double LEAST_SHARE = 0.05;

/* The most that a nearly vertical well strays in plan, as a share of its cell. */
static const double NEARLY_VERTICAL = 0.25;

struct calibration {
    struct patch patch;
    struct lines lines;
    int source_count;
    size_t source_capacity;
    struct patch_source *sources; /* The pieces whose index is sought come first. */
    int sought_count;
    bool doubts[DOUBT_COUNT];
};

/* The geometric mean of the permeabilities across the well. */
static double across_well(int dim, const struct matrix *permeability, const double direction[])
{
    struct matrix inverse;
    double determinant = matrix_invert(dim, permeability, &inverse);
    return sqrt(determinant * (dim == 3 ? matrix_form(dim, &inverse, direction, direction) : 1));
}

static double piece_kh(int dim, const struct piece *piece)
{
    return piece->path.length * across_well(dim, &piece->permeability, piece->path.direction);
}

static double screen_kh(int dim, const struct screen *screen)
{
    double sum = 0;
    for (int p = 0; p < screen->piece_count; p++)
        sum += piece_kh(dim, &screen->pieces[p]);
    return sum;
}

static bool has_fixed_control(const struct well *well)
{
    return !well->has_limit && !well->control.formula && !field_varies_in_time(&well->control);
}

/* Another well's flow for each metre over this one's, where the job fixes it; or else NAN. */
static double strength_ratio(int dim, const struct screen *own, const struct screen *other)
{
    const struct well *a = own->well, *b = other->well;
    if (has_fixed_control(b) && !b->is_pressure && b->control.value == 0)
        return 0;
    if (!has_fixed_control(a) || !has_fixed_control(b) || a->is_pressure != b->is_pressure)
        return NAN;
    if (a->is_pressure) {
        bool are_alike = a->is_head == b->is_head && a->control.value == b->control.value &&
                         a->skin == b->skin && a->radius == b->radius;
        return are_alike ? 1 : NAN;
    }
    if (a->control.value == 0)
        return NAN;
    return b->control.value / screen_kh(dim, other) / (a->control.value / screen_kh(dim, own));
}

static bool is_source(const struct calibration *self, const struct piece *piece)
{
    for (int s = 0; s < self->source_count; s++)
        if (self->sources[s].piece == piece)
            return true;
    return false;
}

static void add_source(struct calibration *self, struct piece *piece, double strength)
{
    if (patch_index(&self->patch, piece->path.cell) < 0 || is_source(self, piece))
        return;
    self->sources = memory_reserve(self->sources, &self->source_capacity, self->source_count + 1,
                                   sizeof *self->sources);
    self->sources[self->source_count++] =
        (struct patch_source){.piece = piece, .strength = strength};
}

static void add_stretch(struct calibration *self, struct screen *screen, int index, double strength)
{
    const struct well_stretch *stretch = &screen->stretches[index];
    struct piece *piece = &screen->pieces[stretch->piece];
    lines_add(&self->lines, line_create(&self->patch.isotropy, &stretch->ends,
                                        strength * stretch->share, piece->radius));
    add_source(self, piece, strength);
}

/* The well goes on beyond the patch, so that the reach has no false ends. It stops at a mirror. */
static void add_own_well(struct calibration *self)
{
    const struct patch *patch = &self->patch;
    struct screen *screen = patch->screen;
    for (int s = patch->first_stretch; s < patch->end_stretch; s++)
        if (!screen->pieces[screen->stretches[s].piece].has_index)
            add_source(self, &screen->pieces[screen->stretches[s].piece], 1);
    self->sought_count = self->source_count;

    for (int s = 0; s < screen->stretch_count; s++) {
        const struct piece *piece = &screen->pieces[screen->stretches[s].piece];
        double middle[3];
        isotropy_map(&patch->isotropy, piece->path.middle, middle);
        bool is_near =
            patch_distance(patch, piece->path.middle) < 3 * max(patch->radius, 2 * patch->height);
        if (patch_index(patch, piece->path.cell) >= 0 ||
            (is_near && mirrors_enclose(&patch->mirrors, middle, 1e-6 * patch->width)))
            add_stretch(self, screen, s, 1);
    }
}

/* Another well shares the cell's potential as if it were at the cell's equivalent radius. The index
 * can hold the difference only for a known ratio of their flows. */
static void add_other_well(struct calibration *self, struct screen *other, double distance)
{
    const struct patch *patch = &self->patch;
    double ratio = strength_ratio(patch->isotropy.dim, patch->screen, other);
    if (isnan(ratio))
        self->doubts[DOUBT_NEIGHBOR] |= distance < CLOSE_WELL * patch->width;
    if (isnan(ratio) || ratio == 0)
        return;
    for (int s = 0; s < other->stretch_count; s++)
        if (patch_index(patch, other->pieces[other->stretches[s].piece].path.cell) >= 0)
            add_stretch(self, other, s, ratio);
}

/* A well that shares a cell with the reach counts as touching it. */
static double distance_to_well(const struct calibration *self, const struct screen *other)
{
    const struct patch *patch = &self->patch;
    double least = INFINITY;
    for (int p = 0; p < other->piece_count; p++) {
        const struct well_piece *path = &other->pieces[p].path;
        if (patch_index(patch, path->cell) >= 0)
            least = min(least, patch_distance(patch, path->middle));
        for (int s = 0; s < self->sought_count; s++)
            if (self->sources[s].piece->path.cell == path->cell)
                return 0;
    }
    return least;
}

static void add_other_wells(struct calibration *self)
{
    const struct patch *patch = &self->patch;
    struct screen *screens = patch->field->screens;
    bool *is_seen = NEW(bool, patch->field->job->well_count);
    is_seen[patch->seed->perforation.well] = true;
    for (int i = 0; i < patch->cell_count; i++)
        for (const struct piece *piece = patch->field->in_cell[patch->cells[i]]; piece;
             piece = piece->next_in_cell) {
            int well = piece->perforation.well;
            double distance = is_seen[well] ? INFINITY : distance_to_well(self, &screens[well]);
            if (distance < NEAR_WELL * patch->width)
                add_other_well(self, &screens[well], distance);
            is_seen[well] = true;
        }
    free(is_seen);
}

/* The mean along a piece of the exact potential at the rim. */
static double rim_potential(const struct calibration *self, const struct piece *piece)
{
    const struct patch *patch = &self->patch;
    const struct screen *screen = patch->screen;
    int dim = patch->isotropy.dim;
    struct quadrature rule = quadrature_fine(1);
    double sum = 0, total = 0;
    for (int s = 0; s < screen->stretch_count; s++) {
        const struct well_stretch *stretch = &screen->stretches[s];
        if (&screen->pieces[stretch->piece] != piece)
            continue;
        double length = dim == 3 ? vec3_distance(stretch->ends.from, stretch->ends.to) : 1;
        for (int q = 0; q < rule.count; q++) {
            double point[3] = {0};
            vec3_add(point, rule.points[q].at[0], stretch->ends.from);
            vec3_add(point, rule.points[q].at[1], stretch->ends.to);
            isotropy_map(&patch->isotropy, point, point);
            sum += length * stretch->share * rule.points[q].weight *
                   patch_potential(patch, &self->lines, point);
        }
        total += length * stretch->share;
    }
    return sum / total;
}

/* An index must be positive. Where a piece's logarithm is not, all are drawn toward their mean,
 * which keeps the reach's drawdown. Returns false if the mean itself is too small. */
static bool even_out(const struct calibration *self, double logarithms[])
{
    double sum = 0, length = 0, least = INFINITY;
    for (int s = 0; s < self->sought_count; s++) {
        sum += self->sources[s].piece->path.length * logarithms[s];
        length += self->sources[s].piece->path.length;
        least = min(least, logarithms[s]);
    }

    double mean = max(sum / length, LEAST_LOGARITHM);
    double lowest = max(mean / 4, LEAST_LOGARITHM);
    double spread = least < lowest ? (mean - lowest) / (mean - least) : 1;
    for (int s = 0; s < self->sought_count; s++)
        logarithms[s] = mean + spread * (logarithms[s] - mean);
    return sum / length >= LEAST_LOGARITHM;
}

/* Without a solution, the cell's potential is taken to hold at a fifth of the side of a square of
 * its width, as Peaceman found. */
static void set_indices(struct calibration *self, bool is_solved)
{
    const struct patch *patch = &self->patch;
    int dim = patch->isotropy.dim;
    double *logarithms = NEW(double, self->sought_count);
    for (int s = 0; s < self->sought_count; s++) {
        const struct piece *piece = self->sources[s].piece;
        double k = across_well(dim, &patch->isotropy.permeability, piece->path.direction);
        if (is_solved)
            logarithms[s] =
                2 * M_PI * k * (rim_potential(self, piece) - self->sources[s].potential);
        else
            logarithms[s] = log(0.14 * patch->width / patch->reach.items->radius);
        logarithms[s] += piece->skin;
    }
    self->doubts[DOUBT_NOT_FOUND] = !is_solved;
    self->doubts[DOUBT_CAPPED] = !even_out(self, logarithms);

    for (int s = 0; s < self->sought_count; s++) {
        struct piece *piece = self->sources[s].piece;
        double k = across_well(dim, &patch->isotropy.permeability, piece->path.direction);
        piece->perforation.index = 2 * M_PI * piece_kh(dim, piece) / logarithms[s];
        piece->perforation.known_drift = piece->perforation.index * k * self->sources[s].drift;
        piece->has_index = true;
    }
    free(logarithms);
}

/* Adds the reach's kh to that of each doubt that it raises. */
static void calibrate_reach(const struct well_field *field, struct screen *screen,
                            int first_stretch, double doubtful_kh[DOUBT_COUNT])
{
    struct calibration self = {.patch = patch_create(field, screen, first_stretch)};
    add_own_well(&self);
    if (!self.patch.seed->has_given_factor)
        add_other_wells(&self);
    lines_reflect(&self.lines, &self.patch.mirrors);
    outline_cancel_flow(&self.patch.outline, self.patch.isotropy.dim, &self.lines,
                        &self.patch.mirrors);
    set_indices(&self, patch_solve(&self.patch, &self.lines, self.sources, self.source_count));

    patch_raise_doubts(&self.patch, self.doubts);
    for (int doubt = 0; doubt < DOUBT_COUNT; doubt++)
        for (int s = 0; s < self.sought_count && self.doubts[doubt]; s++)
            doubtful_kh[doubt] += piece_kh(self.patch.isotropy.dim, self.sources[s].piece);

    patch_clear(&self.patch);
    free(self.lines.items);
    free(self.sources);
}

static bool is_nearly_vertical(const struct mesh *mesh, const struct screen *screen)
{
    struct bounding_box cell, well = bounding_box_empty();
    mesh_cell_box(mesh, screen->pieces[0].path.cell, &cell);
    for (int s = 0; s < screen->stretch_count; s++) {
        bounding_box_include(&well, screen->stretches[s].ends.from);
        bounding_box_include(&well, screen->stretches[s].ends.to);
    }
    for (int d = 0; d < 2; d++)
        if (well.high[d] - well.low[d] > NEARLY_VERTICAL * (cell.high[d] - cell.low[d]))
            return false;
    return true;
}

/* A well that runs across its cells has no one offset, and its own flow hides any drift. A given
 * connection factor ties a well to its cell's own pressure. */
static void set_offsets(const struct mesh *mesh, struct screen *screen)
{
    if (!is_nearly_vertical(mesh, screen))
        return;
    for (int p = 0; p < screen->piece_count; p++) {
        struct piece *piece = &screen->pieces[p];
        double centroid[3];
        mesh_cell_centroid(mesh, piece->path.cell, centroid);
        if (!piece->has_given_factor)
            vec3_subtract(piece->perforation.offset, piece->path.middle, centroid);
    }
}

void well_calibrate(const struct well_field *field, struct screen *screen)
{
    set_offsets(field->model->mesh, screen);
    double doubtful_kh[DOUBT_COUNT] = {0};
    for (int s = 0; s < screen->stretch_count; s++)
        if (!screen->pieces[screen->stretches[s].piece].has_index)
            calibrate_reach(field, screen, s, doubtful_kh);

    double kh = screen_kh(field->model->mesh->dimension, screen);
    for (int p = 0; p < screen->piece_count; p++)
        screen->pieces[p].perforation.known_drift /= kh;
    for (int doubt = 0; doubt < DOUBT_COUNT; doubt++)
        screen->doubts[doubt] |= doubtful_kh[doubt] > LEAST_SHARE * kh;
}
