/* Peaceman's well index, for a well along the third axis of a block of dx by dy:
 *
 *     index = 2 pi sqrt(kx ky) h / (ln(r0 / radius) + skin)
 *     r0    = 0.28 sqrt(sqrt(ky / kx) dx^2 + sqrt(kx / ky) dy^2) / ((ky / kx)^1/4 + (kx / ky)^1/4)
 *
 * (D. W. Peaceman, Interpretation of well-block pressures in numerical reservoir simulation with
 * nonsquare grid blocks and anisotropic permeability, 1983).
 */
#include "labels/locate.h"
#include "labels/well_block.h"
#include "mesh/vec3.h"
#include "model/reservoir.h"
#include "wells/well.h"

/* A path is at a block's centre if it misses that by less than this fraction of the block. */
static const double CENTRED = 0.01;

/* The greatest cosine between the sides of a block. */
static const double SQUARE = 0.05;

/* The sine of a dip from which lengths that are measured in plan begin to matter. */
static const double STEEP = 0.15;

/* The formula is for blocks of one size. Neighbours may be this many times as long, or as short. */
static const double EVEN = 1.1;

/* Rock beyond the end of a screen is closed if it is this many times tighter. */
static const double TIGHT = 1000;

/* A completion with a connection factor and no radius is given this fraction of r0. */
static const double NOMINAL_RADIUS = 0.01;

/* The two parts of the formula. */
struct radial_flow {
    double kh, equivalent_radius;
};

/* The block's size and permeability along each of its axes. A reservoir grid's are OPM Flow's. */
static void measure_block(const struct well_field *field, const struct piece *piece, double size[3],
                          double permeability[3])
{
    if (field->model->reservoir) {
        struct cell_block block;
        reservoir_cell_block(field->model, piece->path.cell, &block);
        vec3_copy(size, block.size);
        vec3_copy(permeability, block.permeability);
        return;
    }

    int dim = field->model->mesh->dimension;
    struct well_block block = well_block_of(field->model, piece->path.cell);
    size[2] = 1;
    permeability[2] = 0;
    for (int d = 0; d < dim; d++) {
        size[d] = vec3_norm(block.spans[d]);
        permeability[d] = matrix_form(dim, &piece->permeability, block.spans[d], block.spans[d]) /
                          (size[d] * size[d]);
    }
}

static struct radial_flow flow_in_block(const struct well_field *field, const struct piece *piece,
                                        int axis)
{
    assert(axis >= 0 && axis < 3);
    double size[3] = {0}, permeability[3] = {0};
    measure_block(field, piece, size, permeability);
    int x = (axis + 1) % 3, y = (axis + 2) % 3;
    if (permeability[x] == 0 || permeability[y] == 0)
        return (struct radial_flow){.equivalent_radius = 0.14 * hypot(size[x], size[y])};

    double ratio = sqrt(permeability[y] / permeability[x]);
    double spread = sqrt(ratio * size[x] * size[x] + size[y] * size[y] / ratio);
    return (struct radial_flow){.kh = sqrt(permeability[x] * permeability[y]) * size[axis],
                                .equivalent_radius =
                                    0.28 * spread / (sqrt(ratio) + 1 / sqrt(ratio))};
}

/* The axis of its block that a piece follows through the centre from side to side, or -1. */
static int axis_of(const struct well_field *field, const struct piece *piece)
{
    const struct mesh *mesh = field->model->mesh;
    if (piece->path.completion)
        return mesh->dimension == 3 ? piece->path.completion->direction : 2;
    enum cell_shape shape = mesh_cell_shape(mesh, piece->path.cell);
    if (shape != CELL_QUADRILATERAL && shape != CELL_HEXAHEDRON)
        return -1;

    /* The piece's middle and its chord, in the block's own coordinates. */
    struct well_block block = well_block_of(field->model, piece->path.cell);
    struct matrix spans = {0}, inverse;
    for (int a = 0; a < 3; a++)
        for (int d = 0; d < 3; d++)
            spans.at[d][a] = block.spans[a][d];
    matrix_invert(mesh->dimension, &spans, &inverse);
    double offset[3], middle[3] = {0}, chord[3] = {0};
    vec3_subtract(offset, piece->path.middle, block.center);
    matrix_multiply(mesh->dimension, &inverse, offset, middle);
    if (!(vec3_norm(middle) < CENTRED))
        return -1;
    if (mesh->dimension == 2)
        return 2;

    matrix_multiply(3, &inverse, piece->path.direction, chord);
    vec3_scale(chord, piece->path.length);
    for (int axis = 0; axis < 3; axis++) {
        int x = (axis + 1) % 3, y = (axis + 2) % 3;
        double across =
            hypot(chord[x] * vec3_norm(block.spans[x]), chord[y] * vec3_norm(block.spans[y]));
        if (fabs(fabs(chord[axis]) - 1) < CENTRED && across < 10 * CENTRED * piece->path.length)
            return axis;
    }
    return -1;
}

