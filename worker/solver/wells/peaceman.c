/* Peaceman's well index, for a well along the third axis of a block of dx by dy:
 *
 *     index = 2 pi sqrt(kx ky) h / (ln(r0 / radius) + skin)
 *     r0    = 0.28 sqrt(sqrt(ky / kx) dx^2 + sqrt(kx / ky) dy^2) / ((ky / kx)^1/4 + (kx / ky)^1/4)
 *
 * (D. W. Peaceman, Interpretation of well-block pressures in numerical reservoir simulation with
 * nonsquare grid blocks and anisotropic permeability, 1983). A deviated well has such an index for
 * its length along each axis, and they add as the components of a vector.
 */
#include "wells/well.h"

/* A cell as a block: its unit axes, and its size and permeability along each. */
struct block {
    double axes[3][3], size[3], permeability[3];
};

/* The axes of a quadrilateral or a hexahedron join the centres of its opposite sides. */
static bool join_opposite_sides(const struct mesh *mesh, int cell, struct block *block)
{
    double centres[6][3] = {{0}}, areas[6] = {0};
    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        double normal[3], centroid[3];
        mesh_side_geometry(mesh, cell, side, normal, centroid);
        double area = sqrt(dot(3, normal, normal));
        if (area == 0)
            continue;
        areas[mesh->faces.shape_side[side]] += area;
        vector_add(3, centres[mesh->faces.shape_side[side]], area, centroid);
    }

    for (size_t d = 0; d < (size_t)mesh->dimension; d++) {
        if (areas[2 * d] == 0 || areas[2 * d + 1] == 0)
            return false;
        vector_scale(3, block->axes[d], 1 / areas[2 * d + 1], centres[2 * d + 1]);
        vector_add(3, block->axes[d], -1 / areas[2 * d], centres[2 * d]);
        block->size[d] = sqrt(dot(3, block->axes[d], block->axes[d]));
        vector_scale(3, block->axes[d], 1 / block->size[d], block->axes[d]);
    }
    return true;
}

/* Any other cell stands as its bounding box, shrunk in plan to the cell's volume. */
static void fit_box(const struct mesh *mesh, int cell, struct block *block)
{
    int dim = mesh->dimension;
    struct bounding_box box;
    mesh_cell_box(mesh, cell, &box);
    *block = (struct block){.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    double box_volume = 1;
    for (int d = 0; d < dim; d++) {
        block->size[d] = box.high[d] - box.low[d];
        box_volume *= block->size[d];
    }
    double shrinkage = sqrt(mesh_cell_volume(mesh, cell) / box_volume);
    block->size[0] *= shrinkage;
    block->size[1] *= shrinkage;
}

static struct block block_of(const struct mesh *mesh, const struct piece *piece)
{
    struct block block = {0};
    int cell = piece->path.cell;
    enum cell_shape shape = mesh_cell_shape(mesh, cell);
    bool is_block = shape == CELL_QUADRILATERAL || shape == CELL_HEXAHEDRON;
    if (!is_block || !join_opposite_sides(mesh, cell, &block))
        fit_box(mesh, cell, &block);
    for (int d = 0; d < mesh->dimension; d++)
        block.permeability[d] =
            matrix_form(mesh->dimension, &piece->permeability, block.axes[d], block.axes[d]);
    return block;
}

/* The index of a length of well along one axis. A `kh` over 0 replaces the block's own. */
static double index_along(const struct block *block, int axis, double length, double kh,
                          const struct piece *piece, enum index_outcome *outcome)
{
    int x = (axis + 1) % 3, y = (axis + 2) % 3;
    double ratio = sqrt(block->permeability[y] / block->permeability[x]);
    double spread =
        sqrt(ratio * block->size[x] * block->size[x] + block->size[y] * block->size[y] / ratio);
    double equivalent_radius = 0.28 * spread / (sqrt(ratio) + 1 / sqrt(ratio));

    double logarithm = log(equivalent_radius / piece->radius) + piece->skin;
    if (logarithm < LEAST_LOGARITHM)
        *outcome = INDEX_CAPPED;
    if (kh == 0)
        kh = sqrt(block->permeability[x] * block->permeability[y]) * length;
    return 2 * M_PI * kh / max(logarithm, LEAST_LOGARITHM);
}

static double piece_index(const struct mesh *mesh, const struct piece *piece,
                          enum index_outcome *outcome)
{
    const struct completion *completion = piece->path.completion;
    if (completion && completion->index > 0)
        return completion->index;

    struct block block = block_of(mesh, piece);
    if (mesh->dimension == 2)
        return index_along(&block, 2, completion ? 1 : piece->path.length,
                           completion ? completion->kh : 0, piece, outcome);
    if (completion)
        return index_along(&block, completion->direction, block.size[completion->direction],
                           completion->kh, piece, outcome);

    /* The well's length along each axis; the axes of a skewed block are not orthogonal. */
    struct matrix axes = {0}, inverse;
    double lengths[3], squares = 0;
    for (int a = 0; a < 3; a++)
        for (int d = 0; d < 3; d++)
            axes.at[d][a] = block.axes[a][d];
    matrix_invert(3, &axes, &inverse);
    matrix_multiply(3, &inverse, piece->path.direction, lengths);
    for (int a = 0; a < 3; a++) {
        if (fabs(lengths[a]) < 1e-6)
            continue;
        double index =
            index_along(&block, a, fabs(lengths[a]) * piece->path.length, 0, piece, outcome);
        squares += index * index;
    }
    return sqrt(squares);
}

enum index_outcome well_peaceman(struct screen *screen)
{
    enum index_outcome outcome = INDEX_FOUND;
    for (int p = 0; p < screen->piece_count; p++) {
        struct piece *piece = &screen->pieces[p];
        piece->perforation.index = piece_index(screen->model->mesh, piece, &outcome);
    }
    return outcome;
}