static bool holds_well(const struct well_field *field, int cell, int well)
{
    for (const struct piece *piece = field->in_cell[cell]; piece; piece = piece->next_in_cell)
        if (piece->perforation.well == well)
            return true;
    return false;
}

/* Whether fluid can reach the piece through one of its ends, from outside the well's own cells. */
static bool has_open_end(const struct well_field *field, const struct piece *piece, int axis)
{
    const struct mesh *mesh = field->model->mesh;
    int cell = piece->path.cell;
    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        int face = mesh->faces.of_cell[side], neighbor = mesh_neighbor(mesh, cell, side);
        if (face_is_connection(mesh, face) || face_is_sealed(mesh, face) ||
            mesh->faces.shape_side[side] / 2 != axis)
            continue;
        if (field->has_given_pressure[face])
            return true;
        if (neighbor < 0 || holds_well(field, neighbor, piece->perforation.well))
            continue;

        struct matrix beyond;
        struct error err;
        const double *along = piece->path.direction;
        if (well_field_permeability(field, neighbor, &beyond, &err) == 0 &&
            TIGHT * matrix_form(3, &beyond, along, along) >
                matrix_form(3, &piece->permeability, along, along))
            return true;
    }
    return false;
}

/* Whether the block's spans are at right angles where the rock is mapped to be isotropic. On a
 * reservoir grid the permeability follows the block by definition. */
static bool is_k_orthogonal(const struct well_field *field, const struct piece *piece)
{
    if (field->model->reservoir)
        return true;
    int dim = field->model->mesh->dimension;
    struct well_block block = well_block_of(field->model, piece->path.cell);
    struct matrix inverse;
    matrix_invert(dim, &piece->permeability, &inverse);
    for (int a = 0; a < dim; a++)
        for (int b = 0; b < a; b++) {
            double across = matrix_form(dim, &inverse, block.spans[a], block.spans[b]);
            double along_a = matrix_form(dim, &inverse, block.spans[a], block.spans[a]);
            double along_b = matrix_form(dim, &inverse, block.spans[b], block.spans[b]);
            if (fabs(across) > SQUARE * sqrt(along_a * along_b))
                return false;
        }
    return true;
}

static bool holds_off_centre_piece(const struct well_field *field, int cell)
{
    for (const struct piece *piece = field->in_cell[cell]; piece; piece = piece->next_in_cell)
        if (axis_of(field, piece) < 0)
            return true;
    return false;
}

/* Within two faces. The mesh puts such a well at its block's centre, and so at a wrong distance. */
static bool has_off_centre_neighbor(const struct well_field *field, const struct piece *piece)
{
    const struct mesh *mesh = field->model->mesh;
    int cell = piece->path.cell;
    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        int next = mesh_neighbor(mesh, cell, side);
        if (next < 0)
            continue;
        if (holds_off_centre_piece(field, next))
            return true;
        for (int s = mesh_first_side(mesh, next); s < mesh_first_side(mesh, next + 1); s++) {
            int beyond = mesh_neighbor(mesh, next, s);
            if (beyond >= 0 && holds_off_centre_piece(field, beyond))
                return true;
        }
    }
    return false;
}

bool well_suits_peaceman(const struct well_field *field, const struct screen *screen)
{
    for (int p = 0; p < screen->piece_count; p++) {
        const struct piece *piece = &screen->pieces[p];
        int axis = axis_of(field, piece);
        if (axis < 0 || !is_k_orthogonal(field, piece) || has_open_end(field, piece, axis))
            return false;
        if (field->in_cell[piece->path.cell]->next_in_cell || has_off_centre_neighbor(field, piece))
            return false;
    }
    return true;
}

/* The cell beyond one side of a block's shape, or -1 if no flow passes that side. */
static int step_across(const struct mesh *mesh, int cell, int shape_side)
{
    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        int face = mesh->faces.of_cell[side], neighbor = mesh_neighbor(mesh, cell, side);
        if (neighbor >= 0 && !face_is_connection(mesh, face) && !face_is_sealed(mesh, face) &&
            mesh->faces.shape_side[side] == shape_side)
            return neighbor;
    }
    return -1;
}

static int count_open_sides(const struct mesh *mesh, int cell, int axis)
{
    return (step_across(mesh, cell, 2 * axis) >= 0) + (step_across(mesh, cell, 2 * axis + 1) >= 0);
}

/* Along a straight wall, every cell of a row is open on the same sides of that row. */
static bool row_has_step(const struct mesh *mesh, int cell, int along, int across)
{
    int open_sides = count_open_sides(mesh, cell, across);
    for (int way = 0; way < 2; way++) {
        int next = step_across(mesh, cell, 2 * along + way);
        for (int step = 0; step < 2 && next >= 0; step++) {
            if (count_open_sides(mesh, next, across) != open_sides)
                return true;
            next = step_across(mesh, next, 2 * along + way);
        }
    }
    return false;
}

static bool is_steep(const struct well_field *field, int cell, int axis)
{
    struct well_block block = well_block_of(field->model, cell);
    for (int d = 0; d < 3 && field->model->mesh->dimension == 3; d++) {
        double lengths = vec3_norm(block.spans[d]) * vec3_norm(block.spans[axis]);
        if (d != axis && fabs(vec3_dot(block.spans[d], block.spans[axis])) > STEEP * lengths)
            return true;
    }
    return false;
}

/* A reservoir grid's blocks may thicken freely. Other meshes do not say which way each cell turns.
 */
static double size_along(const struct model *model, int cell, int axis)
{
    if (model->reservoir)
        return vec3_norm(well_block_of(model, cell).spans[axis]);
    return mesh_cell_volume(model->mesh, cell);
}

static bool row_is_uneven(const struct model *model, int cell, int along)
{
    double size = size_along(model, cell, along);
    for (int way = 0; way < 2; way++) {
        int next = step_across(model->mesh, cell, 2 * along + way);
        for (int step = 0; step < 2 && next >= 0; step++) {
            double ratio = size_along(model, next, along) / size;
            if (ratio > EVEN || ratio < 1 / EVEN)
                return true;
            next = step_across(model->mesh, next, 2 * along + way);
        }
    }
    return false;
}

bool well_strains_peaceman(const struct well_field *field, const struct screen *screen)
{
    const struct mesh *mesh = field->model->mesh;
    for (int p = 0; p < screen->piece_count; p++) {
        int cell = screen->pieces[p].path.cell, axis = axis_of(field, &screen->pieces[p]);
        int x = (axis + 1) % 3, y = (axis + 2) % 3;
        if (is_steep(field, cell, axis) || row_has_step(mesh, cell, x, y) ||
            row_has_step(mesh, cell, y, x))
            return true;
        if (row_is_uneven(field->model, cell, x) || row_is_uneven(field->model, cell, y))
            return true;
    }
    return false;
}

/* Without the completion's multiplier. */
static double connection_factor(const struct piece *piece, struct radial_flow flow, bool *is_capped)
{
    const struct completion *completion = piece->path.completion;
    if (completion && completion->index > 0)
        return completion->index;
    double kh = completion && completion->kh > 0 ? completion->kh : flow.kh;
    double logarithm = log(flow.equivalent_radius / piece->radius) + piece->skin;
    *is_capped |= logarithm < LEAST_LOGARITHM;
    return 2 * M_PI * kh / max(logarithm, LEAST_LOGARITHM);
}

void well_peaceman(const struct well_field *field, struct screen *screen)
{
    for (int p = 0; p < screen->piece_count; p++) {
        struct piece *piece = &screen->pieces[p];
        int axis = axis_of(field, piece);
        assert(axis >= 0);
        piece->perforation.index = connection_factor(piece, flow_in_block(field, piece, axis),
                                                     &screen->doubts[DOUBT_CAPPED]);
        if (piece->path.completion)
            piece->perforation.index *= piece->path.completion->multiplier;
        vec3_zero(piece->perforation.offset);
        piece->perforation.known_drift = 0;
        piece->has_index = true;
    }
}

void well_factors_to_skins(const struct well_field *field, struct screen *screen)
{
    for (int p = 0; p < screen->piece_count; p++) {
        struct piece *piece = &screen->pieces[p];
        const struct completion *completion = piece->path.completion;
        if (!completion || !completion_gives_factor(completion))
            continue;

        struct radial_flow flow = flow_in_block(field, piece, axis_of(field, piece));
        double factor =
            completion->multiplier * connection_factor(piece, flow, &screen->doubts[DOUBT_CAPPED]);
        if (piece->radius == 0)
            piece->radius = NOMINAL_RADIUS * flow.equivalent_radius;
        if (factor == 0) {
            piece->has_index = true;
            continue;
        }
        piece->skin = 2 * M_PI * flow.kh / factor - log(flow.equivalent_radius / piece->radius);
        piece->has_given_factor = true;
    }
}
